"""Answering Ctrl-C during compiled code, although Python handles it only when that code returns.

Another thread can answer for code that releases the GIL. Code that holds it runs in a child.
"""

import mmap
import os
import signal
import socket
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

_SECONDS_TO_ANSWER = 0.4


@contextmanager
def ending_promptly(last_words: Callable[[], object]) -> Iterator[None]:
    """If the block goes on after SIGINT or SIGTERM, call `last_words` and end the process.

    They are called in another thread. This is for the command line, which owns the process.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    reader, writer = socket.socketpair()
    signalled, left = threading.Event(), threading.Event()

    def watch() -> None:
        while numbers := reader.recv(1):
            if numbers[0] in (signal.SIGINT, signal.SIGTERM):
                signalled.set()
                if not left.wait(_SECONDS_TO_ANSWER):
                    _end(last_words)

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    writer.setblocking(False)
    earlier = signal.set_wakeup_fd(writer.fileno())
    try:
        yield
    finally:
        left.set()
        signal.set_wakeup_fd(earlier)
        writer.shutdown(socket.SHUT_WR)
        watcher.join()
        reader.close()
        writer.close()
        # Numba and pybind11 may swallow a KeyboardInterrupt, or turn it into another error.
        if signalled.is_set() and not isinstance(sys.exception(), KeyboardInterrupt):
            raise KeyboardInterrupt


def _end(last_words: Callable[[], object]) -> None:
    try:
        last_words()
        sys.stdout.flush()
    except Exception as error:
        print(f"Error: {error}", file=sys.stderr)
    finally:
        os._exit(128 + signal.SIGINT)


def in_child(work: Callable[[], memoryview], size: int) -> memoryview:
    """The `size` bytes that `work` returns. Where it can, a forked child does it, and is killed
    if this process is interrupted.
    """
    if not hasattr(os, "fork"):
        return work()
    result, parent = mmap.mmap(-1, size), os.getpid()

    def fill() -> None:
        result[:] = work()
        os._exit(0)

    # The warning is about other threads' locks, of which the child takes none.
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        child = os.fork()
    if not child:
        try:
            # OpenMP would wait for this thread's helpers, which a fork does not copy.
            fresh = threading.Thread(target=fill)
            fresh.start()
            while fresh.is_alive() and os.getppid() == parent:
                fresh.join(0.1)
        finally:
            os._exit(1)
    try:
        _, status = os.waitpid(child, 0)
    except BaseException:
        with suppress(ProcessLookupError, ChildProcessError):
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
        raise
    if status:
        raise MemoryError(f"A simulation ended with status {os.waitstatus_to_exitcode(status)}.")
    return memoryview(result)
