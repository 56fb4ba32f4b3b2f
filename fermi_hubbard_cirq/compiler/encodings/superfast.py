"""The Bravyi-Kitaev superfast encoding: a qubit on each bond, from OpenFermion's edge operators.

OpenFermion's `bravyi_kitaev_fast` loops over four indices, loses the qubit of a bond whose hop is
zero, and holds only even numbers of fermions. Its operators A and B have none of these limits.
"""

import math

import cirq
import networkx as nx
import numpy as np
import openfermion
from openfermion.transforms.opconversions.bksf import edge_operator_aij

from fermi_hubbard_cirq.compiler.encodings.code import (
    Code,
    Operation,
    PauliSum,
    as_operator,
    renumbered,
)
from fermi_hubbard_cirq.model.lattice import Lattice, bonds, cell_of
from fermi_hubbard_cirq.support.errors import InputError

_Bond = tuple[int, int]


def superfast_code(lattice: Lattice, odd: bool) -> Code:
    """Qubit k is on bond k. The code space has an `odd` number of fermions, or an even one."""
    pairs = [(bond.a, bond.b) for bond in bonds(lattice)]
    if not pairs:
        raise InputError(
            f"The bksf encoding has a qubit for each bond, and {lattice} has no bonds. "
            "Use bvc, or a larger lattice."
        )
    cells = [cell_of(lattice, place) for place in range(lattice.n_sites)]
    # Vertices numbered by rows, not along the snake, give the operators that the paper prints.
    vertices = np.array([row * lattice.width + column for column, row in cells])
    edges = vertices[np.transpose(pairs)]
    stars: list[list[int]] = [[] for _ in cells]
    for qubit, (a, b) in enumerate(pairs):
        stars[a].append(qubit)
        stars[b].append(qubit)
    # Every Z is in two of the B, so their product, the total parity, is that of their signs.
    parities = [
        (tuple((qubit, "Z") for qubit in star), -1.0 if odd and site == 0 else 1.0)
        for site, star in enumerate(stars)
    ]

    def edge(a: int, b: int) -> openfermion.QubitOperator:
        # OpenFermion searches all the edges that it is given, so it gets only those that matter.
        near = sorted({*stars[a], *stars[b]})
        operator = edge_operator_aij(edges[:, near], vertices[a], vertices[b])
        return as_operator(renumbered(operator, near.__getitem__))

    def hop(a: int, b: int) -> PauliSum:
        across = edge(a, b)
        at_a, at_b = (as_operator(dict([parities[site]])) for site in (a, b))
        return renumbered(-0.5j * (across * at_b + at_a * across), int)

    def loop(sites: list[int]) -> PauliSum:
        steps = zip(sites, [*sites[1:], sites[0]], strict=True)
        return renumbered(math.prod(1j * edge(a, b) for a, b in steps), int)

    hops = {pair: hop(*pair) for pair in pairs}
    return Code(
        len(pairs),
        parities,
        hops,
        lambda: [loop(sites) for sites in _loops(pairs, cells)],
        lambda bond, angle: _evolve(hops[bond], angle),
    )


def _loops(pairs: list[_Bond], cells: list[tuple[int, int]]) -> list[list[int]]:
    """A basis of loops: the plaquettes, and one loop round each periodic axis."""
    graph, loops = nx.Graph(), []
    joined = nx.utils.UnionFind()
    for a, b in sorted(pairs, key=lambda pair: math.dist(cells[pair[0]], cells[pair[1]])):
        if joined[a] == joined[b]:
            loops.append(nx.shortest_path(graph, a, b))
        joined.union(a, b)
        graph.add_edge(a, b)
    return loops


def _evolve(hop: PauliSum, angle: float) -> list[Operation]:
    """Each of the two strings is Y on the bond's qubit, times Zs that CZ gates attach to it.

    The paper gathers each parity with CNOTs instead. That is shallower for one hop, but it changes
    the qubits around the bond, so that hops run in twelve groups. Here they need four.
    """
    operations = []
    for pauli, value in hop.items():
        (bond,) = (qubit for qubit, letter in pauli if letter == "Y")
        frame = [Operation(cirq.CZ, (qubit, bond)) for qubit, letter in pauli if letter == "Z"]
        operations += [*frame, Operation(cirq.ry(2 * value * angle), (bond,)), *reversed(frame)]
    return operations
