import numpy as np
import pytest
import scipy.optimize

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.model import mean_field as solver
from tests import oracle


@pytest.mark.parametrize(
    ("shape", "u", "energy"),
    [
        ((2, 3), 8, -1.6826),
        ((2, 4), 4, -4.2976),
        ((3, 3), 4, -5.0986),
        ((4, 3), 4, -7.1618),
        ((4, 4), 4, -10.0198),
        ((4, 4), 8, -5.6873),
        ((5, 5), 4, -16.5352),
        ((6, 6), 4, -24.6446),
        ((7, 7), 4, -34.3480),
    ],
)
def test_half_filling_against_another_program(shape, u, energy):
    found = fh.mean_field(fh.HubbardModel(fh.Lattice(*shape), u=u))
    assert found.converged and found.energy == pytest.approx(energy, abs=6e-5)
    assert (found.magnetisation * (-1) ** np.indices(shape).sum(axis=0) > 0).all()
    np.testing.assert_allclose(found.density, 1, atol=1e-5)


@pytest.mark.parametrize("t", [1, 1e-9, 1e9])
@pytest.mark.parametrize("u", [0, 1, 2, 2.1, 8])
def test_two_sites_in_closed_form(t, u):
    found = fh.mean_field(fh.HubbardModel(fh.Lattice(2, 1), t, u * t))
    assert found.converged
    assert found.energy / t == pytest.approx(u / 2 - 2 if u <= 2 else -2 / u, abs=1e-8)


@pytest.mark.parametrize(
    ("filling", "u"), [((3, 2), 6), ((1, 4), 9), ((2, 2), -5), ((0, 3), 4), ((6, 2), 4)]
)
def test_it_is_its_determinants_energy_and_no_direct_search_ends_lower(filling, u):
    rng = np.random.default_rng(filling)
    model = fh.HubbardModel(fh.Lattice(3, 2, "periodic"), u=u, potential=rng.random((3, 2)))
    found = fh.mean_field(model, filling)
    assert found.converged
    assert oracle.energy(model, oracle.determinant(*found.orbitals)) == pytest.approx(found.energy)
    hopping = model.hopping_matrix()

    def energy(entries):
        spins = np.hsplit(entries.reshape(6, -1), [filling[0]])
        up, down = (q @ q.T for q in (np.linalg.qr(spin)[0] for spin in spins))
        return np.sum(hopping * (up + down)) + u * np.diag(up) @ np.diag(down)

    starts = rng.normal(size=(2, 6 * sum(filling)))
    assert found.energy < min(scipy.optimize.minimize(energy, x).fun for x in starts) + 1e-8


def test_it_says_when_it_has_not_converged(monkeypatch):
    monkeypatch.setattr(solver, "_MOST_SWEEPS", 2)
    found = fh.mean_field(fh.HubbardModel(fh.Lattice(3, 3), u=4.321), 7)
    assert not found.converged and "not converged" in repr(found)


def test_bad_input():
    model = fh.HubbardModel(fh.Lattice(2, 2))
    for arguments in [("2x2",), (model, "lowest"), (model, 9)]:
        with pytest.raises(fh.InputError):
            fh.mean_field(*arguments)
