"""Free orbitals, and the determinant that is chosen when they are degenerate."""

import itertools

import numpy as np
import pytest

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.model.filling import Filling
from fermi_hubbard_cirq.model.orbitals import (
    first_order_weights,
    free_degeneracy,
    free_determinants,
    free_orbitals,
)
from tests import oracle


def start_on(shape, filling, u):
    return fh.Ansatz(fh.HubbardModel(fh.Lattice(*shape), u=u), layers=0, filling=filling)


@pytest.mark.parametrize("shape", [(1, 5), (2, 2), (3, 3), (5, 2), (4, 4)])
def test_orbitals_are_the_standing_waves(shape):
    lattice = fh.Lattice(*shape)
    x, y = np.array(lattice.sites).T + 1
    waves = np.array(
        [
            np.sin(np.pi * j * x / (lattice.nx + 1)) * np.sin(np.pi * k * y / (lattice.ny + 1))
            for j, k in zip(x, y, strict=True)
        ]
    )
    waves /= np.linalg.norm(waves, axis=1, keepdims=True)
    overlaps = free_orbitals(fh.HubbardModel(lattice)).rows @ waves.T
    np.testing.assert_allclose(abs(overlaps).max(axis=1), 1)


def test_half_filled_2x2_takes_the_determinant_that_overlaps():
    ansatz = start_on((2, 2), "half", u=4)
    _, ground = oracle.ground_space(ansatz.model, ansatz.filling)
    assert abs(ground[0] @ oracle.ansatz_state(ansatz, [])) ** 2 == pytest.approx(0.425, abs=1e-3)
    assert "4-fold degenerate" in ansatz.notes[0]
    assert start_on((2, 3), "half", u=4).notes == ()


@pytest.mark.parametrize("u", [4, -3])
@pytest.mark.parametrize("shape", [(2, 2), (3, 3), (2, 5)])
def test_every_degenerate_filling_overlaps_the_true_ground_state(shape, u):
    model = fh.HubbardModel(fh.Lattice(*shape), u=u)
    counts = range(model.lattice.n_sites // 2 + 2)
    for filling in map(Filling._make, itertools.combinations_with_replacement(counts, 2)):
        if free_degeneracy(model, filling) > 1:
            state = fh.SectorBackend(start_on(shape, filling, u)).state([])
            assert fh.exact_ground_state(model, filling).fidelity(state) > 0.1


@pytest.mark.parametrize("filling", [Filling(2, 2), Filling(3, 5), Filling(4, 2)])
def test_first_order_weights_are_the_exact_ones_at_weak_coupling(filling):
    model = fh.HubbardModel(fh.Lattice(3, 3), u=1e-3)
    ground = fh.exact_ground_state(model, filling)
    starts = (
        "orbitals:" + "/".join(",".join(map(str, spin)) for spin in determinant)
        for determinant in free_determinants(model, filling)
    )
    exact = [
        ground.fidelity(fh.SectorBackend(fh.Ansatz(model, 0, filling=filling, start=s)).state([]))
        for s in starts
    ]
    np.testing.assert_allclose(first_order_weights(model, filling), exact, atol=1e-3)


def test_a_large_lattice_says_that_its_choice_is_not_guaranteed():
    assert "first order" in start_on((4, 4), (7, 7), u=4).notes[0]
    assert "not known" in start_on((10, 10), (49, 49), u=4).notes[0]
