"""What an optimiser is given, and what it must provide."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np

from fermi_hubbard_cirq.analysis.estimate import Estimate
from fermi_hubbard_cirq.ansatz.ansatz import Ansatz

# All that an optimiser needs to go on after a kill: numbers and arrays, which a step replaces and
# never changes in place. "parameters" is its best answer so far.
State = dict[str, Any]

# Why an optimiser stopped by itself. `GAVE_UP` is followed by its own message.
CONVERGED, STATIONARY, LINE_SEARCH = "converged", "stationary", "line-search"
GAVE_UP, RETURNED = "gave up: ", "returned"


class Objective(Protocol):
    """The energy in units of `scale`. Any method may end the descent by raising.

    Attributes:
        ansatz: Whose energy it is.
        scale: The unit of energy, in the model's own units.
        shots: The shots of each setting in a full estimate, or None if energies are exact.
        allowance: The full estimates that the budget pays for, infinite if energies are exact.
        max_steps: The most steps, which may be infinite.
        steps: The steps taken so far.
        rng: The source of every random choice.
    """

    ansatz: Ansatz
    scale: float
    shots: int | None
    allowance: float
    max_steps: float
    steps: int
    rng: np.random.Generator

    @property
    def spent(self) -> float:
        """The share of the budget that is gone."""

    def estimate(self, parameters: np.ndarray, effort: float = 1.0) -> Estimate:
        """An estimate from `effort` times the full number of shots."""

    def energy_and_gradient(self, parameters: np.ndarray) -> tuple[float, np.ndarray]:
        """Exact values."""

    def finish_step(self, state: State, energy: float) -> None:
        """Count a step that ended near `energy`, and keep `state` as the place to resume from."""


def papers_units(ansatz: Ansatz) -> np.ndarray:
    """The angle of each gate for one unit of the parameter that the paper's optimisers move.

    SPSA's constants and the start at 1/L depend on this. The paper's results with shots are
    reproduced when a hop's angle is -1/2 of its parameter, and not when the two are equal.
    """
    units = np.ones(ansatz.n_parameters)
    hops = [gate.theta for gate in ansatz.gates() if gate.theta is not None]
    units[hops] = 0.5 if ansatz.model.t < 0 else -0.5
    return units


class Optimizer(NamedTuple):
    """An optimiser.

    Attributes:
        descend: Takes steps from a state until the objective stops it, or returns why it stopped.
        first_step: The efforts of the estimates in its first step. It refuses what it cannot do.
        needs_gradient: Whether it works on exact energies only.
        initial: The starting angles that it takes unless told otherwise.
    """

    descend: Callable[[Objective, State], str]
    first_step: Callable[[Ansatz], list[float]] = lambda ansatz: [1.0]
    needs_gradient: bool = False
    initial: str = "paper"
