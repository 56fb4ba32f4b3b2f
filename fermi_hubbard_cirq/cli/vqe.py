"""`fermi-hubbard vqe`."""

import sys
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fermi_hubbard_cirq.cli import options
from fermi_hubbard_cirq.cli.hardware import Hardware
from fermi_hubbard_cirq.cli.mitigation import Decouple, Mitigate, Twirl
from fermi_hubbard_cirq.cli.options import option
from fermi_hubbard_cirq.cli.output import INTERRUPTED, print_json, print_notes, stopping_like_ctrl_c
from fermi_hubbard_cirq.cli.problem import Problem
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.interrupts import ending_promptly
from fermi_hubbard_cirq.support.outputs import same_file

if TYPE_CHECKING:
    from fermi_hubbard_cirq.vqe.results.record import Run


@dataclass(frozen=True)
class Method:
    """What the user typed about the optimisation. The names are `run_vqe`'s."""

    max_gates: Annotated[
        int | None,
        option(
            "N",
            "Find the lowest energy within N two-qubit gates on the hardware, choosing the start, "
            "network, layers and gates unless they are given.",
        ),
    ] = None
    backend: Annotated[
        str | None,
        option(
            "NAME",
            "qsim, sector, wick (any size, one onsite step), or auto: sector, then qsim at the "
            "end, or wick if it is far faster.  [default: auto]",
        ),
    ] = None
    optimizer: Annotated[
        str | None,
        option(
            "NAME",
            "lbfgs, spsa, spsa-plain, spsa-averaged, cd or bayesmgd.  "
            "[default: lbfgs; with shots, spsa-averaged]",
        ),
    ] = None
    seed: Annotated[int | None, option("N", "Repeats a run.  [default: drawn, and recorded]")] = (
        None
    )
    initial: Annotated[
        str | None,
        option(
            "ANGLES",
            "paper (1/L), half-hops, small-hops, random, two-body, free-model or a RUN.json.  "
            "[default: without shots, search them all]",
        ),
    ] = None
    max_steps: Annotated[
        int | None, option("N", "The most steps of a descent.  [default: 1000, without shots]")
    ] = None
    restarts: Annotated[int | None, option("N", "Further descents from other angles.")] = None
    grow: Annotated[
        bool | None, typer.Option("--grow", help="Add one layer at a time to the optimum before.")
    ] = None
    target_fidelity: Annotated[
        float | None, option("F", "Find the fewest layers, from --layers on, that reach this.")
    ] = None
    max_layers: Annotated[int | None, option("L", "Where that search ends.  [default: 40]")] = None
    degenerate: Annotated[
        str | None,
        option(
            "REMEDY",
            "For a degenerate free ground state: one determinant, each, or the best "
            "superposition.  [default: one]",
        ),
    ] = None
    shots: Annotated[
        float | None, option("M", "Sample each setting M times.  [default: exact energies]")
    ] = None
    budget: Annotated[
        float | None,
        option("N", "The most circuit evaluations, such as 6e7.  [default: 1200 estimates]"),
    ] = None
    noise: options.Noise = None
    mitigate: Mitigate = None
    twirl: Twirl = None
    decouple: Decouple = None


def command(
    problem: Problem,
    method: Method,
    target: Hardware,
    output: options.Record = None,
    resume: options.Resume = False,
    plot: Annotated[
        Path | None,
        option("FILE", "Draw the convergence, or energy against gates, as PNG, SVG or PDF."),
    ] = None,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Optimise the ansatz's angles in simulation.

    Energies are exact unless --shots is given. Noise acts on the circuit that is compiled for
    --architecture, --gateset and --device.
    """
    from fermi_hubbard_cirq.display.plots import check_plot_file
    from fermi_hubbard_cirq.vqe.request import check_left_open, chosen_ansatz, read_request
    from fermi_hubbard_cirq.vqe.run import (
        Interrupted,
        Saving,
        requested_ansatz,
        saved_run,
        start_run,
    )

    words = problem.lattice or [""]
    if resume and output is None and words[-1].lower().endswith(".json"):
        output, problem = Path(words[-1]), replace(problem, lattice=words[:-1])
    read = [problem.model_file, *target.files]
    if plot is not None:
        if output is not None and same_file(plot, output):
            raise InputError("--plot and --output name the same file. Give two names.")
        check_plot_file(plot, inputs=[*read, method.initial], force=force)
    request, saving = read_request(**vars(method), **vars(target)), Saving(output, resume, force)
    saved = saved_run(saving, read)
    if saved is None or output is None:
        if resume and not (problem.lattice or problem.model_file):
            raise InputError(f"There is no {output} to resume. Check the name, or give a LATTICE.")
        request.options.settled()  # a conflict is refused before the ansatz is worked out
        with stopping_like_ctrl_c(), ending_promptly(_say_interrupted):
            # Finding the lowest filling may take long.
            ansatz, request = chosen_ansatz(problem.model(), problem.choices(), request)
    else:
        ansatz = requested_ansatz(saved, output)
        check_left_open(saved, problem.choices(), output)
        problem.check_against(ansatz, output)
    status, last_words = 0, partial(_last_words, output=output, as_json=as_json)
    try:
        with stopping_like_ctrl_c(), ending_promptly(_say_interrupted):
            run = start_run(ansatz, request, saving, progress=True, last_words=last_words)
    except Interrupted as stop:
        run, status = stop.run, INTERRUPTED
    if status:
        last_words(run)
    else:
        _report(run, output, as_json)
    if plot is not None:
        run.plot(plot, force=force)
        print(f"Wrote {plot}", file=sys.stderr)
    if status:
        raise typer.Exit(status)


def _report(run: "Run", output: Path | None, as_json: bool) -> None:
    print_notes(run.notes)
    if as_json:
        print_json(run.to_dict())
    else:
        print(replace(run, notes=()))
    if output is not None:
        print(f"Wrote {output}", file=sys.stderr)


def _last_words(run: "Run | None", output: Path | None, as_json: bool) -> None:
    if run is None:
        _say_interrupted()
        return
    _report(run, output, as_json)
    remedy = f"Go on with --resume -o {output}" if output else "With -o, a run can be resumed"
    print(f"Interrupted. {remedy}.", file=sys.stderr)


def _say_interrupted() -> None:
    print("Interrupted.", file=sys.stderr)
