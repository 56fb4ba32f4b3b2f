"""The paper's comparisons of encodings and of preparations, as documents."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
from fermi_hubbard_cirq.display.document import Picture, Record, Table, grouped_rows, show
from fermi_hubbard_cirq.model.lattice import Lattice
from fermi_hubbard_cirq.resources.cases import squares
from fermi_hubbard_cirq.resources.encodings import (
    SIDES,
    TITLES,
    compare_encodings,
    crossover,
    on_a_square,
)
from fermi_hubbard_cirq.resources.pictures import Sample, against_size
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
        plotted: The keys that are plotted against size.
        context: Square lattices with their rows, which make the curves.
        squares: What those squares are.
        more_tables: Tables that follow.
        more_keys: Further JSON keys.
    """

    rows: Callable[[Ansatz], Sequence[Record]]
    label: Callable[[Any], str]
    table: Table
    keys: Sequence[str]
    plotted: Sequence[str]
    context: Callable[[Ansatz], Iterable[tuple[Lattice, Sequence[Record]]]]
    squares: str
    more_tables: Callable[[], list[Table]] = list
    more_keys: Callable[[], dict[str, Any]] = dict

    def tables(self, rows: Rows) -> list[Table]:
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
        return [table, *self.more_tables()]

    def picture(self, ansatze: Sequence[Ansatz], rows: Rows) -> Picture:
        def samples(lattices: Iterable[tuple[Lattice, Sequence[Any]]]) -> list[Sample]:
            every = (
                Sample(lattice, self.label(row), [row[key] for key in self.plotted])
                for lattice, own in lattices
                for row in own
            )
            return [sample for sample in every if None not in sample.values]

        stars = samples(zip((a.model.lattice for a in ansatze), rows.values(), strict=True))
        panels = [_PLOTTED[key] for key in self.plotted]
        key = f"stars are {', '.join(rows)}, and curves are {self.squares} squares"
        figure = against_size(panels, samples(self.context(ansatze[0])), stars)
        return Picture(f"{self.table.headings[0]} against size: {key}", figure)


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


APPENDICES = {
    "encodings": Appendix(
        compare_encodings,
        lambda row: ", ".join(filter(None, [TITLES[str(row["encoding"])], row["network"]])),
        Table(
            ["One layer", "qubits", "paper", "depth", "paper", "two-qubit gates"],
            notes=["Preparing the code space of a local encoding is not counted."],
        ),
        keys=("qubits", "formula_qubits", "depth", "formula_depth", "two_qubit_gates"),
        plotted=("depth", "qubits"),
        context=lambda _: ((Lattice(side, side), on_a_square(side)) for side in SIDES),
        squares="open",
        more_tables=lambda: [_by_width()],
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
        plotted=("depth", "two_qubit_gates"),
        context=lambda like: ((a.model.lattice, compare_preparations(a)) for a in squares(like)),
        squares="half-filled",
    ),
}
