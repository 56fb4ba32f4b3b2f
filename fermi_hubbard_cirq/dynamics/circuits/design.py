"""The gates of an evolution, and the circuit that is left once they are merged and trimmed."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.circuit.circuit import FermionicCircuit, on_schedule
from fermi_hubbard_cirq.circuit.gates import FermionicGate
from fermi_hubbard_cirq.circuit.network import apply_swaps, sorting_swaps
from fermi_hubbard_cirq.circuit.schedule import ONE_LINE, Layer, Meeting, Schedule
from fermi_hubbard_cirq.circuit.trimming import trim
from fermi_hubbard_cirq.dynamics.circuits.quench import Quench
from fermi_hubbard_cirq.dynamics.circuits.routes import Pattern, Visit

Steps = list[tuple[Meeting, ...]]


class Factor(NamedTuple):
    """exp(i (z a†_a a_b + h.c.)), or else exp(i z (n_a - n̄_a)(n_b - n̄_b)) with z real.

    Attributes:
        place: The number of its meeting.
        when: As for that meeting. It is None for a factor that only a fit uses.
        bits: If the start makes it idle, the occupation of each mode where that is known.
        is_unseen: Whether it comes too late to change any occupation number.
    """

    place: int
    is_hop: bool
    a: int
    b: int
    when: float | None
    bits: tuple[bool | None, bool | None] | None = None
    is_unseen: bool = False

    @property
    def is_idle(self) -> bool:
        return self.is_unseen or self.bits is not None


class Angles(NamedTuple):
    """z for each factor, and the phase that each mode gains after them all."""

    factors: np.ndarray
    closing: np.ndarray


class Design:
    """Every factor of so many layers, and the gates that make the same occupation numbers.

    Factors in a row on two wires are one gate, and idle ones are none. With `extra_hops`, any two
    modes of one spin that swap get a hop, even if the model has none.

    Attributes:
        factors: In the order applied.
        heads: For each factor, the first one of its kind in its gate.
        visits: Every meeting.
    """

    def __init__(
        self, quench: Quench, pattern: Pattern, layers: int, *, extra_hops: bool = False
    ) -> None:
        self.quench, self.pattern, self.layers = quench, pattern, layers
        self.visits, self.extra_hops = pattern.visits(layers), extra_hops
        factors = _with_idle_marked(list(_factors(quench, self.visits)), quench)
        bare = [Meeting(visit.i, visit.j, None, visit.swap) for visit in self.visits]
        busy = {factor.place for factor in factors if not factor.is_idle}
        leading, self._blocks = trim(bare, busy, free_ends=True)
        self._order = list(pattern.network.order)
        apply_swaps(self._order, (bare[place] for place in leading))
        if extra_hops:
            factors = sorted([*factors, *self._extra_hops(factors)], key=lambda f: f.place)
        self.factors = factors
        block_of = {place: k for k, block in enumerate(self._blocks) for place in block.places}
        self._gates: dict[tuple[int, bool], int] = {}  # the head, by block and kind
        self.heads = [
            k if f.is_idle else self._gates.setdefault((block_of[f.place], f.is_hop), k)
            for k, f in enumerate(factors)
        ]

    @cached_property
    def circuit(self) -> FermionicCircuit:
        """The start's circuit and then these gates, to be measured in the basis of occupations."""
        start, order = self.quench.start, self._order.copy()
        first, steps = _opening(start, order, self.pattern.wiring)
        for _, meetings in groupby(self._meetings(), key=lambda timed: timed[0]):
            steps.append(tuple(meeting for _, meeting in meetings))
            apply_swaps(order, steps[-1])
        closing = self._slots[-1]
        potentials = (FermionicGate(mode, mode, phi=closing + mode) for mode in order)
        steps.append(tuple(Meeting(w, w, gate, False) for w, gate in enumerate(potentials)))
        names = tuple(f"angle-{slot}" for slot in range(closing + len(order)))
        schedule = Schedule(first, (Layer(tuple(steps), names),), self.pattern.wiring, groups=())
        return on_schedule(start.model, start.starting_state, schedule, 1)

    def merged(self, angles: Angles) -> np.ndarray:
        """Each gate's z at its head, and zeros for the factors that follow."""
        sums = np.zeros_like(angles.factors)
        np.add.at(sums, np.array(self.heads, dtype=int), angles.factors)
        return sums

    def parameters(self, angles: Angles) -> np.ndarray:
        """The circuit's. Every potential on the way is carried to the end, turning the hops."""
        background, owed = self.quench.background.tolist(), [0.0] * len(angles.closing)
        sums = np.zeros(len(self.factors), dtype=complex)
        for factor, head, z in zip(self.factors, self.heads, angles.factors.tolist(), strict=True):
            a, b = factor.a, factor.b
            sums[head] += z * np.exp(1j * (owed[b] - owed[a])) if factor.is_hop else z
            if not (factor.is_hop or factor.is_unseen):
                on_a, on_b = factor.bits or (None, None)
                owed[a] += z.real * (bool(on_b) - background[b])
                owed[b] += z.real * (bool(on_a) - background[a])
        own: list[float] = []
        for (_, is_hop), head in self._gates.items():
            own += (abs(sums[head]), np.angle(sums[head])) if is_hop else (sums[head].real,)
        return np.concatenate([self.quench.angles, own, angles.closing + owed])

    @cached_property
    def _slots(self) -> list[int]:
        """The first slot of each of `_gates`, and then that of the closing phases."""
        sizes = [self.quench.start.n_parameters, *(1 + is_hop for _, is_hop in self._gates)]
        return np.cumsum(sizes).tolist()

    def _meetings(self) -> Iterator[tuple[int, Meeting]]:
        slots = dict(zip(self._gates, self._slots, strict=False))
        for number, block in enumerate(self._blocks):
            visit = self.visits[block.places[0]]
            theta, phi = slots.get((number, True)), slots.get((number, False))
            chi = None if theta is None else theta + 1
            gate = FermionicGate(visit.a, visit.b, theta, phi, chi=chi)
            yield visit.step, Meeting(visit.i, visit.j, gate if gate.slots else None, block.swap)

    def _extra_hops(self, factors: Sequence[Factor]) -> Iterator[Factor]:
        """None goes where it would give an idle factor an effect."""
        n, hops = self.quench.n_sites, {f.place for f in factors if f.is_hop and not f.is_idle}
        after, before = np.full(2 * n, -1), np.full(2 * n, len(self.visits))
        for factor in factors:
            for mode, bit in zip((factor.a, factor.b), factor.bits or (None, None), strict=True):
                if bit is not None:
                    after[mode] = factor.place
                elif factor.is_unseen:
                    before[mode] = min(before[mode], factor.place)
        for places, swap, _ in self._blocks:
            a, b = self.visits[places[0]][3:5]
            is_clear = max(after[a], after[b]) < places[0] < min(before[a], before[b])
            if swap and is_clear and a // n == b // n and hops.isdisjoint(places):
                yield Factor(places[0], True, a, b, None)


def _factors(quench: Quench, visits: Sequence[Visit]) -> Iterator[Factor]:
    """Before the first meeting an interaction is idle, and so gives a fit an angle for nothing."""
    for a, b in quench.strengths:
        if a in quench.known and b in quench.known:
            yield Factor(-1, False, a, b, None)
    for place, (_, _, _, a, b, _, when) in enumerate(visits):
        if when is not None and (a, b) in quench.strengths:
            yield Factor(place, False, a, b, when)
        if when is not None and quench.hop(a, b):
            yield Factor(place, True, a, b, when)


def _with_idle_marked(factors: list[Factor], quench: Quench) -> list[Factor]:
    """Two full or two empty modes cannot hop. Beside a known mode an interaction is a potential."""
    known, last_hop = dict(quench.known), dict[int, int]()
    for k, factor in enumerate(factors):
        bits = known.get(factor.a), known.get(factor.b)
        if bits != (None, None) and (bits[0] == bits[1] or not factor.is_hop):
            factors[k] = factor._replace(bits=bits)
        elif factor.is_hop:
            for mode in (factor.a, factor.b):
                known.pop(mode, None)
                last_hop[mode] = factor.place
    for k, factor in enumerate(factors):
        is_late = max(last_hop.get(factor.a, -1), last_hop.get(factor.b, -1)) <= factor.place
        if is_late and not (factor.is_hop or factor.is_idle or quench.is_whole):
            factors[k] = factor._replace(is_unseen=True)
    return factors


def _opening(
    start: FermionicCircuit, order: Sequence[int], wiring: str | None
) -> tuple[tuple[int, ...], Steps]:
    """The first order of modes, and the start's gates with the FSWAPs that then lead to `order`."""
    if not start.gates():
        return tuple(order), []
    steps: Steps = [
        tuple(m._replace(gate=m.gate and m.gate.shifted(offset)) for m in step)
        for layer, offset in start.schedule.layers(start.layers)
        for step in layer.steps
    ]
    keys = [order.index(mode) for mode in start.schedule.order_after(start.layers)]
    n = len(order) // 2
    if wiring == ONE_LINE:
        rounds = sorting_swaps(keys)
    elif keys[n:] == [key + n for key in keys[:n]]:
        rounds = [swaps + [i + n for i in swaps] for swaps in sorting_swaps(keys[:n])]
    else:  # Sycamore's routing needs a step to join each site to one other at most
        rounds = sorting_swaps(keys[:n]) + [[i + n for i in s] for s in sorting_swaps(keys[n:])]
    steps += (tuple(Meeting(i, i + 1, None, True) for i in swaps) for swaps in rounds)
    return start.schedule.order, steps
