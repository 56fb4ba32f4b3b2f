"""How two fermions scatter, exactly and in a circuit, with no matrix of all their states.

An evolution is S (W ⊗ W), where W is that of one fermion. Each interaction adds a single state w
to what S can change: the pair on its two modes, carried freely to the end. So S = 1 + V T V†, with
these states as the columns of V, and every norm follows from their overlaps.
"""

from typing import NamedTuple

import numpy as np
import scipy.linalg
from numpy.polynomial import legendre


class Overlaps:
    """⟨bra|ket⟩ for pairs of orbitals, each indexed [pair, fermion, site]. Bras come conjugated."""

    def __init__(self, bras: np.ndarray, kets: np.ndarray, *, same_spin: bool) -> None:
        self._bras = bras
        self._parts = [
            (sign, k, bras[:, 0] @ kets[:, k].T, bras[:, 1] @ kets[:, 1 - k].T)
            for k, sign in enumerate((1, -1)[: 1 + same_spin])
        ]
        direct, *exchange = (first * second for _, _, first, second in self._parts)
        self.values = direct - exchange[0] if exchange else direct

    def slopes(self, of_values: np.ndarray) -> np.ndarray:
        """Those of the kets."""
        found = np.zeros((of_values.shape[1], *self._bras.shape[1:]), dtype=complex)
        turned = of_values.conj()
        for sign, k, first, second in self._parts:
            found[:, k] += sign * ((turned * second).T @ self._bras[:, 0])
            found[:, 1 - k] += sign * ((turned * first).T @ self._bras[:, 1])
        return found.conj()


class Spin(NamedTuple):
    """One spin's levels and their orbitals (columns), and how much an error matters.

    `full` weighs the final orbitals that it takes fermions from, and `empty` those that it fills.
    """

    levels: np.ndarray
    orbitals: np.ndarray
    full: np.ndarray
    empty: float

    def carried(self, times: np.ndarray, sites: np.ndarray) -> np.ndarray:
        """exp(-iht) on each of the sites, as rows, for each of the times in turn."""
        phases = np.exp(-1j * np.multiply.outer(times, self.levels))
        rows = phases[:, None] * self.orbitals[sites].conj()
        return rows.reshape(-1, len(self.levels)) @ self.orbitals.T


class Scattering:
    """The exact S of one fermion of each of `spins`, to compare circuits with.

    Args:
        sites: The two sites of each interaction.
        strengths: Its g.
        nodes: How many times the interactions are sampled at. Gauss collocation makes the error
            fall exponentially once they resolve the fastest beat.
    """

    def __init__(
        self,
        spins: tuple[Spin, Spin],
        sites: np.ndarray,
        strengths: np.ndarray,
        time: float,
        nodes: int,
    ) -> None:
        self._same_spin = spins[0] is spins[1]
        self._full, self._empty = [spin.full for spin in spins], spins[0].empty * spins[1].empty
        times, partial, whole = _collocation(nodes, time)
        kets = np.stack([s.carried(time - times, sites[:, k]) for k, s in enumerate(spins)], axis=1)
        self._bras = kets.conj(), self._weighted(kets)
        plain, full = (self._overlaps(bras, kets).values for bras in self._bras)
        rates = np.tile(-1j * strengths, nodes)
        steps = np.kron(partial, np.ones((len(sites), len(sites)))) * rates * plain
        inverse = scipy.linalg.inv(np.eye(len(kets)) - steps, overwrite_a=True)
        self._t = (np.repeat(whole, len(sites)) * rates)[:, None] * inverse
        self._norm = np.vdot(self._t @ full, plain @ self._t).real

    def error(self, kets: np.ndarray, angles: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        """The weighted ‖S - S_exact‖² of gates exp(iφ |w⟩⟨w|), and the slopes of each w and φ.

        Their T is (1 - D L)⁻¹ D, where D holds each e^{iφ} - 1, and L each overlap of a gate's
        state with an earlier one's.
        """
        size, gains, exact = len(kets), np.exp(1j * angles) - 1, self._t
        plain, full = (
            self._overlaps(np.concatenate(bras), kets)
            for bras in zip((kets.conj(), self._weighted(kets)), self._bras, strict=True)
        )
        own, across = np.split(plain.values, [size])
        own_full, across_full = np.split(full.values, [size])
        earlier = np.tril(own, -1)
        chain = scipy.linalg.solve_triangular(
            -gains[:, None] * earlier, np.eye(size), lower=True, unit_diagonal=True
        )
        t = chain * gains
        back, dagger, left = across.conj().T @ exact, t.conj().T, own @ t
        crossed = back @ across_full
        of_t = 2 * (left @ own_full - crossed)
        error = self._norm + np.vdot(t, of_t / 2 - crossed).real

        pulled = chain.conj().T @ of_t
        passed = pulled @ dagger
        of_gains = np.diagonal(pulled) + (passed * earlier.conj()).sum(axis=1)
        of_earlier = np.tril(gains.conj()[:, None] * passed, -1)
        of_plain = 2 * np.concatenate([t @ own_full, -exact @ across_full]) @ dagger
        of_plain[:size] += of_earlier + of_earlier.conj().T
        of_full = 2 * np.concatenate([dagger @ left, -back.conj().T @ t])
        of_kets = plain.slopes(of_plain) + full.slopes(of_full)
        of_angles = (of_gains.conj() * 1j * (gains + 1)).real
        return self._empty * float(error), self._empty * of_kets, self._empty * of_angles

    def _weighted(self, kets: np.ndarray) -> np.ndarray:
        return np.stack([kets[:, k].conj() @ self._full[k] for k in (0, 1)], axis=1)

    def _overlaps(self, bras: np.ndarray, kets: np.ndarray) -> Overlaps:
        return Overlaps(bras, kets, same_spin=self._same_spin)


def _collocation(nodes: int, time: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Gauss's times, and the weights that integrate up to each of them, and to the end."""
    points, weights = legendre.leggauss(nodes)
    basis = np.linalg.inv(legendre.legvander(points, nodes - 1))
    partial = legendre.legval(points, legendre.legint(basis, lbnd=-1)).T
    return time * (points + 1) / 2, time * partial / 2, time * weights / 2
