"""Energy estimates from shots, and the count of what they cost."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np

from fermi_hubbard_cirq.analysis.correction import conserved_numbers, has_right_numbers
from fermi_hubbard_cirq.analysis.estimate import Estimate, shot_mean, total
from fermi_hubbard_cirq.analysis.mitigation import Data, StepResult
from fermi_hubbard_cirq.compiler.experiments import (
    POSTSELECT,
    READOUT,
    READOUT_CIRCUITS,
    valid_steps,
)
from fermi_hubbard_cirq.compiler.measurement import Setting
from fermi_hubbard_cirq.execution.shots import Shots
from fermi_hubbard_cirq.hardware.devices.device import Device
from fermi_hubbard_cirq.simulation.backend import StateBackend
from fermi_hubbard_cirq.simulation.sector.distributions import group_distributions
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.vqe.options import DEVICE_NOISE

if TYPE_CHECKING:
    from fermi_hubbard_cirq.compiler.program import Program
    from fermi_hubbard_cirq.execution.sources import Source

_LEAST_VALID_SHARE = 0.01
_ENOUGH_RETURNED = 0.9


@dataclass
class Tally:
    """Energy estimates, the runs of a circuit that they took, and those that were discarded."""

    evaluations: int = 0
    circuit_evaluations: int = 0
    discarded: int = 0

    @property
    def overhead(self) -> float:
        """The runs that it has taken to get one valid shot."""
        return max(self.circuit_evaluations, 1) / max(self.circuit_evaluations - self.discarded, 1)


class Request(NamedTuple):
    """So many shots of each setting, with no top-up once the tally reaches `limit` runs."""

    parameters: np.ndarray
    shots: int
    limit: float


class Final(NamedTuple):
    """The energy after each mitigation step, and why a step failed if one did."""

    steps: list[StepResult]
    notes: Sequence[str] = ()


class ShortOfShotsError(InputError):
    """The budget ran out before a setting had one valid shot."""


class Estimator(Protocol):
    def estimate(self, request: Request) -> Estimate:
        """An estimate for the optimiser."""

    def final(self, request: Request) -> Final:
        """The estimate to report."""


class StateEstimator:
    """Without noise: the state is simulated once, and every setting is sampled from it."""

    def __init__(self, backend: StateBackend, tally: Tally, rng: np.random.Generator) -> None:
        self._backend, self._tally, self._rng = backend, tally, rng
        self._groups = group_distributions(backend.circuit.model, backend.sector)

    def estimate(self, request: Request) -> Estimate:
        state = self._backend.state(request.parameters)
        self._tally.evaluations += 1
        self._tally.circuit_evaluations += request.shots * len(self._groups)
        return total(
            shot_mean(g.values, self._rng.multinomial(request.shots, g.probabilities(state)))
            for g in self._groups
        )

    def final(self, request: Request) -> Final:
        estimate = self.estimate(request)
        return Final([StepResult("raw", estimate.energy, estimate.standard_error)])


def source_maker(
    sampler: object, steps: Sequence[str], noise: float | str | None, device: Device | None
) -> Callable[["Program"], "Source"]:
    """Where a program's shots come from: the sampler, the device's noise, or the paper's."""
    from fermi_hubbard_cirq.execution import sources

    if sampler is not None:
        return partial(sources.SamplerSource, sampler=sampler, steps=steps)
    if device and noise == DEVICE_NOISE:
        return partial(sources.DeviceSource, noise=device.noise_model())
    return partial(sources.PauliSource, probability=float(noise or 0))


class CircuitEstimator:
    """Runs the compiled circuits. Only postselection acts before the final estimate.

    The other steps remove a bias that varies slowly with the angles, at up to 34 times the cost.
    """

    def __init__(
        self,
        program: "Program",
        source_for: Callable[["Program"], "Source"],
        steps: Sequence[str],
        tally: Tally,
        rng: np.random.Generator,
    ) -> None:
        self._circuit, self._settings = program.circuit, program.settings
        self._program, self._source_for = program, cache(source_for)
        self._steps, self._left_out = valid_steps(program.circuit, steps)
        self._tally, self._rng = tally, rng
        self._fewest = 0  # valid shots in any setting of the final estimate

    def estimate(self, request: Request) -> Estimate:
        steps = [step for step in self._steps if step == POSTSELECT]
        return self._measure(request, steps).energy(steps)

    def final(self, request: Request) -> Final:
        self._fewest = request.shots
        data = self._measure(request, self._steps)
        steps, notes = data.step_by_step(self._steps)
        returned = min(int(shots.counts.sum()) for shots in data.shots.values())
        if returned < _ENOUGH_RETURNED * request.shots:
            notes.append(
                f"The sampler returned as few as {returned:,} of the {request.shots:,} shots of a "
                "circuit. The error bar is that of the shots returned."
            )
        if self._fewest < request.shots:
            notes.append(
                f"The budget ran out in the final estimate, which has as few as {self._fewest:,} "
                f"valid shots of a setting, not {request.shots:,}."
            )
        return Final(steps, [*self._left_out, *notes])

    def _measure(self, request: Request, steps: Sequence[str]) -> Data:
        from fermi_hubbard_cirq.compiler.program import experiments

        planned, training = experiments(self._program, request.parameters, steps)
        source, shots = self._source_for(self._program), {}
        if READOUT in steps:
            shots = self._run(source.calibration(), dict.fromkeys(READOUT_CIRCUITS, request.shots))
        size = int(min(source.experiments_at_once, len(planned)))
        for first in range(0, len(planned), size):
            ready, settings = dict[str, Any](), dict[str, Setting]()
            for prefix, program, parameters in planned[first : first + size]:
                self._tally.evaluations += 1
                circuits = self._source_for(program).settings(parameters)
                ready |= {prefix + name: circuit for name, circuit in circuits.items()}
                settings |= {prefix + setting.name: setting for setting in self._settings}
            taken = self._run(ready, dict.fromkeys(settings, request.shots))
            if POSTSELECT in steps:
                # What is left over is shared among the experiments still to come.
                later = max(len(planned) - first - size, 0)
                owed = self._tally.circuit_evaluations + later * len(self._settings) * request.shots
                spare = (request.limit - owed) / (later + 1)
                taken = self._top_up(taken, ready, settings, request.shots, spare)
            shots.update(taken)
        return Data(self._circuit, self._settings, shots, training)

    def _run(self, ready: Mapping[str, Any], shots: Mapping[str, int]) -> dict[str, Shots]:
        """A sampler may return fewer shots or more, and it is those that count."""
        taken = self._source_for(self._program).sample(ready, shots, self._rng)
        self._tally.circuit_evaluations += sum(int(part.counts.sum()) for part in taken.values())
        return taken

    def _top_up(
        self,
        taken: Mapping[str, Shots],
        ready: Mapping[str, Any],
        settings: Mapping[str, Setting],
        wanted: int,
        spare: float,
    ) -> dict[str, Shots]:
        """Run the circuits again until each has `wanted` valid shots, or `spare` runs are gone."""
        parts = {name: [shots] for name, shots in taken.items()}
        valid = {name: self._sift(settings[name], shots) for name, shots in taken.items()}
        self._check_survival()
        while more := self._next_round(valid, wanted, spare):
            for name, shots in self._run(ready, more).items():
                parts[name].append(shots)
                spare -= shots.counts.sum()
                valid[name] += self._sift(settings[name], shots)
            self._check_survival()
        self._fewest = min(self._fewest, *valid.values())
        if not min(valid.values()):
            raise ShortOfShotsError(
                "The budget ran out before every setting had a shot with the right particle "
                "numbers. Raise the budget, or lower the noise."
            )
        return {name: Shots.joined(listed) for name, listed in parts.items()}

    def _next_round(self, valid: Mapping[str, int], wanted: int, spare: float) -> dict[str, int]:
        """One number of runs for each circuit that is short, so that they can go as one job."""
        short = sorted((name for name in valid if valid[name] < wanted), key=valid.__getitem__)
        if not short or spare < 1:
            return {}
        typical = wanted - valid[short[len(short) // 2]]
        short = short[: int(min(len(short), spare))]
        runs = min(math.ceil(typical * min(self._tally.overhead, 10)), spare / len(short))
        return dict.fromkeys(short, math.floor(runs))

    def _sift(self, setting: Setting, shots: Shots) -> int:
        """Count the discards, and return the number of valid shots."""
        valid = int(shots.counts @ has_right_numbers(self._circuit, setting, shots.bits))
        self._tally.discarded += int(shots.counts.sum()) - valid
        return valid

    def _check_survival(self) -> None:
        """Stop once the valid share is surely tiny, or hardly above that of random bits."""
        runs = self._tally.circuit_evaluations
        valid = runs - self._tally.discarded
        numbers = conserved_numbers(self._circuit, self._settings[0])
        chance = math.prod(math.comb(int(m.sum()), n) / 2 ** int(m.sum()) for m, n in numbers)
        if valid + 3 * math.sqrt(valid) + 5 < runs * max(_LEAST_VALID_SHARE, 1.3 * chance):
            raise InputError(
                f"Almost no shot survives postselection: {valid:,} of {runs:,} have the right "
                f"particle numbers, and {chance:.1%} of random bits would. "
                "Lower the noise, or use fewer layers or a shallower architecture."
            )
