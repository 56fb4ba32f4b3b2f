"""The paper's comparisons of encodings and of preparations, as documents."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
from fermi_hubbard_cirq.compiler.encodings.catalogue import TITLES
from fermi_hubbard_cirq.display.document import Document, Picture, Record, Table, grouped_rows, show
from fermi_hubbard_cirq.display.figures import Axis, Figure, Mark, Plot
from fermi_hubbard_cirq.resources.encodings import (
    SIDES,
    compare_encodings,
    crossover,
    on_a_square,
)
from fermi_hubbard_cirq.resources.pictures import bar_chart
from fermi_hubbard_cirq.resources.preparations import compare_preparations

Rows = Mapping[str, Sequence[Record]]  # for each lattice, by its label

_COUNTED = "Any pair of qubits may be coupled, and any two-qubit gate counts 1."
_PLOTTED = {"depth": "Two-qubit depth", "qubits": "Qubits", "two_qubit_gates": "Two-qubit gates"}


class Appendix(NamedTuple):
    """A comparison of ways to do one thing.

    Attributes:
        rows: A row for each way, for one ansatz.
        label: The name of a row.
        table: The headings and the first notes.
        keys: What fills the columns after the label.
        more: Tables and pictures that follow.
        more_keys: Further JSON keys.
    """

    rows: Callable[[Ansatz], Sequence[Record]]
    label: Callable[[Any], str]
    table: Table
    keys: Sequence[str]
    more: Callable[[], Document] = lambda: Document("", [])
    more_keys: Callable[[], dict[str, Any]] = dict

    def document(self, rows: Rows, before: Document) -> Document:
        """The tables of `before` and then its own, with its own records."""
        labelled = [
            ([*[lattice] * (len(rows) > 1), self.label(row)], row)
            for lattice, own in rows.items()
            for row in own
        ]
        cells = grouped_rows((labels, [row[key] for key in self.keys]) for labels, row in labelled)
        notes = [
            f"{', '.join(labels)}: {str(row['note']).removesuffix('.')}."
            for labels, row in labelled
            if row["note"]
        ]
        table = self.table._replace(rows=cells, notes=[_COUNTED, *self.table.notes, *notes])
        records = [{"lattice": lattice, **row} for lattice, own in rows.items() for row in own]
        more = self.more()

        def pictures() -> list[Picture]:
            return [self._picture(rows), *more.pictures(), *before.pictures()]

        return Document(before.title, [*before.blocks, table, *more.blocks], records, pictures)

    def _picture(self, rows: Mapping[str, Sequence[Any]]) -> Picture:
        keys = [key for key in _PLOTTED if key in self.keys]
        bars = [
            (lattice, self.label(row), "", [row[key] for key in keys])
            for lattice, own in rows.items()
            for row in own
            if row["depth"] is not None
        ]
        return Picture(self.table.headings[0], bar_chart([_PLOTTED[key] for key in keys], bars))


def _encoding(row: Any) -> str:
    return ", ".join(filter(None, [TITLES[str(row["encoding"])], row["network"]]))


def _by_width() -> Document:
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
    table = Table(["Depth by size", *names], rows, notes=notes)
    marks = [Mark(_encoding(row), n, row["depth"]) for n in SIDES for row in on_a_square(n)]
    plot = Plot(Axis("n_x"), Axis("Two-qubit depth of one layer"), marks)
    return Document("", [table], pictures=lambda: [Picture("Depth by size", Figure([plot]))])


APPENDICES = {
    "encodings": Appendix(
        compare_encodings,
        _encoding,
        Table(
            ["One layer", "qubits", "paper", "depth", "paper", "two-qubit gates"],
            notes=["Preparation and measurement are not counted here. --encoding counts them."],
        ),
        keys=("qubits", "formula_qubits", "depth", "formula_depth", "two_qubit_gates"),
        more=_by_width,
        more_keys=lambda: {"crossover": crossover()},
    ),
    "preparations": Appendix(
        compare_preparations,
        lambda row: str(row["method"]),
        Table(
            ["Preparation", "two-qubit gates", "depth", "by formula", "Formula"],
            words=1,
            notes=[
                "Modes are in snake order, whatever the network.",
                "N is the number of sites, and n_x is the shorter side.",
            ],
        ),
        keys=("two_qubit_gates", "depth", "formula_depth", "formula"),
    ),
}
