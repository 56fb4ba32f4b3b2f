"""The measurement settings, and the decoder from bitstrings to energy (section I D)."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.ansatz.network import gather_modes, wires_of
from fermi_hubbard_cirq.compiler.gates import Gate, Rotation
from fermi_hubbard_cirq.model.hubbard import HubbardModel
from fermi_hubbard_cirq.model.lattice import ONSITE, term_groups

# Turns (XX + YY)/2 into n_a - n_b. It keeps the pair's parity, so it can sit inside a Z string.
_BASIS_CHANGE = Rotation(givens=math.pi / 4)


class Term(NamedTuple):
    """One term of the Hamiltonian, as a function of a shot's bits x.

    An onsite term is `coefficient` x_a x_b. A hop is `coefficient` (x_a - x_b), negated when an
    odd number of the bits in `parity` are 1.
    """

    coefficient: float
    a: int
    b: int
    parity: tuple[int, ...]


class Setting(NamedTuple):
    """One commuting group of terms. Bit k of a shot is read from mode `modes[k]`."""

    name: str
    modes: tuple[int, ...]
    terms: tuple[Term, ...]

    def energies(self, bits: np.ndarray) -> np.ndarray:
        """This group's energy in each shot, a row of `bits`."""
        bits = np.asarray(bits, dtype=np.int8)
        total = np.zeros(len(bits))
        for coefficient, a, b, parity in self.terms:
            if self.name == ONSITE:
                total += coefficient * (bits[:, a] & bits[:, b])
            else:
                signs = 1 - 2 * np.bitwise_xor.reduce(bits[:, list(parity)], axis=1)
                total += coefficient * (signs * (bits[:, a] - bits[:, b]))
        return total

    def moved(self, destination: Sequence[int]) -> "Setting":
        """The same setting when bit k is found at `destination[k]`."""
        modes = tuple(mode for _, mode in sorted(zip(destination, self.modes, strict=True)))
        terms = tuple(
            Term(c, destination[a], destination[b], tuple(sorted(destination[k] for k in parity)))
            for c, a, b, parity in self.terms
        )
        return Setting(self.name, modes, terms)


def measurements(
    model: HubbardModel, order: Sequence[int], *, in_place: bool
) -> list[tuple[list[list[Gate]], Setting]]:
    """The steps of gates on wires, and the decoder, for each of at most five settings.

    `order` is the mode on each wire. Hops are measured across their Z strings if `in_place` and
    the strings nest; otherwise FSWAPs first make each pair neighbours.
    """
    n = model.lattice.n_sites
    hopping, onsite = model.hopping_matrix(), model.onsite_strengths()
    result = []
    for name, pairs in term_groups(model.lattice).items():
        steps: list[list[Gate]] = []
        modes = order
        if name != ONSITE and not (in_place and _nested(wires_of(order, pairs))):
            swaps, modes = gather_modes(order, pairs)
            steps = [[Gate(i, j, (), True, True) for i, j, *_ in step] for step in swaps]
        wires = wires_of(modes, pairs)
        if name == ONSITE:
            terms = [Term(float(onsite[modes[i] % n]), i, j, ()) for i, j in wires]
        else:
            steps.append([Gate(i, j, (_BASIS_CHANGE,)) for i, j in wires])
            terms = [
                Term(float(hopping[modes[i] % n, modes[j] % n]), i, j, tuple(range(i + 1, j)))
                for i, j in wires
            ]
        result.append((steps, Setting(name, tuple(modes), tuple(terms))))
    return result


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
