"""Exact ground states, and the filling of lowest energy."""

import operator
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, reduce

import numpy as np
from numpy.typing import ArrayLike

from fermi_hubbard_cirq.model.filling import Filling, FillingLike, asks_for_lowest, read_filling
from fermi_hubbard_cirq.model.hubbard import HubbardModel, require_basic
from fermi_hubbard_cirq.simulation.basis import Sector, checked_state, strings
from fermi_hubbard_cirq.simulation.sector.hamiltonian import SMALLER
from fermi_hubbard_cirq.simulation.sector.levels import BasisLevel, Level, ProductLevel
from fermi_hubbard_cirq.simulation.sector.solver import SAME_LEVEL, lowest_level, solver_memory
from fermi_hubbard_cirq.support.errors import InputError, TooLargeError
from fermi_hubbard_cirq.support.memory import require_memory

# Half filling of 15 sites has 41 million. At 16 sites, each of many fillings takes minutes.
_MOST_AMPLITUDES_TO_SEARCH = 50_000_000


@dataclass(frozen=True, eq=False)
class GroundState:
    """The lowest level of a sector.

    Attributes:
        energy: Its energy.
        n_up: The number of fermions with spin up in the filling asked for.
        n_down: The number with spin down.
        degeneracy: The dimension of the ground space within `sector`.
        double_occupancy: <n↑ n↓>, averaged over the sites and over the ground space.
        sector: The basis that states are written in.
    """

    energy: float
    n_up: int
    n_down: int
    degeneracy: int
    double_occupancy: float
    sector: Sector
    # By filling, with N_up ≥ N_down. Turning every spin over transposes a block.
    _levels: dict[Filling, Level] = field(repr=False)

    @cached_property
    def vectors(self) -> np.ndarray:
        """A real orthonormal basis of the ground space, one state a row."""
        what = f"Writing out {self.degeneracy:,} ground states of {self.sector}"
        size = 8 * (self.degeneracy + 1) * self.sector.size
        require_memory(size, what, "Use `fidelity`, which does without them.")
        vectors = np.zeros((self.degeneracy, self.sector.size))
        rows = iter(vectors)
        for index, level, turned in self._parts():
            for matrix in level.matrices():
                self.sector.split(next(rows))[index][:] = matrix.T if turned else matrix
        vectors.flags.writeable = False
        return vectors

    def fidelity(self, state: ArrayLike) -> float:
        """The weight of a normalised `state` in the whole ground space."""
        blocks = self.sector.split(checked_state(self.sector, state))
        overlaps = (
            level.overlaps(blocks[index].T if turned else blocks[index])
            for index, level, turned in self._parts()
        )
        return min(float(sum(np.sum(np.abs(values) ** 2) for values in overlaps)), 1.0)

    def _parts(self) -> list[tuple[int, Level, bool]]:
        """Each block that has ground states, their level, and whether that is its transpose."""
        return [
            (index, self._levels[_more_up(block)], block.n_up < block.n_down)
            for index, block in enumerate(self.sector.blocks)
            if _more_up(block) in self._levels
        ]


def mean_probabilities(ground: GroundState) -> Iterator[tuple[Filling, np.ndarray]]:
    """The chance of each basis state, block by block, averaged over the ground space."""
    require_memory(16 * ground.sector.size, f"Observing {ground.sector}", SMALLER)
    for index, level, turned in ground._parts():
        chances = _diagonal(level)
        chances /= ground.degeneracy
        yield ground.sector.blocks[index], chances.T if turned else chances


def _diagonal(level: Level) -> np.ndarray:
    """The diagonal of the level's projector. The very degenerate kinds are not written out."""
    if isinstance(level, ProductLevel):
        return np.outer(np.sum(level.up**2, axis=0), np.sum(level.down**2, axis=0))
    if isinstance(level, BasisLevel):
        return level.members.astype(float)
    return reduce(operator.iadd, map(np.square, level.matrices()))


def _more_up(filling: Filling) -> Filling:
    return Filling(max(filling), min(filling))


def _fillings_to_solve(sector: Sector) -> list[Filling]:
    """The sector's blocks up to turning the spins over, from the least magnetised."""
    return sorted({_more_up(block) for block in sector.blocks})


def _checked_model(model: HubbardModel) -> HubbardModel:
    if not isinstance(model, HubbardModel):
        raise InputError(f"Give a HubbardModel, not {model!r}.")
    require_basic(model, "The exact solver")
    return model


def ground_state_memory(sector: Sector) -> int:
    """The bytes that `exact_ground_state` needs, unless the ground state is very degenerate."""
    largest, *others = (Sector(sector.n_sites, block) for block in _fillings_to_solve(sector))
    return solver_memory(largest) + (8 * largest.size if others else 0)


def exact_ground_state(
    model: HubbardModel, filling: FillingLike = "half", *, conserves_spin: bool = True
) -> GroundState:
    """Diagonalise the Hamiltonian at a filling.

    Args:
        model: The Hamiltonian.
        filling: `half`, `lowest`, a total, or (N_up, N_down).
        conserves_spin: If false, search all states with the filling's total N. The ground space
            then holds whole spin multiplets.
    """
    n = _checked_model(model).lattice.n_sites
    if asks_for_lowest(filling):
        filling = lowest_filling(model)
    sector = Sector(n, read_filling(filling, model.lattice), conserves_spin)
    require_memory(ground_state_memory(sector), f"The exact ground state of {sector}", SMALLER)
    hopping, strengths = model.hopping_matrix(), model.onsite_strengths()
    first, *others = _fillings_to_solve(sector)
    levels = {first: lowest_level(hopping, strengths, first)}
    energy = levels[first].energy
    # A multiplet has a member at each smaller |S_z|, so the energy never falls along this list.
    for block in others:
        ceiling = energy + levels[first].tolerance
        level = lowest_level(hopping, strengths, block, ceiling)
        if level.energy > ceiling:
            break
        levels[block] = level
    members = [block for block in map(_more_up, sector.blocks) if block in levels]
    degeneracy = sum(len(levels[block]) for block in members)
    doubles = sum(levels[b].doubles(strings(n, b.n_up), strings(n, b.n_down)) for b in members)
    return GroundState(
        energy, *sector.filling, degeneracy, doubles / degeneracy / n, sector, levels
    )


def lowest_filling(model: HubbardModel) -> Filling:
    """The filling of lowest energy. An odd N has one more up; ties go to the fewest fermions."""
    n = _checked_model(model).lattice.n_sites
    hopping, strengths = model.hopping_matrix(), model.onsite_strengths()
    sectors = [Sector(n, read_filling(total, model.lattice)) for total in range(2 * n + 1)]
    lower, upper = _energy_bounds(hopping, strengths)
    tolerance = SAME_LEVEL * np.abs(hopping).max() + 1e-14 * abs(upper.min())

    def best() -> int:
        return int(np.argmax(upper <= upper.min() + tolerance))

    def could_win(total: int) -> bool:
        margin = tolerance if total <= best() else -tolerance
        return upper[total] - lower[total] > tolerance and lower[total] < upper.min() + margin

    rivals = [int(total) for total in np.argsort(upper, kind="stable") if could_win(total)]
    if set(rivals) <= {best()}:
        return sectors[best()].filling
    largest = max((sectors[total] for total in rivals), key=lambda sector: sector.size)
    what = f"Finding the lowest filling of {model.lattice}"
    remedy = "Give the filling as a total such as 6, or as UP,DOWN such as 3,3."
    require_memory(solver_memory(largest), what, remedy)
    if largest.size > _MOST_AMPLITUDES_TO_SEARCH:
        raise TooLargeError(
            f"{what} means solving sectors of up to {largest.size:,} amplitudes, past the limit "
            f"of {_MOST_AMPLITUDES_TO_SEARCH:,}. {remedy}"
        )
    for total in filter(could_win, rivals):
        ceiling = upper.min() + tolerance
        level = lowest_level(hopping, strengths, sectors[total].filling, ceiling, whole=False)
        upper[total] = level.energy
    return sectors[best()].filling


def _energy_bounds(hopping: np.ndarray, strengths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Bounds from below and above on the ground energy at each total N, from 0 to all modes.

    Below: the least one-body energy plus the least interaction. Above: a free ground state.
    """
    n = len(strengths)
    energies, orbitals = np.linalg.eigh(hopping)
    totals = np.arange(2 * n + 1)
    up, down = (totals + 1) // 2, totals // 2
    filled, cheapest, densities = (
        np.cumsum(np.insert(values, 0, 0, axis=0), axis=0)
        for values in (energies, np.sort(strengths), orbitals.T**2)
    )
    doubles = np.clip(np.count_nonzero(strengths < 0), np.maximum(totals - n, 0), down)
    free = filled[up] + filled[down]
    return free + cheapest[doubles], free + (densities[up] * densities[down]) @ strengths
