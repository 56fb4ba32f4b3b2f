"""Choosing one determinant of a degenerate free ground state, so that it overlaps the true one."""

import math
from functools import lru_cache

import numpy as np

from fermi_hubbard_cirq.model.filling import Filling
from fermi_hubbard_cirq.model.hubbard import HubbardModel
from fermi_hubbard_cirq.model.orbitals import (
    Determinant,
    first_order_weights,
    free_degeneracy,
    free_determinants,
    free_orbitals,
)

# Fixed sizes, not measured ones, so that every machine makes the same choice.
_MOST_DETERMINANTS = 400
_MOST_AMPLITUDES = 250_000
_MOST_SITES = 25


@lru_cache(maxsize=16)
def choose_determinant(model: HubbardModel, filling: Filling) -> tuple[Determinant, str]:
    """Pick a determinant, and give the reason for the pick.

    The lowest orbitals are the unique free ground state of a slightly anisotropic lattice. Where
    Lieb's theorems apply (U > 0 at half filling, U < 0 with N_up = N_down) that state and the true
    one are positive in the same basis, so they overlap at any size. Elsewhere a small problem is
    solved exactly, and a large one to first order in U, which can miss.
    """
    n = model.lattice.n_sites
    lowest = (tuple(range(filling.n_up)), tuple(range(filling.n_down)))
    if model.u == 0 or any(count in (0, n) for count in filling):
        return lowest, "nothing scatters, so each is a true ground state"
    if sum(filling) == n if model.u > 0 else filling.n_up == filling.n_down:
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


def _exact_weights(
    model: HubbardModel, filling: Filling, determinants: list[Determinant]
) -> np.ndarray:
    # The solver loads Numba, which most ansatze never need.
    from fermi_hubbard_cirq.sector.basis import determinant_amplitudes
    from fermi_hubbard_cirq.sector.ground_state import exact_ground_state

    ground, rows = exact_ground_state(model, filling), free_orbitals(model).rows
    states = (
        np.kron(*(determinant_amplitudes(rows[list(occupied)]) for occupied in determinant))
        for determinant in determinants
    )
    return np.array([ground.fidelity(state) for state in states])
