"""Runs on Qiskit's samplers and on numbered devices, and the batches that a sampler gets."""

import json

import cirq
import numpy as np
import pytest
from qiskit.primitives import BackendSamplerV2, StatevectorSampler
from qiskit_aer.primitives import SamplerV2
from qiskit_ibm_runtime import SamplerV2 as RuntimeSampler

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.compiler import samplers
from tests.compiler.native_checks import make_ansatz
from tests.vendors import backend, exact_energy, scattered_line

PAIR = make_ansatz((1, 2), filling=(1, 1))
FIXED = {"initial": [0.3, 0.5], "max_steps": 0, "seed": 1}


class Recorder(cirq.Simulator):
    def __init__(self):
        super().__init__(seed=0)
        self.batches = []

    def run_batch(self, programs, params_list=None, repetitions=1):
        self.batches.append(repetitions)
        return super().run_batch(programs, params_list, repetitions)


@pytest.mark.parametrize("options", [{}, {"device": "fake_manila", "twirl": 2, "decouple": True}])
def test_a_qiskit_sampler_gives_the_energy(options):
    ansatz, angles = make_ansatz((1, 2), filling=(1, 1), start="corner"), FIXED["initial"]
    run = fh.run_vqe(ansatz, sampler=SamplerV2(seed=1), shots=4000, **FIXED, **options)
    assert abs(run.energy - exact_energy(ansatz, angles)) < 4 * run.standard_error < 0.2


def test_a_sampler_brings_its_backend_and_mitigation_undoes_its_noise():
    sampler = BackendSamplerV2(backend=backend("ManilaV2"), options={"seed_simulator": 1})
    run = fh.run_vqe(PAIR, sampler=sampler, shots=4000, mitigate="postselect,readout", **FIXED)
    assert (run.hardware["device"], run.hardware["gateset"]) == ("fake_manila", "cx")
    exact = exact_energy(PAIR, FIXED["initial"])
    assert abs(run.energy - exact) < abs(run.mitigation[0].energy - exact)


@pytest.mark.parametrize("make", [SamplerV2.from_backend, RuntimeSampler])
def test_aers_and_ibms_samplers_bring_their_backends_too(make):
    run = fh.run_vqe(PAIR, sampler=make(backend("ManilaV2")), shots=10, **FIXED)
    assert "fake_manila" in run.hardware["device"] and run.hardware["gateset"] == "cx"


def test_a_program_is_sampled_by_a_simulator_that_cannot_hold_the_whole_device(tmp_path):
    ansatz, angles = make_ansatz((1, 3), filling=(2, 1)), [0.3, 0.5, 0.7]
    program = fh.compile_ansatz(ansatz, device=scattered_line(tmp_path))
    sampler = StatevectorSampler(seed=np.random.default_rng(1))
    result = fh.analyse_counts(program, program.sample(sampler, angles, shots=2000))
    assert abs(result.energy - exact_energy(ansatz, angles)) < 4 * result.standard_error
    assert (result.valid_share, result.notes) == (1, ())


def test_a_sampler_gets_whole_batches_within_the_limits(monkeypatch):
    sampler = Recorder()
    fh.run_vqe(PAIR, sampler=sampler, shots=100, twirl=3, mitigate="time-reversal", **FIXED)
    assert len(sampler.batches[-1]) == 2 * 2 * 3 and sum(sampler.batches[-1]) == 2 * 2 * 100
    program, sampler = fh.compile_ansatz(PAIR, twirl=4), Recorder()
    monkeypatch.setattr(samplers, "MOST_CIRCUITS", 5)
    monkeypatch.setattr(samplers, "MOST_SHOTS", 30)
    program.sample(sampler, shots=1)
    program.sample(sampler, shots=10)
    assert list(map(len, sampler.batches)) == [5, 3, 3, 3, 2]


def test_vqe_simulates_a_backends_noise_with_twirling(command, tmp_path):
    options = "--device fake_manila --avoid 0 --noise device --shots 300 --twirl 2 --decouple"
    path = tmp_path / "run.json"
    command("vqe", "1x2", *options.split(), "--max-steps", 1, "--seed", 1, "-o", path)
    run, stored = fh.load_run(path), json.loads(path.read_text())["options"]
    assert (stored["avoid"], stored["twirl"], stored["decouple"]) == ([0], 2, True)
    assert abs(run.energy - exact_energy(run.ansatz, run.parameters)) < 0.6
