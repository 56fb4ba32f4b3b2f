"""Where counts come from: a file, a folder of files, or values in Python."""

import os
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import Any, TypeAlias

from fermi_hubbard_cirq.analysis.counts.long_json import parse_counts
from fermi_hubbard_cirq.analysis.counts.outcomes import Outcomes, whole_count
from fermi_hubbard_cirq.analysis.counts.reading import InOrder
from fermi_hubbard_cirq.analysis.counts.results import (
    carried_name,
    is_job,
    is_object,
    job_results,
    read_collection,
    read_result,
)
from fermi_hubbard_cirq.analysis.counts.table import add_table
from fermi_hubbard_cirq.analysis.counts.tally import AT_ONCE, ORDER_NAMES, Counts, Tally, folded
from fermi_hubbard_cirq.support.documents import check_format
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.extras import is_instance
from fermi_hubbard_cirq.support.files import PathLike
from fermi_hubbard_cirq.support.reading import read_blocks

FORMAT = "fermi-hubbard counts"
FORMAT_VERSION = 1

QUIET_BLOCKS = 50  # of a file, before progress is shown
_NAMES_SHOWN = 12
_ABOUT = {"format": "format", "formatversion": "format_version", "counts": "counts"}

CountsLike: TypeAlias = PathLike | Mapping[str, Any] | Sequence[Any]


def read_counts(
    source: CountsLike,
    circuits: Sequence[str],
    n_bits: int,
    bit_order: str | None = None,
    *,
    required: Sequence[str] | None = None,
    hex_order: str | None = None,
) -> Counts:
    """Read counts for the named `circuits`. Each of `required`, by default all, must have some.

    `hex_order` is the bit order of hexadecimal outcomes, if nothing states another.
    """
    tally, required = Tally(circuits, n_bits), circuits if required is None else required
    if bit_order is not None:
        tally.state_order(bit_order)
    with _naming(source if _is_path(source) else "the counts"):
        _add(tally, source)
        counts = tally.finish(hex_order)
        if missing := [name for name in required if name not in counts.shots]:
            settings = "setting" if len(missing) == 1 else "settings"
            raise InputError(
                f"there are no shots for the {settings} {_some(missing)}. "
                f"Run every circuit and add its counts: {_some(required)}."
            )
    return counts


def _some(names: Sequence[str]) -> str:
    shown = ", ".join(names[:_NAMES_SHOWN])
    return shown if len(names) <= _NAMES_SHOWN else f"{shown} and {len(names) - _NAMES_SHOWN} more"


def _taken_in_order(circuits: Sequence[str]) -> str:
    note = f"The results have no names, so were taken as {_some(circuits)}."
    if list(circuits) == sorted(circuits):
        return note
    return (
        f"{note} That is not the order of the sorted files, and in any other order the answer is "
        "wrong. To be sure, give each under its file's name, as dict(zip(files, results))."
    )


@contextmanager
def _naming(source: object) -> Iterator[None]:
    """Start a message with its file, unless it already names one."""
    try:
        yield
    except InputError as error:
        if str(error).startswith((f"{source} ", "Cannot read ", "In ", "The counts ")):
            raise
        raise type(error)(f"In {source}: {error}") from None


def _is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def _is_stored(value: object) -> bool:
    """A file or a table. A string that does not end like a file's name is a shot."""
    is_file = isinstance(value, str) and Path(value).suffix[1:].isalpha()
    return is_file or isinstance(value, os.PathLike) or is_instance(value, "pandas", "DataFrame")


def _add(tally: Tally, source: Any, circuit: str | None = None) -> None:
    """`source` holds every circuit's counts, or may hold only those of `circuit`."""
    if is_instance(source, "pandas", "DataFrame"):
        add_table(tally, [source.to_csv(lineterminator="\n")], circuit)
    elif not _is_path(source):
        _Document(tally).add(source, circuit)
    elif os.path.isdir(os.path.expanduser(source)):
        _add_folder(tally, source)
    else:
        if (file := os.path.realpath(os.path.expanduser(source))) in tally.files:
            raise InputError(f"{source} is given twice, which would count its shots twice.")
        tally.files.add(file)
        circuit = circuit or tally.find(source)
        with _naming(source), closing(_texts(source)) as texts:
            first = next(texts, "")
            if first.lstrip()[:1] in ("{", "[", ""):
                _Document(tally, source).add(parse_counts(chain([first], texts), source), circuit)
            else:
                add_table(tally, chain([first], texts), circuit)


def _add_folder(tally: Tally, folder: PathLike) -> None:
    """Its files are named after the circuits or, if none is, each JSON file is a job's result."""
    files: dict[str, Path] = {}
    folder = Path(folder).expanduser()
    paths = sorted(folder.glob("[!.]*"))
    if not any(map(tally.find, paths)):
        # Braket keeps each task's results in a folder of its own.
        jobs = sorted([*folder.glob("[!.]*.json"), *folder.glob("[!.]*/results.json")])
        for path in jobs:
            _add(tally, path)
        names = [path.relative_to(folder).as_posix() for path in jobs]
        tally.notes += [f"These files were added up: {_some(names)}."] * (len(jobs) > 1)
        return
    for path in paths:
        if not (circuit := tally.find(path)):
            tally.notes.append(f"{path} names no circuit, and was not read.")
        elif files.setdefault(circuit, path) != path:
            raise InputError(f"{files[circuit].name} and {path.name} are both {circuit}. Keep one.")
    for circuit, path in files.items():
        _add(tally, path, circuit)


def _texts(path: PathLike) -> Generator[str, None, None]:
    """A file's text, with progress on standard error once it turns out to be long."""
    blocks, size = read_blocks(path), 0
    for number, (text, _) in enumerate(blocks, 1):
        yield text
        size += len(text)
        if number == QUIET_BLOCKS:
            break
    else:
        return
    from fermi_hubbard_cirq.display.progress import progress_bar

    with progress_bar(True) as bar:
        bar.say(f"Reading {path}: {size / 1e6:,.0f} MB so far")
        bar.begin(f"Reading {Path(path).name}")
        for text, share in blocks:
            yield text
            size += len(text)
            bar.update(share or 0, f"{size / 1e6:,.0f} MB")


class _Document:
    """Reads the JSON of one file, or values from Python if it has no `path`."""

    def __init__(self, tally: Tally, path: PathLike | None = None) -> None:
        self._tally, self._path, self._outcomes = tally, path, Outcomes(tally.n_bits)

    def add(self, document: Any, circuit: str | None) -> None:
        tally, names = self._tally, _some(self._tally.circuits)
        if isinstance(document, Mapping) and not (is_object(document) or is_job(document)):
            document = self._unwrapped(document)
        results = read_collection(document)
        if (
            circuit
            and isinstance(results, Mapping)
            and results is not document
            and len(results) == 1
        ):
            self._add_result(circuit, document)
        elif isinstance(results, Mapping) and (not circuit or tally.find(next(iter(results), ""))):
            if results and all(isinstance(value, int | float) for value in results.values()):
                raise InputError(
                    f"these are the counts of one circuit. Give each by name: {names}."
                )
            for name, value in results.items():
                self._add_result(tally.circuit(name), value)
        elif circuit:
            self._add_result(circuit, document)
        elif results and self._path is None and all(map(_is_path, results)):
            for path in results:
                _add(tally, path)
        elif results and len(results) == len(tally.circuits):
            tally.by_place = not isinstance(results, InOrder)
            if not tally.by_place:
                tally.notes.append(_taken_in_order(tally.circuits))
            for name, value in zip(tally.circuits, results, strict=True):
                self._add_result(name, value)
        elif isinstance(results, InOrder):
            raise InputError(
                f"there are {len(results)} results with no names, for {len(tally.circuits)} "
                f"circuits. Run them all in order, or give each by name: {names}."
            )
        else:
            raise InputError(f"give counts for each circuit that measures, by name: {names}.")
        self._outcomes.finish()

    def _unwrapped(self, document: Mapping[Any, Any]) -> Any:
        """The counts, without the keys that describe them."""
        about = _ABOUT | {name: name for name in ORDER_NAMES}
        words = (key for key in document if isinstance(key, str) and not key.isdigit())
        keys = {key: about[folded(key)] for key in words if folded(key) in about}
        values = {name: document[key] for key, name in keys.items()}
        if len(values) < len(keys):
            raise InputError(f"two of the keys {', '.join(keys)} are the same. Keep one.")
        check_format(values, FORMAT, FORMAT_VERSION, self._path or "The counts")
        for name in ORDER_NAMES:
            if values.get(name) is not None:
                self._tally.state_order(values[name])
        rest = {k: value for k, value in document.items() if k not in keys} if keys else document
        if "counts" in values and rest:
            unused = ", ".join(repr(key)[:40] for key in islice(rest, 20))
            self._tally.notes.append(f"These keys were not used: {unused}.")
        return values.get("counts", rest)

    def _add_result(self, name: str, value: Any) -> None:
        if (
            is_job(value)
            and len(value := job_results(value)) > 1
            and not all(map(carried_name, value))
        ):
            raise InputError(f"for {name}, the result holds {len(value)} circuits. Give one.")
        is_list, own = (
            isinstance(value, list | tuple),
            self._tally.find(carried_name(value) or name),
        )
        if own not in (name, None):
            raise InputError(f"the result given for {name} is that of the circuit {own}.")
        if self._path is None and _is_stored(value):
            _add(self._tally, value, name)
        elif is_list and all(
            isinstance(v, Mapping) or is_object(v) or is_job(v) or _is_stored(v) for v in value
        ):
            if len({repr(getattr(batch, "params", None)) for batch in value}) > 1:
                self._tally.notes.append("Results at different angles were added up as batches.")
            for batch in value:
                self._add_result(name, batch)
        else:
            if is_list and self._path is not None:
                # A bare 101 in a file could be binary or decimal, so it is read as the text it was.
                value = [str(shot) if isinstance(shot, int) else shot for shot in value]
            try:
                counts, order = read_result(value, self._tally.n_bits)
                pairs = iter(counts)
                while part := list(islice(pairs, AT_ONCE)):
                    if order is None:
                        self._tally.in_hex.add(str(part[0][0]).startswith("0x"))
                    outcomes = [self._outcomes.number(outcome) for outcome, _ in part]
                    self._tally.add(name, order, outcomes, [whole_count(n) for _, n in part])
            except InputError as error:
                raise type(error)(f"for {name}, {error}") from None
