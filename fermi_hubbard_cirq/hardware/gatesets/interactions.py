"""Closed forms for N(x, y, z) = exp(i (x XX + y YY + z ZZ)), for many gates at once.

N keeps parity. On (|00>, |11>) it is e^{iz} exp(i (x - y) X), and on (|01>, |10>) it is
e^{-iz} exp(i (x + y) X). Z rotations of the two qubits turn these two blocks independently, so
everything here is an Euler decomposition of 2 by 2 matrices, with no eigenvectors to become
ill-defined at special angles. Equalities hold up to a global phase.
"""

from typing import NamedTuple

import numpy as np

Angle = float | np.ndarray

X, Y, Z = range(3)
_ONE = np.eye(2, dtype=complex)
PAULIS = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
HADAMARD = (PAULIS[X] + PAULIS[Z]) / np.sqrt(2)


def phase(values: np.ndarray) -> np.ndarray:
    """The argument, made steady against rounding: 0 for zero, and always +π for -1."""
    angles = np.angle(values)
    angles = np.where(angles < 1e-11 - np.pi, angles + 2 * np.pi, angles)
    return np.where(np.abs(values) < 1e-13, 0.0, angles)


def _inverse(layer: np.ndarray) -> np.ndarray:
    return layer.conj().swapaxes(-1, -2)


def _z_layer(even: Angle, odd: Angle) -> np.ndarray:
    """The Z rotations that act as exp(i even Z) on one block and exp(i odd Z) on the other."""
    turns = np.exp(0.5j * np.stack([even + odd, even - odd], axis=-1))
    layer = np.zeros((*turns.shape, 2, 2), dtype=complex)
    layer[..., 0, 0], layer[..., 1, 1] = turns, turns.conj()
    return layer


class Canonical(NamedTuple):
    """Gates as `after` N(h, h, c) `before`, with 0 <= h <= π/4 and -π/4 < c <= π/4."""

    before: np.ndarray
    h: np.ndarray
    c: np.ndarray
    after: np.ndarray

    @classmethod
    def of(cls, matrices: np.ndarray) -> "Canonical":
        """From number-preserving 4 by 4 unitaries that leave |00> as it is."""
        stay, cross, both = matrices[..., 1, 1], matrices[..., 1, 2], matrices[..., 3, 3]
        determinant = stay * matrices[..., 2, 2] - cross * matrices[..., 2, 1]
        c, even = phase(both / determinant) / 4, phase(both) / 2
        unwind = np.exp(1j * (2 * c - even))
        total, difference = phase(stay * unwind), phase(-1j * cross * unwind)
        return cls(
            _z_layer(-even, (total - difference) / 2),
            np.arctan2(np.abs(cross), np.abs(stay)) / 2,
            c,
            _z_layer(0.0, (total + difference) / 2),
        )


class Interaction(NamedTuple):
    """A circuit for N(*`coordinates`): `layers` of one-qubit gates with a native gate between.

    A layer has the shape (..., qubit, 2, 2), where the leading axis, if any, runs over gates.
    """

    layers: tuple[np.ndarray, ...]
    coordinates: tuple[Angle, ...]

    @classmethod
    def native(cls, unitary: np.ndarray) -> "Interaction":
        """The interaction that one native gate makes."""
        before, h, c, after = Canonical.of(unitary)
        return cls((_inverse(before), _inverse(after)), (h, h, c))

    def between(self, before: np.ndarray, after: np.ndarray) -> tuple[np.ndarray, ...]:
        """The layers, with more one-qubit gates merged into the first and the last."""
        first, *middle, last = self.layers
        return first @ before, *middle, after @ last

    def exchanged(self, i: int, j: int) -> "Interaction":
        """With two coordinates exchanged, by a quarter turn of both qubits about the third axis."""
        turn = np.stack([(_ONE + 1j * PAULIS[3 - i - j]) / np.sqrt(2)] * 2)
        moved = list(self.coordinates)
        moved[i], moved[j] = moved[j], moved[i]
        return Interaction(self.between(_inverse(turn), turn), tuple(moved))

    def mirrored(self) -> "Interaction":
        """With y and z negated."""
        flip = np.stack([PAULIS[X], _ONE])
        x, y, z = self.coordinates
        return Interaction(self.between(flip, flip), (x, -y, -z))

    def lowered(self) -> "Interaction":
        """With z less by π/2, which is a Z on each qubit."""
        x, y, z = self.coordinates
        layers = self.between(_ONE, np.stack([PAULIS[Z]] * 2))
        return Interaction(layers, (x, y, z - np.pi / 2))

    def then(self, other: "Interaction") -> "Interaction":
        """One after the other. They commute, so the coordinates add."""
        layers = (*self.between(_ONE, other.layers[0]), *other.layers[1:])
        return Interaction(layers, tuple(map(np.add, self.coordinates, other.coordinates)))

    def steered(self, other: "Interaction", x: Angle, y: Angle) -> "Interaction":
        """N(x, y, z + z') from this interaction and `other`, with Z rotations between and around.

        In each block, the two angles must make a spherical triangle with the one that is wanted.
        """
        (x1, y1, z1), (x2, y2, z2) = self.coordinates, other.coordinates
        even, odd = _triangle(x1 - y1, x2 - y2, x - y), _triangle(x1 + y1, x2 + y2, x + y)
        before, middle, after = map(_z_layer, even, odd)
        second = other.between(middle, after)
        return Interaction((*self.between(before, second[0]), *second[1:]), (x, y, z1 + z2))

    def where(self, wanted: np.ndarray, otherwise: "Interaction") -> "Interaction":
        """This circuit for the `wanted` gates, and one of the same length for the rest."""
        layers = zip(self.layers, otherwise.layers, strict=True)
        coordinates = zip(self.coordinates, otherwise.coordinates, strict=True)
        return Interaction(
            tuple(np.where(wanted[:, None, None, None], *pair) for pair in layers),
            tuple(np.where(wanted, *pair) for pair in coordinates),
        )


def _triangle(first: Angle, second: Angle, wanted: Angle) -> tuple[Angle, Angle, Angle]:
    """(u, t, v) with e^{ivZ} e^{i second X} e^{itZ} e^{i first X} e^{iuZ} = e^{i wanted X}.

    The moduli agree when sin²(wanted) = cos²t sin²(first + second) + sin²t sin²(first - second).
    """
    plus, minus = first + second, first - second

    def root(angle: Angle) -> Angle:
        # √|sin²(angle) - sin²(wanted)|, in a form that keeps its precision near zero.
        factors = np.sin(angle + wanted), np.sin(angle - wanted)
        vanishes = np.minimum(np.abs(factors[0]), np.abs(factors[1])) < 1e-14
        return np.where(vanishes, 0.0, np.sqrt(np.abs(factors[0] * factors[1])))

    t = np.arctan2(root(plus), root(minus))
    stay = np.cos(t) * np.cos(plus) + 1j * np.sin(t) * np.cos(minus)
    cross = np.cos(t) * np.sin(plus) + 1j * np.sin(t) * np.sin(minus)
    total = phase(stay * np.sign(np.cos(wanted)))
    difference = phase(cross * np.sign(np.sin(wanted)))
    return (difference - total) / 2, t, -(total + difference) / 2
