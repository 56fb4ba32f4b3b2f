"""The wick backend against the sector backend."""

import numpy as np
import pytest
from scipy.stats import ortho_group

import fermi_hubbard_cirq as fh
from tests import oracle


def assert_agrees(source, seed=0):
    wick, sector = fh.WickBackend(source), fh.SectorBackend(source)
    angles = np.random.default_rng(seed).uniform(-3, 3, source.n_parameters)
    (energy, gradient), (expected, slopes) = (b.energy_and_gradient(angles) for b in (wick, sector))
    assert energy == wick.energy(angles) == pytest.approx(expected, abs=1e-10)
    np.testing.assert_allclose(gradient, slopes, atol=1e-9)
    for found, wanted in zip(wick.occupations(angles), sector.occupations(angles), strict=True):
        np.testing.assert_allclose(found, wanted, atol=1e-11)


def uneven_model(lattice, rng):
    shape = (lattice.nx, lattice.ny)
    return fh.HubbardModel(
        lattice, t=0.8, site_u=rng.uniform(-2, 6, shape), potential=rng.normal(size=shape)
    )


@pytest.mark.parametrize("seed", range(12))
def test_random_circuits(seed):
    rng = np.random.default_rng(seed)
    lattice = fh.Lattice(*[(2, 3), (3, 2), (3, 3), (1, 5)][seed % 4])
    n = lattice.n_sites

    def hops(count):
        for _ in range(count):
            a, b = np.sort(rng.choice(n, 2, replace=False)) + n * rng.integers(2)
            yield fh.FermionicGate(a, b, theta=rng.integers(20), chi=rng.integers(20))

    step = [fh.FermionicGate(a, n + b, phi=a) for a, b in enumerate(rng.permutation(n))]
    orbitals = [ortho_group.rvs(n, random_state=rng)[: rng.integers(n + 1)] for _ in range(2)]
    start = orbitals if seed % 3 else rng.choice(2 * n, n, replace=False)
    gates = [*hops(rng.integers(20)), *step, *hops(rng.integers(20))]
    assert_agrees(fh.FermionicCircuit(uneven_model(lattice, rng), start, gates), seed)


@pytest.mark.parametrize(
    ("lattice", "filling", "choices"),
    [
        (fh.Lattice(3, 3), (5, 4), {"network": "sublattice", "order": "one-line", "start": "neel"}),
        (fh.Lattice(3, 2), (2, 3), {"network": "sublattice", "start": "mean-field"}),
        (fh.Lattice(4, 2, "periodic"), (3, 2), {"network": "sublattice", "order": "one-line"}),
        (fh.Lattice(3, 3, "periodic"), (3, 1), {"start": "neel"}),
        (fh.Lattice(2, 3), (3, 2), {"kind": "ehv"}),
        (fh.Lattice(2, 3), (2, 2), {"kind": "hv", "start": "spread"}),
        (fh.Lattice(1, 1), (1, 1), {}),
    ],
)
def test_ansatze_with_one_onsite_step(lattice, filling, choices):
    model = uneven_model(lattice, np.random.default_rng(1))
    choices = {"kind": "phased", **choices}
    assert_agrees(fh.Ansatz(model, 4, filling=filling, onsite_steps=1, **choices))


def test_a_step_on_a_basis_state_does_not_count():
    ansatz = fh.Ansatz(fh.HubbardModel(fh.Lattice(2, 3), u=4), 2, kind="phased", start="neel")
    angles = oracle.random_angles(ansatz)
    expected = oracle.energy(ansatz.model, oracle.ansatz_state(ansatz, angles))
    assert fh.WickBackend(ansatz).energy(angles) == pytest.approx(expected)


def test_a_large_mean_field_state_has_its_energy():
    model = fh.HubbardModel(fh.Lattice(5, 5), u=4)
    ansatz = fh.Ansatz(model, 2, kind="phased", start="mean-field", onsite_steps=1)
    energy = fh.WickBackend(ansatz).energy(np.zeros(ansatz.n_parameters))
    assert energy == pytest.approx(-16.5352, abs=1e-4)


def test_refusals_name_what_would_work():
    model = fh.HubbardModel(fh.Lattice(2, 3))
    for source, remedy in [
        (fh.Ansatz(model, 2), "--onsite-steps 1"),
        (fh.Ansatz(model, kind="np"), "--ansatz phased"),
        (fh.Ansatz(model, 2).circuit(), "sector backend"),
        (model, "Give an Ansatz"),
    ]:
        with pytest.raises(fh.InputError, match=remedy):
            fh.WickBackend(source)
    with pytest.raises(fh.InputError, match="takes 4 parameters"):
        fh.WickBackend(fh.Ansatz(model)).energy([1.0])
