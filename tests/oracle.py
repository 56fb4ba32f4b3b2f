"""Slow references built from OpenFermion and SciPy, which share no logic with the package.

A state here has one qubit for each mode, mode 0 the most significant, as in OpenFermion.
"""

import itertools
from functools import lru_cache

import numpy as np
import openfermion as of
from scipy.sparse.linalg import expm_multiply
from scipy.special import expit


def is_periodic(lattice, axis):
    return lattice.boundary.removeprefix("anti") in ("periodic", f"periodic-{axis}")


def step(lattice, a, b):
    """From the site a to the site b, the short way round."""
    return tuple(
        min([q - p] + [q - p + length, q - p - length] * is_periodic(lattice, axis), key=abs)
        for p, q, length, axis in zip(a, b, (lattice.nx, lattice.ny), "xy", strict=True)
    )


def neighbours(lattice):
    """Pairs of places on the snake whose coordinates are one step apart."""
    steps = {(1, 0), (-1, 0), (0, 1), (0, -1)}
    steps |= {(1, 1), (-1, -1)} if lattice.geometry == "triangular" else set()
    pairs = itertools.combinations(enumerate(lattice.sites), 2)
    return [(i, j) for (i, a), (j, b) in pairs if step(lattice, a, b) in steps]


def gained_phase(model, a, b):
    """That of a hop from a to b: the vector potential along the way, and the boundaries'."""
    lattice, (dx, dy) = model.lattice, step(model.lattice, a, b)
    over_x, over_y = (a[0] + dx - b[0]) // lattice.nx, (a[1] + dy - b[1]) // lattice.ny
    anti = np.pi * lattice.boundary.startswith("anti")
    area = (2 * a[0] + dx) * dy / 2 - over_x * lattice.nx * (a[1] + dy)
    return 2 * np.pi * model.flux * area + np.dot(np.add(lattice.twist, anti), (over_x, over_y))


def fade(model, *sites):
    """The factor that smooth boundaries give a term on these sites."""
    lattice, factors = model.lattice, [1.0]
    for axis, length, middle in zip("xy", (lattice.nx, lattice.ny), np.mean(sites, 0), strict=True):
        is_open = not is_periodic(lattice, axis)
        if model.smooth and is_open and length > 2 * model.smooth:
            x = (length / 2 - abs(middle - (length - 1) / 2)) / model.smooth
            factors.append(expit((2 * x - 1) / (x - x * x)) if x < 1 else 1.0)
    return min(factors)


def hop(a, b):
    return of.FermionOperator(f"{a}^ {b}") + of.FermionOperator(f"{b}^ {a}")


def both(a, b):
    return of.FermionOperator(f"{a}^ {a} {b}^ {b}")


def hamiltonian(model):
    lattice, n, near = model.lattice, model.lattice.n_sites, neighbours(model.lattice)
    operator = of.FermionOperator((), model.constant)

    def interaction(p, q, factor):
        halves = (both(p, p) + both(q, q)) / 2
        return of.normal_ordered(factor * (both(p, q) - halves) + halves)

    for (i, a), (j, b) in itertools.permutations(enumerate(lattice.sites), 2):
        is_near, is_diagonal = (
            (min(i, j), max(i, j)) in near,
            np.all(np.abs(step(lattice, a, b)) == 1),
        )
        t = np.broadcast_to(model.bond_t.get((a, b), model.t * is_near + model.tp * is_diagonal), 2)
        v = np.broadcast_to(model.bond_v.get((a, b), model.v * is_near), (2, 2))
        for spin in np.flatnonzero(t * (a < b)).tolist():
            amplitude = -t[spin] * fade(model, a, b) * np.exp(1j * gained_phase(model, b, a))
            forward = of.FermionOperator(f"{i + spin * n}^ {j + spin * n}", complex(amplitude))
            operator += forward + of.hermitian_conjugated(forward)
        for s, z in np.argwhere(v * (a < b)).tolist():
            operator += float(v[s, z]) * interaction(i + s * n, j + z * n, fade(model, a, b))
    for s, site in enumerate(lattice.sites):
        operator += model.site_u.get(site, model.u) * interaction(s, s + n, fade(model, site))
        field = model.field + model.staggered_field * (-1) ** sum(site)
        energies = np.add(model.potential.get(site, 0), [-field / 2, field / 2]) * fade(model, site)
        for mode, value in zip((s, s + n), energies.tolist(), strict=True):
            operator += of.FermionOperator(f"{mode}^ {mode}", value)
    return operator


@lru_cache(maxsize=8)
def sparse_hamiltonian(model):
    return of.get_sparse_operator(hamiltonian(model), 2 * model.lattice.n_sites).tocsr()


def energy(model, state):
    return np.vdot(state, sparse_hamiltonian(model) @ state).real


@lru_cache(maxsize=64)
def _creator(mode, n_modes):
    return of.get_sparse_operator(of.FermionOperator(f"{mode}^"), n_modes).tocsr()


def determinant(up, down):
    """The Slater determinant with these orbitals (rows) for each spin."""
    n = up.shape[1]
    state = np.zeros(4**n, dtype=complex)
    state[0] = 1
    for offset, orbitals in ((n, down), (0, up)):
        for orbital in orbitals[::-1]:
            state = sum(c * (_creator(offset + s, 2 * n) @ state) for s, c in enumerate(orbital))
    return state


@lru_cache(maxsize=256)
def _generators(a, b, n_modes, unsigned):
    up_a, up_b = _creator(a, n_modes), _creator(b, n_modes)
    if unsigned:  # NP's onsite gate has no Z string over the modes on the wires that it spans
        bare = of.QubitOperator(f"X{a} X{b}", 0.5) + of.QubitOperator(f"Y{a} Y{b}", 0.5)
        for mode in range(n_modes):
            if (a < mode < b) != bool(unsigned >> mode & 1):
                bare *= of.QubitOperator(f"Z{mode}")
        exchange = of.get_sparse_operator(bare, n_modes)
    else:
        exchange = up_a @ up_b.T + up_b @ up_a.T
    return exchange.tocsr(), (up_a @ up_a.T @ up_b @ up_b.T).tocsr()


def ansatz_state(ansatz, parameters):
    """The product of the ansatz's fermionic exponentials, applied to its starting state."""
    n = ansatz.model.lattice.n_sites
    state = determinant(ansatz.starting_state.up, ansatz.starting_state.down)
    # Every gate conserves N, so the exponentials need only that block.
    block = of.jw_number_indices(sum(ansatz.filling), 2 * n)
    amplitudes = state[block]
    for gate in ansatz.circuit().gates():
        exchange, pair = _generators(gate.a, gate.b, 2 * n, gate.unsigned)
        if gate.chi is not None or gate.phase:
            forward = _creator(gate.a, 2 * n) @ _creator(gate.b, 2 * n).T
            forward = (
                np.exp(1j * (gate.phase + (0 if gate.chi is None else parameters[gate.chi])))
                * forward
            )
            exchange = (forward + forward.conj().T).tocsr()
        for slot, generator in ((gate.theta, exchange), (gate.phi, pair)):
            if slot is not None:
                exponent = 1j * parameters[slot] * generator[block][:, block]
                amplitudes = expm_multiply(exponent, amplitudes)
    state[block] = amplitudes
    return state


def sector_indices(n_sites, filling):
    """Where the basis states with these particle numbers lie in a state."""
    index = np.arange(4**n_sites)
    n_up, n_down = np.bitwise_count(index >> n_sites), np.bitwise_count(index % 2**n_sites)
    return index[(n_up == filling[0]) & (n_down == filling[1])]


def ground_space(model, filling):
    """The lowest energy in the sector and its eigenvectors (rows), by dense diagonalisation."""
    block = sector_indices(model.lattice.n_sites, filling)
    matrix = sparse_hamiltonian(model)[block][:, block].toarray()
    energies, vectors = np.linalg.eigh(matrix if abs(matrix.imag).max() > 1e-14 else matrix.real)
    lowest = energies < energies[0] + 1e-9
    states = np.zeros((lowest.sum(), 4**model.lattice.n_sites), dtype=vectors.dtype)
    states[:, block] = vectors[:, lowest].T
    return energies[0], states


def random_angles(ansatz, seed=0):
    return np.random.default_rng(seed).uniform(-np.pi, np.pi, ansatz.n_parameters)
