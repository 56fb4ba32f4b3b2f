"""Postselection, readout correction, time reversal and TFLO in a run."""

import cirq
import numpy as np
import pytest

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.simulation.free_fermions import free_energies, interacting_slots
from tests import oracle
from tests.problems import ansatz_of

CHAIN = ansatz_of("1x3", 2, (2, 1), u=4)
PAIR = ansatz_of("1x2", 1, (1, 1))


@pytest.mark.parametrize(
    ("lattice", "filling", "options"),
    [
        ("3x2", (2, 1), {}),
        ("2x3", (2, 3), {"kind": "np"}),
        ("3x3", (2, 1), {"kind": "hv"}),
        ("2x3", (1, 2), {"network": "sublattice", "order": "one-line"}),
    ],
)
def test_the_free_fermion_energy_is_the_circuits(lattice, filling, options):
    ansatz = ansatz_of(lattice, 2, filling, u=4, **options)
    angles = oracle.random_angles(ansatz) * ~interacting_slots(ansatz.circuit())
    expected = fh.QsimBackend(ansatz).energy(angles)
    assert free_energies(ansatz.circuit(), angles[None]) == pytest.approx([expected], abs=1e-5)


def test_the_free_fermion_energy_needs_no_state_vector():
    ansatz = ansatz_of("10x10", 1, (1, 1))
    angles = oracle.random_angles(ansatz) * ~interacting_slots(ansatz.circuit())
    assert free_energies(ansatz.circuit(), angles[None]) == pytest.approx(
        [fh.SectorBackend(ansatz).energy(angles)]
    )
    half = ansatz_of("10x10", 1, "half", u=0)
    levels = np.linalg.eigvalsh(half.model.hopping_matrix())
    assert free_energies(half.circuit(), 0 * angles[None]) == pytest.approx([2 * levels[:50].sum()])


def test_each_step_lowers_the_error_of_a_noisy_run():
    best = fh.run_vqe(CHAIN, backend="sector")
    options = {"initial": best, "max_steps": 0, "shots": 20_000, "noise": 0.004, "seed": 0}
    run = fh.run_vqe(CHAIN, mitigate="tflo,postselect", **options)
    assert [step.step for step in run.mitigation] == ["raw", "postselect", "tflo"]
    raw, selected, fitted = (abs(step.energy - best.energy) for step in run.mitigation)
    assert fitted < selected < raw / 2 and fitted < raw / 5
    assert run.energy == run.mitigation[-1].energy
    valid = run.circuit_evaluations - run.discarded
    assert 17 * 3 * 20_000 <= valid < 1.01 * 17 * 3 * 20_000 and run.discarded > 0.1 * valid


@pytest.mark.parametrize(
    ("lattice", "layers", "shots", "noise", "mitigate"),
    [
        (fh.Lattice(2, 2), 3, 3000, 0.003, "all"),
        (fh.Lattice(1, 2), 1, 50_000, 0.015, "postselect,tflo"),
        (fh.Lattice(1, 4, "periodic"), 3, 1500, 0.003, "tflo"),
    ],
)
def test_tflo_finds_a_slope_where_the_hops_leave_the_start_alone(
    lattice, layers, shots, noise, mitigate
):
    ansatz = fh.Ansatz(fh.HubbardModel(lattice, u=4), layers)
    best = fh.run_vqe(ansatz, backend="sector", seed=0)
    noisy = {"shots": shots, "noise": noise, "gateset": "cz", "mitigate": mitigate}
    run = fh.run_vqe(ansatz, initial=best, max_steps=0, seed=0, **noisy)
    raw, error = (abs(step.energy - best.energy) for step in (run.mitigation[0], run))
    assert error < 2 * run.standard_error < 0.7 * raw and error < raw / 5
    assert not any("offset" in note for note in run.notes)


def test_a_circuit_without_hops_says_that_it_has_no_slope():
    run = fh.run_vqe(ansatz_of("1x2", 0, (1, 1)), shots=2000, noise=0.05, mitigate="tflo", seed=0)
    assert "only an offset" in run.notes[-1]
    assert abs(run.energy - run.noiseless_energy) < run.standard_error


def test_discarded_shots_count_against_the_budget():
    run = fh.run_vqe(CHAIN, shots=200, budget=20_000, noise=0.02, mitigate="postselect", seed=0)
    assert 17_000 < run.circuit_evaluations <= 20_000 and run.discarded > 6000


def test_a_run_stops_when_almost_nothing_survives(tmp_path):
    with pytest.raises(fh.InputError, match="Almost no shot survives postselection"):
        fh.run_vqe(CHAIN, shots=1000, noise=0.6, mitigate="postselect", output=tmp_path / "a.json")


def test_a_step_without_signal_is_left_out_and_the_run_kept():
    run = fh.run_vqe(CHAIN, shots=50, noise=0.7, mitigate="tflo", max_steps=1, seed=0)
    assert [step.step for step in run.mitigation] == ["raw"] and "no signal" in run.notes[-1]


def test_a_final_estimate_short_of_valid_shots_says_so(command):
    words = "--shots 1000 --max-steps 0 --budget 3000 --noise 0.05 --mitigate postselect"
    assert "valid shots of a setting, not 1,000" in command("vqe", "2x2", *words.split()).err


def test_a_bare_option_may_come_before_the_lattice(command):
    assert "tflo" in command("vqe", "--mitigate", "1x2", "--shots", 50, "--max-steps", 0).out


class Inexact(cirq.Sampler):
    """Returns `count(asked)` shots, with one in ten of the first qubit's bits flipped."""

    def __init__(self, count):
        self.returned, self._count, self._rng = 0, count, np.random.default_rng(0)

    def run_sweep(self, program, params, repetitions=1):
        shots = max(self._count(repetitions), 0)
        state = program.final_state_vector(ignore_terminal_measurements=True)
        bits = cirq.sample_state_vector(state, range(4), repetitions=shots, seed=self.returned)
        bits[:, 0] ^= self._rng.random(shots) < 0.1
        self.returned += shots
        return [cirq.ResultDict(measurements={"m": bits})]


@pytest.mark.parametrize("mitigate", ["readout", "postselect,readout"])
@pytest.mark.parametrize("count", [lambda n: n - 3, lambda n: int(0.99 * n), lambda n: n + 24])
def test_a_sampler_may_return_a_few_shots_fewer_or_more(count, mitigate):
    sampler = Inexact(count)
    run = fh.run_vqe(PAIR, sampler=sampler, shots=2000, max_steps=0, mitigate=mitigate)
    assert abs(run.energy - run.noiseless_energy) < 4 * run.standard_error < 0.2
    assert run.circuit_evaluations == sampler.returned
    assert not any("shots" in note for note in run.notes)


def test_a_lossy_sampler_serves_an_optimisers_smallest_requests():
    sampler = Inexact(lambda n: n - 3)
    run = fh.run_vqe(PAIR, sampler=sampler, shots=100, optimizer="spsa", max_steps=3, seed=0)
    assert run.circuit_evaluations == sampler.returned


def test_a_sampler_that_returns_far_fewer_shots_or_none_is_named():
    run = fh.run_vqe(PAIR, sampler=Inexact(lambda n: 100), shots=1000, max_steps=0)
    assert "as few as 100 of the 1,000 shots" in run.notes[-1]
    with pytest.raises(fh.InputError, match="returned no shots"):
        fh.run_vqe(PAIR, sampler=Inexact(lambda n: 0), shots=1000, max_steps=0)


@pytest.mark.parametrize(
    ("noise", "mitigate", "named"),
    [
        (0.02, "postselect", True),
        (0.02, "time-reversal", True),
        (0.02, "all", False),
        (0, "postselect", False),
    ],
)
def test_a_bias_outside_the_error_bar_is_named(noise, mitigate, named):
    options = {"initial": [0.8, 0.4], "max_steps": 0, "shots": 20_000, "gateset": "cz", "seed": 0}
    run = fh.run_vqe(ansatz_of("1x2", 1, (1, 1), u=4), noise=noise, mitigate=mitigate, **options)
    assert any("leaves out the bias" in note for note in run.notes) == named
