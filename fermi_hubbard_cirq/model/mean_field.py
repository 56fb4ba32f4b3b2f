"""Unrestricted Hartree-Fock: the best product of one Slater determinant for each spin.

The energy is linear in each spin's density matrix, so the best determinant of one spin, given the
other, is the lowest orbitals of its Fock matrix. Solving for the spins in turn therefore never
raises the energy, where the usual update of both at once can oscillate.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.model.filling import Filling, FillingLike, asks_for_lowest, read_filling
from fermi_hubbard_cirq.model.hubbard import HubbardModel, energy_scale, require_basic
from fermi_hubbard_cirq.support.errors import InputError

# The limits count work, not time, so that every machine makes the same search.
_MOST_STARTS, _FEWEST_STARTS, _WORK_FOR_STARTS = 48, 2, 1e7
_MOST_SWEEPS, _FEWEST_SWEEPS, _WORK_FOR_SWEEPS = 2000, 40, 2e10
_SWEEPS_BETWEEN_CULLS = 12
_TOLERANCE, _SAME_ENERGY = 1e-7, 1e-10


@dataclass(frozen=True, eq=False, repr=False)
class MeanField:
    """The lowest solution that `mean_field` found.

    Attributes:
        energy: That of the determinant, and so an upper bound on the ground energy.
        converged: Whether it is self-consistent. If not, the true minimum is lower.
        orbitals: (up, down), with each spin's occupied orbitals as rows over `lattice.sites`.
        density: <n↑ + n↓>, indexed [x, y].
        magnetisation: <n↑ - n↓>.
    """

    model: HubbardModel
    filling: Filling
    energy: float
    converged: bool
    orbitals: tuple[np.ndarray, np.ndarray]

    @property
    def density(self) -> np.ndarray:
        return self._on_lattice(1)

    @property
    def magnetisation(self) -> np.ndarray:
        return self._on_lattice(-1)

    def __repr__(self) -> str:
        doubt = "" if self.converged else ", not converged"
        return f"<MeanField: {self.model}, {self.filling}, energy {self.energy:.8g}{doubt}>"

    def _on_lattice(self, sign: int) -> np.ndarray:
        lattice = self.model.lattice
        up, down = (np.sum(abs(rows) ** 2, axis=0) for rows in self.orbitals)
        values = np.empty((lattice.nx, lattice.ny))
        values[tuple(np.transpose(lattice.sites))] = up + sign * down
        return values


def mean_field(model: HubbardModel, filling: FillingLike = "half") -> MeanField:
    """Unrestricted Hartree-Fock, with the spins along one axis: the best of several starts.

    The starts are Néel, uniform, stripes and seeded random densities, so a call always gives the
    same result. A doped lattice has many local minima, and a lower one may exist.

    Args:
        model: The Hamiltonian.
        filling: `half`, a total, or (N_up, N_down).
    """
    if not isinstance(model, HubbardModel):
        raise InputError(f"Give a HubbardModel, not {model!r}.")
    require_basic(model, "Mean field")
    if asks_for_lowest(filling):
        raise InputError(
            "Only an exact solution finds the lowest filling. "
            "Give Ansatz(model, filling='lowest').filling."
        )
    return _solve(model, read_filling(filling, model.lattice))


class _Sweep(NamedTuple):
    """The determinants after one update of each spin. The first index is that of the start."""

    up: np.ndarray
    down: np.ndarray
    density: np.ndarray
    energy: np.ndarray
    residual: np.ndarray


def _sweep(hopping: np.ndarray, onsite: np.ndarray, filling: Filling, guess: np.ndarray) -> _Sweep:
    """Solve for spin up among the density `guess` of spin down, and then for spin down."""

    def lowest(other: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        levels, vectors = np.linalg.eigh(hopping + (onsite * other)[:, None] * np.eye(len(onsite)))
        rows = vectors[:, :, :count].swapaxes(1, 2)
        return rows, np.sum(abs(rows) ** 2, axis=1), levels[:, :count].sum(axis=1)

    up, n_up, levels_up = lowest(guess, filling.n_up)
    down, n_down, levels_down = lowest(n_up, filling.n_down)
    energy = levels_up + levels_down - (n_up * guess) @ onsite
    # The gradient is [F, ρ]. That of spin down is zero, and that of spin up is due to this change.
    change = onsite * (n_down - guess)
    gradient = (change[:, :, None] - change[:, None, :]) * (up.conj().swapaxes(1, 2) @ up)
    return _Sweep(up, down, n_down, energy, abs(gradient).max(axis=(1, 2)))


@lru_cache(maxsize=8)
def _solve(model: HubbardModel, filling: Filling) -> MeanField:
    """All starts descend together, with momentum, and the highest drop out as they go."""
    scale, n = energy_scale(model), model.lattice.n_sites
    hopping, onsite = model.hopping_matrix() / scale, model.onsite_strengths() / scale
    sweeps = int(np.clip(_WORK_FOR_SWEEPS / n**3, _FEWEST_SWEEPS, _MOST_SWEEPS))
    densities = _starts(model, filling)
    guesses, energies = densities.copy(), np.full(len(densities), np.inf)
    streaks, going = np.zeros(len(densities)), np.arange(len(densities))
    found: dict[int, MeanField] = {}
    for count in range(1, sweeps + 1):
        new = _sweep(hopping, onsite, filling, guesses[going])
        fall = energies[going] - new.energy
        converged = (new.residual < _TOLERANCE) & (abs(fall) < _TOLERANCE * n)
        # Nesterov's momentum, which starts afresh whenever it overshoots.
        streaks[going] = np.where(fall > 0, streaks[going] + 1, 0)
        momentum = (np.maximum(streaks - 2, 0) / (streaks + 1))[going, None]
        guesses[going] = new.density + momentum * (new.density - densities[going])
        densities[going], energies[going] = new.density, new.energy
        ends = converged | (count == sweeps)
        if count % _SWEEPS_BETWEEN_CULLS == 0:
            # Néel stays, so that it is the one chosen among equal solutions.
            ends |= (new.energy > np.quantile(new.energy, 0.6, method="higher")) & (going > 0)
        for k in np.flatnonzero(ends):
            orbitals = new.up[k].copy(), new.down[k].copy()
            energy = float(new.energy[k] * scale)
            found[going[k]] = MeanField(model, filling, energy, bool(converged[k]), orbitals)
        if not len(going := going[~ends]):
            break
    equal = np.flatnonzero(energies <= energies.min() + _SAME_ENERGY * n)
    best = max((found[k] for k in equal.tolist()), key=lambda solution: solution.converged)
    for rows in best.orbitals:
        rows.flags.writeable = False
    return best


def _starts(model: HubbardModel, filling: Filling) -> np.ndarray:
    """Densities of spin down: Néel, uniform, Néel with domain walls, rows, and then random."""
    lattice, rng = model.lattice, np.random.default_rng(0)
    n, (x, y) = lattice.n_sites, np.transpose(lattice.sites)
    neel = -((-1.0) ** (x + y))
    across = [(x + 0.5) / lattice.nx, (y + 0.5) / lattice.ny]
    across += [(across[0] + across[1]) / 2]
    stripes = [neel * np.cos(np.pi * walls * along) for walls in (1, 2, 3) for along in across]
    patterns = np.array([neel, 0 * neel, *stripes, (-1.0) ** x, (-1.0) ** y])
    # Without noise, a symmetric start would stay on a saddle point.
    patterns += rng.normal(0, 0.01, patterns.shape)
    random = rng.uniform(-1, 1, (_MOST_STARTS, n))
    random[::2] = (random[::2] + neel / 2) / 1.5
    count = int(np.clip(_WORK_FOR_STARTS / n**3, _FEWEST_STARTS, _MOST_STARTS))
    return filling.n_down / n + np.concatenate([patterns, random])[:count] / 2
