"""The Sycamore gate, FSim(π/2, π/6), as on rainbow and weber: two to four for each gate.

Two cannot make an FSWAP and three cannot make the identity. A hop passes through both as its
angle turns, so it takes four.
"""

import math
from typing import TYPE_CHECKING

import numpy as np

from fermi_hubbard_cirq.hardware.gates import Gate
from fermi_hubbard_cirq.hardware.gatesets.base import Durations
from fermi_hubbard_cirq.hardware.gatesets.entangler import (
    EntanglerGateSet,
    Recipe,
    has_phase_parameter,
    is_matchgate,
)
from fermi_hubbard_cirq.hardware.gatesets.fsim import FSIM_DECLARATION
from fermi_hubbard_cirq.hardware.gatesets.interactions import Angle, Interaction, X, Y, Z

if TYPE_CHECKING:
    import cirq

_QUARTER, _TWIST, _REACH = np.pi / 4, np.pi / 24, 5 * np.pi / 12
_UNITARY = np.diag([1, 0, 0, np.exp(-1j * np.pi / 6)])
_UNITARY[1, 2] = _UNITARY[2, 1] = -1j
_NATIVE = Interaction.native(_UNITARY)  # N(π/4, π/4, -π/24)
_UP = _NATIVE.exchanged(Y, Z)
_DOWN = _UP.lowered()


def _planar(x: Angle, y: Angle) -> Interaction:
    """N(x, y, 0) for |x| + |y| <= 5π/12."""
    return _UP.steered(_DOWN, x, y)


def _steep(h: np.ndarray, c: np.ndarray) -> Interaction:
    """N(h, h, 0) for h >= π/12."""
    return _planar(_QUARTER, h - _QUARTER).exchanged(Y, Z).steered(_UP, h, 0.0).exchanged(Y, Z)


def _general(h: np.ndarray, c: np.ndarray) -> Interaction:
    """N(h, 0, c/2) N(0, h, c/2). Sharing c keeps both within the reach of two gates."""
    return _planar(h, c / 2).exchanged(Y, Z).then(_planar(c / 2, h).exchanged(X, Z))


_DIAGONAL = Recipe(2, lambda h, c: _planar(c, 0.0).exchanged(X, Z))
_SHALLOW = Recipe(2, lambda h, c: _planar(h, h))
_STEEP = Recipe(3, _steep)
_QUARTER_H = Recipe(3, lambda h, c: _NATIVE.then(_planar(c + _TWIST, 0.0).exchanged(X, Z)))
_QUARTER_C = Recipe(3, lambda h, c: _UP.then(_planar(h - _QUARTER, h + _TWIST)))
_GENERAL = Recipe(4, _general)


def _recipe(gate: Gate) -> Recipe:
    if gate.is_diagonal:
        return _DIAGONAL
    if not gate.exchanges:
        return _QUARTER_H
    if not is_matchgate(gate):
        return _GENERAL if has_phase_parameter(gate) else _QUARTER_C
    turning = [r for r in gate.rotations if r.theta is not None or r.givens]
    # Phases between two rotations keep their angles from adding.
    is_mixed = len(turning) > 1 and any(r.is_phased for r in gate.rotations)
    if is_mixed or any(r.theta is not None for r in turning):
        return _GENERAL
    # A Givens angle is fixed when the circuit is compiled, so it is part of the structure.
    turn = sum(rotation.givens for rotation in gate.rotations) + gate.swap * math.pi / 2
    return _SHALLOW if abs(math.sin(turn)) < math.sin(_REACH) - 1e-9 else _STEEP


def _make() -> "cirq.Gate":
    import cirq_google

    return cirq_google.SYC


GATESET = EntanglerGateSet(
    "syc",
    "SYC",
    _UNITARY,
    _make,
    _recipe,
    Durations(25, 12, 4000),
    "syc",
    FSIM_DECLARATION + "gate syc a, b { fsim(pi/2, pi/6) a, b; }\n",
)
