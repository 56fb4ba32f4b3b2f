"""CZ, as on willow_pink: two for a matchgate or a diagonal gate, three for any other."""

from typing import TYPE_CHECKING

import numpy as np

from fermi_hubbard_cirq.hardware.gates import Gate
from fermi_hubbard_cirq.hardware.gatesets.base import Durations
from fermi_hubbard_cirq.hardware.gatesets.entangler import EntanglerGateSet, Recipe, is_matchgate
from fermi_hubbard_cirq.hardware.gatesets.interactions import Angle, Interaction, X, Y, Z

if TYPE_CHECKING:
    import cirq

_UNITARY = np.diag([1, 1, 1, -1]).astype(complex)
_NATIVE = Interaction.native(_UNITARY)  # N(0, 0, π/4)
_ALONG_X = _NATIVE.exchanged(X, Z)


def _planar(x: Angle, y: Angle) -> Interaction:
    """N(x, y, 0) for any x and y."""
    return _ALONG_X.steered(_ALONG_X, x, y)


_ITSELF = Recipe(1, lambda h, c: _NATIVE)
_MATCHGATE = Recipe(2, lambda h, c: _planar(h, h))
_DIAGONAL = Recipe(2, lambda h, c: _planar(c, 0.0).exchanged(X, Z))
_GENERAL = Recipe(3, lambda h, c: _planar(np.pi / 4, c).exchanged(Y, Z).steered(_ALONG_X, h, h))


def _recipe(gate: Gate) -> Recipe:
    if is_matchgate(gate):
        return _MATCHGATE
    if gate.is_diagonal:
        return _DIAGONAL if gate.rotations else _ITSELF
    return _GENERAL


def _make() -> "cirq.Gate":
    import cirq

    return cirq.CZ


GATESET = EntanglerGateSet("cz", "CZ", _UNITARY, _make, _recipe, Durations(25, 42, 600), "cz")
