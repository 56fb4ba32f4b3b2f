"""Threads, interruption and the cache of compiled kernels."""

import os
import signal
import subprocess
import sys
import threading

import numba
import numpy as np
import pytest
from numba.core import caching
from numba.core.codegen import get_host_cpu_features

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
from fermi_hubbard_cirq.model.hubbard import HubbardModel
from fermi_hubbard_cirq.model.lattice import Lattice
from fermi_hubbard_cirq.simulation.sector import codes, davidson, interpreter, simd
from fermi_hubbard_cirq.simulation.sector.backend import SectorBackend
from fermi_hubbard_cirq.simulation.sector.ground_state import exact_ground_state
from fermi_hubbard_cirq.support import threads


@pytest.mark.parametrize(
    ("setting", "asked", "expected"),
    [("3", None, 3), ("3", 5, 5), ("", None, 8), ("0", None, 8), ("many", None, 8), ("", 99, 8)],
)
def test_the_number_of_threads(setting, asked, expected, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.setenv("OMP_NUM_THREADS", setting)
    assert threads.thread_count(asked) == expected


def test_a_helpers_error_reaches_the_caller():
    started = threading.Event()

    def job(index):
        if index:
            started.set()
            raise ZeroDivisionError
        started.wait(60)

    with pytest.raises(ZeroDivisionError):
        threads.share(job, 2, started.set)


def test_ctrl_c_stops_a_long_run_part_way_and_leaves_the_backend_sound(monkeypatch):
    ansatz = Ansatz(HubbardModel(Lattice(3, 4)), 150, filling=(5, 4))
    backend, angles = SectorBackend(ansatz), ansatz.initial_parameters()
    expected = backend.energy(angles)
    interpret, seen = interpreter.interpret, {}

    def interrupted(*arguments):
        outcome = interpret(*arguments)
        if threading.current_thread() is threading.main_thread():
            seen.update(control=arguments[-2], stop=arguments[-2][codes.STOP])
            signal.raise_signal(signal.SIGINT)
        return outcome

    interrupted.signatures = interpret.signatures
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(interpreter, "interpret", interrupted)
        backend.energy_and_gradient(angles)
    signal.signal(signal.SIGINT, previous)
    assert seen["control"][codes.CLAIMED] == seen["control"][codes.DONE] < seen["stop"]
    assert backend.energy(angles) == expected


def test_ctrl_c_stops_the_solver_within_a_step(monkeypatch):
    correct, chunks = davidson.Davidson._correct, []

    def interrupted(solver, chunk, *arguments):
        chunks.append(chunk.start)
        if threading.current_thread() is threading.main_thread():
            raise KeyboardInterrupt
        return correct(solver, chunk, *arguments)

    monkeypatch.setattr(davidson.Davidson, "_correct", interrupted)
    with pytest.raises(KeyboardInterrupt):
        exact_ground_state(HubbardModel(Lattice(3, 4)))
    assert 0 < len(chunks) < 924**2 // davidson._CHUNK


@pytest.mark.skipif("+avx512f" not in get_host_cpu_features(), reason="the other tests do this")
def test_the_kernels_for_avx2_agree_with_those_for_avx512():
    script = """
import numpy as np
import fermi_hubbard_cirq as fh
for kind in ("ehv", "np"):
    ansatz = fh.Ansatz(fh.HubbardModel(fh.Lattice(2, 4)), 2, kind=kind, filling=(4, 3))
    angles = np.random.default_rng(0).uniform(-3, 3, ansatz.n_parameters)
    report(*np.append(*fh.SectorBackend(ansatz).energy_and_gradient(angles)))
"""
    expected = []
    exec(script, {"report": lambda *values: expected.extend(values)})
    settings = os.environ | {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+fma"}
    command = [sys.executable, "-c", "report = print" + script]
    result = subprocess.run(command, capture_output=True, text=True, env=settings)
    assert list(map(float, result.stdout.split())) == pytest.approx(expected, abs=1e-11), result


@pytest.mark.parametrize("processor", ["", "generic"])
def test_lanes_are_permuted_on_this_processor_and_on_any(processor):
    script = """
import numba
import numpy as np
from fermi_hubbard_cirq.simulation.sector.simd import address, lane_map, load, permute, store
@numba.njit
def apply(words, values):
    lanes, weights = lane_map(address(words), 0)
    store(address(values), 0, weights * permute(load(address(values), 0), lanes))
values = np.arange(10.0, 18)
apply(np.int32([8 + 7, -8 + 0, 0, 8 + 3, -8 + 6, 8 + 1, 0, 8 + 1]), values)
print(*values.astype(int))
"""
    settings = os.environ | ({"NUMBA_CPU_NAME": processor} if processor else {})
    command = [sys.executable, "-c", script]
    result = subprocess.run(command, capture_output=True, text=True, env=settings)
    assert result.stdout == "17 -10 0 13 -16 11 0 11\n", result.stderr


def test_kernels_compile_where_no_folder_can_be_written(monkeypatch):
    def refuse(locator):
        raise PermissionError

    def add_one(x):
        return x + 1

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", refuse)
    with pytest.raises(RuntimeError):
        numba.njit(cache=True)(add_one)
    assert simd.entry_point(add_one)(1) == 2


def test_a_second_process_loads_the_kernels_from_disk():
    ansatz = Ansatz(HubbardModel(Lattice(1, 2)))
    energy = SectorBackend(ansatz).energy(np.ones(2))
    script = """
import numpy as np
import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.simulation.sector.interpreter import interpret
print(fh.SectorBackend(fh.Ansatz(fh.HubbardModel(fh.Lattice(1, 2)))).energy(np.ones(2)))
print(len(interpret.stats.cache_hits), len(interpret.stats.cache_misses))
"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.stdout.split() == [str(energy), "1", "0"], result.stderr
