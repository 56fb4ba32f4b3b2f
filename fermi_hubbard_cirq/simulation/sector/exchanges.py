"""Hops between the spins, as sweeps over bands of rows.

Such a hop pairs rows of one block with rows of the block before, and columns likewise. Hops that
touch only a few sites of spin up never mix rows that differ on the other sites. A band is a set of
rows, from every block, that is closed in this way: it stays in the cache through all those hops.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.simulation.basis import strings
from fermi_hubbard_cirq.simulation.sector import codes
from fermi_hubbard_cirq.simulation.sector.codes import LANES
from fermi_hubbard_cirq.simulation.sector.program import Builder, Sweep
from fermi_hubbard_cirq.simulation.sector.tiles import padded

_MOST_HOPS_IN_A_SWEEP = 4
_ROWS_IN_A_BAND = 128


class Exchange(NamedTuple):
    """A hop between spin up at site a and spin down at site b.

    Its sign is the parity of the modes whose bits are set in `signs`.
    """

    a: int
    b: int
    signs: int
    slot: int


def exchange_sweeps(builder: Builder, hops: Sequence[Exchange]) -> Iterator[Sweep]:
    """Sweeps that apply `hops` in order, each to be a stage of its own."""
    n, blocks = builder.sector.n_sites, range(1, len(builder.sector.blocks))
    n_sweeps = -(-len(hops) // _MOST_HOPS_IN_A_SWEEP)
    for sweep in range(n_sweeps if blocks else 0):
        group = hops[sweep * len(hops) // n_sweeps : (sweep + 1) * len(hops) // n_sweeps]
        sites = frozenset(hop.a for hop in group)
        operations = [
            (
                codes.EXCHANGE,
                *builder.once(_row_pairs, block, hop.a, hop.signs % 2**n, sites),
                *builder.once(_links, block, hop.b, hop.signs >> n),
                hop.slot,
            )
            for hop, block in itertools.product(group, blocks)
        ]
        yield Sweep(
            0, codes.WRITES_STATE | codes.BANDED, operations, builder.once(_bands, sites)[1]
        )


def _moves(n: int, count: int, then: int, site: int, signs: int) -> np.ndarray:
    """Rows of a string, what filling or emptying `site` makes of it, and the sign."""
    before, after = strings(n, count), strings(n, then)
    source = np.flatnonzero(before[:, site] == (then < count))
    target = np.flatnonzero(after[:, site] == (then > count))
    counted = [other for other in range(n) if signs >> other & 1]
    odd = np.logical_xor.reduce(before[source][:, counted], axis=1)
    return np.stack([source, target, np.where(odd, -1, 1)], axis=1)


def _bands(builder: Builder, sites: frozenset[int]) -> tuple[list[np.ndarray], int]:
    """The band of each row of each block, and the number of bands."""
    n = builder.sector.n_sites
    tables = [strings(n, up) for up, _ in builder.sector.blocks]
    rest = np.vstack(tables) & [site not in sites for site in range(n)]
    # The highest site comes first, so that neighbouring rows tend to share a band.
    keys = np.packbits(rest[:, ::-1], axis=1)
    _, kinds, sizes = np.unique(keys, axis=0, return_inverse=True, return_counts=True)
    _, bands = np.unique((np.cumsum(sizes) - sizes) // _ROWS_IN_A_BAND, return_inverse=True)
    ends = np.cumsum([len(table) for table in tables])
    return np.split(bands[kinds.ravel()], ends[:-1]), int(bands[-1]) + 1


def _row_pairs(
    builder: Builder, block: int, site: int, signs: int, sites: frozenset[int]
) -> tuple[int, int]:
    """Where the moves of spin up start, sorted by band, and where to find each band's first."""
    up = builder.sector.blocks[block].n_up
    moves = _moves(builder.sector.n_sites, up, up - 1, site, signs)
    by_block, n_bands = builder.once(_bands, sites)
    bands = by_block[block][moves[:, 0]]
    order = np.argsort(bands, kind="stable")
    firsts = np.searchsorted(bands[order], np.arange(n_bands + 1))
    return builder.indices(moves[order]), builder.indices(firsts)


def _links(builder: Builder, block: int, site: int, signs: int) -> tuple[int, int]:
    """Where the moves of spin down start, as links between two panels, and how many links.

    A link lists the first row of each panel. Then, for each lane of each, it lists 8 times the
    sign plus the partner's lane, or 0 if it has no partner in this link.
    """
    down = builder.sector.blocks[block].n_down
    moves = _moves(builder.sector.n_sites, down, down + 1, site, signs)
    panels, lanes = np.divmod(moves[:, :2], LANES)
    # Sources and targets both ascend, so their sum tells the pairs of panels apart.
    sums, link = np.unique(panels.sum(axis=1), return_inverse=True)
    table = np.zeros((len(sums), codes.LINK_LENGTH), dtype=np.int32)
    for side, home in enumerate((block, block - 1)):
        rows = padded(builder.sector.shapes[home][0])
        table[link, side] = builder.offsets[home] + panels[:, side] * rows
        table[link, 2 + side * LANES + lanes[:, side]] = LANES * moves[:, 2] + lanes[:, 1 - side]
    return builder.indices(table), len(table)
