"""Each operation of a program, with the index tables that its kernel reads.

`count` is the number of fermions in the strings along a panel's rows, `other` along its lanes.
"""

from collections.abc import Sequence

import numpy as np
import scipy.sparse

from fermi_hubbard_cirq.simulation.basis import strings
from fermi_hubbard_cirq.simulation.sector import codes
from fermi_hubbard_cirq.simulation.sector.codes import LANES, ROW, VARIANTS
from fermi_hubbard_cirq.simulation.sector.program import Builder, Operation
from fermi_hubbard_cirq.simulation.sector.rotations import Rotation, batches
from fermi_hubbard_cirq.simulation.sector.tiles import pad, padded


def fill(builder: Builder, up: np.ndarray, down: np.ndarray) -> Operation:
    """Write the product of these amplitudes for each spin."""
    by_row, by_lane = (pad(np.stack([spin.real, spin.imag], axis=1)) for spin in (up, down))
    return codes.FILL, builder.weights(by_row), _by_panel(builder, by_lane)


def rotate(builder: Builder, count: int, gates: Sequence[Rotation]) -> Operation:
    """Apply gates within the spin of the rows, in order."""
    slots = {slot: k for k, slot in enumerate(dict.fromkeys(gate[3] for gate in gates))}
    pattern = tuple((a, b, hops, slots[slot]) for a, b, hops, slot in gates)
    builder.work = max(builder.work, len(slots) * VARIANTS * (LANES + 2))
    table = builder.once(_batches, count, pattern)
    return codes.ROTATE, *table, builder.indices(list(slots)), len(slots)


def _batches(builder: Builder, count: int, gates: Sequence[Rotation]) -> tuple[int, int]:
    """Where the table starts, and its number of batches.

    It lists each batch's hops an entry, offset and length, and then all the entries.
    """
    found = list(batches(strings(builder.sector.n_sites, count), gates))
    offsets = np.cumsum([3 * len(found)] + [entries.size for _, entries in found])
    start = builder.indices([(r, offsets[k], len(entries)) for k, (r, entries) in enumerate(found)])
    for _, entries in found:
        builder.indices(entries)
    return start, len(found)


def phase(
    builder: Builder, count: int, other: int, gates: Sequence[tuple[int, int, int]]
) -> Operation:
    """Apply exp(iφ n_a n_b) for each (a, b, slot), with site a in the rows and b in the lanes."""
    tables = builder.once(_halves, count), builder.once(_occupied, other)
    return codes.PHASE, *tables, builder.indices(gates), len(gates)


def interact(builder: Builder, count: int, fields: np.ndarray) -> Operation:
    """Add the terms between the spins to the costate. `fields` is by the lane's string and site."""
    return codes.INTERACT, builder.once(_halves, count), _by_panel(builder, pad(fields))


def _halves(builder: Builder, count: int) -> int:
    """Cut each string in two, and grow the halves as a tree, one fermion at a time.

    The table holds the numbers of nodes and sites, each node's parent and added site, and the two
    nodes of each row. Node 0 is the empty string.
    """
    n = builder.sector.n_sites
    table = strings(n, count)
    tree, n_nodes = [np.zeros((1, 2), dtype=int)], 1
    leaves = np.zeros((len(table), 2), dtype=int)
    for site in range(n):
        half, rows = int(2 * site >= n), table[:, site]
        parents, children = np.unique(leaves[rows, half], return_inverse=True)
        tree.append(np.stack([parents, np.full(len(parents), site)], axis=1))
        leaves[rows, half] = n_nodes + children
        n_nodes += len(parents)
    builder.work = max(builder.work, n * ROW + n_nodes * (ROW + LANES))
    return builder.indices(np.concatenate([[[n_nodes, n]], *tree, pad(leaves)]))


def _occupied(builder: Builder, other: int) -> int:
    """For each panel and site, 1 in the lanes whose string has that site, and 0 elsewhere."""
    n = builder.sector.n_sites
    return _by_panel(builder, pad(strings(n, other)))


def _by_panel(builder: Builder, table: np.ndarray) -> int:
    """Store a table that has a row for each lane, as a vector for each panel and column."""
    return builder.weights(table.reshape(-1, LANES, table.shape[1]).transpose(0, 2, 1))


def one_body(builder: Builder, matrix: scipy.sparse.csr_array) -> list[Operation]:
    """Multiply by a matrix on the strings of the rows, into the costate."""
    if not np.iscomplexobj(matrix):
        return [_sparse(builder, codes.ONE_BODY, matrix)]
    parts = {codes.ONE_BODY: matrix.real, codes.IMAGINARY: matrix.imag}
    return [_sparse(builder, code, part.copy()) for code, part in parts.items()]


def _sparse(builder: Builder, code: int, matrix: scipy.sparse.csr_array) -> Operation:
    matrix.eliminate_zeros()
    rows = matrix.shape[0]
    starts = builder.indices(np.pad(matrix.indptr, (0, padded(rows) - rows), mode="edge"))
    return code, starts, builder.indices(matrix.indices), builder.weights(matrix.data)
