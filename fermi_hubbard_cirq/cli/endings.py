"""How a command ends when its input or its surroundings fail it: with no traceback."""

import _thread
import errno
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

from fermi_hubbard_cirq.support.errors import InputError

INTERRUPTED = 128 + signal.SIGINT  # the exit status

# How libraries say that there is no room for them or their threads, as under `ulimit -v`.
_NO_ROOM = ("failed to map segment", "allocate memory", "can't start new thread", "bad_alloc")
_UNWRITABLE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.EBADF)


@contextmanager
def ending_cleanly() -> Iterator[None]:
    """Turn each failure that is no fault of the program's into an exit status and a line."""
    interrupts: list[int] = []
    try:
        with _noting_ctrl_c(interrupts), _flushing():
            yield
    except (KeyboardInterrupt, Exception) as error:
        # A library that is interrupted while it loads raises whatever error it likes.
        if interrupts or isinstance(error, KeyboardInterrupt):
            sys.exit(INTERRUPTED)
        if isinstance(error, BrokenPipeError):
            sys.exit(1)  # quietly, as Typer does
        if isinstance(error, InputError):
            _fail(str(error))
        if _lacks_memory(error):
            _fail("Out of memory. Close other programs, raise any ulimit, or try less.")
        if isinstance(error, OSError) and error.errno in _UNWRITABLE:
            what = error.filename or "the output"
            _fail(f"Cannot write {what}: {error.strerror}. Make room, or send it elsewhere.")
        raise


def _fail(message: str) -> NoReturn:
    with suppress(OSError), _flushing():
        print(f"Error: {message}", file=sys.stderr)
    sys.exit(2)


def _lacks_memory(error: BaseException | None) -> bool:
    if error is None:
        return False
    said = isinstance(error, MemoryError) or any(words in str(error) for words in _NO_ROOM)
    return said or _lacks_memory(error.__cause__ or error.__context__)


@contextmanager
def _flushing() -> Iterator[None]:
    """Write out what is buffered while a failure can still be reported, and only once."""
    try:
        yield
    finally:
        for stream in filter(None, (sys.stdout, sys.stderr)):
            try:
                stream.flush()
            except OSError:
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
                raise


@contextmanager
def _noting_ctrl_c(interrupts: list[int]) -> Iterator[None]:
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return

    def interrupt(number: int, frame: object) -> None:
        interrupts.append(number)
        raise KeyboardInterrupt

    def unraisable(lost: "sys.UnraisableHookArgs") -> None:
        """Python prints and drops a Ctrl-C that lands in a callback, so it is sent again."""
        if lost.exc_type is KeyboardInterrupt:
            threading.Timer(0.01, _thread.interrupt_main).start()
        else:
            earlier(lost)

    earlier, sys.unraisablehook = sys.unraisablehook, unraisable
    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        sys.unraisablehook = earlier
