"""Free-fermion orbitals, and the determinants of a degenerate free ground state."""

import itertools
import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.model.filling import Filling
from fermi_hubbard_cirq.model.hubbard import HubbardModel
from fermi_hubbard_cirq.model.lattice import bonds

# The occupied orbitals of each spin, by their numbers in `free_orbitals`.
Determinant = tuple[tuple[int, ...], tuple[int, ...]]

_SAME_LEVEL = 1e-10


class Orbitals(NamedTuple):
    """One orbital a row, in order of energy, and the number of each one's energy level."""

    rows: np.ndarray
    levels: np.ndarray


@lru_cache(maxsize=4)
def free_orbitals(model: HubbardModel, perturbation: float = 0.0) -> Orbitals:
    """The eigenvectors of the hopping matrix, in a basis that does not depend on LAPACK.

    Within a level, the orbitals are those of a lattice whose horizontal hops are infinitesimally
    stronger. At t = 0 they are those of t → 0+. `perturbation` strengthens the first bond.
    """
    hopping = replace(model, t=-1.0 if model.t < 0 else 1.0).hopping_matrix()
    horizontal = np.zeros_like(hopping)
    for a, b, group in bonds(model.lattice):
        if (a, b) == (0, 1):
            hopping[a, b] = hopping[b, a] = hopping[a, b] * (1 + perturbation)
        if group.startswith("horizontal"):
            horizontal[a, b] = horizontal[b, a] = hopping[a, b]
    energies, vectors = np.linalg.eigh(hopping)
    levels = np.concatenate([[0], np.cumsum(np.diff(energies) > _SAME_LEVEL)])
    projected = vectors.T @ horizontal @ vectors
    for level in np.flatnonzero(np.bincount(levels) > 1):
        members = np.flatnonzero(levels == level)
        _, rotation = np.linalg.eigh(projected[np.ix_(members, members)])
        vectors[:, members] = vectors[:, members] @ rotation
    first_large = np.argmax(np.abs(vectors) > 1e-6, axis=0)
    rows = (vectors * np.sign(vectors[first_large, np.arange(len(vectors))])).T.copy()
    rows.flags.writeable = False
    return Orbitals(rows, levels)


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
    levels = [_fermi_level(free_orbitals(model), count) for count in filling]
    return math.prod(
        math.comb(len(shell), count - len(core))
        for count, (core, shell) in zip(filling, levels, strict=True)
    )


def free_determinants(model: HubbardModel, filling: Filling) -> list[Determinant]:
    """All `free_degeneracy` determinants of the free ground state."""
    up, down = (_occupations(free_orbitals(model), count) for count in filling)
    return list(itertools.product(up, down))


def first_order_weights(model: HubbardModel, filling: Filling) -> np.ndarray:
    """Each determinant's weight in the lowest level of the interaction, projected onto them."""
    up, down = (_densities(free_orbitals(model), count) for count in filling)
    size = up.shape[1] * down.shape[1]
    interaction = np.tensordot(up, down, axes=(0, 0)).transpose(0, 2, 1, 3).reshape(size, size)
    energies, vectors = np.linalg.eigh(np.sign(model.u) * interaction)
    return np.sum(vectors[:, energies < energies[0] + 1e-9] ** 2, axis=1)


def _densities(orbitals: Orbitals, count: int) -> np.ndarray:
    """<S|n_i|T> for each site i and each two occupations S and T of one spin."""
    occupations = _occupations(orbitals, count)
    rows = orbitals.rows
    result = np.zeros((len(rows), len(occupations), len(occupations)))
    for (j, left), (k, right) in itertools.product(enumerate(occupations), repeat=2):
        moved = set(left) ^ set(right)
        if not moved:
            result[:, j, k] = np.sum(rows[list(left)] ** 2, axis=0)
        elif len(moved) == 2:
            p, q = sorted(moved)
            passed = sum(p < orbital < q for orbital in left)
            result[:, j, k] = (-1) ** passed * rows[p] * rows[q]
    return result
