"""A swap network for any set of terms: odd-even swaps, until the last term has met."""

from collections.abc import Mapping, Sequence
from itertools import chain

from fermi_hubbard_cirq.circuit.densities import DENSITY, with_opposite_spins
from fermi_hubbard_cirq.circuit.network import Move, Network, Step, apply_swaps
from fermi_hubbard_cirq.circuit.schedule import ONE_LINE, interleaved
from fermi_hubbard_cirq.model.graph import Graph
from fermi_hubbard_cirq.model.lattice import ONSITE
from fermi_hubbard_cirq.model.terms import Pair


def network_for_terms(graph: Graph, wiring: str | None = None) -> Network:
    """Each pair of modes in `graph` meets in one named move a layer, with an angle of its own.

    The second layer is the first one backwards. On two lines both spins move alike and share their
    angles, so every architecture can carry it.
    """
    n = graph.lattice.n_sites
    onsite = [f"{ONSITE}-{site}" for site in range(n)]
    if wiring == ONE_LINE:
        hops = [(a + spin, b + spin) for spin in (0, n) for a, b in graph.hops]
        names = {(s, s + n): onsite[s] for s in range(n)} | _names(hops, graph.densities)
        order, steps = _on_a_line(interleaved(n), names)
        return Network(tuple(order), (steps, steps[::-1]), ())
    order, steps = _on_a_line(range(n), _names(graph.hops, graph.interacting_sites))
    end = order.copy()
    apply_swaps(end, chain(*steps))
    steps = [step + [move._replace(i=move.i + n, j=move.j + n) for move in step] for step in steps]
    first, second = (
        [Move(wire, wire + n, onsite[site], False) for wire, site in enumerate(line)]
        for line in (order, end)
    )
    period = [first, *steps], [second, *reversed(steps)]
    return with_opposite_spins(Network((*order, *(s + n for s in order)), period, ()), graph)


def _names(hops: Sequence[Pair], densities: Sequence[Pair]) -> dict[Pair, str]:
    kinds = ((DENSITY, densities), ("hop", hops))
    return {(a, b): f"{kind}-{a}-{b}" for kind, pairs in kinds for a, b in pairs}


def _on_a_line(items: Sequence[int], names: Mapping[Pair, str]) -> tuple[list[int], list[Step]]:
    """The order to start in, and steps in which each named pair meets once."""
    return list(items), min((_odd_even(items, names, parity) for parity in (0, 1)), key=len)


def _odd_even(items: Sequence[int], names: Mapping[Pair, str], parity: int) -> list[Step]:
    line, waiting, steps = list(items), dict(names), list[Step]()
    while waiting:
        wires = range((parity + len(steps)) % 2, len(line) - 1, 2)
        pairs = ((i, (min(line[i : i + 2]), max(line[i : i + 2]))) for i in wires)
        steps.append([Move(i, i + 1, waiting.pop(pair, None), True) for i, pair in pairs])
        apply_swaps(line, steps[-1])
    # Going backwards, a swap is kept only if a later move needs one of its wires.
    needed: set[int] = set()
    for step in reversed(steps):
        moves = (move._replace(swap=not needed.isdisjoint(move[:2])) for move in step)
        step[:] = [move for move in moves if move.angle or move.swap]
        needed.update(wire for move in step for wire in move[:2])
    return [step for step in steps if step]
