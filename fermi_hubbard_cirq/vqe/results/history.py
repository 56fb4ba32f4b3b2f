"""The steps that a run took, and their plots."""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from fermi_hubbard_cirq.display.figures import Axis, Mark, Plot, Spread, Style
from fermi_hubbard_cirq.vqe.results.trial import Trial

_SEEN, _RESULT = "as the optimiser saw it", "result"


class Point(NamedTuple):
    """The state of a run after one step of the descent numbered `trial`."""

    trial: int
    step: int
    evaluations: int
    circuit_evaluations: int
    energy: float
    fidelity: float | None


def convergence_plots(
    history: Sequence[Point], end: Point, error: float | None, levels: Mapping[str, float]
) -> list[Plot]:
    """Energy, and infidelity if it is known, against circuit evaluations or exact energies."""

    def mark(point: Point, y: float | Spread) -> Mark:
        x = point.circuit_evaluations if end.circuit_evaluations else point.evaluations
        if point is end:
            return Mark(_RESULT, max(x, 1), y, style=Style.DOTS)
        return Mark(_SEEN, x, y, style=Style.TRACE, part=point.trial)

    cost = "Circuit evaluations" if end.circuit_evaluations else "Exact energy evaluations"
    spent = Axis(cost, log=not any(point.trial for point in history))
    energies = [mark(point, point.energy) for point in history]
    energies.append(mark(end, Spread.around(end.energy, error)))
    infidelities = [mark(p, 1 - p.fidelity) for p in (*history, end) if p.fidelity is not None]
    if history and len(infidelities) == 1:
        infidelities = []  # the descents had no state, and one point is no curve
    return [
        Plot(spent, Axis("Energy", log=False), energies, levels),
        Plot(spent, Axis("Infidelity of the noiseless state", log=True, floor=1e-15), infidelities),
    ]


def gates_plot(
    trials: Sequence[Trial], limit: int, result: float, levels: Mapping[str, float]
) -> Plot:
    """Each circuit that a gate budget tried, and a line through the lowest for their gates."""
    tried = sorted((t.two_qubit_gates, t.energy) for t in trials if t.two_qubit_gates is not None)
    lowest = accumulate((energy for _, energy in tried), min)
    front = [point for point, low in zip(tried, lowest, strict=True) if point[1] == low]
    marks = [Mark("tried", *point, style=Style.DOTS) for point in tried]
    marks += [Mark("lowest", *point, style=Style.TRACE) for point in front]
    marks += [Mark(_RESULT, *point, style=Style.DOTS) for point in tried if point[1] == result]
    gates = Axis(f"Two-qubit gates in the costliest circuit, of {limit:,} allowed", log=False)
    return Plot(gates, Axis("Energy", log=False), marks, levels)
