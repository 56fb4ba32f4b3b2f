"""CNOT, as on IBM's Falcon: a CZ but for one-qubit gates, so it costs the same."""

from typing import TYPE_CHECKING

import numpy as np

from fermi_hubbard_cirq.hardware.gatesets.base import Durations, Spelling
from fermi_hubbard_cirq.hardware.gatesets.cz import recipes
from fermi_hubbard_cirq.hardware.gatesets.entangler import EntanglerGateSet
from fermi_hubbard_cirq.hardware.gatesets.interactions import HADAMARD, PAULIS, Interaction, Z

if TYPE_CHECKING:
    import cirq

_UNITARY = np.eye(4, dtype=complex)[[0, 1, 3, 2]]
# CZ is N(0, 0, π/4) after e^{-iπZ/4} on each qubit, and Hadamards on the target make it a CNOT.
_UNDO = (np.eye(2) + 1j * PAULIS[Z]) / np.sqrt(2)
_LAYERS = np.stack([_UNDO, HADAMARD @ _UNDO]), np.stack([np.eye(2), HADAMARD])


def _make() -> "cirq.Gate":
    import cirq

    return cirq.CNOT


GATESET = EntanglerGateSet(
    "cx",
    "CX",
    _UNITARY,
    _make,
    recipes(Interaction(_LAYERS, (0.0, 0.0, np.pi / 4))),
    Durations(71, 400, 860),
    "cx",
    spelling=Spelling(qiskit="cx", braket="cnot", in_pulses=True),
    has_control=True,
)
