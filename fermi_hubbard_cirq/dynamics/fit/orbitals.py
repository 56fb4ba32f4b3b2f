"""Where the hops of a product take one fermion, from each interaction to the end, and back."""

from collections.abc import Sequence

import numpy as np

from fermi_hubbard_cirq.dynamics.circuits.design import Factor
from fermi_hubbard_cirq.simulation.wick.lanes import kernel


class Orbitals:
    """Each is a row over the sites: what a fermion in one mode has become after the last factor.

    A slope g of a complex value x means that the error changes by Re(g* dx).

    Attributes:
        whole: For each mode, from before the first factor.
        met: For each factor that is an interaction, from there, for both of its modes.
    """

    def __init__(self, factors: Sequence[Factor], n_sites: int) -> None:
        self._n = n_sites
        self._factors = np.array([f[1:4] for f in factors], dtype=np.int64).reshape(-1, 3)
        self.met = np.zeros((sum(not f.is_hop for f in factors), 2, n_sites), dtype=complex)

    def follow(self, angles: np.ndarray, closing: np.ndarray) -> None:
        self._angles, sizes = angles, np.abs(angles)
        self._stay, self._move = np.cos(sizes), 1j * angles * np.sinc(sizes / np.pi)
        self.whole = np.exp(1j * closing)[:, None] * np.tile(np.eye(self._n), (2, 1))
        _follow(self._factors, self._stay, self._move, self.whole, self.met)

    def slopes(self, of_whole: np.ndarray, of_met: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Those of the hops' angles and of the closing phases, at the angles last followed."""
        rows, slopes, z = self.whole.copy(), of_whole.copy(), self._angles
        of_stay, of_move = np.zeros(len(z)), np.zeros(len(z), dtype=complex)
        _return(self._factors, self._stay, self._move, rows, slopes, of_met, of_stay, of_move)
        sinc, squares = np.sinc(np.abs(z) / np.pi), np.abs(z) ** 2
        bend = np.where(squares < 1e-8, -1 / 3, (self._stay - sinc) / np.maximum(squares, 1e-8))
        along = bend * (of_move.conj() * 1j * z).real - sinc * of_stay
        return along * z - 1j * sinc * of_move, (slopes * rows.conj()).sum(axis=1).imag


@kernel
def _follow(
    factors: np.ndarray, stay: np.ndarray, move: np.ndarray, rows: np.ndarray, met: np.ndarray
) -> None:
    count = len(met)
    for k in range(len(factors) - 1, -1, -1):
        is_hop, a, b = factors[k, 0], factors[k, 1], factors[k, 2]
        count -= 1 - is_hop
        c, p = stay[k], move[k]
        for j in range(rows.shape[1]):
            x, y = rows[a, j], rows[b, j]
            if is_hop:
                rows[a, j], rows[b, j] = c * x - p.conjugate() * y, c * y + p * x
            else:
                met[count, 0, j], met[count, 1, j] = x, y


@kernel
def _return(
    factors: np.ndarray,
    stay: np.ndarray,
    move: np.ndarray,
    rows: np.ndarray,
    slopes: np.ndarray,
    of_met: np.ndarray,
    of_stay: np.ndarray,
    of_move: np.ndarray,
) -> None:
    """Undo `_follow` factor by factor, and carry the slopes along."""
    count = 0
    for k in range(len(factors)):
        is_hop, a, b = factors[k, 0], factors[k, 1], factors[k, 2]
        if not is_hop:
            for j in range(rows.shape[1]):
                slopes[a, j] += of_met[count, 0, j]
                slopes[b, j] += of_met[count, 1, j]
            count += 1
            continue
        c, p, q = stay[k], move[k], move[k].conjugate()
        for j in range(rows.shape[1]):
            x, y = c * rows[a, j] + q * rows[b, j], c * rows[b, j] - p * rows[a, j]
            g, h = slopes[a, j], slopes[b, j]
            of_stay[k] += (g.conjugate() * x + h.conjugate() * y).real
            of_move[k] += h * x.conjugate() - g.conjugate() * y
            rows[a, j], rows[b, j] = x, y
            slopes[a, j], slopes[b, j] = c * g + q * h, c * h - p * g
