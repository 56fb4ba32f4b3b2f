"""The adjoint sweep over a compiled circuit: where it stops, and what it reads there.

With ψ the state and λ = Hψ, both carried back to a gate, every derivative by the gate's angles
follows from |ψ><λ| reduced to its two qubits. Either side of the gate will do, so one stop serves
two moments.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.hardware.gates import Gate
from fermi_hubbard_cirq.simulation.sector.simd import entry_point


class Stop(NamedTuple):
    """Undo the gates `undo`, in that order, then read those in `read`."""

    undo: np.ndarray
    read: np.ndarray


def plan_stops(gates: Sequence[Gate], n_qubits: int) -> list[Stop]:
    """Stops from the end of the circuit to its start. No gate may hold a Givens rotation."""
    remaining = list(range(len(gates)))
    unread = {index for index in remaining if gates[index].rotations}
    stops = []
    while unread:
        undo, kept, read = [], [], []
        # A qubit is held once a gate on it must touch the stop, and closed once one is kept.
        held: set[int] = set()
        closed: set[int] = set()
        while remaining and len(closed) < n_qubits:
            index = remaining.pop()
            qubits = gates[index][:2]
            touches = closed.isdisjoint(qubits)
            if touches and held.isdisjoint(qubits):
                undo.append(index)
            else:
                kept.append(index)
                closed.update(qubits)
            if touches and index in unread:
                read.append(index)
                held.update(qubits)
        remaining += reversed(kept)
        unread.difference_update(read)
        stops.append(Stop(np.array(undo), np.array(read)))
    return stops


@entry_point
def reduced(state: np.ndarray, costate: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    """|state><costate| on each pair of qubits, the first the more significant, as doubles."""
    # All but the amplitudes of one particle-number sector are exactly zero.
    support = np.flatnonzero(costate)
    weights = np.conj(costate[support]).astype(np.complex128)
    same = weights * state[support]
    matrices = np.zeros((len(pairs), 4, 4), dtype=np.complex128)
    for k in range(len(pairs)):
        a, b, matrix = pairs[k, 0], pairs[k, 1], matrices[k]
        for n in range(len(support)):
            x = support[n]
            column = 2 * (x >> a & 1) + (x >> b & 1)
            matrix[column, column] += same[n]
            matrix[3 - column, column] += weights[n] * state[x ^ (1 << a | 1 << b)]
    return matrices
