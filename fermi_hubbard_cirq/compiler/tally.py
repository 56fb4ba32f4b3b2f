"""How much native work each setting's circuit gives each qubit and each coupler."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.compiler.routing import Routing
from fermi_hubbard_cirq.hardware.gates import turned_round
from fermi_hubbard_cirq.hardware.gatesets.base import NO_QUBIT, Durations, GateSet, Timetable

# Periods after which every further one adds the same gates, since gates merge only at the seams.
_SETTLED = 3


class Tally(NamedTuple):
    """Counts with one row for each setting.

    Attributes:
        pairs: The pairs of qubits that some circuit couples, each sorted.
        two_qubit: Native gates on each pair.
        one_qubit: One-qubit gates on each qubit.
        moments: One-qubit moments and two-qubit moments.
        idle: Those moments that each qubit sits out, after its first gate.
    """

    pairs: list[tuple[int, int]]
    two_qubit: np.ndarray
    one_qubit: np.ndarray
    moments: np.ndarray
    idle: np.ndarray

    def idle_ns(self, durations: Durations) -> np.ndarray:
        return self.idle @ np.array(durations[:2], dtype=float)


def used_pairs(routing: Routing) -> list[tuple[int, int]]:
    """The pairs that any section couples: the couplers that a device must have."""
    sections = [
        routing.preparation,
        *routing.period[: routing.circuit.layers],
        *(measurement.gates for measurement in routing.measurements),
    ]
    pairs = {gate[:2] for gates in sections for gate in gates if gate.a != gate.b}
    return sorted({(min(pair), max(pair)) for pair in pairs})


def tally(
    routing: Routing,
    gateset: GateSet,
    *,
    most_gates: int = 0,
    backwards: Collection[tuple[int, int]] = (),
) -> Tally:
    """Count the lowered circuits. Layers past `most_gates` repeat the last period's counts."""
    pairs, size, layers = used_pairs(routing), len(routing.period), routing.circuit.layers
    affordable = most_gates // max(sum(map(len, routing.period)), 1)
    repeats = layers // size - max(_SETTLED, affordable // 2)
    if repeats <= max(2, affordable // 2):
        return Tally(pairs, *_count(routing, gateset, layers, pairs, backwards))
    short = layers - repeats * size
    first, second = (_count(routing, gateset, n, pairs, backwards) for n in (short, short + size))
    return Tally(pairs, *(a + repeats * (b - a) for a, b in zip(first, second, strict=True)))


def _count(
    routing: Routing,
    gateset: GateSet,
    layers: int,
    pairs: list[tuple[int, int]],
    backwards: Collection[tuple[int, int]],
) -> list[np.ndarray]:
    n, state = routing.n_qubits, routing.state(layers)
    circuits = [measurement.after(state) for measurement in routing.measurements]
    circuits = [turned_round(gates, backwards) for gates in circuits]
    codes = np.array([a * n + b for a, b in pairs], dtype=int)
    timetables = gateset.lower(n, routing.occupied, circuits).timetables
    rows = [_count_circuit(timetable, n, codes) for timetable in timetables]
    return [np.array(column) for column in zip(*rows, strict=True)]


def _count_circuit(timetable: Timetable, n: int, codes: np.ndarray) -> tuple[np.ndarray, ...]:
    moment, a, b, _ = timetable
    paired = b != NO_QUBIT
    low, high = np.minimum(a, b)[paired], np.maximum(a, b)[paired]
    two_qubit = np.bincount(np.searchsorted(codes, low * n + high), minlength=len(codes))
    busy = [np.bincount(q, minlength=n) for q in (a[~paired], np.concatenate([low, high]))]
    kinds = np.zeros((moment[-1] + 1, 2), dtype=int)
    kinds[moment, paired.astype(int)] = 1
    remaining = np.cumsum(kinds[::-1], axis=0)[::-1]
    first = np.full(n, moment[-1])
    np.minimum.at(first, a, moment)
    np.minimum.at(first, b[paired], moment[paired])
    return two_qubit, busy[0], remaining[0], remaining[first] - np.transpose(busy)
