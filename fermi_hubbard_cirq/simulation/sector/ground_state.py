"""Exact ground states, and the filling of lowest energy."""

import math
import operator
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from itertools import starmap

import numpy as np
from numpy.typing import ArrayLike

from fermi_hubbard_cirq.model.filling import Filling, FillingLike, asks_for_lowest, read_filling
from fermi_hubbard_cirq.model.hubbard import HubbardModel, terms_of
from fermi_hubbard_cirq.model.terms import Terms
from fermi_hubbard_cirq.simulation.basis import Sector, checked_state, strings
from fermi_hubbard_cirq.simulation.sector.bounds import energy_bounds
from fermi_hubbard_cirq.simulation.sector.hamiltonian import SMALLER
from fermi_hubbard_cirq.simulation.sector.levels import BasisLevel, Level, ProductLevel, chances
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
        double_occupancy: ⟨n↑ n↓⟩, averaged over the sites and over the ground space.
        sector: The basis that states are written in.
    """

    energy: float
    n_up: int
    n_down: int
    degeneracy: int
    double_occupancy: float
    sector: Sector
    # Each block that has ground states, their level, and whether that is the block's transpose.
    _parts: list[tuple[int, Level, bool]] = field(repr=False)
    _kind: type = field(default=float, repr=False)

    @cached_property
    def vectors(self) -> np.ndarray:
        """An orthonormal basis of the ground space, one state a row. It is real if H is."""
        what = f"Writing out {self.degeneracy:,} ground states of {self.sector}"
        size = np.dtype(self._kind).itemsize * (self.degeneracy + 1) * self.sector.size
        require_memory(size, what, "Use `fidelity`, which does without them.")
        vectors: np.ndarray = np.zeros((self.degeneracy, self.sector.size), dtype=self._kind)
        rows = iter(vectors)
        for index, level, turned in self._parts:
            for matrix in level.matrices():
                self.sector.split(next(rows))[index][:] = matrix.T if turned else matrix
        vectors.flags.writeable = False
        return vectors

    def fidelity(self, state: ArrayLike) -> float:
        """The weight of a normalised `state` in the whole ground space."""
        blocks = self.sector.split(checked_state(self.sector, state))
        overlaps = (
            level.overlaps(blocks[index].T if turned else blocks[index])
            for index, level, turned in self._parts
        )
        return min(float(sum(np.sum(np.abs(values) ** 2) for values in overlaps)), 1.0)


def mean_probabilities(ground: GroundState) -> Iterator[tuple[Filling, np.ndarray]]:
    """The chance of each basis state, block by block, averaged over the ground space."""
    require_memory(16 * ground.sector.size, f"Observing {ground.sector}", SMALLER)
    for index, level, turned in ground._parts:
        shares = _diagonal(level)
        shares /= ground.degeneracy
        yield ground.sector.blocks[index], shares.T if turned else shares


def _diagonal(level: Level) -> np.ndarray:
    """The diagonal of the level's projector. The very degenerate kinds are not written out."""
    if isinstance(level, ProductLevel):
        return np.outer(chances(level.up).sum(axis=0), chances(level.down).sum(axis=0))
    if isinstance(level, BasisLevel):
        return level.members.astype(float)
    return reduce(operator.iadd, map(chances, level.matrices()))


def _more_up(filling: Filling) -> Filling:
    return Filling(max(filling), min(filling))


def _checked_model(model: HubbardModel) -> HubbardModel:
    if not isinstance(model, HubbardModel):
        raise InputError(f"Give a HubbardModel, not {model!r}.")
    return model


def ground_state_memory(sector: Sector, terms: Terms | None = None) -> int:
    """The bytes that `exact_ground_state` needs, unless the ground state is very degenerate."""
    blocks = {_more_up(block) for block in sector.blocks}
    largest = Sector(sector.n_sites, min(blocks))
    kept = largest.size * (8 if terms is None else terms.one_body.itemsize)
    return solver_memory(largest, terms) + kept * (len(blocks) > 1)


def exact_ground_state(
    model: HubbardModel, filling: FillingLike = "half", *, conserves_spin: bool = True
) -> GroundState:
    """Diagonalise the Hamiltonian at a filling.

    Args:
        model: The Hamiltonian.
        filling: `half`, `lowest`, a total, or (N_up, N_down).
        conserves_spin: If false, search all states with the filling's total N. If no term tells
            the spins apart, the ground space then holds whole spin multiplets.
    """
    n = _checked_model(model).lattice.n_sites
    if asks_for_lowest(filling):
        filling = lowest_filling(model)
    sector = Sector(n, read_filling(filling, model.lattice), conserves_spin)
    terms, what = terms_of(model), f"The exact ground state of {sector}"
    require_memory(ground_state_memory(sector, terms), what, SMALLER)
    # If the spins are alike, turning every one over transposes a block.
    solved = [_more_up(block) if terms.spins_alike else block for block in sector.blocks]
    levels = _lowest_levels(terms, sorted(set(solved), key=_by_magnetisation))
    parts = [(k, levels[b], b != sector.blocks[k]) for k, b in enumerate(solved) if b in levels]
    members = [block for block in solved if block in levels]
    degeneracy = sum(len(levels[block]) for block in members)
    doubles = sum(levels[b].doubles(strings(n, b.n_up), strings(n, b.n_down)) for b in members)
    energy, kind = next(iter(levels.values())).energy, float if terms.is_real else complex
    return GroundState(
        energy, *sector.filling, degeneracy, doubles / degeneracy / n, sector, parts, kind
    )


def _by_magnetisation(filling: Filling) -> tuple[int, int, int]:
    return sum(filling), abs(filling.n_up - filling.n_down), filling.n_down


def _lowest_levels(terms: Terms, blocks: list[Filling]) -> dict[Filling, Level]:
    """The blocks, given from the least magnetised, that share the lowest energy."""
    levels: dict[Filling, Level] = {}
    floor = ceiling = np.inf
    for block in blocks:
        level = lowest_level(terms, block, ceiling)
        if level.energy < floor:
            levels, floor, ceiling = (
                {},
                level.energy - level.tolerance,
                level.energy + level.tolerance,
            )
        if level.energy <= ceiling:
            levels[block] = level
        elif terms.spins_alike:
            break  # a multiplet has a member at each smaller |S_z|, so the energy never falls
    return levels


def lowest_filling(model: HubbardModel) -> Filling:
    """The filling of lowest energy. Ties go to the fewest fermions, then to the least S_z ≥ 0."""
    n = _checked_model(model).lattice.n_sites
    terms = replace(terms_of(model), constant=0.0)
    fillings = [read_filling(total, model.lattice) for total in range(2 * n + 1)]
    if not terms.spins_alike:
        fillings = sorted(starmap(Filling, np.ndindex(n + 1, n + 1)), key=_by_magnetisation)
    lower, upper = energy_bounds(terms, *np.transpose(fillings))
    tolerance = SAME_LEVEL * np.abs(terms.one_body).max() + 1e-14 * abs(upper.min())

    def best() -> int:
        return int(np.argmax(upper <= upper.min() + tolerance))

    def could_win() -> np.ndarray:
        margins = np.where(np.arange(len(upper)) <= best(), tolerance, -tolerance)
        return (upper - lower > tolerance) & (lower < upper.min() + margins)

    rivals = sorted(np.flatnonzero(could_win()).tolist(), key=upper.__getitem__)
    if set(rivals) <= {best()}:
        return fillings[best()]
    largest = Sector(n, min((fillings[k] for k in rivals), key=lambda f: _from_half(f, n)))
    what = f"Finding the lowest filling of {model.lattice}"
    remedy = "Give the filling as a total such as 6, or as UP,DOWN such as 3,3."
    require_memory(solver_memory(largest, terms), what, remedy)
    if largest.size > _MOST_AMPLITUDES_TO_SEARCH:
        raise TooLargeError(
            f"{what} means solving sectors of up to {largest.size:,} amplitudes, past the limit "
            f"of {_MOST_AMPLITUDES_TO_SEARCH:,}. {remedy}"
        )
    for k in rivals:
        if could_win()[k]:
            upper[k] = lowest_level(terms, fillings[k], upper.min() + tolerance, whole=False).energy
    return fillings[best()]


def _from_half(filling: Filling, n_sites: int) -> float:
    """Minus the logarithm of a sector's size, but for a constant."""
    return sum(math.lgamma(count + 1) + math.lgamma(n_sites - count + 1) for count in filling)
