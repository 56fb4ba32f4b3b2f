"""The search of a default run, and the reasons that it gives for stopping."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.optimize

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.vqe.search import layered
from fermi_hubbard_cirq.vqe.starts import INITIALS
from tests import oracle
from tests.problems import ansatz_of


@pytest.mark.parametrize(
    ("lattice", "u", "layers", "reachable"),
    [("1x3", 2, 1, -1.745551), ("1x8", 4, 1, -3.478340), ("2x2", 4, 3, -2.1005)],
)
def test_a_default_run_leaves_the_papers_poor_minimum(lattice, u, layers, reachable):
    run = fh.run_vqe(ansatz_of(lattice, layers, "half", u=u), seed=0)
    assert run.exact_energy < run.energy + 1e-5 < reachable + 1e-4
    assert (run.optimised_on, run.backend) == ("sector", "qsim")
    best = min((t for t in run.trials if t.layers == layers), key=lambda trial: trial.energy)
    assert (run.best_initial, run.ended) == (best.initial, best.ended)
    assert f"the best began at {best.initial}" in str(run)
    assert 0 < abs(run.energy - best.energy) < 1e-5  # qsim's single precision


def test_the_papers_start_is_one_descent():
    run = fh.run_vqe(ansatz_of("1x3", 1, "half"), initial="paper")
    assert [trial.initial for trial in run.trials] == ["paper"]
    assert run.energy == pytest.approx(-1.557265, abs=1e-5)


@pytest.mark.parametrize(
    ("lattice", "filling", "choices"),
    [
        ("3x2", (3, 2), {"u": 8}),
        ("2x3", (2, 1), {"u": -3, "kind": "hv"}),
        ("2x3", (3, 3), {"u": 4, "network": "sublattice"}),
        ("1x3", (2, 1), {"u": 4, "kind": "np"}),
    ],
)
def test_a_search_ends_no_higher_than_a_named_start_or_a_shorter_run(lattice, filling, choices):
    # So few steps leave every descent at an energy of its own.
    ansatz = ansatz_of(lattice, 2, filling, **choices)
    run_of = partial(fh.run_vqe, backend="sector", seed=5, max_steps=6)
    run, shorter = run_of(ansatz), run_of(replace(ansatz, layers=1))
    found = {t.initial: t.energy for t in run.trials if t.layers == 2}
    for name in (
        "paper",
        "half-hops",
        "random",
        "free-model" if "np" in ansatz.kind else "two-body",
    ):
        assert run.energy <= found[name] == run_of(ansatz, initial=name).energy
    assert run.trials[: len(shorter.trials)] == shorter.trials
    assert run.energy <= found["padded"] <= shorter.energy + 1e-12
    assert shorter.energy <= fh.SectorBackend(ansatz).energy(np.zeros(ansatz.n_parameters))
    state = oracle.ansatz_state(run.ansatz, run.parameters)
    assert run.ansatz.layers == 2
    assert run.energy == pytest.approx(oracle.energy(ansatz.model, state))


@pytest.mark.parametrize("kind", ["phased", "ehv", "np"])
def test_a_search_repeats_every_start_that_can_be_named(kind):
    model = fh.HubbardModel(fh.Lattice(1, 3), u=4, v=1)
    run_of = partial(fh.run_vqe, model, kind=kind, backend="sector", seed=1, max_steps=3)
    found = [trial.energy for trial in run_of().trials]
    for name in INITIALS:
        with suppress(fh.InputError):
            assert run_of(initial=name).energy in found, name


def test_a_search_that_skips_starts_says_so(monkeypatch):
    monkeypatch.setattr(layered, "_MOST_LAYERS_IN_FULL", 1)
    run = fh.run_vqe(ansatz_of("1x2", 3, (1, 1)), backend="sector")
    assert [trial.initial for trial in run.trials if trial.layers == 2] == ["grown"]
    assert "only grew the circuit between 1 and 3 layers" in run.notes[-1]


def cobyla(fun, x0):
    return scipy.optimize.minimize(fun, x0, method="COBYLA", options={"maxiter": 20})


@pytest.mark.parametrize(
    ("options", "ended", "note"),
    [
        ({"optimizer": cobyla}, "gave up: ", "gave up after 21 steps"),
        ({"optimizer": lambda fun, x0: SimpleNamespace(x=x0)}, "returned", "did not say"),
        ({"max_steps": 3}, "max-steps", "had not converged after 3 steps"),
        ({"optimizer": "spsa", "max_steps": 3}, "max-steps", "had not converged"),
        ({"initial": [0.0] * 12}, "stationary", "need not be a minimum"),
    ],
)
def test_the_true_reason_for_a_stop_is_given(options, ended, note):
    run = fh.run_vqe(ansatz_of("2x3", 3, (2, 2)), backend="sector", seed=0, **options)
    assert run.ended.startswith(ended) and note in run.notes[-1]
    assert "converged" not in {trial.ended for trial in run.trials}


def test_a_failed_line_search_is_not_convergence(monkeypatch):
    true = fh.SectorBackend.energy_and_gradient

    def uphill(backend, angles):
        energy, gradient = true(backend, angles)
        return energy, -gradient

    monkeypatch.setattr(fh.SectorBackend, "energy_and_gradient", uphill)
    run = fh.run_vqe(ansatz_of("2x3", 1, (2, 2)), backend="sector", initial="paper")
    assert run.ended == "line-search" and "no lower point" in run.notes[-1]
