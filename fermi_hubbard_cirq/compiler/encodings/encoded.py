"""A Hubbard model in a local encoding: its operators, and the circuit of one layer."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import cirq
import openfermion

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
from fermi_hubbard_cirq.compiler.encodings.auxiliary import auxiliary_code
from fermi_hubbard_cirq.compiler.encodings.circuit import (
    Block,
    evolve_site,
    interleaved,
    merged,
    to_cirq,
)
from fermi_hubbard_cirq.compiler.encodings.code import Code, Operation, Pauli, PauliSum, as_operator
from fermi_hubbard_cirq.compiler.encodings.superfast import superfast_code
from fermi_hubbard_cirq.model.filling import FillingLike
from fermi_hubbard_cirq.model.graph import is_basic
from fermi_hubbard_cirq.model.hubbard import HubbardModel
from fermi_hubbard_cirq.model.lattice import ONSITE, Lattice, term_groups
from fermi_hubbard_cirq.support.errors import InputError, choose, finite_number


class Encoding(NamedTuple):
    """An encoding, with the paper's figures for an open lattice."""

    title: str
    code: Callable[[Lattice, bool], Code]
    paper_qubits: Callable[[Lattice], int]
    paper_depth: int


ENCODINGS = {
    "bvc": Encoding("Ball-Verstraete-Cirac", auxiliary_code, lambda at: 4 * (at.n_sites - 1), 17),
    "bksf": Encoding(
        "Bravyi-Kitaev superfast",
        superfast_code,
        lambda at: 4 * at.n_sites - 2 * at.nx - 2 * at.ny,
        82,
    ),
}


class EncodedModel:
    """`model` on qubits, the first half of them for spin up and the second for spin down.

    The code space is where every stabiliser is +1. There `hamiltonian` is the model's.

    Args:
        model: The Hamiltonian.
        encoding: `bvc` (Ball-Verstraete-Cirac) or `bksf` (Bravyi-Kitaev superfast).
        filling: As for `Ansatz`. The code space of `bksf` holds the fillings with the same
            parities of N_up and N_down as this one. That of `bvc` holds every filling.
    """

    def __init__(self, model: HubbardModel, encoding: str, *, filling: FillingLike = "half"):
        self.model, self.encoding = model, choose(encoding, ENCODINGS, "encoding")
        self.filling = Ansatz(model, filling=filling).filling
        if model.constant or not is_basic(model):
            raise InputError(
                "The local encodings take real hops along x and y, the same for both spins, with "
                f"terms on single sites. The model {model} has others: use Jordan-Wigner."
            )
        self.n_qubits = 2 * self._codes[0].n_qubits
        self._hopping, self._onsite = model.hopping_matrix(), model.onsite_strengths()

    def __repr__(self) -> str:
        title = ENCODINGS[self.encoding].title
        return f"<{self.model}, {self.filling}: {title} encoding on {self.n_qubits:,} qubits>"

    @cached_property
    def hamiltonian(self) -> openfermion.QubitOperator:
        """The sum of `groups`."""
        return _total(term for group in self.groups.values() for term in group.terms.items())

    @cached_property
    def groups(self) -> dict[str, openfermion.QubitOperator]:
        """The Hamiltonian in groups of commuting terms, in the order that `layer` applies them."""
        return {
            name: _total(self._site_terms() if name == ONSITE else self._hop_terms(pairs))
            for name, pairs in term_groups(self.model.lattice).items()
        }

    @cached_property
    def stabilisers(self) -> list[openfermion.QubitOperator]:
        """Independent signed Pauli strings, which commute with each other and with every term."""
        return [
            _total(self._on_spin(spin, stabiliser))
            for spin, code in enumerate(self._codes)
            for stabiliser in code.stabilisers()
        ]

    @cached_property
    def occupations(self) -> list[openfermion.QubitOperator]:
        """Each mode's number operator, with the modes of `HubbardModel.fermion_operator`."""
        return [as_operator({(): 0.5, pauli: -sign / 2}) for pauli, sign in self._parities]

    def layer(self, time: float | Sequence[float]) -> cirq.Circuit:
        """exp(-i time G) for each G of `groups` in turn, with one time for all or one for each.

        Qubit k is `cirq.LineQubit(k)`, any pair may be coupled, and the global phase is exact.
        """
        names = list(term_groups(self.model.lattice))
        listed = isinstance(time, Iterable) and not isinstance(time, str)
        times = [finite_number(t, "A time") for t in (time if listed else [time] * len(names))]  # type: ignore[union-attr]
        if len(times) != len(names):
            raise InputError(
                f"Give one time, or {len(names)} for the groups {', '.join(names)}, "
                f"not {len(times)}."
            )
        return to_cirq(layer_blocks(self, times), self.n_qubits)

    @property
    def _codes(self) -> list[Code]:
        """A code holds closures, so one kept here could not be pickled."""
        return [_code(self.encoding, self.model.lattice, n % 2 == 1) for n in self.filling]

    @cached_property
    def _parities(self) -> list[tuple[Pauli, float]]:
        return [
            term
            for spin, code in enumerate(self._codes)
            for parity in code.parities
            for term in self._on_spin(spin, dict([parity]))
        ]

    def _on_spin(self, spin: int, terms: PauliSum) -> Iterator[tuple[Pauli, float]]:
        shift = spin * self.n_qubits // 2
        for pauli, value in terms.items():
            yield tuple((qubit + shift, letter) for qubit, letter in pauli), value

    def _bonds(self, pairs: list[tuple[int, int]]) -> Iterator[tuple[int, tuple[int, int], float]]:
        """The spin, the sites and the amplitude of each pair of modes that has a hop."""
        n = self.model.lattice.n_sites
        for a, b in pairs:
            if amplitude := float(self._hopping[a % n, b % n]):
                yield a // n, (a % n, b % n), amplitude

    def _hop_terms(self, pairs: list[tuple[int, int]]) -> Iterator[tuple[Pauli, float]]:
        for spin, bond, amplitude in self._bonds(pairs):
            for pauli, value in self._on_spin(spin, self._codes[spin].hops[bond]):
                yield pauli, amplitude * value

    def _site_terms(self) -> Iterator[tuple[Pauli, float]]:
        n = self.model.lattice.n_sites
        for site in range(n):
            up, down = (operator.terms.items() for operator in self.occupations[site::n])
            yield from ((p + q, self._onsite[site] * x * y) for p, x in up for q, y in down)
            yield from ((p, self._hopping[site, site] * x) for p, x in (*up, *down))


def layer_blocks(encoded: EncodedModel, times: Sequence[float] = ()) -> list[Block]:
    """The gates of a layer, with a time of 1 for every group unless `times` are given."""
    lattice, groups = encoded.model.lattice, term_groups(encoded.model.lattice)
    n, half = lattice.n_sites, encoded.n_qubits // 2
    operations: list[Operation] = []
    for (name, pairs), time in zip(groups.items(), times or [1.0] * len(groups), strict=True):
        if name == ONSITE:
            # The snake's even places are one sublattice, whose sites share no bond.
            for site in (*range(0, n, 2), *range(1, n, 2)):
                angles = time * encoded._onsite[site], time * encoded._hopping[site, site]
                operations += evolve_site(encoded._parities[site::n], *map(float, angles))
            continue
        operations += interleaved(
            [
                Operation(gate, tuple(qubit + spin * half for qubit in qubits))
                for gate, qubits in encoded._codes[spin].evolve(bond, time * amplitude)
            ]
            for spin, bond, amplitude in encoded._bonds(pairs)
        )
    return merged(operations)


@lru_cache(maxsize=4)
def _code(encoding: str, lattice: Lattice, odd: bool) -> Code:
    return ENCODINGS[encoding].code(lattice, odd)


def _total(terms: Iterable[tuple[Pauli, float]]) -> openfermion.QubitOperator:
    parts = defaultdict(list)
    for pauli, value in terms:
        parts[pauli].append(value)
    return as_operator({pauli: math.fsum(values) for pauli, values in parts.items()})
