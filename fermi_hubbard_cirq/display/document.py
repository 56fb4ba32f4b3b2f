"""One description of a report, which every format renders. All its strings are plain text."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

FORMAT_VERSION = 1
INDENT = "  "

Value = str | int | float | None
Record = Mapping[str, Value]


class Lines(NamedTuple):
    """Short statements, each on a line of its own."""

    lines: Sequence[str]


class Table(NamedTuple):
    """Labels in the first column, then figures, with `words` columns of words at the end.

    A row of one cell heads the rows after it, whose labels start with `INDENT`.
    """

    headings: Sequence[str]
    rows: Sequence[Sequence[Value]]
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
    """A picture in fixed-width characters. An HTML page has `Picture`s in its place."""

    caption: str
    text: str


class Picture(NamedTuple):
    """An SVG image. A page shows a `folded` one only when its caption is clicked."""

    caption: str
    svg: str
    folded: bool = False


Block = Lines | Table | Drawing


class Document(NamedTuple):
    """A report.

    Attributes:
        title: What it is about.
        blocks: What people read.
        records: The same figures for a spreadsheet, each with the same keys.
        pictures: Draws the layouts and plots, which only an HTML page needs.
    """

    title: str
    blocks: Sequence[Block]
    records: Sequence[Record]
    pictures: Callable[[], Sequence[Picture]]


def show(value: Value) -> str:
    """Counts in full, other numbers to three figures, and a dash for none."""
    if value is None or isinstance(value, str):
        return "-" if value is None else value
    return f"{value:,}" if isinstance(value, int) and value < 10**15 else f"{value:.3g}"
