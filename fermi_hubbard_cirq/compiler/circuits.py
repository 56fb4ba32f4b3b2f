"""Cirq circuits from timetables: the last pass."""

from collections.abc import Iterator, Sequence

import cirq
import numpy as np
import sympy

from fermi_hubbard_cirq.compiler.measurement import MEASUREMENT_KEY
from fermi_hubbard_cirq.hardware.gatesets.base import NO_QUBIT, Lowered, Timetable

Operation = tuple[tuple[int, ...], int]  # qubit numbers, and a number in the table of gates


def moments_of(timetable: Timetable, numbers: Sequence[int]) -> list[list[Operation]]:
    """The operations of each moment, with qubit k renumbered to `numbers[k]`."""
    moments: list[list[Operation]] = [[] for _ in range(timetable.moment[-1] + 1)]
    for moment, a, b, gate in zip(*(column.tolist() for column in timetable), strict=True):
        moments[moment].append(((numbers[a],) if b == NO_QUBIT else (numbers[a], numbers[b]), gate))
    return moments


def symbol_values(lowered: Lowered, parameters: np.ndarray) -> dict[str, float]:
    """Each gate that depends on the angles has a symbol for each of its arguments.

    Its arguments are not polynomials in the angles, and neither Cirq's JSON nor Google's
    processors take other expressions.
    """
    return {
        name: float(value)
        for number, values in enumerate(lowered.arguments(parameters))
        if lowered.varies[number]
        for name, value in zip(_symbol_names(lowered, number), values, strict=True)
    }


def _symbol_names(lowered: Lowered, number: int) -> list[str]:
    return [f"{argument}_{number}" for argument in lowered.forms[number].arguments]


def build_circuits(
    lowered: Lowered,
    circuits: Sequence[list[list[Operation]]],
    qubits: Sequence[cirq.GridQubit],
    parameters: np.ndarray,
    *,
    symbolic: bool,
    measure: bool,
) -> Iterator[cirq.Circuit]:
    """Each distinct gate, operation and moment is made once: the settings share most of theirs."""
    arguments = lowered.arguments(parameters)
    gates: dict[int, cirq.Gate] = {}
    operations: dict[Operation, cirq.Operation] = {}
    made: dict[tuple[Operation, ...], cirq.Moment] = {}

    def operation(key: Operation) -> cirq.Operation:
        if key not in operations:
            targets, number = key
            if number not in gates:
                values = arguments[number]
                if symbolic and lowered.varies[number]:
                    values = list(map(sympy.Symbol, _symbol_names(lowered, number)))
                gates[number] = lowered.forms[number].make(*values)
            operations[key] = cirq.GateOperation(gates[number], [qubits[k] for k in targets])
        return operations[key]

    def moment(keys: tuple[Operation, ...]) -> cirq.Moment:
        if keys not in made:
            made[keys] = cirq.Moment.from_ops(*map(operation, keys))
        return made[keys]

    end = [cirq.Moment(cirq.measure(*qubits, key=MEASUREMENT_KEY))] if measure else []
    for moments in circuits:
        yield cirq.Circuit.from_moments(*(moment(tuple(keys)) for keys in moments), *end)
