"""Doing tasks in processes of this machine, as many at once as cores and memory allow."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any

import psutil

from fermi_hubbard_cirq.studies.tasks import Outcome, Task, execute
from fermi_hubbard_cirq.support.memory import available_memory
from fermi_hubbard_cirq.support.threads import thread_count

_PROCESS_MEMORY = 2**29  # Python with Cirq and Numba loaded
_THREAD_SETTINGS = (
    *("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"),
    *("NUMBA_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"),
)


def run_locally(
    tasks: Sequence[Task], workers: int | None, checkpoint: Callable[[Task], str]
) -> Iterator[tuple[Task, Outcome]]:
    """Each worker is a pool of its own, so that its death breaks no other."""
    import loky

    cores, memory = min(thread_count(), loky.cpu_count()), available_memory()
    count = max(min(workers or cores, cores, len(tasks), memory // _PROCESS_MEMORY), 1)
    environment = dict.fromkeys(_THREAD_SETTINGS, str(cores // count))
    memory -= count * _PROCESS_MEMORY
    waiting, idle = list(tasks), list[Any]()
    running: dict[Future, tuple[Task, Any]] = {}
    try:
        while waiting or running:
            free = memory - sum(task.memory for task, _ in running.values())
            task = next((t for t in waiting if t.memory <= free or not running), None)
            if task is not None and len(running) < count:
                waiting.remove(task)
                pool = idle.pop() if idle else _worker(environment)
                running[_submit(pool, task, checkpoint(task))] = task, pool
                continue
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                task, pool = running.pop(future)
                if future.exception() is None:
                    idle.append(pool)
                    yield task, future.result()
                else:
                    pool.shutdown(kill_workers=True)
                    yield task, Outcome(None, "Its worker died, perhaps for lack of memory.")
    finally:
        for pool in (*idle, *(pool for _, pool in running.values())):
            pool.shutdown(kill_workers=True)


def _worker(environment: dict[str, str]) -> Any:
    import loky

    return loky.ProcessPoolExecutor(
        1, env=environment, initializer=_follow, initargs=(os.getpid(),)
    )


def _submit(pool: Any, task: Task, checkpoint: str) -> Future:
    try:
        return pool.submit(execute, task, checkpoint)
    except RuntimeError as error:  # the worker died while it was idle
        failed: Future = Future()
        failed.set_exception(error)
        return failed


def _follow(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed."""

    def watch() -> None:
        try:
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        finally:
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
