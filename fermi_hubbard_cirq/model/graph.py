"""Which modes a model couples, and those pairs in groups that commute."""

from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.model.colouring import fewest_matchings
from fermi_hubbard_cirq.model.hubbard import HubbardModel, terms_of
from fermi_hubbard_cirq.model.lattice import ONSITE, Lattice, bonds, cell_of, term_groups
from fermi_hubbard_cirq.model.terms import Pair


class Graph(NamedTuple):
    """A model without its coefficients, which is all that a swap network needs to know.

    Attributes:
        lattice: The sites, each of which has an onsite term.
        hops: The sites `a < b` between which a fermion hops. If all are among the lattice's
            `bonds`, every one of those is listed, even if its amplitude is zero.
        densities: The modes `a < b`, on different sites, that interact.
    """

    lattice: Lattice
    hops: tuple[Pair, ...]
    densities: tuple[Pair, ...] = ()

    @property
    def interacting_sites(self) -> list[Pair]:
        n = self.lattice.n_sites
        return sorted({(min(a % n, b % n), max(a % n, b % n)) for a, b in self.densities})

    @property
    def has_further_hops(self) -> bool:
        return self.hops != grid_graph(self.lattice).hops

    @property
    def is_grid(self) -> bool:
        """Whether it is the paper's: hops along x and y, and onsite terms."""
        return self == grid_graph(self.lattice)


@lru_cache(maxsize=16)
def grid_graph(lattice: Lattice) -> Graph:
    return Graph(lattice, tuple(sorted((a, b) for a, b, _ in bonds(lattice))))


@lru_cache(maxsize=16)
def graph_of(model: HubbardModel) -> Graph:
    terms, grid = terms_of(model), grid_graph(model.lattice).hops
    hops = grid if set(grid).issuperset(terms.bonds) else tuple(terms.bonds)
    return Graph(model.lattice, hops, tuple(terms.densities))


@lru_cache(maxsize=16)
def is_basic(model: HubbardModel) -> bool:
    """Whether it has only the paper's kinds of term and a potential, with any real values."""
    return graph_of(model).is_grid and terms_of(model).is_hubbard


@lru_cache(maxsize=16)
def commuting_groups(graph: Graph) -> dict[str, list[Pair]]:
    """The pairs of modes of each measurement setting: onsite, then matchings of hops.

    Every density term commutes with the onsite terms, and is read from the same shots.
    """
    if not graph.has_further_hops:
        return term_groups(graph.lattice)
    n = graph.lattice.n_sites
    groups = {ONSITE: [(site, site + n) for site in range(n)]}
    for number, pairs in enumerate(matchings(graph.lattice, graph.hops), start=1):
        groups[f"hops-{number}"] = pairs + [(a + n, b + n) for a, b in pairs]
    return groups


def matchings(lattice: Lattice, pairs: Iterable[Pair]) -> list[list[Pair]]:
    """Pairs of sites in few matchings. Parallel bonds stay together, being cheap to gather."""
    alike = defaultdict(list)
    for a, b in pairs:
        (row, column), (last_row, last_column) = sorted(cell_of(lattice, s)[::-1] for s in (a, b))
        down, across = last_row - row, last_column - column
        alike[down, across, (row // down if down else column // across) % 2].append((a, b))
    return fewest_matchings([alike[key] for key in sorted(alike)])


def sublattice_signs(coupled: np.ndarray) -> np.ndarray:
    """-1 to the power of each site's distance from site 0, or 0 where no path leads."""
    signs, front, sign = np.zeros(len(coupled)), np.arange(len(coupled)) == 0, 1
    while front.any():
        signs[front] = sign
        front, sign = coupled[front].any(axis=0) & (signs == 0), -sign
    return signs
