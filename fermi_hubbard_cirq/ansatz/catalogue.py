"""The kinds of ansatz and the swap networks that users choose from, and which go together."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from fermi_hubbard_cirq.ansatz.angles import (
    GateMaker,
    number_preserving_gate,
    phased_gate,
    shared_gate,
)
from fermi_hubbard_cirq.circuit.columns import column_network
from fermi_hubbard_cirq.circuit.densities import with_opposite_spins
from fermi_hubbard_cirq.circuit.general import network_for_terms
from fermi_hubbard_cirq.circuit.grouped import grouped_network
from fermi_hubbard_cirq.circuit.network import Network
from fermi_hubbard_cirq.circuit.schedule import ONE_LINE, TWO_LINE
from fermi_hubbard_cirq.circuit.sublattice import (
    check_bipartite,
    one_line_network,
    two_line_network,
)
from fermi_hubbard_cirq.model.graph import Graph, grid_graph
from fermi_hubbard_cirq.model.lattice import Lattice
from fermi_hubbard_cirq.support.errors import InputError, choose

Builder = Callable[[Graph], Network]


class Kind(NamedTuple):
    """A family of ansatze.

    Attributes:
        gate: Makes each term's gate.
        shares_angles: Whether the terms that the network groups may share an angle.
        conserves_spin: Whether N_up and N_down are each conserved.
        own_steps: These fix the order of the terms, and rule out any other network.
        has_phases: Whether hops have phases, so that equal angles are a poor start.
    """

    gate: GateMaker
    shares_angles: bool = False
    conserves_spin: bool = True
    own_steps: Builder | None = None
    has_phases: bool = False


KINDS = {
    "ehv": Kind(shared_gate, shares_angles=True),
    "hv": Kind(shared_gate, shares_angles=True, own_steps=grouped_network),
    "np": Kind(number_preserving_gate, conserves_spin=False),
    "phased": Kind(phased_gate, has_phases=True),
}


def _on_the_grid(build: Callable[[Lattice], Network]) -> Builder:
    return lambda graph: with_opposite_spins(build(graph.lattice), graph)


# Each network's orders of terms, the default first. None is the same order on every architecture.
NETWORKS: dict[str, dict[str | None, Builder]] = {
    "columns": {None: _on_the_grid(column_network)},
    "sublattice": {
        TWO_LINE: _on_the_grid(two_line_network),
        ONE_LINE: _on_the_grid(one_line_network),
    },
    "general": {order: partial(network_for_terms, wiring=order) for order in (TWO_LINE, ONE_LINE)},
}
DEFAULT_NETWORK, ANY_TERMS = "columns", "general"


def _is_near(graph: Graph) -> bool:
    return set(grid_graph(graph.lattice).hops).issuperset([*graph.hops, *graph.interacting_sites])


def _check_terms(network: str, graph: Graph, order: str | None) -> None:
    """Refuse a network in which some term's modes never meet."""
    if network == ANY_TERMS:
        return
    lattice, n = graph.lattice, graph.lattice.n_sites
    if not _is_near(graph):
        raise InputError(
            f"The {network} network joins only neighbours along x and y, but the model has terms "
            f"between other sites. Use the {ANY_TERMS} network."
        )
    if network == "sublattice":
        check_bipartite(lattice)
    if order == ONE_LINE and any(a < n <= b for a, b in graph.densities):
        raise InputError(
            f"On one line, the {network} network never joins opposite spins on neighbouring sites, "
            "as V needs. Use another network, or --onsite-steps, with which V has no gates."
        )


def networks_to_compare(kind: str, graph: Graph | None = None) -> list[str]:
    """The networks that a report sets side by side. Some may refuse the graph."""
    if KINDS[kind].own_steps:
        return [DEFAULT_NETWORK]
    return [name for name in NETWORKS if name != ANY_TERMS or (graph and not graph.is_grid)]


def networks_for(kind: str, graph: Graph) -> list[str]:
    """Those of `networks_to_compare` that take the graph in every order of terms."""
    usable = []
    for network in networks_to_compare(kind, graph):
        with suppress(InputError):
            for order in NETWORKS[network]:
                read_network(network, order, kind, graph)
            usable.append(network)
    return usable


def read_network(
    network: str | None, order: str | None, kind: str, graph: Graph
) -> tuple[str, str | None]:
    """The network and its order of terms. The default is the paper's, if it has every term.

    Either default is one circuit, with the same angles, on every architecture.
    """
    if network is None and not (KINDS[kind].own_steps or _is_near(graph)):
        network, order = ANY_TERMS, ONE_LINE if order is None else order
    network = choose(DEFAULT_NETWORK if network is None else network, NETWORKS, "network")
    if KINDS[kind].own_steps and network != DEFAULT_NETWORK:
        takers = " or ".join(name for name in KINDS if not KINDS[name].own_steps)
        raise InputError(
            f"The {kind} ansatz fixes the order of its terms, so it cannot use the {network} "
            f"network. Use the ansatz {takers}, or the {DEFAULT_NETWORK} network."
        )
    order = _read_order(order, network)
    if not KINDS[kind].own_steps:
        _check_terms(network, graph, order)
    return network, order


def _read_order(order: str | None, network: str) -> str | None:
    if order is None:
        return None
    if len(NETWORKS[network]) == 1:
        raise InputError(
            f"The {network} network has one order of terms, so it cannot take the order "
            f"{order!r}. Leave the order out."
        )
    return choose(order, filter(None, NETWORKS[network]), "order of terms")
