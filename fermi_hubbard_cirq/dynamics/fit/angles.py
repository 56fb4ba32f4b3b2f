"""A design's parameters at one time, with an estimate of the error that its steps make."""

import math
from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.dynamics.circuits.design import Design
from fermi_hubbard_cirq.dynamics.circuits.trotter import trotter_angles
from fermi_hubbard_cirq.dynamics.fit.cluster import corrected
from fermi_hubbard_cirq.dynamics.fit.distance import Distance, Reference, pair_states
from fermi_hubbard_cirq.dynamics.fit.fitting import fit
from fermi_hubbard_cirq.dynamics.options import FITTED, TROTTER
from fermi_hubbard_cirq.model.hubbard import energy_scale

# The RMS error of an occupation number over the root of the distance for each site, as is typical
# on small lattices. The distance of a fit is that before the cluster's correction.
_ERROR_IN_A_DISTANCE = {TROTTER: 0.3, FITTED: 0.17}
_MOST_PAIR_STATES = 1500
_WITHOUT_PAIRS = 3  # the whole distance, over that of one fermion
_LAYERS_IN_UNIT_TIME = 8  # from here on, Trotter's error is a power of the step
_LARGEST_ERROR = 0.5


class Timed(NamedTuple):
    """`step_error` estimates the RMS error of n↑, n↓ and n↑ n↓: without pairs, if `is_rough`."""

    parameters: np.ndarray
    step_error: float
    is_rough: bool = False


def parameters_at(design: Design, kind: str, time: float) -> Timed:
    if kind == FITTED:
        found = fit(design, Reference(design.quench, time), time)
        angles, distance, is_rough = corrected(design, found.angles, time), found.distance, False
    else:
        angles, (distance, is_rough) = trotter_angles(design, time), _trotter_distance(design, time)
    error = _ERROR_IN_A_DISTANCE[kind] * math.sqrt(distance / design.quench.n_sites)
    return Timed(design.parameters(angles), min(error, _LARGEST_ERROR), is_rough)


def _trotter_distance(design: Design, time: float) -> tuple[float, bool]:
    quench, pattern = design.quench, design.pattern
    enough = 2 * math.ceil(_LAYERS_IN_UNIT_TIME / 2 * max(time * energy_scale(quench.model), 1))
    probe = design if design.layers <= enough else Design(quench, pattern, enough)
    is_rough = pair_states(probe, time) > _MOST_PAIR_STATES
    distance = Distance(probe, Reference(quench, time, with_pairs=not is_rough))
    value = distance(distance.vector(trotter_angles(probe, time)))[0]
    shortening = (probe.layers / design.layers) ** (2 if pattern.is_mirrored else 1)
    return value * shortening**2 * (_WITHOUT_PAIRS if is_rough else 1), is_rough
