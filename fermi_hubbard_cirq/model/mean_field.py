"""Unrestricted Hartree-Fock: the best product of one Slater determinant for each spin.

The energy is linear in each spin's density matrix, so the best determinant of one spin, given the
other, is the lowest orbitals of its Fock matrix. Solving for the spins in turn therefore never
raises the energy, where the usual update of both at once can oscillate. An interaction within a
spin breaks that promise, so a start whose energy rises takes shorter steps.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.model.filling import Filling, FillingLike, asks_for_lowest, read_filling
from fermi_hubbard_cirq.model.hubbard import HubbardModel, energy_scale, terms_of
from fermi_hubbard_cirq.model.terms import Terms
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
        density: ⟨n↑ + n↓⟩, indexed [x, y].
        magnetisation: ⟨n↑ - n↓⟩.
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
    rho: np.ndarray
    energy: np.ndarray
    residual: np.ndarray


def _sweep(terms: Terms, filling: Filling, guess: np.ndarray) -> _Sweep:
    """Solve for spin up among the density matrices `guess`, and then for spin down."""
    rho, orbitals = guess.copy(), []
    for spin, count in enumerate(filling):
        rows = np.linalg.eigh(terms.fock(rho, spin))[1][:, :, :count].swapaxes(1, 2)
        rho[:, spin] = rows.conj().swapaxes(1, 2) @ rows
        orbitals.append(rows)
    focks = np.stack([terms.fock(rho, spin) for spin in (0, 1)], axis=1)
    # The gradient is the commutator of F with the projector on the orbitals.
    product = focks @ rho.conj()
    residual = abs(product - product.conj().swapaxes(2, 3)).max(axis=(1, 2, 3))
    return _Sweep(orbitals[0], orbitals[1], rho, terms.determinant_energy(rho, focks), residual)


@lru_cache(maxsize=8)
def _solve(model: HubbardModel, filling: Filling) -> MeanField:
    """All starts descend together, with momentum, and the highest drop out as they go."""
    scale, n = energy_scale(model), model.lattice.n_sites
    terms = replace(terms_of(model), constant=0.0).in_units(scale)
    sweeps = int(np.clip(_WORK_FOR_SWEEPS / n**3, _FEWEST_SWEEPS, _MOST_SWEEPS))
    down = _starts(model, filling)
    diagonals = np.stack([np.full_like(down, filling.n_up / n), down], axis=1)
    densities = diagonals[..., None] * np.eye(n, dtype=terms.one_body.dtype)
    strides = np.ones(len(densities))
    guesses, energies = densities.copy(), np.full(len(densities), np.inf)
    streaks, going = np.zeros(len(densities)), np.arange(len(densities))
    found: dict[int, MeanField] = {}
    for count in range(1, sweeps + 1):
        new = _sweep(terms, filling, guesses[going])
        fall = energies[going] - new.energy
        converged = (new.residual < _TOLERANCE) & (abs(fall) < _TOLERANCE * n)
        strides[going] /= np.where((fall < -_SAME_ENERGY * n) & (streaks[going] < 3), 1.5, 1)
        # Nesterov's momentum, which starts afresh whenever it overshoots.
        streaks[going] = np.where(fall > 0, streaks[going] + 1, 0)
        momentum = (np.maximum(streaks - 2, 0) / (streaks + 1))[going, None, None, None]
        reached = new.rho + (1 - strides[going, None, None, None]) * (guesses[going] - new.rho)
        guesses[going] = reached + momentum * (reached - densities[going])
        densities[going], energies[going] = reached, new.energy
        ends = converged | (count == sweeps)
        if count % _SWEEPS_BETWEEN_CULLS == 0:
            # Néel stays, so that it is the one chosen among equal solutions.
            ends |= (new.energy > np.quantile(new.energy, 0.6, method="higher")) & (going > 0)
        for k in np.flatnonzero(ends):
            orbitals = new.up[k].copy(), new.down[k].copy()
            energy = float(new.energy[k] * scale + model.constant)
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
