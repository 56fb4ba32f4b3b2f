"""The general form of the Hamiltonian, which every solver, simulator and compiler pass reads."""

import cmath
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

Pair = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Terms:
    """H = Σ_σ,ab h_σab a†_aσ a_bσ + Σ_s U_s n_s↑ n_s↓ + Σ_a<b w_ab n_a n_b + constant.

    Sites are numbered along the snake. The arrays are shared, and must not be changed.

    Attributes:
        one_body: h, of shape (2, N, N), Hermitian for each spin. Its type is real if it is.
        onsite: U.
        densities: w, by the modes `a < b`, which are on different sites. None is zero.
        constant: A shift of every energy.
    """

    one_body: np.ndarray
    onsite: np.ndarray
    densities: Mapping[Pair, float] = field(default_factory=dict)
    constant: float = 0.0

    @property
    def n_sites(self) -> int:
        return len(self.onsite)

    @property
    def potentials(self) -> np.ndarray:
        """The diagonal of `one_body`, by spin and site."""
        return np.diagonal(self.one_body, axis1=1, axis2=2).real

    @property
    def hops(self) -> np.ndarray:
        """`one_body` without its diagonal."""
        return self.one_body * ~np.eye(self.n_sites, dtype=bool)

    @cached_property
    def bonds(self) -> list[Pair]:
        """The sites `a < b` between which either spin hops."""
        return [(a, b) for a, b in np.argwhere(self.one_body.any(axis=0)).tolist() if a < b]

    @property
    def is_real(self) -> bool:
        return not np.iscomplexobj(self.one_body)

    @cached_property
    def spins_alike(self) -> bool:
        """Whether no term tells the spins apart, so that the total spin is conserved."""
        n = self.n_sites
        return np.array_equal(*self.one_body) and all(
            self.densities.get((min(p, q), max(p, q))) == strength
            for (a, b), strength in self.densities.items()
            for p in (a % n, a % n + n)
            for q in (b % n, b % n + n)
        )

    @property
    def is_hubbard(self) -> bool:
        """Whether it is real, spin-blind and interacts on sites alone, as Lieb's theorems ask."""
        return self.is_real and self.spins_alike and not self.densities

    def in_units(self, unit: float) -> "Terms":
        densities = {pair: strength / unit for pair, strength in self.densities.items()}
        return Terms(self.one_body / unit, self.onsite / unit, densities, self.constant / unit)

    @cached_property
    def density_matrix(self) -> np.ndarray:
        """`densities` as a symmetric array, indexed by spin and site, then by spin and site."""
        n = self.n_sites
        matrix = np.zeros((2 * n, 2 * n))
        for pair, strength in self.densities.items():
            matrix[pair] = matrix[pair[::-1]] = strength
        return matrix.reshape(2, n, 2, n)

    def fock(self, rho: np.ndarray, spin: int) -> np.ndarray:
        """One spin's mean-field Hamiltonian, where `rho[..., spin, a, b]` is ⟨a†_a a_b⟩."""
        filled = np.diagonal(rho, axis1=-2, axis2=-1).real
        matrix, hartree = self.one_body[spin], self.onsite * filled[..., 1 - spin, :]
        if self.densities:
            strengths = self.density_matrix[:, :, spin]
            hartree = hartree + np.tensordot(filled, strengths, 2)
            matrix = matrix - strengths[spin] * rho[..., spin, :, :].conj()
        return matrix + hartree[..., None] * np.eye(self.n_sites)

    def determinant_energy(self, rho: np.ndarray, focks: np.ndarray) -> np.ndarray:
        """⟨H⟩ by Wick's theorem, given both spins' `fock` in the shape of `rho`."""
        twice = np.einsum("...sab,...sab->...", self.one_body + focks, rho).real
        return twice / 2 + self.constant


def density_terms(a: int, b: int, n_sites: int) -> list[tuple[int, int, Pair]]:
    """The spin on site `a`, the spin on site `b`, and their modes with the lower first."""
    modes = ((s, t, a + s * n_sites, b + t * n_sites) for s in (0, 1) for t in (0, 1))
    return [(s, t, (min(p, q), max(p, q))) for s, t, p, q in modes]


def polar(amplitude: complex) -> tuple[float, float]:
    """(r, α) with amplitude = r e^{iα}. A real one keeps its sign, and has no phase."""
    return cmath.polar(amplitude) if amplitude.imag else (float(amplitude.real), 0.0)
