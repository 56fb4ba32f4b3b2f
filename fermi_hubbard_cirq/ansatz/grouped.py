"""The schedule of the Hamiltonian variational ansatz: one commuting group after another."""

from fermi_hubbard_cirq.ansatz.network import Move, Network, Step, gather_modes, wires_of
from fermi_hubbard_cirq.model.lattice import ONSITE, Lattice, term_groups


def grouped_network(lattice: Lattice) -> Network:
    """One layer in the paper's order O, H1, V1, V2, H2, less the groups that the lattice lacks.

    Each vertical hop pays for its Z string where it stands: FSWAPs (a CZ and a SWAP each) carry
    its ends across the string, and back afterwards.
    """
    order = tuple(range(2 * lattice.n_sites))
    steps: list[Step] = []
    for group, pairs in term_groups(lattice).items():
        swaps, gathered = ([], list(order)) if group == ONSITE else gather_modes(order, pairs)
        terms = [Move(i, j, group, False) for i, j in wires_of(gathered, pairs)]
        steps += [*swaps, terms, *reversed(swaps)]
    return Network(order, (steps,), tuple(term_groups(lattice)))
