"""The Hamiltonian on a sector, without its matrix."""

import math
from functools import cache

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike

from fermi_hubbard_cirq.model.hubbard import HubbardModel, terms_of
from fermi_hubbard_cirq.model.terms import Terms
from fermi_hubbard_cirq.simulation.basis import Sector, checked_state, hop_pairs, strings
from fermi_hubbard_cirq.simulation.sector import codes, tables
from fermi_hubbard_cirq.simulation.sector.codes import LANES, ROW
from fermi_hubbard_cirq.simulation.sector.diagonal import fields_on_up, own_energies
from fermi_hubbard_cirq.simulation.sector.program import Builder, Operation, Program, Sweep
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


def hop_matrix(terms: Terms, spin: int, count: int) -> scipy.sparse.csr_array:
    """Σ h_ab a†_a a_b over a ≠ b, on the strings of `count` fermions of one spin."""
    table, hopping = strings(terms.n_sites, count), terms.one_body[spin]
    entries = [(np.zeros(0, hopping.dtype), np.zeros(0, int), np.zeros(0, int))]
    for a, b in terms.bonds:
        source, target, odd = hop_pairs(table, a, b)
        values = np.where(odd, -hopping[a, b], hopping[a, b])
        entries += [(values, source, target), (values.conj(), target, source)]
    values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
    return scipy.sparse.csr_array((values, (rows, columns)), shape=(len(table), len(table)))


def add_hamiltonian(
    builder: Builder, terms: Terms, *, hops_only: bool = False, accumulate: bool = False
) -> None:
    """Add the stages that sum the energy and set the costate to H times the state.

    With `accumulate` they add it to what the costate holds, and with `hops_only` they add the hops.
    """

    @cache
    def within(spin: int, count: int) -> list[Operation]:
        if spin and terms.spins_alike and not terms.constant:
            return within(0, count)
        matrix = hop_matrix(terms, spin, count)
        if not hops_only:
            matrix = matrix + scipy.sparse.diags_array(own_energies(terms, spin, count))
        return tables.one_body(builder, matrix)

    blocks = builder.sector.blocks
    adds = codes.READS_COSTATE | codes.WRITES_COSTATE
    flags = codes.TRANSPOSED | (adds if hops_only or accumulate else codes.WRITES_COSTATE)
    builder.add_stage([Sweep(k, flags, within(1, down)) for k, (_, down) in enumerate(blocks)])
    sweeps = []
    for k, (up, down) in enumerate(blocks):
        between = [] if hops_only else [tables.interact(builder, up, fields_on_up(terms, down))]
        sweeps.append(Sweep(k, adds, [*within(0, up), *between]))
    builder.add_stage(sweeps)
    within.cache_clear()


def vector_memory(sector: Sector) -> int:
    """The bytes of a real vector in the kernels' layout. A complex one takes twice as many."""
    return 8 * LANES * block_offsets(sector)[-1]


def table_memory(sector: Sector, threads: int, terms: Terms | None = None) -> int:
    """A bound on the bytes of index tables and panel buffers, while they are built or used.

    It allows for two bonds a site, as on a periodic lattice, or for those of `terms`.
    """
    n = sector.n_sites
    size, bonds = 2**20 + 64 * n * n, 2 * n
    if terms is not None:
        copies = (2 - terms.is_real) * (2 - (terms.spins_alike and not terms.constant))
        bonds = max(bonds, copies * len(terms.bonds))
    for count in {count for block in sector.blocks for count in block}:
        # A string has a hop on a bond when it holds one end only.
        hops = 2 * bonds * count * (n - count) // max(n * (n - 1), 1)
        hops = max(hops + 1, 4 * min(count, n - count))
        size += math.comb(n, count) * (32 * n + 80 * hops + 16 * ROW * threads)
    return size


class SectorHamiltonian:
    """The model's Hamiltonian as an operator on the states of `sector`."""

    def __init__(self, model: HubbardModel, sector: Sector) -> None:
        if model.lattice.n_sites != sector.n_sites:
            raise InputError(f"A sector of {sector} does not belong to a {model.lattice} lattice.")
        threads = thread_count()
        size = 6 * vector_memory(sector) + table_memory(sector, threads, terms_of(model))
        require_memory(size, f"Applying the Hamiltonian to {sector}", SMALLER)
        self.model, self.sector = model, sector
        builder = Builder(sector, ROW)
        add_hamiltonian(builder, terms_of(model))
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
