"""`fermi-hubbard study`."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from fermi_hubbard_cirq.cli import options
from fermi_hubbard_cirq.cli.output import INTERRUPTED, print_json, stopping_like_ctrl_c


@dataclass(frozen=True)
class Execution:
    """Where runs are done and kept."""

    folder: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="DIR", help="The folder. Runs in it are reused."),
    ] = None
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="The most processes.  [default: one a core]")
    ] = None
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Use this Dask scheduler's workers.")
    ] = None
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Check and list the runs, and do none.")
    ] = False


@contextmanager
def resumable() -> Iterator[None]:
    try:
        with stopping_like_ctrl_c():
            yield
    except KeyboardInterrupt:
        print("Interrupted. Finished runs are saved; the same command goes on.", file=sys.stderr)
        raise typer.Exit(INTERRUPTED) from None


def conclude(result: str | dict[str, Any], files: list[Path], has_failures: bool) -> None:
    if isinstance(result, str):
        print(result)
    else:
        print_json(result)
    for path in files:
        print(f"Wrote {path}", file=sys.stderr)
    if has_failures:
        raise typer.Exit(1)


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE.toml", help="The values to sweep.")],
    execution: Execution,
    as_json: options.Json = False,
) -> None:
    """Run VQE for every combination of the values in a file.

    Its keys are the options of vqe, and a list is swept, as in lattice = ["2x2", "2x3"],
    layers = [1, 2, 3] and seeds = 5. The exit status is 1 if any run failed.
    """
    from fermi_hubbard_cirq.display.text import as_text
    from fermi_hubbard_cirq.studies.results import listing
    from fermi_hubbard_cirq.studies.study import run_study

    with resumable():
        study = run_study(file, **vars(execution), progress=True)
    text = as_text(listing(study)) if execution.dry_run else str(study)
    conclude(study.to_dict() if as_json else text, study.files, any(r["error"] for r in study.rows))
