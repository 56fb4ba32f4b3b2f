"""The plots of a study: a median and a range over seeds, in a panel for each lattice."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np

from fermi_hubbard_cirq.display.figures import Axis, Figure, Mark, Plot, Spread
from fermi_hubbard_cirq.model.hubbard import energy_scale
from fermi_hubbard_cirq.studies.folder import Folder
from fermi_hubbard_cirq.studies.results import infidelity, layers_found
from fermi_hubbard_cirq.studies.sweep import Choice
from fermi_hubbard_cirq.studies.tasks import label_of
from fermi_hubbard_cirq.vqe.results.record import Run

_MOST_PANELS = 18
_FOR_THE_AXIS = ("layers", "u", "noise", "shots", "budget", "t", "target_fidelity", "restarts")
_SMALLEST = 1e-12

INFIDELITY, LAYERS_NEEDED = Axis("Infidelity", log=True, floor=_SMALLEST), Axis("Layers", log=False)
CONVERGENCE = Plot(Axis("Circuit evaluations"), INFIDELITY)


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
    points = zip(grid.tolist(), map(Spread.of, values.tolist()), strict=True)
    return [Mark(curve, x, y, panel=panel) for x, y in points if y]


def _energy_error(run: Run) -> float | None:
    return None if run.exact_energy is None else abs(run.energy - run.exact_energy)


def study_charts(
    grouped: Iterable[tuple[Choice, list[Run]]], swept: Sequence[str]
) -> dict[str, Plot]:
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

    def chart(y: Axis, figure: Callable[[Run], float | None]) -> Plot:
        others = [key for key in keys if key not in (axis, *by_panel)]
        marks = [
            Mark(label(choice, others), place, spread, panel=label(choice, by_panel))
            for (choice, runs), place in zip(grouped, places, strict=True)
            if (spread := Spread.of([figure(run) for run in runs]))
        ]
        return Plot(Axis(axis), y, marks)

    others = [key for key in keys if key != "lattice"]
    paths = [
        mark
        for choice, runs in grouped
        for mark in convergence(str(choice.get("lattice", "")), label(choice, others), runs)
    ]
    unit = min((energy_scale(run.ansatz.model) for _, runs in grouped for run in runs), default=1)
    error = Axis("|Energy - exact|", log=True, floor=_SMALLEST * unit)
    charts = {
        "energy": chart(Axis("Energy", log=False), lambda run: run.energy),
        "energy-error": chart(error, _energy_error),
        "infidelity": chart(INFIDELITY, infidelity),
        "layers": chart(LAYERS_NEEDED, layers_found),
        "convergence": CONVERGENCE._replace(marks=paths * (len(lattices) <= _MOST_PANELS)),
    }
    return {f"{name}.png": made for name, made in charts.items()}


def draw_all(charts: Mapping[str, Plot], folder: Folder) -> list[Path]:
    """Draw those that have points, and remove what an earlier study drew for the others."""
    figures = {name: Figure([chart]) for name, chart in charts.items() if chart.marks}
    return folder.replace_pictures(charts, figures)
