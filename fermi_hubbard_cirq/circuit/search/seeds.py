"""Where the search starts: sweeps in which groups of modes slide past each other."""

from collections.abc import Iterable, Sequence
from itertools import accumulate, product

from fermi_hubbard_cirq.circuit.search.sweep import Pair

Cell = tuple[int, int]


def site_orders(cells: Sequence[Cell], bonds: Sequence[Pair]) -> list[list[int]]:
    """Orders that may keep partners close: by rows, columns and diagonals, and breadth first."""
    orders = []
    for xs, ys in product(*(_coordinates(axis, bonds) for axis in zip(*cells, strict=True))):
        for a, b in ((1, 1), (-1, 1), (0, 1), (1, 0)):
            keys = [(a * x + b * y, y, x, cell) for x, y, cell in zip(xs, ys, cells, strict=True)]
            orders.append(sorted(range(len(cells)), key=keys.__getitem__))
            if not a * b and (xs, ys) != tuple(zip(*cells, strict=True)):
                # A folded ring has two rows at each distance, which may stay apart.
                apart = [(key[0], key[3][b], *key[1:]) for key in keys]
                orders.append(sorted(range(len(cells)), key=apart.__getitem__))
    orders.append(_breadth_first(len(cells), bonds))
    return [list(order) for order in dict.fromkeys(map(tuple, orders))]


def _coordinates(axis: tuple[int, ...], bonds: Iterable[Pair]) -> list[tuple[int, ...]]:
    """As they are and, if a bond goes round the back, folded: the distance from 0 on a ring."""
    length = max(axis) + 1
    if all(2 * abs(axis[u] - axis[v]) <= length for u, v in bonds):
        return [axis]
    return [tuple(min(x, length - x) for x in axis), axis]


def _breadth_first(size: int, pairs: Iterable[Pair]) -> list[int]:
    """The order of Cuthill and McKee, which keeps partners close with no help from coordinates."""
    partners: list[list[int]] = [[] for _ in range(size)]
    for u, v in pairs:
        partners[u].append(v)
        partners[v].append(u)

    def sparsest(modes: Iterable[int]) -> list[int]:
        return sorted(modes, key=lambda mode: (len(partners[mode]), mode))

    def walk(root: int) -> list[int]:
        queue, seen = [root], {root}
        for mode in queue:
            fresh = sparsest(set(partners[mode]) - seen)
            queue += fresh
            seen.update(fresh)
        return queue

    order: dict[int, None] = {}
    for root in sparsest(range(size)):
        if root not in order:
            order |= dict.fromkeys(walk(walk(root)[-1]))
    return list(order)


def sliding(order: Sequence[int], pairs: Sequence[Pair]) -> tuple[list[int], list[int]]:
    """The two ends of a sweep that joins the pairs, given an order in which partners are close.

    The modes split in two groups, of which one slides past the other as in the sublattice network.
    Each group does the same within itself, until the partners that are left are neighbours.
    """
    rank = {mode: index for index, mode in enumerate(order)}
    longest_first = sorted(pairs, key=lambda pair: -abs(rank[pair[0]] - rank[pair[1]]))
    if all(abs(rank[u] - rank[v]) == 1 for u, v in longest_first[:1]):
        return list(order), list(order)
    side = _sides(order, longest_first)
    (a_start, a_end), (b_start, b_end) = (
        sliding(
            [mode for mode in order if side[mode] == group],
            [(u, v) for u, v in pairs if side[u] == side[v] == group],
        )
        for group in (0, 1)
    )
    across = [(v, u) if side[u] else (u, v) for u, v in pairs if side[u] != side[v]]
    start = _just_past(a_start[::-1], b_start[::-1], across)[::-1]
    return start, _just_past(a_end, b_end, across)


def _sides(order: Sequence[int], pairs: Iterable[Pair]) -> dict[int, int]:
    """Put the ends of each pair on opposite sides, unless the pairs before it forbid that."""
    side, tree = dict.fromkeys(order, 0), {mode: [mode] for mode in order}
    for u, v in pairs:
        small, large = sorted((tree[u], tree[v]), key=len)
        if small is not large:
            flip = side[u] == side[v]
            for mode in small:
                side[mode] ^= flip
                tree[mode] = large
            large += small
    return {mode: side[mode] ^ side[order[0]] for mode in order}


def _just_past(a: Sequence[int], b: Sequence[int], across: Iterable[Pair]) -> list[int]:
    """Interleave two lists, with each of `a` just far enough right to pass its partners."""
    place, reach = {mode: index for index, mode in enumerate(b)}, dict.fromkeys(a, -1)
    for u, v in across:
        reach[u] = max(reach[u], place[v])
    place |= zip(a, accumulate(reach.values(), max), strict=True)
    return sorted([*b, *a], key=place.__getitem__)
