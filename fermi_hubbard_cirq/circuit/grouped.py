"""The schedule of the Hamiltonian variational ansatz: one commuting group after another."""

from fermi_hubbard_cirq.circuit.columns import both_spins, network_rows
from fermi_hubbard_cirq.circuit.network import Move, Network, Step, gather_modes, wires_of
from fermi_hubbard_cirq.model.lattice import ONSITE, Lattice, bond_groups


def grouped_network(lattice: Lattice) -> Network:
    """One layer in the paper's order O, H1, V1, V2, H2, less the groups that the lattice lacks.

    The bonds that close rings of odd length come last. Each hop between distant wires pays for its
    Z string where it stands: FSWAPs (a CZ and a SWAP each) carry its ends across the string, and
    back afterwards. With periodic columns, the folded order of sites is taken if it is shallower.
    """
    orders = dict.fromkeys([tuple(range(2 * lattice.n_sites)), both_spins(network_rows(lattice))])
    return min((_on_wires(lattice, order) for order in orders), key=lambda n: len(n.period[0]))


def _on_wires(lattice: Lattice, order: tuple[int, ...]) -> Network:
    steps: list[Step] = []
    for group, pairs in bond_groups(lattice).items():
        swaps, gathered = ([], list(order)) if group == ONSITE else gather_modes(order, pairs)
        terms = [Move(i, j, group, False) for i, j in wires_of(gathered, pairs)]
        steps += [*swaps, terms, *reversed(swaps)]
    return Network(order, (steps,), tuple(bond_groups(lattice)))
