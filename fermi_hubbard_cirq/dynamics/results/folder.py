"""An evolution's circuits as a folder: one for each time, and those that mitigation needs."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fermi_hubbard_cirq.compiler.experiments import (
    READOUT,
    READOUT_CIRCUITS,
    StepsLike,
    read_steps,
    valid_steps,
)
from fermi_hubbard_cirq.dynamics.results.values import Values
from fermi_hubbard_cirq.dynamics.shots.measuring import runs_of
from fermi_hubbard_cirq.export.folder import describe_program, read_format, write_folder
from fermi_hubbard_cirq.export.manifest import EVOLUTION
from fermi_hubbard_cirq.model.lattice import ONSITE
from fermi_hubbard_cirq.resources.counting import total_cost
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.files import PathLike

if TYPE_CHECKING:
    from fermi_hubbard_cirq.compiler.plan import Plan
    from fermi_hubbard_cirq.compiler.program import Program


def time_prefixes(count: int) -> list[str]:
    """What the names of each time's circuits start with. They sort as the times do."""
    return [f"time-{k:0{max(len(str(count)), 2)}}-" for k in range(1, count + 1)]


def names_of(found: Values, steps: Sequence[str]) -> list[str]:
    runs = runs_of(found.ansatz, found.parameters[-1], steps)
    names = [time + run + ONSITE for time in time_prefixes(len(found.times)) for run in runs]
    return [*names, *READOUT_CIRCUITS] if READOUT in steps else names


def hardware_of(plan: "Plan") -> dict[str, Any]:
    """The entries of a record that say what its circuit was compiled for, and what it costs."""
    return {"hardware": plan.hardware, **total_cost(plan.routing, plan.gateset)._asdict()}


def write_circuits(
    found: Values,
    record: Mapping[str, Any],
    program: "Program",
    folder: PathLike,
    format: str,
    mitigate: StepsLike | None,
) -> list[Path]:
    """The manifest holds the `record` too, so that counts can be set beside its values."""
    from fermi_hubbard_cirq.compiler.program import Experiment, plan_of

    if getattr(program, "circuit", None) != found.ansatz:
        raise InputError("Give this evolution's program: fh.compile_circuit(evolution.ansatz).")
    format = read_format(format, symbolic=False)
    steps, notes = valid_steps(program.circuit, read_steps(mitigate), program.encoding)
    prefixes = time_prefixes(len(found.times))
    planned = [
        Experiment(time + run, program, angles)
        for time, parameters in zip(prefixes, found.parameters, strict=True)
        for run, angles in runs_of(found.ansatz, parameters, steps).items()
    ]
    names = names_of(found, steps)
    manifest = describe_program(program, found.parameters[-1], format, False, names)
    manifest |= {
        "notes": notes,
        "mitigation": {"steps": steps} if steps else None,
        "times": dict(zip((p + ONSITE for p in prefixes), found.times.tolist(), strict=True)),
        EVOLUTION: {**record, **hardware_of(plan_of(program)), "gates": None},
    }
    return write_folder(program, folder, manifest, planned, steps)
