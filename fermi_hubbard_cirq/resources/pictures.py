"""The pictures on an HTML page: layouts, and plots of cost against size."""

import io
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
from fermi_hubbard_cirq.compiler.placement.drawing import draw_svg
from fermi_hubbard_cirq.display.document import Picture
from fermi_hubbard_cirq.display.plots import new_figure
from fermi_hubbard_cirq.hardware.architectures import ARCHITECTURES
from fermi_hubbard_cirq.hardware.gatesets import GATESETS
from fermi_hubbard_cirq.model.hubbard import HubbardModel
from fermi_hubbard_cirq.model.lattice import Lattice
from fermi_hubbard_cirq.resources.cases import Case
from fermi_hubbard_cirq.support.errors import InputError

if TYPE_CHECKING:
    from fermi_hubbard_cirq.resources.report import ResourceReport

_SIDES = (2, 3, 4, 5, 6, 8)
_DASHES = ("-", "--", ":", "-.")
# Beyond this many qubits, a page has only the layout that `compile` would take.
_EVERY_LAYOUT = 200


class Point(NamedTuple):
    """A figure for each panel. A curve's `family` picks its colour and `variant` its dashes."""

    family: str
    variant: str
    lattice: Lattice
    values: Sequence[int]


def squares(like: Ansatz) -> Iterator[Ansatz]:
    """The same ansatz on half-filled square lattices with no coefficients by site or bond."""
    for side in _SIDES:
        with suppress(InputError):
            lattice = Lattice(side, side, like.model.lattice.boundary)
            model = HubbardModel(lattice, like.model.t or 1.0, like.model.u)
            yield Ansatz(model, like.layers, kind=like.kind, network=like.network)


def layouts(cases: Sequence[Case]) -> Iterator[Picture]:
    for case in cases:
        every = len(cases) == 1 and case.reports[0].qubits <= _EVERY_LAYOUT
        for report in case.reports if every else case.reports[:1]:
            caption = f"Layout of {case.label}: {report.ansatz.network}, {report.architecture}"
            if report.architecture == "all-to-all":
                caption += " (distant pairs are coupled too)"
            yield Picture(caption, draw_svg(report._plan), folded=report is not cases[0].reports[0])


def cost_plot(cases: Sequence[Case], context: Sequence["ResourceReport"]) -> Picture:
    """The cases' own costs, as curves, or as stars beside the curves of the `context`."""

    def points(reports: Sequence["ResourceReport"]) -> list[Point]:
        return [
            Point(r.architecture, r.ansatz.network, r.ansatz.model.lattice, r.total)
            for r in reports
        ]

    reports = [report for case in cases for report in case.reports]
    gates = {GATESETS[report.gateset].label for report in reports}
    label = gates.pop() if len(gates) == 1 else "native"
    panels = ["Two-qubit depth", f"{label[0].upper()}{label[1:]} gates"]
    colours = {name: index for index, name in enumerate(ARCHITECTURES)}
    caption = "Cost of the whole circuit against size"
    if not context:
        return Picture(caption, plot(panels, points(reports), colours=colours))
    caption += f": stars are {cases[0].label}, and curves are half-filled squares"
    return Picture(caption, plot(panels, points(context), points(reports), colours=colours))


def plot(
    panels: Sequence[str],
    curves: Sequence[Point],
    stars: Sequence[Point] = (),
    *,
    colours: Mapping[str, int] | None = None,
) -> str:
    """An SVG image of each figure against the number of sites, on logarithmic axes."""
    from matplotlib import rc_context
    from matplotlib.ticker import LogLocator

    every = [*curves, *stars]
    families = list(dict.fromkeys(point.family for point in every))
    variants = list(dict.fromkeys(point.variant for point in every))
    colours = colours or {family: index for index, family in enumerate(families)}
    ticks = _ticks([point.lattice for point in (*stars, *curves)])
    figure = new_figure(9.4, 4.6)
    for index, axes in enumerate(figure.subplots(1, len(panels), squeeze=False)[0]):
        for family in families:
            for number, variant in enumerate(variants):
                line, marks = (_along(points, family, variant, index) for points in (curves, stars))
                fill = "none" if number else "full"
                style = {"color": f"C{colours[family]}", "fillstyle": fill}
                name = ", ".join(filter(None, [family, variant]))
                if line:
                    axes.plot(*line, "o" + _DASHES[number % 4], markersize=4, label=name, **style)
                if marks:
                    axes.plot(*marks, "*", markersize=13, **style)
        axes.set(xscale="log", xlabel="Lattice, by number of sites", ylabel=panels[index])
        axes.set_xticks(list(ticks), list(ticks.values()), rotation=90)
        if all(point.values[index] > 0 for point in every):
            axes.set_yscale("log")
            values = [point.values[index] for point in every]
            steps = (1, 2, 5) if max(values) < 1000 * min(values) else (1,)
            axes.yaxis.set_major_locator(LogLocator(subs=steps))
            axes.yaxis.set_major_formatter("{x:,.0f}")
        axes.minorticks_off()
        axes.grid(color="#e4e4e4")
    entries = figure.axes[0].get_legend_handles_labels()
    figure.legend(
        *entries, loc="outside lower center", ncols=len(families), frameon=False, fontsize=8.5
    )
    image = io.StringIO()
    # Text stays text, and the same report always gives the same page.
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": ""}):
        metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        figure.savefig(image, format="svg", metadata=metadata)
    return re.sub(r"(?s)^.*?(?=<svg)", "", image.getvalue())


def _ticks(lattices: Sequence[Lattice]) -> dict[int, str]:
    """Each lattice's name by its sites, unless an earlier one's is in the way."""
    sizes = [lattice.n_sites for lattice in lattices]
    gap = math.log(max(sizes) / min(sizes)) / 25
    ticks: dict[int, str] = {}
    for size, lattice in zip(sizes, lattices, strict=True):
        if all(abs(math.log(size / other)) > gap for other in ticks):
            ticks[size] = f"{lattice.nx}x{lattice.ny}"
    return ticks


def _along(points: Sequence[Point], family: str, variant: str, index: int) -> list[tuple[int, ...]]:
    """The sizes and the values of one curve, or nothing."""
    own = (point for point in points if point[:2] == (family, variant))
    return list(zip(*sorted((p.lattice.n_sites, p.values[index]) for p in own), strict=True))
