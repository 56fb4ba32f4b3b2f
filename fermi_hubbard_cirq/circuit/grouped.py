"""The schedule of the Hamiltonian variational ansatz: one commuting group after another."""

from fermi_hubbard_cirq.circuit.columns import both_spins, network_rows
from fermi_hubbard_cirq.circuit.densities import DENSITY, with_opposite_spins
from fermi_hubbard_cirq.circuit.network import Move, Network, Step, gather_modes, wires_of
from fermi_hubbard_cirq.model.graph import Graph, commuting_groups, matchings
from fermi_hubbard_cirq.model.lattice import ONSITE, bond_groups
from fermi_hubbard_cirq.model.terms import Pair


def grouped_network(graph: Graph) -> Network:
    """One layer in the paper's order O, H1, V1, V2, H2, less the groups that the lattice lacks.

    Other interactions follow O, and further hops make other groups: those that are measured.
    The bonds that close rings of odd length come last. Each hop between distant wires pays for its
    Z string where it stands: FSWAPs (a CZ and a SWAP each) carry its ends across the string, and
    back afterwards. With periodic columns, the folded order of sites is taken if it is shallower.
    """
    lattice, n = graph.lattice, graph.lattice.n_sites
    groups = commuting_groups(graph) if graph.has_further_hops else bond_groups(lattice)
    onsite, *hops = groups.items()
    densities = [
        (DENSITY, pairs + [(a + n, b + n) for a, b in pairs])
        for pairs in matchings(lattice, graph.interacting_sites)
    ]
    orders = dict.fromkeys([tuple(range(2 * lattice.n_sites)), both_spins(network_rows(lattice))])
    networks = (_on_wires([onsite, *densities, *hops], order) for order in orders)
    return with_opposite_spins(min(networks, key=lambda made: len(made.period[0])), graph)


def _on_wires(groups: list[tuple[str, list[Pair]]], order: tuple[int, ...]) -> Network:
    steps: list[Step] = []
    for group, pairs in groups:
        swaps, gathered = ([], list(order)) if group == ONSITE else gather_modes(order, pairs)
        terms = [Move(i, j, group, False) for i, j in wires_of(gathered, pairs)]
        steps += [*swaps, terms, *reversed(swaps)]
    return Network(order, (steps,), tuple(dict(groups)))
