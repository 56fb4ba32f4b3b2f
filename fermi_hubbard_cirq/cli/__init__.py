"""The command line: argument parsing and printing only.

Each command imports what it needs when it runs, so that `--help` and bad input answer at once.
"""

import atexit
import gc
import sys
from collections.abc import Sequence

_OBJECTS_BETWEEN_COLLECTIONS = 20_000


def main(arguments: Sequence[str] | None = None) -> None:
    """Run one command and exit: with 0, or with 2 and a short message for bad input."""
    if arguments is None:
        # The process is ours. Cirq and Numba load many lasting objects, and looking for
        # garbage among them, while they load and again at the exit, takes a second.
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        atexit.register(gc.freeze)
    # Everything is imported here, so that Ctrl-C is handled while it loads.
    try:
        from fermi_hubbard_cirq.cli.endings import ending_cleanly
    except KeyboardInterrupt:
        sys.exit(130)
    with ending_cleanly():
        from fermi_hubbard_cirq.cli.commands import app
        from fermi_hubbard_cirq.cli.mitigation import with_default_steps
        from fermi_hubbard_cirq.cli.output import replace_unprintable, warnings_as_notes

        replace_unprintable()
        words = sys.argv[1:] if arguments is None else arguments
        with warnings_as_notes():
            app(args=with_default_steps(words), prog_name="fermi-hubbard")
