"""The sublattice swap network: one colour of a chessboard slides past the other.

Every term joins a mode of sublattice A to one of sublattice B. Each sublattice keeps its order, and
in step d, A_i meets B_(i+d). Listed by antidiagonals, an A has all its partners within a short
stretch of B, so few steps are needed. docs/networks.md derives how many.
"""

from collections.abc import Mapping, Sequence
from itertools import accumulate, chain

from fermi_hubbard_cirq.circuit.network import Move, Network, Step, apply_swaps
from fermi_hubbard_cirq.model.lattice import Lattice, bonds, cell_of, wraps
from fermi_hubbard_cirq.support.errors import InputError

# The name of the angle of each term, by its two modes, the lower first.
_Terms = Mapping[tuple[int, int], str]


def check_bipartite(lattice: Lattice) -> None:
    """Refuse a ring of odd length, on which two neighbours would have the same colour."""
    for length, closed in zip((lattice.width, lattice.height), wraps(lattice), strict=True):
        if closed and length % 2:
            raise InputError(
                f"The sublattice network colours the sites like a chessboard, but {lattice} has a "
                f"periodic side of odd length {length}. Use the columns network, or make that "
                "side even or open."
            )


def two_line_network(lattice: Lattice) -> Network:
    """A line for each spin: the onsite terms across the lines, then at most n_x + 1 steps of hops.

    The lines move alike and share their angles, so the ansatz conserves the total spin.
    """
    n = lattice.n_sites
    onsite, hops = _onsite_terms(lattice), _hop_terms(lattice, spin=0)
    sites = _by_antidiagonals(lattice)
    even, odd = ([site for site, parity in sites if parity == wanted] for wanted in (0, 1))
    order, steps = _slide(even, odd, hops)
    end = order.copy()
    apply_swaps(end, chain(*steps))
    steps = [step + [move._replace(i=move.i + n, j=move.j + n) for move in step] for step in steps]

    def rungs(line: Sequence[int]) -> Step:
        return [Move(w, w + n, onsite[site, site + n], False) for w, site in enumerate(line)]

    return Network(
        (*order, *(site + n for site in order)),
        ([rungs(order), *steps], [rungs(end), *reversed(steps)]),
        (*onsite.values(), *hops.values()),
    )


def one_line_network(lattice: Lattice) -> Network:
    """Both spins on one line, in at most 2 n_x + 1 steps, with the onsite terms in the middle one.

    Spin counts as a third coordinate, so an onsite term is a bond like any other. The two spins
    cross a bond at different times, and each has its own angle.
    """
    n = lattice.n_sites
    terms = {**_onsite_terms(lattice), **_hop_terms(lattice, 0), **_hop_terms(lattice, 1)}
    sites = _by_antidiagonals(lattice)
    even, odd = ([site + n * (parity ^ wanted) for site, parity in sites] for wanted in (0, 1))
    order, steps = _slide(even, odd, terms)
    return Network(tuple(order), (steps, steps[::-1]), tuple(terms.values()))


def _onsite_terms(lattice: Lattice) -> _Terms:
    return {(site, site + lattice.n_sites): f"onsite-{site}" for site in range(lattice.n_sites)}


def _hop_terms(lattice: Lattice, spin: int) -> _Terms:
    offset = spin * lattice.n_sites
    pairs = sorted((a + offset, b + offset) for a, b, _ in bonds(lattice))
    return {(a, b): f"hop-{a}-{b}" for a, b in pairs}


def _by_antidiagonals(lattice: Lattice) -> list[tuple[int, int]]:
    """Each site with the parity of x + y, by x + y and then by y. Neighbours are within n_x.

    A ring is folded flat: its coordinate is the distance from 0, the short way round.
    """
    check_bipartite(lattice)
    closed_rows, closed_columns = wraps(lattice)
    ranked = []
    for site in range(lattice.n_sites):
        column, row = cell_of(lattice, site)
        x = min(column, lattice.width - column) if closed_rows else column
        y = min(row, lattice.height - row) if closed_columns else row
        ranked.append((x + y, y, column, row, site))
    return [(site, diagonal % 2) for diagonal, *_, site in sorted(ranked)]


def _slide(a: Sequence[int], b: Sequence[int], terms: _Terms) -> tuple[list[int], list[Step]]:
    """The starting line, and the steps in which the modes `a` move right past the modes `b`."""
    if not b:
        return list(a), []
    index_in_b = {mode: j for j, mode in enumerate(b)}
    partners: dict[int, list[int]] = {mode: [] for mode in a}
    for pair in terms:
        mode, partner = pair if pair[0] in partners else pair[::-1]
        partners[mode].append(index_in_b[partner])
    # No A overtakes another. So A_i starts before the partners of those ahead of it, and ends
    # beyond the partners of those behind it, and it meets B_first[i] to B_last[i] and no other.
    first = list(accumulate((min(partners[mode]) for mode in reversed(a)), min))[::-1]
    last = list(accumulate((max(partners[mode]) for mode in a), max))
    line, steps = list(b), dict[int, Step]()
    for i, mode in enumerate(a):
        # A meeting that is the first for both modes, or the last for both, needs no swap.
        starts_past = i + 1 == len(a) or first[i + 1] > first[i]
        stops_short = i == 0 or last[i - 1] < last[i]
        line.insert(i + first[i] + starts_past, mode)
        for j in range(first[i], last[i] + 1):
            stays = (j == first[i] and starts_past) or (j == last[i] and stops_short)
            name = terms.get((min(mode, b[j]), max(mode, b[j])))
            steps.setdefault(j - i, []).append(Move(i + j, i + j + 1, name, not stays))
    return line, [steps[d] for d in sorted(steps)]
