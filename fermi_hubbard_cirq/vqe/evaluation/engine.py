"""Choosing what evaluates a run's energies, and refusing beforehand what cannot work."""

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz, with_steps_chosen
from fermi_hubbard_cirq.compiler.pipeline import plan_for, program_for
from fermi_hubbard_cirq.compiler.plan import Plan
from fermi_hubbard_cirq.compiler.protection import Protection
from fermi_hubbard_cirq.compiler.routing import Routing
from fermi_hubbard_cirq.compiler.target import read_target
from fermi_hubbard_cirq.execution import pauli_noise
from fermi_hubbard_cirq.execution.qsim_engine import load_qsim
from fermi_hubbard_cirq.hardware.devices.loading import DeviceLike
from fermi_hubbard_cirq.model.hubbard import terms_of
from fermi_hubbard_cirq.resources.counting import Cost, total_cost
from fermi_hubbard_cirq.simulation.backend import Backend, StateBackend, sector_of
from fermi_hubbard_cirq.simulation.sector.backend import SectorBackend
from fermi_hubbard_cirq.simulation.sector.ground_state import (
    GroundState,
    exact_ground_state,
    ground_state_memory,
)
from fermi_hubbard_cirq.support.errors import InputError, TooLargeError
from fermi_hubbard_cirq.support.memory import available_memory
from fermi_hubbard_cirq.vqe.evaluation.estimators import (
    CircuitEstimator,
    Estimator,
    StateEstimator,
    Tally,
    source_maker,
)
from fermi_hubbard_cirq.vqe.evaluation.superposition import Superposed, determinants
from fermi_hubbard_cirq.vqe.options import DEVICE_NOISE, Options
from fermi_hubbard_cirq.vqe.simulators import (
    AUTO,
    QSIM,
    SECTOR,
    WICK,
    Needs,
    Simulator,
    choose_simulator,
)

if TYPE_CHECKING:
    import cirq

# Beyond this the exact ground state takes minutes, so only a target fidelity asks for it.
MOST_AMPLITUDES_TO_COMPARE = 50_000_000
# A run that holds no state is so much quicker that it would mostly wait for the comparison.
MOST_AMPLITUDES_WITHOUT_STATES = 5_000_000


class Engine:
    """The simulators, the hardware and the exact reference of one run.

    Attributes:
        ansatz: The one asked for, with its order of terms fitted to the architecture, and its
            onsite steps fixed, so that they stay in place as a search adds layers.
        options: Those of the run.
        gateset: The one that circuits are counted in.
        name: That of the simulator that gives the run's energy, or `sampler`.
        simulator: The one that the descents are made on.
    """

    def __init__(
        self,
        ansatz: Ansatz,
        options: Options,
        device: "DeviceLike | None",
        sampler: "cirq.Sampler | None",
    ) -> None:
        self.options, self._sampler = options, sampler
        device = options.device if device is None else device
        target = read_target(None, options.gateset, device, options.avoid, options.preparation)
        self._target = replace(target, protection=Protection(options.twirl, options.decouple))
        self._device = self._target.device
        self._plan = self._plan_for(ansatz, options.architecture)
        self.gateset = self._plan.gateset
        self.ansatz = with_steps_chosen(self._plan.routing.source)
        # Beside a sampler, a simulator only compares the result with the exact ground state.
        self.simulator, self.name = SECTOR, "sampler"
        if sampler is None:
            self.simulator = choose_simulator(options.backend, self.ansatz, options.needs)
            self.name = self.simulator.name
            self._check_noise()
        if options.backend == AUTO and options.shots is None and self.simulator is QSIM:
            self.simulator = SECTOR  # far faster, and qsim runs the final circuit
        self._starts = determinants(ansatz) if options.degenerate == "superposition" else []

    @property
    def optimises_on(self) -> str:
        return self.simulator.name if self._sampler is None else self.name

    @property
    def hardware(self) -> dict[str, str | None]:
        return self._plan.hardware

    @cached_property
    def ground(self) -> GroundState | None:
        """None if it is out of reach."""
        ansatz, needed = self.ansatz, self.options.target_fidelity
        if not self._compares:
            return None
        try:
            spin = ansatz.conserves_spin
            return exact_ground_state(ansatz.model, ansatz.filling, conserves_spin=spin)
        except TooLargeError:
            if needed:
                raise
            return None

    def memory_needed(self, ansatz: Ansatz) -> int:
        """About the most bytes that a run takes, counting only the parts that fit."""
        sector, options = sector_of(ansatz), self.options
        parts = [
            self.simulator.memory(ansatz, options.needs),
            64 * len(self._starts) * sector.size,
        ]
        if self.checks_on_qsim:
            parts.append(QSIM.memory(ansatz, Needs()))
        if self._compares:
            parts.append(ground_state_memory(sector, terms_of(ansatz.model)))
        if options.shots is not None:
            parts.append(48 * 4**sector.n_sites if options.runs_circuits else 96 * sector.size)
        return sum(part for part in parts if part <= available_memory())

    def backend(self, ansatz: Ansatz) -> Backend | None:
        """The noiseless simulator, or None if a sampler runs what no simulator can."""
        if self._sampler is None or self.ground is not None:
            return self._make(self.simulator, ansatz)
        try:
            return self._make(WICK, ansatz)
        except InputError:
            return None

    def cost(self, ansatz: Ansatz) -> Cost | None:
        """That of the costliest measured circuit. No circuit prepares a superposition."""
        return None if self._starts else self._total(ansatz)

    def fitted(self, ansatz: Ansatz) -> Ansatz:
        """With the order of terms that this hardware takes. It raises `InputError` if none does."""
        return self._plan_for(ansatz, self._plan.routing.architecture).routing.source

    def gates(self, ansatz: Ansatz) -> int:
        return self._total(ansatz).two_qubit_gates

    def _total(self, ansatz: Ansatz) -> Cost:
        routing = self._plan.routing
        return total_cost(
            Routing(ansatz, routing.architecture, routing.preparation_name), self.gateset
        )

    def estimator(
        self, ansatz: Ansatz, backend: Backend | None, tally: Tally, rng: np.random.Generator
    ) -> Estimator:
        options = self.options
        if isinstance(backend, StateBackend) and not options.runs_circuits:
            return StateEstimator(backend, tally, rng)
        same = ansatz == self.ansatz
        plan = self._plan if same else self._plan_for(ansatz, self._plan.routing.architecture)
        source = source_maker(self._sampler, options.mitigate, options.noise, self._device)
        return CircuitEstimator(program_for(plan), source, options.mitigate, tally, rng)

    def weights(self, ansatz: Ansatz, parameters: np.ndarray) -> dict[str, complex] | None:
        """The weight of each determinant, if the start is a superposition."""
        if not self._starts:
            return None
        weights = Superposed(SectorBackend(ansatz), self._starts).weights(parameters)
        return dict(zip(self._starts, weights.tolist(), strict=True))

    @property
    def checks_on_qsim(self) -> bool:
        is_automatic = self.options.backend == AUTO and self._sampler is None
        return is_automatic and self.simulator is SECTOR

    def qsim_energy(self, ansatz: Ansatz, parameters: np.ndarray) -> float:
        """The compiled circuit's energy on qsim. It raises `InputError` if that cannot run."""
        return self._make(QSIM, ansatz).energy(parameters)

    @property
    def _compares(self) -> bool:
        has_states = self.simulator.has_states
        most = MOST_AMPLITUDES_TO_COMPARE if has_states else MOST_AMPLITUDES_WITHOUT_STATES
        return sector_of(self.ansatz).size <= most or bool(self.options.target_fidelity)

    def _make(self, simulator: Simulator, ansatz: Ansatz) -> Backend:
        backend = simulator.make(ansatz, self._plan.routing.architecture)
        if self._starts and isinstance(backend, StateBackend):
            return Superposed(backend, self._starts)
        return backend

    def _plan_for(self, ansatz: Ansatz, architecture: str | None) -> Plan:
        return plan_for(ansatz, replace(self._target, architecture=architecture))

    def _check_noise(self) -> None:
        options, n_qubits = self.options, self._plan.routing.n_qubits
        if options.runs_circuits:
            pauli_noise.require_trajectory_memory(n_qubits)
            if n_qubits > pauli_noise.MOST_QUBITS_IN_LANES:
                load_qsim()
        if self._device and options.noise == DEVICE_NOISE:
            self._device.noise_model()
