"""OpenQASM 2 and 3, and Braket's dialect of 3. A numbered device's qubits keep their numbers."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from fermi_hubbard_cirq.compiler.instructions import (
    MEASURE,
    NAME_KEY,
    PAIR,
    ROTATION,
    Export,
    Instruction,
    in_phased_pulses,
    in_pulses,
    instructions,
)
from fermi_hubbard_cirq.compiler.measurement import MEASUREMENT_KEY
from fermi_hubbard_cirq.hardware.gatesets.base import qasm_number

if TYPE_CHECKING:
    import cirq

FORMAT_VERSION = 1


class Dialect(NamedTuple):
    """Templates. `physical` names a device's qubit if it needs no register."""

    version: str
    library: str | None
    qubits: str
    bits: str
    measure: str
    physical: str | None = None
    sx_declaration: str | None = None


QASM2 = Dialect(
    "2.0",
    "qelib1.inc",
    "qreg q[{size}];",
    "creg {name}[{size}];",
    "measure {} -> {};",
    sx_declaration="gate sx a { rx(pi/2) a; }",
)
QASM3 = Dialect(
    "3.0", "stdgates.inc", "qubit[{size}] q;", "bit[{size}] {name};", "{1} = measure {0};", "${}"
)
_BRAKET = QASM3._replace(library=None)


def qasm(dialect: Dialect, name: str, circuit: "cirq.Circuit", export: Export) -> str:
    """Any gate that the dialect's library lacks is declared in the file."""
    import cirq

    gateset, listed = export.gateset, instructions(circuit, export)
    declarations = gateset.qasm_declarations.splitlines()
    if gateset.spelling.in_pulses or export.addresses.physical:
        listed = in_pulses(listed, steady=export.steady)
        declarations += filter(None, [dialect.sx_declaration])

    @cache
    def pair(gate: cirq.Gate) -> str:
        if not export.steady:
            return f"{gateset.qasm(cirq.unitary(gate))} {{a}}, {{b}};"
        stages = gateset.qasm_stages(cirq.unitary(gate))
        return "\n".join(f"{stage}\nbarrier {{a}}, {{b}};" for stage in stages)

    text = _Text(dialect, export)
    gates, measurements = text.statements(map(_as_u3, listed), pair)
    return text.whole(name, declarations, gates, measurements)


def braket(name: str, circuit: "cirq.Circuit", export: Export, *, phased: bool = False) -> str:
    """In rz and rx or, if `phased`, in prx. On physical qubits it runs verbatim."""
    import cirq

    listed, standard = instructions(circuit, export), export.gateset.spelling.braket
    listed = in_phased_pulses(listed) if phased else in_pulses(listed, steady=export.steady)

    @cache
    def pair(gate: cirq.Gate) -> str:
        if standard:
            return f"{_call(standard, export.gateset.half_turns(gate))} {{a}}, {{b}};"
        rows = (", ".join(map(_complex, row)) for row in cirq.unitary(gate))
        return f"#pragma braket unitary([[{'], ['.join(rows)}]]) {{a}}, {{b}}"

    text = _Text(_BRAKET, export)
    gates, measurements = text.statements(map(_as_rx, listed), pair)
    if export.addresses.physical and standard:
        gates = ["#pragma braket verbatim", "box {", *gates, "}"]
    return text.whole(name, [], gates, measurements)


class _Text:
    def __init__(self, dialect: Dialect, export: Export) -> None:
        self._dialect, self._export = dialect, export
        physical = export.addresses.physical
        self._has_register = not (physical and dialect.physical)
        template = "q[{}]" if self._has_register else str(dialect.physical)
        self._names = [template.format(k) for k in physical or range(len(export.qubits))]

    def statements(
        self, listed: Iterable[Instruction], pair: Callable[["cirq.Gate"], str]
    ) -> tuple[list[str], list[str]]:
        """The gates and the measurements. `pair` gives a gate on the qubits {a} and {b}."""
        gates, measurements, call = [], [], cache(_call)
        for name, places, angles, gate in listed:
            on = [self._names[place] for place in places]
            if name == MEASURE:
                bit = f"{MEASUREMENT_KEY}[{places[0]}]"
                measurements.append(self._dialect.measure.format(on[0], bit))
            elif name == PAIR:
                gates.append(pair(gate).format(a=on[0], b=on[1]))
            else:
                gates.append(f"{call(name, angles)} {', '.join(on)};")
        return gates, measurements

    def whole(
        self, name: str, declarations: list[str], gates: list[str], measurements: list[str]
    ) -> str:
        dialect, export = self._dialect, self._export

        def lines() -> Iterator[str]:
            yield f"OPENQASM {dialect.version};"
            yield f"// format_version: {FORMAT_VERSION}"
            yield f"// {NAME_KEY}: {name}"
            for ours, qubit in zip(self._names, export.qubits, strict=True):
                yield f"// {ours} is GridQubit({qubit.row}, {qubit.col})"
            if dialect.library:
                yield f'include "{dialect.library}";'
            yield from declarations
            if self._has_register:
                yield dialect.qubits.format(size=export.addresses.width)
            if measurements:
                yield dialect.bits.format(name=MEASUREMENT_KEY, size=len(measurements))

        return "\n".join([*lines(), *gates, *measurements]) + "\n"


def _call(name: str, half_turns: tuple[float, ...]) -> str:
    """Hardware takes some gates only at exactly a quarter or a half turn."""
    exact = {0.5: "pi/2", 1: "pi"}
    angles = (exact.get(turns) or qasm_number(math.pi * turns) for turns in half_turns)
    return f"{name}({', '.join(angles)})" if half_turns else name


def _complex(value: complex) -> str:
    sign = "-" if value.imag < 0 else "+"
    return f"{qasm_number(value.real)} {sign} {qasm_number(abs(value.imag))}im"


def _as_u3(instruction: Instruction) -> Instruction:
    if instruction.name != ROTATION:
        return instruction
    x, z, a = instruction.angles
    return Instruction("u3", instruction.qubits, (x, z + a - 0.5, 0.5 - a))


def _as_rx(instruction: Instruction) -> Instruction:
    turns = {"sx": 0.5, "x": 1.0}.get(instruction.name)
    return Instruction("rx", instruction.qubits, (turns,)) if turns else instruction
