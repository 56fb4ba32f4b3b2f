"""The device file: qubits, couplers, gate sets, and optional error rates and dead qubits."""

import json
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fermi_hubbard_cirq.hardware.architectures import Pair, Position
from fermi_hubbard_cirq.hardware.devices.device import (
    BROKEN,
    Calibration,
    Device,
    QubitErrors,
    label,
    pair_of,
)
from fermi_hubbard_cirq.hardware.gatesets import GATESETS
from fermi_hubbard_cirq.hardware.gatesets.base import Durations
from fermi_hubbard_cirq.support.documents import HEADER, check_format, naming, standard_keys
from fermi_hubbard_cirq.support.errors import InputError, TooLargeError, choose, finite_number
from fermi_hubbard_cirq.support.files import PathLike
from fermi_hubbard_cirq.support.reading import read_text
from fermi_hubbard_cirq.support.typed_json import parse_typed_json

if TYPE_CHECKING:
    import cirq

FORMAT = "fermi-hubbard device"
FORMAT_VERSION = 1
MAX_QUBITS = 10_000
MAX_SPAN = 4096

_RATES = ("one_qubit_error", "two_qubit_error", "readout_error")
_KEYS = (
    *(*HEADER, "name", "comment", "gateset"),
    *("qubits", "couplers", "dead_qubits", "durations_ns", *_RATES),
)


def read_device_file(path: PathLike) -> Device:
    document = parse_typed_json(read_text(path), path)
    with naming(path):
        if isinstance(document, dict):
            check_format(document, FORMAT, FORMAT_VERSION, "it")
        return _device(_record(document, _KEYS, "the device"), Path(path).stem)


def _device(document: dict[str, Any], stem: str) -> Device:
    for key, example in (("qubits", "[[0, 0], [0, 1]]"), ("gateset", '"cz"')):
        if not document.get(key):
            raise InputError(f'A device needs "{key}", such as {example}.')
    qubits = _qubits(document["qubits"])
    couplers = _couplers(document.get("couplers"), qubits)
    dead = [_known(item, qubits) for item in _list(document.get("dead_qubits", []), "dead_qubits")]

    times = _record(document.get("durations_ns", {}), Durations._fields, "durations_ns")
    for key, time in times.items():
        if finite_number(time, f"The {key} duration") < 0:
            raise InputError(f"The {key} duration must not be negative, but it is {time}.")
    names = document["gateset"] if isinstance(document["gateset"], list) else [document["gateset"]]
    gatesets = [GATESETS[choose(name, GATESETS, "gate set")] for name in names]
    durations = {gateset.name: gateset.durations._replace(**times) for gateset in gatesets}
    # A name goes into one-line messages, QASM comments and SVG text.
    name = "".join(c if c.isprintable() else " " for c in str(document.get("name", stem)))
    calibration = _calibration(document, qubits, couplers, set(dead), durations)
    return Device(
        " ".join(name.split()) or "the device",
        tuple(sorted(qubits)),
        tuple(sorted(couplers)),
        durations,
        calibration,
        excluded=frozenset(qubits.keys() - calibration.qubits if calibration else dead),
    )


def _shown(value: Any) -> str:
    text = json.dumps(value)
    return text if len(text) < 60 else f"{text[:56]} ..."


def _record(value: Any, keys: Iterable[str], where: str) -> dict[str, Any]:
    """The entries that are not null, under the standard spelling of their keys."""
    return {k: item for k, item in standard_keys(value, keys, where).items() if item is not None}


def _list(value: Any, key: str) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f'"{key}" must be a list, not {_shown(value)}.')
    return value


def _position(value: Any) -> Position:
    is_pair = isinstance(value, list) and len(value) == 2
    if not is_pair or not all(type(v) in (int, float) and abs(v) < 1e9 for v in value):
        raise InputError(f"Cannot read the qubit {_shown(value)}. Write [row, col], as in [4, 5].")
    if value[0] % 1 or value[1] % 1:
        raise InputError(f"The qubit {_shown(value)} needs whole numbers.")
    return int(value[0]), int(value[1])


def _known(value: Any, qubits: dict[Position, dict[str, Any]]) -> Position:
    if (position := _position(value)) not in qubits:
        raise InputError(f'The qubit {_shown(value)} is not in "qubits". Add it or correct it.')
    return position


def _qubits(items: Any) -> dict[Position, dict[str, Any]]:
    qubits = {}
    for item in _list(items, "qubits"):
        keys = ("qubit", "one_qubit_error", "readout_error")
        record = _record(item, keys, "a qubit") if isinstance(item, dict) else {"qubit": item}
        if (position := _position(record.get("qubit"))) in qubits:
            raise InputError(f"The qubit {label(position)} is listed twice. Keep one.")
        qubits[position] = record
    span = max(max(axis) - min(axis) + 1 for axis in zip(*qubits, strict=True))
    if len(qubits) > MAX_QUBITS or span > MAX_SPAN:
        raise TooLargeError(
            f"A device has at most {MAX_QUBITS:,} qubits, within {MAX_SPAN:,} rows and columns."
        )
    return qubits


def _couplers(items: Any, qubits: dict[Position, dict[str, Any]]) -> dict[Pair, dict[str, Any]]:
    if items is None:
        beside = (((r, c), q) for r, c in qubits for q in ((r, c + 1), (r + 1, c)))
        return {pair: {} for pair in beside if pair[1] in qubits}
    couplers: dict[Pair, dict[str, Any]] = {}
    for item in _list(items, "couplers"):
        keys = ("qubits", "two_qubit_error")
        record = _record(item, keys, "a coupler") if isinstance(item, dict) else {"qubits": item}
        ends = record.pop("qubits", None)
        if not isinstance(ends, list) or len(ends) != 2 or ends[0] == ends[1]:
            raise InputError(
                f"Cannot read the coupler {_shown(item)}. Write two different qubits, "
                "as in [[4, 5], [4, 6]]."
            )
        a, b = pair_of(_known(ends[0], qubits), _known(ends[1], qubits))
        # Coupling maps often list both directions.
        if couplers.setdefault((a, b), record) != record:
            raise InputError(f"The coupler {label(a)} to {label(b)} has two error rates. Keep one.")
    return couplers


def _probability(value: Any, what: str) -> float:
    if not 0 <= finite_number(value, what) <= BROKEN:
        raise InputError(
            f"{what} is {value}. Give a probability below 1, such as 0.005 for 0.5%, "
            "or 1 for a part that is broken."
        )
    return float(value)


def _readout(value: Any, what: str) -> tuple[float, float]:
    both = value if isinstance(value, list) and len(value) == 2 else [value, value]
    p01, p10 = (_probability(part, what) for part in both)
    if p01 + p10 > 1 and max(p01, p10) < BROKEN:
        raise InputError(f"{what} is {value}, worse than chance. Give the error, not the fidelity.")
    return p01, p10


def _calibration(
    document: dict[str, Any],
    qubits: dict[Position, dict[str, Any]],
    couplers: dict[Pair, dict[str, Any]],
    dead: set[Position],
    gatesets: Iterable[str],
) -> Calibration | None:
    """A kind of error that the file never mentions is zero. One that it does must be complete."""
    records = [document, *qubits.values(), *couplers.values()]
    mentioned = {key for key in _RATES if any(key in record for record in records)}
    if not mentioned:
        return None
    for key in _RATES:
        if document.get(key) == BROKEN:
            raise InputError(f"The default {key} is 1, which means broken. Write 0.01 for 1%.")

    def rate(key: str, record: dict[str, Any], owner: str) -> tuple[Any, str]:
        if key in record:
            return record[key], f"The {key} of {owner}"
        if key in mentioned and key not in document:
            raise InputError(
                f'There is no {key} for {owner}. Give it one, or put a default "{key}" at the top.'
            )
        return document.get(key, 0.0), f"The {key}"

    qubit_errors = {
        qubit: QubitErrors(
            _probability(*rate("one_qubit_error", record, f"the qubit {label(qubit)}")),
            _readout(*rate("readout_error", record, f"the qubit {label(qubit)}")),
        )
        for qubit, record in qubits.items()
        if qubit not in dead
    }
    qubit_errors = {qubit: errors for qubit, errors in qubit_errors.items() if errors.works}
    coupler_errors = {
        (a, b): _probability(
            *rate("two_qubit_error", record, f"the coupler {label(a)} to {label(b)}")
        )
        for (a, b), record in couplers.items()
        if a in qubit_errors and b in qubit_errors
    }
    working = {pair: error for pair, error in coupler_errors.items() if error < BROKEN}
    noise_model = partial(_noise_model, qubit_errors, working)
    return Calibration(qubit_errors, dict.fromkeys(gatesets, working), noise_model)


def _noise_model(
    qubits: Mapping[Position, QubitErrors], couplers: Mapping[Pair, float]
) -> "cirq.NoiseModel":
    from fermi_hubbard_cirq.hardware.devices.pauli_noise import PauliNoise

    return PauliNoise(qubits, couplers)
