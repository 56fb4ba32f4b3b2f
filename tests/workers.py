"""A pytest plugin that shares the cores among pytest-xdist's workers.

`pyproject.toml` loads it, so that BLAS is limited before NumPy is imported.
"""

import os
from pathlib import Path

import pytest

MOST_WORKERS = 4  # each loads Cirq and Numba, and more would only wait for the slowest file
# The tests of threaded kernels, and of studies, which take their number of processes from it too.
THREADED = ("tests.simulation.sector.", "tests.studies.")

for library in ("OMP", "OPENBLAS", "MKL", "RAYON"):
    os.environ[f"{library}_NUM_THREADS"] = "1"


@pytest.hookimpl(tryfirst=True)
def pytest_xdist_auto_num_workers(config):
    """A worker for each core. One file needs none, since a file's tests stay together."""
    files = {argument.partition("::")[0] for argument in config.getoption("file_or_dir")}
    if len(files) == 1 and Path(*files).is_file():
        return 0
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MOST_WORKERS)


@pytest.fixture(scope="module", autouse=True)
def _threads(request):
    with pytest.MonkeyPatch.context() as patch:
        if request.module.__name__.startswith(THREADED):
            patch.setenv("OMP_NUM_THREADS", "2")
        yield
