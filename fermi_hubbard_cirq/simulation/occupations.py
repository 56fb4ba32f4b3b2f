"""The first and second moments of the occupation numbers, which every backend can give."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.model.filling import Filling
from fermi_hubbard_cirq.simulation.basis import Sector, strings


class Occupations(NamedTuple):
    """`same[spin, i, j]` is ⟨n_i n_j⟩, with ⟨n_i⟩ on its diagonal. `opposite` is ⟨n_i↑ n_j↓⟩.

    Sites are in the order of `lattice.sites`, and spin up is 0.
    """

    same: np.ndarray
    opposite: np.ndarray


def from_probabilities(n_sites: int, blocks: Iterable[tuple[Filling, np.ndarray]]) -> Occupations:
    """From the chance of each basis state: for each filling, a matrix of spin up by spin down."""
    same, opposite = np.zeros((2, n_sites, n_sites)), np.zeros((n_sites, n_sites))
    total = 0.0
    for filling, chances in blocks:
        up, down = (strings(n_sites, count).astype(float) for count in filling)
        same[0] += (up.T * chances.sum(axis=1)) @ up
        same[1] += (down.T * chances.sum(axis=0)) @ down
        opposite += up.T @ chances @ down
        total += chances.sum()
    return Occupations(same / total, opposite / total)


def from_state(sector: Sector, state: np.ndarray) -> Occupations:
    blocks = zip(sector.blocks, sector.split(np.abs(state) ** 2), strict=True)
    return from_probabilities(sector.n_sites, blocks)


def from_orbitals(up: np.ndarray, down: np.ndarray) -> Occupations:
    """Of the determinant with these orbitals (columns), by Wick's theorem."""
    rho = np.array([orbitals @ orbitals.conj().T for orbitals in (up, down)])
    means = np.diagonal(rho, axis1=1, axis2=2).real
    same = means[:, :, None] * (means[:, None] + np.eye(len(up))) - np.abs(rho) ** 2
    return Occupations(same, np.outer(*means))
