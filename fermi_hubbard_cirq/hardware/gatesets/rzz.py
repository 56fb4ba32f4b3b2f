"""RZZ(θ) = exp(-iθ ZZ/2), IBM's fractional gate: one for each of XX, YY and ZZ that a gate has.

IBM calibrates only 0 <= θ <= π/2. That reaches every canonical gate, with the signs left to the
one-qubit gates.
"""

from functools import reduce
from typing import TYPE_CHECKING, Any

import numpy as np

from fermi_hubbard_cirq.hardware.gates import Gate
from fermi_hubbard_cirq.hardware.gatesets.base import Durations, Form, Spelling, qasm_number
from fermi_hubbard_cirq.hardware.gatesets.entangler import (
    EntanglerGateSet,
    Family,
    Recipe,
    is_matchgate,
)
from fermi_hubbard_cirq.hardware.gatesets.interactions import Interaction, X, Y, Z

if TYPE_CHECKING:
    import cirq

_NOTHING = np.stack([np.eye(2, dtype=complex)] * 2)


def _make(exponent: float) -> "cirq.Gate":
    import cirq

    return cirq.ZZPowGate(exponent=exponent)


def _unitary(exponent: float) -> np.ndarray:
    return np.diag(np.exp(1j * np.pi * exponent * np.array([0, 1, 1, 0])))


def _along(axis: int, strength: np.ndarray) -> Interaction:
    """N with this one coordinate, from RZZ(2 |strength|), which is N(0, 0, -|strength|)."""
    native = Interaction((_NOTHING, _NOTHING), (0.0, 0.0, -np.abs(strength)))
    signed = native.where(strength <= 0, native.mirrored())
    return signed if axis == Z else signed.exchanged(axis, Z)


def _recipe_for(*axes: int) -> Recipe:
    def build(h: np.ndarray, c: np.ndarray) -> Interaction:
        return reduce(Interaction.then, (_along(axis, (h, h, c)[axis]) for axis in axes))

    def exponents(h: np.ndarray, c: np.ndarray) -> np.ndarray:
        return np.minimum(np.abs(np.stack([h, h, c], axis=-1)[:, axes]) * 2 / np.pi, 0.5)

    return Recipe(len(axes), build, exponents)


_MATCHGATE, _DIAGONAL, _GENERAL = _recipe_for(X, Y), _recipe_for(Z), _recipe_for(X, Y, Z)


def _recipe(gate: Gate) -> Recipe:
    if gate.is_diagonal:
        return _DIAGONAL
    return _MATCHGATE if is_matchgate(gate) else _GENERAL


class _RzzGateSet(EntanglerGateSet):
    def qasm(self, unitary: np.ndarray) -> str:
        # Rounded to the nearest, π/2 would come out just past the range.
        angle = min(abs(np.angle(unitary[1, 1] / unitary[0, 0])), np.pi / 2 - 1e-15)
        return f"rzz({qasm_number(angle)})"

    def half_turns(self, gate: Any) -> tuple[Any, ...]:
        return (gate.exponent,)


GATESET = _RzzGateSet(
    "rzz",
    "RZZ",
    _unitary(0.3),
    lambda: _make(0.3),
    _recipe,
    Durations(64, 68, 1560),
    "rzz",
    "gate rzz(theta) a, b { cx a, b; rz(theta) b; cx a, b; }\n",
    spelling=Spelling(qiskit="rzz", braket="zz", in_pulses=True),
    family=Family(Form(_make, ("zz",)), _unitary),
)
