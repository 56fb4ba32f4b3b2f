"""Curves with a median and a range, in a panel for each lattice."""

import math
import textwrap
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fermi_hubbard_cirq.display.plots import new_figure, save_figure
from fermi_hubbard_cirq.studies.folder import Folder
from fermi_hubbard_cirq.studies.results import Spread, infidelity, layers_found
from fermi_hubbard_cirq.studies.sweep import Choice
from fermi_hubbard_cirq.studies.tasks import label_of
from fermi_hubbard_cirq.vqe.results.record import Run

_MOST_PANELS, _MOST_LABELS = 18, 20
_FOR_THE_AXIS = ("layers", "u", "noise", "shots", "budget", "t", "target_fidelity", "restarts")
_SMALLEST = 1e-12


class Mark(NamedTuple):
    """One point of a curve. The paper's own curves are dashed."""

    panel: str
    curve: str
    x: float | str
    y: Spread
    paper: bool = False


class Chart(NamedTuple):
    x_label: str
    y_label: str
    marks: Sequence[Mark]
    log_y: bool = True


def draw(chart: Chart, path: Path) -> None:
    panels: dict[str, dict[tuple[str, bool], list[Mark]]] = defaultdict(lambda: defaultdict(list))
    for mark in chart.marks:
        panels[mark.panel][mark.curve, mark.paper].append(mark)
    colours = list(dict.fromkeys(mark.curve for mark in chart.marks))
    columns = 2 if len(panels) == 4 else min(len(panels), 3)
    rows = math.ceil(len(panels) / columns)
    # The legend goes below, in as many columns as its longest name leaves room for.
    width, names = 2.2 + 3.6 * columns, {(mark.curve, mark.paper) for mark in chart.marks}
    across = max(int(14 * width) // (max(len(curve) for curve, _ in names) + 16), 1)
    lines = math.ceil(len(names) / across) if len(names) <= _MOST_LABELS else 0
    figure, legend = new_figure(width, 3.4 * rows + 0.3 * lines), {}
    for index, (title, curves) in enumerate(panels.items()):
        panel = figure.add_subplot(rows, columns, index + 1)
        for (curve, paper), marks in curves.items():
            name = f"{curve}, paper".removeprefix(", ") if paper else curve
            label = textwrap.fill(_plain(name), int(13 * width))
            legend[label] = _curve(panel, marks, colours.index(curve), chart.log_y)
        _scale_x(panel, [mark.x for marks in curves.values() for mark in marks])
        panel.set(title=_plain(title), xlabel=chart.x_label, ylabel=chart.y_label)
        panel.set_yscale("log" if chart.log_y else "linear")
        if not chart.log_y and all(isinstance(mark.y.low, int) for mark in chart.marks):
            panel.locator_params("y", integer=True, min_n_ticks=1)
        panel.grid(alpha=0.3)
    legend.pop("", None)
    if 0 < len(legend) <= _MOST_LABELS:
        figure.legend(
            legend.values(), legend, loc="outside lower center", ncols=across, fontsize="small"
        )
    save_figure(figure, path)


def _plain(text: object) -> str:
    return str(text).replace("$", r"\$")


def _curve(panel: Any, marks: list[Mark], number: int, log_y: bool) -> Any:
    named = isinstance(marks[0].x, str)
    marks = marks if named else sorted(marks, key=lambda mark: mark.x)
    x = [_plain(mark.x) if named else mark.x for mark in marks]
    median, low, high = np.array([mark.y for mark in marks]).T.clip(_SMALLEST if log_y else -np.inf)
    colour, paper, dense = f"C{number % 10}", marks[0].paper, len(marks) > 40
    marker = "" if dense else "x" if paper else "os^D"[number // 10 % 4]
    style = "" if named else "--" if paper else "-"
    if named or len(marks) == 1:
        panel.vlines(x, low, high, color=colour, alpha=0.5, lw=3)
    else:
        panel.fill_between(x, low, high, color=colour, alpha=0.2, lw=0)
    return panel.plot(x, median, color=colour, marker=marker, ls=style, ms=6 if paper else 4)[0]


def _scale_x(panel: Any, values: list[Any]) -> None:
    if isinstance(values[0], str):
        panel.tick_params("x", labelrotation=30 if len(set(values)) > 4 else 0)
        panel.margins(x=0.15)
        return
    positive = [value for value in values if value > 0]
    if positive and min(values) >= 0 and max(positive) >= 100 * min(positive):
        if len(positive) < len(values):
            panel.set_xscale("symlog", linthresh=min(positive))
        else:
            panel.set_xscale("log")
    elif all(isinstance(value, int) for value in values):
        panel.locator_params("x", integer=True, min_n_ticks=1)


def convergence(panel: str, curve: str, runs: Sequence[Run]) -> list[Mark]:
    """The infidelity against circuit evaluations, where every one of the runs has a value."""
    histories = [
        np.array([(p.circuit_evaluations, 1 - p.fidelity) for p in run.history if p.fidelity])
        for run in runs
        if run.circuit_evaluations
    ]
    if not histories or not all(map(len, histories)):
        return []
    grid = np.geomspace(max(h[0, 0] for h in histories), max(h[-1, 0] for h in histories), 80)
    values = np.array([np.interp(grid, *history.T) for history in histories]).T
    spreads = (Spread.of(at_x.tolist()) for at_x in values)
    return [Mark(panel, curve, x, y) for x, y in zip(grid.tolist(), spreads, strict=True) if y]


def _energy_error(run: Run) -> float | None:
    return None if run.exact_energy is None else abs(run.energy - run.exact_energy)


def study_charts(
    grouped: Iterable[tuple[Choice, list[Run]]], swept: Sequence[str]
) -> dict[str, Chart]:
    """By file name. The first swept number is the axis, and other keys tell the curves apart."""
    grouped = list(grouped)
    keys = [key for key in swept if key != "seed"]
    axis = next((key for key in (*_FOR_THE_AXIS, *keys) if key in keys), "lattice")
    lattices = {choice.get("lattice") for choice, _ in grouped}
    by_panel = ["lattice"] if axis != "lattice" and len(lattices) <= _MOST_PANELS else []
    places = [choice.get(axis, 0 if axis == "noise" else "default") for choice, _ in grouped]
    if axis not in _FOR_THE_AXIS or any(isinstance(place, str) for place in places):
        places = list(map(str, places))

    def label(choice: Choice, named: Sequence[str]) -> str:
        return label_of(choice, list(named)) if named else ""

    def chart(title: str, figure: Callable[[Run], float | None], log_y: bool = True) -> Chart:
        others = [key for key in keys if key not in (axis, *by_panel)]
        marks = [
            Mark(label(choice, by_panel), label(choice, others), place, spread)
            for (choice, runs), place in zip(grouped, places, strict=True)
            if (spread := Spread.of([figure(run) for run in runs]))
        ]
        return Chart(axis, title, marks, log_y)

    others = [key for key in keys if key != "lattice"]
    paths = [
        mark
        for choice, runs in grouped
        for mark in convergence(str(choice.get("lattice", "")), label(choice, others), runs)
    ]
    charts = {
        "energy": chart("Energy", lambda run: run.energy, log_y=False),
        "energy-error": chart("|Energy - exact|", _energy_error),
        "infidelity": chart("Infidelity", infidelity),
        "layers": chart("Layers", layers_found, log_y=False),
        "convergence": Chart(
            "Circuit evaluations", "Infidelity", paths * (len(lattices) <= _MOST_PANELS)
        ),
    }
    return {f"{name}.png": made for name, made in charts.items()}


def draw_all(charts: dict[str, Chart], folder: Folder) -> list[Path]:
    """Draw those that have points, and remove what an earlier study drew for the others."""
    drawings = {name: partial(draw, chart) for name, chart in charts.items() if chart.marks}
    return folder.replace_pictures(charts, drawings)
