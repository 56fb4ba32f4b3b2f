"""Exact evolution from OpenFermion and SciPy."""

import numpy as np
from scipy.sparse.linalg import expm_multiply

import fermi_hubbard_cirq as fh
from tests import oracle

BY_SITE = ("up", "down", "double_occupancy")


def hubbard(nx, ny, boundary="open", **terms):
    return fh.HubbardModel(fh.Lattice(nx, ny, boundary), **{"u": 4, **terms})


def first_state(evolution):
    return oracle.determinant(*evolution.ansatz.starting_state[:2])


def evolved(model, state, time):
    return expm_multiply(-1j * time * oracle.sparse_hamiltonian(model), state)


def values(lattice, state):
    """The densities and the spin correlation of a state of qubits, by [x][y]."""
    n, chances = lattice.n_sites, np.abs(state) ** 2
    bits = np.arange(4**n)[:, None] >> np.arange(2 * n)[::-1] & 1
    places = [lattice.sites.index((x, y)) for x in range(lattice.nx) for y in range(lattice.ny)]
    up, down, shape = bits[:, places], bits[:, n:][:, places], (lattice.nx, lattice.ny)
    found = {"up": up, "down": down, "double_occupancy": up * down}
    spin = np.cov((up - down).T, aweights=chances, ddof=0).reshape(shape + shape)
    return {k: (chances @ v).reshape(shape) for k, v in found.items()} | {"spin_correlation": spin}


def error(series, truth, names=BY_SITE):
    return np.sqrt(np.mean([(series[name] - truth[name]) ** 2 for name in names]))
