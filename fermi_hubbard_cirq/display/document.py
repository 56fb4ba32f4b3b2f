"""One description of a result, which every format renders. All its strings are plain text."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from fermi_hubbard_cirq.display.figures import Figure
from fermi_hubbard_cirq.display.grids import Grid

FORMAT_VERSION = 1
INDENT = "  "

Value = str | int | float | None
Record = Mapping[str, Value]


class Lines(NamedTuple):
    """Short statements, each on a line of its own."""

    lines: Sequence[str]


class Facts(NamedTuple):
    """Statements beside their labels. One that is None is left out."""

    facts: Mapping[str, str | None]

    @property
    def known(self) -> dict[str, str]:
        return {label: text for label, text in self.facts.items() if text}

    @property
    def lines(self) -> list[str]:
        return [f"{label}: {text}" for label, text in self.known.items()]


class Table(NamedTuple):
    """Labels in the first column, then figures, with `words` columns of words at the end.

    A row of one cell heads the rows after it, whose labels start with `INDENT`.
    """

    headings: Sequence[str]
    rows: Sequence[Sequence[Value]] = ()
    words: int = 0
    notes: Sequence[str] = ()

    @property
    def on_the_left(self) -> list[bool]:
        """Whether each column is aligned on the left."""
        return [not 0 < k < len(self.headings) - self.words for k in range(len(self.headings))]

    @property
    def cells(self) -> list[list[str]]:
        """Every row in full, as it is shown."""
        return [[*map(show, row), *[""] * (len(self.headings) - len(row))] for row in self.rows]


class Drawing(NamedTuple):
    """A grid in fixed-width characters. An HTML page has `Picture`s in its place."""

    caption: str
    grid: Grid


class Picture(NamedTuple):
    """An image on a page, which shows a `folded` one only when its caption is clicked."""

    caption: str
    image: Figure | Grid
    folded: bool = False


Block = Lines | Facts | Table | Drawing


class Document(NamedTuple):
    """A result as people read it.

    Attributes:
        title: What it is about.
        blocks: Its statements and tables.
        records: The same figures for a spreadsheet, each with the same keys.
        pictures: Makes the layouts and plots, which only an HTML page needs.
    """

    title: str
    blocks: Sequence[Block]
    records: Sequence[Record] = ()
    pictures: Callable[[], Iterable[Picture]] = list


def show(value: Value) -> str:
    """Counts in full, other numbers to three figures, and a dash for none."""
    if value is None or isinstance(value, str):
        return "-" if value is None else value
    return f"{value:,}" if isinstance(value, int) and value < 10**15 else f"{value:.3g}"


def fixed(value: float, digits: int) -> str:
    """Rounded, with no minus sign on a zero."""
    return f"{round(float(value), digits) + 0.0:.{digits}f}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def grouped_rows(entries: Iterable[tuple[Sequence[str], Sequence[Value]]]) -> list[list[Value]]:
    """Rows from their labels and cells. The first of several labels heads a group of rows."""
    groups: dict[str, list[list[Value]]] = {}
    for (first, *rest), cells in entries:
        label = INDENT + ", ".join(rest) if rest else first
        groups.setdefault(first, [[first]] if rest else []).append([label, *cells])
    return [row for rows in groups.values() for row in rows]
