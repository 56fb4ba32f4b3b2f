"""`fermi-hubbard green`."""

import sys
from pathlib import Path
from typing import Annotated, Any

from fermi_hubbard_cirq.cli import options
from fermi_hubbard_cirq.cli.evolve import STARTS, Formula
from fermi_hubbard_cirq.cli.observe import read_coordinates
from fermi_hubbard_cirq.cli.options import option
from fermi_hubbard_cirq.cli.output import print_json, print_notes
from fermi_hubbard_cirq.cli.problem import System
from fermi_hubbard_cirq.display.own_files import REPORT
from fermi_hubbard_cirq.display.plots import check_plot_file
from fermi_hubbard_cirq.support.outputs import check_output


def command(
    system: System,
    formula: Formula,
    start: Annotated[
        str | None, option("STATE", f"ground (exact), {STARTS}  [default: ground]")
    ] = None,
    site: Annotated[
        str | None, option("X,Y", "Where the fermion is added.  [default: the middle]")
    ] = None,
    spin: Annotated[str, option("NAME", "up or down.")] = "up",
    time: Annotated[
        float | None, option("T", "The last time, which sets the resolution.  [default: 10]")
    ] = None,
    times: Annotated[
        int | None, option("K", "Evenly spaced times.  [default: enough for every frequency]")
    ] = None,
    steps: Annotated[
        int | None, option("R", "Also evolve by circuits, of R steps from each time to the next.")
    ] = None,
    plot: Annotated[Path | None, option("FILE", "Draw both, as PNG, SVG or PDF.")] = None,
    csv: Annotated[Path | None, option("FILE", "Write a row for each frequency.")] = None,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Find the retarded Green's function and its spectrum.

    It is worked out exactly and, with --steps, from Trotter circuits too.
    """
    inputs = [system.model_file, start]
    if plot is not None:
        check_plot_file(plot, inputs=inputs, force=force)
    if csv is not None:
        check_output(csv, REPORT, inputs=inputs, force=force)
    model, at = system.model(), None if site is None else read_coordinates(site)
    from fermi_hubbard_cirq.dynamics.spectra.green import green_function

    state: dict[str, Any] = {"start": start, "filling": system.filling, "site": at, "spin": spin}
    found = green_function(model, time, **state, times=times, steps=steps, **vars(formula))
    print_notes(found.notes)
    if as_json:
        print_json(found.to_dict())
    else:
        print(found)
    if csv is not None:
        found.write(csv, "csv", force=force)
    if plot is not None:
        found.plot(plot, force=force)
    for path in filter(None, (csv, plot)):
        print(f"Wrote {path}", file=sys.stderr)
