"""Swap networks as parallel steps of moves on wires, the places of the Jordan-Wigner line."""

from collections.abc import Container, Iterable, Sequence
from typing import NamedTuple

import numpy as np


class Move(NamedTuple):
    """A two-wire gate: the term on the modes there if `angle` names one, then an FSWAP if `swap`.

    Only an onsite term may join wires that are not neighbours.
    """

    i: int
    j: int
    angle: str | None
    swap: bool


Step = list[Move]


class Network(NamedTuple):
    """The mode on each wire at the start, and the layers that repeat and restore that order.

    `angles` names the angles of each layer, in the order of their slots.
    """

    order: tuple[int, ...]
    period: tuple[list[Step], ...]
    angles: tuple[str, ...]


def apply_swaps(order: list[int], moves: Iterable[tuple[int, int, object, bool]]) -> None:
    """Update the mode on each wire."""
    for i, j, _, swap in moves:
        if swap:
            order[i], order[j] = order[j], order[i]


def modes_between(order: Sequence[int], i: int, j: int) -> int:
    """The modes on the wires strictly between `i` and `j`, as the bits of a number."""
    return sum(1 << mode for mode in order[i + 1 : j])


def sorting_swaps(keys: Sequence[float]) -> list[list[int]]:
    """Rounds of neighbour swaps that sort `keys`, each swap (i, i + 1) given by its i.

    An odd-even transposition sort: it uses the fewest swaps, in at most len(keys) rounds.
    """

    def attempt(parity: int) -> list[np.ndarray]:
        line, rounds = np.array(keys), []
        while (line[:-1] > line[1:]).any():
            left, right = line[parity:-1:2], line[parity + 1 :: 2]
            rounds.append(parity + 2 * np.flatnonzero(left > right))
            left[:], right[:] = np.minimum(left, right), np.maximum(left, right)
            parity = 1 - parity
        return [swaps for swaps in rounds if len(swaps)]

    return [swaps.tolist() for swaps in min(attempt(0), attempt(1), key=len)]


def gathering_swaps(
    length: int, pairs: Iterable[tuple[int, int]], leftmost: Container[int] = ()
) -> list[list[int]]:
    """Rounds of neighbour swaps on a line that bring each of the disjoint `pairs` together.

    A pair on the wires `leftmost` goes to the left of anything else that has its midpoint.
    """
    keys: list[float] = list(range(length))
    pairs = sorted(pairs)
    for rank, (i, j) in enumerate(pairs, start=1):
        # Partners meet halfway. Pairs with one midpoint are nested, and line up outermost first.
        keys[i] = keys[j] = (i + j) / 2 + rank / (5 * len(pairs)) - (i in leftmost) / 4
    return sorting_swaps(keys)


def gather_modes(
    order: Sequence[int], pairs: Iterable[tuple[int, int]]
) -> tuple[list[Step], list[int]]:
    """The FSWAP steps that make each pair of modes neighbours, and the order that they leave."""
    wires, n = wires_of(order, pairs), len(order) // 2
    rounds = gathering_swaps(len(order), wires)
    if all(mode < n for mode in order[:n]):
        rounds = _spins_in_step(rounds, n)
    else:
        # On a shared line, pairs of opposite spins have one midpoint, and either can go left.
        spins = ({w for w, mode in enumerate(order) if mode // n == spin} for spin in (0, 1))
        rounds = min(rounds, *(gathering_swaps(2 * n, wires, left) for left in spins), key=len)
    steps = [[Move(i, i + 1, None, True) for i in swaps] for swaps in rounds]
    gathered = list(order)
    for step in steps:
        apply_swaps(gathered, step)
    return steps, gathered


def _spins_in_step(rounds: list[list[int]], n: int) -> list[list[int]]:
    """The same swaps, in rounds that join each site to one other at most, as Sycamore needs.

    With an odd number of sites, a round of the whole line has opposite parities in its two halves.
    """
    if n % 2 == 0:
        return rounds
    halves = ([[i for i in swaps if i // n == spin] for swaps in rounds] for spin in (0, 1))
    up, down = ([swaps for swaps in half if swaps] for half in halves)
    aligned = []
    while up and down:
        together = (down[0][0] - n - up[0][0]) % 2 == 0
        aligned.append(up.pop(0) + down.pop(0) if together else max(up, down, key=len).pop(0))
    return aligned + up + down


def wires_of(order: Sequence[int], pairs: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    """The wires that hold each pair of modes, the lower first."""
    wire = {mode: index for index, mode in enumerate(order)}
    return [(min(wire[a], wire[b]), max(wire[a], wire[b])) for a, b in pairs]
