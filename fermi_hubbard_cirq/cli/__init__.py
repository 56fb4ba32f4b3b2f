"""The command line: argument parsing and printing only.

Each command imports what it needs when it runs, so that `--help` and bad input answer at once.
"""

import sys
from collections.abc import Sequence

from fermi_hubbard_cirq.cli.endings import ending_cleanly


def main(arguments: Sequence[str] | None = None) -> None:
    """Run one command and exit: with 0, or with 2 and a short message for bad input."""
    with ending_cleanly():
        # Imported here, so that Ctrl-C is handled while they load.
        from fermi_hubbard_cirq.cli.commands import app
        from fermi_hubbard_cirq.cli.mitigation import with_default_steps
        from fermi_hubbard_cirq.cli.output import replace_unprintable, warnings_as_notes

        replace_unprintable()
        words = sys.argv[1:] if arguments is None else arguments
        with warnings_as_notes():
            app(args=with_default_steps(words), prog_name="fermi-hubbard")
