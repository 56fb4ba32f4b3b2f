"""`fermi-hubbard analyse`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from fermi_hubbard_cirq.cli import options
from fermi_hubbard_cirq.cli.evolve import Files
from fermi_hubbard_cirq.cli.mitigation import Mitigate
from fermi_hubbard_cirq.cli.output import print_json, print_notes
from fermi_hubbard_cirq.display.own_files import REPORT
from fermi_hubbard_cirq.support.errors import InputError


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder that compile wrote.")],
    files: Files,
    counts: Annotated[
        Path,
        typer.Argument(
            metavar="COUNTS",
            help='JSON such as {"onsite": {"0110": 12, ...}, ...}, Cirq results by setting, '
            "CSV with the columns setting,bitstring,count, or a folder with a file for each "
            "setting. Files may be gzipped.",
        ),
    ],
    bit_order: Annotated[
        str | None,
        typer.Option(
            metavar="ORDER",
            help="cirq: a bitstring starts with the manifest's first qubit. "
            "qiskit: it ends with it.  [default: the file's, or cirq]",
        ),
    ] = None,
    mitigate: Mitigate = None,
    as_json: options.Json = False,
) -> None:
    """Turn counts measured elsewhere into an energy, or an evolution's time series.

    It also gives the standard error, double occupancy, densities, and the share of shots with the
    right particle numbers, beside the exact values of the circuit without noise.
    """
    from fermi_hubbard_cirq.analysis.energy import analyse_counts
    from fermi_hubbard_cirq.export.manifest import is_of_evolution

    if is_of_evolution(folder):
        from fermi_hubbard_cirq.dynamics.results.analysing import analyse_evolution

        files.check(_inputs(folder, counts))
        found = analyse_evolution(folder, counts, bit_order=bit_order, mitigate=mitigate)
        return files.report(found, as_json)
    if files.plot or files.maps or files.csv:
        raise InputError("--plot, --maps and --csv are for an evolution. Here, use observe --plot.")
    analysis = analyse_counts(folder, counts, bit_order=bit_order, mitigate=mitigate)
    print_notes(analysis.notes)
    if as_json:
        print_json(analysis.to_dict())
    else:
        print(replace(analysis, notes=()))


def _inputs(folder: Path, counts: Path) -> list[Path]:
    """The files that are read. A report of ours may lie among a folder of counts."""
    from fermi_hubbard_cirq.export.manifest import MANIFEST

    inside = (p for p in counts.expanduser().rglob("*") if p.suffix in (".json", ".csv", ".gz"))
    return [folder, folder / MANIFEST, counts, *(p for p in inside if not REPORT.may_replace(p))]
