"""What one shot takes on hardware: one-qubit gates, time, and its chances against errors."""

import numpy as np

from fermi_hubbard_cirq.compiler.measurement import count_settings
from fermi_hubbard_cirq.compiler.placement.losses import Losses, qubit_loads
from fermi_hubbard_cirq.compiler.plan import Plan
from fermi_hubbard_cirq.compiler.tally import Tally, tally
from fermi_hubbard_cirq.hardware.devices.device import Calibration, Device
from fermi_hubbard_cirq.hardware.gatesets import DEFAULT_GATESET
from fermi_hubbard_cirq.resources.budget import Shot
from fermi_hubbard_cirq.resources.counting import Cost
from fermi_hubbard_cirq.resources.postselection import Errors, kept_share

# Layers with more routed gates than this in all are extrapolated, and not lowered one by one.
_MOST_GATES = 50_000


def shot_of(plan: Plan, total: Cost) -> Shot:
    """`total` has the exact two-qubit depth, which corrects an extrapolated count of moments."""
    size = *total, count_settings(plan.routing.circuit)
    if plan.gateset is DEFAULT_GATESET and plan.device is None:
        return Shot(*size)
    counts, durations = (
        tally(plan.routing, plan.gateset, most_gates=_MOST_GATES, backwards=plan.backwards),
        plan.durations,
    )
    one, two = counts.moments.T
    missed = total.depth - two.max()
    # Where one-qubit moments alternate with two-qubit moments, as many of them were missed.
    one = one + missed * np.round(one / np.maximum(two, 1))
    times = one * durations.one_qubit + (two + missed) * durations.two_qubit
    fidelity = kept = None
    if plan.device and plan.device.calibration:
        fidelity, kept = _chances(plan, plan.device, plan.device.calibration, counts)
    duration = float(times.max() + durations.measurement)
    return Shot(*size, int(counts.one_qubit.sum(axis=1).max()), duration, fidelity, kept)


def _chances(
    plan: Plan, device: Device, calibration: Calibration, counts: Tally
) -> tuple[float, float]:
    """Of no error in the worst setting, and of the right particle numbers in any."""
    losses, circuit = Losses.of(device, plan.gateset.name), plan.routing.circuit
    places = [losses.positions.index(position) for position in plan.positions]
    totals = losses.of_settings(counts, plan.durations, [places])[0]
    gates, idle, readout = (losses.qubits[places] * qubit_loads(counts, plan.durations)).sum(1).T
    # A 1 is misread more often than a 0, so the filling matters.
    ones = sum(circuit.filling) / len(places)
    misread = sum(np.dot(calibration.qubits[at].readout, (1 - ones, ones)) for at in plan.positions)
    by_setting = zip(gates + idle, totals - gates - idle - readout, strict=True)
    kept = [kept_share(circuit, Errors(one, two, misread)) for one, two in by_setting]
    return float(np.exp(-totals.max())), float(np.mean(kept))
