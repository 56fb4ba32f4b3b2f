"""Run records, checkpoints and resuming."""

import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import cirq
import numpy as np
import pytest

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.vqe.search.progress import Progress
from tests.problems import ansatz_of

SAMPLES = Path(__file__).parents[1] / "samples"
SQUARE = ansatz_of("2x2", 2, (1, 1))


def interrupt(ansatz, step, **options):
    """Press Ctrl-C after so many steps, and return the best point so far."""
    steps = iter(range(1, step))

    def update(*_):
        if next(steps, None) is None:
            raise KeyboardInterrupt

    with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt) as stop:
        patch.setattr(Progress, "update", update)
        fh.run_vqe(ansatz, **options)
    return stop.value.run


@pytest.mark.parametrize(
    "options",
    [
        {"optimizer": "spsa"},
        {"optimizer": "spsa-averaged", "restarts": 1, "grow": True},
        {"optimizer": "cd"},
        {"optimizer": "bayesmgd"},
        {"noise": 0.01, "mitigate": "postselect,time-reversal", "max_steps": 12},
    ],
)
def test_a_resumed_stochastic_run_is_the_uninterrupted_one(tmp_path, options):
    options = {"backend": "sector", "shots": 20, "budget": 30_000, "seed": 7, **options}
    whole, path = fh.run_vqe(SQUARE, **options), tmp_path / "run.json"
    steps = sum(trial.steps for trial in whole.trials)
    partial = interrupt(SQUARE, steps // 3, output=path, **options)
    assert partial.status == "interrupted" and partial.evaluations < whole.evaluations
    interrupt(SQUARE, steps // 3, output=path, resume=True)
    assert fh.run_vqe(SQUARE, output=path, resume=True).to_dict() == whole.to_dict()
    assert json.loads(path.read_text()) == json.loads(json.dumps(whole.to_dict()))


def test_an_interrupted_search_keeps_its_best_point_and_its_descents(tmp_path):
    ansatz, path = ansatz_of("1x6", 1, (2, 2)), tmp_path / "run.json"
    options = {"backend": "sector", "target_fidelity": 0.99, "seed": 0}
    interrupt(ansatz, 70, output=path, **options)
    saved = fh.load_run(path)
    assert saved.energy == pytest.approx(min(point.energy for point in saved.history), abs=1e-3)
    assert fh.SectorBackend(saved.ansatz).energy(saved.parameters) == pytest.approx(saved.energy)
    run = fh.run_vqe(ansatz, output=path, resume=True, **options)
    assert saved.trials and run.trials[: len(saved.trials)] == saved.trials
    assert run.fidelity >= 0.99 and run.status == "finished"


@pytest.mark.parametrize(("how", "status"), [("SIGKILL", "running"), ("SIGTERM", "interrupted")])
def test_a_killed_process_is_resumed(command, tmp_path, how, status):
    path = tmp_path / "run.json"
    words = "vqe 2x2 --filling 1,1 --backend sector --shots 5000 --budget 3e7 --seed 1".split()  # noqa: SIM905
    process = subprocess.Popen([sys.executable, "-m", "fermi_hubbard_cirq", *words, "-o", path])
    while not path.exists() and process.poll() is None:
        time.sleep(0.01)
    process.send_signal(getattr(signal, how))
    assert process.wait() in (130, -9) and fh.load_run(path).status == status
    assert "--resume" in command(*words, "-o", path, status=2).err
    assert "unfinished" in command("compile", "--parameters", path, "-o", tmp_path / "job").err
    assert command("vqe", "--resume", path, "--json").out == command(*words, "--json").out


def test_resuming_refuses_what_contradicts_the_file(command, tmp_path):
    path = tmp_path / "run.json"
    interrupt(SQUARE, 3, output=path, shots=10, seed=1)
    before = path.read_bytes()
    for words in (["--seed", 2], ["--shots", 11], ["--layers", 3], ["2x3"], ["--noise", 0.1]):
        assert "contradicts" in command("vqe", "--resume", "-o", path, *words, status=2).err
    with pytest.raises(fh.InputError, match="is a run of"):
        fh.run_vqe(ansatz_of("2x2", 2, (1, 1), u=3), output=path, resume=True)
    assert path.read_bytes() == before
    document = json.loads(before)
    document["checkpoint"]["state"] = {"parameters": 3}
    path.write_text(json.dumps(document))
    assert "--initial" in command("vqe", "--resume", path, status=2).err


def test_a_sampler_must_be_given_again_and_its_failure_loses_nothing(tmp_path):
    class Flaky(cirq.Sampler):
        calls = iter(range(10))

        def run_sweep(self, program, params, repetitions=1):
            if next(self.calls, None) is None:
                raise ConnectionError
            return cirq.Simulator().run_sweep(program, params, repetitions)

    ansatz, path = ansatz_of("1x2", 1, (1, 1)), tmp_path / "run.json"
    with pytest.raises(ConnectionError):
        fh.run_vqe(ansatz, sampler=Flaky(), shots=10, max_steps=4, output=path)
    assert (fh.load_run(path).status, fh.load_run(path).evaluations) == ("failed", 4)
    with pytest.raises(fh.InputError, match="unfinished run"):
        fh.run_vqe(ansatz, output=path)
    with pytest.raises(ConnectionError):  # before any estimate, so there is nothing to save
        fh.run_vqe(ansatz, sampler=Flaky(), shots=10, max_steps=0, output=tmp_path / "none.json")
    assert list(tmp_path.iterdir()) == [path]
    with pytest.raises(fh.InputError, match="give sampler= again"):
        fh.run_vqe(ansatz, output=path, resume=True)
    assert fh.run_vqe(ansatz, sampler=cirq.Simulator(), output=path, resume=True).evaluations == 9


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_record_reads_back_whole(tmp_path, encoding):
    run = fh.run_vqe(ansatz_of("2x2", 1, (2, 2)), degenerate="superposition")
    path = tmp_path / "run.json"
    run.save(path)
    path.write_bytes(path.read_text().replace("\n", "\r\n").encode(encoding))
    again = fh.load_run(path)
    assert again.to_dict() == run.to_dict() and np.allclose(again.state(), run.state())
    assert {"cirq-core", "qsimcirq", "fermi-hubbard-cirq"} <= again.versions.keys()


def test_the_samples_of_version_1_open_and_resume(tmp_path):
    run = fh.load_run(SAMPLES / "run.json")
    assert fh.SectorBackend(run.ansatz).energy(run.parameters) == pytest.approx(-3.594503, abs=1e-6)
    assert json.loads(json.dumps(run.to_dict())) == json.loads((SAMPLES / "run.json").read_text())
    path = tmp_path / "run.json"
    path.write_bytes((SAMPLES / "run-interrupted.json").read_bytes())
    resumed = fh.run_vqe(fh.load_run(path).ansatz, output=path, resume=True)
    assert resumed.status == "finished" and resumed.trials[0].steps == 6


def test_a_record_of_version_1_gains_what_it_implies():
    run = fh.load_run(SAMPLES / "run.json")
    assert (run.format_version, run.best_initial, run.ended) == (1, "paper", "converged")
    assert run.optimised_on == run.backend


def test_an_exact_run_of_version_1_goes_on_as_the_one_descent_that_it_was(tmp_path):
    saved, path = fh.load_run(SAMPLES / "run-interrupted-exact.json"), tmp_path / "run.json"
    saved.save(path)
    assert interrupt(saved.ansatz, 1, output=path, resume=True).format_version == 2
    run = fh.run_vqe(saved.ansatz, output=path, resume=True)
    assert [trial.initial for trial in run.trials] == ["paper"]
    assert run.history[: len(saved.history)] == saved.history
    assert run.energy == pytest.approx(-1.557265, abs=1e-6)


def test_the_samples_of_version_2_open_and_resume(tmp_path):
    stored = json.loads((SAMPLES / "run-version-2.json").read_text())
    run = fh.load_run(SAMPLES / "run-version-2.json")
    assert json.loads(json.dumps(run.to_dict())).items() >= stored.items()
    path = tmp_path / "run.json"
    path.write_bytes((SAMPLES / "run-version-2-interrupted.json").read_bytes())
    resumed = fh.run_vqe(run.ansatz, output=path, resume=True)
    assert [trial.initial for trial in resumed.trials] == [trial.initial for trial in run.trials]
    assert resumed.energy == pytest.approx(-1.745551, abs=1e-6)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 3}, "Upgrade"),
        ({"format": "fermi-hubbard manifest"}, "not a fermi-hubbard run"),
        ({"parameters": [0.1]}, "takes 3 parameters"),
        ({"parameters": [0.1, None, 0.1]}, "real numbers"),
        ({"parameters": [0.1, float("nan"), 0.1]}, "finite"),
        ({"energy": "low"}, "energy must be a real number"),
        ({"n_up": 9}, "Too many fermions"),
        ({"history": [3]}, "damaged"),
        ({"model": None}, "damaged"),
        ({"options": 3}, "damaged"),
    ],
)
def test_a_damaged_or_newer_record_is_named(command, tmp_path, change, message):
    path = tmp_path / "run.json"
    path.write_text(json.dumps({**json.loads((SAMPLES / "run.json").read_text()), **change}))
    assert message in command("compile", "--parameters", path, "-o", tmp_path / "job", status=2).err
    assert not (tmp_path / "job").exists()
