"""Fitting a design's angles to the exact evolution of one and two fermions."""

from typing import NamedTuple

import numpy as np
import scipy.optimize

from fermi_hubbard_cirq.dynamics.circuits.design import Angles, Design
from fermi_hubbard_cirq.dynamics.circuits.trotter import trotter_angles
from fermi_hubbard_cirq.dynamics.fit.distance import Distance, Reference, pair_states

MOST_PAIR_STATES = 2500
_MOST_ITERATIONS, _FEWEST_ITERATIONS = 300, 30
_WORK = 8e9  # iterations, times the cube of the number of pair states
# Angles that stray far make errors of three and more fermions, which the distance cannot see.
_RIDGE = 0.2


class Fit(NamedTuple):
    angles: Angles
    distance: float


def fit(design: Design, reference: Reference, time: float) -> Fit:
    """Descend from Trotter's angles, to which a weak spring ties them."""
    distance, quench = Distance(design, reference), design.quench
    anchor = distance.vector(trotter_angles(design, time))
    if (scale := distance(anchor)[0]) < 1e-12:
        return Fit(distance.angles(anchor), scale)
    is_whole_answer = quench.is_one_pair or not quench.strengths
    ridge = _RIDGE / quench.n_sites * (1e-3 if is_whole_answer else 1)

    def cost(vector: np.ndarray) -> tuple[float, np.ndarray]:
        (value, gradient), strayed = distance(vector), vector - anchor
        return value / scale + ridge * strayed @ strayed, gradient / scale + 2 * ridge * strayed

    affordable = _WORK / max(pair_states(design, time), 1) ** 3
    iterations = np.clip(affordable, _FEWEST_ITERATIONS, _MOST_ITERATIONS)
    options = {"maxiter": round(iterations), "ftol": 1e-6, "gtol": 0}
    best = scipy.optimize.minimize(cost, anchor, jac=True, method="L-BFGS-B", options=options).x
    return Fit(distance.angles(best), distance(best)[0])
