"""The command line: argument parsing and printing only.

Each command imports what it needs when it runs, so that `--help` and bad input answer at once.
"""

import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from fermi_hubbard_cirq._version import __version__
from fermi_hubbard_cirq.cli import analyse, compile, estimate, exact, observe, reproduce, study, vqe
from fermi_hubbard_cirq.cli.groups import with_groups
from fermi_hubbard_cirq.cli.mitigation import with_default_steps
from fermi_hubbard_cirq.support.errors import InputError


def _normalise(name: str) -> str:
    return name.lower().replace("optimiser", "optimizer").replace("analyze", "analyse")


app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "token_normalize_func": _normalise},
)
for _module in (estimate, compile, vqe, exact, analyse, observe, study, reproduce):
    app.command(_module.__name__.rpartition(".")[2])(with_groups(_module.command))


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"fermi-hubbard {__version__}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Circuits, resource reports and VQE runs for the 2D Fermi-Hubbard model."""


def main(arguments: Sequence[str] | None = None) -> None:
    """Run one command and exit: with 0, or with 2 and a short message for bad input."""
    try:
        words = sys.argv[1:] if arguments is None else arguments
        app(args=with_default_steps(words), prog_name="fermi-hubbard")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        print("Error: Out of memory. Close other programs or try less.", file=sys.stderr)
        sys.exit(2)
