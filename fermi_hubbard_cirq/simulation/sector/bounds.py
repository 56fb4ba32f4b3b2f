"""Bounds on the ground energy at many fillings, which spare the solver most of them."""

import numpy as np

from fermi_hubbard_cirq.model.terms import Terms


def energy_bounds(terms: Terms, up: np.ndarray, down: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From below and from above, for each pair of N_up and N_down.

    Below: the least one-body energy plus the least interaction. Above: a free ground state.
    """
    n = terms.n_sites
    energies, orbitals = np.linalg.eigh(terms.one_body)
    filled = [_running(levels) for levels in energies]
    densities = [_running(np.abs(columns.T) ** 2) for columns in orbitals]
    free = filled[0][up] + filled[1][down] + terms.constant
    attractive = np.count_nonzero(terms.onsite < 0)
    doubles = np.clip(attractive, np.maximum(up + down - n, 0), np.minimum(up, down))
    lower = free + _running(np.sort(terms.onsite))[doubles]
    between = np.diag(terms.onsite)
    if terms.densities:
        lower += sum(min(strength, 0) for strength in terms.densities.values())
        between += terms.density_matrix[0, :, 1]
    upper = free + (densities[0] @ between @ densities[1].T)[up, down]
    for spin, counts in enumerate((up, down)):
        own = np.zeros(n + 1)
        for (a, b), strength in terms.densities.items():
            if a // n == b // n == spin:
                exchange = _running(orbitals[spin, a % n].conj() * orbitals[spin, b % n])
                direct = densities[spin][:, a % n] * densities[spin][:, b % n]
                own += strength * (direct - np.abs(exchange) ** 2)
        upper += own[counts]
    return lower, upper


def _running(values: np.ndarray) -> np.ndarray:
    """The sums of the first 0, 1, 2 and so on."""
    return np.cumsum(np.insert(values, 0, 0, axis=0), axis=0)
