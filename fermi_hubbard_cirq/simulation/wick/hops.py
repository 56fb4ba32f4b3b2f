"""Hops and potentials as rotations of the rows of a matrix, which has a row for each mode."""

from collections.abc import Sequence

import numpy as np

from fermi_hubbard_cirq.circuit.gates import FermionicGate
from fermi_hubbard_cirq.simulation.wick.lanes import LANES, kernel, load, padded, store, total, zero


class Hops:
    """A run of hops and potentials that acts on the matrix `start`."""

    def __init__(self, gates: Sequence[FermionicGate], start: np.ndarray) -> None:
        # Slot -1 is a zero that the caller appends to the angles.
        rows = [(g.a, g.b, g.slots[0], -1 if g.chi is None else g.chi) for g in gates]
        self._gates = np.array(rows, dtype=np.int64).reshape(-1, 4)
        self._phases = np.array([gate.phase for gate in gates], dtype=float)
        self._width = start.shape[1]
        self._start = self._widened(start)

    def apply(self, angles: np.ndarray) -> np.ndarray:
        """The matrix after the hops."""
        matrix = self._start.copy()
        _forward(self._gates, self._phases, angles, matrix)
        return matrix[:, : self._width]

    def add_gradient(
        self, angles: np.ndarray, result: np.ndarray, slope: np.ndarray, gradient: np.ndarray
    ) -> None:
        """Add to `gradient` that of an energy with dE = Re Σ slope · d(result)."""
        matrices = self._widened(result), self._widened(slope)
        _backward(self._gates, self._phases, angles, *matrices, gradient)

    def light_cones(self) -> np.ndarray:
        """Which entries of the result can be other than zero."""
        reached = self._start[:, : self._width] != 0
        for a, b, _, _ in self._gates.tolist():
            reached[a] = reached[b] = reached[a] | reached[b]
        return reached

    def _widened(self, matrix: np.ndarray) -> np.ndarray:
        wide = np.zeros((len(matrix), padded(self._width)), dtype=complex)
        wide[:, : self._width] = matrix
        return wide


@kernel
def _forward(gates: np.ndarray, phases: np.ndarray, angles: np.ndarray, matrix: np.ndarray) -> None:
    for k in range(len(gates)):
        a, b, theta, chi = gates[k, 0], gates[k, 1], angles[gates[k, 2]], angles[gates[k, 3]]
        if a == b:
            for j in range(0, matrix.shape[1], LANES):
                store(matrix, (a, j), complex(np.cos(theta), np.sin(theta)) * load(matrix, (a, j)))
            continue
        chi += phases[k]
        stay, move = complex(np.cos(theta)), np.sin(theta) * complex(-np.sin(chi), np.cos(chi))
        back = -move.conjugate()
        for j in range(0, matrix.shape[1], LANES):
            x, y = load(matrix, (a, j)), load(matrix, (b, j))
            store(matrix, (a, j), stay * x + move * y)
            store(matrix, (b, j), back * x + stay * y)


@kernel
def _backward(
    gates: np.ndarray,
    phases: np.ndarray,
    angles: np.ndarray,
    matrix: np.ndarray,
    slope: np.ndarray,
    gradient: np.ndarray,
) -> None:
    """Undo the hops one by one, and carry the slope back with them."""
    for k in range(len(gates) - 1, -1, -1):
        a, b, theta, chi = gates[k, 0], gates[k, 1], angles[gates[k, 2]], angles[gates[k, 3]]
        if a == b:
            gained, by_angle = complex(np.cos(theta), np.sin(theta)), zero()
            for j in range(0, matrix.shape[1], LANES):
                x, p = load(matrix, (a, j)), load(slope, (a, j))
                by_angle += p * x
                store(matrix, (a, j), gained.conjugate() * x)
                store(slope, (a, j), gained * p)
            gradient[gates[k, 2]] -= total(by_angle).imag
            continue
        chi += phases[k]
        cos, sin, phase = np.cos(theta), np.sin(theta), complex(-np.sin(chi), np.cos(chi))
        stay, move, back = complex(cos), sin * phase, -sin * phase.conjugate()
        by_stay, by_move, by_back = zero(), zero(), zero()
        for j in range(0, matrix.shape[1], LANES):
            x, y = load(matrix, (a, j)), load(matrix, (b, j))
            x, y = stay * x + -move * y, -back * x + stay * y
            store(matrix, (a, j), x)
            store(matrix, (b, j), y)
            p, q = load(slope, (a, j)), load(slope, (b, j))
            by_stay += p * x + q * y
            by_move += p * y
            by_back += q * x
            store(slope, (a, j), stay * p + back * q)
            store(slope, (b, j), move * p + stay * q)
        turned = phase * (total(by_move) - total(by_back).conjugate())
        gradient[gates[k, 2]] += cos * turned.real - sin * total(by_stay).real
        gradient[gates[k, 3]] -= sin * turned.imag
