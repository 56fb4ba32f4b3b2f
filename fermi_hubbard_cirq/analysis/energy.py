"""The energy and other observables from shots, each with its standard error."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from fermi_hubbard_cirq.analysis.correction import has_right_numbers
from fermi_hubbard_cirq.analysis.counts.sources import CountsLike
from fermi_hubbard_cirq.analysis.counts.tally import DEFAULT_BIT_ORDER
from fermi_hubbard_cirq.analysis.estimate import shot_mean
from fermi_hubbard_cirq.analysis.job import Job, read_job
from fermi_hubbard_cirq.analysis.mitigation import Data
from fermi_hubbard_cirq.analysis.noiseless import Noiseless, SiteResult, noiseless_values
from fermi_hubbard_cirq.analysis.result import Analysis, SettingResult
from fermi_hubbard_cirq.ansatz.ansatz import CircuitLike
from fermi_hubbard_cirq.circuit.circuit import checked_parameters
from fermi_hubbard_cirq.compiler.experiments import (
    POSTSELECT,
    STEPS,
    StepsLike,
    circuit_names,
    read_steps,
    valid_steps,
)
from fermi_hubbard_cirq.compiler.measurement import Setting
from fermi_hubbard_cirq.execution.shots import Shots
from fermi_hubbard_cirq.export.manifest import restore_mitigation
from fermi_hubbard_cirq.model.graph import graph_of
from fermi_hubbard_cirq.model.lattice import ONSITE
from fermi_hubbard_cirq.support.errors import InputError, TooLargeError
from fermi_hubbard_cirq.support.files import PathLike

if TYPE_CHECKING:
    from fermi_hubbard_cirq.compiler.program import Program


def analyse_counts(
    program: "Program | PathLike",
    counts: CountsLike,
    *,
    bit_order: str | None = None,
    mitigate: StepsLike | None = None,
    parameters: ArrayLike | None = None,
) -> Analysis:
    """Decode what was measured.

    Args:
        program: A `Program`, or the folder that it was written to.
        counts: The path of a JSON or CSV file or of a folder of them, or, by the name of each
            setting, a `cirq.Result`, counts of bitstrings, a list of shots, a table or a file. Or
            Qiskit's `PrimitiveResult` or `Result`, or Braket's task results.
        bit_order: `cirq`, the default, where a bitstring starts with the program's first qubit,
            or `qiskit`, where it ends with it. Each library's own results carry theirs.
        mitigate: `all`, or some of `postselect`, `readout`, `time-reversal` and `tflo`. The last
            three need a folder that was written with them.
        parameters: The angles that were run, for the noiseless values. The default is the folder's.
    """
    job = read_job(program, counts)
    analysis, failures = _measured(job, counts, bit_order, mitigate)
    # Only now, so that the shots and a simulator are never in memory together.
    noiseless, doubts = _noiseless(job, parameters)
    notes = (*analysis.notes, *doubts, *failures)
    return replace(analysis, noiseless=noiseless, encoding=job.encoding, notes=notes)


def _measured(
    job: Job, counts: CountsLike, bit_order: str | None, mitigate: StepsLike | None
) -> tuple[Analysis, Sequence[str]]:
    """What the shots say, and why any step of mitigation failed."""
    compiled, training = tuple[str, ...](), list[float]()
    ansatz, settings, manifest = job.ansatz, job.settings, job.manifest
    if ansatz.circuit().schedule.groups == () and graph_of(ansatz.model).hops:
        raise InputError(
            "These circuits measure no hops, and so give no energy. The folder of an evolution "
            "is for analyse_evolution, and one of its circuits for observe."
        )
    if manifest is not None:
        compiled, training = restore_mitigation(manifest)
    steps, notes = available_steps(job, mitigate, compiled)
    found = job.read(counts, bit_order, circuit_names([s.name for s in settings], steps))
    shots, notes = found.shots, [*notes, *found.notes]
    analysis = analyse_shots(ansatz, settings, shots, found.bit_order or DEFAULT_BIT_ORDER, notes)
    if not steps:
        return analysis, []
    results, failures = Data(ansatz.circuit(), settings, shots, training).step_by_step(steps)
    _, energy, error = results[-1]
    mitigated = replace(analysis, energy=energy, standard_error=error)
    return replace(mitigated, mitigation=tuple(results)), failures


def analyse_shots(
    ansatz: CircuitLike,
    settings: Sequence[Setting],
    shots: Mapping[str, Shots],
    bit_order: str = DEFAULT_BIT_ORDER,
    notes: Sequence[str] = (),
) -> Analysis:
    """Terms of one setting share their shots, so the variance is that of their sum."""
    results = []
    for setting in settings:
        bits, counts = shots[setting.name]
        valid = np.average(has_right_numbers(ansatz.circuit(), setting, bits), weights=counts)
        energy = _mean(setting.energies(bits), counts)
        results.append(SettingResult(setting.name, int(counts.sum()), *energy, float(valid)))
    errors = [result.standard_error for result in results if result.standard_error is not None]
    total = sum(result.shots for result in results)

    onsite = next(setting for setting in settings if setting.name == ONSITE)
    passed = (shots[s.name].counts @ s.in_code_space(shots[s.name].bits) for s in settings)
    bits, counts = shots[ONSITE]
    up, down = np.hsplit(onsite.occupations(bits)[:, np.argsort(onsite.modes)], 2)
    means = [(counts @ values / counts.sum()).tolist() for values in (up, down, up & down)]
    return Analysis(
        ansatz,
        sum(result.energy for result in results),
        math.hypot(*errors) if len(errors) == len(results) else None,
        *_mean((up & down).mean(axis=1), counts),
        densities=tuple(sorted(map(SiteResult, ansatz.model.lattice.sites, *means))),
        valid_share=sum(result.valid_share * result.shots for result in results) / total,
        shots=total,
        settings=tuple(results),
        bit_order=bit_order,
        notes=tuple(notes),
        code_space_share=float(sum(passed) / total) if onsite.decoder else None,
    )


def _mean(values: np.ndarray, counts: np.ndarray) -> tuple[float, float | None]:
    estimate = shot_mean(values, counts)
    return estimate.energy, estimate.standard_error


def _noiseless(job: Job, parameters: ArrayLike | None) -> tuple[Noiseless | None, list[str]]:
    """The values, and a note if they are missing or may be of other angles than were run."""
    angles, notes = job.angles if parameters is None else parameters, []
    if angles is None:
        return None, []
    if parameters is None and job.manifest and job.manifest.document.get("symbolic"):
        notes.append("The circuits are symbolic. The noiseless values are at the folder's angles.")
    checked = tuple(checked_parameters(job.ansatz, angles).tolist())
    try:
        return noiseless_values(job.ansatz.circuit(), checked), notes
    except TooLargeError as error:
        return None, [f"The circuit's noiseless values are out of reach. {error}"]


def available_steps(
    job: Job, asked: StepsLike | None, compiled: Sequence[str]
) -> tuple[tuple[str, ...], list[str]]:
    """The steps to apply, and a note. Postselection needs no circuit of its own."""
    steps, notes = valid_steps(job.ansatz.circuit(), read_steps(asked), job.encoding)
    possible = read_steps([POSTSELECT, *compiled])
    missing = ",".join(step for step in steps if step not in possible)
    remedy = "They need a folder with the extra circuits of `compile --mitigate`."
    if missing and read_steps(asked) == STEPS:
        return possible, [*notes, f"These steps were left out: {missing}. {remedy}"]
    if missing:
        raise InputError(f"These steps cannot be applied: {missing}. {remedy}")
    if compiled and asked is None:
        return steps, ["The folder has circuits for mitigation. Add --mitigate to use them."]
    return steps, notes
