"""`fermi-hubbard compile`."""

from pathlib import Path
from typing import Annotated

import typer

from fermi_hubbard_cirq.cli import options
from fermi_hubbard_cirq.cli.output import print_json, print_notes
from fermi_hubbard_cirq.cli.problem import Problem, given, read_architecture


def command(
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="DIR", help="The folder to write.")
    ],
    lattice: options.LatticeWords = None,
    t: options.Hopping = None,
    u: options.Interaction = None,
    filling: options.Filling = None,
    kind: options.Kind = None,
    layers: options.Layers = None,
    start: options.Start = None,
    architecture: options.Architecture = None,
    parameters: Annotated[
        Path | None,
        typer.Option(metavar="RUN.json", help="Take the model, ansatz and angles of this run."),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Write Cirq circuits and a manifest to a folder.

    The default architecture is all-to-all.
    """
    from fermi_hubbard_cirq.compiler.export import earlier_circuits, write_program
    from fermi_hubbard_cirq.compiler.pipeline import compile_ansatz
    from fermi_hubbard_cirq.resources.report import estimate_resources

    architecture = read_architecture(architecture)
    earlier_circuits(output)
    problem = Problem(lattice, t, u, filling, kind, layers, start)
    if parameters is None:
        ansatz, angles = problem.ansatz(), None
        notes = ["The circuits take the starting angles, 1/L. --parameters binds those of a run."]
    else:
        from fermi_hubbard_cirq.vqe.record import load_run

        run = load_run(parameters)
        problem.check_against(run.ansatz, parameters)
        ansatz, angles, notes = run.ansatz, run.parameters, run.caveats()
    program = compile_ansatz(ansatz, **given(architecture=architecture))
    paths = write_program(program, output, angles)
    report = estimate_resources(ansatz, program.architecture)
    print_notes([*ansatz.notes, *notes])
    if as_json:
        print_json({**report.to_dict(), "files": [str(path) for path in paths]})
        return
    print(ansatz)
    print(
        f"{program.architecture}: {report.qubits:,} qubits, depth {report.total.depth:,}, "
        f"{report.total.two_qubit_gates:,} two-qubit gates in the costliest setting"
    )
    for path in paths:
        print(f"Wrote {path}")
