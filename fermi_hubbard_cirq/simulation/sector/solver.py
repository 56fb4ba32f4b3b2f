"""The lowest level at one filling, by whichever method suits the Hamiltonian and the size."""

import itertools
import math
from dataclasses import replace

import numpy as np
import scipy.sparse
from threadpoolctl import threadpool_limits

from fermi_hubbard_cirq.model.filling import Filling
from fermi_hubbard_cirq.model.terms import Terms
from fermi_hubbard_cirq.simulation.basis import Sector, determinant_amplitudes, strings
from fermi_hubbard_cirq.simulation.sector.codes import LANES
from fermi_hubbard_cirq.simulation.sector.davidson import (
    Davidson,
    Operator,
    graded_eigh,
    subspace_size,
)
from fermi_hubbard_cirq.simulation.sector.diagonal import fields_on_up, own_energies
from fermi_hubbard_cirq.simulation.sector.hamiltonian import (
    NO_ANGLES,
    SMALLER,
    add_hamiltonian,
    hop_matrix,
    table_memory,
    vector_memory,
)
from fermi_hubbard_cirq.simulation.sector.levels import BasisLevel, Level, ProductLevel, VectorLevel
from fermi_hubbard_cirq.simulation.sector.lieb import unique_start
from fermi_hubbard_cirq.simulation.sector.program import Builder, Program
from fermi_hubbard_cirq.simulation.sector.tiles import aligned_zeros, from_tiles, times_i, to_tiles
from fermi_hubbard_cirq.support.memory import require_memory
from fermi_hubbard_cirq.support.threads import thread_count

# Levels count as one when they differ by this share of the energy that hopping gains.
SAME_LEVEL = 1e-9
_ROUNDING = 2e-15
_LARGEST_DENSE = 500

# The least entry of the diagonal, the energy less that entry, its tolerance, and the eigenvectors.
_Solution = tuple[float, float, float, list[np.ndarray]]


def solver_memory(sector: Sector, terms: Terms | None = None) -> int:
    """The bytes to solve one block: the subspace and its image, the diagonal, and two results."""
    parts = 1 if terms is None or terms.is_real else 2
    vector = parts * vector_memory(sector)
    tables = table_memory(sector, thread_count(), terms)
    iterative = (2 * subspace_size(vector // 8) + 2 + parts) * vector + tables
    return iterative + 64 * parts * min(sector.size, _LARGEST_DENSE) ** 2


def lowest_level(
    terms: Terms, filling: Filling, ceiling: float = np.inf, *, whole: bool = True
) -> Level:
    """The ground space of one block, or perhaps only a part of it without `whole`.

    If its energy is above `ceiling`, no more than that is promised.
    """
    n, hops = terms.n_sites, np.abs(terms.hops).max(axis=(1, 2))
    sector, unit = Sector(n, filling), float(hops.max())
    scatters = terms.onsite.any() and 0 < min(filling) <= max(filling) < n
    if unit and not (scatters or terms.densities):
        return _free_level(terms, filling)
    if not any(hop and 0 < count < n for hop, count in zip(hops, filling, strict=True)):
        diagonal, least = _diagonal(sector, terms)
        tolerance = _ROUNDING * (abs(least) + float(diagonal.max()) + _between_sites(terms))
        return BasisLevel(least, tolerance, diagonal <= tolerance)
    require_memory(solver_memory(sector, terms), f"The exact ground state of {sector}", SMALLER)
    # In units of the largest hop, nothing overflows or underflows whatever the model's units.
    problem = sector, terms.in_units(unit)
    # BLAS's threads spin while they wait, which starves the kernels' and any other process's.
    with threadpool_limits(1, user_api="blas"):
        if sector.size <= _LARGEST_DENSE:
            least, gain, tolerance, vectors = _dense(*problem)
        else:
            least, gain, tolerance, tiled = _iterative(*problem, ceiling / unit, whole)
            vectors = [from_tiles(sector, tiled.pop(0)) for _ in range(len(tiled))]
    tolerance += _ROUNDING * abs(least)
    matrices = [_signed(vector).reshape(sector.shapes[0]) for vector in vectors]
    return VectorLevel((least + gain) * unit, tolerance * unit, matrices)


def _signed(vector: np.ndarray) -> np.ndarray:
    """Make the first large amplitude positive."""
    size = np.abs(vector)
    vector /= np.sign(vector[np.argmax(size > 0.377 * size.max())])
    return vector


def _diagonal(sector: Sector, terms: Terms) -> tuple[np.ndarray, float]:
    """The Hamiltonian's diagonal less its least entry, and that entry."""
    n, (n_up, n_down) = sector.n_sites, sector.filling
    # Counting in units of U is exact, so equal entries stay equal however large U is.
    unit = float(np.abs(terms.onsite).max()) or 1.0
    diagonal = strings(n, n_up) @ fields_on_up(terms.in_units(unit), n_down).T
    least = diagonal.min()
    diagonal -= least
    diagonal *= unit
    offsets = terms.potentials.min(axis=1)
    shifted = replace(terms, one_body=terms.one_body - offsets[:, None, None], constant=0.0)
    diagonal += own_energies(shifted, 0, n_up)[:, np.newaxis]
    diagonal += own_energies(shifted, 1, n_down)
    rest = diagonal.min()
    diagonal -= rest
    return diagonal, float(least * unit + rest + offsets @ sector.filling + terms.constant)


def _free_level(terms: Terms, filling: Filling) -> Level:
    """Fill orbitals. A spin that fills the lattice is a potential for the other."""
    n, spins = terms.n_sites, []
    # When both spins are full, each counts the whole interaction.
    energy = terms.constant - (terms.onsite.sum() if min(filling) == n else 0.0)
    tolerance = SAME_LEVEL * np.abs(terms.hops).max()
    for hopping, count, other in zip(terms.one_body, filling, filling[::-1], strict=True):
        potential = terms.onsite if other == n else np.zeros(n)
        energies, orbitals = np.linalg.eigh(hopping + np.diag(potential - potential.min()))
        energy += energies[:count].sum() + count * potential.min()
        above = (energies - energies[count - 1]) / (tolerance + _ROUNDING * np.abs(energies).max())
        core = np.flatnonzero(above < -1) if count else np.arange(0)
        shell = np.flatnonzero(np.abs(above) <= 1)
        degeneracy = math.comb(len(shell), count - len(core))
        what = f"A free ground state on {n} sites that is {degeneracy:,}-fold degenerate"
        require_memory(2 * orbitals.itemsize * degeneracy * math.comb(n, count), what, SMALLER)
        choices = itertools.combinations(shell, count - len(core))
        spins.append(np.array([determinant_amplitudes(orbitals.T[[*core, *c]]) for c in choices]))
    return ProductLevel(float(energy), float(tolerance + _ROUNDING * abs(energy)), *spins)


def _between_sites(terms: Terms) -> float:
    return sum(map(abs, terms.densities.values()))


def _tolerance(gain: float, floor: float, terms: Terms) -> float:
    """How far apart the copies of a level may seem. Sums of unequal terms round unequally."""
    uneven = np.ptp(terms.potentials, axis=1).max() + np.ptp(terms.onsite) + _between_sites(terms)
    return float(SAME_LEVEL * max(abs(gain), floor) + _ROUNDING * uneven)


def _floor(diagonal: np.ndarray) -> float:
    """Less than hopping gains, if anything: about t², or t, over the diagonal's range."""
    return 0.1 / max(float(diagonal.max()), 1.0)


def _dense(sector: Sector, terms: Terms) -> _Solution:
    diagonal, least = _diagonal(sector, terms)
    up, down = (hop_matrix(terms, *spin) for spin in enumerate(sector.filling))
    matrix = scipy.sparse.kronsum(down, up).toarray() + np.diag(diagonal.ravel())
    values, vectors, _ = graded_eigh(matrix, np.eye(len(matrix)), _floor(diagonal))
    tolerance = _tolerance(values[0], _floor(diagonal), terms)
    members = vectors[:, values <= values[0] + tolerance]
    members /= np.linalg.norm(members, axis=0)
    return least, float(values[0]), tolerance, list(members.T.copy())


def _iterative(sector: Sector, terms: Terms, ceiling: float, whole: bool) -> _Solution:
    """A complex H is a real one on real and imaginary parts, with iψ beside each eigenvector ψ."""
    threads, parts, kind = thread_count(), 2 - terms.is_real, terms.one_body.dtype
    builder = Builder(sector, parts * LANES)
    add_hamiltonian(builder, terms, hops_only=True)
    program = Program(builder, threads)
    flat, least = _diagonal(sector, terms)
    flat = flat if terms.is_real else flat * (1 + 1j)
    diagonal = to_tiles(sector, flat.ravel(), aligned_zeros(program.length))
    del flat
    floor = _floor(diagonal)
    operator = Operator(
        diagonal, lambda x, y: program.run(x, y, NO_ANGLES, 0, program.tasks), floor
    )
    solver = Davidson(operator, threads)
    guess = unique_start(terms, sector.filling)
    unique = guess is not None
    if guess is not None:
        to_tiles(sector, guess.ravel(), solver.start)
    del guess
    random = np.random.default_rng(0)

    def solve(ceiling: float) -> tuple[float, np.ndarray]:
        if not unique:
            to_tiles(sector, random.standard_normal(parts * sector.size).view(kind), solver.start)
        solver.start /= 1 + diagonal
        return solver.lowest(ceiling)

    lowest, vector = solve(ceiling - least)
    tolerance = _tolerance(lowest, floor, terms)
    value, same = lowest, lowest + tolerance
    while value <= same:
        what = f"A ground state of {sector} more than {len(solver.found) // parts}-fold degenerate"
        require_memory(2 * parts * vector.nbytes, what, SMALLER)
        solver.found += [vector.copy()] if terms.is_real else [vector.copy(), times_i(vector)]
        if unique or not whole or least + lowest > ceiling:
            break
        value, vector = solve(same)
    return least, lowest, tolerance, solver.found[::parts]
