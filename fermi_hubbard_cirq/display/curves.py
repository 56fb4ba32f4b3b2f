"""Drawing a plot on Matplotlib's axes."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator

from fermi_hubbard_cirq.display.document import show
from fermi_hubbard_cirq.display.figures import Axis, Mark, Plot, Spread, Style

_MARKERS, _DASHES = "osD^vP<", ("-", "--", ":", "-.")
_MOST_MARKERS, _MOST_NUMBERED_BARS, _LETTERS_ACROSS = 40, 12, 40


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
}


def plain(text: str) -> str:
    """Matplotlib would read what is between two dollar signs as a formula."""
    return text.replace("$", r"\$")


def label(mark: Mark) -> str:
    return ", ".join(filter(None, [mark.curve, mark.variant]))


def draw_plot(axes: Axes, plot: Plot, palette: Palette) -> dict[str, Artist]:
    """Draw the marks of one panel, and return the entries of its legend."""
    marks = [_floored(mark, plot.y) for mark in plot.marks]
    legend = (_draw_bars if marks[0].style is Style.BARS else _draw_curves)(axes, marks, palette)
    for (name, level), pattern in zip(plot.levels.items(), cycle(("--", "-.", ":"))):
        colour, dashes = ("black", pattern) if name else ("0.7", "-")
        legend[name] = axes.axhline(level, color=colour, linestyle=dashes, linewidth=1)
    ends = [end for mark in marks for end in _spread(mark)[1:]]
    _scale(axes, "x", plot.x, [mark.x for mark in marks])
    _scale(axes, "y", plot.y, ends)
    if (floor := plot.y.floor) is not None and floor in ends:
        line = axes.axhline(floor, color="0.3", linestyle=":", zorder=1)
        said = f"floor: {floor:g} or less"
        axes.annotate(said, (0, 0), (4, 4), line, "offset points", color="0.3", fontsize=8)
    axes.set_title(plain(marks[0].panel), fontsize=10)
    axes.grid(alpha=0.3)
    axes.set_axisbelow(True)
    return legend


def _spread(mark: Mark) -> Spread:
    return mark.y if isinstance(mark.y, Spread) else Spread.around(mark.y)


def _floored(mark: Mark, axis: Axis) -> Mark:
    if axis.floor is None:
        return mark
    return mark._replace(y=Spread(*(max(value, axis.floor) for value in _spread(mark))))


def _draw_bars(axes: Axes, marks: list[Mark], palette: Palette) -> dict[str, Artist]:
    categories: dict[str, list[Mark]] = defaultdict(list)
    for mark in sorted(marks, key=lambda mark: palette.curves.index(mark.curve)):
        categories[str(mark.x)].append(mark)
    width, legend = 0.8 / max(map(len, categories.values())), dict[str, Artist]()
    for place, members in enumerate(categories.values()):
        for offset, mark in enumerate(members):
            look, height = palette.look(mark), _spread(mark).median
            x = place + (offset - (len(members) - 1) / 2) * width
            colour, hatch = look["color"], "////" * palette.variants.index(mark.variant)
            bars = axes.bar(x, height, 0.85 * width, fc=colour, ec="white", lw=0, hatch=hatch)
            legend.setdefault(label(mark), bars[0])
            if len(marks) <= _MOST_NUMBERED_BARS:
                axes.bar_label(bars, [show(height)], fontsize=7)
    axes.margins(y=0.1)
    axes.set_xticks(range(len(categories)), list(map(plain, categories)))
    return legend


def _draw_curves(axes: Axes, marks: list[Mark], palette: Palette) -> dict[str, Artist]:
    curves: dict[tuple, list[Mark]] = defaultdict(list)
    for mark in marks:
        curves[mark.curve, mark.variant, mark.style, mark.part].append(mark)
    return {label(own[0]): _draw_curve(axes, own, palette.look(own[0])) for own in curves.values()}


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
        names = set(values)
        if len(names) * max(map(len, names)) > _LETTERS_ACROSS:
            for text in ticks.get_ticklabels():
                text.set(rotation=30, horizontalalignment="right", rotation_mode="anchor")
        axes.set(**{f"{which}margin": 0.5 / max(len(names), 2)})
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
