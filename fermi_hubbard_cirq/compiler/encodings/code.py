"""What an encoding makes of the fermions of one spin."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from fermi_hubbard_cirq.compiler.encodings.clifford import Step
from fermi_hubbard_cirq.hardware.gates import Rotation

if TYPE_CHECKING:
    import openfermion

Pauli = tuple[tuple[int, str], ...]  # qubits and letters, as the key of an OpenFermion term
Signed = tuple[Pauli, float]
PauliSum = dict[Pauli, float]


class Code(NamedTuple):
    """One spin's operators on qubits 0 to `n_qubits` - 1.

    Attributes:
        parities: 1 - 2n of each site, in snake order: a string of Zs and its sign.
        hops: a†_a a_b + a†_b a_a of each bond (a, b).
        stabilisers: Makes independent generators, which are +1 on the code space.
        hop: The steps of a hop or a Givens rotation on a bond. Hops with no site in common may
            share a qubit only if all their steps are diagonal on it.
        carriers: The qubit on which each site's Jordan-Wigner qubit enters. It is `n_qubits`, a
            spare, if the code has too few.
        gathering: Steps on the carriers, after which `parities` have their values while every
            other qubit is 0. A hop along the snake is then right up to a constant phase.
    """

    n_qubits: int
    parities: list[Signed]
    hops: dict[tuple[int, int], PauliSum]
    stabilisers: Callable[[], list[PauliSum]]
    hop: Callable[[tuple[int, int], Rotation], list[Step]]
    carriers: list[int]
    gathering: list[Step]


def renumbered(operator: "openfermion.QubitOperator", number: Callable[[int], int]) -> PauliSum:
    """The terms of a Hermitian operator, with qubit q as `number(q)`, which must keep the order."""
    return {
        tuple((number(qubit), letter) for qubit, letter in pauli): complex(value).real
        for pauli, value in operator.terms.items()
    }


def as_operator(terms: PauliSum) -> "openfermion.QubitOperator":
    import openfermion

    # OpenFermion's sums would drop coefficients below 1e-8, whatever the unit of energy.
    operator = openfermion.QubitOperator()
    operator.terms = {pauli: value for pauli, value in terms.items() if value}
    return operator
