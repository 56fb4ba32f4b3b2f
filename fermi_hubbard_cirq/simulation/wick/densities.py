"""Interactions between sites, with their slopes, in the notation of tables.py.

Between opposite spins they are onsite sums with the sites of spin down renumbered. Within a spin,
the hops after the step turn c_j c_i into Σ_b<d P_bd c_d c_b, with P_bd = W_ib W_jd - W_id W_jb, so

    ⟨n_i n_j⟩ = Σ_a<c, b<d P̄_ac P_bd (ρ_ab ρ_cd - ρ_ad ρ_cb) ⟨D_ab D_cd⟩,

where the last factor is of the other spin, and is a determinant of order 4.
"""

from collections.abc import Mapping

import numpy as np

from fermi_hubbard_cirq.model.colouring import fewest_matchings
from fermi_hubbard_cirq.model.terms import Pair
from fermi_hubbard_cirq.simulation.wick.lanes import kernel
from fermi_hubbard_cirq.simulation.wick.onsite import OnsiteSum
from fermi_hubbard_cirq.simulation.wick.tables import W_BAR, W

_ENTRIES_AT_ONCE = 2**18
# Laplace's expansion by the first two rows: their columns, then the others' in an even order.
_SPLITS = ((0, 1, 2, 3), (0, 2, 3, 1), (0, 3, 1, 2), (1, 2, 0, 3), (1, 3, 2, 0), (2, 3, 0, 1))


class OppositeSpins:
    """Σ w n_i↑ n_j↓, given the light cones by spin, site and mode."""

    def __init__(self, densities: Mapping[Pair, float], cones: np.ndarray, threads: int) -> None:
        n, self._sums = cones.shape[1], []
        for pairs in fewest_matchings([[(a, b)] for a, b in densities if a < n <= b]):
            strengths, partners = np.zeros(n), np.arange(n)
            for a, b in pairs:
                strengths[a], partners[a] = densities[a, b], b - n
            renumbered = np.array([cones[0], cones[1, partners]])
            self._sums.append((partners, OnsiteSum(strengths, renumbered, threads)))

    def add(self, tables: np.ndarray, slopes: np.ndarray) -> float:
        """Add to the slopes of `tables`, and return the energy."""
        total = 0.0
        for partners, onsite in self._sums:
            renumbered = tables.copy()
            renumbered[1, [W, W_BAR]] = tables[1, [W, W_BAR]][:, partners]
            energy, found = onsite(renumbered)
            for table in (W, W_BAR):
                np.add.at(slopes[1, table], partners, found[1, table])
                found[1, table] = 0
            slopes += found
            total += energy
        return total


class SameSpin:
    """Σ w n_i n_j within one spin, given its light cones by site and mode."""

    def __init__(self, densities: Mapping[Pair, float], cones: np.ndarray, spin: int) -> None:
        n = len(cones)
        own = {(a % n, b % n): w for (a, b), w in densities.items() if a // n == b // n == spin}
        self._spin, self._strengths = spin, np.array(list(own.values()))[:, None]
        self._i, self._j = np.array(list(own), dtype=int).reshape(-1, 2).T
        met = cones[self._i].T.astype(float) @ cones[self._j]
        self._pairs = np.argwhere(np.triu(met + met.T, 1))
        (b, d), at_i, at_j = self._pairs.T, cones[self._i], cones[self._j]
        self._reached = (at_i[:, b] & at_j[:, d] | at_i[:, d] & at_j[:, b]).astype(np.float32)

    def add(self, arguments: tuple[np.ndarray, ...], slopes: tuple[np.ndarray, ...]) -> float:
        """Add to the slopes of the `arguments` of `make_tables`, and return the energy."""
        if not len(self._pairs):
            return 0.0
        (rho, r, after), (by_rho, by_r, by_after) = arguments, slopes
        (b, d), spin = self._pairs.T, self._spin
        at_i, at_j = after[spin, self._i], after[spin, self._j]
        minors = at_i[:, b] * at_j[:, d] - at_i[:, d] * at_j[:, b]
        weighted, by_minors, energy = self._strengths * minors.conj(), np.zeros_like(minors), 0.0
        size = max(_ENTRIES_AT_ONCE // len(b), 1)
        for first in range(0, len(b), size):
            rows, rest = slice(first, first + size), slice(first, None)
            weights = weighted[:, rows].T @ minors[:, rest]
            needed = self._reached[:, rows].T @ self._reached[:, rest] > 0
            terms = _terms(self._pairs[rest], needed, weights, spin, rho, r, by_rho, by_r)
            energy += float(np.sum(weights * terms).real)
            by_minors[:, rest] += weighted[:, rows] @ terms
            by_minors[:, rows] += weighted[:, rest] @ terms.conj().T
        square = np.zeros((len(minors), len(r), len(r)), dtype=complex)
        square[:, b, d], square[:, d, b] = by_minors, -by_minors
        np.add.at(by_after[spin], self._i, np.einsum("xbd,xd->xb", square, at_j))
        np.add.at(by_after[spin], self._j, np.einsum("xbd,xb->xd", square, at_i))
        return energy


def memory_for(n_sites: int, n_terms: int) -> int:
    """A bound on the bytes that so many terms between sites take."""
    return n_terms and 32 * n_terms * n_sites**2 + 96 * (_ENTRIES_AT_ONCE + n_sites**2)


@kernel
def _terms(
    pairs: np.ndarray,
    needed: np.ndarray,
    weights: np.ndarray,
    spin: int,
    rho: np.ndarray,
    r: np.ndarray,
    by_rho: np.ndarray,
    by_r: np.ndarray,
) -> np.ndarray:
    """The expectation for each two pairs, whose slopes it adds with these weights.

    Exchanging the pairs conjugates a term, so one triangle is found, and doubled.
    """
    terms = np.zeros(weights.shape, dtype=np.complex128)
    own, other, by_own, by_other = rho[spin], rho[1 - spin], by_rho[spin], by_rho[1 - spin]
    bare, m, by_m = np.empty((3, 4, 4), dtype=np.complex128)
    for row in range(len(weights)):
        for column in range(row, len(pairs)):
            if not needed[row, column]:
                continue
            a, c, b, d = modes = pairs[row, 0], pairs[row, 1], pairs[column, 0], pairs[column, 1]
            factors = r[a].conjugate(), r[c].conjugate(), r[b], r[d]
            for k in range(4):
                for n in range(4):
                    bare[k, n] = other[modes[k], modes[n]] - (k > n and modes[k] == modes[n])
                    m[k, n], by_m[k, n] = factors[k] * bare[k, n] + (k == n), 0
            phases = 0j
            for p, q, u, v in _SPLITS:
                top = m[0, p] * m[1, q] - m[0, q] * m[1, p]
                bottom = m[2, u] * m[3, v] - m[2, v] * m[3, u]
                phases += top * bottom
                for k, x, y, minor in ((0, p, q, bottom), (2, u, v, top)):
                    by_m[k, x] += minor * m[k + 1, y]
                    by_m[k, y] -= minor * m[k + 1, x]
                    by_m[k + 1, y] += minor * m[k, x]
                    by_m[k + 1, x] -= minor * m[k, y]
            copies = 1 if row == column else 2
            moved = own[a, b] * own[c, d] - own[a, d] * own[c, b]
            terms[row, column] = copies * moved * phases
            by_moved = copies * weights[row, column] * phases
            by_own[a, b] += by_moved * own[c, d]
            by_own[c, d] += by_moved * own[a, b]
            by_own[a, d] -= by_moved * own[c, b]
            by_own[c, b] -= by_moved * own[a, d]
            by_phases = copies * weights[row, column] * moved
            for k in range(4):
                by_factor, scale = 0j, by_phases * factors[k]
                for n in range(4):
                    by_other[modes[k], modes[n]] += scale * by_m[k, n]
                    by_factor += by_m[k, n] * bare[k, n]
                by_factor *= by_phases
                by_r[modes[k]] += by_factor.conjugate() if k < 2 else by_factor
    return terms
