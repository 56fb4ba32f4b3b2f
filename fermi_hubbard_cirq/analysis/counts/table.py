"""Counts as a table: from its columns to the tally, a batch of rows at a time."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import chain, repeat
from typing import Any

import numpy as np

from fermi_hubbard_cirq.analysis.counts.columns import Layout, read_layout
from fermi_hubbard_cirq.analysis.counts.outcomes import Outcomes, count_of_share, whole_count
from fermi_hubbard_cirq.analysis.counts.rows import Batch, Header, read_rows
from fermi_hubbard_cirq.analysis.counts.tally import CIRQ, Tally, read_order
from fermi_hubbard_cirq.compiler.measurement import MEASUREMENT_KEY
from fermi_hubbard_cirq.support.errors import InputError


def add_table(tally: Tally, texts: Iterable[str], circuit: str | None = None) -> None:
    """Read rows of setting, bitstring and count. A table of one `circuit` needs no setting."""
    header, batches = read_rows(texts, tally)
    if first := next(batches, None):
        table = _Table(tally, header, read_layout(header.names, first.columns, tally), circuit)
        for batch in chain([first], batches):
            table.add(batch)
        table.finish()


class _Table:
    def __init__(self, tally: Tally, header: Header, layout: Layout, circuit: str | None) -> None:
        if layout.setting is None and circuit is None:
            raise InputError(
                "no column names the setting. Add a column called setting, or give a folder with "
                f"each circuit's file under its name, such as {tally.circuits[0]}.csv."
            )
        if layout.unused:
            tally.notes.append(
                f"These columns were not used: {', '.join(layout.unused)}. "
                "All the rows of a setting were added up."
            )
        self._tally, self._names, self._layout, self._circuit = tally, header.names, layout, circuit
        # The `data` of a Cirq result has a column of decimal numbers, named by its key.
        is_data = header.names[layout.outcome[0]] == MEASUREMENT_KEY
        may_be_decimal = header.is_given and len(layout.outcome) == 1
        self._outcomes = Outcomes(tally.n_bits, (is_data or None) if may_be_decimal else False)
        self._shots: Counter[tuple[str, int | None]] = Counter()

    def add(self, batch: Batch) -> None:
        layout, (columns, lines) = self._layout, batch

        def column(k: int | None, read: Callable[[str], Any], what: str, default: Any) -> Any:
            return (
                repeat(default, len(lines)) if k is None else _read(columns[k], read, what, lines)
            )

        bits = [columns[k] for k in layout.outcome]
        cells = bits[0] if len(bits) == 1 else list(map("".join, zip(*bits, strict=True)))
        circuits = column(layout.setting, self._tally.circuit, "setting", self._circuit)
        orders = column(layout.order, _stated_order, "bit order", CIRQ if bits[1:] else None)
        totals = list(column(layout.total, whole_count, "total", None))
        outcomes = self._outcomes.of_bitstrings(cells)
        if outcomes is None:
            outcomes = _read(cells, self._outcomes.number, "bitstring", lines)
        if layout.count is not None and layout.in_shares:
            shares = list(zip(columns[layout.count], totals, strict=True))
            counts = _read(shares, lambda pair: count_of_share(*pair), "share", lines)
        else:
            counts = list(column(layout.count, whole_count, "count", 1))

        groups: dict[tuple[str, str | None, int | None], int] = {}
        labels = zip(circuits, orders, totals, strict=True)
        places = np.array([groups.setdefault(label, len(groups)) for label in labels])
        numbers, shots = np.array(outcomes, self._tally.number_type), np.array(counts)
        for (circuit, order, total), k in groups.items():
            self._tally.add(circuit, order, numbers[places == k], shots[places == k])
            self._shots[circuit, total] += int(shots[places == k].sum())

    def finish(self) -> None:
        self._outcomes.finish()
        for (circuit, total), found in self._shots.items():
            if self._layout.total is not None and found != total:
                raise InputError(
                    f"the column {self._names[self._layout.total]!r} seems to be a setting's "
                    f"total, but it says {total:,} for rows of {circuit} that add up to {found:,}. "
                    "Call the column that holds each row's shots count."
                )


def _read(cells: Sequence[Any], read: Callable[[Any], Any], what: str, lines: list[int]) -> Any:
    """The value of each cell. Those that say the same are read once."""
    values = {}
    for cell in dict.fromkeys(cells):
        try:
            values[cell] = read(cell)
        except InputError as error:
            line = f"line {lines[cells.index(cell)]}"
            if not str(cell).strip():
                raise InputError(f"{line} has no {what}. Complete the row or remove it.") from None
            raise InputError(f"on {line}, {error}") from None
    return list(map(values.__getitem__, cells))


def _stated_order(cell: str) -> str | None:
    return read_order(cell) if cell.strip() else None
