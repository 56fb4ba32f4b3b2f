"""The file formats of a circuit. A new one is a function and a line in the table."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from fermi_hubbard_cirq.compiler.instructions import Export
from fermi_hubbard_cirq.export.qasm import FORMAT_VERSION, QASM2, QASM3, braket, qasm

if TYPE_CHECKING:
    import cirq


class Format(NamedTuple):
    """A file format.

    Attributes:
        suffix: How its file names end.
        write: The text of a circuit, given its name.
        holds_symbols: Whether it can hold a symbolic circuit.
        gateset: What the command line compiles to if nothing else decides.
    """

    suffix: str
    write: Callable[[str, "cirq.Circuit", Export], str]
    holds_symbols: bool
    gateset: str | None


def cirq_json(value: object) -> str:
    import cirq

    # Cirq's loader ignores keys that it does not know.
    text = cirq.to_json(value, indent=None, separators=(",", ":"))
    return f'{{"format_version":{FORMAT_VERSION},{text[1:]}\n'


FORMATS = {
    "cirq": Format(".json", lambda name, circuit, export: cirq_json(circuit), True, None),
    "qasm2": Format(".qasm", partial(qasm, QASM2), False, "cz"),
    "qasm3": Format(".qasm", partial(qasm, QASM3), False, "cz"),
    "braket": Format(".qasm", braket, False, "cz"),
    "braket-prx": Format(".qasm", partial(braket, phased=True), False, "cz"),
}
