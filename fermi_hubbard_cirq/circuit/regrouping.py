"""Sharing the hops among the measurement settings so that the costliest needs the fewest FSWAPs.

To make neighbours of disjoint pairs on a line takes one FSWAP for each wire that lies inside a
pair, less one for each two pairs that cross. Annealing minimises that. A move exchanges two
settings along a chain of hops (a Kempe chain), so that no setting ever has a mode twice.
"""

import math
import random
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from fermi_hubbard_cirq.circuit.network import wires_of
from fermi_hubbard_cirq.circuit.schedule import Groups

_MOVES_FOR_EACH_HOP = 60
# A norm of the settings' costs that is close to the largest, but feels the others too.
_POWER = 6


@lru_cache(maxsize=256)
def regrouped(groups: Groups, order: Sequence[int]) -> Groups:
    """As many groups of the same pairs, for the modes in this order on the wires."""
    pairs = [pair for group in groups for pair in group]
    if len(groups) < 2:
        return groups
    low, high = np.transpose(wires_of(order, pairs))
    overtakes = (low[:, None] < low) & (low < high[:, None]) & (high[:, None] < high)
    crossed = [np.flatnonzero(row).tolist() for row in overtakes | overtakes.T]
    colouring = _Colouring(pairs, (high - low).tolist(), crossed, len(groups))
    for hop, colour in enumerate(k for k, group in enumerate(groups) for _ in group):
        colouring.paint(hop, colour)
    best = _annealed(colouring, _MOVES_FOR_EACH_HOP * len(pairs))
    made = (
        tuple(sorted(pair for pair, colour in zip(pairs, best, strict=True) if colour == k))
        for k in range(len(groups))
    )
    return tuple(filter(None, made))


class _Colouring:
    """A setting for each hop, and each setting's gates: its FSWAPs and a rotation for each hop."""

    def __init__(
        self, pairs: list[tuple[int, int]], lengths: list[int], crossed: list[list[int]], size: int
    ) -> None:
        self._pairs, self._lengths = pairs, lengths
        self._crossed = [sum(1 << hop for hop in hops) for hops in crossed]
        self._members = [0] * size  # as the bits of a number
        self._touching: dict[int, list[int]] = {}
        for hop, pair in enumerate(pairs):
            for mode in pair:
                self._touching.setdefault(mode, []).append(hop)
        self.colours, self.costs = [-1] * len(pairs), [0] * size

    def paint(self, hop: int, colour: int) -> None:
        if (old := self.colours[hop]) >= 0:
            self._members[old] ^= 1 << hop
            self.costs[old] -= self._cost(hop, old)
        self.costs[colour] += self._cost(hop, colour)
        self._members[colour] ^= 1 << hop
        self.colours[hop] = colour

    def exchange(self, hop: int, other: int) -> None:
        """Give the hop the `other` colour, and likewise along its chain of the two colours."""
        both, chain = (self.colours[hop], other), [hop]
        for link in chain:
            near = (k for mode in self._pairs[link] for k in self._touching[mode])
            chain += [k for k in near if self.colours[k] in both and k not in chain]
        for link in chain:
            self.paint(link, sum(both) - self.colours[link])

    def norm(self) -> float:
        return sum(cost**_POWER for cost in self.costs) ** (1 / _POWER)

    def _cost(self, hop: int, colour: int) -> int:
        return self._lengths[hop] - (self._crossed[hop] & self._members[colour]).bit_count()


def _annealed(colouring: _Colouring, moves: int) -> list[int]:
    draw, size = random.Random(0), len(colouring.costs)
    best, least, norm = colouring.colours.copy(), max(colouring.costs), colouring.norm()
    for move in range(moves):
        hop = draw.randrange(len(best))
        old = colouring.colours[hop]
        colouring.exchange(hop, (old + draw.randrange(1, size)) % size)
        if (new := colouring.norm()) - norm > -math.log(1 - draw.random()) * (1 - move / moves):
            colouring.exchange(hop, old)
            continue
        norm = new
        if max(colouring.costs) < least:
            best, least = colouring.colours.copy(), max(colouring.costs)
    return best
