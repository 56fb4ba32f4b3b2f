"""Runs on Qiskit's samplers and on numbered devices, and the batches that a sampler gets."""

import json

import cirq
import pytest
from qiskit.primitives import BackendSamplerV2
from qiskit_aer.primitives import SamplerV2

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.compiler import batches
from tests.compiler.native_checks import make_ansatz
from tests.vendors import backend, exact_energy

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


def test_a_sampler_gets_whole_batches_within_the_limits(monkeypatch):
    sampler = Recorder()
    fh.run_vqe(PAIR, sampler=sampler, shots=100, twirl=3, mitigate="time-reversal", **FIXED)
    assert len(sampler.batches[-1]) == 2 * 2 * 3 and sum(sampler.batches[-1]) == 2 * 2 * 100
    program, sampler = fh.compile_ansatz(PAIR, twirl=4), Recorder()
    monkeypatch.setattr(batches, "MOST_CIRCUITS", 5)
    monkeypatch.setattr(batches, "MOST_SHOTS", 30)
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
