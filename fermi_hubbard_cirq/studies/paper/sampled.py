"""The results with shots and with noise."""

import itertools
from functools import partial
from typing import Any

from fermi_hubbard_cirq.display.figures import Axis, Plot
from fermi_hubbard_cirq.model.lattice import Lattice, term_groups
from fermi_hubbard_cirq.studies.charts import CONVERGENCE, INFIDELITY, convergence
from fermi_hubbard_cirq.studies.paper.cases import (
    SAMPLED_LAYERS,
    Case,
    Finding,
    Result,
    at_most,
    beside,
    choice,
    holds,
    infidelities,
    within,
)
from fermi_hubbard_cirq.studies.sweep import Choice
from fermi_hubbard_cirq.vqe.results.record import Run

_SHOTS, _MEASUREMENTS = 10_000, 12_000_000
_WITH_SHOTS = {
    "2x2": {"cd": 0.0068, "spsa": 0.0066},
    "1x6": {"cd": 0.0293, "spsa": 0.0199},
    "2x3": {"cd": 0.0202, "spsa": 0.0199},
    "3x3": {"cd": 0.0307, "spsa": 0.0227},
}
# For each p: CD without and with error detection, then SPSA without and with.
_WITH_NOISE = {
    "2x2": {
        1e-3: (0.0066, 0.0066, 0.0066, 0.0067),
        1e-4: (0.0067, 0.0068, 0.0066, 0.0066),
        1e-6: (0.0065, 0.0064, 0.0066, 0.0066),
    },
    "1x6": {
        1e-3: (0.0262, 0.0297, 0.0187, 0.0176),
        1e-4: (0.0250, 0.0259, 0.0188, 0.0180),
        1e-6: (0.0288, 0.0257, 0.0197, 0.0185),
    },
    "2x3": {
        1e-3: (0.0231, 0.0174, 0.0201, 0.0196),
        1e-4: (0.0169, 0.0179, 0.0194, 0.0195),
        1e-6: (0.0174, 0.0183, 0.0199, 0.0194),
    },
}
# The default optimiser's constants were chosen on seeds below 100.
_FRESH_SEEDS = range(100, 105)


def _sampled(
    lattice: str, optimizer: str, seeds: range = range(5), share: int = 1, **values: Any
) -> list[Choice]:
    """The paper charges five circuits for a measurement, however few settings a lattice needs."""
    budget = _MEASUREMENTS // share * len(term_groups(Lattice.parse(lattice)))
    values.update(layers=SAMPLED_LAYERS[lattice], optimizer=optimizer, shots=_SHOTS, budget=budget)
    return [choice(lattice, seed, **values) for seed in seeds]


def _final(curve: str, paper: float, runs: list[Run]) -> Finding:
    ours, lattice = infidelities(runs), str(runs[0].ansatz.model.lattice)
    return Finding(f"{ours:.4f}", within(ours, paper), convergence(lattice, curve, runs))


SHOTS = Result(
    "Infidelity with shots",
    "1.2e7 measurements of every setting, which the paper counts as 6e7 circuit evaluations. The "
    "median and range of five seeds, which agree if the range holds the paper's median.",
    lambda: [
        Case(
            f"{lattice}, {optimizer}",
            f"{paper:.4f}",
            partial(_final, optimizer, paper),
            _sampled(lattice, optimizer),
            quick=optimizer == "cd" or lattice == "2x2",
        )
        for lattice, figures in _WITH_SHOTS.items()
        for optimizer, paper in figures.items()
    ],
    CONVERGENCE,
)


def _median(curve: str, paper: float, runs: list[Run]) -> Finding:
    verdict = at_most(round(infidelities(runs).median, 4), paper)
    return _final(curve, paper, runs)._replace(verdict=verdict)


_CHALLENGERS: dict[str, dict[str, Any]] = {
    "spsa-averaged": {"optimizer": "spsa-averaged"},
    "spsa-averaged from 1/L": {"optimizer": "spsa-averaged", "initial": "paper"},
    "bayesmgd": {"optimizer": "bayesmgd", "shots": 1000},
}


def _challenger(lattice: str, name: str) -> list[Choice]:
    return [{**run, **_CHALLENGERS[name]} for run in _sampled(lattice, "", _FRESH_SEEDS, share=5)]


FIFTH = Result(
    "Infidelity on a fifth of the budget",
    "Optimisers that the paper does not have, with 2.4e6 measurements, beside its SPSA with 1.2e7. "
    "The median and range of five seeds that nothing was tuned on. The medians are compared.",
    lambda: [
        Case(
            f"{lattice}, {name}",
            f"{figures['spsa']:.4f}",
            partial(_median, name, figures["spsa"]),
            _challenger(lattice, name),
            quick=name == "spsa-averaged" and lattice in ("2x2", "2x3"),
        )
        for lattice, figures in _WITH_SHOTS.items()
        for name in _CHALLENGERS
    ],
    CONVERGENCE,
)


def _stages(runs: list[Run]) -> Finding:
    halves = {"three stages": runs[:5], "plain": runs[5:]}
    staged, plain = map(infidelities, halves.values())
    marks = [mark for name, half in halves.items() for mark in convergence("1x6", name, half)]
    return Finding(f"{staged:.4f}, against {plain:.4f}", holds(staged.median < plain.median), marks)


SPSA_STAGES = Result(
    "Three-stage against plain SPSA",
    "The infidelity at the same budget, as the median and range of five seeds. The paper plots it, "
    "and gives no values.",
    lambda: [
        Case(
            "1x6",
            "three stages end lower",
            _stages,
            [*_sampled("1x6", "spsa"), *_sampled("1x6", "spsa-plain")],
        )
    ],
    CONVERGENCE,
)


def _noisy(curve: str, p: float, paper: float, runs: list[Run]) -> Finding:
    ours, lattice = infidelities(runs), str(runs[0].ansatz.model.lattice)
    return Finding(f"{ours:.4f}", within(ours, paper), beside(curve, p, ours, paper, lattice))


def _noise_cases(lattice: str, p: float) -> list[Case]:
    columns = itertools.product(("cd", "spsa"), ("", "postselect"))
    cases = []
    for (optimizer, detection), paper in zip(columns, _WITH_NOISE[lattice][p], strict=True):
        curve = f"{optimizer}, {detection}".removesuffix(", ")
        runs = _sampled(lattice, optimizer, range(3), noise=p, mitigate=detection or "none")
        quick = (lattice, p, optimizer, detection) == ("2x2", 1e-3, "cd", "postselect")
        judge = partial(_noisy, curve, p, paper)
        cases.append(Case(f"{lattice}, p = {p:g}, {curve}", f"{paper:.4f}", judge, runs, quick))
    return cases


NOISE = Result(
    "Infidelity with noise",
    "As with shots, but three seeds, and the fidelity is that of the noiseless state. Discarded "
    "shots count against the budget, which in the paper they do not.",
    lambda: [
        c for name, rates in _WITH_NOISE.items() for p in rates for c in _noise_cases(name, p)
    ],
    Plot(Axis("p"), INFIDELITY),
)
