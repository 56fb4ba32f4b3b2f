"""BayesMGD: gradient descent on a quadratic model, learnt by Bayesian linear regression.

The method and its constants are from Stanisic et al., Nature Communications 13, 5743 (2022).
"""

import math

import numpy as np

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
from fermi_hubbard_cirq.support.errors import TooLargeError
from fermi_hubbard_cirq.vqe.optimizers.base import Objective, Optimizer, State

_RATE, _STABILITY, _ALPHA = 0.3, 1, 0.602
_RADIUS, _XI = 0.6, 0.101
_POINTS_PER_COEFFICIENT = 1.5
_LENGTH_SCALE = 0.2
_PRIOR_VARIANCE = 1e7
# The covariance, which each checkpoint holds, has about n⁴/4 entries.
MAX_PARAMETERS = 48


def _first_step(ansatz: Ansatz) -> list[float]:
    n = ansatz.n_parameters
    if n > MAX_PARAMETERS:
        raise TooLargeError(
            f"BayesMGD takes at most {MAX_PARAMETERS} parameters, and this ansatz has {n}. "
            "Use fewer layers or another optimiser."
        )
    return [1.0] * math.ceil(_POINTS_PER_COEFFICIENT * (n + 1) * (n + 2) / 2)


def _descend(objective: Objective, state: State) -> str:
    n, rng = objective.ansatz.n_parameters, objective.rng
    points = len(_first_step(objective.ansatz))
    # The model is zᵀ Q z in z = (1, θ - origin), with a coefficient for each entry of triangular Q.
    rows, columns = np.triu_indices(n + 1)
    identity = np.eye(len(rows))
    if "mean" not in state:
        prior = {"mean": np.zeros(len(rows)), "covariance": _PRIOR_VARIANCE * identity}
        state = {**state, **prior, "origin": state["parameters"]}
    while True:
        k, here = objective.steps + 1, state["parameters"]
        directions = rng.normal(size=(points, n))
        radii = _RADIUS / k**_XI * rng.random(points) ** (1 / n)
        samples = here + directions * (radii / np.linalg.norm(directions, axis=1))[:, None]
        energies, variances = np.array([objective.estimate(sample) for sample in samples]).T
        # Few shots can all agree, which would claim a variance of zero.
        weights = 1 / np.fmax(variances, 0.1 / objective.shots if objective.shots else 1e-6)

        z = np.column_stack([np.ones(points), samples - state["origin"]])
        features = z[:, rows] * z[:, columns]
        belief = np.linalg.inv(state["covariance"])
        weighted = features.T * weights
        covariance = np.linalg.inv(belief + weighted @ features)
        mean = covariance @ (belief @ state["mean"] + weighted @ energies)

        quadratic = np.zeros((n + 1, n + 1))
        quadratic[rows, columns] = mean
        centre = np.append(1.0, here - state["origin"])
        move = -_RATE / (k + _STABILITY) ** _ALPHA * ((quadratic + quadratic.T) @ centre)[1:]
        widened = covariance + (move @ move) / _LENGTH_SCALE**2 * identity
        state = {**state, "parameters": here + move, "mean": mean, "covariance": widened}
        objective.finish_step(state, float(centre @ quadratic @ centre))


BAYES_MGD = Optimizer(_descend, _first_step)
