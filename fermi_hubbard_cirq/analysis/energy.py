"""The energy and other observables from shots, each with its standard error."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fermi_hubbard_cirq.analysis.correction import has_right_numbers
from fermi_hubbard_cirq.analysis.counts import DEFAULT_BIT_ORDER, CountsLike, read_counts
from fermi_hubbard_cirq.analysis.doubts import doubts_about
from fermi_hubbard_cirq.analysis.estimate import shot_mean
from fermi_hubbard_cirq.analysis.job import read_job
from fermi_hubbard_cirq.analysis.mitigation import Data, StepResult
from fermi_hubbard_cirq.analysis.summary import analysis_text
from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
from fermi_hubbard_cirq.ansatz.record import describe_ansatz
from fermi_hubbard_cirq.compiler.experiments import (
    POSTSELECT,
    STEPS,
    StepsLike,
    circuit_names,
    read_steps,
    restore_mitigation,
)
from fermi_hubbard_cirq.compiler.measurement import Setting
from fermi_hubbard_cirq.execution.shots import Shots
from fermi_hubbard_cirq.model.lattice import ONSITE, Site
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.files import PathLike

if TYPE_CHECKING:
    from fermi_hubbard_cirq.compiler.program import Program

FORMAT_VERSION = 1


class SettingResult(NamedTuple):
    """One setting's part of the energy, and its share of shots with the right particle numbers."""

    name: str
    shots: int
    energy: float
    standard_error: float | None
    valid_share: float


class SiteResult(NamedTuple):
    """The mean of n↑, n↓ and n↑ n↓ on one site."""

    site: Site
    up: float
    down: float
    double_occupancy: float


@dataclass(frozen=True)
class Analysis:
    """What the shots show. Printing it gives tables.

    `energy` and `standard_error` are those after the last step of `mitigation`, if there is any.
    All else is a mean over the settings' own shots, with none discarded.
    An error is None if a setting has only one shot. `double_occupancy` is the mean over sites.
    `valid_share` is the share of shots with the right N_up and N_down, or the right total for an
    ansatz that mixes the spins.
    """

    ansatz: Ansatz
    energy: float
    standard_error: float | None
    double_occupancy: float
    double_occupancy_error: float | None
    densities: tuple[SiteResult, ...]
    valid_share: float
    shots: int
    settings: tuple[SettingResult, ...]
    bit_order: str
    notes: tuple[str, ...] = ()
    mitigation: tuple[StepResult, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The analysis as `analyse --json` prints it."""
        means = ("energy", "standard_error", "double_occupancy", "double_occupancy_error")
        return {
            "format_version": FORMAT_VERSION,
            **describe_ansatz(self.ansatz),
            **{key: getattr(self, key) for key in (*means, "valid_share", "shots", "bit_order")},
            "densities": [{**site._asdict(), "site": list(site.site)} for site in self.densities],
            "settings": [setting._asdict() for setting in self.settings],
            "mitigation": [step._asdict() for step in self.mitigation],
            "notes": list(self.notes),
        }

    def __str__(self) -> str:
        return analysis_text(self)


def analyse_counts(
    program: "Program | PathLike",
    counts: CountsLike,
    *,
    bit_order: str | None = None,
    mitigate: StepsLike | None = None,
) -> Analysis:
    """Decode what was measured.

    Args:
        program: A `Program`, or the folder that it was written to.
        counts: The path of a JSON or CSV file, or, by the name of each setting, a `cirq.Result`,
            counts of bitstrings, or a list of shots.
        bit_order: `cirq`, the default, where a bitstring starts with the program's first qubit,
            or `qiskit`, where it ends with it.
        mitigate: `all`, or some of `postselect`, `readout`, `time-reversal` and `tflo`. The last
            three need a folder that was written with them.
    """
    job, compiled, training = read_job(program), tuple[str, ...](), list[float]()
    ansatz, settings, circuits, manifest = job
    if manifest is not None:
        compiled, training = restore_mitigation(manifest.document, manifest.path)
    n_bits, names = 2 * ansatz.model.lattice.n_sites, [setting.name for setting in settings]
    steps, notes = _available(mitigate, compiled)
    required = circuit_names(names, steps)
    shots, stated = read_counts(counts, circuits, n_bits, bit_order, required=required)
    notes += doubts_about(ansatz, settings, shots, unsure=job.is_qasm and stated is None)
    analysis = analyse_shots(ansatz, settings, shots, stated or DEFAULT_BIT_ORDER, notes)
    if not steps:
        return analysis
    results, failures = Data(ansatz, settings, shots, training).step_by_step(steps)
    _, energy, error = results[-1]
    mitigated = replace(analysis, energy=energy, standard_error=error)
    return replace(mitigated, mitigation=tuple(results), notes=(*notes, *failures))


def analyse_shots(
    ansatz: Ansatz,
    settings: Sequence[Setting],
    shots: Mapping[str, Shots],
    bit_order: str = DEFAULT_BIT_ORDER,
    notes: Sequence[str] = (),
) -> Analysis:
    """Terms of one setting share their shots, so the variance is that of their sum."""
    results = []
    for setting in settings:
        bits, counts = shots[setting.name]
        valid = np.average(has_right_numbers(ansatz, setting, bits), weights=counts)
        energy = _mean(setting.energies(bits), counts)
        results.append(SettingResult(setting.name, int(counts.sum()), *energy, float(valid)))
    errors = [result.standard_error for result in results if result.standard_error is not None]
    total = sum(result.shots for result in results)

    onsite = next(setting for setting in settings if setting.name == ONSITE)
    bits, counts = shots[ONSITE]
    up, down = np.hsplit(bits[:, np.argsort(onsite.modes)], 2)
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
    )


def _mean(values: np.ndarray, counts: np.ndarray) -> tuple[float, float | None]:
    estimate = shot_mean(values, counts)
    return estimate.energy, estimate.standard_error


def _available(
    asked: StepsLike | None, compiled: Sequence[str]
) -> tuple[tuple[str, ...], list[str]]:
    """The steps to apply, and a note. Postselection needs no circuit of its own."""
    steps, possible = read_steps(asked), read_steps([POSTSELECT, *compiled])
    missing = ",".join(step for step in steps if step not in possible)
    remedy = "They need a folder with the extra circuits of `compile --mitigate`."
    if missing and steps == STEPS:
        return possible, [f"These steps were left out: {missing}. {remedy}"]
    if missing:
        raise InputError(f"These steps cannot be applied: {missing}. {remedy}")
    if compiled and asked is None:
        return steps, ["The folder has circuits for mitigation. Add --mitigate to use them."]
    return steps, []
