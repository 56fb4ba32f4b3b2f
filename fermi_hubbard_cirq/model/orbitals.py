"""Free-fermion orbitals, and the determinants of a degenerate free ground state."""

import itertools
import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.model.filling import Filling
from fermi_hubbard_cirq.model.hubbard import HubbardModel, free_model, terms_of
from fermi_hubbard_cirq.model.lattice import Lattice, cell_of, plain_boundary

# The occupied orbitals of each spin, by their numbers in `free_orbitals`.
Determinant = tuple[tuple[int, ...], tuple[int, ...]]

_SAME_LEVEL = 1e-10


class Orbitals(NamedTuple):
    """One orbital a row, in order of energy, and the number of each one's energy level."""

    rows: np.ndarray
    levels: np.ndarray


def spin_orbitals(model: HubbardModel, perturbation: float = 0.0) -> tuple[Orbitals, Orbitals]:
    """`free_orbitals` of spin up and of spin down."""
    up = free_orbitals(model, perturbation)
    alike = np.array_equal(*terms_of(model).one_body) and not model.bond_v
    return up, up if alike else free_orbitals(model, perturbation, 1)


@lru_cache(maxsize=4)
def free_orbitals(model: HubbardModel, perturbation: float = 0.0, spin: int = 0) -> Orbitals:
    """The eigenvectors of a spin's one-body matrix, in a basis that does not depend on LAPACK.

    Within a level, the orbitals are those of a lattice whose horizontal hops are infinitesimally
    stronger, and of the further `_tie_breakers`. At t = 0 they are those of t → 0+.
    `perturbation` strengthens the first bond.
    """
    hopping, hops = _one_body(model, spin)
    if len(hops) > 1:
        for matrix in (hopping, hops):
            matrix[(0, 1), (1, 0)] *= 1 + perturbation
    energies, vectors = np.linalg.eigh(hopping)
    levels = np.concatenate([[0], np.cumsum(np.diff(energies) > _SAME_LEVEL)])
    ties = _ties(np.arange(len(energies)), energies)
    for breaker in _tie_breakers(model.lattice, hops):
        if not ties:
            break
        projected, remaining = vectors.conj().T @ breaker @ vectors, []
        for members in ties:
            shifts, rotation = np.linalg.eigh(projected[np.ix_(members, members)])
            vectors[:, members] = vectors[:, members] @ rotation
            remaining += _ties(members, shifts)
        ties = remaining
    first_large = np.argmax(np.abs(vectors) > 1e-6, axis=0)
    rows = (vectors / np.sign(vectors[first_large, np.arange(len(vectors))])).T.copy()
    rows.flags.writeable = False
    return Orbitals(rows, levels)


def _one_body(model: HubbardModel, spin: int) -> tuple[np.ndarray, np.ndarray]:
    """The free Hamiltonian with entries of at most 1, and its hops, or those of t = 1 if none."""
    matrix = terms_of(free_model(model)).one_body[spin]
    matrix = matrix - np.diag(matrix).real.min() * np.eye(len(matrix))
    hops = matrix - np.diag(np.diag(matrix))
    if not hops.any():
        grid = Lattice(model.lattice.nx, model.lattice.ny, plain_boundary(model.lattice))
        hops = HubbardModel(grid, smooth=model.smooth, u=0).hopping_matrix()
    matrix = matrix if matrix.any() else hops
    return matrix / (np.abs(matrix).max() or 1.0), hops / (np.abs(hops).max() or 1.0)


def _ties(members: np.ndarray, values: np.ndarray) -> list[np.ndarray]:
    """The runs of two or more `members` whose sorted `values` are equal."""
    runs = np.split(members, np.flatnonzero(np.diff(values) > _SAME_LEVEL) + 1)
    return [run for run in runs if len(run) > 1]


def _tie_breakers(lattice: Lattice, hops: np.ndarray) -> Iterator[np.ndarray]:
    """Perturbations, each far weaker than the last.

    Weakening the bonds that close the rings turns running waves into standing ones. The last two
    have no symmetry, and serve lattices that have been cut into pieces.
    """
    column, row = np.array([cell_of(lattice, place) for place in range(lattice.n_sites)]).T
    across, down = (np.abs(np.subtract.outer(values, values)) for values in (column, row))
    yield np.where(across > 0, hops, 0.0)
    yield np.where(across > 1, -hops, 0.0)
    yield np.where(down > 1, -hops, 0.0)
    uneven = np.sqrt(np.arange(len(hops)) + np.pi)
    yield hops * np.outer(uneven, uneven)
    yield np.diag(uneven)


def _fermi_level(orbitals: Orbitals, count: int) -> tuple[range, range]:
    """The orbitals that `count` fermions must fill, and those among which the rest choose."""
    if count == 0:
        return range(0), range(0)
    members = np.flatnonzero(orbitals.levels == orbitals.levels[count - 1])
    return range(members[0]), range(members[0], members[-1] + 1)


def _occupations(orbitals: Orbitals, count: int) -> list[tuple[int, ...]]:
    core, shell = _fermi_level(orbitals, count)
    return [(*core, *chosen) for chosen in itertools.combinations(shell, count - len(core))]


def free_degeneracy(model: HubbardModel, filling: Filling) -> int:
    """The number of determinants in the free ground state."""
    levels = map(_fermi_level, spin_orbitals(model), filling)
    return math.prod(
        math.comb(len(shell), count - len(core))
        for count, (core, shell) in zip(filling, levels, strict=True)
    )


def free_determinants(model: HubbardModel, filling: Filling) -> list[Determinant]:
    """All `free_degeneracy` determinants of the free ground state."""
    up, down = map(_occupations, spin_orbitals(model), filling)
    return list(itertools.product(up, down))


def first_order_weights(model: HubbardModel, filling: Filling) -> np.ndarray:
    """Each determinant's weight in the lowest level of the onsite terms, projected onto them."""
    up, down = map(_densities, spin_orbitals(model), filling)
    size = up.shape[1] * down.shape[1]
    strengths = model.onsite_strengths()
    potentials = faded_potentials(model)
    unit = np.abs(strengths).max() or 1.0
    pairs = np.tensordot(up * (strengths / unit)[:, None, None], down, axes=(0, 0))
    interaction = pairs.transpose(0, 2, 1, 3).reshape(size, size)
    interaction += np.kron(np.tensordot(potentials[0] / unit, up, 1), np.eye(down.shape[1]))
    interaction += np.kron(np.eye(up.shape[1]), np.tensordot(potentials[1] / unit, down, 1))
    energies, vectors = np.linalg.eigh(interaction)
    return np.sum(np.abs(vectors[:, energies < energies[0] + 1e-9]) ** 2, axis=1)


def faded_potentials(model: HubbardModel) -> np.ndarray:
    """The potentials, by spin and site, that come with an interaction that fades."""
    return terms_of(model).potentials - terms_of(free_model(model)).potentials


def _densities(orbitals: Orbitals, count: int) -> np.ndarray:
    """<S|n_i|T> for each site i and each two occupations S and T of one spin."""
    occupations = _occupations(orbitals, count)
    rows = orbitals.rows
    result = np.zeros((len(rows), len(occupations), len(occupations)), dtype=rows.dtype)
    for (j, left), (k, right) in itertools.product(enumerate(occupations), repeat=2):
        moved = set(left) ^ set(right)
        if not moved:
            result[:, j, k] = np.sum(np.abs(rows[list(left)]) ** 2, axis=0)
        elif len(moved) == 2:
            p, q = sorted(moved, key=right.__contains__)
            passed = sum(min(moved) < orbital < max(moved) for orbital in left)
            result[:, j, k] = (-1) ** passed * rows[p].conj() * rows[q]
    return result
