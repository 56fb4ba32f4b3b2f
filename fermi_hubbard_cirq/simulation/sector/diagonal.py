"""The terms that only count fermions, on tables of strings."""

import numpy as np

from fermi_hubbard_cirq.model.terms import Terms
from fermi_hubbard_cirq.simulation.basis import strings


def own_energies(terms: Terms, spin: int, count: int) -> np.ndarray:
    """The potentials and the interactions within a spin, by string. Spin up has the constant."""
    n = terms.n_sites
    table = strings(n, count)
    energies = table @ terms.potentials[spin] + terms.constant * (1 - spin)
    for (a, b), strength in terms.densities.items():
        if a // n == b // n == spin:
            energies += strength * (table[:, a % n] & table[:, b % n])
    return energies


def fields_on_up(terms: Terms, n_down: int) -> np.ndarray:
    """The potential that each string of spin down (row) puts on spin up at each site (column)."""
    n = terms.n_sites
    table = strings(n, n_down)
    fields = table * terms.onsite
    for (a, b), strength in terms.densities.items():
        if a < n <= b:
            fields[:, a] += strength * table[:, b - n]
    return fields


def diagonal_energies(terms: Terms, filling: tuple[int, int]) -> np.ndarray:
    """The Hamiltonian's diagonal on one block, spin up by spin down."""
    n_up, n_down = filling
    energies = strings(terms.n_sites, n_up) @ fields_on_up(terms, n_down).T
    energies += own_energies(terms, 0, n_up)[:, np.newaxis]
    energies += own_energies(terms, 1, n_down)
    return energies
