"""Fusing the gates within one spin into the entries that `butterflies.py` applies."""

from collections.abc import Iterator, Sequence

import numpy as np

from fermi_hubbard_cirq.simulation.basis import hop_pairs
from fermi_hubbard_cirq.simulation.sector.codes import EVEN, MOST_FUSED, ODD, ROW, VARIANTS

# Sites a < b, whether the gate is a hop or else exp(iφ n_a n_b), and the number of its angle.
Rotation = tuple[int, int, bool, int]


def batches(table: np.ndarray, gates: Sequence[Rotation]) -> Iterator[tuple[int, np.ndarray]]:
    """The gates' effect on the strings in `table`, as entries with their number of hops.

    A phase has no hops. It lists the number of its angle, and then its rows.
    """
    for level in _levels(gates):
        for a, b, _, angle in (gate for gate in level if not gate[2]):
            rows = np.flatnonzero(table[:, a] & table[:, b])
            if len(rows):
                yield 0, np.append(angle, rows)
        yield from _cubes(table, [gate for gate in level if gate[2]])


def _levels(gates: Sequence[Rotation]) -> list[list[Rotation]]:
    """Sets of gates on different sites, each gate as early as it can go.

    Of two hops whose ends alternate along the line, each changes the other's sign, so they part.
    """
    levels: list[list[Rotation]] = []
    free_from: dict[int, int] = {}
    for gate in gates:
        a, b = gate[:2]
        index = max(free_from.get(a, 0), free_from.get(b, 0))
        while index < len(levels) and any((a < c < b) != (a < d < b) for c, d, *_ in levels[index]):
            index += 1
        if index == len(levels):
            levels.append([])
        levels[index].append(gate)
        free_from[a] = free_from[b] = index + 1
    return levels


def _cubes(table: np.ndarray, hops: Sequence[Rotation]) -> Iterator[tuple[int, np.ndarray]]:
    """The r hops that can act on a string link it to a cube of 2^r. Take three axes at a time."""
    shape = len(table), len(hops)
    partner, coefficient = np.full(shape, -1, dtype=np.int32), np.zeros(shape, dtype=np.int32)
    acts = np.zeros(shape, dtype=bool)
    for k, (a, b, _, angle) in enumerate(hops):
        source, target, odd = hop_pairs(table, a, b)
        partner[source, k] = target
        coefficient[source, k] = angle * VARIANTS + np.where(odd, ODD, EVEN)
        acts[source, k] = acts[target, k] = True
    rank = np.cumsum(acts, axis=1, dtype=np.int16)
    for first in range(0, rank.max(initial=0), MOST_FUSED):
        axes = acts & (rank > first) & (rank <= first + MOST_FUSED)
        # A cube is listed from its corner with every fermion at the lower site.
        dimension = np.where((axes & (partner < 0)).any(axis=1), 0, axes.sum(axis=1))
        for r in range(1, MOST_FUSED + 1):
            origins = np.flatnonzero(dimension == r)[:, np.newaxis]
            if len(origins):
                chosen, corners = np.nonzero(axes[origins[:, 0]])[1].reshape(-1, r), origins
                for axis in range(r):
                    corners = np.hstack([corners, partner[corners, chosen[:, [axis]]]])
                yield r, np.hstack([corners * ROW, coefficient[origins, chosen]])
