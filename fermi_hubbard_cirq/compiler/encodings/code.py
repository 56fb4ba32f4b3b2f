"""What an encoding makes of the fermions of one spin."""

from collections.abc import Callable
from typing import NamedTuple

import cirq
import openfermion

Pauli = tuple[tuple[int, str], ...]  # qubits and letters, as the key of an OpenFermion term
PauliSum = dict[Pauli, float]


class Operation(NamedTuple):
    """A gate on numbered qubits, which is much quicker to make and schedule than Cirq's."""

    gate: cirq.Gate
    qubits: tuple[int, ...]


class Code(NamedTuple):
    """One spin's operators on qubits 0 to `n_qubits` - 1.

    Attributes:
        parities: 1 - 2n of each site, in snake order: a string of Zs and its sign.
        hops: a†_a a_b + a†_b a_a of each bond (a, b).
        stabilisers: Makes independent generators, which are +1 on the code space.
        evolve: The gates of exp(-i angle hop), from the bond and the angle. Hops with no site in
            common may share a qubit only if all their gates are diagonal on it.
    """

    n_qubits: int
    parities: list[tuple[Pauli, float]]
    hops: dict[tuple[int, int], PauliSum]
    stabilisers: Callable[[], list[PauliSum]]
    evolve: Callable[[tuple[int, int], float], list[Operation]]


def renumbered(operator: openfermion.QubitOperator, number: Callable[[int], int]) -> PauliSum:
    """The terms of a Hermitian operator, with qubit q as `number(q)`, which must keep the order."""
    return {
        tuple((number(qubit), letter) for qubit, letter in pauli): complex(value).real
        for pauli, value in operator.terms.items()
    }


def as_operator(terms: PauliSum) -> openfermion.QubitOperator:
    # OpenFermion's sums would drop coefficients below 1e-8, whatever the unit of energy.
    operator = openfermion.QubitOperator()
    operator.terms = {pauli: value for pauli, value in terms.items() if value}
    return operator
