"""Choosing one determinant of a degenerate free ground state, so that it overlaps the true one."""

import math
from functools import lru_cache

import numpy as np

from fermi_hubbard_cirq.model.filling import Filling
from fermi_hubbard_cirq.model.graph import sublattice_signs
from fermi_hubbard_cirq.model.hubbard import HubbardModel, terms_of
from fermi_hubbard_cirq.model.orbitals import (
    Determinant,
    faded_potentials,
    first_order_weights,
    free_degeneracy,
    free_determinants,
    spin_orbitals,
)

# Fixed sizes, not measured ones, so that every machine makes the same choice.
_MOST_DETERMINANTS = 400
_MOST_AMPLITUDES = 250_000
_MOST_SITES = 25


@lru_cache(maxsize=16)
def choose_determinant(model: HubbardModel, filling: Filling) -> tuple[Determinant, str]:
    """Pick a determinant, and give the reason for the pick.

    The lowest orbitals are the unique free ground state of a slightly anisotropic lattice. Where
    Lieb's theorems apply that state and the true one are positive in the same basis, so they
    overlap at any size. Elsewhere a small problem is solved exactly, and a large one to first order
    in U, which can miss.
    """
    n = model.lattice.n_sites
    lowest = (tuple(range(filling.n_up)), tuple(range(filling.n_down)))
    if not _scatters(model, filling):
        return lowest, "nothing scatters, so each is a true ground state"
    if _lieb_applies(model, filling):
        return lowest, "Lieb's theorem guarantees that it overlaps the true ground state"
    if free_degeneracy(model, filling) > _MOST_DETERMINANTS:
        return lowest, "there are too many to compare, so its overlap is not known"
    determinants = free_determinants(model, filling)
    amplitudes = math.prod(math.comb(n, count) for count in filling)
    if n <= _MOST_SITES and amplitudes <= _MOST_AMPLITUDES:
        weights = _exact_weights(model, filling, determinants)
        reason = f"it overlaps the true ground state most (fidelity {weights.max():.3f})"
    else:
        weights = first_order_weights(model, filling)
        reason = "it is the best at first order in U, which does not guarantee an overlap"
    return determinants[int(np.argmax(weights > weights.max() - 1e-5))], reason


def _scatters(model: HubbardModel, filling: Filling) -> bool:
    """Whether the interaction adds more than a constant. A full spin is a potential."""
    terms = terms_of(model)
    if terms.densities:
        return True
    if min(filling) == 0 or max(filling) == terms.n_sites:
        return bool(np.ptp(faded_potentials(model)[0] + terms.onsite * (min(filling) > 0)))
    return bool(terms.onsite.any())


def _lieb_applies(model: HubbardModel, filling: Filling) -> bool:
    """Whether the true ground state and the lowest determinant are both positive matrices.

    The hops must connect the lattice. Every U < 0 needs N_up = N_down. Every U > 0 needs exchanging
    particles and holes of spin down to give that case: half filling, two sublattices (so no ring
    of odd length), the same ε + U/2 on every site, and holes that mirror the orbitals of spin up.
    """
    if not terms_of(model).is_hubbard:
        return False
    hopping, strengths = model.hopping_matrix(), model.onsite_strengths()
    hops = hopping != np.diag(np.diag(hopping))
    signs = sublattice_signs(hops)
    if not signs.all():
        return False
    if (strengths < 0).all():
        return filling.n_up == filling.n_down
    if (strengths <= 0).any() or sum(filling) != len(signs) or hops[signs[:, None] == signs].any():
        return False
    rows = spin_orbitals(model)[0].rows
    mirrored = rows[: filling.n_up] @ (rows[: filling.n_down] * signs).T
    even = np.ptp(np.diag(hopping) + strengths / 2) <= 1e-12 * strengths.max()
    return bool(even and np.allclose(mirrored, 0, atol=1e-6))


def _exact_weights(
    model: HubbardModel, filling: Filling, determinants: list[Determinant]
) -> np.ndarray:
    # The solver loads Numba, which most ansatze never need.
    from fermi_hubbard_cirq.simulation.basis import determinant_amplitudes
    from fermi_hubbard_cirq.simulation.sector.ground_state import exact_ground_state

    ground, spins = exact_ground_state(model, filling), spin_orbitals(model)
    states = (
        np.kron(*(determinant_amplitudes(spins[s].rows[list(determinant[s])]) for s in (0, 1)))
        for determinant in determinants
    )
    return np.array([ground.fidelity(state) for state in states])
