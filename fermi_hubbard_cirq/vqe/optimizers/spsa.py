"""Simultaneous perturbation stochastic approximation: the paper's two forms, and ours."""

import bisect
import itertools
import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.vqe.optimizers.base import Objective, Optimizer, State, papers_units

# The paper's constants: a step of a/(k + 1 + A)^α, from a perturbation of c/(k + 1)^γ.
_STEP, _STABILITY, _ALPHA = 0.15, 100, 0.602
_PERTURBATION, _GAMMA = 0.2, 0.101


class _Stage(NamedTuple):
    effort: float
    directions: int
    estimates: int  # its share of all the energy estimates


_PLAIN = (_Stage(1.0, 2, 1),)
_THREE_STAGES = (_Stage(0.01, 1, 10), _Stage(0.1, 1, 3), _Stage(1.0, 2, 1))


def _signs(objective: Objective, count: int) -> np.ndarray:
    return objective.rng.integers(2, size=count) * 2.0 - 1


def _probe(
    objective: Objective,
    parameters: np.ndarray,
    direction: np.ndarray,
    radius: float,
    effort: float,
) -> tuple[np.ndarray, float]:
    """The gradient along one direction, and the mean of the two energies."""
    above = objective.estimate(parameters + radius * direction, effort).energy
    below = objective.estimate(parameters - radius * direction, effort).energy
    return (above - below) / (2 * radius) * direction, (above + below) / 2


def _stage_at(progress: float, shares: Sequence[float]) -> int:
    ends = list(itertools.accumulate(shares))
    return bisect.bisect(ends[:-1], progress * ends[-1])


def _staged(stages: Sequence[_Stage], objective: Objective, state: State) -> str:
    """Each stage restarts the gain sequences from where the last one ended."""
    by_cost = [stage.estimates * stage.effort for stage in stages]
    by_steps = [stage.estimates / stage.directions for stage in stages]
    units = papers_units(objective.ansatz)
    while True:
        index = max(
            _stage_at(objective.spent, by_cost),
            _stage_at(objective.steps / objective.max_steps, by_steps),
            state.get("stage", 0),
        )
        k = state["k"] if state.get("stage") == index else 0
        effort, directions, _ = stages[index]
        radius = _PERTURBATION / (k + 1) ** _GAMMA
        here = state["parameters"]
        probes = [
            _probe(objective, here, units * _signs(objective, len(here)), radius, effort)
            for _ in range(directions)
        ]
        gradient, energy = (sum(values) / directions for values in zip(*probes, strict=True))
        parameters = here - _STEP / (k + 1 + _STABILITY) ** _ALPHA * gradient
        state = {"parameters": parameters, "stage": index, "k": k + 1}
        objective.finish_step(state, energy)


def _paper(stages: Sequence[_Stage]) -> Optimizer:
    first = [stages[0].effort] * 2 * stages[0].directions
    return Optimizer(partial(_staged, stages), lambda ansatz: first, initial="half-hops")


PLAIN = _paper(_PLAIN)
THREE_STAGES = _paper(_THREE_STAGES)

_RADIUS = 0.05
_RATE, _FIRST_REACH = 1.25, 0.015
_WARM_UP, _AVERAGED = 0.02, 0.4


def _orthogonal(objective: Objective, state: State) -> tuple[np.ndarray, State]:
    """The next row of a Hadamard matrix with random columns and signs, and what remembers those.

    Over all its rows the errors from the other angles' slopes cancel, where independent
    directions would leave them as noise.
    """
    n = len(state["parameters"])
    size = 1 << (n - 1).bit_length()
    row = objective.steps % size
    if row and "columns" in state:
        columns, signs = state["columns"].astype(int), state["signs"]
    else:
        columns, signs = objective.rng.permutation(size)[:n], _signs(objective, n)
    odd = np.bitwise_count(columns & row) % 2
    return np.where(odd, -signs, signs), {"columns": columns, "signs": signs}


def _averaged(objective: Objective, state: State) -> str:
    """Many cheap steps, and the mean of the later iterates as the answer, which cancels noise.

    The rate is the distance from the start over the root of all squared gradients so far. So it
    grows where there is far to go, stays low near a good start, and falls in a stiff landscape.
    """
    effort = 1.0
    if objective.shots is not None:
        steps = min(1.3 * math.sqrt(objective.allowance * objective.shots), objective.max_steps)
        effort = min(objective.allowance / (2 * steps), 1.0)
    # A checkpoint of release 0.1.0 has only the parameters, the iterate and the count.
    iterate = state.get("iterate", state["parameters"])
    state = {"iterate": iterate, "origin": iterate, "squares": 0.0, "count": 0} | state
    while True:
        progress = max(objective.spent, objective.steps / objective.max_steps)
        iterate, (direction, matrix) = state["iterate"], _orthogonal(objective, state)
        gradient, energy = _probe(objective, iterate, direction, _RADIUS, effort)
        if squares := state["squares"] + float(gradient @ gradient):
            reach = _FIRST_REACH + np.linalg.norm(iterate - state["origin"])
            rate = _RATE * min(0.1 + progress / _WARM_UP, 1) * reach / math.sqrt(squares)
            iterate = iterate - rate * gradient
        count = state["count"] + 1 if progress > 1 - _AVERAGED else 0
        mean = state["parameters"] + (iterate - state["parameters"]) / max(count, 1)
        moved = {"parameters": mean, "iterate": iterate, "squares": squares, "count": count}
        state = state | matrix | moved
        objective.finish_step(state, energy)


AVERAGED = Optimizer(_averaged, lambda ansatz: [1.0, 1.0], initial="two-body")
