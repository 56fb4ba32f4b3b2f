"""Where Lieb's theorems make the ground state unique, a start that is sure to overlap it.

On a connected lattice with U < 0 and N_up = N_down, the ground state is a positive definite matrix,
spin up by spin down. So it overlaps any Σ w |φ><φ| with weights w > 0. Exchanging the particles and
holes of spin down carries this over to U > 0 at half filling on a bipartite lattice.
"""

import itertools
import math

import numpy as np

from fermi_hubbard_cirq.model.filling import Filling
from fermi_hubbard_cirq.model.graph import sublattice_signs
from fermi_hubbard_cirq.model.terms import Terms
from fermi_hubbard_cirq.simulation.basis import determinant_amplitudes, strings

_SAME_SHELL = 1e-9
_ROUNDING = 1e-15
_MOST_DETERMINANTS = 70


def unique_start(terms: Terms, filling: Filling) -> np.ndarray | None:
    """The start as a matrix, or None if the ground state might be degenerate."""
    if not terms.is_hubbard:
        return None
    hopping, strengths = terms.one_body[0], terms.onsite
    n, count = len(strengths), filling.n_up
    hops = hopping - np.diag(np.diag(hopping))
    signs = sublattice_signs(hops != 0)
    if not signs.all():
        return None
    attractive = (strengths < 0).all() and count == filling.n_down
    bipartite = not hops[np.outer(signs, signs) > 0].any()
    symmetric = np.ptp(np.diag(hopping) + strengths / 2) <= _ROUNDING * np.abs(strengths).max()
    repulsive = (strengths > 0).all() and sum(filling) == n and bipartite and symmetric
    if not (attractive or repulsive):
        return None
    free = _free_determinants(hopping if attractive else hops, signs, count)
    start = free.T @ free.copy()  # NumPy is slow to mirror a symmetric product
    kinds = strengths, np.diag(hopping), np.abs(hops[hops != 0])
    if abs(2 * count - n) > 1 or any(np.ptp(values) for values in kinds):
        # The ground state may be bound far from the free one, but its trace is at least 1.
        start[np.diag_indices_from(start)] += len(start) ** -0.5
    if attractive:
        return start
    start *= (-1.0) ** (strings(n, count) @ (np.arange(n) + (signs < 0)))
    return start[:, ::-1]  # the holes of ascending strings descend


def _free_determinants(hopping: np.ndarray, signs: np.ndarray, count: int) -> np.ndarray:
    """√w φ (rows) for each free ground state φ of one spin.

    Their sum has the lattice's symmetry, and the weights couple the zero modes of the two
    sublattices to the least total spin. The solver then never meets the low levels that have
    another symmetry or spin, which would slow it most.
    """
    energies, orbitals = np.linalg.eigh(hopping)
    above = (energies - energies[count - 1]) / np.ptp(energies)
    core, shell = orbitals.T[above < -_SAME_SHELL], orbitals.T[np.abs(above) <= _SAME_SHELL]
    sides, rotation = np.linalg.eigh(shell * signs @ shell.T)
    shell = rotation.T @ shell
    larger = max(sides > 0.5, sides < -0.5, key=np.count_nonzero)
    choices = itertools.combinations(range(len(shell)), count - len(core))
    return np.array(
        [
            determinant_amplitudes(np.vstack([core, shell[chosen]]))
            / math.sqrt(math.comb(larger.sum(), larger[chosen].sum()))
            for chosen in map(list, itertools.islice(choices, _MOST_DETERMINANTS))
        ]
    )
