"""Figures as plain data: plots of curves, and maps of a value on a grid. `plots` draws them."""

import statistics
from collections.abc import Mapping, Sequence
from enum import Enum, auto
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import numpy as np


class Spread(NamedTuple):
    """A value and the range about it."""

    median: float
    low: float
    high: float

    @classmethod
    def of(cls, values: Sequence[float | None]) -> "Spread | None":
        known = [value for value in values if value is not None]
        return cls(statistics.median(known), min(known), max(known)) if known else None

    @classmethod
    def around(cls, value: float, error: float | None = None) -> "Spread":
        return cls(value, value - (error or 0), value + (error or 0))

    def __format__(self, digits: str) -> str:
        median, low, high = (format(value, digits) for value in self)
        return median if low == high else f"{median} ({low} to {high})"


class Style(Enum):
    LINE = auto()  # joined points, in a band if they have a range
    TRACE = auto()  # a thin line alone
    DOTS = auto()  # separate points, each with a bar for its range
    BARS = auto()  # side by side at each category, so that equal values hide nothing


class Mark(NamedTuple):
    """One point of a plot.

    Attributes:
        curve: Its name in the legend. A name has one colour throughout a figure.
        x: A number, or the name of a category.
        variant: Tells curves of one name apart, by their dashes.
        panel: A plot is drawn once for each panel that its marks name, under that title.
        part: Marks of different parts are not joined.
    """

    curve: str
    x: float | str
    y: float | Spread
    variant: str = ""
    style: Style = Style.LINE
    panel: str = ""
    part: int = 0


class Axis(NamedTuple):
    """An axis of a plot.

    Attributes:
        log: Whether it is logarithmic. By default it is if the values span a factor of 100.
        floor: Smaller values are drawn at this one, on a line that says so.
    """

    label: str
    log: bool | None = None
    floor: float | None = None


class Plot(NamedTuple):
    """`levels` are horizontal lines, by their names in the legend."""

    x: Axis
    y: Axis
    marks: Sequence[Mark] = ()
    levels: Mapping[str, float] = {}


class Map(NamedTuple):
    """A value in each cell, indexed [x, y]. The `marked` cell is framed, and may pass the scale."""

    title: str
    values: "np.ndarray"
    errors: "np.ndarray | None" = None
    signed: bool = False
    marked: tuple[int, int] | None = None
    top: float = 0.0  # the least that the scale reaches, so that several maps can share one

    def at(self, cell: tuple[int, int]) -> tuple[float, float | None]:
        return self.values[cell], None if self.errors is None else self.errors[cell]


class Figure(NamedTuple):
    """Panels with one legend. By default there are as many `columns` as suit them."""

    panels: Sequence[Plot | Map]
    title: str = ""
    columns: int | None = None
