"""√iSWAP, as on rainbow and weber: two for a matchgate or a diagonal gate, three for any other."""

from typing import TYPE_CHECKING

import numpy as np

from fermi_hubbard_cirq.hardware.gates import Gate
from fermi_hubbard_cirq.hardware.gatesets.base import Durations
from fermi_hubbard_cirq.hardware.gatesets.entangler import EntanglerGateSet, Recipe, is_matchgate
from fermi_hubbard_cirq.hardware.gatesets.fsim import FSIM_DECLARATION
from fermi_hubbard_cirq.hardware.gatesets.interactions import Interaction, X, Y, Z

if TYPE_CHECKING:
    import cirq

_EIGHTH = np.pi / 8
_UNITARY = np.eye(4, dtype=complex)
_UNITARY[1:3, 1:3] = np.array([[1, 1j], [1j, 1]]) / np.sqrt(2)
_NATIVE = Interaction.native(_UNITARY)  # N(π/8, π/8, 0)
# N(π/8, 0, ±π/8). Two of these steer to any |x| + |y| <= π/4.
_UP = _NATIVE.exchanged(Y, Z)
_DOWN = _UP.mirrored()


def _general(h: np.ndarray, c: np.ndarray) -> Interaction:
    """One gate brings c within π/8 of zero. Two more make the rest, which steers to N(h, h, c)."""
    last = _UP.where(c >= 0, _DOWN)
    rest = c - last.coordinates[Z]
    weak = _UP.steered(_DOWN, _EIGHTH, rest).exchanged(Y, Z)  # N(π/8, 0, rest)
    strong = _UP.steered(_UP, rest, _EIGHTH).exchanged(X, Z)  # N(π/4, π/8, rest)
    return weak.where(h <= _EIGHTH, strong).steered(last, h, h)


_MATCHGATE = Recipe(2, lambda h, c: _NATIVE.steered(_NATIVE, h, h))
_DIAGONAL = Recipe(2, lambda h, c: _UP.steered(_DOWN, c, 0.0).exchanged(X, Z))
_GENERAL = Recipe(3, _general)


def _recipe(gate: Gate) -> Recipe:
    if is_matchgate(gate):
        return _MATCHGATE
    return _DIAGONAL if gate.is_diagonal else _GENERAL


def _make() -> "cirq.Gate":
    import cirq

    return cirq.SQRT_ISWAP


GATESET = EntanglerGateSet(
    "sqrt-iswap",
    "sqrt-iSWAP",
    _UNITARY,
    _make,
    _recipe,
    Durations(25, 32, 4000),
    "sqrt_iswap",
    FSIM_DECLARATION + "gate sqrt_iswap a, b { fsim(-pi/4, 0) a, b; }\n",
)
