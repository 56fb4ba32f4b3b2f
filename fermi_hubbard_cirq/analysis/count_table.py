"""Counts as a table: CSV or TSV, as programs and spreadsheets save it."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from fermi_hubbard_cirq.support.errors import InputError

_COLUMNS = {
    "setting": ("setting", "circuit", "name", "file"),
    "bitstring": ("bitstring", "bit", "outcome", "result"),
    "count": ("count", "shot", "frequency"),
}
_DELIMITERS = ",;\t|"
_HEADER_WITHIN = 20  # lines, which leaves room for a title


class Entry(NamedTuple):
    """One outcome as it was given, and where, for messages."""

    circuit: str
    outcome: object
    times: object
    where: str


def table_entries(text: str) -> Iterator[Entry]:
    """Read rows of setting, bitstring and count. With no count column, each row is one shot."""
    lines = text.split("\n")
    start, delimiter, columns, width = _layout(lines)
    reader = csv.reader(lines[start:], delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            where, cells = f"line {start + reader.line_num}", [cell.strip() for cell in cells]
            if not any(cells) or cells[0].startswith("#") or _header(cells) == columns:
                continue
            if any(cells[width:]):
                raise InputError(
                    f"{where} has more cells than the header's {width}. "
                    "Write counts with no thousands separator."
                )
            row = {key: cells[k] if k < len(cells) else "" for key, k in columns.items()}
            if empty := [key for key, cell in row.items() if not cell]:
                raise InputError(f"{where} has no {empty[0]}. Complete the row or remove it.")
            yield Entry(row["setting"], row["bitstring"], row.get("count", 1), where)
    except csv.Error as error:
        raise InputError(f"line {start + reader.line_num} is not CSV: {error}.") from None


def _header(cells: list[str]) -> dict[str, int]:
    """The column of each thing that these cells name."""
    names = [re.sub(r"[\W_]+", "", cell.casefold()).removesuffix("s") for cell in cells]
    found = {
        key: [names.index(alias) for alias in aliases if alias in names]
        for key, aliases in _COLUMNS.items()
    }
    return {key: places[0] for key, places in found.items() if places}


def _layout(lines: list[str]) -> tuple[int, str, dict[str, int], int]:
    """The first line of data, the delimiter, the column of each thing, and the table's width."""
    for number, line in enumerate(lines[:_HEADER_WITHIN]):
        if line.lstrip().startswith("#"):
            continue
        for delimiter in _DELIMITERS:
            cells = next(csv.reader([line[:10_000]], delimiter=delimiter, skipinitialspace=True))
            while cells and not cells[-1].strip():
                cells.pop()
            columns = _header(cells)
            if "setting" in columns and "bitstring" in columns:
                if "count" not in columns and len(cells) > 2:
                    raise InputError(
                        f"line {number + 1} names no count column. Call it count, or keep only "
                        "setting and bitstring if each row is one shot."
                    )
                return number + 1, delimiter, columns, len(cells)
            if len(cells) == 3 and all(re.search(r"\d", cell) for cell in cells[1:]):
                is_data = re.fullmatch(r"[\W\d_bxeE]+", cells[1]) and cells[2].strip().isdigit()
                if is_data and re.match(r"\s*[^\W\d]", cells[0]):
                    return number, delimiter, dict(zip(_COLUMNS, range(3), strict=True)), 3
    raise InputError(
        "it is neither JSON nor a table of counts. Start it with the line setting,bitstring,count."
    )
