"""The table of commands."""

from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from fermi_hubbard_cirq._version import __version__
from fermi_hubbard_cirq.cli import (
    analyse,
    compile,
    estimate,
    evolve,
    exact,
    green,
    observe,
    reproduce,
    study,
    vqe,
)
from fermi_hubbard_cirq.cli.groups import with_groups
from fermi_hubbard_cirq.support.errors import respelling


def _normalise(name: str) -> str:
    return name.lower().replace("optimiser", "optimizer").replace("analyze", "analyse")


class _Command(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Suggest an option only to correct a spelling. Typer would offer --t for --tp."""
        try:
            return super().parse_args(ctx, args)
        except Exception as error:
            # Each version of Typer keeps the class of this error in another private place.
            if offered := vars(error).get("possibilities"):
                close = respelling(vars(error)["option_name"], offered)
                vars(error)["possibilities"] = close and [close]
            raise


app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "token_normalize_func": _normalise},
)
for _module in (estimate, compile, vqe, evolve, green, exact, analyse, observe, study, reproduce):
    app.command(_module.__name__.rpartition(".")[2], cls=_Command)(with_groups(_module.command))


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
