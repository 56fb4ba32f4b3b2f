"""Results go to standard output; notes and progress go to standard error."""

import io
import json
import signal
import sys
import threading
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from fermi_hubbard_cirq.cli.endings import INTERRUPTED as INTERRUPTED
from fermi_hubbard_cirq.support.errors import InputWarning


def print_json(document: Mapping[str, Any]) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        print(f"Note: {note}", file=sys.stderr)


def replace_unprintable() -> None:
    """The name of a device or a file may have characters that this terminal's code page lacks."""
    if isinstance(sys.stdout, io.TextIOWrapper) and "utf" not in sys.stdout.encoding.lower():
        sys.stdout.reconfigure(errors="replace")


@contextmanager
def warnings_as_notes() -> Iterator[None]:
    """Print our own warnings as notes, each once, without Python's file name and line."""
    usual, said = warnings.showwarning, set[str]()

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if category is not InputWarning:
            usual(message, category, *place, **more)
        elif str(message) not in said:
            said.add(str(message))
            print_notes([str(message)])

    with warnings.catch_warnings(action="always", category=InputWarning):
        warnings.showwarning = show
        yield


@contextmanager
def stopping_like_ctrl_c() -> Iterator[None]:
    """Treat a scheduler's request to stop as Ctrl-C, so that work is saved."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    earlier = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, earlier)
