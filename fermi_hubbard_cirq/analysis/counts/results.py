"""Results from Python or JSON. A new kind is a function and a line in a table at the end."""

import json
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from fermi_hubbard_cirq.analysis.counts import braket, qiskit
from fermi_hubbard_cirq.analysis.counts.reading import InOrder, Kind, Reading, read_rows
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
# A vendor's result of several circuits, and how to list each one's.
JOBS: tuple[tuple[Callable[[Any], bool], Callable[[Any], InOrder]], ...] = (
    (qiskit.is_job, qiskit.job_results),
    (braket.is_program_set, braket.program_results),
)


def is_job(value: object) -> bool:
    return any(matches(value) for matches, _ in JOBS)


def job_results(value: object) -> InOrder:
    """A value that is no job is one circuit's result."""
    _refuse_pending(value)
    return next((read(value) for matches, read in JOBS if matches(value)), InOrder([value]))


def _refuse_pending(value: object) -> None:
    """Asking for the result here could wait for hours on a service."""
    if callable(getattr(value, "result", None)):
        raise InputError(f"this {type(value).__name__} is not yet a result. Give its .result().")


def is_object(value: object) -> bool:
    return any(kind.matches(value) for kind in OBJECTS)


def carried_name(value: object) -> str | None:
    """The name of the circuit that gave this result, if the result holds it."""
    return next((kind.name(value) for kind in OBJECTS if kind.matches(value)), None)


def read_collection(value: Any) -> Mapping[Any, Any] | list[Any] | None:
    """Results that all carry their circuits' names go by those, whatever their order."""
    is_list = isinstance(value, Sequence) and not is_job(value)
    by_name = defaultdict(list)
    for result in chain.from_iterable(map(job_results, value if is_list else [value])):
        if not (name := carried_name(result)):
            break
        by_name[name].append(result)
    else:
        if by_name:
            return dict(by_name)
    if is_job(value):
        return job_results(value)
    if is_list:
        return list(value)
    return value if isinstance(value, Mapping) and not is_object(value) else None


def read_result(value: object, n_bits: int) -> Reading:
    for kind in (*OBJECTS, *PLAIN):
        if kind.matches(value):
            return kind.read(value, n_bits)
    _refuse_pending(value)
    raise InputError(
        'give counts such as {"0101": 12}, a list of shots, or a result of Cirq, Qiskit or Braket.'
    )
