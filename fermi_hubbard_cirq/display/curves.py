"""Drawing a plot on Matplotlib's axes."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator

from fermi_hubbard_cirq.display.figures import Axis, Mark, Plot, Spread, Style

_MARKERS, _DASHES = "osD^vP<", ("-", "--", ":", "-.")
_MOST_MARKERS = 40


class Palette(NamedTuple):
    """The names of a figure's curves and variants, whose places fix their looks."""

    curves: list[str]
    variants: list[str]

    @classmethod
    def of(cls, marks: Sequence[Mark]) -> "Palette":
        curves, variants = (mark.curve for mark in marks), (mark.variant for mark in marks)
        return cls(list(dict.fromkeys(curves)), list(dict.fromkeys(variants)))

    def look(self, mark: Mark) -> dict[str, Any]:
        curve, variant = self.curves.index(mark.curve), self.variants.index(mark.variant)
        return {
            "color": f"C{curve % 10}",
            "marker": _MARKERS[curve % len(_MARKERS)],
            "markersize": 7 if variant else 4,
            "fillstyle": "none" if variant else "full",
            "linestyle": _DASHES[variant % len(_DASHES)],
        }


_STYLES: dict[Style, dict[str, Any]] = {
    Style.LINE: {},
    Style.TRACE: {"marker": "", "linewidth": 1},
    Style.DOTS: {"linestyle": ""},
    Style.STARS: {"linestyle": "", "marker": "*", "markersize": 13},
}


def plain(text: str) -> str:
    """Matplotlib would read what is between two dollar signs as a formula."""
    return text.replace("$", r"\$")


def label(mark: Mark) -> str:
    return ", ".join(filter(None, [mark.curve, mark.variant]))


def draw_plot(axes: Axes, plot: Plot, palette: Palette) -> dict[str, Artist]:
    """Draw the marks of one panel, and return the entries of its legend."""
    curves: dict[tuple, list[Mark]] = defaultdict(list)
    for mark in plot.marks:
        curves[mark.curve, mark.variant, mark.style, mark.part].append(_floored(mark, plot.y))
    legend: dict[str, Artist] = {}
    for marks in curves.values():
        legend.setdefault(label(marks[0]), _draw_curve(axes, marks, palette.look(marks[0])))
    for name, level in plot.levels.items():
        colour, dashes = ("black", "--") if name else ("0.7", "-")
        legend[name] = axes.axhline(level, color=colour, linestyle=dashes, linewidth=1)
    drawn = [mark for marks in curves.values() for mark in marks]
    _scale(axes, "x", plot.x, [mark.x for mark in drawn])
    _scale(axes, "y", plot.y, [end for mark in drawn for end in _spread(mark)[1:]])
    axes.set_title(plain(drawn[0].panel), fontsize=10)
    axes.grid(alpha=0.3)
    return legend


def _spread(mark: Mark) -> Spread:
    return mark.y if isinstance(mark.y, Spread) else Spread.around(mark.y)


def _floored(mark: Mark, axis: Axis) -> Mark:
    if axis.floor is None:
        return mark
    return mark._replace(y=Spread(*(max(value, axis.floor) for value in _spread(mark))))


def _draw_curve(axes: Axes, marks: list[Mark], look: dict[str, Any]) -> Artist:
    named = isinstance(marks[0].x, str)
    marks = marks if named else sorted(marks, key=lambda mark: mark.x)
    x = np.array([plain(mark.x) if isinstance(mark.x, str) else mark.x for mark in marks])
    median, low, high = np.transpose([_spread(mark) for mark in marks])
    look |= _STYLES[Style.DOTS if named else marks[0].style]
    if look["linestyle"] and len(marks) > 1:
        axes.fill_between(x, low, high, color=look["color"], alpha=0.2, linewidth=0)
        look |= {"marker": ""} if len(marks) > _MOST_MARKERS else {}
    else:
        axes.vlines(x, low, high, color=look["color"], alpha=0.5, linewidth=3)
    return axes.plot(x, median, **look)[0]


def _scale(axes: Axes, which: Any, axis: Axis, values: list[Any]) -> None:
    ticks, set_scale = getattr(axes, f"{which}axis"), getattr(axes, f"set_{which}scale")
    ticks.set_label_text(plain(axis.label))
    if isinstance(values[0], str):
        axes.tick_params(which, labelrotation=30 if len(set(values)) > 4 else 0)
        axes.margins(**{which: 0.15})
        return
    least = min((value for value in values if value > 0), default=0)
    span = max(values) / least if least and min(values) >= 0 else 0
    whole = all(isinstance(value, int) for value in values)
    if not (span and (span >= 100 if axis.log is None else axis.log)):
        axes.locator_params(which, integer=whole, min_n_ticks=1 if whole else 2)
    elif min(values) == 0:
        set_scale("symlog", linthresh=least)
    else:
        set_scale("log")
        if whole and which == "y":
            ticks.set_major_locator(LogLocator(subs=(1, 2, 5) if span < 1000 else (1,)))
            ticks.set_major_formatter("{x:,.0f}")
            ticks.set_ticks([], minor=True)
    if names := _apart(axis.names):
        ticks.set_ticks(list(names), list(map(plain, names.values())), rotation=90)
        ticks.set_ticks([], minor=True)


def _apart(names: Mapping[float, str]) -> dict[float, str]:
    gap = math.log(max(names, default=1) / min(names, default=1)) / 25
    kept: dict[float, str] = {}
    for place, name in names.items():
        if all(abs(math.log(place / other)) > gap for other in kept):
            kept[place] = name
    return kept
