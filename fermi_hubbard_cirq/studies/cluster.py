"""Doing tasks on a Dask cluster, whose workers need no folder in common with this machine."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from fermi_hubbard_cirq._version import __version__
from fermi_hubbard_cirq.studies.tasks import Outcome, Task, execute
from fermi_hubbard_cirq.support.errors import InputError

_SECONDS_TO_CONNECT = 10


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """A client, once every worker has shown that it has this release."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. Install it with `pip install 'dask[distributed]'`."
        ) from None
    try:
        client = distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address} ({error}). "
            "Give the address that `dask scheduler` prints."
        ) from None

    # Defined here so that it travels as code, to workers that may lack this package.
    def release() -> str | None:
        try:
            return __import__("fermi_hubbard_cirq").__version__
        except ImportError:
            return None

    with client:
        releases = client.run(release)
        for worker, found in releases.items():
            if found != __version__:
                raise InputError(
                    f"The worker {worker} has {f'release {found}' if found else 'no copy'} of "
                    f"fermi-hubbard-cirq. Install {__version__} there."
                )
        if not releases:
            print(f"Note: {address} has no workers yet. Waiting for some.", file=sys.stderr)
        yield client


def run_on_cluster(client: Any, tasks: Sequence[Task]) -> Iterator[tuple[Task, Outcome]]:
    """Dask gives a lost worker's task to another, and fails one that keeps killing workers."""
    import distributed

    # Dask looks inside tuples and dictionaries for tasks of its own, so each goes in a closure.
    futures = {
        client.submit(_closed(task), pure=False, priority=-k): task for k, task in enumerate(tasks)
    }
    for future in distributed.as_completed(list(futures), loop=client.loop):
        try:
            outcome = future.result()
        except Exception as error:
            outcome = Outcome(None, f"The cluster lost this run ({type(error).__name__}).")
        yield futures.pop(future), outcome
        future.release()


def _closed(task: Task) -> Any:
    def vqe() -> Outcome:
        return execute(task, None)

    return vqe
