"""The measurement settings, and the decoder from bitstrings to energy (section I D)."""

import math
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.circuit.circuit import FermionicCircuit
from fermi_hubbard_cirq.circuit.network import gather_modes, wires_of
from fermi_hubbard_cirq.circuit.schedule import Groups
from fermi_hubbard_cirq.hardware.gates import Gate, Rotation
from fermi_hubbard_cirq.model.graph import commuting_groups, graph_of
from fermi_hubbard_cirq.model.hubbard import HubbardModel, terms_of
from fermi_hubbard_cirq.model.lattice import ONSITE, Lattice, cell_of
from fermi_hubbard_cirq.model.terms import Pair, Terms, polar
from fermi_hubbard_cirq.support.errors import InputError

MEASUREMENT_KEY = "m"
ALWAYS = -1  # in place of a bit that is 1 in every shot


class Term(NamedTuple):
    """One term of the Hamiltonian, as a function of a shot's bits x.

    In the onsite setting it is `coefficient` x_a x_b: a potential has a == b, and a constant has
    both ALWAYS. A hop is `coefficient` (x_a - x_b), negated when an odd number of the bits in
    `parity` are 1.
    """

    coefficient: float
    a: int
    b: int
    parity: tuple[int, ...]


class Parity(NamedTuple):
    """The sum of some of a shot's bits and of `flip`, modulo 2."""

    bits: tuple[int, ...]
    flip: int


class Decoder(NamedTuple):
    """What a shot says in a local encoding. Each of `checks` is 0 where its stabiliser is +1."""

    occupations: tuple[Parity, ...]
    checks: tuple[Parity, ...]

    def moved(self, destination: Sequence[int]) -> "Decoder":
        def move(parities: Iterable[Parity]) -> tuple[Parity, ...]:
            return tuple(Parity(tuple(sorted(destination[k] for k in b)), f) for b, f in parities)

        return Decoder(move(self.occupations), move(self.checks))


def _evaluated(parities: Sequence[Parity], bits: np.ndarray) -> np.ndarray:
    values = np.empty((len(parities), len(bits)), dtype=np.int8)
    for row, (summed, flip) in zip(values, parities, strict=True):
        row[:] = np.bitwise_xor.reduce(bits[:, list(summed)], axis=1) ^ flip
    return values.T


class Setting(NamedTuple):
    """One commuting group of terms. Bit k of a shot is read from mode `modes[k]`."""

    name: str
    modes: tuple[int, ...]
    terms: tuple[Term, ...]

    @property
    def decoder(self) -> Decoder | None:
        """No field, since callers unpack the three. Only an `EncodedSetting` has one."""
        return None

    def occupations(self, bits: np.ndarray) -> np.ndarray:
        """The bit of each of `modes` in each shot."""
        return _evaluated(self.decoder.occupations, bits) if self.decoder else bits

    def in_code_space(self, bits: np.ndarray) -> np.ndarray:
        """Whether each shot passes every stabiliser check. Jordan-Wigner has none."""
        return _evaluated(self.decoder.checks if self.decoder else (), bits).sum(axis=1) == 0

    def energies(self, bits: np.ndarray) -> np.ndarray:
        """This group's energy in each shot, a row of `bits`."""
        bits = self.occupations(np.asarray(bits, dtype=np.int8))
        total = np.zeros(len(bits))
        for coefficient, a, b, parity in self.terms:
            if self.name == ONSITE:
                total += coefficient * (1 if a == ALWAYS else bits[:, a] & bits[:, b])
            else:
                signs = 1 - 2 * np.bitwise_xor.reduce(bits[:, list(parity)], axis=1)
                total += coefficient * (signs * (bits[:, a] - bits[:, b]))
        return total

    def moved(self, destination: Sequence[int]) -> "Setting":
        """The same setting when bit k is found at `destination[k]`."""
        if self.decoder:
            return EncodedSetting(*self[:3], self.decoder.moved(destination))
        modes = tuple(mode for _, mode in sorted(zip(destination, self.modes, strict=True)))
        destination = [*destination, ALWAYS]
        terms = tuple(
            Term(c, destination[a], destination[b], tuple(sorted(destination[k] for k in parity)))
            for c, a, b, parity in self.terms
        )
        return Setting(self.name, modes, terms)


class _EncodedFields(NamedTuple):
    name: str
    modes: tuple[int, ...]
    terms: tuple[Term, ...]
    decoder: Decoder


class EncodedSetting(_EncodedFields, Setting):  # type: ignore[misc]
    """Its `modes` and `terms` are for the bits that `occupations` makes of a shot."""


def hop_groups(model: HubbardModel) -> Groups:
    """The pairs of modes that each setting of hops measures, unless others are chosen."""
    groups = commuting_groups(graph_of(model))
    return tuple(tuple(pairs) for name, pairs in groups.items() if name != ONSITE)


def _named_groups(circuit: FermionicCircuit) -> dict[str, Sequence[tuple[int, int]]]:
    usual, chosen = commuting_groups(graph_of(circuit.model)), circuit.schedule.groups
    if chosen == ():
        return {ONSITE: usual[ONSITE]}
    if chosen is None or circuit.schedule.wiring is None:  # the paper's layouts route only its own
        return dict(usual)
    is_whole = sorted(chain(*chosen)) == sorted(chain(*hop_groups(circuit.model)))
    if not is_whole or any(len(set(chain(*pairs))) < 2 * len(pairs) for pairs in chosen):
        raise InputError("The circuit's settings do not measure each hop once. Optimise it again.")
    return {ONSITE: usual[ONSITE], **{f"hops-{k}": pairs for k, pairs in enumerate(chosen, 1)}}


def count_settings(circuit: FermionicCircuit) -> int:
    return len(_named_groups(circuit))


def measurements(
    circuit: FermionicCircuit, *, in_place: bool, any_pair: bool = False
) -> list[tuple[list[list[Gate]], Setting]]:
    """The steps of gates on wires, and the decoder, for each of the `commuting_groups`.

    Hops are measured across their Z strings if `in_place` and the strings nest; otherwise FSWAPs
    first make each pair neighbours. Wrap bonds and further hops are long on a grid of qubits, so
    they stay in place only if `any_pair` is coupled.
    """
    model, order = circuit.model, circuit.schedule.order_after(circuit.layers)
    result: list[tuple[list[list[Gate]], Setting]] = []
    terms = terms_of(model)
    for name, pairs in _named_groups(circuit).items():
        if name == ONSITE:
            result.append(([], Setting(name, tuple(order), _diagonal_terms(terms, order, pairs))))
            continue
        steps: list[list[Gate]] = []
        modes: Sequence[int] = order
        wires = wires_of(order, pairs)
        in_reach = in_place and (any_pair or _within_the_grid(model.lattice, wires))
        if not (in_reach and _nested(wires)):
            swaps, modes = gather_modes(order, pairs)
            steps = [[Gate(i, j, (), True, True) for i, j, *_ in step] for step in swaps]
        gates, hops = zip(
            *(_hop(terms, modes, i, j) for i, j in wires_of(modes, pairs)), strict=True
        )
        result.append(([*steps, list(gates)], Setting(name, tuple(modes), hops)))
    return result


def measurements_on_modes(circuit: FermionicCircuit) -> list[tuple[list[Gate], Setting]]:
    """The same settings for an encoding with no Z strings: the gates are on modes, in one step."""
    terms = terms_of(circuit.model)
    modes = tuple(range(2 * terms.n_sites))
    result: list[tuple[list[Gate], Setting]] = []
    for name, pairs in _named_groups(circuit).items():
        if name == ONSITE:
            result.append(([], Setting(name, modes, _diagonal_terms(terms, modes, pairs))))
            continue
        made = [_hop(terms, modes, i, j) for i, j in wires_of(modes, pairs)]
        hops = tuple(term._replace(parity=()) for _, term in made)
        result.append(([gate for gate, _ in made], Setting(name, modes, hops)))
    return result


def _diagonal_terms(terms: Terms, modes: Sequence[int], onsite: Sequence[Pair]) -> tuple[Term, ...]:
    strengths = [*terms.onsite.tolist(), *terms.densities.values()]
    wires = wires_of(modes, [*onsite, *terms.densities])
    potentials = terms.potentials.ravel()[list(modes)].tolist()
    return (
        *(Term(strength, i, j, ()) for strength, (i, j) in zip(strengths, wires, strict=True)),
        *(Term(value, i, i, ()) for i, value in enumerate(potentials) if value),
        *[Term(terms.constant, ALWAYS, ALWAYS, ())] * bool(terms.constant),
    )


def _hop(terms: Terms, modes: Sequence[int], i: int, j: int) -> tuple[Gate, Term]:
    """The gate that turns the hop between two wires into n_i - n_j, and its term.

    It keeps the pair's parity, so it can sit inside a Z string.
    """
    spin, a = divmod(modes[i], terms.n_sites)
    size, phase = polar(terms.one_body[spin, a, modes[j] % terms.n_sites])
    gate = Gate(i, j, (Rotation(givens=math.pi / 4, phase=phase),))
    return gate, Term(size, i, j, tuple(range(i + 1, j)))


def _within_the_grid(lattice: Lattice, wires: Iterable[tuple[int, int]]) -> bool:
    """Whether each pair of wires are neighbours on the snake's grid."""
    cells = ([cell_of(lattice, wire % lattice.n_sites) for wire in pair] for pair in wires)
    return all(math.dist(*pair) == 1 for pair in cells)


def _nested(pairs: Iterable[tuple[int, int]]) -> bool:
    """Whether no pair has just one end inside another, which would break its Z string."""
    ends: list[int] = []
    for i, j in sorted(pairs):
        while ends and ends[-1] < i:
            ends.pop()
        if ends and ends[-1] < j:
            return False
        ends.append(j)
    return True
