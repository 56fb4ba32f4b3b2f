"""Gates on fermionic modes as steps on the qubits of a local encoding."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain

from fermi_hubbard_cirq.circuit.gates import FermionicGate
from fermi_hubbard_cirq.compiler.encodings.clifford import (
    Controlled,
    Step,
    merged,
    moved,
    undone,
)
from fermi_hubbard_cirq.compiler.encodings.code import Code
from fermi_hubbard_cirq.compiler.encodings.tableau import conjugated
from fermi_hubbard_cirq.hardware.gates import Gate, Rotation, turn

Block = list[Step]  # what one gate does: one step, or several within the first's pair


def in_levels(gates: Iterable[FermionicGate]) -> list[list[FermionicGate]]:
    """Each gate as early as it can be. A level is any densities, then hops that share no mode."""
    free_at: dict[int, int] = defaultdict(int)
    levels = defaultdict(list)
    for gate in gates:
        time = max(free_at[gate.a], free_at[gate.b])
        free_at[gate.a] = free_at[gate.b] = time + (gate.theta is not None)
        levels[time].append(gate)
    return list(levels.values())


def lowered(codes: Sequence[Code], levels: Iterable[Sequence[FermionicGate]]) -> list[Step]:
    """Spin up is on the first half of the qubits, and spin down on the second."""
    n, steps = len(codes[0].parities), []
    for level in levels:
        # The snake's even places are one sublattice, whose sites share no bond.
        by_site = sorted(level, key=lambda gate: (gate.a % n % 2, gate.a % n))
        steps += merged(chain(*(_density(codes, g) for g in by_site if g.phi is not None)))
        hops = (
            Gate(g.a, g.b, (Rotation(g.theta, chi=g.chi, phase=g.phase),))
            for g in level
            if g.theta is not None
        )
        steps += lowered_hops(codes, hops)
    return steps


def lowered_hops(codes: Sequence[Code], hops: Iterable[Gate]) -> list[Step]:
    """Hops or Givens rotations, each on two modes of its own, at once.

    A step of one commutes with every step of the others. So each takes the first time after its
    predecessor at which its qubits are not yet booked.
    """
    n, half = len(codes[0].parities), codes[0].n_qubits
    booked: set[tuple[int, int]] = set()
    timed = []
    for a, b, (rotation,), *_ in hops:
        time, steps = 0, codes[a // n].hop((a % n, b % n), rotation)
        for block in blocks_of(moved(steps, (a // n * half).__add__)):
            if len(qubits := set(block[0][:2])) == 2:
                time += 1
                while any((qubit, time) in booked for qubit in qubits):
                    time += 1
                booked.update((qubit, time) for qubit in qubits)
            timed.append((time, block))
    timed.sort(key=lambda entry: entry[0])
    return [step for _, block in timed for step in block]


def blocks_of(steps: Iterable[Step]) -> list[Block]:
    """Join successive steps on the same two qubits, with any turns between them."""
    blocks: list[Block] = []
    last: dict[int, Block] = {}
    waiting: dict[int, list[Step]] = defaultdict(list)
    for step in steps:
        a, b = step.a, step.b
        if a == b:
            waiting[a].append(step)
            continue
        between = [*waiting.pop(a, ()), *waiting.pop(b, ())]
        if a in last and last[a] is last.get(b):
            last[a] += [*between, step]
        else:
            last[a] = last[b] = [step]
            blocks += [*([single] for single in between), last[a]]
    return blocks + [[single] for rest in waiting.values() for single in rest]


def _density(codes: Sequence[Code], gate: FermionicGate) -> list[Step]:
    """exp(iφ n_a n_b). A tree of CNOTs gathers each mode's occupation on one qubit."""
    n, half = len(codes[0].parities), codes[0].n_qubits
    frame: list[Step] = []
    roots: list[int] = []
    for spin, site in (divmod(mode, n) for mode in sorted({gate.a, gate.b})):
        pauli, sign = codes[spin].parities[site]
        string = tuple((qubit + spin * half, letter) for qubit, letter in pauli)
        ((string, sign),) = conjugated([(string, sign)], frame)
        support = [qubit for qubit, _ in string]
        qubits = [qubit for qubit in support if qubit not in roots]
        if not qubits:  # two sites with one bond: n_b is n_a or 1 - n_a
            if sign < 0:
                return []
            break
        while len(qubits) > 1:
            frame.append(Controlled(qubits[0], qubits[1], "Z", "X"))
            qubits = [*qubits[2:], qubits[1]]
        frame += [Controlled(root, qubits[0], "Z", "X") for root in roots if root in support]
        frame += [turn(qubits[0], "X", math.pi)] * (sign < 0)
        roots += qubits
    if len(roots) == 1:
        return [*frame, turn(roots[0], "Z", slot=gate.phi), *undone(frame)]
    return [*frame, Gate(roots[0], roots[1], (Rotation(phi=gate.phi),)), *undone(frame)]
