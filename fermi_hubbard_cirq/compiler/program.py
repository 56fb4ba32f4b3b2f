"""A compiled circuit: compile once, bind angles often."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import cirq
import numpy as np
from numpy.typing import ArrayLike

from fermi_hubbard_cirq.circuit.circuit import FermionicCircuit, checked_parameters
from fermi_hubbard_cirq.compiler.circuits import (
    Operation,
    build_circuits,
    moments_of,
    symbol_values,
)
from fermi_hubbard_cirq.compiler.encodings.routing import routing_for
from fermi_hubbard_cirq.compiler.experiments import (
    READOUT,
    TFLO,
    TIME_REVERSAL,
    TRAINING_CIRCUITS,
    StepsLike,
    prefix_of,
    read_steps,
    readout_circuits,
    valid_steps,
)
from fermi_hubbard_cirq.compiler.instructions import Export
from fermi_hubbard_cirq.compiler.measurement import Setting
from fermi_hubbard_cirq.compiler.placement.drawing import placement_grid
from fermi_hubbard_cirq.compiler.plan import Plan
from fermi_hubbard_cirq.compiler.qiskit_circuits import QiskitCircuits
from fermi_hubbard_cirq.compiler.samplers import sampler_kind
from fermi_hubbard_cirq.compiler.twirling import protected
from fermi_hubbard_cirq.display.grids import grid_svg, grid_text
from fermi_hubbard_cirq.hardware.gates import turned_round
from fermi_hubbard_cirq.hardware.gatesets.base import Lowered
from fermi_hubbard_cirq.support.errors import InputError, whole_number

if TYPE_CHECKING:
    from qiskit import QuantumCircuit
    from qiskit.primitives import BaseSamplerV2

UnitaryMoment = list[tuple[tuple[int, ...], np.ndarray]]


class Program:
    """A circuit routed and made native. Make one with `compile_ansatz` or `compile_circuit`.

    Wherever `parameters` is None, the angles are the starting ones or, after `load_program`, the
    folder's.

    Attributes:
        ansatz: The ansatz, or the circuit, that was given.
        circuit: The `FermionicCircuit` that was compiled.
        architecture: The architecture's name.
        gateset: The gate set's name.
        encoding: `jw`, `bvc` or `bksf`.
        preparation_name: The name of the circuit that makes the starting state.
        device: The device that it is placed on, or None.
        qubits: The qubits, sorted, which is the order of a shot's bits.
        physical_qubits: The device's number for each of them, or None if it has no numbers.
        settings: The decoder of each measurement setting.
    """

    def __init__(self, plan: Plan, parameters: np.ndarray | None = None) -> None:
        routing, positions = plan.routing, sorted(plan.positions)
        self._plan = plan
        self._saved_angles = parameters
        self.ansatz, self.circuit = routing.source, routing.circuit
        self.architecture = routing.architecture
        self.gateset, self.encoding = plan.gateset.name, routing.encoding
        self.preparation_name = routing.preparation_name
        self.device = plan.device
        self.qubits = tuple(cirq.GridQubit(*position) for position in positions)
        self.physical_qubits = plan.addresses.physical
        self._numbers = plan.bits
        state = routing.state()
        finished = [measurement.finish(state) for measurement in routing.measurements]
        self._gates = [state.gates(), *(circuit.gates() for circuit, _ in finished)]
        self.settings: list[Setting] = [setting.moved(self._numbers) for _, setting in finished]

    def __repr__(self) -> str:
        return f"<Program: {self.ansatz}, {self._plan}>"

    def __reduce__(self) -> tuple[type["Program"], tuple[Plan, np.ndarray | None]]:
        """The lowered gates hold closures, so a copy lowers its own."""
        return Program, (self._plan, self._saved_angles)

    @property
    def modes(self) -> list[tuple[tuple[int, int], str, cirq.GridQubit]]:
        """(site, spin, qubit) of each mode, in Jordan-Wigner order at the end of the state.

        It is empty in a local encoding, where a mode has no qubit to itself.
        """
        return [(site, spin, cirq.GridQubit(*at)) for site, spin, at in self._plan.modes]

    def state_circuit(
        self, parameters: ArrayLike | None = None, *, symbolic: bool = False
    ) -> cirq.Circuit:
        """Preparation and ansatz, with no measurement. `resolver` binds a `symbolic` circuit."""
        return self._circuits(parameters, symbolic=symbolic, measure=False)[0]

    def measurement_circuits(
        self, parameters: ArrayLike | None = None, *, symbolic: bool = False
    ) -> dict[str, cirq.Circuit]:
        """The whole circuit of each measurement setting, or each twirled copy, by its name."""
        circuits = self._circuits(parameters, symbolic=symbolic, measure=True)
        if symbolic and self._plan.protection:
            raise InputError("Twirled and decoupled circuits cannot be symbolic. Bind the angles.")
        named = {s.name: circuit for s, circuit in zip(self.settings, circuits, strict=True)}
        return protected(named, self._plan.gateset, self._plan.protection)

    def to_qiskit(
        self,
        parameters: ArrayLike | None = None,
        *,
        symbolic: bool = False,
        mitigate: StepsLike | None = None,
    ) -> dict[str, "QuantumCircuit"]:
        """The measured circuits by name, on the device's own qubits, in rz, sx and x.

        They come in the order of the folder that `write_program` writes with the same `mitigate`.
        A `symbolic` circuit's parameters have the names of the symbols in `resolver`.
        """
        steps, _ = valid_steps(self.circuit, read_steps(mitigate), self.encoding)
        if symbolic and (parameters is not None or {TIME_REVERSAL, TFLO} & set(steps)):
            raise InputError(
                "A symbolic circuit takes no angles, which time reversal and TFLO need. "
                "Give them to `resolver`, or leave out symbolic."
            )
        converter = QiskitCircuits(export_of(self, steps))
        planned, _ = experiments(self, self._angles(parameters), steps)
        circuits = measured_circuits(planned, steps, symbolic=symbolic)
        return {name: converter.convert(name, circuit) for name, circuit in circuits}

    def resolver(self, parameters: ArrayLike | None = None) -> cirq.ParamResolver:
        """The value of every symbol in the symbolic circuits, at these angles."""
        return cirq.ParamResolver({**symbol_values(self._lowered, self._angles(parameters))})

    def sample(
        self,
        sampler: "cirq.Sampler | BaseSamplerV2",
        parameters: ArrayLike | None = None,
        *,
        shots: int = 1000,
    ) -> dict[str, cirq.Result]:
        """Run each circuit `shots` times. `analyse_counts` turns the results into an energy."""
        kind = sampler_kind(sampler)
        shots = whole_number(shots, "The number of shots", least=1)
        circuits = kind.convert(export_of(self), self.measurement_circuits(parameters))
        results = kind.run(sampler, [(circuit, shots) for circuit in circuits.values()])
        return dict(zip(circuits, results, strict=True))

    def placement_text(self) -> str:
        """The mode on each qubit at the end of the state, and the couplers in use."""
        return grid_text(placement_grid(self._plan))

    def placement_svg(self) -> str:
        """The placement as an SVG picture of the device."""
        return grid_svg(placement_grid(self._plan))

    @cached_property
    def _lowered(self) -> Lowered:
        plan = self._plan
        circuits = [turned_round(gates, plan.backwards) for gates in self._gates]
        return plan.gateset.lower(len(self.qubits), plan.routing.occupied, circuits)

    @cached_property
    def _state_moments(self) -> list[list[Operation]]:
        return moments_of(self._lowered.timetables[0], self._numbers)

    @cached_property
    def _setting_moments(self) -> list[list[list[Operation]]]:
        return [moments_of(timetable, self._numbers) for timetable in self._lowered.timetables[1:]]

    def _circuits(
        self, parameters: ArrayLike | None, *, symbolic: bool, measure: bool
    ) -> list[cirq.Circuit]:
        if symbolic and parameters is not None:
            raise InputError("A symbolic circuit takes no angles. Give them to `resolver`.")
        angles = self._angles(parameters)
        moments = self._setting_moments if measure else [self._state_moments]
        return list(
            build_circuits(
                self._lowered, moments, self.qubits, angles, symbolic=symbolic, measure=measure
            )
        )

    def _angles(self, parameters: ArrayLike | None) -> np.ndarray:
        parameters = self._saved_angles if parameters is None else parameters
        if parameters is None:
            return self.ansatz.initial_parameters()
        return checked_parameters(self.ansatz, parameters)


def saved_angles(program: Program) -> np.ndarray | None:
    """The angles of the folder that the program was loaded from, if it has any."""
    return program._saved_angles


def plan_of(program: Program) -> Plan:
    return program._plan


def export_of(program: Program, steps: Sequence[str] = ()) -> Export:
    """A training circuit shows the target's noise only while both keep all their gates."""
    plan = program._plan
    return Export(
        program.qubits, plan.gateset, plan.addresses, TFLO in steps, plan.protection.decouple
    )


def recompiled(program: Program, circuit: FermionicCircuit) -> Program:
    """A circuit with the same start and meetings, on the same qubits and native gates."""
    routing = routing_for(circuit, program.architecture, program.preparation_name, program.encoding)
    return Program(program._plan._replace(routing=routing))


class Experiment(NamedTuple):
    """A program to run in every setting. A circuit's name is `prefix` + its setting's."""

    prefix: str
    program: Program
    parameters: np.ndarray


def experiments(
    program: Program, parameters: np.ndarray, steps: Sequence[str]
) -> tuple[list[Experiment], list[float]]:
    """What to run, the program itself first, and the exact energy of each training circuit."""
    points: dict[int | None, tuple[Program, np.ndarray]] = {None: (program, parameters)}
    energies: list[float] = []
    if TFLO in steps:
        from fermi_hubbard_cirq.compiler.training import training_set

        circuit, training, energies = training_set(program.circuit, parameters, TRAINING_CIRCUITS)
        trainer = recompiled(program, circuit)
        points.update(enumerate((trainer, angles) for angles in training))
    signs = (1, -1) if TIME_REVERSAL in steps else (1,)
    return [
        Experiment(prefix_of(index, reverse=sign < 0), compiled, sign * angles)
        for index, (compiled, angles) in points.items()
        for sign in signs
    ], energies


def calibration_circuits(program: Program) -> dict[str, cirq.Circuit]:
    """They are twirled as the others are, and so see the same readout errors."""
    plan = program._plan
    return protected(readout_circuits(program.qubits), plan.gateset, plan.protection)


def measured_circuits(
    planned: Sequence[Experiment], steps: Sequence[str], *, symbolic: bool = False
) -> Iterator[tuple[str, cirq.Circuit]]:
    """Every circuit of a job, by name. Only the first experiment's can be `symbolic`."""
    for prefix, program, angles in planned:
        is_open = symbolic and not prefix
        circuits = program.measurement_circuits(None if is_open else angles, symbolic=is_open)
        yield from ((prefix + name, circuit) for name, circuit in circuits.items())
    if READOUT in steps:
        yield from calibration_circuits(planned[0].program).items()


def unitary_moments(
    program: Program, parameters: ArrayLike | None = None
) -> dict[str, list[UnitaryMoment]]:
    """Each setting's plain circuit, without Cirq objects or the measurement, for simulators.

    A moment is a list of (numbers in `program.qubits`, matrix up to a phase), with the first qubit
    the more significant. Equal gates share one matrix, which must not be changed.
    """
    unitaries = program._lowered.unitaries(program._angles(parameters))
    return {
        setting.name: [[(qubits, unitaries[gate]) for qubits, gate in moment] for moment in moments]
        for setting, moments in zip(program.settings, program._setting_moments, strict=True)
    }
