"""The Néel state at any filling."""

import numpy as np

from fermi_hubbard_cirq.model.filling import Filling
from fermi_hubbard_cirq.model.lattice import BOUNDARIES, Lattice


def neel_sites(lattice: Lattice, filling: Filling) -> tuple[list[int], list[int]]:
    """Each spin's places on the snake: up where x + y is even, and down where it is odd.

    A spin with too few fermions leaves holes. One with too many fills the other's holes, and then
    doubles its sites. These defects repel each other against an even background, which spreads
    them without driving them to the edges.
    """
    is_even = np.sum(lattice.sites, axis=1) % 2 == 0
    occupied = np.array([is_even, ~is_even])
    surplus = np.subtract(filling, occupied.sum(axis=1))
    repulsion = 1 / (1 + _distances(lattice))
    potential = -repulsion.mean(axis=1) * abs(surplus).sum()
    holes = [spin for rank in range(len(is_even)) for spin in (0, 1) if rank < -surplus[spin]]
    extras = [spin for rank in range(len(is_even)) for spin in (0, 1) if rank < surplus[spin]]
    for spin in (*holes, *extras):
        allowed = occupied[spin] if surplus[spin] < 0 else ~occupied[spin]
        if (empty := allowed & ~occupied.any(axis=0)).any():
            allowed = empty
        site = np.argmin(np.where(allowed, potential.round(9), np.inf))
        occupied[spin, site] ^= True
        potential += repulsion[site]
    return np.flatnonzero(occupied[0]).tolist(), np.flatnonzero(occupied[1]).tolist()


def _distances(lattice: Lattice) -> np.ndarray:
    """Between each two sites, the short way round a periodic side."""
    sites, lengths = np.array(lattice.sites), np.array([lattice.nx, lattice.ny])
    gaps = abs(sites[:, None] - sites)
    gaps = np.where(BOUNDARIES[lattice.boundary], np.minimum(gaps, lengths - gaps), gaps)
    return np.linalg.norm(gaps, axis=2)
