"""L-BFGS, and any other function with the signature of `scipy.optimize.minimize`."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from fermi_hubbard_cirq.circuit.circuit import checked_parameters
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.vqe.optimizers.base import (
    CONVERGED,
    GAVE_UP,
    LINE_SEARCH,
    RETURNED,
    STATIONARY,
    Objective,
    Optimizer,
    State,
)

# The valleys are narrow and curved: a long memory takes a third of the steps that SciPy's 10 do.
_LBFGS_OPTIONS = {"maxcor": 50, "ftol": 1e-10, "gtol": 1e-6, "maxiter": 10**9, "maxfun": 10**9}


def _lbfgs(objective: Objective, state: State) -> str:
    import scipy.optimize

    def finish_step(intermediate_result: Any) -> None:
        objective.finish_step({"parameters": intermediate_result.x.copy()}, intermediate_result.fun)

    result = scipy.optimize.minimize(
        objective.energy_and_gradient,
        state["parameters"],
        jac=True,
        method="L-BFGS-B",
        callback=finish_step,
        options=_LBFGS_OPTIONS,
    )
    if result.success and not objective.steps:
        return STATIONARY
    return LINE_SEARCH if str(result.message).startswith("ABNORMAL") else _reason(result)


def _reason(result: Any) -> str:
    """Why a function like SciPy's stopped, as far as its result says."""
    if (success := getattr(result, "success", None)) is None:
        return RETURNED
    message = " ".join(str(getattr(result, "message", "")).split()).rstrip(".: ")
    return CONVERGED if success else GAVE_UP + (message or "no reason given")


LBFGS = Optimizer(_lbfgs, needs_gradient=True)


def from_function(minimize: Callable[..., Any]) -> Optimizer:
    """Call `minimize(fun, x0)`, with `jac` too if it takes one and the energies are exact.

    Each call of `fun` is a step. If the budget ends the search, the lowest point seen is kept.
    """

    def descend(objective: Objective, state: State) -> str:
        def energy(parameters: np.ndarray) -> float:
            nonlocal state
            parameters = checked_parameters(objective.ansatz, parameters).copy()
            value = objective.estimate(parameters).energy
            if value < state.get("lowest", np.inf):
                state = {"parameters": parameters, "lowest": value}
            objective.finish_step(state, state["lowest"])
            return value * objective.scale

        def gradient(parameters: np.ndarray) -> np.ndarray:
            return objective.energy_and_gradient(parameters)[1] * objective.scale

        exact = objective.shots is None and _wants_gradient(minimize)
        result = minimize(
            energy, state["parameters"].copy(), **({"jac": gradient} if exact else {})
        )
        if not hasattr(result, "x"):
            raise InputError("The optimiser must return a result with `x`, as SciPy's do.")
        answer = checked_parameters(objective.ansatz, result.x)
        objective.finish_step({"parameters": answer}, state.get("lowest", np.nan))
        return _reason(result)

    return Optimizer(descend)


def _wants_gradient(minimize: Callable[..., Any]) -> bool:
    """SciPy warns when one of its derivative-free methods is given a gradient."""
    accepted = inspect.signature(minimize).parameters
    if "jac" in accepted and accepted["jac"].default not in (None, inspect.Parameter.empty):
        return False
    method = str(accepted["method"].default if "method" in accepted else "").lower()
    takes = "jac" in accepted or any(p.kind is p.VAR_KEYWORD for p in accepted.values())
    return takes and method not in ("nelder-mead", "powell", "cobyla", "cobyqa")
