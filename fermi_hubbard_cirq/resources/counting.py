"""Two-qubit depth and gate counts, read from the gates that the compiler made."""

import gc
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from fermi_hubbard_cirq.compiler.merging import Merger
from fermi_hubbard_cirq.compiler.routing import JORDAN_WIGNER, Routing
from fermi_hubbard_cirq.hardware.gates import Gate
from fermi_hubbard_cirq.hardware.gatesets.base import GateSet


class Cost(NamedTuple):
    """Two-qubit depth, with one-qubit gates free, and the number of two-qubit gates."""

    depth: int
    two_qubit_gates: int


class Costs(NamedTuple):
    """The cost of each section on its own, and of the whole circuit, where sections overlap."""

    preparation: Cost
    layer: Cost
    measurement: Cost
    total: Cost


@contextmanager
def _without_collection() -> Iterator[None]:
    """Gates hold no cycles, and searching millions of them for cycles doubles the time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


class _Start(NamedTuple):
    """A preparation, counted as far as nothing later can change it, and the `rest` of its gates."""

    free_at: list[int]
    two_qubit_gates: int
    rest: list[Gate]

    @classmethod
    def of(cls, routing: Routing, gateset: GateSet) -> "_Start":
        settled, rest = _split(routing.preparation, routing.n_qubits)
        free_at, drops = [0] * routing.n_qubits, _drops_first_swaps(routing, gateset)
        return cls(free_at, _cost(settled, free_at, gateset, drops=drops).two_qubit_gates, rest)


@_without_collection()
def count_each(routings: Iterable[Routing], gateset: GateSet) -> list[Costs]:
    """A preparation that several routings share is counted once."""
    costs: list[Costs] = []
    starts: list[tuple[list[Gate], _Start]] = []
    for routing in routings:
        start = next((start for gates, start in starts if gates is routing.preparation), None)
        if start is None:
            starts.append((routing.preparation, start := _Start.of(routing, gateset)))
        costs.append(_count(routing, gateset, start))
    return costs


def count(routing: Routing, gateset: GateSet) -> Costs:
    """Where layers or settings differ, each figure is that of the costliest."""
    return count_each([routing], gateset)[0]


def _count(routing: Routing, gateset: GateSet, start: _Start) -> Costs:
    n = routing.n_qubits
    if gateset.drops_first_swaps:  # from the whole circuit, but not from a section
        preparation = _cost(routing.preparation, [0] * n, gateset)
    else:
        depth, gates = _cost(start.rest, start.free_at.copy(), gateset)
        preparation = Cost(depth, start.two_qubit_gates + gates)
    alone = (measurement.after(Merger(n)) for measurement in routing.measurements)
    measurement = _costliest(_cost(gates, [0] * n, gateset) for gates in alone)
    layer, total = layer_cost(routing, gateset), _total(routing, gateset, start)
    return Costs(preparation, layer, measurement, total)


def total_cost(routing: Routing, gateset: GateSet) -> Cost:
    return _total(routing, gateset, _Start.of(routing, gateset))


def layer_cost(routing: Routing, gateset: GateSet) -> Cost:
    return _costliest(_cost(layer, [0] * routing.n_qubits, gateset) for layer in routing.period)


def _drops_first_swaps(routing: Routing, gateset: GateSet) -> bool:
    """A local encoding's first CZs follow turns, so they do more than permute the starting bits."""
    return gateset.drops_first_swaps and routing.encoding == JORDAN_WIGNER


def _costliest(costs: Iterable[Cost]) -> Cost:
    return Cost(*map(max, zip(*costs, strict=True)))


def _cost(
    gates: Sequence[Gate], free_at: list[int], gateset: GateSet, *, drops: bool = False
) -> Cost:
    """Run each gate as early as it can, moving on the time at which each qubit is free.

    If it `drops` the first swaps, time 0 must be the start of the circuit, and not of a section.
    """
    total = 0
    for gate, price in zip(gates, gateset.costs(gates), strict=True):
        a, b = gate.a, gate.b
        time_a, time_b = free_at[a], free_at[b]
        if drops and not (time_a or time_b or gate.rotations):
            continue
        free_at[a] = free_at[b] = (time_a if time_a > time_b else time_b) + price
        total += price
    return Cost(max(free_at), total)


def _total(routing: Routing, gateset: GateSet, start: _Start) -> Cost:
    """Count the whole circuit from three periods of layers, repeating the middle one.

    Gates merge only across the seam between two sections, so every period but the first and the
    last has the same gates.
    """
    size, layers = len(routing.period), routing.circuit.layers
    repeats = max(layers // size - 3, 0)
    state, drops = Merger(routing.n_qubits, start.rest), _drops_first_swaps(routing, gateset)
    seams = []
    for index in range(layers - repeats * size):
        seams.append(len(state.places))
        state.extend(routing.whole_period[index % size])
    shared, free_at, gates = 0, start.free_at.copy(), start.two_qubit_gates
    if repeats:
        shared = seams[2 * size]
        middle = state.gates(seams[size], shared)
        gates += _cost(state.gates(0, shared), free_at, gateset, drops=drops).two_qubit_gates
        gates += repeats * sum(gateset.costs(middle))
        free_at = _repeat(middle, free_at, repeats, gateset)
    settled, open_to_merging = _split(state.gates(shared), routing.n_qubits)
    gates += _cost(settled, free_at, gateset, drops=drops).two_qubit_gates
    state = Merger(routing.n_qubits, open_to_merging)
    ends = (measurement.after(state) for measurement in routing.measurements)
    end = _costliest(_cost(gates, free_at.copy(), gateset, drops=drops) for gates in ends)
    return Cost(end.depth, gates + end.two_qubit_gates)


def _split(gates: Sequence[Gate], n_qubits: int) -> tuple[list[Gate], list[Gate]]:
    """The gates that nothing later can change, and then the rest.

    A gate merges or is dropped only while it is the last on both its qubits, and one with a
    rotation stays for good.
    """
    closed: set[int] = set()
    settled, rest = list[Gate](), list[Gate]()
    for gate in reversed(gates):
        if gate.a in closed and gate.b in closed:
            settled.append(gate)
            continue
        is_settled = gate.a in closed or gate.b in closed
        (settled if is_settled else rest).append(gate)
        if is_settled or gate.rotations:
            closed.update(gate[:2])
        if len(closed) == n_qubits:
            break
    return [*gates[: len(gates) - len(settled) - len(rest)], *reversed(settled)], rest[::-1]


def _repeat(gates: Sequence[Gate], free_at: list[int], repeats: int, gateset: GateSet) -> list[int]:
    """Once a repetition delays every qubit equally, so does each one after it."""
    for left in reversed(range(repeats)):
        before = free_at.copy()
        _cost(gates, free_at, gateset)
        delays = {after - time for time, after in zip(before, free_at, strict=True)}
        if len(delays) == 1:
            return [time + left * max(delays) for time in free_at]
    return free_at
