"""Qiskit circuits on a device's own qubits and gates, which need no transpiling."""

import math
from functools import cache
from typing import TYPE_CHECKING, Any

import cirq
import sympy

from fermi_hubbard_cirq.compiler.instructions import (
    BARRIER,
    MEASURE,
    NAME_KEY,
    PAIR,
    Export,
    in_pulses,
    instructions,
)
from fermi_hubbard_cirq.compiler.measurement import MEASUREMENT_KEY
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.extras import require

if TYPE_CHECKING:
    from qiskit import QuantumCircuit


class QiskitCircuits:
    """Converts one program's circuits, which share a `Parameter` for each symbol."""

    def __init__(self, export: Export) -> None:
        self._qiskit = require("qiskit", "qiskit", "A Qiskit circuit")
        self._export, self._parameter = export, cache(self._qiskit.circuit.Parameter)
        self._matrix_gate = cache(self._unitary_gate)

    def convert(self, name: str, circuit: cirq.Circuit) -> "QuantumCircuit":
        """Bit k of the register is the program's qubit k."""
        qiskit, export = self._qiskit, self._export
        (physical, width, _), standard = export.addresses, export.gateset.spelling.qiskit
        wires = qiskit.QuantumRegister(width, "q")
        bits = qiskit.ClassicalRegister(len(export.qubits), MEASUREMENT_KEY)
        result = qiskit.QuantumCircuit(wires, bits, name=name, metadata={NAME_KEY: name})
        listed = in_pulses(instructions(circuit, export), steady=export.steady)
        for kind, places, angles, gate in listed:
            qubits = [physical[place] for place in places] if physical else list(places)
            if kind == MEASURE:
                result.measure(qubits[0], places[0])
            elif kind == BARRIER:
                result.barrier(qubits)
            elif kind == PAIR and standard is None:
                # Qiskit's first qubit is the less significant.
                result.append(self._matrix_gate(gate), qubits[::-1])
            else:
                add = getattr(result, standard if kind == PAIR and standard else kind)
                add(*(math.pi * self._value(angle) for angle in angles), *qubits)
            # Without a device the circuit has yet to be transpiled, which would drop gates.
            if kind == PAIR and export.steady and not physical:
                result.barrier(qubits)
        return result

    def _value(self, angle: Any) -> Any:
        """An angle is a number, or a sum of symbols and numbers."""
        if not isinstance(angle, sympy.Expr):
            return angle
        terms = angle.as_coefficients_dict().items()
        return sum(float(c) * (self._parameter(s.name) if s.is_Symbol else 1) for s, c in terms)

    def _unitary_gate(self, gate: cirq.Gate) -> Any:
        if cirq.is_parameterized(gate):
            raise InputError(
                f"Qiskit has no symbolic {self._export.gateset.name} gate. Bind the angles, or "
                "compile with gateset='cz'."
            )
        return self._qiskit.circuit.library.UnitaryGate(cirq.unitary(gate))
