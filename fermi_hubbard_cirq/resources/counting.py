"""Two-qubit depth and gate counts, read from the gates that the compiler made."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from fermi_hubbard_cirq.compiler.gates import Gate
from fermi_hubbard_cirq.compiler.merging import Merger
from fermi_hubbard_cirq.compiler.routing import Routing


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


def count(routing: Routing) -> Costs:
    """Where layers or settings differ, each figure is that of the costliest."""
    n = routing.n_qubits
    alone = [measurement.finish(Merger(n))[0].gates() for measurement in routing.measurements]
    return Costs(
        preparation=_cost(routing.preparation, [0] * n),
        layer=_costliest(_cost(layer, [0] * n) for layer in routing.period),
        measurement=_costliest(_cost(gates, [0] * n) for gates in alone),
        total=_total(routing),
    )


def _costliest(costs: Iterable[Cost]) -> Cost:
    return Cost(*map(max, zip(*costs, strict=True)))


def _cost(gates: Sequence[Gate], free_at: list[int]) -> Cost:
    """Run each gate as early as it can, moving on the time at which each qubit is free."""
    for a, b, _, _, _ in gates:
        time_a, time_b = free_at[a], free_at[b]
        free_at[a] = free_at[b] = (time_a if time_a > time_b else time_b) + 1
    return Cost(max(free_at), len(gates))


def _total(routing: Routing) -> Cost:
    """Count the whole circuit from three periods of layers, repeating the middle one.

    Gates merge only across the seam between two sections, so every period but the first and the
    last has the same gates.
    """
    size, layers = len(routing.period), routing.ansatz.layers
    repeats = max(layers // size - 3, 0)
    state = Merger(routing.n_qubits, routing.preparation)
    seams = []
    for index in range(layers - repeats * size):
        seams.append(len(state.places))
        state.extend(routing.period[index % size])
    free_at = [0] * routing.n_qubits
    shared = gates = 0
    if repeats:
        shared = seams[2 * size]
        middle = state.gates(seams[size], shared)
        gates = _cost(state.gates(0, shared), free_at).two_qubit_gates + repeats * len(middle)
        free_at = _repeat(middle, free_at, repeats)
    ends = (measurement.finish(state)[0].gates(shared) for measurement in routing.measurements)
    end = _costliest(_cost(gates, free_at.copy()) for gates in ends)
    return Cost(end.depth, gates + end.two_qubit_gates)


def _repeat(gates: Sequence[Gate], free_at: list[int], repeats: int) -> list[int]:
    """Once a repetition delays every qubit equally, so does each one after it."""
    for left in reversed(range(repeats)):
        before = free_at.copy()
        _cost(gates, free_at)
        delays = {after - time for time, after in zip(before, free_at, strict=True)}
        if len(delays) == 1:
            return [time + left * max(delays) for time in free_at]
    return free_at
