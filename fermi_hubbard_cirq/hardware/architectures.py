"""Where each wire lives on the grid, and the swaps that bring two wires onto a coupler."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from fermi_hubbard_cirq.circuit.network import gathering_swaps
from fermi_hubbard_cirq.model.lattice import Lattice, cell_of

Position = tuple[int, int]  # the row and column of a GridQubit
Pair = tuple[Position, Position]


class Layout(NamedTuple):
    """One way to lay the wires on an architecture and route gates between them.

    Attributes:
        place: The position of each wire.
        approach: Swaps, in order, after which each of these disjoint pairs is on a coupler. Pairs
            that are on one already may be left out.
        reaches_across_rows: Whether vertical neighbours are close enough to be measured where
            they are. If not, FSWAPs first bring them together along the wires.
        joins_any_wires: Whether `approach` takes any pairs, and not only the paper's.
    """

    place: Callable[[Lattice], list[Position]]
    approach: Callable[[Sequence[Pair]], list[Pair]]
    reaches_across_rows: bool = True
    joins_any_wires: bool = False

    @property
    def adds_swaps(self) -> bool:
        return self.approach is not _stay


def _distance(pair: Pair) -> int:
    (row_a, column_a), (row_b, column_b) = pair
    return abs(row_a - row_b) + abs(column_a - column_b)


def _ladder(lattice: Lattice) -> list[Position]:
    """One row for each spin, in snake order. The rungs carry the onsite terms."""
    return [(spin, place) for spin in (0, 1) for place in range(lattice.n_sites)]


def _line(lattice: Lattice) -> list[Position]:
    """Every wire in one row."""
    return [(0, wire) for wire in range(2 * lattice.n_sites)]


def _hairpin(lattice: Lattice) -> list[Position]:
    """One path along the top of the ladder and back along the bottom."""
    return _serpentine(lattice.n_sites, 2)


def _folded(lattice: Lattice) -> list[Position]:
    """One path through the block that the two spins' lattices would fill side by side."""
    return _serpentine(2 * lattice.width, lattice.height)


def _serpentine(width: int, height: int) -> list[Position]:
    return [(row, k) for row in range(height) for k in range(width)[:: -1 if row % 2 else 1]]


def _side_by_side(lattice: Lattice) -> list[Position]:
    """The lattice of up modes, with the lattice of down modes on its right."""
    cells = [cell_of(lattice, place) for place in range(lattice.n_sites)]
    return [(row, spin * lattice.width + column) for spin in (0, 1) for column, row in cells]


def _diagonal(lattice: Lattice) -> list[Position]:
    """The lattice turned by 45°, each down mode below its up mode. Up modes have row + col even."""
    cells = [cell_of(lattice, place) for place in range(lattice.n_sites)]
    offset = lattice.height // 2 * 2
    return [(x + y + spin, x - y + offset) for spin in (0, 1) for x, y in cells]


def _stay(pairs: Sequence[Pair]) -> list[Pair]:
    return []


def _gather_along_rows(pairs: Sequence[Pair]) -> list[Pair]:
    """Sort each row of qubits until its distant pairs meet: n_x - 1 steps for the onsite terms."""
    rows = defaultdict(list)
    for (row, a), (_, b) in (pair for pair in pairs if _distance(pair) > 1):
        rows[row].append((min(a, b), max(a, b)))
    swaps: list[Pair] = []
    for row, columns in rows.items():
        length = max(right for _, right in columns) + 1
        couplers = list(pairwise((row, column) for column in range(length)))
        swaps += map(couplers.__getitem__, _row_swaps(length, tuple(columns)))
    return swaps


@lru_cache(maxsize=16)
def _row_swaps(length: int, columns: tuple[tuple[int, int], ...]) -> list[int]:
    return [column for swaps in gathering_swaps(length, columns) for column in swaps]


def _swap_middles(pairs: Sequence[Pair]) -> list[Pair]:
    """Neighbouring sites form a path u, d, u', d'. Swapping d and u' couples both spins' pairs."""
    return list(dict.fromkeys(filter(None, map(_middle, pairs))))


@lru_cache(maxsize=2**14)
def _middle(pair: Pair) -> Pair | None:
    if _distance(pair) <= 1:
        return None
    (row, column), (_, next_column) = sorted(pair)
    # d and u' share a row: the upper one of a down pair, the lower one of an up pair.
    row += (row + column + 1) % 2
    return (row, column), (row, next_column)


def _along(path: Callable[[Lattice], list[Position]]) -> Layout:
    """A layout for gates between neighbouring wires, which uses only the couplers of one path."""
    return Layout(path, _stay, reaches_across_rows=False)


# The layout for each order of terms that an architecture can carry, the shallowest first.
# Those under None are the paper's, for the networks whose order is the same everywhere.
ARCHITECTURES: dict[str, dict[str | None, Layout]] = {
    "all-to-all": {
        None: Layout(_side_by_side, _stay),
        "two-line": Layout(_ladder, _stay),
        "one-line": Layout(_line, _stay),
    },
    "ladder": {
        None: Layout(_ladder, _gather_along_rows, reaches_across_rows=False),
        "two-line": Layout(_ladder, _stay, reaches_across_rows=False),
        "one-line": _along(_hairpin),
    },
    "nearest-neighbour": {
        None: Layout(_side_by_side, _gather_along_rows),
        "one-line": _along(_folded),
    },
    "sycamore": {None: Layout(_diagonal, _swap_middles), "one-line": _along(_folded)},
    "line": {
        None: Layout(_line, _gather_along_rows, reaches_across_rows=False, joins_any_wires=True),
        "one-line": _along(_line),
    },
}
