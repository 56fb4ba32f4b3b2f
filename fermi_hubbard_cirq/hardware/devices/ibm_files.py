"""IBM's configuration and properties files, alone or as a pair. Reading them needs no Qiskit."""

import re
import warnings
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fermi_hubbard_cirq.hardware.devices.device import BROKEN, Device
from fermi_hubbard_cirq.hardware.devices.device_file import MAX_QUBITS
from fermi_hubbard_cirq.hardware.devices.ibm import (
    ENTANGLERS,
    ONE_QUBIT,
    Figures,
    Qubit,
    from_figures,
)
from fermi_hubbard_cirq.support.documents import reporting_damage
from fermi_hubbard_cirq.support.errors import InputError, InputWarning, finite_number, whole_number

# Each file's name has one of these words, and its partner's has the other.
_WORDS = (("configuration", "properties"), ("config", "props"), ("conf", "props"))
_NANOSECONDS = {"s": 1e9, "ms": 1e6, "us": 1e3, "µs": 1e3, "ns": 1.0, "": 1.0}
# The properties list it, but a backend offers it only when asked for fractional gates.
_ON_REQUEST = "rzz"

Instructions = dict[str, dict[tuple[int, ...], Figures]]


def is_ibm_document(document: object) -> bool:
    return isinstance(document, dict) and "backend_name" in document


def partner_of(path: Path) -> Path | None:
    """The file beside this one that has the other half: props_x.json for conf_x.json."""
    for words in _WORDS:
        for ours, theirs in (words, words[::-1]):
            name, found = re.subn(rf"(?i)(?<![a-z]){ours}(?![a-z])", theirs, path.name)
            if found and path.with_name(name).is_file():
                return path.with_name(name)
    return None


def from_documents(documents: list[Any]) -> Device:
    """A configuration says which gates exist, and properties say how good they are."""
    with reporting_damage("it", "Save the backend's configuration and properties again."):
        names = sorted({str(document["backend_name"]) for document in documents})
        configuration = next((d for d in documents if "basis_gates" in d), None)
        properties = next((d for d in documents if "basis_gates" not in d), None)
        if len({name.rpartition("_")[2] for name in names}) > 1:
            raise InputError(f"its two files are of different backends, {' and '.join(names)}")
        qubits, instructions = _properties(properties) if properties else ([], {})
        if configuration:
            size = whole_number(configuration["n_qubits"], "n_qubits", least=1, most=MAX_QUBITS)
            qubits = (qubits + [Qubit()] * size)[:size]
            instructions = _offered(configuration, size, instructions)
        elif len(instructions.keys() & ENTANGLERS) > 1:
            instructions.pop(_ON_REQUEST, None)
        for gate in instructions.keys() & {*ONE_QUBIT, *ENTANGLERS}:
            for on in instructions[gate]:
                if len(set(on).intersection(range(len(qubits)))) != 1 + (gate in ENTANGLERS):
                    raise InputError(f"{gate} cannot act on the qubits {list(on)}")
    if properties is None:
        note = f"{names[0]} has no error rates. Give its properties file to choose good qubits."
        warnings.warn(note, InputWarning, stacklevel=1)
    return from_figures(names[0], qubits, instructions)


def _values(entries: list[Mapping[str, Any]]) -> dict[str, float]:
    """Each figure by its name, with times in nanoseconds. One that is null is left out."""
    values = {}
    for entry in entries:
        if entry["value"] is not None and entry.get("unit", "") in _NANOSECONDS:
            value = finite_number(entry["value"], entry["name"])
            if value < 0:
                raise InputError(f"a {entry['name']} is negative")
            values[entry["name"]] = value * _NANOSECONDS[entry.get("unit", "")]
    return values


def _properties(document: Mapping[str, Any]) -> tuple[list[Qubit], Instructions]:
    qubits: list[Qubit] = []
    instructions: Instructions = defaultdict(dict)
    whole_number(len(document["qubits"]), "The number of qubits", least=1, most=MAX_QUBITS)
    for number, values in enumerate(map(_values, document["qubits"])):
        p01, p10 = values.get("prob_meas1_prep0"), values.get("prob_meas0_prep1")
        readout = None if p01 is None or p10 is None else (p01, p10)
        qubits.append(Qubit(values.get("T1"), values.get("T2"), readout))
        if values.get("operational", 1):
            figures = Figures(values.get("readout_error"), values.get("readout_length"))
            instructions["measure"][number,] = figures
    for gate in document["gates"]:
        if gate["gate"] != "measure":
            values = _values(gate["parameters"])
            error = values.get("gate_error") if values.get("operational", 1) else BROKEN
            figures = Figures(error, values.get("gate_length"))
            instructions[gate["gate"]][tuple(gate["qubits"])] = figures
    return qubits, dict(instructions)


def _offered(configuration: Mapping[str, Any], size: int, calibrated: Instructions) -> Instructions:
    """The configuration's gates: where they are calibrated, or else where it lists them."""
    own = {gate["name"]: gate.get("coupling_map") for gate in configuration.get("gates", ())}
    offered = {}
    for gate in (*configuration["basis_gates"], "measure"):
        usual = configuration["coupling_map"] if gate in ENTANGLERS else zip(range(size))
        listed = dict.fromkeys(map(tuple, own.get(gate) or usual or ()), Figures())
        offered[gate] = calibrated.get(gate) or listed
    return offered
