"""The Bravyi-Kitaev superfast encoding: a qubit on each bond, from OpenFermion's edge operators.

OpenFermion's `bravyi_kitaev_fast` loops over four indices, loses the qubit of a bond whose hop is
zero, and holds only even numbers of fermions. Its operators A and B have none of these limits.
"""

import math
from operator import itemgetter

import numpy as np

from fermi_hubbard_cirq.compiler.encodings.clifford import QUARTER, Controlled, Step, undone
from fermi_hubbard_cirq.compiler.encodings.code import (
    Code,
    PauliSum,
    Signed,
    as_operator,
    renumbered,
)
from fermi_hubbard_cirq.hardware.gates import Rotation, turn
from fermi_hubbard_cirq.model.lattice import Lattice, bonds, cell_of
from fermi_hubbard_cirq.support.errors import InputError

_Bond = tuple[int, int]


def superfast_code(lattice: Lattice, odd: bool) -> Code:
    """Qubit k is on bond k. The code space has an `odd` number of fermions, or an even one."""
    import openfermion
    from openfermion.transforms.opconversions.bksf import edge_operator_aij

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
    parities: list[Signed] = [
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
    qubits = {pair: qubit for qubit, pair in enumerate(pairs)}
    return Code(
        len(pairs),
        parities,
        hops,
        lambda: [loop(sites) for sites in _loops(pairs, cells)],
        lambda bond, rotation: _evolve(qubits[bond], hops[bond], parities[bond[0]], rotation),
        *_gathering(pairs, parities, hops),
    )


def _loops(pairs: list[_Bond], cells: list[tuple[int, int]]) -> list[list[int]]:
    """A basis of loops: the plaquettes, and one loop round each periodic axis."""
    import networkx as nx

    graph, loops = nx.Graph(), []
    joined = nx.utils.UnionFind()
    for a, b in sorted(pairs, key=lambda pair: math.dist(cells[pair[0]], cells[pair[1]])):
        if joined[a] == joined[b]:
            loops.append(nx.shortest_path(graph, a, b))
        joined.union(a, b)
        graph.add_edge(a, b)
    return loops


def _gathering(
    pairs: list[_Bond], parities: list[Signed], hops: dict[_Bond, PauliSum]
) -> tuple[list[int], list[Step]]:
    """A bond of the snake takes the parity of the sites on its outer side.

    The middle site's occupation follows from the others', so its carrier is left at 0.
    """
    path = [qubit for qubit, (a, b) in sorted(enumerate(pairs), key=itemgetter(1)) if b == a + 1]
    middle, on_path = len(parities) // 2, set(path)
    other = min(set(range(len(pairs) + 1)) - on_path)
    carriers, steps = [*path[:middle], other, *path[middle:]], list[Step]()
    for site in (*range(middle), *range(len(path), middle - 1, -1)):
        (star, sign), own = parities[site], carriers[site]
        steps += [turn(own, "X", math.pi)] * (sign < 0)
        steps += [Controlled(q, own, "Z", "X") for q, _ in star if q in on_path and q != own]
    # Where a hop's amplitude would change sign with its qubit's value, an S gate evens it out.
    for qubit in path:
        if sum(q in on_path for q, _ in next(iter(hops[pairs[qubit]]), ())) % 2:
            steps.append(turn(qubit, "Z", QUARTER))
    return carriers, steps


def _evolve(qubit: int, hop: PauliSum, parity: Signed, rotation: Rotation) -> list[Step]:
    """Each of the two strings is Y on the bond's qubit, times Zs that CZ gates attach to it.

    The paper gathers each parity with CNOTs instead. That is shallower for one hop, but it changes
    the qubits around the bond, so that hops run in twelve groups. Here they need four.

    A phase is a turn about the first site's `parity`, which CNOTs gather on the bond's qubit. A
    real Givens rotation is a hop with X for Y, so it needs none.
    """
    star, sign = {q for q, _ in parity[0]} - {qubit}, round(parity[1])
    phase = rotation.phase - QUARTER * bool(rotation.givens)
    is_phased = phase != 0 or rotation.chi is not None
    frame: list[Step] = []
    if is_phased and (rotation.chi is not None or abs(phase) != QUARTER):
        frame += [Controlled(q, qubit, "Z", "X") for q in sorted(star)]
    frame += [turn(qubit, "Z", -sign * phase, rotation.chi, -sign)] * is_phased
    # With one bond in all, the two strings are one.
    strings = [*hop.items()] * (2 if len(hop) == 1 else 1)
    steps = frame.copy()
    for (pauli, value), sense in zip(strings, (1, -1), strict=False):
        attached = {q for q, letter in pauli if letter == "Z"} ^ (star if is_phased else set())
        # The strings turn in opposite senses, so that their global phases cancel.
        around: list[Step] = [turn(qubit, "Z", math.pi)] * (value * sense > 0)
        around += [Controlled(q, qubit) for q in sorted(attached)]
        inside = turn(qubit, "Y", sense * rotation.givens, rotation.theta, sense)
        steps += [*around, inside, *undone(around)]
    return steps + undone(frame)
