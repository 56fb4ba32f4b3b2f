"""What one shot takes on hardware: one-qubit gates, time, and the chance of no error."""

from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.compiler.placement.losses import Losses
from fermi_hubbard_cirq.compiler.plan import Plan
from fermi_hubbard_cirq.compiler.tally import tally

# Layers with more routed gates than this in all are extrapolated, and not lowered one by one.
_MOST_GATES = 50_000


class Execution(NamedTuple):
    """Each figure is that of the setting where it is worst. The fidelity needs a calibration."""

    one_qubit_gates: int
    duration_ns: float
    fidelity: float | None


def execution(plan: Plan, depth: int) -> Execution:
    """`depth` is the exact two-qubit depth, which corrects an extrapolated count of moments."""
    counts, durations = tally(plan.routing, plan.gateset, most_gates=_MOST_GATES), plan.durations
    one, two = counts.moments.T
    missed = depth - two.max()
    # Where one-qubit moments alternate with two-qubit moments, as many of them were missed.
    one = one + missed * np.round(one / np.maximum(two, 1))
    times = one * durations.one_qubit + (two + missed) * durations.two_qubit
    fidelity = None
    if plan.device and plan.device.calibration:
        losses = Losses.of(plan.device, plan.gateset.name)
        places = [losses.positions.index(position) for position in plan.positions]
        fidelity = float(np.exp(-losses.of_settings(counts, durations, [places]).max()))
    duration = float(times.max() + durations.measurement)
    return Execution(int(counts.one_qubit.sum(axis=1).max()), duration, fidelity)
