"""The energy after each mitigation step, from the shots of all the circuits."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.analysis.correction import conserved_numbers, setting_energy
from fermi_hubbard_cirq.analysis.estimate import Estimate, total
from fermi_hubbard_cirq.analysis.readout import Calibration
from fermi_hubbard_cirq.analysis.tflo import invert_line
from fermi_hubbard_cirq.circuit.circuit import FermionicCircuit
from fermi_hubbard_cirq.compiler.experiments import (
    POSTSELECT,
    READOUT,
    READOUT_CIRCUITS,
    TFLO,
    TIME_REVERSAL,
    prefix_of,
)
from fermi_hubbard_cirq.compiler.measurement import Setting
from fermi_hubbard_cirq.execution.shots import Shots
from fermi_hubbard_cirq.support.errors import InputError


class StepResult(NamedTuple):
    """The energy with every step up to and including this one. The first step is `raw`."""

    step: str
    energy: float
    standard_error: float | None


class Data(NamedTuple):
    """What was measured: shots by circuit, and the training circuits' exact energies."""

    circuit: FermionicCircuit
    settings: Sequence[Setting]
    shots: Mapping[str, Shots]
    training: Sequence[float] = ()

    def energy(self, steps: Sequence[str]) -> Estimate:
        """The circuit's energy with these steps."""
        return self._apply(steps)[0]

    def step_by_step(self, steps: Sequence[str]) -> tuple[list[StepResult], list[str]]:
        """The energy after each step, and notes on a bias that is left or a step that failed."""
        results, notes, applied = [], [], list[str]()
        for step in ("raw", *steps):
            try:
                estimate, note = self._apply([*applied, step])
            except InputError as error:
                if step == POSTSELECT:
                    raise
                notes.append(f"The step {step} was left out. {error}")
                continue
            applied.append(step)
            notes += [note] if note else []
            results.append(StepResult(step, estimate.energy, estimate.standard_error))
        if steps and TFLO not in applied:
            notes[:0] = self._bias_left(applied, results[-1])
        return results, notes

    def _apply(self, steps: Sequence[str]) -> tuple[Estimate, str | None]:
        readout = None
        if READOUT in steps:
            readout = Calibration(*(self.shots[name] for name in READOUT_CIRCUITS))
        if TFLO not in steps:
            return self._measured(steps, None, readout), None
        measured, *noisy = (
            self._measured(steps, index, readout) for index in (None, *range(len(self.training)))
        )
        fit = invert_line(self.training, noisy, measured)
        return fit.estimate, fit.note

    def _measured(
        self, steps: Sequence[str], training: int | None, readout: Calibration | None
    ) -> Estimate:
        """Without noise E(-θ) = E(θ), but coherent errors differ between the two."""
        directions, postselect = (False, True)[: 1 + (TIME_REVERSAL in steps)], POSTSELECT in steps
        circuits = [
            (setting, self.shots[prefix_of(training, reverse=reverse) + setting.name])
            for reverse in directions
            for setting in self.settings
        ]
        parts = [
            setting_energy(self.circuit, setting, shots, postselect=postselect, readout=readout)
            for setting, shots in circuits
        ]
        estimate = total(parts, 1 / len(directions))
        # To TFLO, a wrong calibration is more noise of the kind that it fits.
        if readout is None or TFLO in steps:
            return estimate
        slopes = np.zeros_like(readout.errors)
        for (setting, shots), part in zip(circuits, parts, strict=True):
            numbers = conserved_numbers(self.circuit, setting) if postselect else []
            slopes += readout.slopes(setting, shots, numbers, part.energy)
        return readout.widen(estimate, slopes / len(directions))

    def _bias_left(self, steps: Sequence[str], last: StepResult) -> list[str]:
        """Errors that postselection can see are a sign of those that it cannot."""
        try:
            shift = abs(self.energy([*{*steps} ^ {POSTSELECT}]).energy - last.energy)
        except InputError:
            return []
        if last.standard_error is None or shift <= last.standard_error + 1e-9 * abs(last.energy):
            return []
        return [
            f"Errors that change the particle numbers move the energy by {shift:.3g}, and others "
            "may add as much. Without tflo, the error bar leaves out the bias that remains."
        ]
