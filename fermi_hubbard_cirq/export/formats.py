"""The file formats of a circuit: Cirq JSON, and OpenQASM 2 and 3."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fermi_hubbard_cirq.compiler.measurement import MEASUREMENT_KEY
from fermi_hubbard_cirq.hardware.gatesets.base import GateSet, qasm_number
from fermi_hubbard_cirq.hardware.gatesets.entangler import exponents

if TYPE_CHECKING:
    import cirq

FORMAT_VERSION = 1


class Format(NamedTuple):
    """A file format.

    Attributes:
        suffix: How its file names end.
        write: The text of a circuit on these qubits, in this gate set, and whether to put in
            barriers, which keep a transpiler from removing two-qubit gates.
        holds_symbols: Whether it can hold a symbolic circuit.
        gateset: What the command line compiles to if nothing else decides.
    """

    suffix: str
    write: Callable[["cirq.Circuit", Sequence["cirq.GridQubit"], GateSet, bool], str]
    holds_symbols: bool
    gateset: str | None


class _Dialect(NamedTuple):
    version: str
    library: str
    qubits: str
    bits: str
    measure: str


def cirq_json(value: object) -> str:
    import cirq

    # Cirq's loader ignores keys that it does not know.
    text = cirq.to_json(value, indent=None, separators=(",", ":"))
    return f'{{"format_version":{FORMAT_VERSION},{text[1:]}\n'


def _qasm(
    dialect: _Dialect,
    circuit: "cirq.Circuit",
    qubits: Sequence["cirq.GridQubit"],
    gateset: GateSet,
    barriers: bool,
) -> str:
    """Only u3, cx, cz, ry and rz come from the library. Any other gate is declared in the file."""
    import cirq

    @cache
    def statements(gate: cirq.Gate) -> str:
        """The gate on the qubits {a} and {b}."""
        unitary = cirq.unitary(gate)
        if gate.num_qubits() == 1:
            x, z, a = np.pi * exponents(unitary[None])[0]
            return (
                f"u3({', '.join(map(qasm_number, (x, z + a - np.pi / 2, np.pi / 2 - a)))}) {{a}};"
            )
        if barriers:
            return "\n".join(
                f"{part}\nbarrier {{a}}, {{b}};" for part in gateset.qasm_stages(unitary)
            )
        return f"{gateset.qasm(unitary)} {{a}}, {{b}};"

    names: dict[cirq.Qid, str] = {qubit: f"q[{index}]" for index, qubit in enumerate(qubits)}
    lines = [
        f"OPENQASM {dialect.version};",
        f"// format_version: {FORMAT_VERSION}",
        *(f"// {names[qubit]} is GridQubit({qubit.row}, {qubit.col})" for qubit in qubits),
        f'include "{dialect.library}";',
        *gateset.qasm_declarations.splitlines(),
        dialect.qubits.format(size=len(qubits)),
    ]
    for operation in circuit.all_operations():
        targets = [names[qubit] for qubit in operation.qubits]
        if isinstance(operation.gate, cirq.MeasurementGate):
            lines.append(dialect.bits.format(name=MEASUREMENT_KEY, size=len(targets)))
            for index, target in enumerate(targets):
                lines.append(dialect.measure.format(target, f"{MEASUREMENT_KEY}[{index}]"))
        else:
            lines.append(statements(operation.gate).format(a=targets[0], b=targets[-1]))
    return "\n".join(lines) + "\n"


_QASM2 = _Dialect(
    "2.0", "qelib1.inc", "qreg q[{size}];", "creg {name}[{size}];", "measure {} -> {};"
)
_QASM3 = _Dialect(
    "3.0", "stdgates.inc", "qubit[{size}] q;", "bit[{size}] {name};", "{1} = measure {0};"
)

FORMATS = {
    "cirq": Format(".json", lambda circuit, *_: cirq_json(circuit), True, None),
    "qasm2": Format(".qasm", partial(_qasm, _QASM2), False, "cz"),
    "qasm3": Format(".qasm", partial(_qasm, _QASM3), False, "cz"),
}
