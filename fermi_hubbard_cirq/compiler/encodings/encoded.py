"""A Hubbard model in a local encoding: its operators, and the circuit of one layer."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import cirq
import numpy as np
import openfermion

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
from fermi_hubbard_cirq.circuit.gates import FermionicGate
from fermi_hubbard_cirq.circuit.schedule import parallel_steps
from fermi_hubbard_cirq.compiler.encodings.catalogue import ENCODINGS, codes_for
from fermi_hubbard_cirq.compiler.encodings.clifford import expanded, moved
from fermi_hubbard_cirq.compiler.encodings.code import Code, Pauli, PauliSum, as_operator
from fermi_hubbard_cirq.compiler.encodings.lowering import Block, blocks_of, lowered
from fermi_hubbard_cirq.hardware.gates import Binder, turn_matrix
from fermi_hubbard_cirq.model.filling import FillingLike
from fermi_hubbard_cirq.model.graph import is_basic
from fermi_hubbard_cirq.model.hubbard import HubbardModel
from fermi_hubbard_cirq.model.lattice import ONSITE, term_groups
from fermi_hubbard_cirq.support.errors import InputError, choose, finite_number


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
        blocks, angles = _layer(self, times)
        line = cirq.LineQubit.range(self.n_qubits)
        operations = [
            cirq.MatrixGate(_matrix(block, angles)).on(*(line[q] for q in _qubits(block)))
            for block in blocks
        ]
        idle = set(line).difference(qubit for operation in operations for qubit in operation.qubits)
        return cirq.Circuit(operations, cirq.I.on_each(sorted(idle)))

    @property
    def _codes(self) -> list[Code]:
        return codes_for(self.encoding, self.model.lattice, self.filling)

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


def layer_size(encoded: EncodedModel) -> tuple[int, int]:
    """The two-qubit depth and gates of `layer`."""
    blocks, _ = _layer(encoded, [1.0] * len(term_groups(encoded.model.lattice)))
    pairs = [pair for pair in map(_qubits, blocks) if len(pair) == 2]
    return len(parallel_steps(pairs)), len(pairs)


def _layer(encoded: EncodedModel, times: Sequence[float]) -> tuple[list[Block], np.ndarray]:
    """Each term is a `FermionicGate` with an angle of its own. Each group is one level."""
    n, groups = encoded.model.lattice.n_sites, term_groups(encoded.model.lattice)
    levels, angles = [], list[float]()
    for (name, pairs), time in zip(groups.items(), times, strict=True):
        if name == ONSITE:
            terms = [(a, b, encoded._onsite[a]) for a, b in pairs]
            terms += [(a, a, encoded._hopping[a % n, a % n]) for a in range(2 * n)]
        else:
            terms = [(a, b, encoded._hopping[a % n, b % n]) for a, b in pairs]
        level = []
        for a, b, strength in filter(lambda term: term[2], terms):
            slots = (None, len(angles)) if name == ONSITE else (len(angles), None)
            level.append(FermionicGate(a, b, *slots))
            angles.append(-time * strength)
        levels.append(level)
    return blocks_of(lowered(encoded._codes, levels)), np.array(angles)


def _qubits(block: Block) -> tuple[int, ...]:
    return tuple(sorted({block[0].a, block[0].b}))


def _matrix(block: Block, angles: np.ndarray) -> np.ndarray:
    qubits = _qubits(block)
    product = np.eye(2 ** len(qubits), dtype=complex)
    for gate in expanded(moved(block, qubits.index)):
        if gate.is_turn:
            factors = [np.eye(2)] * len(qubits)
            factors[gate.a] = turn_matrix(gate.rotations, angles)
            product = cirq.kron(*factors) @ product
        else:
            product = Binder([gate.exchanged() if gate.a else gate]).matrices(angles)[0] @ product
    return product


def _total(terms: Iterable[tuple[Pauli, float]]) -> openfermion.QubitOperator:
    parts = defaultdict(list)
    for pauli, value in terms:
        parts[pauli].append(value)
    return as_operator({pauli: math.fsum(values) for pauli, values in parts.items()})
