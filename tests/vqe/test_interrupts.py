"""Ctrl-C and SIGTERM save the run at any time. benchmarks/interrupts.py times them."""

import json
import os
import signal
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.execution import qsim_engine
from fermi_hubbard_cirq.support.interrupts import in_child
from fermi_hubbard_cirq.vqe.evaluation import engine
from tests import oracle
from tests.problems import ansatz_of

# Its thirtieth gradient is compiled code that releases the GIL and takes many minutes.
STUCK = """
import hashlib, itertools, signal, sys
import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.cli import main

calls, true = itertools.count(1), fh.SectorBackend.energy_and_gradient

def stuck(backend, angles):
    if next(calls) == 30:
        print("stuck", file=sys.stderr, flush=True)
        hashlib.pbkdf2_hmac("sha256", b"", b"", 2**31 - 1)
    return true(backend, angles)

fh.SectorBackend.energy_and_gradient = stuck
signal.signal(signal.SIGINT, signal.default_int_handler)
main()
"""


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_a_long_computation_is_not_waited_for(command, tmp_path, how):
    path, pipes = tmp_path / "run.json", dict.fromkeys(("stdout", "stderr"), subprocess.PIPE)
    words = ["vqe", "1x3", "--backend", "sector", "--json", "-o", path]
    process = subprocess.Popen([sys.executable, "-c", STUCK, *words], text=True, **pipes)
    try:
        assert "stuck\n" in process.stderr
        time.sleep(0.2)
        process.send_signal(how)
        out, err = process.communicate(timeout=30)
    finally:
        process.kill()
    assert process.returncode == 130 and "Go on with --resume" in err
    assert json.loads(out) == json.loads(path.read_text())
    assert json.loads(out)["status"] == "interrupted"
    assert json.loads(command(*words, "--resume").out)["energy"] == pytest.approx(-1.745551)


def press_ctrl_c(*arguments, **options):
    raise KeyboardInterrupt


def press_it_in_numba(*arguments, **options):
    raise SystemError from KeyboardInterrupt()


@pytest.mark.parametrize(
    ("owner", "phase", "stop"),
    [
        (engine, "exact_ground_state", press_ctrl_c),
        (fh.SectorBackend, "energy_and_gradient", press_it_in_numba),
        (fh.QsimBackend, "energy", press_ctrl_c),
    ],
)
def test_a_run_is_saved_before_its_first_step_and_after_its_last(tmp_path, owner, phase, stop):
    ansatz, path = ansatz_of("1x3", 1, "half"), tmp_path / "run.json"
    with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(owner, phase, stop)
        fh.run_vqe(ansatz, seed=3, output=path)
    saved = fh.load_run(path)
    assert saved.status == "interrupted"
    assert saved.energy == pytest.approx(fh.SectorBackend(ansatz).energy(saved.parameters))
    resumed = fh.run_vqe(ansatz, output=path, resume=True)
    assert resumed.to_dict() == fh.run_vqe(ansatz, seed=3).to_dict()


def test_a_finished_record_outlasts_a_run_that_never_began(tmp_path, monkeypatch):
    ansatz, path = ansatz_of("1x2", 1, "half"), tmp_path / "run.json"
    fh.run_vqe(ansatz, output=path)
    monkeypatch.setattr(engine, "exact_ground_state", press_ctrl_c)
    with pytest.raises(KeyboardInterrupt):
        fh.run_vqe(ansatz, output=path)
    assert fh.load_run(path).status == "finished"


def test_qsim_gives_the_same_results_in_a_child(monkeypatch):
    ansatz = ansatz_of("3x3", 1, (2, 1))
    backend, angles = fh.QsimBackend(ansatz, threads=2), oracle.random_angles(ansatz)
    small = qsim_engine.QsimEngine(3)
    flip = np.sqrt(0.5) * np.array([np.eye(4), np.eye(4)[::-1]], dtype=complex)
    noisy = small.noisy_circuit([(0, 1), (1, 2)], [flip, flip])
    state, shots = backend.state(angles), small.sample(noisy, range(40))
    monkeypatch.setattr(qsim_engine, "_MOST_WORK_HERE", 0)
    np.testing.assert_array_equal(backend.state(angles), state)
    np.testing.assert_array_equal(small.sample(noisy, range(40)), shots)
    assert set(shots) == {0b000, 0b011, 0b110, 0b101}


def test_ctrl_c_ends_the_child_and_a_killed_child_is_an_error():
    def endless():
        time.sleep(0.2)
        os.kill(os.getppid(), signal.SIGINT)
        time.sleep(600)

    children = psutil.Process().children()
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        in_child(endless, 8)
    signal.signal(signal.SIGINT, earlier)
    assert set(psutil.Process().children()) <= set(children)
    with pytest.raises(MemoryError):
        in_child(lambda: os.kill(os.getpid(), signal.SIGKILL), 8)
