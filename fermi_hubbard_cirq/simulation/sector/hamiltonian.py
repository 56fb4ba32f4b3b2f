"""The Hamiltonian on a sector, without its matrix."""

import math

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike

from fermi_hubbard_cirq.model.hubbard import HubbardModel
from fermi_hubbard_cirq.simulation.basis import Sector, checked_state, hop_pairs, strings
from fermi_hubbard_cirq.simulation.sector import codes, tables
from fermi_hubbard_cirq.simulation.sector.codes import LANES, ROW
from fermi_hubbard_cirq.simulation.sector.program import Builder, Program, Sweep
from fermi_hubbard_cirq.simulation.sector.tiles import (
    aligned_zeros,
    block_offsets,
    from_tiles,
    to_tiles,
)
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.memory import require_memory
from fermi_hubbard_cirq.support.threads import thread_count

SMALLER = "Use a smaller lattice or a filling further from half."
NO_ANGLES = np.zeros(0)


def one_body_matrix(hopping: np.ndarray, count: int) -> scipy.sparse.csr_array:
    """Σ h_ab a†_a a_b on the strings of `count` fermions of one spin."""
    table = strings(len(hopping), count)
    every = np.arange(len(table))
    entries = [(table @ np.diag(hopping), every, every)]
    for a, b in np.argwhere(np.triu(hopping, 1)):
        source, target, odd = hop_pairs(table, a, b)
        values = np.where(odd, -hopping[a, b], hopping[a, b])
        entries += [(values, source, target), (values, target, source)]
    values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
    matrix = scipy.sparse.csr_array((values, (rows, columns)), shape=(len(table), len(table)))
    matrix.eliminate_zeros()
    return matrix


def add_hamiltonian(builder: Builder, hopping: np.ndarray, strengths: np.ndarray | None) -> None:
    """Add the stages that sum the energy and set the costate to H times the state.

    With no `strengths` they add the one-body part to what the costate holds.
    """
    blocks = builder.sector.blocks
    counts = sorted({count for block in blocks for count in block})
    hops = {count: tables.one_body(builder, one_body_matrix(hopping, count)) for count in counts}
    adds = codes.READS_COSTATE | codes.WRITES_COSTATE
    flags = codes.TRANSPOSED | (adds if strengths is None else codes.WRITES_COSTATE)
    builder.add_stage(Sweep(k, flags, [hops[down]]) for k, (_, down) in enumerate(blocks))
    sweeps = []
    for k, (up, down) in enumerate(blocks):
        onsite = [] if strengths is None else [tables.interact(builder, up, down, strengths)]
        sweeps.append(Sweep(k, adds, [hops[up], *onsite]))
    builder.add_stage(sweeps)


def vector_memory(sector: Sector) -> int:
    """The bytes of a real vector in the kernels' layout. A complex one takes twice as many."""
    return 8 * LANES * block_offsets(sector)[-1]


def table_memory(sector: Sector, threads: int, bonds: int = 0) -> int:
    """A bound on the bytes of index tables and panel buffers, while they are built or used.

    It allows for two bonds a site, as on a periodic lattice, or for `bonds` if those are more.
    """
    n = sector.n_sites
    size = 2**20 + 64 * n * n
    for count in {count for block in sector.blocks for count in block}:
        # A string has a hop on a bond when it holds one end only.
        hops = 2 * max(bonds, 2 * n) * count * (n - count) // max(n * (n - 1), 1)
        hops = max(hops + 1, 4 * min(count, n - count))
        size += math.comb(n, count) * (32 * n + 80 * hops + 16 * ROW * threads)
    return size


class SectorHamiltonian:
    """The model's Hamiltonian as an operator on the states of `sector`."""

    def __init__(self, model: HubbardModel, sector: Sector) -> None:
        if model.lattice.n_sites != sector.n_sites:
            raise InputError(f"A sector of {sector} does not belong to a {model.lattice} lattice.")
        threads = thread_count()
        size = 6 * vector_memory(sector) + table_memory(sector, threads)
        require_memory(size, f"Applying the Hamiltonian to {sector}", SMALLER)
        self.model, self.sector = model, sector
        builder = Builder(sector, ROW)
        add_hamiltonian(builder, model.hopping_matrix(), model.onsite_strengths())
        self._program = Program(builder, threads)

    def apply(self, state: ArrayLike) -> np.ndarray:
        """H times `state`."""
        result = aligned_zeros(self._program.length)
        self._run(state, result)
        return from_tiles(self.sector, result)

    def expectation(self, state: ArrayLike) -> float:
        """<state|H|state>."""
        return self._run(state, None)

    def _run(self, state: ArrayLike, result: np.ndarray | None) -> float:
        program = self._program
        tiled = to_tiles(
            self.sector, checked_state(self.sector, state), aligned_zeros(program.length)
        )
        return float(program.run(tiled, result, NO_ANGLES, 0, program.tasks)[-1])
