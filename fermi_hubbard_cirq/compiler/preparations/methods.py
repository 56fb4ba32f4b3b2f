"""The starting state: X gates, then Givens rotations or another method."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from itertools import chain, pairwise
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.circuit.circuit import FermionicCircuit
from fermi_hubbard_cirq.circuit.network import sorting_swaps
from fermi_hubbard_cirq.circuit.start import StartingState, occupied_sites
from fermi_hubbard_cirq.compiler.merging import Merger
from fermi_hubbard_cirq.compiler.preparations.brickwork import (
    by_brickwork,
    check_brickwork,
    check_brickwork_size,
)
from fermi_hubbard_cirq.compiler.preparations.fourier.preparing import by_transform, check_transform
from fermi_hubbard_cirq.compiler.preparations.fourier.transforms import METHODS, check_size
from fermi_hubbard_cirq.compiler.preparations.givens import Rotations, givens_rotations
from fermi_hubbard_cirq.hardware.gates import Gate, Rotation
from fermi_hubbard_cirq.model.lattice import Lattice
from fermi_hubbard_cirq.support.errors import choose

DEFAULT_PREPARATION = "givens"


@dataclass(frozen=True)
class Preparation:
    """The wires to flip to 1, and then parallel steps of gates on wires."""

    n_wires: int
    occupied: list[int]
    steps: list[list[Gate]]

    @cached_property
    def pairs(self) -> set[tuple[int, int]]:
        return set(map(itemgetter(0, 1), chain(*self.steps)))

    @cached_property
    def merged(self) -> list[Gate]:
        """The circuit, wherever its `pairs` need no swaps."""
        return Merger(self.n_wires, chain(*self.steps)).section()


_Built = tuple[list[int], list[list[Gate]]]  # a `Preparation`'s wires to flip, and its steps
Build = Callable[[FermionicCircuit, Sequence[int]], _Built]


class Method(NamedTuple):
    """`build` prepares the start for an order of modes. `check` refuses what it cannot make.

    `outline` is a quicker `build` that need not get the angles right.
    """

    build: Build
    check: Callable[[FermionicCircuit], None] = lambda circuit: None
    # The part of `check` that need not wait for the start to be solved for.
    check_size: Callable[[Lattice], None] = lambda lattice: None
    outline: Build | None = None


def read_preparation(name: str | None, circuit: FermionicCircuit | None = None) -> str:
    """The standard name of a preparation that can make the circuit's starting state."""
    name = DEFAULT_PREPARATION if name is None else choose(name, PREPARATIONS, "preparation")
    if circuit is not None:
        PREPARATIONS[name].check(circuit)
    return name


@lru_cache(maxsize=2)
def prepare(circuit: FermionicCircuit, name: str, outline: bool) -> Preparation:
    """The starting state, with its modes in the order of the circuit's network."""
    method = PREPARATIONS[name]
    if outline and method.outline is None:
        return prepare(circuit, name, False)
    build = method.outline if outline and method.outline else method.build
    order = circuit.schedule.order
    return Preparation(len(order), *build(circuit, order))


# The gates of each step of rotations, given the wire of each column of the orbitals.
_Placing = Callable[[list[Rotations], Sequence[int]], list[list[Gate]]]


def _with_angles(steps: list[Rotations], wires: Sequence[int]) -> list[list[Gate]]:
    return [
        [
            Gate(wires[i], wires[i + 1], (Rotation(givens=angle, phase=phase),))
            for i, angle, phase in zip(*(column.tolist() for column in step), strict=True)
        ]
        for step in steps
    ]


def _in_outline(steps: list[Rotations], wires: Sequence[int]) -> list[list[Gate]]:
    """One gate stands for all those on a pair of wires."""
    gates = [Gate(a, b, (Rotation(givens=1.0),)) for a, b in pairwise(wires)]
    return [[gates[i] for i in step.wires.tolist()] for step in steps]


def _by_givens(placing: _Placing, circuit: FermionicCircuit, order: Sequence[int]) -> _Built:
    """Prepare each spin's determinant on its own half of the wires, then mingle them if need be."""
    n = circuit.model.lattice.n_sites
    if tuple(order[n:]) == tuple(mode + n for mode in order[:n]):
        return _apart(placing, circuit.starting_state, order)
    return _mingled(placing, circuit.starting_state, order)


PREPARATIONS = {
    DEFAULT_PREPARATION: Method(
        partial(_by_givens, _with_angles), outline=partial(_by_givens, _in_outline)
    ),
    "brickwork": Method(by_brickwork, check_brickwork, check_brickwork_size),
    **{
        name: Method(partial(by_transform, name), partial(check_transform, name), check_size)
        for name in METHODS
    },
}


def _apart(placing: _Placing, state: StartingState, order: Sequence[int]) -> _Built:
    """Spin up, then spin down on the same order of sites, in depth at most N - 1."""
    n = len(order) // 2
    up, down = (_decompose(orbitals[:, order[:n]]) for orbitals in (state.up, state.down))
    # Rotations on wires (i, i + 1) take steps of one parity in both spins. A step then joins each
    # site to one other at most, and Sycamore's swaps serve both spins at once.
    first = max((step.wires[0].item() for step in up.steps[:1] + down.steps[:1]), default=0)
    steps, free_at = defaultdict(list), [0] * (2 * n)
    for gate in chain(*placing(up.steps, range(n)), *placing(down.steps, range(n, 2 * n))):
        i = gate.a
        time = free_at[i] if free_at[i] > free_at[i + 1] else free_at[i + 1]
        time += (time + i % n - first) % 2
        free_at[i] = free_at[i + 1] = time + 1
        steps[time].append(gate)
    occupied = [*up.occupied, *(n + wire for wire in down.occupied)]
    return occupied, [steps[time] for time in sorted(steps)]


def _mingled(placing: _Placing, state: StartingState, order: Sequence[int]) -> _Built:
    """Any order of modes: FSWAPs carry the two halves into each other.

    With k fermions, the rotations leave one end of a half after step min(k, N - k), and the next
    wire a step later. That end faces the other half, so the FSWAPs follow close behind, and the
    depth is at most N - 1 + min(k, N - k).
    """
    n = len(order) // 2
    wires = [[wire for wire, mode in enumerate(order) if mode // n == spin] for spin in (0, 1)]
    halves = sorted(zip(wires, (state.up, state.down), strict=True), key=lambda half: sum(half[0]))
    targets = [wire for half, _ in halves for wire in half]
    occupied: list[int] = []
    steps: list[list[Gate]] = []
    for side, (_, orbitals) in enumerate(halves):
        places = range(side * n, side * n + n)
        # The fermions start at the first places, which are free early if the fermions are few.
        if (2 * len(orbitals) <= n) != side:
            places = places[::-1]
        filled, rotations = _decompose(orbitals[:, [order[targets[w]] % n for w in places]])
        occupied += (places[i] for i in filled)
        steps += placing(rotations, places)
    if not steps:
        return [targets[wire] for wire in occupied], []
    fswaps = [Gate(i, i + 1, (), True, True) for i in range(2 * n - 1)]
    swaps = [[fswaps[i] for i in step] for step in sorting_swaps(targets)]
    return occupied, steps + swaps


class _Decomposition(NamedTuple):
    occupied: Sequence[int]
    steps: list[Rotations]


def _decompose(orbitals: np.ndarray) -> _Decomposition:
    """The wires to fill, and the rotations that follow."""
    if (support := occupied_sites(orbitals)) is not None:
        return _Decomposition(support, [])
    steps = _rotations(orbitals.tobytes(), orbitals.dtype, orbitals.shape)
    return _Decomposition(range(len(orbitals)), steps)


@lru_cache(maxsize=3)
def _rotations(entries: bytes, kind: np.dtype, shape: tuple[int, ...]) -> list[Rotations]:
    """The two spins, and the networks of a report, often share their orbitals."""
    return givens_rotations(np.frombuffer(entries, kind).reshape(shape))
