"""Two-qubit depth and gate counts, read from the gates that the compiler made."""

import gc
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from fermi_hubbard_cirq.compiler.merging import Merger
from fermi_hubbard_cirq.compiler.routing import Routing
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


class _Prices(dict[tuple, int]):
    """The native cost of a gate, by its fields after the qubits."""

    def __init__(self, gateset: GateSet) -> None:
        self.gateset = gateset

    def __missing__(self, key: tuple) -> int:
        self[key] = self.gateset.cost(Gate(0, 1, *key))
        return self[key]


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


@_without_collection()
def count(routing: Routing, gateset: GateSet) -> Costs:
    """Where layers or settings differ, each figure is that of the costliest."""
    n, prices = routing.n_qubits, _Prices(gateset)
    alone = [measurement.finish(Merger(n))[0].gates() for measurement in routing.measurements]
    return Costs(
        preparation=_cost(routing.preparation, [0] * n, prices),
        layer=layer_cost(routing, gateset),
        measurement=_costliest(_cost(gates, [0] * n, prices) for gates in alone),
        total=_total(routing, prices),
    )


def total_cost(routing: Routing, gateset: GateSet) -> Cost:
    return _total(routing, _Prices(gateset))


def layer_cost(routing: Routing, gateset: GateSet) -> Cost:
    prices = _Prices(gateset)
    return _costliest(_cost(layer, [0] * routing.n_qubits, prices) for layer in routing.period)


def _costliest(costs: Iterable[Cost]) -> Cost:
    return Cost(*map(max, zip(*costs, strict=True)))


def _cost(
    gates: Sequence[Gate], free_at: list[int], prices: _Prices, *, whole: bool = False
) -> Cost:
    """Run each gate as early as it can, moving on the time at which each qubit is free.

    Time 0 is the start of the circuit if the gates are part of the `whole`, and not one section.
    """
    total, drops = 0, whole and prices.gateset.drops_first_swaps
    for a, b, rotations, swap, cz in gates:
        time_a, time_b, price = free_at[a], free_at[b], prices[rotations, swap, cz]
        if drops and not (rotations or time_a or time_b):
            continue
        free_at[a] = free_at[b] = (time_a if time_a > time_b else time_b) + price
        total += price
    return Cost(max(free_at), total)


def _total(routing: Routing, prices: _Prices) -> Cost:
    """Count the whole circuit from three periods of layers, repeating the middle one.

    Gates merge only across the seam between two sections, so every period but the first and the
    last has the same gates.
    """
    size, layers = len(routing.period), routing.circuit.layers
    repeats = max(layers // size - 3, 0)
    settled, open_to_merging = _split(routing.preparation, routing.n_qubits)
    state = Merger(routing.n_qubits, open_to_merging)
    seams = []
    for index in range(layers - repeats * size):
        seams.append(len(state.places))
        state.extend(routing.whole_period[index % size])
    free_at = [0] * routing.n_qubits
    shared, gates = 0, _cost(settled, free_at, prices, whole=True).two_qubit_gates
    if repeats:
        shared = seams[2 * size]
        middle = state.gates(seams[size], shared)
        gates += _cost(state.gates(0, shared), free_at, prices, whole=True).two_qubit_gates
        gates += repeats * sum(prices[gate[2:]] for gate in middle)
        free_at = _repeat(middle, free_at, repeats, prices)
    ends = (measurement.finish(state)[0].gates(shared) for measurement in routing.measurements)
    end = _costliest(_cost(gates, free_at.copy(), prices, whole=True) for gates in ends)
    return Cost(end.depth, gates + end.two_qubit_gates)


def _split(gates: Sequence[Gate], n_qubits: int) -> tuple[list[Gate], list[Gate]]:
    """The gates that nothing later can change, and then the rest.

    A gate merges or is dropped only while it is the last on both its qubits, and one with a
    rotation stays for good.
    """
    closed = [False] * n_qubits
    settled, rest = [], []
    for gate in reversed(gates):
        a, b, rotations, _, _ = gate
        if closed[a] or closed[b]:
            settled.append(gate)
            closed[a] = closed[b] = True
        else:
            rest.append(gate)
            closed[a] = closed[b] = bool(rotations)
    return settled[::-1], rest[::-1]


def _repeat(gates: Sequence[Gate], free_at: list[int], repeats: int, prices: _Prices) -> list[int]:
    """Once a repetition delays every qubit equally, so does each one after it."""
    for left in reversed(range(repeats)):
        before = free_at.copy()
        _cost(gates, free_at, prices)
        delays = {after - time for time, after in zip(before, free_at, strict=True)}
        if len(delays) == 1:
            return [time + left * max(delays) for time in free_at]
    return free_at
