"""The --parameters option, which `compile` and `estimate` share."""

import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeGuard

import typer

from fermi_hubbard_cirq.cli.hardware import Hardware
from fermi_hubbard_cirq.cli.problem import Problem
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.outputs import json_object
from fermi_hubbard_cirq.support.reading import read_text

if TYPE_CHECKING:
    from fermi_hubbard_cirq.dynamics.results.record import Evolution
    from fermi_hubbard_cirq.vqe.results.record import Run

_HARDWARE = ("architecture", "gateset", "device", "preparation")

Parameters = Annotated[
    Path | None,
    typer.Option(metavar="RUN.json", help="Take the model, circuit and angles of this run."),
]


def read_run(path: Path, problem: Problem) -> "Run | Evolution":
    """A run that has one circuit, and that no option contradicts."""
    from fermi_hubbard_cirq.vqe.results.record import load_run

    if holds_evolution(path):
        return _read_evolution(path, problem)
    run = load_run(path)
    problem.check_against(run.ansatz, path)
    if len(run.superposition or ()) > 1:
        raise InputError(
            f"{path} starts from a superposition of determinants, which no circuit here "
            "prepares. Optimise with --degenerate each instead."
        )
    return run


def holds_evolution(path: Path) -> bool:
    return "evolution" in str(json_object(read_text(path).encode()).get("format"))


def _read_evolution(path: Path, problem: Problem) -> "Evolution":
    from fermi_hubbard_cirq.dynamics.results.record import load_evolution
    from fermi_hubbard_cirq.dynamics.run import requested_quench

    found, typed = load_evolution(path), problem.choices()
    problem.check_model(found.model, path)
    requested_quench(found.model, typed.pop("start", None), typed.pop("filling", None), found)
    if typed.pop("network", found.network).casefold() != found.network or typed:
        raise InputError(f"{path} has its own circuits. Leave out the options of an ansatz.")
    return found


def is_evolution(run: "Run | Evolution | None") -> TypeGuard["Evolution"]:
    return hasattr(run, "write_circuits")


def hardware_for(run: "Run | Evolution", typed: Hardware) -> Hardware:
    """The run's own, with what was typed in its place.

    Another device makes its own choices, and another architecture or gate set needs no device.
    """
    from fermi_hubbard_cirq.hardware.devices.device import label
    from fermi_hubbard_cirq.hardware.devices.loading import read_qubits
    from fermi_hubbard_cirq.vqe.options import CUSTOM

    used, device = run.hardware, run.options.get("device")
    target = replace(typed, preparation=typed.preparation or used.get("preparation"))
    names = {_processor(each) or each for each in (typed.device, device) if each}
    if typed.device and (not device or len(names) > 1):
        return target
    architecture = typed.architecture or used.get("architecture")
    target = replace(
        target, architecture=architecture, gateset=typed.gateset or used.get("gateset")
    )
    if not device or (not typed.device and (typed.architecture or typed.gateset)):
        return target
    if not (_processor(device) or os.path.isfile(os.path.expanduser(device))):
        why = f"is not at hand as {device!r}. Give its file"
        if device == CUSTOM:
            why = "was a Python object. Give its name or file"
        raise InputError(
            f"The run's device, {used.get('device')}, {why} with --device, or other hardware "
            "with --architecture or --gateset."
        )
    avoided = map(label, read_qubits(run.options.get("avoid") or ()))
    return replace(target, device=device, avoid=typed.avoid or list(avoided))


def _processor(device: str) -> str | None:
    """A record's device may be neither a name nor a file that still exists."""
    from fermi_hubbard_cirq.hardware.devices.loading import processor_name

    try:
        return processor_name(device)
    except InputError:
        return None


def compile_notes(run: "Run | Evolution", path: Path, target: Hardware, gates: int) -> list[str]:
    """What to know of the run's circuit on `target`, where it has so many two-qubit gates."""
    from fermi_hubbard_cirq.vqe.results.record import FINISHED

    notes, options = [], run.options
    command, kept = ("evolve", "first times") if is_evolution(run) else ("vqe", "best angles yet")
    if run.status != FINISHED:
        notes.append(f"The run in {path} is unfinished; these are its {kept}.")
    if options.get("max_steps") == 0 and isinstance(options.get("initial"), str | None):
        notes.append(f"The run in {path} had --max-steps 0, so it optimised nothing.")
    chosen = (name for name in _HARDWARE if options.get(name) and not getattr(target, name))
    dropped = [f"--{name} {options[name]}" for name in chosen]
    if dropped and not keeps_hardware(run):
        notes.append(f"The run had {' '.join(dropped)}, which compile takes only if given again.")
    if options.get("max_gates") is not None and gates > options["max_gates"]:
        notes.append(
            f"Here the circuit has {gates:,} two-qubit gates, past the run's --max-gates "
            f"{options['max_gates']:,}. Give {command} this hardware to stay within it."
        )
    elif is_evolution(run) and target.architecture != run.hardware["architecture"]:
        notes.append(
            f"The run's network was chosen for the {run.hardware['architecture']} architecture. "
            "Give evolve this hardware, and it may find a circuit of fewer gates."
        )
    return notes


def keeps_hardware(run: "Run | Evolution") -> bool:
    """Whether its circuit was chosen for its hardware, which `compile` then keeps."""
    return is_evolution(run) or run.options.get("max_gates") is not None
