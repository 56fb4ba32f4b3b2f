"""The header and the rows of CSV or TSV, as programs and spreadsheets save it, as a stream."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from fermi_hubbard_cirq.analysis.counts.columns import (
    Row,
    names_amount,
    names_outcome,
    names_setting,
)
from fermi_hubbard_cirq.analysis.counts.tally import AT_ONCE, Tally, folded
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.reading import BLOCK

_DELIMITERS = ",;\t|"
_HEADER_WITHIN = 20  # lines, which leaves room for a title
_COMMENT = re.compile(r"#(?!N/A|DIV/0!|[A-Z]+[!?]$)")  # but not a spreadsheet's #REF!
_ORDER_WORDS = r"bit[ _-]?order(?:ing)?|endian(?:ness)?"
_STATED_ORDER = re.compile(rf"(?i)\W*(?:{_ORDER_WORDS})\W+(?:is\W+)?(\w+)")


class Header(NamedTuple):
    """`lines` come before the data. The names are made up unless `is_given`."""

    lines: int
    delimiter: str
    names: list[str]
    is_given: bool


class Batch(NamedTuple):
    """Some rows of data by column, and the line of each row."""

    columns: list[list[str]]
    lines: list[int]


def read_rows(texts: Iterable[str], tally: Tally) -> tuple[Header, Iterator[Batch]]:
    """A line that states the bit order is passed to the tally."""
    lines = chain.from_iterable(map(_lines, texts))
    top = list(islice(lines, _HEADER_WITHIN))
    header = _find_header(top, tally)
    for line in top[: header.lines - header.is_given]:
        _read_comment(line, tally)
    return header, _batches(chain(top[header.lines :], lines), header, tally)


def _batches(lines: Iterable[str], header: Header, tally: Tally) -> Iterator[Batch]:
    names, above, width = header.names, header.lines, len(header.names)
    k = next(k for k, name in enumerate(names) if name)
    odd = ("", names[k].casefold())  # in an empty row, and in a repeated header
    reader = csv.reader(lines, delimiter=header.delimiter, skipinitialspace=True)
    # One flat list, as a list for each row would keep the garbage collector busy.
    held: list[str] = []
    numbers: list[int] = []
    try:
        for row in reader:
            if len(row) != width or row[k].strip().casefold() in odd or "#" in row[0]:
                cells = [cell.strip() for cell in row]
                if not any(cells) or _COMMENT.match(cells[0]):
                    _read_comment(" ".join(cells), tally)
                    continue
                if any(cells[width:]):
                    raise InputError(
                        f"line {above + reader.line_num} has more cells than the header's {width}. "
                        "Name every column, and write counts with no thousands separator."
                    )
                row = (cells + [""] * width)[:width]
                if list(map(folded, row)) == list(map(folded, names)):
                    continue
            held += row
            numbers.append(above + reader.line_num)
            if len(numbers) == AT_ONCE:
                yield Batch([held[j::width] for j in range(width)], numbers)
                held, numbers = [], []
    except csv.Error as error:
        raise InputError(f"line {above + reader.line_num} is not CSV: {error}.") from None
    if numbers:
        yield Batch([held[j::width] for j in range(width)], numbers)


def _read_comment(line: str, tally: Tally) -> None:
    if stated := _STATED_ORDER.match(line):
        tally.state_order(stated[1])
    elif re.search(rf"(?i){_ORDER_WORDS}", line):
        tally.notes.append(
            f"The line {line.strip()[:80]!r} was not used. To state the bit order, write "
            "# bit_order: cirq, or qiskit."
        )


def _lines(text: str) -> Iterator[str]:
    if len(text) - text.rfind("\n") > BLOCK:
        raise InputError("it has a line of over a million characters, so it is no table of counts.")
    return io.StringIO(text)


def _find_header(lines: list[str], tally: Tally) -> Header:
    """A title may hold the word "results" too, so a line that names more columns is preferred."""
    split = [
        (number, delimiter, _cells(line, delimiter))
        for number, line in enumerate(lines)
        if not line.lstrip().startswith("#")
        for delimiter in _DELIMITERS
    ]
    named = [entry for entry in split if names_outcome(entry[2])]
    for number, delimiter, cells in named:
        if names_setting(cells):
            return Header(number + 1, delimiter, cells, True)
    for number, delimiter, cells in split:
        if len(cells) == 3 and _is_data(cells, tally):
            if any(k < number and len(names) == 3 for k, _, names in named):
                break
            above = _cells(lines[number - 1], delimiter) if number else []
            # "shots" is the name that is checked against what the column holds.
            last = above[2] if len(above) == 3 and names_amount(above[2]) else "shots"
            taken = "The first three columns were taken for setting, bitstring and count"
            if len(above) == 3:
                tally.notes.append(f"{taken}, though they are headed {', '.join(above)[:120]!r}.")
            return Header(number, delimiter, ["setting", "bitstring", last], False)
    if named:
        number, delimiter, cells = max(named, key=lambda entry: (len(entry[2]), entry[0]))
        return Header(number + 1, delimiter, cells, True)
    raise InputError(
        "it is neither JSON nor a table of counts. Start it with the line setting,bitstring,count."
    )


def _cells(line: str, delimiter: str) -> list[str]:
    row = next(csv.reader([line[:20_000]], delimiter=delimiter, skipinitialspace=True), [])
    cells = [cell.strip() for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_data(cells: Row, tally: Tally) -> bool:
    name, outcome, count = cells
    if not re.search(r"\d", outcome):
        return False
    looks_so = re.match(r"[^\W\d]", name) and re.fullmatch(r"[\W\d_bxeE]+", outcome)
    return bool(tally.find(name) or (looks_so and count.isdigit()))
