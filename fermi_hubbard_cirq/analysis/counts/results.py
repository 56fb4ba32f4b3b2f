"""Results from Python or JSON. A new kind is a function and a line in a table at the end."""

import json
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from fermi_hubbard_cirq.analysis.counts import braket, qiskit
from fermi_hubbard_cirq.analysis.counts.reading import Kind, Reading, read_rows
from fermi_hubbard_cirq.analysis.counts.tally import CIRQ
from fermi_hubbard_cirq.compiler.measurement import MEASUREMENT_KEY
from fermi_hubbard_cirq.support.errors import InputError


def _is_cirq_result(value: object) -> bool:
    return hasattr(value, "measurements") or (isinstance(value, Mapping) and "cirq_type" in value)


def _cirq_result(value: Any, n_bits: int) -> Reading:
    result = _loaded(value) if isinstance(value, Mapping) else value
    return _measurements(result.measurements, n_bits)


def _loaded(document: Mapping[str, Any]) -> Any:
    import cirq
    import cirq_google  # noqa: F401 (teaches Cirq to read an engine's results)

    try:
        result = cirq.read_json(json_text=json.dumps(document))
    except (KeyError, TypeError, ValueError, AttributeError, EOFError) as error:
        raise InputError(f"the Cirq result is damaged ({error}).") from None
    if not isinstance(result, cirq.Result):
        raise InputError(f"it holds a {document['cirq_type']}, not the result of running it.")
    return result


def bit_keys(n_bits: int) -> list[str]:
    """Cirq's QASM importer gives each bit a key of its own, and they come back in any order."""
    return [f"{MEASUREMENT_KEY}_{k}" for k in range(n_bits)]


def _is_measurements(value: object) -> bool:
    keys = (MEASUREMENT_KEY, *bit_keys(1))
    return isinstance(value, Mapping) and any(isinstance(value.get(k), np.ndarray) for k in keys)


def _measurements(by_key: Mapping[str, np.ndarray], n_bits: int) -> Reading:
    keys = [MEASUREMENT_KEY] if MEASUREMENT_KEY in by_key else bit_keys(len(by_key))
    if not by_key or not by_key.keys() >= set(keys):
        raise InputError(
            f"the result has no measurement with the key {MEASUREMENT_KEY!r}, nor one for each "
            "bit alone. Run the circuit as it was compiled."
        )
    bits = np.column_stack([by_key[key] for key in keys])
    return Reading(read_rows(bits, n_bits).counts, CIRQ)


def _shots(values: Iterable[object], n_bits: int) -> Reading:
    shots = [tuple(shot) if isinstance(shot, list | np.ndarray) else shot for shot in values]
    try:
        return Reading(Counter(shots).items())
    except TypeError:
        raise InputError("the shots must each be a bitstring or a row of bits.") from None


# In each table, the first line that matches reads the value.
# One circuit's result, known by its type or its keys.
OBJECTS = (
    braket.TASK,
    Kind(_is_cirq_result, _cirq_result),
    Kind(_is_measurements, _measurements),
    qiskit.COUNTS,
    qiskit.PUB,
    qiskit.EXPERIMENT,
)
# One circuit's result as plain data.
PLAIN = (
    Kind(lambda value: isinstance(value, Mapping), lambda value, _: Reading(value.items())),
    Kind(lambda value: isinstance(value, np.ndarray) and value.ndim != 1, read_rows),
    Kind(lambda value: isinstance(value, list | tuple | np.ndarray), _shots),
)
# The results of several circuits, and how to give them by name or as a list.
COLLECTIONS: tuple[tuple[Callable[[Any], bool], Callable[[Any], Any]], ...] = (
    (qiskit.is_job, qiskit.job_results),
    (lambda value: isinstance(value, Mapping) and not is_object(value), lambda value: value),
    (lambda value: isinstance(value, Sequence), list),
)


def is_object(value: object) -> bool:
    return any(kind.matches(value) for kind in OBJECTS)


def carried_name(value: object) -> str | None:
    """The name of the circuit that gave this result, if the result holds it."""
    return next((kind.name(value) for kind in OBJECTS if kind.matches(value)), None)


def read_collection(value: object) -> Mapping[Any, Any] | list[Any] | None:
    """Results that all carry their circuits' names go by those, whatever their order."""
    results = next((read(value) for matches, read in COLLECTIONS if matches(value)), None)
    if results is None and carried_name(value):
        results = [value]
    if not (isinstance(results, list) and results and all(map(carried_name, results))):
        return results
    by_name = defaultdict(list)
    for result in results:
        by_name[carried_name(result)].append(result)
    return dict(by_name)


def read_result(value: object, n_bits: int) -> Reading:
    for kind in (*OBJECTS, *PLAIN):
        if kind.matches(value):
            return kind.read(value, n_bits)
    raise InputError(
        'give counts such as {"0101": 12}, a list of shots, or a result of Cirq, Qiskit or Braket.'
    )
