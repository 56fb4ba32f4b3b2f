"""What decides a run's descents. The loop that makes them knows only `Plan`."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
from fermi_hubbard_cirq.vqe.optimizers.base import Optimizer
from fermi_hubbard_cirq.vqe.results.trial import Trial


class Attempt(NamedTuple):
    """A descent to be made.

    Attributes:
        ansatz: The circuit to optimise.
        initial: The name of its first angles.
        angles: Makes them.
        seed: That of its own random stream. With None it goes on with the run's.
        keeps_start: Whether to fall back on its first angles if it ends above them.
        optimizer: One in place of the run's, which ends by itself in fewer than `max_steps`.
        gates: Counts the two-qubit gates at its last angles, if the plan needs them.
    """

    ansatz: Ansatz
    initial: str
    angles: Callable[[np.random.Generator], np.ndarray]
    seed: tuple[int, ...] | None = None
    keeps_start: bool = False
    optimizer: Optimizer | None = None
    max_steps: int | None = None
    gates: Callable[[np.ndarray], int] | None = None


class Plan(Protocol):
    """A plan keeps no state. It answers from the descents done, so that a run can be resumed.

    Attributes:
        descents: The most that it makes. They share the budget of shots equally.
        largest: The circuit that takes the most memory and has the most angles.
    """

    descents: int
    largest: Ansatz

    def next(self, done: Sequence[Trial]) -> Attempt | None:
        """The descent that follows these, or None if the run is over."""

    def best(self, done: Sequence[Trial], *, finished: bool) -> tuple[Ansatz, Trial]:
        """The circuit to report, and its descent with the angles that the circuit takes."""

    def notes(self, done: Sequence[Trial]) -> list[str]:
        """What the user should know about the finished search."""
