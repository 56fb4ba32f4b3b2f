"""Coordinate descent: the exact minimum in one angle at a time, by trigonometric interpolation."""

from collections import Counter

import numpy as np

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz, schedule
from fermi_hubbard_cirq.vqe.optimizers.base import CONVERGED, Objective, Optimizer, State

_NO_GAIN = 1e-9


def degrees(ansatz: Ansatz) -> list[int]:
    """The degree of the energy as a trigonometric polynomial in each parameter.

    It is the spread of the generator's eigenvalues, summed over the steps that share the angle.
    The gates of one step commute, and few fermions or few holes cannot drive them all at once.
    """
    n, plan = ansatz.model.lattice.n_sites, schedule(ansatz)
    total = sum(ansatz.filling)
    movers = [min(count, n - count) for count in ansatz.filling]
    doubles = min(ansatz.filling) - max(total - n, 0)
    period = []
    for layer in plan.period:
        found = [0] * len(layer.parameter_names)
        for step in layer.steps:
            gates = [meeting.gate for meeting in step if meeting.gate is not None]
            hops = Counter((g.theta, g.a // n) for g in gates if g.theta is not None)
            for (slot, spin), count in hops.items():
                found[slot] += 2 * (min(count, movers[spin]) if ansatz.conserves_spin else count)
            # A phase appears once in the circuit and once in its adjoint, each with either sign.
            for gate in gates:
                if gate.chi is not None and movers[gate.a // n]:
                    found[gate.chi] += 2
            for slot, count in Counter(g.phi for g in gates if g.phi is not None).items():
                onsite = sum(g.phi == slot and g.b - g.a == n for g in gates) if count == n else 0
                found[slot] += doubles if ansatz.conserves_spin and onsite == n else count
        period.append(found)
    return [degree for index in range(ansatz.layers) for degree in period[index % len(period)]]


def lowest_point(values: np.ndarray) -> tuple[float, float]:
    """The minimum of the polynomial of degree D that has these values at 2πk/(2D + 1)."""
    degree = len(values) // 2
    powers = np.arange(-degree, degree + 1)
    coefficients = np.fft.fftshift(np.fft.fft(values)) / len(values)
    # e^{iDθ} times the derivative is a polynomial in e^{iθ}. Roots off the unit circle give angles
    # that merely lose the comparison.
    angles = np.append(0.0, np.angle(np.roots((powers * coefficients)[::-1])))
    energies = (np.exp(1j * np.outer(angles, powers)) @ coefficients).real
    best = np.argmin(energies + 1e-12 * abs(angles))
    return float(angles[best]), float(energies[best])


def _descend(objective: Objective, state: State) -> str:
    active = [(slot, degree) for slot, degree in enumerate(degrees(objective.ansatz)) if degree]
    while active:
        slot, degree = active[objective.steps % len(active)]
        axis = np.eye(1, len(state["parameters"]), slot)[0]
        shifts = 2 * np.pi * np.arange(2 * degree + 1) / (2 * degree + 1)
        values = [objective.estimate(state["parameters"] + s * axis).energy for s in shifts]
        shift, energy = lowest_point(np.array(values))
        idle = state.get("idle", 0) + 1 if values[0] - energy < _NO_GAIN else 0
        state = {"parameters": state["parameters"] + shift * axis, "idle": idle}
        objective.finish_step(state, energy)
        if objective.shots is None and idle >= len(active):
            break
    return CONVERGED


def _first_step(ansatz: Ansatz) -> list[float]:
    return [1.0] * (2 * next(filter(None, degrees(ansatz)), 0) + 1)


COORDINATE_DESCENT = Optimizer(_descend, _first_step, initial="half-hops")
