"""Observables as a picture: a map of the lattice for each, and correlations against distance."""

import textwrap
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from fermi_hubbard_cirq.display.plots import new_figure
from fermi_hubbard_cirq.model.lattice import BOUNDARIES, Lattice, Site
from fermi_hubbard_cirq.observables.summary import SiteMap, fixed, heading, site_maps

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.image import AxesImage

    from fermi_hubbard_cirq.observables.result import Observables

_SIGNED = ("magnetisation", "spin_correlation", "charge_correlation")
_CORRELATIONS = {"spin_correlation": "o", "charge_correlation": "s"}
# So that rounding is not drawn as if it were a pattern.
_LEAST_RANGE = 0.01
_SMALLEST_CELL_FOR_NUMBERS = 0.36


def draw(found: "Observables", site: Site) -> "Figure":
    """Six panels, in as many columns as suit the lattice's shape."""
    lattice, maps = found.model.lattice, site_maps(found, site)
    columns = 1 if lattice.nx > 3 * lattice.ny else 6 if lattice.ny > 3 * lattice.nx else 3
    cell = min(0.8, (10 if columns == 1 else 4.5) / lattice.nx, 8 / lattice.ny)
    width, height = max(cell * lattice.nx + 1.5, 2.9), max(cell * lattice.ny + 0.9, 1.7)
    heights = [height] * (6 // columns)
    heights[-1] = max(height, 2.6)
    figure = new_figure(max(columns * width, 6), sum(heights) + 0.6)
    *panels, last = figure.subplots(len(heights), columns, height_ratios=heights).flat
    for axes, (name, site_map) in zip(panels, maps.items(), strict=True):
        marked = site if name in _CORRELATIONS else None
        image = _draw_map(axes, site_map, name in _SIGNED, marked, cell)
        figure.colorbar(image, ax=axes, aspect=max(5 * lattice.ny * cell, 6), pad=0.03)
    _draw_decay(last, maps, lattice, site)
    lines = (
        textwrap.fill(line, int(11 * figure.get_figwidth())) for line in heading(found).split("\n")
    )
    figure.suptitle("\n".join(lines), fontsize=11)
    return figure


def _draw_map(
    axes: "Axes", site_map: SiteMap, signed: bool, marked: Site | None, cell: float
) -> "AxesImage":
    from matplotlib.patches import Rectangle
    from matplotlib.ticker import MaxNLocator

    title, values, errors = site_map
    # A site's correlation with itself would leave the others pale, so it may pass the scale.
    others = np.abs(values)
    if marked is not None and values.size > 1:
        others[marked] = 0
    top = max(float(others.max()), _LEAST_RANGE, 0 if errors is None else 4 * float(errors.max()))
    colours, bottom = ("RdBu_r", -top) if signed else ("viridis", 0)
    image = axes.imshow(values.T, colours, origin="lower", aspect="auto", vmin=bottom, vmax=top)
    nx, ny = values.shape
    axes.vlines(np.arange(1, nx) - 0.5, -0.5, ny - 0.5, color="white", linewidth=2 * cell)
    axes.hlines(np.arange(1, ny) - 0.5, -0.5, nx - 0.5, color="white", linewidth=2 * cell)
    axes.set(xlabel="x", ylabel="y")
    axes.set_title(title.capitalize(), fontsize=10)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    if marked is not None:
        corner = marked[0] - 0.5, marked[1] - 0.5
        axes.add_patch(Rectangle(corner, 1, 1, fill=False, linewidth=2, clip_on=False, zorder=3))
    for x, y in product(range(nx), range(ny)) if cell >= _SMALLEST_CELL_FOR_NUMBERS else ():
        text = fixed(values[x, y], 3) + ("" if errors is None else f"\n±{errors[x, y]:.3f}")
        brightness = np.dot(image.to_rgba(values[x, y])[:3], (0.3, 0.6, 0.1))
        colour = "black" if brightness > 0.5 else "white"
        axes.text(x, y, text, color=colour, ha="center", va="center", fontsize=min(9, 15 * cell))
    return image


def _draw_decay(axes: "Axes", maps: dict[str, SiteMap], lattice: Lattice, site: Site) -> None:
    """Distances go the short way round a periodic side."""
    lengths = np.array([lattice.nx, lattice.ny])
    gaps = np.abs(np.array(list(np.ndindex(*lengths))) - site)
    gaps = np.where(BOUNDARIES[lattice.boundary], np.minimum(gaps, lengths - gaps), gaps)
    axes.axhline(0, color="0.7", linewidth=0.8)
    for name, marker in _CORRELATIONS.items():
        _, values, errors = maps[name]
        bars = None if errors is None else errors.ravel()
        label = name.removesuffix("_correlation")
        axes.errorbar(np.hypot(*gaps.T), values.ravel(), bars, fmt=marker, ms=4, label=label)
    axes.set_xlabel("Distance from {},{}".format(*site))
    axes.set_title("Correlations", fontsize=10)
    axes.legend(fontsize=9)
