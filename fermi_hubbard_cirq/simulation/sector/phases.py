"""Hops with phases, as the plain hops and potentials that the kernels apply.

A phased hop is e^{iχ n_a} hop e^{-iχ n_a}. The first factor is owed and not applied: what two modes
both owe commutes with their hop, so each hop needs only one potential, for the difference.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import scipy.sparse

from fermi_hubbard_cirq.circuit.gates import FermionicGate

# A debt with more terms is paid at once, so that the matrix stays sparse in a deep circuit.
_MOST_TERMS = 32
_ROUNDING = 1e-15


def without_phases(
    gates: Sequence[FermionicGate], n_parameters: int
) -> tuple[Sequence[FermionicGate], scipy.sparse.csr_array | None]:
    """Gates of the same product, and the matrix from the parameters to their angles, if need be.

    The matrix has one more column, for a parameter that is 1 and makes the fixed phases.
    """
    if all(gate.chi is None and not gate.phase for gate in gates):
        return gates, None
    plain: list[FermionicGate] = []
    angles = [{slot: 1.0} for slot in range(n_parameters)]  # each a sum of parameters
    owed: dict[int, Any] = defaultdict(Counter)

    def apply(mode: int, angle: Mapping[int, float]) -> None:
        if terms := {slot: times for slot, times in angle.items() if abs(times) > _ROUNDING}:
            plain.append(FermionicGate(mode, mode, phi=len(angles)))
            angles.append(terms)

    for gate in gates:
        if gate.theta is not None:
            if len(owed[gate.b]) > _MOST_TERMS:
                apply(gate.b, owed.pop(gate.b))
            difference, owed[gate.a] = owed[gate.a], owed[gate.b].copy()
            owed[gate.a].update([] if gate.chi is None else [gate.chi])
            owed[gate.a].update({n_parameters: gate.phase} if gate.phase else {})
            difference.subtract(owed[gate.a])
            apply(gate.a, difference)
        plain.append(gate._replace(chi=None, phase=0.0))
    for mode, angle in owed.items():
        apply(mode, angle)
    entries = [
        (times, row, slot) for row, sums in enumerate(angles) for slot, times in sums.items()
    ]
    values, *places = zip(*entries, strict=True)
    return plain, scipy.sparse.csr_array((values, places), (len(angles), n_parameters + 1), float)
