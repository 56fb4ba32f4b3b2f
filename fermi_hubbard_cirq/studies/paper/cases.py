"""What a result of the paper is made of, and how ours is judged against it."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from fermi_hubbard_cirq.display.figures import Mark, Plot, Spread
from fermi_hubbard_cirq.model.lattice import Lattice
from fermi_hubbard_cirq.studies.results import infidelity
from fermi_hubbard_cirq.studies.sweep import Choice
from fermi_hubbard_cirq.vqe.results.record import Run

AGREES, BETTER, DIFFERS = "agrees", "better", "differs"

# The paper's table of occupation numbers, at t = 1 and U = 2.
OCCUPATIONS = {
    lattice: fermions
    for fermions, lattices in {
        2: "1x2 1x3 2x2",
        3: "1x4",
        4: "1x5 1x6 2x3",
        6: "1x7 1x8 2x4 3x3",
        7: "1x9",
        8: "1x10 1x11 2x5 2x6",
        9: "1x12 3x4",
    }.items()
    for lattice in lattices.split()
}
# The fewest layers of EHV that reach fidelity 0.99, for the lattices that it samples.
SAMPLED_LAYERS = {"2x2": 1, "1x6": 5, "2x3": 3, "3x3": 6}


class Finding(NamedTuple):
    """Our value, the verdict, and points for the plot."""

    ours: str
    verdict: str
    marks: Sequence[Mark] = ()


class Case(NamedTuple):
    """One row of a table. `judge` gets a run for each of `choices`, in their order."""

    label: str
    paper: str
    judge: Callable[[list[Run]], Finding]
    choices: Sequence[Choice] = ()
    quick: bool = True

    @property
    def sites(self) -> int:
        """Of the largest lattice that it runs VQE on."""
        return max((sites_of(choice["lattice"]) for choice in self.choices), default=0)


class Result(NamedTuple):
    """A table or figure of the paper. `method` says how we recompute it and what agreeing means."""

    title: str
    method: str
    cases: Callable[[], list[Case]]
    plot: Plot | None = None


def sites_of(lattice: str) -> int:
    return Lattice.parse(lattice).n_sites


def choice(lattice: str, seed: int = 0, **values: Any) -> Choice:
    """A run at the paper's filling, on the sector backend, and if exact from the paper's angles."""
    defaults = {"lattice": lattice, "filling": OCCUPATIONS[lattice], "backend": "sector"}
    if "shots" not in values:
        defaults["initial"] = "paper"
    return {**defaults, **values, "seed": seed}


def beside(curve: str, x: float, ours: float | Spread, paper: float, panel: str = "") -> list[Mark]:
    """Our point and the paper's."""
    return [Mark(curve, x, ours, panel=panel), Mark(curve, x, paper, "paper", panel=panel)]


def infidelities(runs: Sequence[Run]) -> Spread:
    spread = Spread.of([infidelity(run) for run in runs])
    assert spread is not None, "the paper's lattices all have an exact ground state"
    return spread


def at_most(ours: float, paper: float) -> str:
    """The verdict on a cost."""
    return AGREES if ours == paper else BETTER if ours < paper else DIFFERS


def holds(claim: bool) -> str:
    return AGREES if claim else DIFFERS


def within(ours: Spread, paper: float) -> str:
    """The verdict on an infidelity, which the paper gives to four places."""
    if round(ours.high, 4) < paper:
        return BETTER
    return holds(round(ours.low, 4) <= paper)
