"""The starting state: X gates, then OpenFermion's Givens rotations or another method."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.circuit.circuit import FermionicCircuit
from fermi_hubbard_cirq.circuit.network import sorting_swaps
from fermi_hubbard_cirq.circuit.start import StartingState, occupied_sites
from fermi_hubbard_cirq.compiler.preparations.brickwork import by_brickwork, check_brickwork
from fermi_hubbard_cirq.compiler.preparations.fourier.preparing import by_transform, check_transform
from fermi_hubbard_cirq.compiler.preparations.fourier.transforms import METHODS
from fermi_hubbard_cirq.hardware.gates import Gate, Rotation
from fermi_hubbard_cirq.support.errors import choose

DEFAULT_PREPARATION = "givens"


class Preparation(NamedTuple):
    """The wires to flip to 1, and then parallel steps of gates on wires."""

    occupied: list[int]
    steps: list[list[Gate]]


class Method(NamedTuple):
    """`build` gives a `Preparation` for an order of modes. `check` refuses what it cannot make."""

    build: Callable[[FermionicCircuit, Sequence[int]], tuple[list[int], list[list[Gate]]]]
    check: Callable[[FermionicCircuit], None] = lambda circuit: None


def read_preparation(name: str | None, circuit: FermionicCircuit | None = None) -> str:
    """The standard name of a preparation that can make the circuit's starting state."""
    name = DEFAULT_PREPARATION if name is None else choose(name, PREPARATIONS, "preparation")
    if circuit is not None:
        PREPARATIONS[name].check(circuit)
    return name


@lru_cache(maxsize=2)
def prepare(circuit: FermionicCircuit, name: str = DEFAULT_PREPARATION) -> Preparation:
    """The starting state, with its modes in the order of the circuit's network."""
    return Preparation(*PREPARATIONS[name].build(circuit, circuit.schedule.order))


def _by_givens(circuit: FermionicCircuit, order: Sequence[int]) -> Preparation:
    """Prepare each spin's determinant on its own half of the wires, then mingle them if need be."""
    n = circuit.model.lattice.n_sites
    if tuple(order[n:]) == tuple(mode + n for mode in order[:n]):
        return _apart(circuit.starting_state, order)
    return _mingled(circuit.starting_state, order)


PREPARATIONS = {
    DEFAULT_PREPARATION: Method(_by_givens),
    "brickwork": Method(by_brickwork, check_brickwork),
    **{
        name: Method(partial(by_transform, name), partial(check_transform, name))
        for name in METHODS
    },
}


def _apart(state: StartingState, order: Sequence[int]) -> Preparation:
    """Spin up, then spin down on the same order of sites, in depth at most N - 1."""
    n = len(order) // 2
    up = _decompose(state.up[:, order[:n]])
    twins = np.array_equal(state.up, state.down)
    down = up if twins else _decompose(state.down[:, order[:n]])
    # Rotations on wires (i, i + 1) take steps of one parity in both spins. A step then joins each
    # site to one other at most, and Sycamore's swaps serve both spins at once.
    first = max(up.rotations[:1] + down.rotations[:1], default=(0,))[0]
    steps = defaultdict(list)
    for offset, spin in ((0, up), (n, down)):
        free_at = [0] * n
        for i, rotation in spin.rotations:
            time = max(free_at[i], free_at[i + 1])
            time += (time + i - first) % 2
            free_at[i] = free_at[i + 1] = time + 1
            steps[time].append(Gate(offset + i, offset + i + 1, (rotation,)))
    occupied = [*up.occupied, *(n + wire for wire in down.occupied)]
    return Preparation(occupied, [steps[time] for time in sorted(steps)])


def _mingled(state: StartingState, order: Sequence[int]) -> Preparation:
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
        steps += ([Gate(places[i], places[i + 1], (turn,))] for i, turn in rotations)
    if not steps:
        return Preparation([targets[wire] for wire in occupied], [])
    swaps = [[Gate(i, i + 1, (), True, True) for i in step] for step in sorting_swaps(targets)]
    return Preparation(occupied, steps + swaps)


class _Decomposition(NamedTuple):
    occupied: Sequence[int]
    rotations: list[tuple[int, Rotation]]


def _decompose(orbitals: np.ndarray) -> _Decomposition:
    """The wires to fill, and each rotation with its lower wire."""
    if (support := occupied_sites(orbitals)) is not None:
        return _Decomposition(support, [])
    import openfermion

    description = openfermion.slater_determinant_preparation_circuit(orbitals)
    # OpenFermion follows each rotation with a phase on its second wire. Carried back to the start,
    # those phases turn the rotations that they pass, and end as a global one.
    carried, rotations = [0.0] * orbitals.shape[1], []
    for i, j, angle, phase in reversed([turn for step in description for turn in step]):
        carried[j] += float(phase)
        if angle:
            rotations.append((i, Rotation(givens=float(angle), phase=carried[i] - carried[j])))
    return _Decomposition(range(len(orbitals)), rotations[::-1])
