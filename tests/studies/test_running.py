"""Studies on real processes: local ones, and a Dask cluster on loopback."""

import csv
import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import psutil
import pytest

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.studies import local
from fermi_hubbard_cirq.studies.charts import study_charts
from fermi_hubbard_cirq.studies.folder import Folder
from fermi_hubbard_cirq.studies.results import groups
from fermi_hubbard_cirq.studies.sweep import read_sweep
from fermi_hubbard_cirq.studies.tasks import Task, execute, tasks_of
from tests.problems import ansatz_of

SAMPLES = Path(__file__).parents[1] / "samples"
STUDY = """
u = [2, 4]
filling = "1,1"
backend = "sector"
shots = 1000
budget = 1e6
seeds = 3

[[sweep]]
lattice = "2x2"

[[sweep]]  # no shot survives
lattice = "1x2"
u = 2
seed = 0
noise = 0.75
mitigate = "postselect"

[[sweep]]
model = "=ring.toml"
device = "device.json"
u = 2
seed = 0
max-steps = 5
"""


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    folder = tmp_path_factory.mktemp("home")
    (folder / "study.toml").write_text(STUDY)
    (folder / "=ring.toml").write_text('lattice = "1x3"')
    shutil.copy(SAMPLES / "device.json", folder)
    return folder


@pytest.fixture(scope="module")
def reference(home):
    return fh.run_study(home / "study.toml", home / "reference", workers=1)


def start(home, output, *options):
    words = ["-m", "fermi_hubbard_cirq", "study", "study.toml", "-o", output, *options]
    return psutil.Popen([sys.executable, *words], cwd=home, stderr=subprocess.PIPE, text=True)


def wait_for(condition):
    deadline = time.monotonic() + 180
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


def test_a_study_gives_the_runs_of_run_vqe_and_one_failure_stops_no_other(reference, home):
    statuses = [row["status"] for row in reference.rows]
    assert statuses == ["finished"] * 6 + ["failed", "finished"]
    assert "Almost no shot survives" in reference.rows[6]["error"]
    options = {"backend": "sector", "shots": 1000, "budget": 1e6, "seed": 1}
    alone = fh.run_vqe(ansatz_of("2x2", 1, (1, 1), u=4), **options)
    assert reference.runs[4].to_dict() == alone.to_dict()

    with (home / "reference" / "results.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert (rows[4]["u"], rows[4]["seed"], rows[4]["format_version"]) == ("4.0", "1", "1")
    assert float(rows[4]["fidelity"]) == alone.fidelity and rows[7]["model"] == "'=ring.toml"
    energies = sorted(run.energy for run in reference.runs[:3])
    assert "{1:.6g} ({0:.6g} to {2:.6g})".format(*energies) in str(reference)
    assert {"infidelity.png", "convergence.png"} <= {path.name for path in reference.files}


def test_a_killed_study_resumes_to_the_same_table_on_more_workers(reference, home):
    runs = home / "killed" / "runs"
    with start(home, "killed", "--workers", "2") as first:
        wait_for(lambda: list(runs.glob("*.json")))
        workers = first.children(recursive=True)
        first.kill()
    wait_for(lambda: not any(w.is_running() and w.status() != "zombie" for w in workers))
    done = {path: path.stat().st_mtime_ns for path in runs.glob("*.json")}
    assert 0 < len(done) < 7
    again = fh.run_study(home / "study.toml", home / "killed", workers=2)
    assert all(path.stat().st_mtime_ns == stamp for path, stamp in done.items())
    assert again.rows == reference.rows


def test_a_lost_worker_costs_only_its_own_run(reference, home):
    with start(home, "lost", "--workers", "1") as study:
        wait_for(lambda: list((home / "lost" / "runs").glob("*.json")))
        time.sleep(0.05)
        next(child for child in study.children() if "LokyProcess" in str(child.cmdline())).kill()
        printed = study.communicate()[1]
    assert study.returncode == 1 and printed.count("Its worker died") == 1
    assert len(list((home / "lost" / "runs").glob("*.json"))) == 6


def test_runs_that_would_not_fit_together_take_turns(monkeypatch):
    from concurrent.futures import ThreadPoolExecutor

    running, seen = set(), []

    class Pool(ThreadPoolExecutor):
        def shutdown(self, kill_workers):
            super().shutdown()

    def pretend(task, checkpoint):
        running.add(task.name)
        time.sleep(0.1)
        seen.append("".join(sorted(running)))
        running.remove(task.name)

    monkeypatch.setattr("loky.cpu_count", lambda: 4)
    monkeypatch.setattr(local, "thread_count", lambda: 4)
    monkeypatch.setattr(local, "available_memory", lambda: 12 * 2**30)
    monkeypatch.setattr(local, "_worker", lambda settings: seen.append(settings) or Pool(1))
    monkeypatch.setattr(local, "execute", pretend)
    tasks = [Task(name, "", {}, size * 2**30) for name, size in zip("ABc", (8, 8, 1), strict=True)]
    assert len(list(local.run_locally(tasks, 2, str))) == 3
    assert seen[0]["OMP_NUM_THREADS"] == "2" and "Ac" in seen
    assert not any("AB" in names for names in seen if isinstance(names, str))


def test_a_cluster_that_loses_a_worker_gives_the_same_table(reference, home, tmp_path):
    def dask(stack, name, *words):
        (folder := tmp_path / name).mkdir()
        local_only = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        process = subprocess.Popen(
            [sys.executable, "-m", "dask", *words, *local_only],
            cwd=folder,
            env={**os.environ, "TMPDIR": str(folder), "OMP_NUM_THREADS": "1"},
        )
        stack.callback(process.wait)
        stack.callback(process.kill)
        return process

    with ExitStack() as stack:
        file = tmp_path / "scheduler.json"
        dask(stack, "scheduler", "scheduler", "--port", "0", "--scheduler-file", file)
        address = json.loads(wait_for(lambda: file.exists() and file.read_text()))["address"]
        workers = [dask(stack, n, "worker", address, "--nthreads", "1", "--no-nanny") for n in "ab"]
        with start(home, "cluster", "--scheduler", address) as study:
            wait_for(lambda: list((home / "cluster" / "runs").glob("*.json")))
            workers[0].kill()
            assert "[8/8]" in study.communicate(timeout=180)[1]
    tables = [(home / name / "results.csv").read_text() for name in ("cluster", "reference")]
    assert tables[0] == tables[1]


def test_a_scheduler_that_is_not_there_is_named(command, monkeypatch, tmp_path):
    import socket

    monkeypatch.setattr("fermi_hubbard_cirq.studies.cluster._SECONDS_TO_CONNECT", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = "tcp://{}:{}".format(*closed.getsockname())
        words = ("study", SAMPLES / "study.toml", "-o", tmp_path / "out", "--scheduler", address)
        assert "Cannot reach a Dask scheduler" in command(*words, status=2).err
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "pip install" in command(*words, status=2).err and not list(tmp_path.iterdir())


@pytest.mark.parametrize(("fault", "kept"), [(MemoryError, True), (fh.InputError, False)])
def test_a_passing_fault_keeps_the_checkpoint(monkeypatch, tmp_path, fault, kept):
    def fail(*arguments, **options):
        raise fault

    folder, (task,) = Folder(tmp_path, ()), tasks_of(read_sweep({"lattice": "1x2"}), local=True)
    folder.begin([task])
    (checkpoint := Path(folder.checkpoint(task))).write_text("{}")
    monkeypatch.setattr("fermi_hubbard_cirq.studies.tasks.start_run", fail)
    folder.store(task, execute(task, str(checkpoint)))
    assert checkpoint.exists() == kept


def test_a_plot_names_the_model_and_the_values_that_were_left_out(home):
    tables = [{}, {"ansatz": "np"}]
    sweep = {"model": home / "=ring.toml", "layers": [1, 2], "max_steps": 1, "sweep": tables}
    study = fh.run_study(sweep, dry_run=True)
    run = fh.run_vqe(ansatz_of("1x3", 1, (2, 1)), backend="sector", max_steps=1)
    grouped = [group._replace(runs=[run]) for group in groups(study)]
    marks = study_charts(grouped, read_sweep(sweep).swept)["energy.png"].marks
    assert {mark.panel for mark in marks} == {"1x3, =ring.toml"}
    assert [mark.curve for mark in marks] == ["ansatz ehv"] * 2 + ["ansatz np"] * 2


def test_a_missed_target_is_not_shown_as_layers_found(tmp_path):
    search = {"lattice": "1x3", "backend": "sector", "target_fidelity": 0.999, "max_layers": 1}
    study = fh.run_study(search, tmp_path)
    assert "not reached" in str(study) and "not reached" in study.rows[0]["notes"]
    assert not (tmp_path / "layers.png").exists()
