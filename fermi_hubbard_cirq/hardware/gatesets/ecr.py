"""The echoed cross-resonance gate of IBM's Eagle: a CZ but for one-qubit gates."""

from typing import TYPE_CHECKING

import numpy as np

from fermi_hubbard_cirq.hardware.gatesets.base import Durations, Spelling
from fermi_hubbard_cirq.hardware.gatesets.cz import recipes
from fermi_hubbard_cirq.hardware.gatesets.entangler import EntanglerGateSet
from fermi_hubbard_cirq.hardware.gatesets.interactions import HADAMARD, PAULIS, Interaction, X, Y

if TYPE_CHECKING:
    import cirq

_UNITARY = (np.kron(PAULIS[X], np.eye(2)) - np.kron(PAULIS[Y], PAULIS[X])) / np.sqrt(2)
# After an X on the control it is exp(iπ ZX/4), and Hadamards on the target turn ZX into ZZ.
_LAYERS = np.stack([PAULIS[X], HADAMARD]), np.stack([np.eye(2), HADAMARD])


def _make() -> "cirq.Gate":
    """Cirq has no such gate, and a matrix is what `cirq.read_json` can load."""
    import cirq

    return cirq.MatrixGate(_UNITARY, name="ECR")


GATESET = EntanglerGateSet(
    "ecr",
    "ECR",
    _UNITARY,
    _make,
    recipes(Interaction(_LAYERS, (0.0, 0.0, np.pi / 4))),
    Durations(120, 660, 1300),
    "ecr",
    "gate ecr a, b { s a; rx(pi/2) b; cx a, b; x a; }\n",
    spelling=Spelling(qiskit="ecr", braket="ecr", in_pulses=True),
    has_control=True,
)
