"""A circuit as the plain instructions that other libraries take, on numbered qubits."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fermi_hubbard_cirq.compiler.plan import Addresses
from fermi_hubbard_cirq.hardware.gatesets.base import GateSet
from fermi_hubbard_cirq.hardware.gatesets.entangler import exponents

if TYPE_CHECKING:
    import cirq

ROTATION, PAIR, BARRIER, MEASURE = "rotation", "pair", "barrier", "measure"
# Under this key of a Qiskit circuit's metadata, or of a comment, a result carries its name back.
NAME_KEY = "circuit"
_SAME = 1e-12  # half turns


class Instruction(NamedTuple):
    """`qubits` are places in a shot. Angles are in half turns, and may be symbols.

    A `ROTATION` has the exponents (x, z, a) of Z^z Z^a X^x Z^-a. A `PAIR` has its Cirq `gate`.
    """

    name: str
    qubits: tuple[int, ...]
    angles: tuple[Any, ...] = ()
    gate: Any = None


class Export(NamedTuple):
    """What a program's circuits share.

    Attributes:
        steady: Whether every circuit must keep the same gates at any angles, as TFLO needs.
        timed: Whether each moment must wait for the last, as echo pulses need.
    """

    qubits: Sequence["cirq.GridQubit"]
    gateset: GateSet
    addresses: Addresses
    steady: bool = False
    timed: bool = False


def instructions(circuit: "cirq.Circuit", export: Export) -> Iterator[Instruction]:
    import cirq

    @cache
    def rotation(gate: cirq.Gate) -> tuple[Any, ...]:
        if isinstance(gate, cirq.PhasedXZGate):
            return gate.x_exponent, gate.z_exponent, gate.axis_phase_exponent
        return tuple(exponents(cirq.unitary(gate)[None])[0].tolist())

    place: dict[cirq.Qid, int] = {qubit: index for index, qubit in enumerate(export.qubits)}
    for index, moment in enumerate(circuit):
        if export.timed and index:
            yield Instruction(BARRIER, tuple(place.values()))
        for operation in moment:
            gate: Any = operation.gate
            qubits = tuple(place[qubit] for qubit in operation.qubits)
            if isinstance(gate, cirq.MeasurementGate):
                yield from (Instruction(MEASURE, (qubit,)) for qubit in qubits)
            elif len(qubits) == 2:
                yield Instruction(PAIR, qubits, export.gateset.half_turns(gate), gate)
            else:
                yield Instruction(ROTATION, qubits, rotation(gate))


def in_pulses(listed: Iterable[Instruction], *, steady: bool) -> Iterator[Instruction]:
    """Each rotation as rz, sx and x, with the fewest pulses. If `steady`, that is always two."""
    for instruction in listed:
        if instruction.name != ROTATION:
            yield instruction
            continue
        parts = _pulses(*instruction.angles, steady=steady)
        needed = [(name, angles) for name, angles in parts if angles != (0,)] or parts[:1]
        yield from (Instruction(name, instruction.qubits, angles) for name, angles in needed)


def _pulses(x: Any, z: Any, a: Any, *, steady: bool) -> list[tuple[str, tuple[Any, ...]]]:
    def turn(angle: Any) -> tuple[str, tuple[Any, ...]]:
        is_number = isinstance(angle, int | float)
        return "rz", (round(math.remainder(angle, 2), 14) if is_number else angle,)

    if isinstance(x, int | float) and not steady:
        if abs(x) < _SAME:
            return [turn(z)]
        if abs(x - 0.5) < _SAME:
            return [turn(-a), ("sx", ()), turn(z + a)]
        if abs(x - 1) < _SAME:
            return [("x", ()), turn(z + 2 * a)]
    return [turn(0.5 - a), ("sx", ()), turn(x + 1), ("sx", ()), turn(z + a + 0.5)]


def in_phased_pulses(listed: Iterable[Instruction]) -> Iterator[Instruction]:
    """Each rotation as one prx(x, a), which is Z^a X^x Z^-a.

    Its Z rotation turns the axes of the pulses after it. Before a gate that is not diagonal, or at
    the end of a circuit that does not measure, it is made by two more pulses.
    """
    import cirq

    is_diagonal = cache(lambda gate: cirq.is_diagonal(np.asarray(cirq.unitary(gate))))
    owed: dict[int, float] = {}

    def paid(qubits: Iterable[int]) -> Iterator[Instruction]:
        for qubit in qubits:
            if z := owed.pop(qubit, 0.0):
                yield from (Instruction("prx", (qubit,), (1, axis)) for axis in (0, z / 2))

    for instruction in listed:
        name, qubits, angles, gate = instruction
        if name == ROTATION:
            (x, z, a), before = angles, owed.get(qubits[0], 0.0)
            owed[qubits[0]] = math.remainder(before + z, 2)
            instruction = Instruction("prx", qubits, (x, math.remainder(a - before, 2)))
        elif name == MEASURE:
            owed.pop(qubits[0], None)
        elif name == PAIR and not is_diagonal(gate):
            yield from paid(qubits)
        yield instruction
    yield from paid(sorted(owed))
