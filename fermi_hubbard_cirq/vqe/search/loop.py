"""Making a run's descents one after another, and keeping its place after every step."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
from fermi_hubbard_cirq.ansatz.record import describe_ansatz
from fermi_hubbard_cirq.model.mean_field import MeanField, mean_field
from fermi_hubbard_cirq.simulation.backend import StateBackend
from fermi_hubbard_cirq.simulation.free_fermions import free_energies
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.files import PathLike
from fermi_hubbard_cirq.vqe.evaluation.engine import Engine
from fermi_hubbard_cirq.vqe.evaluation.estimators import Request, Tally
from fermi_hubbard_cirq.vqe.optimizers.base import CONVERGED, Optimizer, State
from fermi_hubbard_cirq.vqe.results.checkpoint import Snapshot, with_checkpoint
from fermi_hubbard_cirq.vqe.results.history import Point
from fermi_hubbard_cirq.vqe.results.obstacles import obstacles
from fermi_hubbard_cirq.vqe.results.record import FINISHED, INTERRUPTED, RUNNING, Run, baseline_of
from fermi_hubbard_cirq.vqe.results.trial import MAX_STEPS, Trial, stop_notes, trial_of
from fermi_hubbard_cirq.vqe.results.versions import versions
from fermi_hubbard_cirq.vqe.search.budget import Budget
from fermi_hubbard_cirq.vqe.search.descent import Descent, EndOfDescent, Meter
from fermi_hubbard_cirq.vqe.search.plan import Attempt, Plan
from fermi_hubbard_cirq.vqe.search.progress import Progress
from fermi_hubbard_cirq.vqe.simulators import QSIM

_HISTORY_SPACING = 1.04
_SECONDS_BETWEEN_SAVES, _MOST_TIME_SAVING = 1.0, 0.02
# A descent is judged by its gain over this many points of history, a third of its steps.
_PATIENCE, _FEWEST_STEPS_TO_JUDGE = 10, 100


class Search:
    """A run in progress. `notes` are those known before it starts."""

    def __init__(
        self, engine: Engine, plan: Plan, optimizer: Optimizer, notes: Sequence[str]
    ) -> None:
        self._engine, self._plan, self._optimizer = engine, plan, optimizer
        self._options = options = engine.options
        self._notes = tuple(notes)
        self._exact_energy: float | None = None
        self._mean_field: MeanField | None = None
        self._output: PathLike | None = None
        self.budget = Budget.of(engine.ansatz, options, plan.descents)
        self.budget.check(optimizer.first_step(plan.largest), options.optimizer)
        self._rng, self._tally = np.random.default_rng(options.seed), Tally()
        self._place = Snapshot((), (), Tally(), self._rng.bit_generator.state)
        self._meter: Meter | None = None
        self._next_save = 0.0

    def memory_needed(self) -> int:
        return self._engine.memory_needed(self._plan.largest)

    def save_to(self, output: PathLike | None, *, after: float) -> None:
        """Write checkpoints, from `after` seconds on."""
        self._output, self._next_save = output, time.monotonic() + after

    def resume(self, snapshot: Snapshot, exact_energy: float | None) -> None:
        self._exact_energy = exact_energy
        self._place, self._tally = snapshot, replace(snapshot.tally)
        self._rng.bit_generator.state = snapshot.random

    def run(self, progress: Progress) -> Run:
        progress.announce("Solving for mean field")
        self._mean_field = mean_field(self._engine.ansatz.model, self._engine.ansatz.filling)
        progress.announce("Solving for the exact ground state")
        ground = self._engine.ground
        self._exact_energy = None if ground is None else ground.energy
        while attempt := self._plan.next(self._place.trials):
            self._descend(attempt, progress)
        progress.announce("Final estimate")
        return self._finish(*self._plan.best(self._place.trials, finished=True), progress)

    def so_far(self, status: str) -> Run | None:
        """The best point yet, with a checkpoint, or None before the first step."""
        place = self._place
        trials = list(place.trials)
        if place.state is not None and (attempt := self._plan.next(trials)):
            angles = place.state["parameters"]
            trials.append(Trial(*_label(attempt), place.steps, status, place.energy, None, angles))
        if not place.tally.evaluations:
            return None
        best = self._plan.best(trials, finished=False)
        return with_checkpoint(self._record(*best, status, place.tally), place)

    def unstarted(self) -> Run:
        """A record to resume from before any energy is known: zero angles, which need none."""
        ansatz = self._engine.ansatz
        energy = float(free_energies(replace(ansatz, layers=0).circuit(), np.zeros((1, 0)))[0])
        zeros = [0.0] * ansatz.n_parameters
        trial = Trial(ansatz.layers, ansatz.start, "zeros", 0, INTERRUPTED, energy, None, zeros)
        run = replace(
            self._record(ansatz, trial, INTERRUPTED, self._place.tally), superposition=None
        )
        return with_checkpoint(run, self._place)

    def _descend(self, attempt: Attempt, progress: Progress) -> None:
        meter, index = self._meter_for(attempt.ansatz), len(self._place.trials)
        if attempt.seed is not None and self._place.state is None:
            self._rng.bit_generator.state = np.random.default_rng(attempt.seed).bit_generator.state
        state = self._place.state or {"parameters": attempt.angles(self._rng)}
        energy = self._place.energy

        def on_step(new: State, value: float) -> None:
            nonlocal state, energy
            state, energy = new, value
            point = self._keep(index, state, descent.steps, energy)
            progress.update(max(descent.spent, descent.steps / descent.max_steps), energy, point)
            if point is not None and self._options.target_fidelity:
                self._judge(point)

        descent = Descent(meter, self.budget, index, self._rng, on_step)
        descent.steps = self._place.steps
        descent.max_steps = attempt.max_steps or descent.max_steps
        progress.begin(attempt, index, self._plan.descents)
        ended = MAX_STEPS if descent.steps >= descent.max_steps else CONVERGED
        try:
            if ended == CONVERGED and meter.ansatz.n_parameters:
                ended = (attempt.optimizer or self._optimizer).descend(descent, state)
        except EndOfDescent as end:
            ended = str(end)
        angles = state["parameters"]
        # A lone descent with shots has nothing to be compared with, and a final estimate follows.
        if closes := self.budget.shots is None or self._plan.descents > 1:
            energy = descent.closing_energy(angles)
        if attempt.keeps_start:
            first = attempt.angles(self._rng)
            if (at_first := descent.closing_energy(first)) < energy:
                angles, energy = first, at_first
        trial = Trial(
            *_label(attempt), descent.steps, ended, energy, self._fidelity(angles), angles.tolist()
        )
        if attempt.gates:
            trial = trial_of(**trial._asdict(), two_qubit_gates=attempt.gates(angles))
        history = self._place.history
        if descent.steps and (not history or history[-1][:2] != (index, descent.steps)):
            history += (self._point(index, descent.steps, energy, trial.fidelity),)
        self._move_to(Snapshot((*self._place.trials, trial), history, *self._counters()))
        progress.end(trial, is_measured=closes or descent.steps > 0)

    def _keep(self, index: int, state: State, steps: int, energy: float) -> Point | None:
        """Move to this step, and return the point that it adds to the history, if any."""
        history, point = self._place.history, None
        last = history[-1].step if history and history[-1].trial == index else 0
        if steps >= math.floor(last * _HISTORY_SPACING):
            point = self._point(index, steps, energy, self._fidelity(state["parameters"]))
            history += (point,)
        counters = self._counters()
        self._move_to(Snapshot(self._place.trials, history, *counters, state, steps, energy))
        return point

    def _judge(self, point: Point) -> None:
        """End a descent that has reached the target, or that would not at its present rate."""
        target = self._options.target_fidelity or 1.0
        if (fidelity := point.fidelity or 0.0) >= target:
            raise EndOfDescent("target")
        if self._optimizer.needs_gradient and point.step >= _FEWEST_STEPS_TO_JUDGE:
            earlier = self._place.history[-1 - _PATIENCE]
            gain = abs(math.log((1 - (earlier.fidelity or 0.0)) / (1 - fidelity)))
            left = (self.budget.max_steps - point.step) / (point.step - earlier.step)
            if gain * left < math.log((1 - fidelity) / (1 - target)):
                raise EndOfDescent("stalled")

    def _finish(self, ansatz: Ansatz, best: Trial, progress: Progress) -> Run:
        run = self._record(ansatz, best, FINISHED, self._tally)
        if self.budget.shots is None:
            run = replace(run, noiseless_energy=best.energy)
        else:
            run = self._estimated(run, self.budget.shots)
        # With shots, running out of steps is the usual end, and not a warning.
        if self.budget.shots is None or best.ended != MAX_STEPS:
            run = _noted(run, *stop_notes(best))
        if self._engine.checks_on_qsim:
            progress.announce("Running the compiled circuit on qsim")
            run = self._checked_on_qsim(run)
        run = self._compared(run)
        causes = obstacles(run, self._engine.ground)
        return _noted(run, *causes, *self._plan.notes(self._place.trials))

    def _compared(self, run: Run) -> Run:
        """With its cost, its fidelity if the descents had no state, and how it stands."""
        if cost := self._engine.cost(run.ansatz):
            run = replace(run, **cost._asdict())
        if run.fidelity is None and (ground := self._engine.ground):
            run = replace(run, fidelity=ground.fidelity(run.state()))
        notes = list(self._notes)
        if self._mean_field and not self._mean_field.converged:
            notes.append("Mean field did not converge, so its energy is a little too high.")
        if (baseline := baseline_of(run)) and self._options.max_steps != 0:
            notes += baseline.notes(run.energy, run.standard_error, run.noiseless_energy)
        return replace(run, notes=(*notes, *run.notes[len(self._notes) :]))

    def _estimated(self, run: Run, shots: int) -> Run:
        """With the final estimate, to which mitigation applies."""
        _, backend, estimator, tally = self._meter_for(run.ansatz)
        assert estimator is not None
        final = estimator.final(Request(run.parameters, shots, self.budget.total))
        _, energy, error = final.steps[-1]
        is_lone = self._plan.descents == 1
        return replace(
            _noted(run, *final.notes),
            energy=energy,
            standard_error=error,
            noiseless_energy=backend.energy(run.parameters) if backend else None,
            mitigation=tuple(final.steps) if self._options.mitigate else (),
            trials=(run.trials[0]._replace(energy=energy),) if is_lone else run.trials,
            **vars(tally),
        )

    def _checked_on_qsim(self, run: Run) -> Run:
        try:
            energy = self._engine.qsim_energy(run.ansatz, run.parameters)
        except InputError as error:
            return _noted(run, f"The circuit was not checked on qsim. {str(error).split('. ')[0]}.")
        if run.backend == QSIM.name:
            return replace(run, energy=energy, noiseless_energy=energy)
        return replace(run, qsim_energy=energy)

    def _record(self, ansatz: Ansatz, best: Trial, status: str, tally: Tally) -> Run:
        engine, angles = self._engine, np.array(best.parameters)
        return Run(
            ansatz=ansatz,
            parameters=angles,
            status=status,
            energy=best.energy,
            fidelity=best.fidelity,
            superposition=engine.weights(ansatz, angles),
            trials=self._place.trials,
            history=self._place.history,
            exact_energy=self._exact_energy,
            mean_field_energy=self._mean_field.energy if self._mean_field else None,
            backend=engine.name,
            optimised_on=engine.optimises_on,
            best_initial=best.initial,
            ended=best.ended,
            evaluations=tally.evaluations,
            circuit_evaluations=tally.circuit_evaluations,
            discarded=tally.discarded,
            seed=self._options.seed or 0,
            notes=self._notes,
            hardware=engine.hardware,
            options=self._options.to_dict(),
            versions=dict(versions()),
            requested=describe_ansatz(engine.ansatz),
        )

    def _meter_for(self, ansatz: Ansatz) -> Meter:
        if self._meter is None or self._meter.ansatz != ansatz:
            self._meter = None  # its memory is needed for the next
            backend, estimator = self._engine.backend(ansatz), None
            if self.budget.shots is not None:
                estimator = self._engine.estimator(ansatz, backend, self._tally, self._rng)
            self._meter = Meter(ansatz, backend, estimator, self._tally)
        return self._meter

    def _fidelity(self, angles: np.ndarray) -> float | None:
        ground, backend = self._engine.ground, self._meter and self._meter.backend
        if ground and isinstance(backend, StateBackend):
            return ground.fidelity(backend.state(angles))
        return None

    def _point(self, index: int, steps: int, energy: float, fidelity: float | None) -> Point:
        tally = self._tally
        return Point(index, steps, tally.evaluations, tally.circuit_evaluations, energy, fidelity)

    def _counters(self) -> tuple[Tally, Any]:
        return replace(self._tally), self._rng.bit_generator.state

    def _move_to(self, place: Snapshot) -> None:
        self._place = place
        began = time.monotonic()
        if self._output is not None and began >= self._next_save:
            if run := self.so_far(RUNNING):
                run.save(self._output, force=True)
            now = time.monotonic()
            self._next_save = now + max(_SECONDS_BETWEEN_SAVES, (now - began) / _MOST_TIME_SAVING)


def _label(attempt: Attempt) -> tuple[int, str, str]:
    return attempt.ansatz.layers, attempt.ansatz.start, attempt.initial


def _noted(run: Run, *notes: str) -> Run:
    return replace(run, notes=(*run.notes, *notes))
