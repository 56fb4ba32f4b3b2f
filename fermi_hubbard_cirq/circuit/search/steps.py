"""Turning a sweep into parallel steps, and trimming them."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from fermi_hubbard_cirq.circuit.search.sweep import Pair, Sweep, partner_masks


class Stop(NamedTuple):
    """The modes on `wire` and the next get their terms if they `meet`, and then may swap."""

    wire: int
    meet: bool
    swap: bool


class Route(NamedTuple):
    """The mode on each wire at the start, and parallel steps in which each pair meets once."""

    order: tuple[int, ...]
    steps: tuple[tuple[Stop, ...], ...]

    @property
    def n_stops(self) -> int:
        return sum(map(len, self.steps))


def after(order: Sequence[int], stops: Iterable[Stop]) -> list[int]:
    line = list(order)
    for wire, _, swap in stops:
        if swap:
            line[wire], line[wire + 1] = line[wire + 1], line[wire]
    return line


def steps_of(sweep: Sweep, pairs: Sequence[Pair], *, patient: bool) -> Iterator[list[Stop]]:
    """Move the sweep's start towards its end, until every pair has met. This uses the sweep up.

    If `patient`, a mode may sit out a step to meet a partner that it does not cross.
    """
    line, left = sweep.start, len(pairs)
    waiting = partner_masks(len(line), pairs)
    while left:
        stops = []
        for wire, swap in _best_step(sweep, waiting, patient) or _detours(line, waiting):
            u, v = line[wire], line[wire + 1]
            stops.append(Stop(wire, bool(waiting[u] >> v & 1), swap))
            if stops[-1].meet:
                waiting[u] ^= 1 << v
                waiting[v] ^= 1 << u
                left -= 1
            if swap:
                sweep.swap(wire)
        yield stops


def _best_step(sweep: Sweep, waiting: Sequence[int], patient: bool) -> list[tuple[int, bool]]:
    """The (wire, swap) that serve the busiest modes, by dynamic programming along the line."""
    line = sweep.start
    crossed = [sweep.crossed(mode) for mode in range(len(line))]
    work = [(a | b).bit_count() ** 2 for a, b in zip(crossed, waiting, strict=True)]
    # For the first k wires: each mode that may end on the last, its score and its choices, linked.
    best: list[dict[int, tuple[int, tuple]]] = [{} for _ in range(len(line) + 1)]
    best[0][line[0]] = 0, ()
    for wire, u in enumerate(line):
        options: list[tuple[int, int, int, int, tuple | None]] = [(1, u, u, 0, None)]
        for v in line[wire + 1 : wire + 2]:
            gain = work[u] + work[v]
            if crossed[u] >> v & 1 and not sweep.would_part(u, v, waiting):
                options.append((2, v, u, gain, (wire, True)))
            elif waiting[u] >> v & 1:
                options.append((2, u, v, gain * (1 + patient), (wire, False)))
        for last, (score, chosen) in best[wire].items():
            uncrossed = waiting[last] & ~crossed[last] if wire else 0
            for width, first, second, gain, choice in options:
                total = score + gain
                if uncrossed >> first & 1:
                    total += patient * (work[last] + work[first])
                if total > best[wire + width].get(second, (-1,))[0]:
                    best[wire + width][second] = total, (choice, chosen) if choice else chosen
    step, (_, chosen) = [], max(best[-1].values(), key=lambda entry: entry[0])
    while chosen:
        choice, chosen = chosen
        step.append(choice)
    return step


def _detours(line: Sequence[int], waiting: Sequence[int]) -> list[tuple[int, bool]]:
    """Where every swap would part some pair, the closest pairs meet by force."""
    moves: list[tuple[int, bool]] = []
    gap = 1
    while not moves:
        gap += 1
        for first in range(len(line) - gap):
            is_free = not moves or moves[-1][0] + 1 < first
            if is_free and waiting[line[first]] >> line[first + gap] & 1:
                moves += ((wire, wire + 1 < first + gap) for wire in range(first, first + gap))
    return moves


def complete_route(middle: Sequence[int], pairs: Iterable[Pair]) -> Route:
    """As many steps as modes, in which every two cross: the pairs of `middle` do so halfway."""
    n, partners = len(middle), partner_masks(len(middle), pairs)
    steps = range(-(n // 2), n - n // 2)
    wires = [(step, wire) for step in steps for wire in range(step % 2, n - 1, 2)]
    start = after(middle, (Stop(wire, False, True) for step, wire in wires[::-1] if step < 0))
    line, stops = start.copy(), []
    for _, wire in wires:
        stops.append(Stop(wire, bool(partners[line[wire]] >> line[wire + 1] & 1), True))
        line[wire], line[wire + 1] = line[wire + 1], line[wire]
    return packed(start, stops)


def packed(order: Sequence[int], stops: Iterable[Stop]) -> Route:
    """The route with no swap that leads nowhere, and each stop as early as it can be."""
    kept = _trimmed(_fused(stops))
    end = after(order, kept)
    kept = _trimmed(kept[::-1])
    steps: list[list[Stop]] = []
    free_at = [0] * len(order)
    for stop in reversed(kept):
        time = max(free_at[stop.wire], free_at[stop.wire + 1])
        free_at[stop.wire] = free_at[stop.wire + 1] = time + 1
        if time == len(steps):
            steps.append([])
        steps[time].append(stop)
    return Route(tuple(after(end, kept)), tuple(tuple(sorted(step)) for step in steps))


def _fused(stops: Iterable[Stop]) -> list[Stop]:
    """Two stops in a row on the same wires are one."""
    kept: list[Stop] = []
    last: dict[int, int] = {}
    for stop in stops:
        wire, meet, swap = stop
        if wire in last and last[wire] == last.get(wire + 1):
            before = kept[last[wire]]
            kept[last[wire]] = Stop(wire, meet or before.meet, swap != before.swap)
        else:
            last[wire] = last[wire + 1] = len(kept)
            kept.append(stop)
    return kept


def _trimmed(stops: Sequence[Stop]) -> list[Stop]:
    """Without the swaps that no later stop follows on either wire."""
    kept, needed = [], set[int]()
    for wire, meet, swap in reversed(stops):
        swap = swap and (wire in needed or wire + 1 in needed)
        if meet or swap:
            needed.update((wire, wire + 1))
            kept.append(Stop(wire, meet, swap))
    return kept[::-1]
