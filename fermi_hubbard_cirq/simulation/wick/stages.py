"""Splitting a list of gates into hops, one step of density gates, and hops again."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.circuit.circuit import FermionicCircuit
from fermi_hubbard_cirq.circuit.gates import FermionicGate

_CERTAIN = 1e-14


class Stages(NamedTuple):
    """The same circuit as `before`, then `step`, then `after`, up to a global phase."""

    before: list[FermionicGate]
    step: list[FermionicGate]
    after: list[FermionicGate]


def stages_of(circuit: FermionicCircuit) -> Stages | None:
    """None if the circuit is beyond Wick's theorem, which takes no longer for many layers."""
    layers, start = circuit.schedule.layers(circuit.layers), circuit.starting_state
    gates = (gate.shifted(offset) for layer, offset in layers for gate in layer.gates)
    return split(start.up, start.down, gates)


def split(up: np.ndarray, down: np.ndarray, gates: Iterable[FermionicGate]) -> Stages | None:
    """The stages of `gates` on the determinant with these orbitals, or None if it has none.

    A hop goes before the step unless a density gate leads to it, since hops before cost less.
    Potentials go with the hops.
    """
    n = up.shape[1]
    occupations = np.concatenate([np.sum(abs(rows) ** 2, axis=0) for rows in (up, down)])
    bits = {m: round(x) for m, x in enumerate(occupations.tolist()) if abs(x - round(x)) < _CERTAIN}
    stages, past_the_step = Stages([], [], []), set[int]()
    for gate in gates:
        a, b = gate.a, gate.b
        same_spin, late = (a < n) == (b < n), a in past_the_step or b in past_the_step
        if a == b:
            if a not in bits:
                (stages.after if late else stages.before).append(gate)
        elif gate.theta is not None:
            if gate.unsigned or gate.phi is not None or not same_spin:
                return None
            if a in bits and bits[a] == bits.get(b):
                continue  # both modes are full, or both empty
            bits.pop(a, None)
            bits.pop(b, None)
            (stages.after if late else stages.before).append(gate)
            if late:
                past_the_step.update((a, b))
        elif gate.phi is not None and not (a in bits and b in bits):
            if late or same_spin:
                return None
            stages.step.append(gate)
            past_the_step.update((a, b))
    return stages
