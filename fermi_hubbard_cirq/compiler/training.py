"""TFLO's training circuits: the target's two-qubit gates, at angles that leave the fermions free.

The target's own angles are too few. Its hops may have the start as an eigenstate, as on 2x2, and
from a Néel state they make no kinetic energy. An angle and a phase for every hop turn the start
into any determinant that the gates can reach, and cost no two-qubit gate.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from fermi_hubbard_cirq.circuit.circuit import FermionicCircuit, on_schedule
from fermi_hubbard_cirq.circuit.gates import FermionicGate
from fermi_hubbard_cirq.circuit.schedule import Layer, Meeting
from fermi_hubbard_cirq.simulation.free_fermions import FreeCircuit, interacting_slots, is_free_hop

_DISTANCES = np.geomspace(0.01, np.pi / 2, 64)
_DESCENT_STEPS = 100


class Training(NamedTuple):
    """One circuit, the angles of each use of it, and their exact energies."""

    circuit: FermionicCircuit
    parameters: list[np.ndarray]
    energies: list[float]


def training_set(target: FermionicCircuit, parameters: np.ndarray, count: int) -> Training:
    """The target without its interaction, then circuits whose energies are evenly spread.

    They run from the lowest that a few descents find, up to that of random
    angles. Noise damps the onsite energy faster than the kinetic one, and along this path the two
    are shared most nearly as in a ground state.
    """
    circuit, own = _with_own_angles(target, parameters)
    free, movable = FreeCircuit(circuit), ~interacting_slots(circuit)
    rng = np.random.default_rng(0)

    def near(centre: np.ndarray, distance: float) -> np.ndarray:
        return (centre + distance * rng.normal(size=len(centre))) * movable

    # The free energy has local minima too.
    starts = [near(own, 0.05), near(own, 0.2), near(own, 0.4), near(0 * own, 0.1)]
    centres = [_descended(free, angles) for angles in starts]
    candidates = [near(own, 0), *(near(centre, d) for d in (0, *_DISTANCES) for centre in centres)]
    energies = np.array([free.energy(angles) for angles in candidates])
    chosen = [0]
    for wanted in np.linspace(energies.min(), np.quantile(energies[-count:], 0.75), count - 1):
        chosen.append(next(k for k in np.argsort(abs(energies - wanted)) if k not in chosen))
    return Training(circuit, [candidates[k] for k in chosen], energies[chosen].tolist())


def _descended(free: FreeCircuit, angles: np.ndarray) -> np.ndarray:
    # In units of the first slope, so that the unit of energy does not matter.
    scale = np.linalg.norm(free.energy_and_gradient(angles)[1])
    if not scale:
        return angles

    def scaled(angles: np.ndarray) -> tuple[float, np.ndarray]:
        energy, gradient = free.energy_and_gradient(angles)
        return float(energy / scale), gradient / scale

    options = {"maxiter": _DESCENT_STEPS}
    return minimize(scaled, angles, jac=True, method="L-BFGS-B", options=options).x


def _with_own_angles(
    circuit: FermionicCircuit, parameters: np.ndarray
) -> tuple[FermionicCircuit, np.ndarray]:
    """The same state from gates that share no slot, with a phase on every hop."""
    n, schedule = circuit.model.lattice.n_sites, circuit.schedule
    period = tuple(_untied(layer, n) for layer in schedule.period)
    start, layers = circuit.starting_state, circuit.layers
    untied = on_schedule(circuit.model, start, schedule._replace(period=period), layers)
    angles = np.zeros(untied.n_parameters)
    for old, new in zip(circuit.gates(), untied.gates(), strict=True):
        angles[new.slots[: len(old.slots)]] = parameters[old.slots]
    return untied, angles


def _untied(layer: Layer, n_sites: int) -> Layer:
    names: list[str] = []

    def slot(*, needed: bool) -> int | None:
        if not needed:
            return None
        names.append(f"angle-{len(names)}")
        return len(names) - 1

    def own(gate: FermionicGate) -> FermionicGate:
        theta, phi = slot(needed=gate.theta is not None), slot(needed=gate.phi is not None)
        chi = slot(needed=gate.chi is not None or is_free_hop(gate, n_sites))
        return gate._replace(theta=theta, phi=phi, chi=chi)

    steps = tuple(
        tuple(Meeting(i, j, gate and own(gate), swap) for i, j, gate, swap in step)
        for step in layer.steps
    )
    return Layer(steps, tuple(names))
