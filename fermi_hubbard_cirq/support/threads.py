"""Helper threads that join in a job when they can, and are never waited for to start it."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache

from fermi_hubbard_cirq.support.errors import whole_number

_MOST_THREADS = 1024


def thread_count(threads: int | None = None) -> int:
    """`threads`, or else OMP_NUM_THREADS, but no more than the cores this process may use."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    if threads is None:
        setting = os.environ.get("OMP_NUM_THREADS", "")
        threads = (int(setting) if setting.isdecimal() else 0) or _MOST_THREADS
    return min(whole_number(threads, "The number of threads", least=1), cores or 1)


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """A pool for each process, since a forked child has none of its parent's threads."""
    return ThreadPoolExecutor(_MOST_THREADS, thread_name_prefix="fermi-hubbard")


def share(job: Callable[[int], None], threads: int, abandon: Callable[[], None]) -> None:
    """Run `job(0)` here and `job(1)` and so on in helpers. Any one of them may do all the work.

    If this thread is interrupted, `abandon` must make the others return soon.
    """
    helpers = []
    try:
        for index in range(1, threads):
            helpers.append(_pool(os.getpid()).submit(job, index))
        job(0)
    except BaseException:
        abandon()
        raise
    finally:
        started = [helper for helper in helpers if not helper.cancel()]
        wait(started)
    for helper in started:
        helper.result()
