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
from fermi_hubbard_cirq.model.hubbard import HubbardModel
from fermi_hubbard_cirq.model.lattice import ONSITE, Lattice, cell_of, term_groups, wraps
from fermi_hubbard_cirq.support.errors import InputError

MEASUREMENT_KEY = "m"
# Turns (XX + YY)/2 into n_a - n_b. It keeps the pair's parity, so it can sit inside a Z string.
_BASIS_CHANGE = Rotation(givens=math.pi / 4)


class Term(NamedTuple):
    """One term of the Hamiltonian, as a function of a shot's bits x.

    An onsite term is `coefficient` x_a x_b, and a potential is one with a == b. A hop is
    `coefficient` (x_a - x_b), negated when an odd number of the bits in `parity` are 1.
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


def hop_groups(model: HubbardModel) -> Groups:
    """The pairs of modes that each setting of hops measures, unless others are chosen."""
    groups = term_groups(model.lattice)
    return tuple(tuple(pairs) for name, pairs in groups.items() if name != ONSITE)


def _named_groups(circuit: FermionicCircuit) -> dict[str, Sequence[tuple[int, int]]]:
    usual, chosen = term_groups(circuit.model.lattice), circuit.schedule.groups
    if chosen is None or circuit.schedule.wiring is None:  # the paper's layouts route only its own
        return dict(usual)
    is_whole = sorted(chain(*chosen)) == sorted(chain(*hop_groups(circuit.model)))
    if not is_whole or any(len(set(chain(*pairs))) < 2 * len(pairs) for pairs in chosen):
        raise InputError("The circuit's settings do not measure each hop once. Optimise it again.")
    return {ONSITE: usual[ONSITE], **{f"hops-{k}": pairs for k, pairs in enumerate(chosen, 1)}}


def measurements(
    circuit: FermionicCircuit, *, in_place: bool, any_pair: bool = False
) -> list[tuple[list[list[Gate]], Setting]]:
    """The steps of gates on wires, and the decoder, for each of at most six settings.

    Hops are measured across their Z strings if `in_place` and
    the strings nest; otherwise FSWAPs first make each pair neighbours. The two ends of a periodic
    row are far apart on a grid of qubits, so they stay in place only if `any_pair` is coupled.
    """
    model, order = circuit.model, circuit.schedule.order_after(circuit.layers)
    n = model.lattice.n_sites
    hopping, onsite = model.hopping_matrix(), model.onsite_strengths()
    result = []
    for name, pairs in _named_groups(circuit).items():
        steps: list[list[Gate]] = []
        modes: Sequence[int] = order
        wires = wires_of(order, pairs)
        in_reach = in_place and (any_pair or _within_the_grid(model.lattice, wires))
        if name != ONSITE and not (in_reach and _nested(wires)):
            swaps, modes = gather_modes(order, pairs)
            steps = [[Gate(i, j, (), True, True) for i, j, *_ in step] for step in swaps]
        wires = wires_of(modes, pairs)
        if name == ONSITE:
            terms = [Term(float(onsite[modes[i] % n]), i, j, ()) for i, j in wires]
            potentials = (float(hopping[mode % n, mode % n]) for mode in modes)
            terms += [Term(value, i, i, ()) for i, value in enumerate(potentials) if value]
        else:
            steps.append([Gate(i, j, (_BASIS_CHANGE,)) for i, j in wires])
            terms = [
                Term(float(hopping[modes[i] % n, modes[j] % n]), i, j, tuple(range(i + 1, j)))
                for i, j in wires
            ]
        result.append((steps, Setting(name, tuple(modes), tuple(terms))))
    return result


def _within_the_grid(lattice: Lattice, wires: Iterable[tuple[int, int]]) -> bool:
    """Whether periodic boundaries leave each pair of wires neighbours on the snake's grid."""
    cells = ([cell_of(lattice, wire % lattice.n_sites) for wire in pair] for pair in wires)
    return not any(wraps(lattice)) or all(math.dist(*pair) == 1 for pair in cells)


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
