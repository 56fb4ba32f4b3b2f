"""The Ball-Verstraete-Cirac encoding: auxiliary fermions cancel the Jordan-Wigner strings.

A bond that does not follow the snake takes an auxiliary Majorana operator at each end. Their
product P = i γ γ' is 1 on the code space, and a hop times its P has no string between the sites.

OpenFermion's `verstraete_cirac_2d_square` takes only even widths and open boundaries, and keeps
the two corner modes that the paper drops, so the operators are built from its Majorana algebra.
"""

import cmath
import math
from collections import Counter
from functools import lru_cache
from itertools import accumulate
from typing import TYPE_CHECKING

import numpy as np

from fermi_hubbard_cirq.compiler.encodings.clifford import Controlled, Step
from fermi_hubbard_cirq.compiler.encodings.code import Code, PauliSum, Signed, renumbered
from fermi_hubbard_cirq.hardware.gates import Gate, Rotation
from fermi_hubbard_cirq.model.lattice import Lattice, bonds, cell_of

if TYPE_CHECKING:
    import openfermion

_Pairing = tuple[int, int]  # two Majorana operators; qubit q carries numbers 2q and 2q + 1


def auxiliary_code(lattice: Lattice, odd: bool) -> Code:
    """Each site's qubit, then its auxiliary qubits. The code space holds either parity."""
    pairs = [(bond.a, bond.b) for bond in bonds(lattice)]
    distant = [(a, b) for a, b in pairs if b > a + 1]
    needed = Counter(site for pair in distant for site in pair)
    sizes = (1 + math.ceil(needed[site] / 2) for site in range(lattice.n_sites))
    *first, n_qubits = ends = [0, *accumulate(sizes)]
    spare = [
        list(range(2 * qubit + 2, 2 * end)) for qubit, end in zip(first, ends[1:], strict=True)
    ]
    pairings = {(a, b): (spare[a].pop(0), spare[b].pop(0)) for a, b in distant}
    fixed = [*pairings.values(), *_pair_off(lattice, spare)]
    hops = {(a, b): _hop(first[a], first[b], pairings.get((a, b))) for a, b in pairs}

    def evolve(bond: tuple[int, int], rotation: Rotation) -> list[Step]:
        return _evolve(hops[bond], first[bond[0]], first[bond[1]], rotation)

    parities: list[Signed] = [(((qubit, "Z"),), 1.0) for qubit in first]
    return Code(n_qubits, parities, hops, lambda: _stabilisers(fixed), evolve, first, [])


def _pair_off(lattice: Lattice, spare: list[list[int]]) -> list[_Pairing]:
    """Pair the unused operators, which leaves one copy of the fermions' space in the code space.

    They are on the lattice's edge, so neighbours in a walk round it give local stabilisers.
    """

    def bearing(site: int) -> float:
        column, row = cell_of(lattice, site)
        return math.atan2(2 * row + 1 - lattice.height, 2 * column + 1 - lattice.width)

    walk = [majorana for site in sorted(range(len(spare)), key=bearing) for majorana in spare[site]]
    return [(min(pair), max(pair)) for pair in zip(walk[::2], walk[1::2], strict=True)]


def _hop(a: int, b: int, pairing: _Pairing | None) -> PauliSum:
    """The hop between qubits a and b is (i γ_2a γ_2b+1 + i γ_2b γ_2a+1) / 2."""
    halves = ((2 * a, 2 * b + 1), (2 * b, 2 * a + 1))
    products = (_product([half, pairing] if pairing else [half]) for half in halves)
    return {pauli: value / 2 for product in products for pauli, value in product.items()}


def _product(pairings: list[_Pairing]) -> PauliSum:
    """The product of i γ γ' over disjoint pairings. It is even, so no string precedes it."""
    start = min(map(min, pairings)) // 2
    moved = tuple((p - 2 * start, q - 2 * start) for p, q in pairings)
    return renumbered(_transformed(moved), lambda qubit: qubit + start)


@lru_cache(maxsize=1024)
def _transformed(pairings: tuple[_Pairing, ...]) -> "openfermion.QubitOperator":
    import openfermion

    factors = (openfermion.MajoranaOperator(pairing, 1j) for pairing in pairings)
    return openfermion.jordan_wigner(math.prod(factors, start=openfermion.MajoranaOperator(())))


def _stabilisers(pairings: list[_Pairing]) -> list[PauliSum]:
    """Each P times the shorter one beside it, where that cancels most of its string."""
    pairings = sorted(pairings, key=lambda pairing: pairing[1] - pairing[0])
    ends, found = np.array(pairings), []
    for index, (p, q) in enumerate(pairings):
        left = np.abs(ends[:index] - (p, q)).sum(axis=1)
        beside = [pairings[left.argmin()]] if index and left.min() < q - p else []
        found.append(_product([(p, q), *beside]))
    return found


def _evolve(hop: PauliSum, a: int, b: int, rotation: Rotation) -> list[Step]:
    """Depth 3, where the paper has 4: an exchange of a and b between controlled Z gates.

    Z on either qubit negates the exchange, so a Z controlled by a Pauli operator multiplies the
    exchange by that operator. Each auxiliary qubit controls its own site, and the gates that end
    one hop therefore merge with those that begin the next.
    """
    pauli, value = next((pauli, value) for pauli, value in hop.items() if pauli[0] == (a, "X"))
    # The exchange is ±(XX + YY)/2, or ±(XY - YX)/2 where the string of P covers b.
    phase = cmath.phase(value if dict(pauli)[b] == "X" else -1j * value)
    exchange = Gate(a, b, (rotation._replace(phase=rotation.phase + phase),))
    frame = [
        Controlled(qubit, a if qubit < b else b, letter, "Z")
        for qubit, letter in pauli
        if qubit not in (a, b)
    ]
    return [*frame, exchange, *reversed(frame)]
