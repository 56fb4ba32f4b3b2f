"""The results that need no optimiser: depths, occupation numbers and the statistical error."""

from functools import cache, partial

import numpy as np

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
from fermi_hubbard_cirq.display.figures import Axis, Plot
from fermi_hubbard_cirq.model.hubbard import HubbardModel
from fermi_hubbard_cirq.model.lattice import Lattice
from fermi_hubbard_cirq.resources.preparations import compare_preparations, papers_depth
from fermi_hubbard_cirq.resources.report import estimate_resources
from fermi_hubbard_cirq.studies.paper.cases import (
    OCCUPATIONS,
    Case,
    Finding,
    Result,
    at_most,
    beside,
    holds,
    sites_of,
)

_LAYER_DEPTHS = {
    "all-to-all": {"4x4": 9, "4x5": 9, "5x5": 12, "5x6": 12, "6x6": 13},
    "nearest-neighbour": {"4x4": 16, "4x5": 16, "5x5": 21, "5x6": 21, "6x6": 24},
    "sycamore": {"4x4": 25, "4x5": 25, "5x5": 32, "5x6": 32, "6x6": 37},
}
_ERROR_FITS = {"starting angles": (1.316, -0.505), "ground state": (0.919, -0.499)}
_SHOTS, _SAMPLES = [10**k for k in range(1, 6)], 1000


def _model(lattice: str) -> HubbardModel:
    return HubbardModel(Lattice.parse(lattice))


def _depth(lattice: str, architecture: str, paper: int, runs: object) -> Finding:
    depth = estimate_resources(Ansatz(_model(lattice)), architecture).layer.depth
    return Finding(str(depth), at_most(depth, paper))


DEPTHS = Result(
    "Depth of one layer",
    "Counted from the compiled circuits.",
    lambda: [
        Case(
            f"{lattice}, {architecture}", str(depth), partial(_depth, lattice, architecture, depth)
        )
        for architecture, depths in _LAYER_DEPTHS.items()
        for lattice, depth in depths.items()
    ],
)


def _occupation(lattice: str, runs: object) -> Finding:
    fermions = sum(Ansatz(_model(lattice), filling="lowest").filling)
    return Finding(str(fermions), holds(fermions == OCCUPATIONS[lattice]))


OCCUPATION_NUMBERS = Result(
    "Fermions in the ground state",
    "The filling of lowest exact energy.",
    lambda: [
        Case(lattice, str(fermions), partial(_occupation, lattice), quick=sites_of(lattice) <= 10)
        for lattice, fermions in OCCUPATIONS.items()
    ],
)


def _statistical_error(name: str, runs: object) -> Finding:
    from fermi_hubbard_cirq.simulation.sector.backend import SectorBackend
    from fermi_hubbard_cirq.simulation.sector.distributions import group_distributions
    from fermi_hubbard_cirq.simulation.sector.ground_state import exact_ground_state

    ansatz = Ansatz(_model("2x2"), 6, filling=OCCUPATIONS["2x2"])
    backend, rng = SectorBackend(ansatz), np.random.default_rng(0)
    states = {
        "starting angles": backend.state(ansatz.initial_parameters()),
        "ground state": exact_ground_state(ansatz.model, ansatz.filling).vectors[0].astype(complex),
    }
    groups = group_distributions(ansatz.model, backend.sector)

    def error(shots: int) -> float:
        counts = (rng.multinomial(shots, g.probabilities(states[name]), _SAMPLES) for g in groups)
        return float(np.std(sum(n @ g.values for n, g in zip(counts, groups, strict=True)) / shots))

    errors = list(map(error, _SHOTS))
    power, constant = np.polyfit(np.log(_SHOTS), np.log(errors), 1)
    factor, exponent = _ERROR_FITS[name]
    theirs = [factor * shots**exponent for shots in _SHOTS]
    points = zip(_SHOTS, errors, theirs, strict=True)
    marks = [mark for point in points for mark in beside(name, *point, panel="2x2")]
    agrees = np.allclose(errors, theirs, rtol=0.1, atol=0)
    return Finding(f"{np.exp(constant):.3f} m^{power:.3f}", holds(agrees), marks)


STATISTICAL_ERROR = Result(
    "Statistical error of an energy from m shots a setting",
    "2x2 with 6 layers. Each point is the deviation of 1,000 estimates, and agrees if it is within "
    "10% of the paper's fit.",
    lambda: [
        Case(name, f"{factor} m^{exponent}", partial(_statistical_error, name))
        for name, (factor, exponent) in _ERROR_FITS.items()
    ],
    Plot(Axis("Shots a setting"), Axis("Standard error", log=True)),
)


@cache
def _preparation_depths(side: int) -> dict:
    rows = compare_preparations(Ansatz(HubbardModel(Lattice(side, side))))
    return {row["method"]: row["depth"] for row in rows}


def _preparation(side: int, method: str, runs: object) -> Finding:
    ours, paper = _preparation_depths(side)[method], papers_depth(method, side)
    return Finding(str(ours), at_most(ours, paper), beside(method, side, ours, paper))


FOURIER = Result(
    "Depth of the preparation",
    "Counted from the circuits, at half filling.",
    lambda: [
        Case(
            f"{side}x{side}, {method}",
            str(papers_depth(method, side)),
            partial(_preparation, side, method),
            quick=side <= 8,
        )
        for side in range(4, 20, 2)
        for method in ("jiang", "kivlichan", "modified", "givens")
    ],
    Plot(Axis("Side of the lattice"), Axis("Two-qubit depth", log=True)),
)
