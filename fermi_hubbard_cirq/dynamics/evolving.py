"""Working through the times of an evolution, one after another."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from fermi_hubbard_cirq.compiler.pipeline import plan_for
from fermi_hubbard_cirq.compiler.protection import Protection
from fermi_hubbard_cirq.compiler.target import read_target
from fermi_hubbard_cirq.dynamics.choosing import choose_design
from fermi_hubbard_cirq.dynamics.circuits.quench import Quench
from fermi_hubbard_cirq.dynamics.fit.angles import parameters_at
from fermi_hubbard_cirq.dynamics.options import NO_BACKEND, Options
from fermi_hubbard_cirq.dynamics.results.folder import hardware_of
from fermi_hubbard_cirq.dynamics.results.record import Evolution
from fermi_hubbard_cirq.dynamics.results.values import SERIES
from fermi_hubbard_cirq.dynamics.series import Observer, Row, row_at, stacked
from fermi_hubbard_cirq.dynamics.shots.sampling import Runner, measure_state, random_for
from fermi_hubbard_cirq.dynamics.simulating import Simulation, exact_values, free_values
from fermi_hubbard_cirq.simulation.backend import sector_of
from fermi_hubbard_cirq.simulation.occupations import Occupations, from_state
from fermi_hubbard_cirq.support.errors import TooLargeError
from fermi_hubbard_cirq.vqe.results.versions import versions

MOST_CORRELATIONS = 10**7
_LARGE_STEP_ERROR = 0.05


class Instant(NamedTuple):
    """All that was found for one time. `rows` has one, or None, for each of `SERIES`."""

    parameters: np.ndarray
    step_error: float
    rows: dict[str, Row | None]
    valid_share: float | None
    notes: tuple[str, ...]


def instants_of(saved: Evolution) -> list[Instant]:
    shares = saved.valid_share
    return [
        Instant(
            saved.parameters[k],
            float(saved.step_error[k]),
            {name: row_at(getattr(saved, name), k) for name in SERIES},
            None if shares is None else float(shares[k]),
            saved.notes,
        )
        for k in range(len(saved.times))
    ]


class Evolver:
    """Making one chooses the circuit, and refuses what cannot be simulated or run.

    `device` and `sampler` are the caller's objects, for which the options hold only a word.
    """

    def __init__(self, quench: Quench, options: Options, device: Any, sampler: Any) -> None:
        self._quench, self._options = quench, options
        if options.times * quench.n_sites**2 > MOST_CORRELATIONS:
            raise TooLargeError(
                f"{options.times:,} times on {quench.n_sites:,} sites would have over "
                f"{MOST_CORRELATIONS:,} correlations, which is the limit. Take fewer times."
            )
        device = options.device if device is None else device
        hardware = options.architecture, options.gateset, device, options.avoid, options.preparation
        protection = Protection(options.twirl, options.decouple)
        target = replace(read_target(*hardware), protection=protection)
        self._choice = choose_design(quench, options, target)
        self.circuit = self._choice.design.circuit
        plan = plan_for(self.circuit, self._choice.target)
        self._hardware = hardware_of(plan)
        self._simulation = Simulation(self.circuit, options, plan.routing.architecture)
        self._runner = Runner(plan, options, sampler) if options.runs_circuits else None
        self._observer = Observer(quench.model.lattice)

    def instants(self, first: int) -> Iterator[Instant]:
        """From the time with this number on."""
        times, nothing = self._options.each_time[first:].tolist(), repeat(None)
        exact = exact_values(self._quench, times) if self._options.exact else None
        free = free_values(self._quench, times)
        for index, time in enumerate(times, start=first):
            instant = self._instant(index, time)
            for name, values in (("exact", exact), ("free", free)):
                instant.rows[name] = self._row(next(values or nothing))
            yield instant

    def evolution(self, instants: list[Instant], status: str) -> Evolution:
        design, shares = self._choice.design, [instant.valid_share for instant in instants]
        series: dict[str, Any] = {k: stacked([each.rows[k] for each in instants]) for k in SERIES}
        notes = [*self._notes(instants), *(note for each in instants for note in each.notes)]
        return Evolution(
            status=status,
            times=self._options.each_time[: len(instants)],
            **series,
            step_error=np.array([instant.step_error for instant in instants]),
            valid_share=None if None in shares else np.array(shares),
            mitigation=self._runner.steps if self._runner else (),
            ansatz=self.circuit,
            parameters=np.array([instant.parameters for instant in instants]),
            network=design.pattern.name,
            layers=design.layers,
            angles=self._choice.angles,
            **self._hardware,
            backend=self._simulation.name,
            options=self._options.to_dict(),
            notes=tuple(dict.fromkeys(notes)),
            versions=versions(),
            _quench=self._quench,
        )

    def _instant(self, index: int, time: float) -> Instant:
        options, rng = self._options, random_for(self._options, index)
        parameters, error, is_rough = parameters_at(self._choice.design, self._choice.angles, time)
        notes = ["At this size the step error is estimated from one fermion alone."] * is_rough
        if options.shots is None or self._runner:
            ideal = self._row(self._simulation.occupations(parameters))
            measured = self._runner and self._runner.measure(parameters, rng, time)
        else:
            state = self._simulation.state(parameters)
            ideal = self._row(from_state(sector_of(self.circuit), state))
            measured = measure_state(self.circuit, state, options.shots, rng, time)
        if not measured:
            rows = {"circuit": ideal, "errors": None, "noiseless": None}
            return Instant(parameters, error, rows, None, tuple(notes))
        rows = {"circuit": measured.row, "errors": measured.errors, "noiseless": ideal}
        return Instant(parameters, error, rows, measured.valid_share, (*notes, *measured.notes))

    def _row(self, occupations: Occupations | None) -> Row | None:
        return None if occupations is None else self._observer.row(occupations)

    def _notes(self, instants: list[Instant]) -> Iterator[str]:
        yield from (*self._quench.start.notes, *self._choice.notes)
        yield from self._runner.notes if self._runner else ()
        missing = {
            "circuit's values": not self._simulation.name and self._options.backend != NO_BACKEND,
            "exact values": self._options.exact and instants[-1].rows["exact"] is None,
        }
        if what := " and the ".join(name for name, lacks in missing.items() if lacks):
            yield (
                f"The {what} are out of reach: a state of {sector_of(self.circuit)} does not fit "
                "in memory. The circuits are whole, and their step error is estimated."
            )
        if max(instant.step_error for instant in instants) > _LARGE_STEP_ERROR:
            yield (
                f"The steps are long: their error is estimated at over {_LARGE_STEP_ERROR}. "
                "Take more steps or gates, or a shorter time."
            )
