"""The Clifford circuits that carry one spin into a code space, and back out to be measured.

On the way in, each stabiliser S in turn flips a qubit that is still 0, its pivot. A quarter turn
there, and gates controlled by it, then apply (1 + S)/√2. That commutes with every term.
"""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import reduce
from typing import NamedTuple

from fermi_hubbard_cirq.compiler.encodings.clifford import (
    QUARTER,
    Controlled,
    Step,
    before_measuring,
    undone,
)
from fermi_hubbard_cirq.compiler.encodings.code import Code, Pauli, Signed, as_operator, renumbered
from fermi_hubbard_cirq.compiler.encodings.tableau import conjugated
from fermi_hubbard_cirq.hardware.gates import turn


class Encoder(NamedTuple):
    """One spin's circuits.

    Attributes:
        into: From the Jordan-Wigner state on the code's carriers, with every other qubit 0.
        out: After these steps, `parities` and `checks` are strings of Zs.
        parities: 1 - 2n of each site.
        checks: The stabilisers, then Z on the spare qubit if there is one.
    """

    into: list[Step]
    out: list[Step]
    parities: list[Signed]
    checks: list[Signed]


def encoder_of(code: Code, odd: bool) -> Encoder:
    """For an `odd` number of fermions, or an even one."""
    stabilisers = [term for stabiliser in code.stabilisers() for term in stabiliser.items()]
    hops = [
        next(iter(code.hops[a, a + 1].items()), ((), 1.0)) for a in range(len(code.carriers) - 1)
    ]
    pivoted, diagonal = _triangular(stabilisers, {q for pauli, _ in hops for q in _flipped(pauli)})
    ones = _solved(diagonal, {pivot for pivot, _ in pivoted})
    bare = [*(turn(qubit, "X", math.pi) for qubit in sorted(ones)), *code.gathering]
    projection = [step for pivot, stabiliser in pivoted for step in _project(pivot, stabiliser)]
    out = before_measuring(undone(projection))
    spare: list[Signed] = [(((code.n_qubits, "Z"),), 1.0)] * (code.n_qubits in code.carriers)
    return Encoder(
        [*_phases(code.carriers, conjugated(hops, undone(bare)), odd), *bare, *projection],
        out,
        conjugated(code.parities, out),
        conjugated(stabilisers + spare, out),
    )


def _flipped(pauli: Pauli) -> set[int]:
    return {qubit for qubit, letter in pauli if letter != "Z"}


def _times(first: Signed, second: Signed) -> Signed:
    (product,) = renumbered(as_operator(dict([first])) * as_operator(dict([second])), int).items()
    return product


def _triangular(
    stabilisers: Sequence[Signed], reserved: set[int]
) -> tuple[list[tuple[int, Signed]], list[Signed]]:
    """Generators with a pivot that none before them flips, and the rest, which flip nothing.

    No pivot is `reserved`. The last are found first, in rounds that can run side by side.
    """
    independent, diagonal = _independent(stabilisers)
    waiting, pivoted = dict(enumerate(independent)), []
    while waiting:
        flippers = defaultdict(list)
        for index, (pauli, _) in waiting.items():
            for qubit in _flipped(pauli) - reserved:
                flippers[qubit].append(index)
        alone = {indices[0]: qubit for qubit, indices in flippers.items() if len(indices) == 1}
        pivoted += [(pivot, waiting.pop(index)) for index, pivot in alone.items()]
        if not alone:
            fewest = min(flippers.values(), key=len)
            lightest, *others = sorted(fewest, key=lambda index: len(waiting[index][0]))
            waiting |= {index: _times(waiting[index], waiting[lightest]) for index in others}
    return pivoted[::-1], diagonal


def _independent(stabilisers: Sequence[Signed]) -> tuple[list[Signed], list[Signed]]:
    """The lightest generators whose flips are independent, and a product of Zs for each other."""
    ordered = sorted(stabilisers, key=lambda stabiliser: len(stabiliser[0]))
    leading: dict[int, tuple[set[int], set[int]]] = {}
    independent, diagonal = [], []
    for index, stabiliser in enumerate(ordered):
        flips, factors = _flipped(stabiliser[0]), {index}
        while flips and max(flips) in leading:
            other_flips, other_factors = leading[max(flips)]
            flips, factors = flips ^ other_flips, factors ^ other_factors
        if flips:
            leading[max(flips)] = flips, factors
            independent.append(stabiliser)
        else:
            diagonal.append(reduce(_times, (ordered[k] for k in factors)))
    return independent, diagonal


def _solved(diagonal: Iterable[Signed], zeros: set[int]) -> set[int]:
    """The qubits to set to 1, none of `zeros`, so that these strings of Zs are +1."""
    rows: list[tuple[set[int], bool]] = []
    for pauli, sign in diagonal:
        qubits, odd = {qubit for qubit, _ in pauli} - zeros, sign < 0
        for others, other_odd in rows:
            if min(others) in qubits:
                qubits, odd = qubits ^ others, odd != other_odd
        rows.append((qubits, odd))
    ones: set[int] = set()
    for qubits, odd in reversed(rows):
        if len(qubits & ones) % 2 != odd:
            ones.add(min(qubits))
    return ones


def _project(pivot: int, stabiliser: Signed) -> list[Step]:
    letters, sign = dict(stabiliser[0]), stabiliser[1]
    start = ("Y", sign * QUARTER) if letters.pop(pivot) == "X" else ("X", -sign * QUARTER)
    return [turn(pivot, *start), *(Controlled(pivot, q, "Z", p) for q, p in letters.items())]


def _phases(carriers: Sequence[int], hops: Sequence[Signed], odd: bool) -> list[Step]:
    """A phase on each carrier, so that each hop along the snake has the amplitude 1.

    `hops` has one of the two strings of each, as it acts before the gathering.
    """
    angle, steps = 0.0, list[Step]()
    for a, (pauli, value) in enumerate(hops):
        # A fermion hops from a + 1 to a, and another one elsewhere makes their number even.
        ones = {carriers[a + 1], *[carriers[a - 1]] * (not odd)}
        factors = (
            (1j if p == "Y" else 1) * (-1 if p != "X" and q in ones else 1) for q, p in pauli
        )
        angle = math.remainder(angle - cmath.phase(value * math.prod(factors)), 2 * math.pi)
        steps += [turn(carriers[a + 1], "Z", angle)] * (abs(angle) > 1e-9)
    return steps
