"""Splitting a graph's edges into as few matchings as a short search finds."""

import random
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise

Edge = tuple[int, int]

_MOST_TRIES = 1000  # for one edge, before another colour is added


def fewest_matchings(hint: Sequence[Sequence[Edge]]) -> list[list[Edge]]:
    """Recolour the matchings of `hint`, keeping the largest as they are where that is possible.

    No colouring has fewer colours than the largest degree, and by Vizing's theorem one more is
    enough. The search is seeded, so every machine finds the same.
    """
    degrees = Counter(end for edges in hint for edge in edges for end in edge)
    if not degrees:
        return []
    size = sum(map(len, hint))
    colouring = _Colouring(max(*degrees.values(), -(-size // (len(degrees) // 2))))
    waiting: list[Edge] = []
    for colour, edges in enumerate(sorted(hint, key=len, reverse=True)):
        for a, b in edges:
            if colour < colouring.count:
                colouring.paint(a, b, colour)
            else:
                waiting.append((a, b))
    draw = random.Random(0).random
    for edge in waiting:
        tries = 0
        while not colouring.fit(*edge):
            a, b = edge if draw() < 0.5 else edge[::-1]
            free = colouring.free(a)
            spare, other = free[int(draw() * len(free))], int(draw() * colouring.count)
            if draw() < 0.5:
                edge = colouring.evict(a, b, spare)
            elif other not in free:
                colouring.flip(colouring.chain(a, (other, spare)), (other, spare))
            tries += 1
            colouring.count += tries % _MOST_TRIES == 0
    return colouring.matchings()


class _Colouring:
    """Some edges in `count` colours, as each vertex's neighbour by colour."""

    def __init__(self, count: int) -> None:
        self.count = count
        self._at: dict[int, dict[int, int]] = defaultdict(dict)

    def free(self, vertex: int) -> list[int]:
        return [colour for colour in range(self.count) if colour not in self._at[vertex]]

    def paint(self, a: int, b: int, colour: int) -> None:
        self._at[a][colour], self._at[b][colour] = b, a

    def fit(self, a: int, b: int) -> bool:
        """Colour an edge, if need be by flipping one chain."""
        at_a, at_b = self.free(a), self.free(b)
        if common := set(at_a) & set(at_b):
            self.paint(a, b, min(common))
            return True
        for colours in ((wanted, spare) for wanted in at_a for spare in at_b):
            if (path := self.chain(b, colours))[-1] != a:
                self.flip(path, colours)
                self.paint(a, b, colours[0])
                return True
        return False

    def chain(self, start: int, colours: tuple[int, int]) -> list[int]:
        """The path in these two colours (a Kempe chain), from a vertex that lacks the second."""
        path = [start]
        while (colour := colours[(len(path) - 1) % 2]) in self._at[path[-1]]:
            path.append(self._at[path[-1]][colour])
        return path

    def flip(self, path: list[int], colours: tuple[int, int]) -> None:
        for k, (a, b) in enumerate(pairwise(path)):
            del self._at[a][colours[k % 2]], self._at[b][colours[k % 2]]
        for k, (a, b) in enumerate(pairwise(path)):
            self.paint(a, b, colours[1 - k % 2])

    def evict(self, a: int, b: int, colour: int) -> Edge:
        """Give the edge a colour that is free at `a`, and return the edge of `b` that had it."""
        other = self._at[b][colour]
        del self._at[other][colour]
        self.paint(a, b, colour)
        return b, other

    def matchings(self) -> list[list[Edge]]:
        found: list[list[Edge]] = [[] for _ in range(self.count)]
        for a in sorted(self._at):
            for colour, b in self._at[a].items():
                found[colour] += [(a, b)] * (a < b)
        return [edges for edges in found if edges]
