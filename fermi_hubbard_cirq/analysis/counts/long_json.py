"""JSON that may be too long to hold, with its lists of shots added up on the way."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain
from typing import Any

from fermi_hubbard_cirq.analysis.counts.tally import AT_ONCE, check_room, folded
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.files import PathLike
from fermi_hubbard_cirq.support.typed_json import parse_typed_json

_BYTES_FOR_AN_ENTRY = 400  # of a dictionary, with room to grow

Events = Iterator[tuple[str, Any]]


def parse_counts(texts: Iterator[str], path: PathLike) -> Any:
    """The document, but in a long file a circuit's shots or batches become a list of batches."""
    first, second = next(texts), next(texts, None)
    if second is None:
        return parse_typed_json(first, path)
    import ijson

    events = ijson.basic_parse(ijson.from_iter(map(str.encode, chain([first, second], texts))))
    try:
        (document,) = [_value(kind, value, events, of_circuits=True) for kind, value in events]
    except (ijson.JSONError, RecursionError) as error:
        cause = str(error).partition("\n")[0].rstrip(".")[:80]
        raise InputError(f"{path} is damaged or is not JSON: {cause}.") from None
    return document


def _value(kind: str, value: Any, events: Events, *, of_circuits: bool = False) -> Any:
    """In a list `of_circuits` each item is one circuit's, so they must be kept apart."""
    if kind == "start_map":
        return _object(events)
    if kind == "start_array":
        return _list(events, of_circuits)
    return float(value) if kind == "number" and type(value) is not int else value


def _object(events: Events) -> dict[str, Any]:
    document: dict[str, Any] = {}
    for kind, key in events:
        if kind == "end_map":
            break
        if key in document:
            raise InputError(f"it has the key {key!r} twice in one object. Keep one.")
        kind, value = next(events)
        of_circuits = kind == "start_array" and folded(key) == "counts"
        document[key] = _value(kind, value, events, of_circuits=of_circuits)
        if not len(document) % AT_ONCE:
            check_room(len(document), _BYTES_FOR_AN_ENTRY)
    return document


def _list(events: Events, of_circuits: bool) -> list[Any]:
    """A short list stays as it is: it may be one shot's bits, or part of a Cirq result."""
    items: list[Any] = []
    others: list[Any] = []
    shots: Counter[Any] = Counter()
    due = AT_ONCE
    for kind, value in events:
        if kind == "end_array":
            break
        items.append(value if type(value) in (str, int) else _value(kind, value, events))
        if len(items) == AT_ONCE or (kind == "start_map" and not of_circuits):
            others += _add_up(items, shots)
            items = []
            if (held := len(shots) + len(others)) >= due:
                check_room(held, _BYTES_FOR_AN_ENTRY)
                due = held + AT_ONCE
    return [*others, *_add_up(items, shots), shots] if shots else others + items


def _add_up(items: list[Any], shots: Counter[Any]) -> Iterator[Any]:
    """Add the shots and the batches of counts to `shots`, and give what is neither."""
    for item in items:
        if type(item) in (str, int):
            shots[str(item)] += 1
        elif type(item) is list and set(map(type, item)) <= {int, bool}:
            shots[tuple(item)] += 1
        elif type(item) is dict and all(type(n) is int and n >= 0 for n in item.values()):
            shots.update(item)
        else:
            yield item
