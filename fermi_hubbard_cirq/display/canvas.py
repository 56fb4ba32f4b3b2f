"""Laying a figure out with Matplotlib, with no display and no global state."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from typing import Final

import matplotlib.figure
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from fermi_hubbard_cirq.display.curves import Palette, draw_plot, label, plain
from fermi_hubbard_cirq.display.document import fixed
from fermi_hubbard_cirq.display.figures import Figure, Map, Plot

_MOST_LABELS = 20
# So that rounding is not drawn as if it were a pattern.
_LEAST_RANGE = 0.01
_SMALLEST_CELL_FOR_NUMBERS = 0.36


def draw(figure: Figure) -> matplotlib.figure.Figure:
    panels = list(_panels(figure))
    marks = [mark for panel in panels if isinstance(panel, Plot) for mark in panel.marks]
    columns, cell, width, heights = _layout(panels, figure.columns)
    # The legend goes below, in as many columns as its longest name leaves room for.
    names = set(map(label, marks))
    across = max(int(14 * width) // (max(map(len, names), default=0) + 12), 1)
    lines = math.ceil(len(names) / across) if len(names) <= _MOST_LABELS else 0
    size = width, sum(heights) + 0.25 * (lines + len(figure.title.splitlines()))
    canvas = matplotlib.figure.Figure(size, dpi=150, layout="constrained")
    places = canvas.add_gridspec(len(heights), columns, height_ratios=heights)
    palette, legend = Palette.of(marks), dict[str, Artist]()
    for index, panel in enumerate(panels):
        axes = canvas.add_subplot(places[index])
        if isinstance(panel, Map):
            _draw_map(axes, panel, cell)
        else:
            legend = draw_plot(axes, panel, palette) | legend
    legend.pop("", None)
    if legend and lines:
        labels = [_wrapped(name, 13 * width) for name in legend]
        where: Final = "outside lower center"
        canvas.legend(legend.values(), labels, loc=where, ncols=across, fontsize="small")
    if figure.title:
        canvas.suptitle(_wrapped(figure.title, 11 * width), fontsize=11)
    return canvas


def _panels(figure: Figure) -> Iterator[Plot | Map]:
    for panel in figure.panels:
        if isinstance(panel, Map):
            yield panel
            continue
        for title in dict.fromkeys(mark.panel for mark in panel.marks):
            yield panel._replace(marks=[mark for mark in panel.marks if mark.panel == title])


def _layout(
    panels: Sequence[Plot | Map], columns: int | None
) -> tuple[int, float, float, list[float]]:
    """The columns; then, in inches, a map's cell, the whole width, and the height of each row."""
    if not isinstance(panels[0], Map):
        columns = columns or (2 if len(panels) == 4 else min(len(panels), 3))
        return columns, 0, 2.4 + 3.6 * columns, [3.4] * math.ceil(len(panels) / columns)
    nx, ny = panels[0].values.shape
    columns = columns or (1 if nx > 3 * ny else len(panels) if ny > 3 * nx else 3)
    cell = min(0.8, (10 if columns == 1 else 4.5) / nx, 8 / ny)
    width, height = max(cell * nx + 1.5, 2.9), max(cell * ny + 0.9, 1.7)
    rows = (panels[first : first + columns] for first in range(0, len(panels), columns))
    heights = [max(height, 2.6) if isinstance(row[-1], Plot) else height for row in rows]
    return columns, cell, max(columns * width, 6), heights


def _wrapped(text: str, width: float) -> str:
    return "\n".join(textwrap.fill(line, int(width)) for line in plain(text).splitlines())


def _draw_map(axes: Axes, panel: Map, cell: float) -> None:
    title, values, errors, signed, marked, top = panel
    others = np.abs(values)
    if marked is not None and values.size > 1:
        others[marked] = 0
    top = max(top, others.max(), _LEAST_RANGE, 0 if errors is None else 4 * errors.max())
    colours, bottom = ("RdBu_r", -top) if signed else ("viridis", 0)
    image = axes.imshow(values.T, colours, origin="lower", aspect="auto", vmin=bottom, vmax=top)
    nx, ny = values.shape
    axes.figure.colorbar(image, ax=axes, aspect=max(5 * ny * cell, 6), pad=0.03)
    axes.vlines(np.arange(1, nx) - 0.5, -0.5, ny - 0.5, color="white", linewidth=2 * cell)
    axes.hlines(np.arange(1, ny) - 0.5, -0.5, nx - 0.5, color="white", linewidth=2 * cell)
    axes.set(xlabel="x", ylabel="y")
    axes.set_title(plain(title), fontsize=10)
    axes.locator_params(integer=True, min_n_ticks=1)
    if marked is not None:
        corner = marked[0] - 0.5, marked[1] - 0.5
        axes.add_patch(Rectangle(corner, 1, 1, fill=False, linewidth=2, clip_on=False, zorder=3))
    for x, y in np.ndindex(nx, ny) if cell >= _SMALLEST_CELL_FOR_NUMBERS else ():
        text = fixed(float(values[x, y]), 3) + ("" if errors is None else f"\n±{errors[x, y]:.3f}")
        brightness = np.dot(image.to_rgba(values[x, y])[:3], (0.3, 0.6, 0.1))
        colour = "black" if brightness > 0.5 else "white"
        axes.text(x, y, text, color=colour, ha="center", va="center", fontsize=min(9, 15 * cell))
