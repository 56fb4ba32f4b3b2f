"""The energy after each mitigation step, from the shots of all the circuits."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.analysis.correction import readout_errors, setting_energy
from fermi_hubbard_cirq.analysis.estimate import Estimate, total
from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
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

    ansatz: Ansatz
    settings: Sequence[Setting]
    shots: Mapping[str, Shots]
    training: Sequence[float] = ()

    def energy(self, steps: Sequence[str]) -> Estimate:
        """The ansatz's energy with these steps."""
        readout = None
        if READOUT in steps:
            readout = readout_errors(*(self.shots[name] for name in READOUT_CIRCUITS))
        measured = self._measured(steps, None, readout)
        if TFLO not in steps:
            return measured
        noisy = [self._measured(steps, index, readout) for index in range(len(self.training))]
        return invert_line(self.training, noisy, measured)

    def step_by_step(self, steps: Sequence[str]) -> tuple[list[StepResult], list[str]]:
        """The energy after each step, and a note for each that the shots cannot support."""
        results, notes, applied = [], [], list[str]()
        for step in ("raw", *steps):
            try:
                estimate = self.energy([*applied, step])
            except InputError as error:
                if step == POSTSELECT:
                    raise
                notes.append(f"The step {step} was left out. {error}")
                continue
            applied.append(step)
            results.append(StepResult(step, estimate.energy, estimate.standard_error))
        return results, notes

    def _measured(
        self, steps: Sequence[str], training: int | None, readout: np.ndarray | None
    ) -> Estimate:
        """H and the starting state are real, so E(-θ) = E(θ), but coherent errors differ."""
        directions = (False, True) if TIME_REVERSAL in steps else (False,)
        parts = (
            setting_energy(
                self.ansatz,
                setting,
                self.shots[prefix_of(training, reverse=reverse) + setting.name],
                postselect=POSTSELECT in steps,
                readout=readout,
            )
            for reverse in directions
            for setting in self.settings
        )
        return total(parts, 1 / len(directions))


def invert_line(exact: Sequence[float], noisy: Sequence[Estimate], measured: Estimate) -> Estimate:
    """Fit noisy = a + b exact on the training circuits, and solve it for `measured`.

    The noise is in the noisy energies, so they are the ones regressed. The variance includes the
    fit's own, from the scatter about the line. If hops cannot change the energy, as on 2x2, there
    is no slope to fit, and only the offset is removed.
    """
    x, y = np.array(exact), np.array([estimate.energy for estimate in noisy])
    if np.ptp(x) <= 1e-6 * max(abs(x).max(), abs(y).max()):
        variance = measured.variance + y.var(ddof=1) / len(y)
        return Estimate(float(measured.energy - y.mean() + x.mean()), float(variance))
    spread = np.sum((x - x.mean()) ** 2)
    slope = (x - x.mean()) @ y / spread
    scatter = np.sum((y - y.mean() - slope * (x - x.mean())) ** 2) / (len(x) - 2)
    if not slope > 2 * np.sqrt(scatter / spread):
        raise InputError(
            "TFLO finds no signal: the training circuits' energies do not follow their exact "
            "ones. Take more shots or a shorter circuit, or do without tflo."
        )
    energy = x.mean() + (measured.energy - y.mean()) / slope
    of_fit = scatter * (1 / len(x) + (energy - x.mean()) ** 2 / spread)
    return Estimate(float(energy), float((measured.variance + of_fit) / slope**2))
