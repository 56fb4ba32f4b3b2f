"""What one shot takes on hardware: one-qubit gates, time, and the chance of no error."""

import numpy as np

from fermi_hubbard_cirq.compiler.placement.losses import Losses
from fermi_hubbard_cirq.compiler.plan import Plan
from fermi_hubbard_cirq.compiler.tally import tally
from fermi_hubbard_cirq.hardware.gatesets import DEFAULT_GATESET
from fermi_hubbard_cirq.resources.budget import Shot
from fermi_hubbard_cirq.resources.counting import Cost

# Layers with more routed gates than this in all are extrapolated, and not lowered one by one.
_MOST_GATES = 50_000


def shot_of(plan: Plan, total: Cost) -> Shot:
    """`total` has the exact two-qubit depth, which corrects an extrapolated count of moments."""
    size = *total, len(plan.routing.measurements)
    if plan.gateset is DEFAULT_GATESET and plan.device is None:
        return Shot(*size)
    counts, durations = tally(plan.routing, plan.gateset, most_gates=_MOST_GATES), plan.durations
    one, two = counts.moments.T
    missed = total.depth - two.max()
    # Where one-qubit moments alternate with two-qubit moments, as many of them were missed.
    one = one + missed * np.round(one / np.maximum(two, 1))
    times = one * durations.one_qubit + (two + missed) * durations.two_qubit
    fidelity = None
    if plan.device and plan.device.calibration:
        losses = Losses.of(plan.device, plan.gateset.name)
        places = [losses.positions.index(position) for position in plan.positions]
        fidelity = float(np.exp(-losses.of_settings(counts, durations, [places]).max()))
    duration = float(times.max() + durations.measurement)
    return Shot(*size, int(counts.one_qubit.sum(axis=1).max()), duration, fidelity)
