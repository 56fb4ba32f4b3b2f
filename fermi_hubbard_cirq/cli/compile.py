"""`fermi-hubbard compile`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from fermi_hubbard_cirq.cli import options
from fermi_hubbard_cirq.cli.hardware import Encoding, Hardware
from fermi_hubbard_cirq.cli.mitigation import Decouple, Mitigate, Twirl
from fermi_hubbard_cirq.cli.output import print_json, print_notes, stopping_like_ctrl_c
from fermi_hubbard_cirq.cli.problem import Problem
from fermi_hubbard_cirq.cli.saved_run import (
    Parameters,
    compile_notes,
    hardware_for,
    is_evolution,
    keeps_hardware,
    read_run,
)
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.outputs import refuse_inputs


def command(
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="DIR", help="The folder to write.")
    ],
    problem: Problem,
    target: Hardware,
    encoding: Encoding = None,
    parameters: Parameters = None,
    symbolic: Annotated[
        bool,
        typer.Option("--symbolic", help="Write sympy symbols, with the angles in resolver.json."),
    ] = False,
    format: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="cirq, qasm2, qasm3, braket or braket-prx. All but cirq default to CZ gates.",
        ),
    ] = "cirq",
    mitigate: Mitigate = None,
    twirl: Twirl = None,
    decouple: Decouple = None,
    as_json: options.Json = False,
) -> None:
    """Write circuits and a manifest to a folder.

    Without --device, the default architecture is all-to-all.
    """
    from fermi_hubbard_cirq.compiler.experiments import read_steps
    from fermi_hubbard_cirq.compiler.pipeline import plan_for, program_for
    from fermi_hubbard_cirq.compiler.protection import Protection
    from fermi_hubbard_cirq.export.folder import (
        earlier_circuits,
        program_notes,
        read_format,
        write_program,
    )
    from fermi_hubbard_cirq.export.formats import FORMATS
    from fermi_hubbard_cirq.export.manifest import MANIFEST
    from fermi_hubbard_cirq.resources.report import report_for
    from fermi_hubbard_cirq.resources.tables import shot_text

    format, steps = read_format(format, symbolic=symbolic), read_steps(mitigate)
    protection = Protection(twirl or 0, bool(decouple))
    target = target.carrying(encoding)
    run = None if parameters is None else read_run(parameters, problem)
    has_gateset = bool(target.gateset)
    if run and keeps_hardware(run):
        target = hardware_for(run, target)
        has_gateset |= bool(run.options.get("gateset") or run.options.get("device"))
    if not (has_gateset or target.device):
        target = replace(target, gateset=FORMATS[format].gateset)
    replaced = [output / MANIFEST, *earlier_circuits(output)]
    refuse_inputs(replaced, [problem.model_file, *target.files, parameters])
    ansatz, angles = (run.ansatz, run.parameters) if run else (problem.ansatz(), None)
    if symbolic and is_evolution(run):
        raise InputError("An evolution has a circuit for each time. Leave out --symbolic.")
    plan = plan_for(ansatz, replace(target.read(encoding), protection=protection))
    program = program_for(plan)
    with stopping_like_ctrl_c():  # which clears away the files that are staged
        if is_evolution(run):
            paths = run.write_circuits(program, output, format=format, mitigate=steps)
            angles = run.parameters[-1]
        else:
            paths = write_program(
                program, output, angles, format=format, symbolic=symbolic, mitigate=steps
            )
    report = report_for(plan)
    gates = report.total.two_qubit_gates
    notes = compile_notes(run, parameters, target, gates) if run and parameters else []
    if symbolic:
        notes.append(f"For other angles: fh.load_program({str(output)!r}).resolver(angles).")
    print_notes([*program_notes(program, angles, steps), *notes])
    if as_json:
        print_json({**report.to_dict(), "files": [str(path) for path in paths]})
        return
    print(ansatz)
    where = f" on {report.device}" if report.device else ""
    where += f", {program.encoding} encoding" if encoding else ""
    print(
        f"{program.architecture}{where}: {report.qubits:,} qubits, depth {report.total.depth:,}, "
        f"{report.total.two_qubit_gates:,} {plan.gateset.label} gates in the costliest setting"
    )
    for line in shot_text(report):
        print(line)
    if program.device:
        print(f"\n{program.placement_text()}\n")
    groups = {
        "training circuits": [path for path in paths if "-tflo-" in path.name],
        "twirled copies": [p for p in paths if "-twirl-" in p.name and "-tflo-" not in p.name],
    }
    grouped = {path for group in groups.values() for path in group}
    for path in paths:
        if path not in grouped:
            print(f"Wrote {path}")
    for what, group in groups.items():
        if group:
            print(f"Wrote {len(group):,} {what}, {group[0]} and so on")
