"""Pauli twirling and echo pulses, which change only a native circuit's one-qubit gates."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import cirq
import numpy as np

from fermi_hubbard_cirq.compiler.protection import Protection, random_bytes
from fermi_hubbard_cirq.hardware.gatesets.base import GateSet
from fermi_hubbard_cirq.hardware.gatesets.entangler import exponents, phased_xz
from fermi_hubbard_cirq.hardware.gatesets.interactions import PAULIS, X

_ONE = np.eye(2, dtype=complex)
_SHORTEST_ECHO = 2  # idle two-qubit moments

Slot = dict[cirq.Qid, np.ndarray]  # the one-qubit gates between two two-qubit moments


class _Frame(NamedTuple):
    """Paulis before a two-qubit gate, and the one-qubit gates after it that undo them."""

    before: tuple[np.ndarray, np.ndarray]
    after: tuple[np.ndarray, np.ndarray]


def protected(
    circuits: Mapping[str, cirq.Circuit], gateset: GateSet, protection: Protection
) -> dict[str, cirq.Circuit]:
    """The copies of each measured circuit, by name. Their shape is the same at any angles."""
    if not protection:
        return dict(circuits)
    result = {}
    for name, circuit in circuits.items():
        slots, pairs = _alternating(circuit[:-1])
        qubits = circuit[-1].operations[0].qubits
        for copy, flips in zip(
            protection.copies_of(name), protection.flips(len(qubits)), strict=True
        ):
            own = [slot.copy() for slot in slots]
            if protection.twirl:
                _twirl(own, pairs, _frames(gateset), copy)
                for qubit in itertools.compress(qubits, flips):
                    own[-1][qubit] = PAULIS[X] @ own[-1].get(qubit, _ONE)
            if protection.decouple:
                _echo(own, pairs)
            result[copy] = cirq.Circuit.from_moments(*_moments(own, pairs), circuit[-1])
    return result


@cache
def _frames(gateset: GateSet) -> list[_Frame]:
    """The pairs of Paulis that the gate turns into one-qubit gates: all 16 for a Clifford gate."""
    gate, frames = cirq.unitary(gateset.examples()[1]), []
    for first, second in itertools.product([_ONE, *PAULIS], repeat=2):
        moved = gate @ np.kron(first, second) @ gate.conj().T
        left, weights, right = np.linalg.svd(moved.reshape((2,) * 4).swapaxes(1, 2).reshape(4, 4))
        if weights[1] < 1e-9:
            a, b = (np.sqrt(2) * factor.reshape(2, 2).conj().T for factor in (left[:, 0], right[0]))
            frames.append(_Frame((first, second), (a, b)))
    return frames


def _alternating(circuit: cirq.Circuit) -> tuple[list[Slot], list[cirq.Moment]]:
    """Slot k comes before two-qubit moment k, and one more slot ends the circuit."""
    unitary = cache(cirq.unitary)
    slots: list[Slot] = [{}]
    pairs = []
    for moment in circuit:
        if len(moment.operations[0].qubits) == 2:
            pairs.append(moment)
            slots.append({})
            continue
        for operation in moment:
            (qubit,) = operation.qubits
            slots[-1][qubit] = unitary(operation.gate) @ slots[-1].get(qubit, _ONE)
    return slots, pairs


def _twirl(
    slots: list[Slot], pairs: Sequence[cirq.Moment], frames: Sequence[_Frame], seed: str
) -> None:
    """What undoes a frame waits for the qubit's next one-qubit gate, and merges with it."""
    draws = iter(random_bytes(seed, sum(map(len, pairs))) % len(frames))
    owed: Slot = {}
    for slot, moment in zip(slots, [*pairs, None], strict=True):
        for qubit in owed.keys() & {*slot, *(moment.qubits if moment else owed)}:
            slot[qubit] = slot.get(qubit, _ONE) @ owed.pop(qubit)
        for operation in moment or ():
            for qubit, before, after in zip(operation.qubits, *frames[next(draws)], strict=True):
                slot[qubit], owed[qubit] = before @ slot.get(qubit, _ONE), after


def _echo(slots: list[Slot], pairs: Sequence[cirq.Moment]) -> None:
    """An X halfway through each wait. The X that undoes it merges with the gate that follows."""
    since: dict[cirq.Qid, int] = {}
    for now, (slot, moment) in enumerate(zip(slots, [*pairs, None], strict=True)):
        for qubit in since.keys() & {*slot, *(moment.qubits if moment else since)}:
            start = since.pop(qubit)
            if now - start >= _SHORTEST_ECHO:
                slots[(start + now) // 2][qubit] = PAULIS[X]
                slot[qubit] = slot.get(qubit, _ONE) @ PAULIS[X]
        since |= dict.fromkeys(moment.qubits if moment else (), now + 1)


def _moments(slots: Sequence[Slot], pairs: Sequence[cirq.Moment]) -> Iterator[cirq.Moment]:
    make = cache(phased_xz)
    for slot, moment in zip(slots, [*pairs, None], strict=True):
        if qubits := sorted(slot):
            angles = exponents(np.array([slot[qubit] for qubit in qubits])).tolist()
            gates = zip(qubits, angles, strict=True)
            yield cirq.Moment.from_ops(*(cirq.GateOperation(make(*a), [q]) for q, a in gates))
        if moment:
            yield moment
