"""The adjoint sweep over a compiled circuit: where it stops, and what it reads there.

With ψ the state and λ = Hψ, both carried back to a gate exp(iθG), dE/dθ = -2 Im <λ|G|ψ>. G
commutes with its gate, so either side of the gate will do, and one stop serves two moments.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.hardware.gates import Gate
from fermi_hubbard_cirq.simulation.sector.simd import entry_point


class Stop(NamedTuple):
    """Undo the gates `undo`, in that order, then read a derivative for each row of `probes`.

    A probe is the two qubits as a bit mask, whether G is the hop (or else n n), and the slot.
    """

    undo: np.ndarray
    probes: np.ndarray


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
        probes = [
            (1 << gates[index].a | 1 << gates[index].b, is_hop, slot)
            for index in read
            for theta, phi, _ in gates[index].rotations
            for is_hop, slot in ((True, theta), (False, phi))
            if slot is not None
        ]
        stops.append(Stop(np.array(undo), np.array(probes, dtype=np.int64)))
    return stops


@entry_point
def add_derivatives(
    state: np.ndarray, costate: np.ndarray, probes: np.ndarray, gradient: np.ndarray
) -> None:
    """Add -2 Im <costate|G|state> to each probe's slot, summing in double precision."""
    # All but the amplitudes of one particle-number sector are exactly zero.
    support = np.flatnonzero(costate)
    weights = np.conj(costate[support]).astype(np.complex128)
    for mask, is_hop, slot in probes:
        total = 0.0
        for k in range(len(support)):
            x = support[k]
            ones = x & mask
            acts = (ones != 0) & (ones != mask) if is_hop else ones == mask
            total += acts * (weights[k] * state[x ^ (mask * is_hop)]).imag
        gradient[slot] -= 2 * total
