"""Sampled energies, their cost, and the stochastic optimisers."""

import cirq
import numpy as np
import pytest
import qsimcirq
import scipy.optimize

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.vqe.evaluation.estimators import Request, StateEstimator, Tally
from fermi_hubbard_cirq.vqe.optimizers.coordinate import degrees, lowest_point
from tests import oracle
from tests.problems import ansatz_of

SQUARE = ansatz_of("2x2", 1, (1, 1))


def estimates(ansatz, angles, shots, count):
    estimator = StateEstimator(fh.SectorBackend(ansatz), Tally(), np.random.default_rng(0))
    return np.array([estimator.estimate(Request(angles, shots, np.inf)) for _ in range(count)]).T


@pytest.mark.parametrize(
    ("lattice", "filling", "kind"), [("2x3", (2, 1), "ehv"), ("3x2", (2, 2), "np")]
)
def test_the_estimate_is_unbiased_and_its_error_bar_calibrated(lattice, filling, kind):
    ansatz = ansatz_of(lattice, 1, filling, u=4, kind=kind)
    angles = oracle.random_angles(ansatz)
    energies, variances = estimates(ansatz, angles, 200, 1500)
    exact = oracle.energy(ansatz.model, oracle.ansatz_state(ansatz, angles))
    scores = (energies - exact) / np.sqrt(variances)
    assert abs(scores.mean()) < 0.1 and scores.std() == pytest.approx(1, abs=0.06)


@pytest.mark.parametrize("shots", [100, 10_000])
def test_the_error_falls_as_in_the_papers_2x2_case(shots):
    ansatz = ansatz_of("2x2", 6, (1, 1))
    energies, _ = estimates(ansatz, ansatz.initial_parameters(), shots, 1000)
    assert energies.std() * shots**0.5 == pytest.approx(1.3, abs=0.1)


@pytest.mark.parametrize(
    "source",
    [
        {"backend": "qsim"},
        {"backend": "sector"},
        {"noise": 1e-12, "architecture": "sycamore"},
        {"sampler": cirq.Simulator(seed=1), "gateset": "cz"},
        {"sampler": qsimcirq.QSimSimulator(seed=1)},
    ],
)
@pytest.mark.parametrize("network", ["columns", "sublattice"])
def test_every_source_of_shots_gives_the_energy(source, network):
    ansatz = ansatz_of("3x2", 1, (2, 1), network=network)
    run = fh.run_vqe(ansatz, shots=4000, max_steps=0, initial="random", seed=3, **source)
    exact = oracle.energy(ansatz.model, oracle.ansatz_state(run.ansatz, run.parameters))
    assert abs(run.energy - exact) < 4 * run.standard_error < 0.2
    assert run.noiseless_energy == pytest.approx(exact, abs=1e-5)
    assert (run.evaluations, run.circuit_evaluations) == (1, 4 * 4000)


class Counting(cirq.Sampler):
    def __init__(self):
        self.runs, self._simulator = 0, cirq.Simulator(seed=0)

    def run_sweep(self, program, params, repetitions=1):
        self.runs += repetitions
        return self._simulator.run_sweep(program, params, repetitions)


def test_circuit_evaluations_are_the_runs_that_a_sampler_sees():
    sampler = Counting()
    run = fh.run_vqe(ansatz_of("1x2", 1, (1, 1)), sampler=sampler, shots=50, budget=2000, seed=0)
    assert 1800 <= run.circuit_evaluations == sampler.runs <= 2000 and run.backend == "sampler"


@pytest.mark.parametrize("optimizer", ["spsa", "spsa-plain", "spsa-averaged", "cd", "bayesmgd"])
def test_each_optimiser_converges_within_the_budget(optimizer):
    options = {"backend": "sector", "optimizer": optimizer, "shots": 2000, "budget": 6e6}
    run = fh.run_vqe(SQUARE, seed=5, initial=[0.7, 0.2, 0.2], **options)
    assert 5.9e6 < run.circuit_evaluations <= 6e6
    assert run.fidelity > 0.99


def test_the_same_seed_gives_the_same_run():
    options = {"shots": 100, "budget": 9000, "noise": 0.01, "mitigate": "postselect"}
    first = fh.run_vqe(SQUARE, **options)
    assert fh.run_vqe(SQUARE, seed=first.seed, **options).to_dict() == first.to_dict()
    assert fh.run_vqe(SQUARE, seed=first.seed + 1, **options).history != first.history


def test_three_stages_share_their_estimates_ten_to_three_to_one():
    run = fh.run_vqe(SQUARE, backend="sector", optimizer="spsa", shots=1000, budget=423_000, seed=0)
    # 1000 estimates of 10 shots, 300 of 100 and 100 of 1000, and the final one, in 3 settings.
    assert run.evaluations == pytest.approx(1401, abs=4)


def test_the_default_beats_the_papers_spsa_on_a_fifth_of_its_shots():
    ansatz = ansatz_of("2x3", 3, (2, 2))
    run = fh.run_vqe(ansatz, backend="sector", shots=10_000, budget=4 * 2.4e6, seed=100)
    assert run.options["optimizer"] == "spsa-averaged" and 1 - run.fidelity < 0.0199


@pytest.mark.parametrize(("lattice", "layers", "rows"), [("1x2", 1, 2), ("2x3", 3, 16)])
def test_the_defaults_directions_are_orthogonal_in_each_round(lattice, layers, rows, monkeypatch):
    probed, energy = [], fh.SectorBackend.energy
    monkeypatch.setattr(fh.SectorBackend, "energy", lambda b, x: probed.append(x) or energy(b, x))
    options = {"backend": "sector", "optimizer": "spsa-averaged", "initial": "paper", "seed": 0}
    fh.run_vqe(ansatz_of(lattice, layers, (1, 1)), max_steps=3 * rows, **options)
    pairs = np.reshape(probed[: 6 * rows], (3, rows, 2, -1))
    for directions in np.sign(pairs[:, :, 0] - pairs[:, :, 1]):
        assert np.array_equal(directions.T @ directions, rows * np.eye(pairs.shape[-1]))


@pytest.mark.parametrize(
    ("lattice", "u", "layers", "network", "least"),
    [("1x5", 8, 4, "columns", 0.85), ("2x3", 2, 3, "sublattice", 0.93)],
    ids=["stiff", "flat"],
)
def test_the_default_finds_its_own_rate(lattice, u, layers, network, least):
    model = fh.HubbardModel(fh.Lattice.parse(lattice), u=u)
    ansatz = fh.Ansatz(model, layers, filling=(2, 2), network=network)
    run = fh.run_vqe(ansatz, backend="sector", initial="paper", shots=10_000, budget=6e6, seed=0)
    assert run.fidelity > least


def test_a_scipy_method_is_stopped_by_the_budget():
    def powell(fun, x0):
        return scipy.optimize.minimize(fun, x0, method="Powell")

    run = fh.run_vqe(SQUARE, optimizer=powell, shots=1000, budget=60_000, seed=0)
    assert run.circuit_evaluations == 60_000 and run.trials[0].ended == "budget"


def test_descents_share_the_budget():
    run = fh.run_vqe(SQUARE, optimizer="cd", shots=100, budget=60_000, restarts=2, seed=0)
    ends = [max(p.circuit_evaluations for p in run.history if p.trial == k) for k in range(3)]
    assert ends == pytest.approx([19_600, 39_500, 59_400], abs=1500)  # one step


@pytest.mark.parametrize(
    ("lattice", "filling", "options"),
    [
        ("2x3", (2, 1), {}),
        ("3x3", (3, 3), {}),
        ("3x3", (7, 2), {"kind": "hv"}),
        ("1x3", (2, 1), {"kind": "np"}),
        ("2x3", (3, 3), {"network": "sublattice", "order": "one-line"}),
    ],
)
def test_the_degrees_bound_the_energys_fourier_series(lattice, filling, options):
    ansatz = ansatz_of(lattice, 2, filling, **options)
    backend, angles = fh.SectorBackend(ansatz), oracle.random_angles(ansatz)
    shifts = 2 * np.pi * np.arange(64) / 64
    for axis, degree in zip(np.eye(len(angles)), degrees(ansatz), strict=True):
        values = [backend.energy(angles + shift * axis) for shift in shifts]
        assert np.abs(np.fft.rfft(values)[degree + 1 :]).max() < 1e-10


@pytest.mark.parametrize("degree", [1, 2, 7])
def test_interpolation_finds_the_global_minimum(degree):
    cosines, sines = np.random.default_rng(degree).normal(size=(2, degree + 1))

    def polynomial(angles):
        phases = np.outer(angles, np.arange(degree + 1))
        return np.cos(phases) @ cosines + np.sin(phases) @ sines

    angle, value = lowest_point(polynomial(np.linspace(0, 2 * np.pi, 2 * degree + 1, False)))
    assert value == pytest.approx(polynomial([angle])[0])
    assert value == pytest.approx(polynomial(np.linspace(0, 2 * np.pi, 50_000)).min(), abs=1e-6)
