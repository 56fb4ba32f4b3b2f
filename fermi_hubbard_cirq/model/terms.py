"""The general form of the Hamiltonian, which every solver, simulator and compiler pass reads."""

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

    def interactions(self) -> np.ndarray:
        """Every interaction, U too, as ½ Σ W_ab n_a n_b with W symmetric over the 2N modes."""
        n = self.n_sites
        matrix = np.zeros((2 * n, 2 * n))
        matrix[range(n), range(n, 2 * n)] = self.onsite
        for pair, strength in self.densities.items():
            matrix[pair] = strength
        return matrix + matrix.T

    def in_units(self, unit: float) -> "Terms":
        densities = {pair: strength / unit for pair, strength in self.densities.items()}
        return Terms(self.one_body / unit, self.onsite / unit, densities, self.constant / unit)

    def determinant_energy(self, rho: np.ndarray) -> np.ndarray:
        """⟨H⟩ by Wick's theorem, where `rho[..., spin, a, b]` is ⟨a†_a a_b⟩ of a determinant."""
        n = self.n_sites
        filled = np.diagonal(rho, axis1=-2, axis2=-1).real
        energy = np.einsum("sab,...sab->...", self.one_body, rho).real + self.constant
        energy += (filled[..., 0, :] * filled[..., 1, :]) @ self.onsite
        if self.densities:
            (spin_a, spin_b), (a, b) = np.divmod(np.transpose(list(self.densities)), n)
            exchange = np.abs(rho[..., spin_a, a, b]) ** 2 * (spin_a == spin_b)
            pairs = filled[..., spin_a, a] * filled[..., spin_b, b] - exchange
            energy += pairs @ np.array(list(self.densities.values()))
        return energy


def density_terms(a: int, b: int, n_sites: int) -> list[tuple[int, int, Pair]]:
    """The spin on site `a`, the spin on site `b`, and their modes with the lower first."""
    modes = ((s, t, a + s * n_sites, b + t * n_sites) for s in (0, 1) for t in (0, 1))
    return [(s, t, (min(p, q), max(p, q))) for s, t, p, q in modes]
