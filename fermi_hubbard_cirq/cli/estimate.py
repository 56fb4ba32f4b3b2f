"""`fermi-hubbard estimate`."""

import re
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fermi_hubbard_cirq.cli import options
from fermi_hubbard_cirq.cli.hardware import Encoding, Hardware
from fermi_hubbard_cirq.cli.options import option
from fermi_hubbard_cirq.cli.output import print_json, print_notes
from fermi_hubbard_cirq.cli.problem import Problem, given
from fermi_hubbard_cirq.cli.saved_run import Parameters, hardware_for, read_run
from fermi_hubbard_cirq.display.own_files import REPORT
from fermi_hubbard_cirq.resources.budget import Budget
from fermi_hubbard_cirq.support.errors import InputError, choose
from fermi_hubbard_cirq.support.outputs import check_output

if TYPE_CHECKING:
    from fermi_hubbard_cirq.ansatz.ansatz import Ansatz

# From about this many sites, counting every network and architecture takes over five seconds.
_SLOW_SITES, _SLOW_IN_NATIVE_GATES = 900, 180


@dataclass(frozen=True)
class Assumptions:
    """What the user typed about a run. Any of it asks for a budget."""

    precision: Annotated[
        float | None,
        option("E", "Add a run budget for this standard error, in units of t.  [default: 0.01]"),
    ] = None
    deviation: Annotated[
        float | None,
        option("S", "Standard deviation of the energy from one shot a setting.  [default: 1]"),
    ] = None
    estimates: Annotated[
        float | None, option("N", "Energy estimates in an optimisation.  [default: 100000]")
    ] = None
    gate_time_ns: Annotated[
        float | None,
        option(
            "NS",
            "Nanoseconds for a two-qubit gate.  [default: 100, or the gate set's own times]",
            "--gate-time",
        ),
    ] = None
    sampling_rate: Annotated[
        float | None,
        option("HZ", "Circuit evaluations a second.  [default: as fast as the gates allow]"),
    ] = None
    error_rate: Annotated[
        float | None,
        option(
            "P",
            "Chance of an error on each qubit after a two-qubit gate.  "
            "[default: 0.001, or the device's calibration]",
            "--error-rate",
            "--noise",
        ),
    ] = None
    fidelity: Annotated[
        float | None, option("F", "Find the error rate that gives this fidelity.  [default: 0.99]")
    ] = None

    def budget(self) -> Budget | None:
        typed = given(**asdict(self))
        return Budget(**typed) if typed else None


def command(
    problem: Problem,
    target: Hardware,
    assumptions: Assumptions,
    encoding: Encoding = None,
    parameters: Parameters = None,
    compare: Annotated[
        str | None,
        typer.Option(metavar="WHAT", help="Compare encodings or preparations, as the paper does."),
    ] = None,
    format: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="text, json, csv, markdown, latex or html.  [default: text, or as FILE ends]",
        ),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="FILE", help="Write the report to this file."),
    ] = None,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Print qubits, depth and gates beside the paper's formulas.

    Give one LATTICE or several. Without --architecture and --network, the report compares them
    all. --gateset adds native gate counts and a duration, --device adds a placement and its
    estimated fidelity, and --precision adds the shots, time and error rates of a run. --parameters
    costs a run's circuit, on the run's hardware unless other is given.
    """
    from fermi_hubbard_cirq.display.presenting import read_format
    from fermi_hubbard_cirq.resources.comparison import COMPARISONS, ResourceComparison

    target = target.carrying(encoding)
    run = None if parameters is None else read_run(parameters, problem)
    target = hardware_for(run, target) if run else target
    if output is not None:
        inputs = [problem.model_file, *target.files, parameters]
        check_output(output, REPORT, inputs=inputs, force=force)
    format = read_format(format or ("json" if as_json and output is None else None), output)
    if as_json and output is None and format != "json":
        raise InputError(f"--json contradicts --format {format}. Leave one out, or add -o FILE.")
    if compare is not None:
        choose(compare, COMPARISONS, "comparison")
    budget, ansatze = assumptions.budget(), [run.ansatz] if run else _ansatze(problem)
    comparison = ResourceComparison(
        ansatze,
        target.architecture,
        network=getattr(run.ansatz, "network", None) if run else problem.network,
        gateset=target.gateset,
        device=target.device,
        avoid=target.avoid or (),
        preparation=target.preparation,
        budget=budget,
        compare=compare,
        encoding=encoding,
    )
    slow = _SLOW_IN_NATIVE_GATES if target.gateset or target.device else _SLOW_SITES
    if not (target.architecture or compare) and any(
        ansatz.model.lattice.n_sites > slow for ansatz in ansatze
    ):
        print_notes(["This size takes a while. --architecture and --network make it quicker."])
    if compare != "encodings":
        for ansatz in ansatze:
            lattice = f"{ansatz.model.lattice}: " if len(ansatze) > 1 else ""
            print_notes(lattice + note for note in ansatz.notes)
    if output is not None:
        comparison.write(output, format, force=force)
    if as_json:
        print_json(comparison.to_dict())
    elif output is not None:
        print(f"Wrote {output}")
    else:
        print(comparison.render(format), end="")


def _ansatze(problem: Problem) -> list["Ansatz"]:
    """One for each different lattice. `3 x 4` is one lattice, and `3x4,4x4` is two."""
    typed = re.sub(r"\s*[xX×]\s*", "x", " ".join(problem.lattice or ()))
    words = re.findall(r"[^\s,;]+", typed)
    if sum("x" in word for word in words) < 2:
        return [problem.ansatz()]
    models = {(each := replace(problem, lattice=[word])).model(): each for word in words}
    return [each.ansatz() for each in models.values()]
