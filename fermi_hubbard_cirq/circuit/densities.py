"""Interactions between opposite spins on different sites, when each spin has a line of its own."""

from fermi_hubbard_cirq.circuit.network import Move, Network, Step, apply_swaps
from fermi_hubbard_cirq.model.graph import Graph

# The name of a move that applies an interaction and no hop starts with this.
DENSITY = "density"


def density_name(name: str) -> str:
    """The name of the interaction's angle, on a bond whose move has this name."""
    return name if name.startswith(DENSITY) else f"{DENSITY}-{name}"


def with_opposite_spins(network: Network, graph: Graph) -> Network:
    """Add n_i↑ n_j↓ and n_j↑ n_i↓ where the sites i and j first meet in each layer.

    Both lines must hold their sites in one order. Spin up swaps alone, which puts each of its two
    modes on the rung of the other site. Then spin down follows, or spin up goes back.
    """
    n, order = graph.lattice.n_sites, list(network.order)
    crossed = {frozenset((a, b - n)) for a, b in graph.densities if a < n <= b}
    if not crossed:
        return network
    period = []
    for steps in network.period:
        waiting, layer = set(crossed), list[Step]()
        for step in steps:
            sites = {m: frozenset((order[m.i], order[m.j])) for m in step if m.angle and m.j < n}
            met = {move.i: move for move, pair in sites.items() if pair in waiting}
            waiting -= set(sites.values())
            first = [m._replace(swap=m.i < n) if m.i % n in met else m for m in step]
            rungs = [
                Move(wire, wire + n, density_name(str(move.angle)), False)
                for move in met.values()
                for wire in move[:2]
            ]
            last = [Move(i + n * swap, j + n * swap, None, True) for i, j, _, swap in met.values()]
            layer += filter(None, (first, rungs, last))
            apply_swaps(order, step)
        period.append(layer)
    return network._replace(period=tuple(period))
