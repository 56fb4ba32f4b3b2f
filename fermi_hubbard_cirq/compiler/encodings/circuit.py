"""The gates of an encoded layer: onsite terms, and the passes that order and merge the hops."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache

import cirq

from fermi_hubbard_cirq.circuit.schedule import parallel_steps
from fermi_hubbard_cirq.compiler.encodings.code import Operation, Pauli

Block = list[Operation]  # what one gate does: one operation, or several within the first's pair


def evolve_site(
    parities: Sequence[tuple[Pauli, float]], interaction: float, potential: float
) -> list[Operation]:
    """exp(-i (interaction n↑ n↓ + potential (n↑ + n↓))), from each spin's 1 - 2n.

    A tree of CNOTs gathers each parity on one qubit.
    """
    if not (interaction or potential):
        return []
    trees, roots, fermions = [], [], []
    for pauli, sign in parities:
        qubits = [qubit for qubit, _ in pauli]
        while len(qubits) > 1:
            trees.append(Operation(cirq.CNOT, (qubits[0], qubits[1])))
            qubits = [*qubits[2:], qubits[1]]
        roots += qubits
        fermions.append((0, 1) if sign > 0 else (1, 0))
    if interaction:
        up, down = fermions
        angles = [-interaction * u * d - potential * (u + d) for u in up for d in down]
        phases = [Operation(cirq.TwoQubitDiagonalGate(angles), tuple(roots))]
    else:
        phases = [
            Operation(cirq.DiagonalGate([-potential * n for n in counts]), (root,))
            for root, counts in zip(roots, fermions, strict=True)
        ]
    return [*trees, *phases, *reversed(trees)]


def merged(operations: Iterable[Operation]) -> list[Block]:
    """Join successive gates on the same two qubits, with any one-qubit gates between them."""
    blocks: list[Block] = []
    last: dict[int, Block] = {}
    waiting: dict[int, list[Operation]] = defaultdict(list)
    for operation in operations:
        if len(operation.qubits) == 1:
            waiting[operation.qubits[0]].append(operation)
            continue
        a, b = operation.qubits
        between = [*waiting.pop(a, ()), *waiting.pop(b, ())]
        if a in last and last[a] is last.get(b):
            last[a] += [*between, operation]
        else:
            last[a] = last[b] = [operation]
            blocks += [*([single] for single in between), last[a]]
    return blocks + [[single] for rest in waiting.values() for single in rest]


def interleaved(hops: Iterable[list[Operation]]) -> list[Operation]:
    """Run hops at once, where a gate of one commutes with every gate of the others.

    Each gate takes the first step after its predecessor at which its qubits are not yet booked.
    """
    booked: set[tuple[int, int]] = set()
    timed = []
    for hop in hops:
        step = 0
        for block in merged(hop):
            qubits = block[0].qubits
            if len(qubits) == 2:
                step += 1
                while any((qubit, step) in booked for qubit in qubits):
                    step += 1
                booked.update((qubit, step) for qubit in qubits)
            timed.append((step, block))
    timed.sort(key=lambda entry: entry[0])
    return [operation for _, block in timed for operation in block]


def depth_and_gates(blocks: Iterable[Block]) -> tuple[int, int]:
    """Two-qubit depth and gates, with each gate as early as it can be."""
    pairs = [block[0].qubits for block in blocks if len(block[0].qubits) == 2]
    return len(parallel_steps(pairs)), len(pairs)


def to_cirq(blocks: Iterable[Block], n_qubits: int) -> cirq.Circuit:
    """On `LineQubit`s, with an identity on any that would otherwise be missing."""
    line = cirq.LineQubit.range(n_qubits)
    operations = []
    for block in blocks:
        gate, qubits = block[0]
        if len(block) > 1:
            gate = _product(tuple((g, tuple(map(qubits.index, on))) for g, on in block))
        operations.append(gate.on(*(line[qubit] for qubit in qubits)))
    idle = set(line).difference(qubit for operation in operations for qubit in operation.qubits)
    return cirq.Circuit(operations, cirq.I.on_each(sorted(idle)))


@lru_cache(maxsize=1024)
def _product(parts: tuple[tuple[cirq.Gate, tuple[int, ...]], ...]) -> cirq.Gate:
    circuit = cirq.Circuit(gate.on(*map(cirq.LineQubit, qubits)) for gate, qubits in parts)
    return cirq.MatrixGate(circuit.unitary())
