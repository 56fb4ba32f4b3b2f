"""The lowest level at one filling, by whichever method suits the Hamiltonian and the size."""

import itertools
import math

import numpy as np
import scipy.sparse
from threadpoolctl import threadpool_limits

from fermi_hubbard_cirq.model.filling import Filling
from fermi_hubbard_cirq.simulation.basis import Sector, determinant_amplitudes, strings
from fermi_hubbard_cirq.simulation.sector.codes import LANES
from fermi_hubbard_cirq.simulation.sector.davidson import (
    Davidson,
    Operator,
    graded_eigh,
    subspace_size,
)
from fermi_hubbard_cirq.simulation.sector.hamiltonian import (
    NO_ANGLES,
    SMALLER,
    add_hamiltonian,
    one_body_matrix,
    table_memory,
    vector_memory,
)
from fermi_hubbard_cirq.simulation.sector.levels import BasisLevel, Level, ProductLevel, VectorLevel
from fermi_hubbard_cirq.simulation.sector.lieb import unique_start
from fermi_hubbard_cirq.simulation.sector.program import Builder, Program
from fermi_hubbard_cirq.simulation.sector.tiles import aligned_zeros, from_tiles, to_tiles
from fermi_hubbard_cirq.support.memory import require_memory
from fermi_hubbard_cirq.support.threads import thread_count

# Levels count as one when they differ by this share of the energy that hopping gains.
SAME_LEVEL = 1e-9
_ROUNDING = 2e-15
_LARGEST_DENSE = 500

# The least entry of the diagonal, the energy less that entry, its tolerance, and the eigenvectors.
_Solution = tuple[float, float, float, list[np.ndarray]]


def solver_memory(sector: Sector, bonds: int = 0) -> int:
    """The bytes to solve one block: the subspace and its image, the diagonal, and two results."""
    vector = vector_memory(sector)
    tables = table_memory(sector, thread_count(), bonds)
    iterative = (2 * subspace_size(vector // 8) + 3) * vector + tables
    return iterative + 64 * min(sector.size, _LARGEST_DENSE) ** 2


def lowest_level(
    hopping: np.ndarray,
    strengths: np.ndarray,
    filling: Filling,
    ceiling: float = np.inf,
    *,
    whole: bool = True,
) -> Level:
    """The ground space of one block, or perhaps only a part of it without `whole`.

    If its energy is above `ceiling`, no more than that is promised.
    """
    n = len(strengths)
    sector = Sector(n, filling)
    hops = hopping - np.diag(np.diag(hopping))
    if not hops.any():
        diagonal, least = _diagonal(sector, hopping, strengths)
        tolerance = _ROUNDING * (abs(least) + float(diagonal.max()))
        return BasisLevel(least, tolerance, diagonal <= tolerance)
    if not strengths.any() or min(filling) == 0 or max(filling) == n:
        return _free_level(hopping, strengths, filling)
    size = solver_memory(sector, int(np.count_nonzero(hops)) // 2)
    require_memory(size, f"The exact ground state of {sector}", SMALLER)
    # In units of the largest hop, nothing overflows or underflows whatever the model's units.
    unit = float(np.abs(hops).max())
    problem = sector, hopping / unit, strengths / unit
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
    vector *= np.sign(vector[np.argmax(size > 0.377 * size.max())])
    return vector


def _diagonal(
    sector: Sector, hopping: np.ndarray, strengths: np.ndarray
) -> tuple[np.ndarray, float]:
    """The Hamiltonian's diagonal less its least entry, and that entry."""
    up, down = (strings(sector.n_sites, count) for count in sector.filling)
    # Counting in units of U is exact, so equal entries stay equal however large U is.
    unit = float(np.abs(strengths).max()) or 1.0
    diagonal = (up * (strengths / unit)) @ down.T.astype(float)
    least = diagonal.min()
    diagonal -= least
    diagonal *= unit
    offset = np.diag(hopping).min()
    diagonal += (up @ (np.diag(hopping) - offset))[:, np.newaxis]
    diagonal += down @ (np.diag(hopping) - offset)
    rest = diagonal.min()
    diagonal -= rest
    return diagonal, float(least * unit + rest + offset * sum(sector.filling))


def _free_level(hopping: np.ndarray, strengths: np.ndarray, filling: Filling) -> Level:
    """Fill orbitals. A spin that fills the lattice is a potential for the other."""
    n = len(strengths)
    # When both spins are full, each counts the whole interaction.
    energy, spins = -strengths.sum() if min(filling) == n else 0.0, []
    tolerance = SAME_LEVEL * np.abs(np.triu(hopping, 1)).max()
    for count, other in (filling, filling[::-1]):
        potential = strengths if other == n else np.zeros(n)
        energies, orbitals = np.linalg.eigh(hopping + np.diag(potential - potential.min()))
        energy += energies[:count].sum() + count * potential.min()
        above = (energies - energies[count - 1]) / (tolerance + _ROUNDING * np.abs(energies).max())
        core = np.flatnonzero(above < -1) if count else np.arange(0)
        shell = np.flatnonzero(np.abs(above) <= 1)
        degeneracy = math.comb(len(shell), count - len(core))
        what = f"A free ground state on {n} sites that is {degeneracy:,}-fold degenerate"
        require_memory(16 * degeneracy * math.comb(n, count), what, SMALLER)
        choices = itertools.combinations(shell, count - len(core))
        spins.append(np.array([determinant_amplitudes(orbitals.T[[*core, *c]]) for c in choices]))
    return ProductLevel(float(energy), float(tolerance + _ROUNDING * abs(energy)), *spins)


def _tolerance(gain: float, floor: float, hopping: np.ndarray, strengths: np.ndarray) -> float:
    """How far apart the copies of a level may seem. Sums of unequal terms round unequally."""
    uneven = np.ptp(np.diag(hopping)) + np.ptp(strengths)
    return float(SAME_LEVEL * max(abs(gain), floor) + _ROUNDING * uneven)


def _floor(diagonal: np.ndarray) -> float:
    """Less than hopping gains, if anything: about t², or t, over the diagonal's range."""
    return 0.1 / max(float(diagonal.max()), 1.0)


def _dense(sector: Sector, hopping: np.ndarray, strengths: np.ndarray) -> _Solution:
    diagonal, least = _diagonal(sector, hopping, strengths)
    hops = hopping - np.diag(np.diag(hopping))
    up, down = (one_body_matrix(hops, count) for count in sector.filling)
    matrix = scipy.sparse.kronsum(down, up).toarray() + np.diag(diagonal.ravel())
    values, vectors, _ = graded_eigh(matrix, np.eye(len(matrix)), _floor(diagonal))
    tolerance = _tolerance(values[0], _floor(diagonal), hopping, strengths)
    members = vectors[:, values <= values[0] + tolerance]
    members /= np.linalg.norm(members, axis=0)
    return least, float(values[0]), tolerance, list(members.T.copy())


def _iterative(
    sector: Sector, hopping: np.ndarray, strengths: np.ndarray, ceiling: float, whole: bool
) -> _Solution:
    threads = thread_count()
    builder = Builder(sector, LANES)
    add_hamiltonian(builder, hopping - np.diag(np.diag(hopping)), None)
    program = Program(builder, threads)
    flat, least = _diagonal(sector, hopping, strengths)
    diagonal = to_tiles(sector, flat.ravel(), aligned_zeros(program.length))
    del flat
    floor = _floor(diagonal)
    operator = Operator(
        diagonal, lambda x, y: program.run(x, y, NO_ANGLES, 0, program.tasks), floor
    )
    solver = Davidson(operator, threads)
    guess = unique_start(hopping, strengths, sector.filling)
    unique = guess is not None
    if guess is not None:
        to_tiles(sector, guess.ravel(), solver.start)
    del guess
    random = np.random.default_rng(0)

    def solve(ceiling: float) -> tuple[float, np.ndarray]:
        if not unique:
            to_tiles(sector, random.standard_normal(sector.size), solver.start)
        solver.start /= 1 + diagonal
        return solver.lowest(ceiling)

    lowest, vector = solve(ceiling - least)
    tolerance = _tolerance(lowest, floor, hopping, strengths)
    value, same = lowest, lowest + tolerance
    while value <= same:
        what = f"A ground state of {sector} more than {len(solver.found)}-fold degenerate"
        require_memory(2 * vector.nbytes, what, SMALLER)
        solver.found.append(vector.copy())
        if unique or not whole or least + lowest > ceiling:
            break
        value, vector = solve(same)
    return least, lowest, tolerance, solver.found
