"""The transform of one spin: down the columns, where the methods differ, then along the rows."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import cycle, groupby
from typing import cast

import numpy as np

from fermi_hubbard_cirq.circuit.network import sorting_swaps
from fermi_hubbard_cirq.compiler.merging import Merger
from fermi_hubbard_cirq.compiler.preparations.fourier.bases import Waves
from fermi_hubbard_cirq.compiler.preparations.fourier.chain import chain_gates
from fermi_hubbard_cirq.compiler.preparations.fourier.parity import Clifford, parity_gates
from fermi_hubbard_cirq.hardware.gates import Gate
from fermi_hubbard_cirq.model.lattice import Lattice, cell_of, place_of
from fermi_hubbard_cirq.support.errors import TooLargeError

# The swap networks have nearly N² gates for each spin.
MAX_SITES = 400

Cell = tuple[int, int]  # a column and a row
# From the gates of one column to gates on wires. It may reorder the cells on each row's
# wires, and says so by changing the list of cells.
Vertical = Callable[[Lattice, Sequence[Gate], list[Cell]], Sequence[Gate | Clifford]]


def fswap(i: int) -> Gate:
    return Gate(i, i + 1, (), True, True)


def _naive(lattice: Lattice, chain: Sequence[Gate], cells: list[Cell]) -> list[Gate]:
    """One column at a time. FSWAPs carry a rotation's two modes to the snake's turn and back."""
    swaps = [fswap(i) for i in range(lattice.n_sites)]
    gates = []
    for gate in chain:
        turn = gate.b * lattice.width
        for distance in range(lattice.width):
            there = [swaps[i] for k in range(distance, 0, -1) for i in (turn - 1 - k, turn - 1 + k)]
            gates += [*there, Gate(turn - 1, turn, *gate[2:]), *reversed(there)]
    return gates


def _jiang(lattice: Lattice, chain: Sequence[Gate], cells: list[Cell]) -> list[Gate | Clifford]:
    """Every column at once with no Z strings, between two copies of Γ."""
    bare = [
        Gate(place_of(lattice, column, gate.a), place_of(lattice, column, gate.b), *gate[2:])
        for gate in chain
        for column in range(lattice.width)
    ]
    gamma = parity_gates(lattice)
    return [*gamma, *bare, *gamma]


def _snake_swaps(lattice: Lattice) -> list[list[int]]:
    """U_L and U_R along the whole snake: out until every pair has met, back, then the other way.

    Vertical neighbours are at most 2 n_x - 1 wires apart, and close by two in each round.
    """
    rounds = [list(range(first, lattice.n_sites - 1, 2)) for first in (0, 1)]
    ways = [[rounds[(first + k) % 2] for k in range(lattice.width - 1)] for first in (0, 1)]
    return [swaps for way in ways for swaps in way + way[::-1]]


def _column_swaps(lattice: Lattice) -> list[list[int]]:
    """U_L and U_R on whole columns, as in a layer of the ansatz."""
    return [
        [
            min(place_of(lattice, column, row), place_of(lattice, column + 1, row))
            for row in range(lattice.height)
            for column in range(first, lattice.width - 1, 2)
        ]
        for first in (0, 1)
    ]


def _riding(
    network: Callable[[Lattice], list[list[int]]],
    lattice: Lattice,
    chain: Sequence[Gate],
    cells: list[Cell],
) -> list[Gate]:
    """Repeat the network's rounds of FSWAPs, applying each rotation when its modes next meet."""
    turns = [
        [k for k, gate in enumerate(chain) if row in gate[:2]] for row in range(lattice.height)
    ]
    waiting = {cell: deque(turns[cell[1]]) for cell in cells}
    swaps = [fswap(i) for i in range(lattice.n_sites)]
    gates: list[Gate] = []

    def rotate() -> None:
        wires = [i for i in range(len(cells) - 1) if cells[i][0] == cells[i + 1][0]]
        before = -1
        while before < len(gates):
            before = len(gates)
            for i in wires:
                first, second = waiting[cells[i]], waiting[cells[i + 1]]
                if first and second and first[0] == second[0]:
                    a, b = (i, i + 1) if cells[i] < cells[i + 1] else (i + 1, i)
                    gates.append(Gate(a, b, *chain[first.popleft()][2:]))
                    second.popleft()

    def swap(wires: Iterable[int]) -> None:
        for i in wires:
            cells[i], cells[i + 1] = cells[i + 1], cells[i]
            gates.append(swaps[i])

    rounds = cycle(network(lattice))
    rotate()
    while any(waiting.values()):
        swap(next(rounds))
        rotate()
    for wires in sorting_swaps([row for _, row in cells]):
        swap(wires)
    return gates


METHODS: dict[str, Vertical] = {
    "naive": _naive,
    "jiang": _jiang,
    "kivlichan": partial(_riding, _snake_swaps),
    "modified": partial(_riding, _column_swaps),
}
WITH_PARITY_OPERATOR = {"jiang"}


def check_size(lattice: Lattice) -> None:
    if lattice.n_sites > MAX_SITES:
        raise TooLargeError(
            f"{lattice} has {lattice.n_sites:,} sites, past the limit of {MAX_SITES} (20x20) for a "
            "Fourier transform. The givens preparation has no such limit."
        )


def transform_gates(lattice: Lattice, waves: Waves, method: str) -> list[Gate | Clifford]:
    """Gates on one spin's wires whose single-particle matrix is `waves.products(lattice)`.

    The rows' transforms come last, so they undo for free any order that a network leaves in a row.
    """
    width, n = lattice.width, lattice.n_sites
    sites = [cell_of(lattice, place) for place in range(n)]
    cells = sites.copy()
    vertical = METHODS[method](lattice, chain_gates(waves.down), cells)
    horizontal = []
    for start in range(0, n, width):
        ends, starts = (
            [column for column, _ in row[start : start + width]] for row in (sites, cells)
        )
        for gate in chain_gates(waves.across[np.ix_(ends, starts)]):
            horizontal.append(Gate(start + gate.a, start + gate.b, *gate[2:]))
    merged: list[Gate | Clifford] = []
    for conserving, run in groupby([*vertical, *horizontal], key=lambda gate: type(gate) is Gate):
        gates = list(run)
        merged += Merger(n, cast(list[Gate], gates)).gates() if conserving else gates
    return merged
