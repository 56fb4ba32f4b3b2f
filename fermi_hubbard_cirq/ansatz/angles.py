"""Giving the terms of a network their angles."""

from collections.abc import Callable, Sequence
from itertools import starmap

import numpy as np

from fermi_hubbard_cirq.ansatz.sharing import Sharing, Term
from fermi_hubbard_cirq.circuit.circuit import FermionicCircuit
from fermi_hubbard_cirq.circuit.gates import FermionicGate
from fermi_hubbard_cirq.circuit.network import Network, Step, apply_swaps, wires_of
from fermi_hubbard_cirq.circuit.schedule import Layer, Meeting
from fermi_hubbard_cirq.model.lattice import ONSITE

_SMALL_HOP, _ONSITE_ANGLE = 0.1, -0.5


# Makes a term's gate, given a function from the name of an angle to its slot.
GateMaker = Callable[[Term, Callable[[str], int]], FermionicGate]


def shared_gate(term: Term, slot: Callable[[str], int]) -> FermionicGate:
    """One angle for a hop and one for an interaction, each of which other terms may share."""
    theta, phi = (None if name is None else slot(name) for name in (term.hop, term.density))
    return FermionicGate(term.a, term.b, theta, phi, phase=term.phase)


def number_preserving_gate(term: Term, slot: Callable[[str], int]) -> FermionicGate:
    """The paper's U_NP(θ, φ) on the two qubits, so an onsite gate mixes the spins."""
    a, b = term[:2]
    theta = None if a == b else slot(f"theta-{a}-{b}")
    passed = sum(1 << mode for mode in term.passed)
    return FermionicGate(a, b, theta, slot(f"phi-{a}-{b}"), passed, phase=term.phase)


def phased_gate(term: Term, slot: Callable[[str], int]) -> FermionicGate:
    """An angle of its own, and for a hop a phase too, which one-qubit gates supply."""
    a, b = term[:2]
    theta, chi = (slot(f"{name}-{a}-{b}") if term.hop else None for name in ("theta", "chi"))
    return FermionicGate(a, b, theta, slot(f"phi-{a}-{b}") if term.density else None, chi=chi)


def small_hops(circuit: FermionicCircuit, rng: np.random.Generator | None = None) -> np.ndarray:
    """Small hops with random phases, and onsite angles that share one value.

    With every angle at zero, a basis state is a stationary point. Without `rng` the draw is
    always the same, and unlike that of any run's seed.
    """
    rng = rng or np.random.default_rng(0).spawn(1)[0]
    gates, angles = circuit.gates(), rng.normal(0, _SMALL_HOP, circuit.n_parameters)
    phases = [gate.chi for gate in gates if gate.chi is not None]
    angles[phases] = rng.uniform(-np.pi, np.pi, len(phases))
    n = circuit.model.lattice.n_sites
    angles[[gate.phi for gate in gates if gate.phi is not None and gate.b - gate.a == n]] = (
        _ONSITE_ANGLE
    )
    return angles


def parametrise(
    network: Network, make_gate: GateMaker, sharing: Sharing, potentials: Sequence[Term]
) -> tuple[Layer, ...]:
    """Follow the modes through one period. Slots go in the network's order, else as they come."""
    order = list(network.order)

    def layer(steps: list[Step]) -> Layer:
        slots = {name: slot for slot, name in enumerate(network.angles)}

        def gate(term: Term) -> FermionicGate:
            return make_gate(term, lambda name: slots.setdefault(name, len(slots)))

        def meeting(i: int, j: int, name: str | None, swap: bool) -> Meeting:
            a, b = order[i], order[j]
            if name is None or (term := sharing.term(min(a, b), max(a, b), name)) is None:
                return Meeting(i, j, None, swap)
            return Meeting(i, j, gate(term._replace(passed=order[i + 1 : j])), swap)

        sharing.begin_layer()
        wires = wires_of(order, [term[:2] for term in potentials])
        made = [
            tuple(Meeting(*at, gate(t), False) for at, t in zip(wires, potentials, strict=True))
        ]
        for step in steps:
            made.append(tuple(met for met in starmap(meeting, step) if met.gate or met.swap))
            apply_swaps(order, step)
        return Layer(tuple(filter(None, made)), tuple(slots))

    return tuple(map(layer, network.period))


def without_onsite(network: Network) -> Network:
    """All that is left of an onsite term is its FSWAP, if it has one."""

    def stripped(step: Step) -> Step:
        moves = (m._replace(angle=None) if str(m.angle).startswith(ONSITE) else m for m in step)
        return [move for move in moves if move.angle or move.swap]

    period = tuple([step for step in map(stripped, steps) if step] for steps in network.period)
    angles = tuple(name for name in network.angles if not name.startswith(ONSITE))
    return network._replace(period=period, angles=angles)
