"""The paper's comparisons of encodings and of preparations, as documents."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
from fermi_hubbard_cirq.display.document import INDENT, Block, Picture, Record, Table, Value, show
from fermi_hubbard_cirq.model.lattice import Lattice
from fermi_hubbard_cirq.resources.encodings import (
    SIDES,
    TITLES,
    compare_encodings,
    crossover,
    on_a_square,
)
from fermi_hubbard_cirq.resources.pictures import Point, plot, squares
from fermi_hubbard_cirq.resources.preparations import compare_preparations

Rows = Mapping[str, Sequence[Record]]  # for each lattice, by its label

_COUNTED = "Any pair of qubits may be coupled, and any two-qubit gate counts 1."


class Appendix(NamedTuple):
    """A comparison: its rows for one ansatz, their tables and plot, and any further JSON keys."""

    rows: Callable[[Ansatz], Sequence[Record]]
    blocks: Callable[[Rows], list[Block]]
    picture: Callable[[Sequence[Ansatz], Rows], Picture]
    more: Callable[[], dict[str, Any]] = dict


def _table_rows(
    rows: Rows, label: Callable[[Record], str], keys: Sequence[str]
) -> list[list[Value]]:
    made: list[list[Value]] = []
    for lattice, own in rows.items():
        indent = INDENT * (len(rows) > 1)
        made += [[lattice]] if indent else []
        made += ([indent + label(row), *(row[key] for key in keys)] for row in own)
    return made


def _row_notes(rows: Rows, label: Callable[[Record], str]) -> list[str]:
    return [
        f"{f'{lattice}, ' * (len(rows) > 1)}{label(row)}: {str(row['note']).removesuffix('.')}."
        for lattice, own in rows.items()
        for row in own
        if row["note"]
    ]


def _points(
    lattice: Lattice, rows: Sequence[Record], curve: Callable[[Record], tuple[str, str]], *keys: str
) -> list[Point]:
    counted: list[Any] = [row for row in rows if all(row[key] is not None for key in keys)]
    return [Point(*curve(row), lattice, [row[key] for key in keys]) for row in counted]


def _encoding(row: Record) -> tuple[str, str]:
    return TITLES[str(row["encoding"])], str(row["network"] or "")


def _encoding_label(row: Record) -> str:
    return ", ".join(filter(None, _encoding(row)))


def _encoding_blocks(rows: Rows) -> list[Block]:
    keys = ("qubits", "formula_qubits", "depth", "formula_depth", "two_qubit_gates")
    headings = ["One layer", "qubits", "paper", "depth", "paper", "two-qubit gates"]
    notes = [_COUNTED, "Preparing the code space of a local encoding is not counted."]
    notes += _row_notes(rows, _encoding_label)
    return [Table(headings, _table_rows(rows, _encoding_label, keys), notes=notes), _by_width()]


def _by_width() -> Table:
    def cell(row: Record) -> str:
        paper = row["formula_depth"]
        return show(row["depth"]) + ("" if paper is None else f" ({paper})")

    def reach(side: int | None) -> str:
        return f"beyond n_x = {SIDES[-1]}" if side is None else f"up to n_x = {side}"

    names = [
        f"{str(row['encoding']).upper()} {row['network'] or ''}".strip()
        for row in on_a_square(SIDES[0])
    ]
    widest = crossover()
    paper = widest.pop("paper")
    counted = " and ".join(
        f"{reach(side)} with the {name} network" for name, side in widest.items()
    )
    notes = [
        "Counted on open lattices, with the paper's figure in brackets.",
        f"Jordan-Wigner is no deeper than either local encoding {counted}.",
        f"By the paper's figures it is no deeper {reach(paper)}. n_x is the shorter side.",
    ]
    rows = [[f"{side}x{side}", *map(cell, on_a_square(side))] for side in SIDES]
    return Table(["Depth by size", *names], rows, notes=notes)


def _encoding_picture(ansatze: Sequence[Ansatz], rows: Rows) -> Picture:
    def points(lattice: Lattice, own: Sequence[Record]) -> list[Point]:
        return _points(lattice, own, lambda row: (_encoding_label(row), ""), "depth", "qubits")

    curves = [p for side in SIDES for p in points(Lattice(side, side), on_a_square(side))]
    pairs = zip(ansatze, rows.values(), strict=True)
    stars = [p for ansatz, own in pairs for p in points(ansatz.model.lattice, own)]
    caption = f"One layer against size: stars are {', '.join(rows)}, and curves are open squares"
    return Picture(caption, plot(["Two-qubit depth", "Qubits"], curves, stars))


def _method(row: Record) -> str:
    return str(row["method"])


def _preparation_blocks(rows: Rows) -> list[Block]:
    keys = ("two_qubit_gates", "depth", "formula_depth", "formula")
    headings = ["Preparation", "two-qubit gates", "depth", "by formula", "Formula"]
    notes = [_COUNTED, "Modes are in snake order, whatever the network."]
    notes += ["N is the number of sites, and n_x is the shorter side.", *_row_notes(rows, _method)]
    return [Table(headings, _table_rows(rows, _method, keys), words=1, notes=notes)]


def _preparation_picture(ansatze: Sequence[Ansatz], rows: Rows) -> Picture:
    def points(ansatz: Ansatz, own: Sequence[Record]) -> list[Point]:
        keys = "depth", "two_qubit_gates"
        return _points(ansatz.model.lattice, own, lambda row: (_method(row), ""), *keys)

    curves = [
        p for square in squares(ansatze[0]) for p in points(square, compare_preparations(square))
    ]
    stars = [
        p for ansatz, own in zip(ansatze, rows.values(), strict=True) for p in points(ansatz, own)
    ]
    caption = (
        f"Preparation against size: stars are {', '.join(rows)}, and curves are half-filled squares"
    )
    return Picture(caption, plot(["Two-qubit depth", "Two-qubit gates"], curves, stars))


APPENDICES = {
    "encodings": Appendix(
        compare_encodings, _encoding_blocks, _encoding_picture, lambda: {"crossover": crossover()}
    ),
    "preparations": Appendix(compare_preparations, _preparation_blocks, _preparation_picture),
}
