"""Giving the terms of a network their angles."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.circuit.circuit import FermionicCircuit
from fermi_hubbard_cirq.circuit.gates import FermionicGate
from fermi_hubbard_cirq.circuit.network import Move, Network, Step, apply_swaps, modes_between
from fermi_hubbard_cirq.circuit.schedule import Layer, Meeting
from fermi_hubbard_cirq.model.hubbard import HubbardModel, is_plain
from fermi_hubbard_cirq.model.lattice import ONSITE, bonds

_SMALL_HOP, _ONSITE_ANGLE = 0.1, -0.5


class Term(NamedTuple):
    """The modes `a < b` that a move joins, the network's name for their angle, and those passed."""

    a: int
    b: int
    angle: str
    is_onsite: bool
    passed: int


# Makes a term's gate, given a function from the name of an angle to its slot.
GateMaker = Callable[[Term, Callable[[str], int]], FermionicGate]


def shared_gate(term: Term, slot: Callable[[str], int]) -> FermionicGate:
    """One angle, which the network may share among several terms."""
    angle = slot(term.angle)
    return FermionicGate(*term[:2], *((None, angle) if term.is_onsite else (angle, None)))


def number_preserving_gate(term: Term, slot: Callable[[str], int]) -> FermionicGate:
    """The paper's U_NP(θ, φ) on the two qubits, so an onsite gate mixes the spins."""
    a, b = term[:2]
    return FermionicGate(a, b, slot(f"theta-{a}-{b}"), slot(f"phi-{a}-{b}"), term.passed)


def phased_gate(term: Term, slot: Callable[[str], int]) -> FermionicGate:
    """An angle of its own, and for a hop a phase too, which one-qubit gates supply."""
    a, b = term[:2]
    if term.is_onsite:
        return FermionicGate(a, b, phi=slot(f"phi-{a}-{b}"))
    return FermionicGate(a, b, slot(f"theta-{a}-{b}"), chi=slot(f"chi-{a}-{b}"))


def small_hops(circuit: FermionicCircuit, rng: np.random.Generator | None = None) -> np.ndarray:
    """Small hops with random phases, and onsite angles that share one value.

    With every angle at zero, a basis state is a stationary point. Without `rng` the draw is
    always the same, and unlike that of any run's seed.
    """
    rng = rng or np.random.default_rng(0).spawn(1)[0]
    gates, angles = circuit.gates(), rng.normal(0, _SMALL_HOP, circuit.n_parameters)
    phases = [gate.chi for gate in gates if gate.chi is not None]
    angles[phases] = rng.uniform(-np.pi, np.pi, len(phases))
    angles[[gate.phi for gate in gates if gate.phi is not None]] = _ONSITE_ANGLE
    return angles


def parametrise(
    network: Network, make_gate: GateMaker, *, onsite: bool = True
) -> tuple[Layer, ...]:
    """Follow the modes through one period. Slots go in the network's order, else as they come.

    Without `onsite`, all that is left of an onsite term is its FSWAP, if it has one.
    """
    network = network if onsite else _without_onsite(network)
    order, layers = list(network.order), []
    for steps in network.period:
        slots = {name: slot for slot, name in enumerate(network.angles)}

        def meeting(move: Move, slots: dict[str, int] = slots) -> Meeting:
            i, j, angle, swap = move
            if angle is None:
                return Meeting(i, j, None, swap)
            a, b = sorted((order[i], order[j]))
            term = Term(a, b, angle, 2 * (b - a) == len(order), modes_between(order, i, j))
            return Meeting(i, j, make_gate(term, lambda n: slots.setdefault(n, len(slots))), swap)

        made = []
        for step in steps:
            made.append(tuple(map(meeting, step)))
            apply_swaps(order, step)
        layers.append(Layer(tuple(made), tuple(slots)))
    return tuple(layers)


def _without_onsite(network: Network) -> Network:
    def stripped(step: Step) -> Step:
        moves = (m._replace(angle=None) if str(m.angle).startswith(ONSITE) else m for m in step)
        return [move for move in moves if move.angle or move.swap]

    period = tuple([step for step in map(stripped, steps) if step] for steps in network.period)
    angles = tuple(name for name in network.angles if not name.startswith(ONSITE))
    return network._replace(period=period, angles=angles)


@lru_cache(maxsize=16)
def groups_are_alike(model: HubbardModel) -> bool:
    """Whether the terms of each group have one coefficient, and the potential is flat.

    Shared angles keep symmetries that any other model breaks. One onsite angle, for example,
    conserves the pseudospin of a bipartite lattice, and an uneven potential does not.
    """
    if is_plain(model):
        return True
    hopping = model.hopping_matrix()
    amplitudes = {(group, hopping[a, b]) for a, b, group in bonds(model.lattice)}
    flat = not np.ptp(np.diag(hopping)) and not np.ptp(model.onsite_strengths())
    return flat and len(amplitudes) == len(dict(amplitudes))


def with_own_angles(network: Network) -> Network:
    """The same moves, with each angle that several bonds or sites share split among them.

    The two spins still share theirs, so the total spin is conserved if it was before.
    """
    places = list(_places(network))
    sharers = defaultdict(set)
    for name, place in places:
        sharers[name].add(place)

    def own(name: str, place: tuple[int, ...]) -> str:
        return "-".join(map(str, (name, *place))) if len(sharers[name]) > 1 else name

    names = (own(*item) for item in places)
    period = tuple(
        [[m._replace(angle=next(names)) if m.angle else m for m in step] for step in steps]
        for steps in network.period
    )
    angles = tuple(own(name, place) for name in network.angles for place in sorted(sharers[name]))
    return network._replace(period=period, angles=angles)


def _places(network: Network) -> Iterator[tuple[str, tuple[int, ...]]]:
    """The angle of each term in turn, and the one or two sites that it acts on."""
    order, n = list(network.order), len(network.order) // 2
    for steps in network.period:
        for step in steps:
            for i, j, name, _ in step:
                if name:
                    yield name, tuple(sorted({order[i] % n, order[j] % n}))
            apply_swaps(order, step)
