"""One descent: the objective that an optimiser sees, which counts its costs and stops it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.analysis.estimate import Estimate
from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
from fermi_hubbard_cirq.model.hubbard import energy_scale
from fermi_hubbard_cirq.simulation.backend import Backend
from fermi_hubbard_cirq.vqe.evaluation.estimators import (
    Estimator,
    Request,
    ShortOfShotsError,
    Tally,
)
from fermi_hubbard_cirq.vqe.optimizers.base import State
from fermi_hubbard_cirq.vqe.results.trial import MAX_STEPS
from fermi_hubbard_cirq.vqe.search.budget import Budget


class EndOfDescent(Exception):
    """Raised through the optimiser, with the reason."""


class Meter(NamedTuple):
    """What evaluates one ansatz: an estimator if there are shots, and otherwise the backend."""

    ansatz: Ansatz
    backend: Backend | None
    estimator: Estimator | None
    tally: Tally

    def exact(self) -> Backend:
        """The backend, for one more evaluation."""
        assert self.backend is not None
        self.tally.evaluations += 1
        return self.backend


class Descent:
    """The `Objective` of the descent numbered `index`. `on_step` may raise `EndOfDescent`."""

    def __init__(
        self,
        meter: Meter,
        budget: Budget,
        index: int,
        rng: np.random.Generator,
        on_step: Callable[[State, float], None],
    ) -> None:
        self.ansatz, self.scale = meter.ansatz, energy_scale(meter.ansatz.model)
        self.shots, self.max_steps = budget.shots, budget.max_steps
        self.allowance = budget.estimates_for_each_descent
        self.steps, self.rng = 0, rng
        self._meter, self._budget, self._index, self._on_step = meter, budget, index, on_step

    @property
    def spent(self) -> float:
        return self._budget.spent(self._index, self._meter.tally)

    def estimate(self, parameters: np.ndarray, effort: float = 1.0) -> Estimate:
        estimator, tally = self._meter.estimator, self._meter.tally
        if estimator is None or self.shots is None:
            return Estimate(self._meter.exact().energy(parameters) / self.scale, 0.0)
        shots, limit = max(round(effort * self.shots), 1), self._budget.limit(self._index, tally)
        if tally.circuit_evaluations + shots * self._budget.settings * tally.overhead > limit:
            raise EndOfDescent("budget")
        try:
            energy, variance = estimator.estimate(Request(parameters, shots, limit))
        except ShortOfShotsError:
            raise EndOfDescent("budget") from None
        return Estimate(energy / self.scale, variance / self.scale**2)

    def energy_and_gradient(self, parameters: np.ndarray) -> tuple[float, np.ndarray]:
        energy, gradient = self._meter.exact().energy_and_gradient(parameters)
        return energy / self.scale, gradient / self.scale

    def finish_step(self, state: State, energy: float) -> None:
        self.steps += 1
        self._on_step(state, float(energy) * self.scale)
        if self.steps >= self.max_steps:
            raise EndOfDescent(MAX_STEPS)

    def closing_energy(self, parameters: np.ndarray) -> float:
        """The energy by which this descent is compared with others."""
        estimator, tally = self._meter.estimator, self._meter.tally
        if estimator is None or self.shots is None:
            return self._meter.exact().energy(parameters)
        limit = self._budget.end(self._index, tally)
        return estimator.estimate(Request(parameters, self.shots, limit)).energy
