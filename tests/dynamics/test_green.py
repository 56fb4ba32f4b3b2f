"""The Green's function, against its definition."""

import json

import numpy as np
import openfermion as of
import pytest

import fermi_hubbard_cirq as fh
from tests import oracle
from tests.dynamics.truth import evolved, hubbard


@pytest.mark.parametrize(
    ("start", "filling", "spin"),
    [("ground", (2, 1), "down"), ("neel", (3, 2), "up"), ("free", (0, 2), "up")],
)
def test_it_is_the_anticommutator(start, filling, spin):
    model = hubbard(5, 1, "periodic-x", bond_t={((0, 0), (1, 0)): 0.8j}, field=0.4, constant=2)
    problem = {"start": start, "filling": filling, "site": (1, 0), "spin": spin}
    found = fh.green_function(model, 0.8, times=2, steps=6, **problem)
    if start == "ground":
        (state,) = oracle.ground_space(model, filling)[1]
    else:
        state = oracle.determinant(
            *fh.Ansatz(model, filling=filling, start=start).starting_state[:2]
        )
    offset = 5 * (spin == "down")
    lower = [of.get_sparse_operator(of.FermionOperator(f"{offset + s}"), 10) for s in range(5)]
    same, more, fewer = (
        evolved(model, s, 0.8) for s in (state, lower[1].T @ state, lower[1] @ state)
    )
    expected = [-1j * (np.vdot(same, a @ more) + np.vdot(fewer, a @ same)) for a in lower]
    assert np.allclose(found.exact[2, :, 0], expected, atol=1e-7)
    assert np.allclose(found.exact[0, :, 0], [0, -1j, 0, 0, 0])
    assert 0 < np.abs(found.circuit - found.exact).max() < 5e-3


def test_the_spectrum_of_two_sites_has_their_four_poles(command):
    found = json.loads(command("green", "2x1", "--u", 4, "--time", 30, "--json").out)
    frequencies, spectrum = np.array(found["frequencies"]), np.array(found["exact"]["spectrum"])
    root = np.sqrt(8)
    poles = {2 + sign * (root + t): (1 - 2 * t / root) / 4 for sign in (1, -1) for t in (1, -1)}
    for pole, weight in poles.items():
        near = abs(frequencies - pole) < 0.9
        assert np.trapezoid(spectrum[near], frequencies[near]) == pytest.approx(weight, abs=2e-3)
    assert found["circuit"] is None


def test_fitted_steps_serve_every_sector():
    plain, fitted = (
        fh.green_function(hubbard(2, 2), 2, times=8, steps=1, angles=angles)
        for angles in ("trotter", "fitted")
    )
    assert np.abs(fitted.circuit - fitted.exact).max() < np.abs(plain.circuit - plain.exact).max()


def test_what_cannot_be_done_is_refused(command):
    assert "needs" in command("green", "5x5", status=2).err
    assert "--steps" in command("green", "2x2", "--angles", "fitted", status=2).err
    assert "fold" in command("green", "2x1", "--times", 5).err
