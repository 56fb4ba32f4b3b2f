"""A sweep takes a line from one order to another, and swaps no pair twice.

Call u below v if it is on the left in both orders. Any other pair crosses. Two modes can be
neighbours at some time exactly if no third one is above the first and below the second.
"""

from collections.abc import Iterable, Sequence

Pair = tuple[int, int]


def partner_masks(size: int, pairs: Iterable[Pair]) -> list[int]:
    """Each mode's partners, as the bits of a number."""
    masks = [0] * size
    for u, v in pairs:
        masks[u] |= 1 << v
        masks[v] |= 1 << u
    return masks


def _on_the_left(order: Sequence[int]) -> list[int]:
    masks, seen = [0] * len(order), 0
    for mode in order:
        masks[mode] = seen
        seen |= 1 << mode
    return masks


class Sweep:
    """Two orders of the modes 0, 1, ..., with the modes below and above each one as bits."""

    def __init__(self, start: Sequence[int], end: Sequence[int]) -> None:
        self.start = list(start)
        self.below, self.above = (
            [a & b for a, b in zip(_on_the_left(start[::d]), _on_the_left(end[::d]), strict=True)]
            for d in (1, -1)
        )

    def crossed(self, mode: int) -> int:
        """The modes that this one crosses."""
        return ((1 << len(self.start)) - 1) ^ (self.below[mode] | self.above[mode] | 1 << mode)

    def crosses(self, u: int, v: int) -> bool:
        return not (self.below[u] | self.above[u]) >> v & 1

    def joins(self, u: int, v: int) -> bool:
        """Whether the two can be neighbours at some time."""
        return not (self.above[u] & self.below[v] or self.above[v] & self.below[u])

    def would_part(self, u: int, v: int, partners: Sequence[int]) -> bool:
        """Whether putting v below u would leave one of them between two partners for ever."""
        return bool(self.below[v] & partners[u] or self.above[u] & partners[v])

    def swap(self, wire: int) -> None:
        """Exchange two neighbours in `start`, which makes or undoes their crossing."""
        u, v = self.start[wire : wire + 2]
        self.start[wire : wire + 2] = v, u
        low, high = (v, u) if self.crosses(u, v) else (u, v)
        self.below[high] ^= 1 << low
        self.above[low] ^= 1 << high
