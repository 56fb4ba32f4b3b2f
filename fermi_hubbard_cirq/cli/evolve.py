"""`fermi-hubbard evolve`."""

import sys
from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fermi_hubbard_cirq.cli import options
from fermi_hubbard_cirq.cli.hardware import Hardware
from fermi_hubbard_cirq.cli.mitigation import Decouple, Mitigate, Twirl
from fermi_hubbard_cirq.cli.options import option
from fermi_hubbard_cirq.cli.output import INTERRUPTED, print_json, print_notes, stopping_like_ctrl_c
from fermi_hubbard_cirq.cli.problem import System
from fermi_hubbard_cirq.display.own_files import REPORT
from fermi_hubbard_cirq.display.plots import check_plot_file
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.outputs import check_output, same_file

if TYPE_CHECKING:
    from fermi_hubbard_cirq.dynamics.results.record import Evolution


STARTS = (
    "free, perturbed, corner, spread, neel, mean-field, sites:0,0+1,2/0,0+1,2 or orbitals:0,1/0,2 "
    "(up/down); the RUN.json of vqe; or a model file, for its free ground state."
)


@dataclass(frozen=True)
class Formula:
    """What the user typed about the steps, which `green` shares."""

    trotter_order: Annotated[int | None, option("N", "1 or 2.  [default: 2]")] = None
    angles: Annotated[
        str | None,
        option(
            "NAME",
            "trotter, or fitted to the exact evolution of one and two fermions.  "
            "[default: trotter; with --max-gates, fitted]",
        ),
    ] = None
    network: Annotated[
        str | None,
        option("NAME", "columns, sublattice or general.  [default: the one of fewest gates]"),
    ] = None


@dataclass(frozen=True)
class Method:
    """What the user typed about the evolution. The names are `evolve`'s."""

    time: Annotated[float | None, option("T", "The last time.")] = None
    times: Annotated[
        int | None, option("K", "Evenly spaced times that end at T, a circuit each.  [default: 1]")
    ] = None
    steps: Annotated[
        int | None, option("R", "The steps of each circuit.  [default: 4 for each unit of T]")
    ] = None
    max_gates: Annotated[
        int | None,
        option("N", "Choose the network, steps and angles for N two-qubit gates on the hardware."),
    ] = None
    exact: Annotated[bool | None, typer.Option("--exact", help="Also evolve exactly.")] = None
    backend: Annotated[
        str | None,
        option("NAME", "sector, qsim, wick, none, or auto: whichever can.  [default: auto]"),
    ] = None
    shots: Annotated[
        float | None, option("M", "Sample each circuit M times.  [default: exact values]")
    ] = None
    noise: options.Noise = None
    mitigate: Mitigate = None
    twirl: Twirl = None
    decouple: Decouple = None
    seed: Annotated[int | None, option("N", "Repeats the shots.  [default: drawn]")] = None


@dataclass(frozen=True)
class Files:
    """The tables and pictures of a time series, which `analyse` shares."""

    plot: Annotated[
        Path | None, option("FILE", "Draw curves against time, as PNG, SVG or PDF.")
    ] = None
    maps: Annotated[Path | None, option("FILE", "Draw the lattice at up to five times.")] = None
    csv: Annotated[Path | None, option("FILE", "Write a row for each time and site.")] = None
    force: options.Force = False

    def check(self, inputs: list[Any], record: Path | None = None) -> None:
        named = [path for path in (self.plot, self.maps, self.csv, record) if path is not None]
        for first, second in combinations(named, 2):
            if same_file(first, second):
                raise InputError(f"Two outputs are both {first}. Give each its own name.")
        for path in filter(None, (self.plot, self.maps)):
            check_plot_file(path, inputs=inputs, force=self.force)
        if self.csv is not None:
            check_output(self.csv, REPORT, inputs=inputs, force=self.force)

    def report(self, found: "Evolution", as_json: bool) -> None:
        print_notes(found.notes)
        if as_json:
            print_json(found.to_dict())
        else:
            print(found)
        if self.csv is not None:
            found.write(self.csv, "csv", force=self.force)
        for path, draw in ((self.plot, found.plot), (self.maps, found.plot_maps)):
            if path is not None:
                draw(path, force=self.force)
        for path in filter(None, (self.csv, self.plot, self.maps)):
            print(f"Wrote {path}", file=sys.stderr)


def command(
    system: System,
    method: Method,
    formula: Formula,
    target: Hardware,
    files: Files,
    start: Annotated[str | None, option("STATE", f"{STARTS}  [default: neel]")] = None,
    output: options.Record = None,
    resume: options.Resume = False,
    as_json: options.Json = False,
) -> None:
    """Evolve a state in time, by Trotter circuits and exactly.

    The circuits are made at any size, and simulated where they can be. `compile --parameters`
    writes them, and `analyse` turns their counts into the same time series.
    """
    from fermi_hubbard_cirq.dynamics.options import Options, read_values

    words = system.lattice or [""]
    if resume and output is None and words[-1].lower().endswith(".json"):
        output, system = Path(words[-1]), replace(system, lattice=words[:-1])
    if output is not None and output.suffix.lower() == ".csv":
        raise InputError(f"-o writes the record, as JSON. For a table, use --csv {output}.")
    inputs = [system.model_file, *target.files, start]
    files.check(inputs, output)
    values = read_values({**vars(method), **vars(formula), **vars(target)})
    if not resume:
        system.model()
        Options(**values).settled()  # bad input is refused before Numba loads
    from fermi_hubbard_cirq.dynamics import run
    from fermi_hubbard_cirq.vqe.run import Saving

    saving = Saving(output, resume, files.force)
    if (saved := run.saved_evolution(saving, inputs)) is not None:
        system.check_model(saved.model, output)
    elif resume and not (system.lattice or system.model_file):
        raise InputError(f"There is no {output} to resume. Check the name, or give a LATTICE.")
    try:
        with stopping_like_ctrl_c():
            model = system.model() if saved is None else saved.model
            quench = run.requested_quench(model, start, system.filling, saved)
            found = run.run_evolution(quench, values, saving, saved, progress=True)
    except KeyboardInterrupt:
        remedy = "Add --resume to go on" if output else "With -o, a run can be resumed"
        print(f"Interrupted. {remedy}.", file=sys.stderr)
        raise typer.Exit(INTERRUPTED) from None
    files.report(found, as_json)
    if output is not None:
        print(f"Wrote {output}", file=sys.stderr)
