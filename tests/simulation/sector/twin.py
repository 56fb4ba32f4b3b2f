"""Slow, obvious twins of the kernels: one basis state at a time, from its occupation bits."""

import numpy as np
import scipy.sparse

from fermi_hubbard_cirq.model.hubbard import HubbardModel


def disordered_model(lattice, t=1.0, u=2.0, seed=0):
    """Random hops between any two sites, with a random potential and U on each."""
    n, sites = lattice.n_sites, lattice.sites
    random = np.random.default_rng(seed)
    upper = t * np.triu(random.normal(size=(n, n)) * (random.random((n, n)) < 0.7))
    return HubbardModel(
        lattice,
        bond_t={(sites[a], sites[b]): -upper[a, b] for b in range(n) for a in range(b)},
        potential=dict(zip(sites, 2 * np.diag(upper), strict=True)),
        site_u=dict(zip(sites, u * np.random.default_rng(seed + 1).normal(size=n), strict=True)),
    )


def oracle_indices(sector):
    """Where the sector's amplitudes lie in an OpenFermion state, whose top bit is mode 0."""
    return [int(f"{bits:0{2 * sector.n_sites}b}"[::-1], 2) for bits in sector.occupations()]


def hop(sector, a, b, unsigned=0):
    """P (a†_a a_b + a†_b a_a), with P the parity of the modes in `unsigned`."""
    index = {int(bits): k for k, bits in enumerate(sector.occupations())}
    matrix = scipy.sparse.dok_array((len(index), len(index)))
    for bits, k in index.items():
        if (bits >> a & 1) != (bits >> b & 1):
            passed = sum(bits >> mode & 1 for mode in range(a + 1, b))
            sign = (-1) ** (passed + (bits & unsigned).bit_count())
            matrix[index[bits ^ (1 << a) ^ (1 << b)], k] = sign
    return matrix.tocsr()


def both(sector, a, b):
    """n_a n_b."""
    bits = sector.occupations()
    return scipy.sparse.diags_array(1.0 * (bits >> a & bits >> b & 1))


def hamiltonian(model, sector):
    n, hopping = sector.n_sites, model.hopping_matrix()
    matrix = sum(u * both(sector, s, s + n) for s, u in enumerate(model.onsite_strengths()))
    for a, b in np.argwhere(np.triu(hopping)).tolist():
        for shift in (0, n):
            matrix += hopping[a, b] * (both if a == b else hop)(sector, a + shift, b + shift)
    return matrix


def evolve(sector, gates, angles, state):
    """The final state, and its derivative by each angle (columns), carried forwards."""
    states = np.zeros((sector.size, 1 + len(angles)), dtype=complex)
    states[:, 0] = state
    for a, b, theta, phi, unsigned, *_ in gates:
        for slot, make, arguments in ((theta, hop, (a, b, unsigned)), (phi, both, (a, b))):
            if slot is not None:
                generator = make(sector, *arguments)
                once = generator @ states  # G³ = G, so the exponential has three terms
                states += 1j * np.sin(angles[slot]) * once
                states += (np.cos(angles[slot]) - 1) * (generator @ once)
                states[:, 1 + slot] += 1j * (generator @ states[:, 0])
    return states[:, 0], states[:, 1:]


def random_state(sector, seed=0):
    state = np.random.default_rng(seed).normal(size=2 * sector.size).view(complex)
    return state / np.linalg.norm(state)
