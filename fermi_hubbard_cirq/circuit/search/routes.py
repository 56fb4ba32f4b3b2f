"""The search: schedule the best seeds, then move single modes while the route gets no dearer."""

import hashlib
from collections.abc import Iterable, Sequence
from itertools import chain, count, islice
from typing import NamedTuple

from fermi_hubbard_cirq.circuit.search.seeds import Cell, site_orders, sliding
from fermi_hubbard_cirq.circuit.search.steps import (
    Route,
    Stop,
    after,
    complete_route,
    packed,
    steps_of,
)
from fermi_hubbard_cirq.circuit.search.sweep import Pair, Sweep

# Scheduling costs one unit for each wire in each step. This many take about half a second.
_EFFORT = 250_000
_BEST_SEEDS, _EFFORT_FOR_THE_BEST = 2, 4 * _EFFORT
_TRIES_A_MODE = 12  # with no gain, before the search gives up
_REACH = 3  # the furthest that one try moves a mode


class _Draft(NamedTuple):
    """One sweep from `start` to `end` or, if there is a `middle`, one from there to each."""

    start: list[int]
    end: list[int]
    middle: list[int] | None
    patient: bool = False


def route_sites(cells: Sequence[Cell], bonds: Iterable[Pair]) -> Route:
    """A route for one mode on each site, in which the two ends of each bond meet.

    `cells` are the sites' coordinates, from 0. They are only hints.
    """
    pairs = _tidy(bonds)
    return _search([_Draft(*sliding(o, pairs), None) for o in site_orders(cells, pairs)], pairs, [])


def route_modes(cells: Sequence[Cell], pairs: Iterable[Pair]) -> Route:
    """A route for both spins, in which each pair meets, and so do each site's modes s and s + N.

    Every other meeting is before all of those or after them all, which keeps an onsite step whole.
    """
    n = len(cells)
    others = _tidy((u, v) for u, v in pairs if u % n != v % n)
    onsite = [(site, site + n) for site in range(n)]
    bonds = _tidy((u % n, v % n) for u, v in others)

    def modes(sites: Iterable[int]) -> list[int]:
        return [site + n * spin for site in sites for spin in (0, 1)]

    orders = site_orders(cells, bonds)
    # A site's two modes slide opposite ways, which suits lattices, or together, which suits hubs.
    apart = [_Draft(*sliding(middle, others + onsite), middle) for middle in map(modes, orders)]
    ends = (sliding(order, bonds) for order in orders)
    together = [_Draft(modes(start), modes(end), modes(start)) for start, end in ends]
    return _search([*apart, min(together, key=_promise)], others, onsite)


def _tidy(pairs: Iterable[Pair]) -> list[Pair]:
    return sorted({(min(pair), max(pair)) for pair in pairs})


def _search(seeds: list[_Draft], pairs: list[Pair], onsite: list[Pair]) -> Route:
    seeds.sort(key=_promise)
    draft, effort = seeds[0], 0
    size, best = len(draft.start), None
    for number, seed in enumerate(seeds):
        for tried in (seed, seed._replace(patient=True)):
            if effort < (_EFFORT_FOR_THE_BEST if number < _BEST_SEEDS else _EFFORT // 2):
                route, spent = _schedule(tried, pairs, len(best.steps) if best else size)
                effort += spent
                if route and (not best or _cost(route) < _cost(best)):
                    best, draft = route, tried
    gained_at = 0
    for attempt in count():
        if not best or effort > _EFFORT or attempt - gained_at >= _TRIES_A_MODE * size:
            break
        tried = _varied(draft, hashlib.shake_128(b"%d" % attempt).digest(4))
        route, spent = _schedule(tried, pairs, len(best.steps))
        effort += spent
        if route and _cost(route) <= _cost(best):
            gained_at = attempt if _cost(route) < _cost(best) else gained_at
            best, draft = route, tried
    # The complete network has about size² / 2 stops, so it is built only where it could win.
    if best and _cost(best) < (False, size**3 // 8):
        return best
    complete = complete_route(draft.middle or draft.start, pairs + onsite)
    return min(best or complete, complete, key=_cost)


def _cost(route: Route) -> tuple[bool, int]:
    """Whether it is deeper or larger than the complete network, then depth times gates."""
    size, depth, gates = len(route.order), len(route.steps), route.n_stops
    return depth > size or 2 * gates > size * (size - 1), depth * gates


def _promise(seed: _Draft) -> int:
    """About the cost of its route, from the crossings alone."""
    sweep = Sweep(seed.start, seed.end)
    crossings = [sweep.crossed(mode).bit_count() for mode in seed.start]
    return max(crossings) * sum(crossings)


def _varied(draft: _Draft, dice: bytes) -> _Draft:
    """With one mode moved a little way at one end."""
    end = "end" if dice[0] & 1 else "start"
    order = getattr(draft, end).copy()
    wire = int.from_bytes(dice[2:], "big") % len(order)
    shift = (1 + dice[1] % _REACH) * (1 if dice[0] & 2 else -1)
    order.insert(max(wire + shift, 0), order.pop(wire))
    return draft._replace(**{end: order})


def _schedule(draft: _Draft, pairs: list[Pair], depth: int) -> tuple[Route | None, int]:
    """The route, or None if it is far deeper than `depth`, and the effort that this took."""
    start, end, middle, patient = draft
    if middle is None:
        sweeps, shares = [Sweep(start, end)], [pairs]
    else:
        sweeps, shares = [Sweep(middle, start), Sweep(middle, end)], [[], []]
        for pair in pairs:
            first, second = (sweep.crosses(*pair) + sweep.joins(*pair) for sweep in sweeps)
            shares[second >= first].append(pair)
    limit = min(2 * depth, len(start)) + 2
    halves = [
        list(islice(steps_of(sweep, share, patient=patient), limit))
        for sweep, share in zip(sweeps, shares, strict=True)
    ]
    effort = len(start) * (2 + sum(map(len, halves)))
    if limit in map(len, halves):
        return None, effort
    stops = list(chain(*halves[0]))
    if middle is None:
        return packed(start, stops), effort
    onsite = (Stop(wire, True, False) for wire in range(0, len(middle), 2))
    return packed(after(middle, stops), [*stops[::-1], *onsite, *chain(*halves[1])]), effort
