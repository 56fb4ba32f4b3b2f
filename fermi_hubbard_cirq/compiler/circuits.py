"""Cirq circuits from light gates: the last pass."""

import cmath
import math
from collections.abc import Sequence

import cirq
import numpy as np

from fermi_hubbard_cirq.compiler.gates import Binder, Gate

MEASUREMENT_KEY = "m"


def build_circuit(
    qubits: Sequence[cirq.GridQubit],
    occupied: Sequence[int],
    gates: Sequence[Gate],
    parameters: np.ndarray,
    *,
    measure: bool,
) -> cirq.Circuit:
    """Put each gate in the earliest moment that it can take."""
    moments: list[list[cirq.Operation]] = []
    free_at = [0] * len(qubits)
    for gate, matrix in zip(gates, Binder(gates).matrices(parameters), strict=True):
        time = max(free_at[gate.a], free_at[gate.b])
        free_at[gate.a] = free_at[gate.b] = time + 1
        if time == len(moments):
            moments.append([])
        moments[time].append(_cirq_gate(gate, matrix).on(qubits[gate.a], qubits[gate.b]))
    # An identity keeps a qubit in the circuit when nothing else acts on it.
    idle = [q for index, q in enumerate(qubits) if not free_at[index] and index not in occupied]
    moments.insert(0, [*(cirq.X(qubits[index]) for index in occupied), *map(cirq.I, idle)])
    if measure:
        moments.append([cirq.measure(*qubits, key=MEASUREMENT_KEY)])
    return cirq.Circuit(cirq.Moment(operations) for operations in moments if operations)


def _cirq_gate(gate: Gate, matrix: np.ndarray) -> cirq.Gate:
    """The plainest gate with exactly this matrix that `cirq.read_json` knows."""
    if not gate.rotations and gate.swap != gate.cz:
        return cirq.SWAP if gate.swap else cirq.CZ
    (stay, cross), (back, other) = matrix[1:3, 1:3].tolist()
    determinant = stay * other - cross * back
    phi = cmath.phase(determinant / matrix[3, 3])
    if not gate.swap and not any(rotation.givens for rotation in gate.rotations):
        return cirq.FSimGate(math.atan2(-cross.imag, stay.real), phi)
    gamma = -cmath.phase(determinant) / 2
    unwind = cmath.exp(1j * gamma)
    return cirq.PhasedFSimGate(
        theta=math.atan2(abs(cross), abs(stay)),
        zeta=-cmath.phase(stay * unwind) if stay else 0.0,
        chi=cmath.phase(1j * cross * unwind) if cross else 0.0,
        gamma=gamma,
        phi=phi,
    )
