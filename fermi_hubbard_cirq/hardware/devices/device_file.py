"""The device file: qubits, couplers, gate sets, and optional error rates and dead qubits."""

import itertools
import json
from collections.abc import Iterable
from typing import Any

from fermi_hubbard_cirq.hardware.devices.device import BROKEN, Device, Label, QubitErrors, label
from fermi_hubbard_cirq.hardware.devices.graph import DEAD, MOST_FULLY_COUPLED, assemble
from fermi_hubbard_cirq.hardware.gatesets import GATESETS
from fermi_hubbard_cirq.hardware.gatesets.base import Durations
from fermi_hubbard_cirq.support.documents import HEADER, check_format, standard_keys
from fermi_hubbard_cirq.support.errors import InputError, TooLargeError, choose, finite_number

FORMAT = "fermi-hubbard device"
# Version 2 added numbered qubits and dead couplers. Every file of version 1 is one of version 2.
FORMAT_VERSION = 2
MAX_QUBITS = 10_000
MAX_SPAN = 4096

_RATES = ("one_qubit_error", "two_qubit_error", "readout_error")
_KEYS = (
    *(*HEADER, "name", "comment", "gateset"),
    *("qubits", "couplers", "dead_qubits", "dead_couplers", "durations_ns", *_RATES),
)

Record = dict[str, Any]
Qubits = dict[Any, Record]  # by position or by number
Couplers = dict[tuple[Any, Any], Record]  # by ordered pair


def from_document(document: Any, stem: str) -> Device:
    if isinstance(document, dict):
        check_format(document, FORMAT, FORMAT_VERSION, "it")
    document = _record(document, _KEYS, "the device")
    for key, example in (("qubits", "[0, 1] or [[0, 0], [0, 1]]"), ("gateset", '"cz"')):
        if not document.get(key):
            raise InputError(f'A device needs "{key}", such as {example}.')
    times = _record(document.get("durations_ns", {}), Durations._fields, "durations_ns")
    for key, time in times.items():
        if finite_number(time, f"The {key} duration") < 0:
            raise InputError(f"The {key} duration must not be negative, but it is {time}.")
    names = document["gateset"] if isinstance(document["gateset"], list) else [document["gateset"]]
    gatesets = [GATESETS[choose(name, GATESETS, "gate set")] for name in names]
    durations = {gateset.name: gateset.durations._replace(**times) for gateset in gatesets}

    qubits = _qubits(document["qubits"])
    symmetric = not any(gateset.has_control for gateset in gatesets)
    couplers = _couplers(document.get("couplers"), qubits, symmetric=symmetric)
    rates = _Rates(document, [*qubits.values(), *couplers.values()])
    dead = {_known(item, qubits) for item in _list(document.get("dead_qubits", []), "dead_qubits")}
    errors = {q: DEAD if q in dead else rates.of_qubit(q, record) for q, record in qubits.items()}
    cut = _dead_couplers(document.get("dead_couplers", []), qubits, couplers)
    gates = {
        (a, b): rates.of_coupler(a, b, record)
        if errors[a].works and errors[b].works and frozenset((a, b)) not in cut
        else BROKEN
        for (a, b), record in couplers.items()
    }
    name, every = str(document.get("name", stem)), dict.fromkeys(durations, gates)
    return assemble(name, errors, every, durations, calibrated=bool(rates.mentioned))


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


def _label(value: Any, *, numbered: bool) -> Label:
    is_pair = isinstance(value, list) and len(value) == 2
    parts: list[Any] = [value] if numbered else value if is_pair else [None]
    if not all(type(part) in (int, float) and abs(part) < 1e9 for part in parts):
        form = "a number" if numbered else "[row, col], as in [4, 5]"
        raise InputError(f"Cannot read the qubit {_shown(value)}. Write each as {form}.")
    if any(part % 1 for part in parts):
        raise InputError(f"The qubit {_shown(value)} needs whole numbers.")
    if numbered and not 0 <= value < MAX_QUBITS:
        raise InputError(f"A qubit's number is from 0 to {MAX_QUBITS - 1:,}, not {value}.")
    return int(value) if numbered else (int(value[0]), int(value[1]))


def _is_numbered(qubits: Qubits) -> bool:
    return isinstance(next(iter(qubits)), int)


def _known(value: Any, qubits: Qubits) -> Label:
    if (qubit := _label(value, numbered=_is_numbered(qubits))) not in qubits:
        raise InputError(f'The qubit {_shown(value)} is not in "qubits". Add it or correct it.')
    return qubit


def _qubits(items: Any) -> Qubits:
    """The first qubit decides whether all are numbers or positions."""
    if type(items) is int and items > 0:
        items = list(range(min(items, MAX_QUBITS + 1)))
    if len(_list(items, "qubits")) > MAX_QUBITS:
        raise TooLargeError(f"A device has at most {MAX_QUBITS:,} qubits.")
    keys = ("qubit", "one_qubit_error", "readout_error")
    records = [_record(i, keys, "a qubit") if isinstance(i, dict) else {"qubit": i} for i in items]
    numbered = type(records[0].get("qubit")) in (int, float)
    qubits: Qubits = {}
    for record in records:
        if (qubit := _label(record.get("qubit"), numbered=numbered)) in qubits:
            raise InputError(f"The qubit {label(qubit)} is listed twice. Keep one.")
        qubits[qubit] = record
    if not numbered and any(max(v) - min(v) >= MAX_SPAN for v in zip(*qubits, strict=True)):
        raise TooLargeError(f"A device's qubits must lie within {MAX_SPAN:,} rows and columns.")
    return qubits


def _ends(ends: Any, item: Any, qubits: Qubits) -> tuple[Label, Label]:
    if isinstance(ends, list) and len(ends) == 2 and ends[0] != ends[1]:
        return _known(ends[0], qubits), _known(ends[1], qubits)
    example = "[4, 5]" if _is_numbered(qubits) else "[[4, 5], [4, 6]]"
    raise InputError(
        f"Cannot read the coupler {_shown(item)}. Write two different qubits, as in {example}."
    )


def _couplers(items: Any, qubits: Qubits, *, symmetric: bool) -> Couplers:
    """A coupler takes its gate in the directions in which it is listed."""
    if isinstance(items, str) and items.strip().casefold() == "all":
        if len(qubits) > MOST_FULLY_COUPLED:
            raise TooLargeError(f'"all" couples at most {MOST_FULLY_COUPLED} qubits. List pairs.')
        return {pair: {} for pair in itertools.permutations(qubits, 2)}
    if items is None:
        if _is_numbered(qubits):
            raise InputError('Numbered qubits need "couplers", such as [[0, 1], [1, 2]] or "all".')
        steps = ((0, 1), (1, 0), (0, -1), (-1, 0))
        beside = (((r, c), (r + down, c + across)) for r, c in qubits for down, across in steps)
        return {pair: {} for pair in beside if pair[1] in qubits}
    couplers: Couplers = {}
    for item in _list(items, "couplers"):
        keys = ("qubits", "two_qubit_error")
        record = _record(item, keys, "a coupler") if isinstance(item, dict) else {"qubits": item}
        a, b = _ends(record.pop("qubits", None), item, qubits)
        back = couplers.get((b, a), record) if symmetric else record
        if not couplers.setdefault((a, b), record) == record == back:
            raise InputError(f"The coupler {label(a)} to {label(b)} has two error rates. Keep one.")
    return couplers


def _dead_couplers(items: Any, qubits: Qubits, couplers: Couplers) -> set[frozenset[Label]]:
    dead = set()
    for item in _list(items, "dead_couplers"):
        a, b = _ends(item, item, qubits)
        if (a, b) not in couplers and (b, a) not in couplers:
            raise InputError(f"The dead coupler {_shown(item)} is no coupler. Correct it.")
        dead.add(frozenset((a, b)))
    return dead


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


class _Rates:
    """A kind of error that the file never mentions is zero. One that it does must be complete."""

    def __init__(self, document: Record, records: list[Record]) -> None:
        self._defaults = document
        self.mentioned = {key for key in _RATES if any(key in r for r in (document, *records))}
        for key in _RATES:
            if document.get(key) == BROKEN:
                raise InputError(f"The default {key} is 1, which means broken. Write 0.01 for 1%.")

    def of_qubit(self, qubit: Label, record: Record) -> QubitErrors:
        owner = f"the qubit {label(qubit)}"
        return QubitErrors(
            _probability(*self._rate("one_qubit_error", record, owner)),
            _readout(*self._rate("readout_error", record, owner)),
        )

    def of_coupler(self, a: Label, b: Label, record: Record) -> float:
        owner = f"the coupler {label(a)} to {label(b)}"
        return _probability(*self._rate("two_qubit_error", record, owner))

    def _rate(self, key: str, record: Record, owner: str) -> tuple[Any, str]:
        if key in record:
            return record[key], f"The {key} of {owner}"
        if key in self.mentioned and key not in self._defaults:
            raise InputError(
                f'There is no {key} for {owner}. Give it one, or put a default "{key}" at the top.'
            )
        return self._defaults.get(key, 0.0), f"The {key}"
