"""Reading measured counts, from a file or from Python, as bits by the name of their circuit."""

import json
import os
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from fermi_hubbard_cirq.analysis.count_table import Entry, table_entries
from fermi_hubbard_cirq.analysis.outcomes import shots_from_array, shots_from_entries
from fermi_hubbard_cirq.compiler.measurement import MEASUREMENT_KEY
from fermi_hubbard_cirq.execution.shots import Shots
from fermi_hubbard_cirq.support.errors import InputError, choose
from fermi_hubbard_cirq.support.files import PathLike
from fermi_hubbard_cirq.support.reading import read_text
from fermi_hubbard_cirq.support.typed_json import check_format, parse_typed_json

FORMAT = "fermi-hubbard counts"
FORMAT_VERSION = 1

# The step that puts a bitstring's characters in the order of the manifest's qubits.
BIT_ORDERS = {"cirq": 1, "qiskit": -1}
DEFAULT_BIT_ORDER = "cirq"

CountsLike: TypeAlias = PathLike | Mapping[str, Any] | Sequence[Any]


class Counts(NamedTuple):
    """Each circuit's shots, with bit k from qubit k, and the bit order if anything stated it."""

    shots: dict[str, Shots]
    bit_order: str | None


def read_counts(
    source: CountsLike,
    circuits: Sequence[str],
    n_bits: int,
    bit_order: str | None = None,
    *,
    required: Sequence[str] | None = None,
) -> Counts:
    """Read counts for the named `circuits`. Each of `required`, by default all, must have some."""
    if bit_order is not None:
        bit_order = choose(bit_order, BIT_ORDERS, "bit order")
    reader = _Reader(circuits, n_bits, bit_order)
    path = source if isinstance(source, str | os.PathLike) else None
    content: object = source
    if path is not None:
        content = text = read_text(path)
        if not text.strip() or text.lstrip()[0] in "{[":
            content = parse_typed_json(text, path)
    if isinstance(content, Mapping):
        check_format(_folded(content), FORMAT, FORMAT_VERSION, path or "The counts")
    try:
        if isinstance(content, str):
            reader.add_table(content)
        else:
            reader.add_document(content, from_file=path is not None)
        return reader.finish(circuits if required is None else required)
    except InputError as error:
        raise InputError(f"In {path or 'the counts'}: {error}") from None


def _folded(document: Mapping[Any, Any]) -> dict[str, Any]:
    return {re.sub(r"[\s-]", "_", str(k).strip().casefold()): v for k, v in document.items()}


class _Reader:
    def __init__(self, circuits: Sequence[str], n_bits: int, bit_order: str | None) -> None:
        self._circuits, self._n_bits, self._bit_order = circuits, n_bits, bit_order
        self._parts: dict[str, list[Shots]] = defaultdict(list)

    def add_table(self, text: str) -> None:
        for stated in re.findall(r"(?im)^\W*bit[ _-]?order\W+(\w+)", text):
            self._state_order(stated)
        entries = defaultdict(list)
        for entry in table_entries(text):
            entries[entry.circuit].append(entry)
        by_circuit: dict[str, list[Entry]] = defaultdict(list)
        for name, listed in entries.items():
            by_circuit[self._circuit(name, f" ({listed[0].where})")] += listed
        for name, listed in by_circuit.items():
            self._add(name, shots_from_entries(listed, self._n_bits))

    def add_document(self, document: object, *, from_file: bool) -> None:
        if isinstance(document, Mapping):
            folded = _folded(document)
            if folded.get("bit_order") is not None:
                self._state_order(folded["bit_order"])
            about = ("format", "format_version", "bit_order")
            rest = {k: v for k, v in document.items() if next(iter(_folded({k: v}))) not in about}
            document = folded.get("counts", rest)
        if isinstance(document, Sequence) and len(document) == len(self._circuits):
            document = dict(zip(self._circuits, document, strict=True))
        names = ", ".join(self._circuits)
        if not isinstance(document, Mapping) or "cirq_type" in document:
            raise InputError(f"give counts for each circuit, by name or in this order: {names}.")
        if document and all(isinstance(value, int | float) for value in document.values()):
            raise InputError(f"these are the counts of one circuit. Give each by name: {names}.")
        for name, value in document.items():
            self._add_value(self._circuit(name), value, from_file)

    def finish(self, required: Sequence[str]) -> Counts:
        shots = {
            name: Shots(*map(np.concatenate, zip(*self._parts[name], strict=True)))
            for name in self._circuits
            if self._parts[name]
        }
        if missing := [name for name in required if name not in shots]:
            settings = "setting" if len(missing) == 1 else "settings"
            raise InputError(
                f"there are no shots for the {settings} {', '.join(missing)}. "
                f"Run every circuit and add its counts: {', '.join(required)}."
            )
        return Counts(shots, self._bit_order)

    def _state_order(self, name: object) -> None:
        stated = choose(name, BIT_ORDERS, "bit order")
        if self._bit_order not in (None, stated):
            raise InputError(
                f"the bit order is given as both {self._bit_order} and {stated}. Keep one."
            )
        self._bit_order = stated

    def _circuit(self, name: object, where: str = "") -> str:
        """A circuit goes by its name or by that of its file."""
        bare = re.sub(r"(?i)^(.*[/\\])?(measure[-_ ])?|\.(json|qasm)$", "", str(name).strip())
        return choose(bare, self._circuits, f"setting{where}")

    def _add(self, name: str, shots: Shots) -> None:
        if len(shots.counts):
            step = BIT_ORDERS[self._bit_order or DEFAULT_BIT_ORDER]
            self._parts[name].append(Shots(shots.bits[:, ::step], shots.counts.astype(float)))

    def _add_value(self, name: str, value: Any, from_file: bool) -> None:
        if isinstance(value, Mapping) and "cirq_type" in value:
            value = _cirq_result(name, value)
        if hasattr(value, "measurements"):
            # A Cirq result names its own order, so no other can apply to it.
            self._state_order(DEFAULT_BIT_ORDER)
            value = _measured(name, value.measurements)
        if isinstance(value, np.ndarray) and value.ndim != 1:
            self._add(name, shots_from_array(name, value, self._n_bits))
        elif isinstance(value, Mapping):
            entries = [Entry(name, outcome, times, name) for outcome, times in value.items()]
            self._add(name, shots_from_entries(entries, self._n_bits))
        elif not isinstance(value, list | tuple | np.ndarray):
            raise InputError(
                f'{name} must have counts such as {{"0101": 12}}, a list of shots or a Cirq result.'
            )
        elif all(isinstance(item, Mapping) or hasattr(item, "measurements") for item in value):
            for batch in value:
                self._add_value(name, batch, from_file)
        else:
            # A bare 101 in a file could be binary or decimal, so it is read as the text it was.
            shots = [str(shot) if from_file and isinstance(shot, int) else shot for shot in value]
            entries = [Entry(name, shot, 1, name) for shot in shots]
            self._add(name, shots_from_entries(entries, self._n_bits))


def _cirq_result(name: str, value: Mapping[str, Any]) -> Any:
    import cirq
    import cirq_google  # noqa: F401 (teaches Cirq to read an engine's results)

    try:
        result = cirq.read_json(json_text=json.dumps(value))
    except (KeyError, TypeError, ValueError, AttributeError, EOFError) as error:
        raise InputError(f"the Cirq result of {name} is damaged ({error}).") from None
    if not isinstance(result, cirq.Result):
        raise InputError(f"{name} holds a {value['cirq_type']}, not the result of running it.")
    return result


def _measured(name: str, measurements: Mapping[str, np.ndarray]) -> np.ndarray:
    if MEASUREMENT_KEY not in measurements:
        raise InputError(
            f"the result of {name} has no measurement with the key {MEASUREMENT_KEY!r}. "
            "Run the circuit as it was compiled."
        )
    return np.asarray(measurements[MEASUREMENT_KEY])
