"""Braket's task results, as objects and as saved JSON. Reading them needs no Braket."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from fermi_hubbard_cirq.analysis.counts.outcomes import count_of_share, wrong_length
from fermi_hubbard_cirq.analysis.counts.reading import InOrder, Kind, Reading
from fermi_hubbard_cirq.analysis.counts.tally import CIRQ
from fermi_hubbard_cirq.compiler.instructions import NAME_KEY
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.extras import is_instance


def _part(value: Any, *keys: str) -> Any:
    """What lies under these keys in turn, or None. The SDK's own class has them in snake case."""
    for key in keys:
        names = key, re.sub(r"[A-Z]", lambda letter: f"_{letter[0].lower()}", key)
        found = (
            value.get(n) if isinstance(value, Mapping) else getattr(value, n, None) for n in names
        )
        value = next((part for part in found if part is not None), None)
    return value


def is_program_set(value: object) -> bool:
    """The result of one task that ran several circuits."""
    if isinstance(value, Mapping):
        return isinstance(value.get("programResults"), list)
    kinds = ("ProgramSetQuantumTaskResult", "ProgramSetTaskResult")
    return any(is_instance(value, "braket", kind) for kind in kinds)


def program_results(value: object) -> InOrder:
    """Each circuit's result, as a task of its own would have it."""
    results, keys = InOrder(), ("measurements", "measurementProbabilities", "measuredQubits")
    for program in _part(value, "programResults") or _part(value, "entries") or ():
        runs = _part(program, "executableResults") or _part(program, "entries")
        if not isinstance(runs, list):
            raise InputError("it only points to the program set's results. Give task.result().")
        about = {"action": _part(program, "source") or _part(program, "program")}
        results += (
            {k: _part(run, k) for k in keys} | {"additionalMetadata": about} for run in runs
        )
    if isinstance(total := _part(value, "taskMetadata", "requestedShots"), int):
        for result in results:
            result["taskMetadata"] = {"shots": total // len(results)}
    return results


def _is_task(value: object) -> bool:
    if isinstance(value, Mapping):
        keys = ("measuredQubits", "measured_qubits", "taskMetadata")
        return any(key in value for key in keys) and not is_program_set(value)
    kinds = ("GateModelQuantumTaskResult", "GateModelTaskResult")
    return any(is_instance(value, "braket", kind) for kind in kinds)


def _task(value: Any, n_bits: int) -> Reading:
    """Its columns follow `measuredQubits`, and a shot's bits follow the qubits' numbers."""
    qubits = _part(value, "measuredQubits")
    try:
        counts = _shots(value)
        if not counts or qubits is None:
            raise InputError("the Braket result has no shots. Run the task with shots above 0.")
        if lengths := {len(qubits), *map(len, counts)} - {n_bits}:
            raise wrong_length("each shot", lengths.pop(), n_bits)
        columns = sorted(range(n_bits), key=list(qubits).__getitem__)
    except TypeError:
        raise InputError("the Braket result is damaged. Save it again.") from None
    ordered = (("".join(str(row[k]) for k in columns), n) for row, n in counts.items())
    return Reading(ordered, CIRQ)


def _shots(value: Any) -> Counter[Any]:
    """Some devices give only each outcome's share. A long file's shots are added up already."""
    rows, counts = _part(value, "measurements"), Counter[Any]()
    for row in rows.tolist() if isinstance(rows, np.ndarray) else rows or ():
        counts.update(row if isinstance(row, Mapping) else [tuple(row)])
    if not counts and (shares := _part(value, "measurementProbabilities")):
        total = _part(value, "taskMetadata", "shots")
        counts.update({bits: count_of_share(str(shares[bits]), total) for bits in shares})
    return counts


def _name(value: Any) -> str | None:
    """A result holds its program, whose comments name the circuit."""
    source = _part(value, "additionalMetadata", "action", "source")
    found = re.search(rf"(?m)^// {NAME_KEY}: (\S+)", str(source)[:200])
    return found[1] if found else None


TASK = Kind(_is_task, _task, _name)
