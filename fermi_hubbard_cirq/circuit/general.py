"""A swap network for any set of terms, on the routes that `search` finds."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import chain

from fermi_hubbard_cirq.circuit.densities import DENSITY, density_name, with_opposite_spins
from fermi_hubbard_cirq.circuit.network import Move, Network, Step, apply_swaps
from fermi_hubbard_cirq.circuit.schedule import ONE_LINE, parallel_steps
from fermi_hubbard_cirq.circuit.search.routes import route_modes, route_sites
from fermi_hubbard_cirq.circuit.search.steps import Route
from fermi_hubbard_cirq.model.graph import Graph
from fermi_hubbard_cirq.model.lattice import ONSITE, cell_of
from fermi_hubbard_cirq.model.terms import Pair

_route_modes, _route_sites = lru_cache(maxsize=8)(route_modes), lru_cache(maxsize=8)(route_sites)


def network_for_terms(graph: Graph, wiring: str | None = None) -> Network:
    """Each pair of modes in `graph` meets in one named move a layer, with an angle of its own.

    The second layer is the first one backwards. Any `wiring` but `one-line` gives each spin a line.
    Then the spins share their angles, and the onsite terms come first. They also move alike, unless
    that is deeper than the complete network.
    """
    n = graph.lattice.n_sites
    cells = tuple(cell_of(graph.lattice, site) for site in range(n))
    onsite = [f"{ONSITE}-{site}" for site in range(n)]
    if wiring == ONE_LINE:
        hops = [(a + spin, b + spin) for spin in (0, n) for a, b in graph.hops]
        names = {(s, s + n): onsite[s] for s in range(n)} | _names(hops, graph.densities)
        route = _route_modes(cells, tuple(names))
        steps = _named(route, names)
        return Network(route.order, (steps, steps[::-1]), ())
    names = _names(graph.hops, graph.interacting_sites)
    route = _route_sites(cells, tuple(names))
    order, end, steps = route.order, list(route.order), _named(route, names)
    apply_swaps(end, chain(*steps))
    steps = [step + [move._replace(i=move.i + n, j=move.j + n) for move in step] for step in steps]
    first, second = (
        [Move(wire, wire + n, onsite[site], False) for wire, site in enumerate(line)]
        for line in (order, end)
    )
    period = [first, *steps], [second, *reversed(steps)]
    alike = with_opposite_spins(Network((*order, *(s + n for s in order)), period, ()), graph)
    depth = max(len(parallel_steps(chain(*layer))) for layer in alike.period)
    return alike if depth <= 2 * n else _complete_ladder(order, names, graph)


def _complete_ladder(sites: Sequence[int], names: Mapping[Pair, str], graph: Graph) -> Network:
    """Every two modes meet within depth 2N, in N rounds of rungs and swaps.

    Each line is reversed by odd and even swaps in turn, and the two start on opposite parities. A
    round then turns one spin against the other by an N-cycle, so the rungs join each pair once.
    """
    n, densities = len(sites), set(graph.densities)
    order = (*sites, *(site + n for site in sites))
    line, steps = list(order), list[Step]()

    def name(i: int, j: int) -> str | None:
        a, b = sorted((line[i] % n, line[j] % n))
        return names.get((a, b))

    def onsite() -> Step:
        return [Move(wire, wire + n, f"{ONSITE}-{line[wire]}", False) for wire in range(n)]

    first = onsite()
    for time in range(n):
        # The spins' swaps run together, but Sycamore can route them only as two steps.
        for spin in (0, 1):
            wires = range(spin * n + (time + spin) % 2, spin * n + n - 1, 2)
            steps.append([Move(i, i + 1, name(i, i + 1), True) for i in wires])
            apply_swaps(line, steps[-1])
        rungs = (i for i in range(n) if (line[i], line[i + n]) in densities)
        steps.append([Move(i, i + n, density_name(str(name(i, i + n))), False) for i in rungs])
    steps = list(filter(None, steps))
    return Network(order, ([first, *steps], [onsite(), *reversed(steps)]), ())


def _names(hops: Sequence[Pair], densities: Sequence[Pair]) -> dict[Pair, str]:
    kinds = ((DENSITY, densities), ("hop", hops))
    return {(a, b): f"{kind}-{a}-{b}" for kind, pairs in kinds for a, b in pairs}


def _named(route: Route, names: Mapping[Pair, str]) -> list[Step]:
    line = list(route.order)

    def name(wire: int) -> str:
        a, b = sorted(line[wire : wire + 2])
        return names[a, b]

    steps = []
    for stops in route.steps:
        steps.append([Move(i, i + 1, name(i) if meet else None, swap) for i, meet, swap in stops])
        apply_swaps(line, steps[-1])
    return steps
