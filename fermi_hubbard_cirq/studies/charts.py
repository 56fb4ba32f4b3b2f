"""The plots of a study: a median and a range over seeds, in a panel for each lattice."""

from collections.abc import Callable, Sequence

import numpy as np

from fermi_hubbard_cirq.display.figures import Axis, Mark, Plot, Spread
from fermi_hubbard_cirq.model.hubbard import energy_scale
from fermi_hubbard_cirq.model.options import OF_MODEL
from fermi_hubbard_cirq.studies.results import Group, infidelity, layers_found
from fermi_hubbard_cirq.studies.sweep import Choice
from fermi_hubbard_cirq.studies.tasks import label_of
from fermi_hubbard_cirq.vqe.results.record import Run

_MOST_PANELS = 18
_FOR_THE_AXIS = (
    *("layers", "u", "noise", "shots", "budget", "t", "target_fidelity", "restarts"),
    *OF_MODEL,
    "max_gates",
)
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


def study_charts(groups: Sequence[Group], swept: Sequence[str]) -> dict[str, Plot]:
    """By file name. The first swept number is the axis, and other keys tell the curves apart."""
    keys = [key for key in swept if key != "seed"]
    axis = next((key for key in (*_FOR_THE_AXIS, *keys) if key in keys), "lattice")
    fit_in_panels = len({group.row["lattice"] for group in groups}) <= _MOST_PANELS
    in_panels = fit_in_panels and axis != "lattice"
    places = [_values(group).get(axis, "default") for group in groups]
    if axis not in _FOR_THE_AXIS or any(isinstance(place, str) for place in places):
        places = list(map(str, places))

    def panel(group: Group) -> str:
        model = group.row["model"] if "model" not in keys else None
        return ", ".join(filter(None, [group.row["lattice"], model]))

    def curve(group: Group, *shown_elsewhere: str) -> str:
        named, values = [key for key in keys if key not in shown_elsewhere], _values(group)
        if values.keys().isdisjoint(named):
            return ", ".join(f"{key} default" for key in named)
        return label_of(values, named)

    def chart(y: Axis, figure: Callable[[Run], float | None]) -> Plot:
        shown = (axis, "lattice") if in_panels else (axis,)
        marks = [
            Mark(curve(group, *shown), place, spread, panel=panel(group) if in_panels else "")
            for group, place in zip(groups, places, strict=True)
            if (spread := Spread.of([figure(run) for run in group.runs]))
        ]
        return Plot(Axis(axis), y, marks)

    paths = [mark for g in groups for mark in convergence(panel(g), curve(g, "lattice"), g.runs)]
    unit = min((energy_scale(run.ansatz.model) for g in groups for run in g.runs), default=1)
    error = Axis("|Energy - exact|", log=True, floor=_SMALLEST * unit)
    return {
        "energy.png": chart(Axis("Energy", log=False), lambda run: run.energy),
        "energy-error.png": chart(error, _energy_error),
        "infidelity.png": chart(INFIDELITY, infidelity),
        "layers.png": chart(LAYERS_NEEDED, layers_found),
        "convergence.png": CONVERGENCE._replace(marks=paths if fit_in_panels else []),
    }


def _values(group: Group) -> Choice:
    """What was typed, and for the rest the values that the runs took, where they are known."""
    return {key: value for key, value in group.row.items() if value is not None} | group.choice
