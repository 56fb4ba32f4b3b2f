"""`fermi-hubbard reproduce`."""

from typing import Annotated

import typer

from fermi_hubbard_cirq.cli import options
from fermi_hubbard_cirq.cli.study import Execution, conclude, resumable


def command(
    execution: Execution,
    names: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[NAME]",
            help="depths, occupations, layers, depth-scaling, shots, small-budget, noise, "
            "spsa-stages, interaction, half-filling, np-starts, statistical-error or fourier.",
        ),
    ] = None,
    full: Annotated[
        bool, typer.Option("--full", help="Every case, which takes hours, not just the quick ones.")
    ] = False,
    max_sites: Annotated[
        int | None, typer.Option(metavar="N", help="Run VQE on no larger lattice.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Recompute the paper's tables and figures, and print ours beside them.

    With no NAME it does them all. The exit status is 1 if a run failed.
    """
    from fermi_hubbard_cirq.studies.reproduce import Selection, reproduce
    from fermi_hubbard_cirq.studies.running import Workers

    selection = Selection(names or (), full, max_sites)
    workers = Workers(execution.workers, execution.scheduler)
    with resumable():
        made = reproduce(selection, execution.folder, workers, dry_run=execution.dry_run)
    has_failures = any(row["verdict"] == "failed" for row in made.rows)
    conclude(made.to_dict() if as_json else str(made), made.files, has_failures)
