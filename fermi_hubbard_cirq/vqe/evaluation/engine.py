"""Choosing what evaluates a run's energies, and refusing beforehand what cannot work."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
from fermi_hubbard_cirq.compiler.pipeline import plans, program_for, usable_device
from fermi_hubbard_cirq.compiler.plan import Plan
from fermi_hubbard_cirq.execution import pauli_noise
from fermi_hubbard_cirq.execution.qsim_backend import QsimBackend, require_qsim_memory
from fermi_hubbard_cirq.execution.qsim_engine import load_qsim
from fermi_hubbard_cirq.simulation.backend import Backend, sector_of
from fermi_hubbard_cirq.simulation.sector.backend import SectorBackend
from fermi_hubbard_cirq.simulation.sector.ground_state import (
    GroundState,
    exact_ground_state,
    ground_state_memory,
)
from fermi_hubbard_cirq.simulation.sector.hamiltonian import SMALLER
from fermi_hubbard_cirq.support.errors import TooLargeError
from fermi_hubbard_cirq.support.memory import available_memory, require_memory
from fermi_hubbard_cirq.vqe.evaluation.estimators import (
    CircuitEstimator,
    Estimator,
    StateEstimator,
    Tally,
)
from fermi_hubbard_cirq.vqe.evaluation.superposition import Superposed
from fermi_hubbard_cirq.vqe.options import DEVICE_NOISE, Options
from fermi_hubbard_cirq.vqe.search.plan import determinants

if TYPE_CHECKING:
    import cirq

MOST_QUBITS_FOR_QSIM = 16
# Beyond this the exact ground state takes minutes, so only a target fidelity asks for it.
MOST_AMPLITUDES_TO_COMPARE = 50_000_000


class Engine:
    """The simulators, the hardware and the exact reference of one run.

    Attributes:
        ansatz: The one asked for, with its order of terms fitted to the architecture.
        name: `qsim`, `sector` or `sampler`.
    """

    def __init__(
        self, ansatz: Ansatz, options: Options, device: Any, sampler: "cirq.Sampler | None"
    ) -> None:
        self._options, self._sampler = options, sampler
        self._device = usable_device(device, options.avoid)
        self._plan = self._plan_for(ansatz, options.architecture)
        self.ansatz = self._plan.routing.ansatz
        n_qubits = self._plan.routing.n_qubits
        self.name = options.backend
        if sampler is not None:
            self.name = "sampler"
        elif options.backend == "auto":
            on_qsim = n_qubits <= MOST_QUBITS_FOR_QSIM or options.noise == DEVICE_NOISE
            self.name = "qsim" if on_qsim else "sector"
        self._check(n_qubits)
        self._starts = determinants(ansatz) if options.degenerate == "superposition" else []

    @property
    def hardware(self) -> dict[str, str | None]:
        plan = self._plan
        return {
            "architecture": plan.routing.architecture,
            "gateset": plan.gateset.name,
            "preparation": plan.routing.preparation_name,
            "device": plan.device.name if plan.device else None,
        }

    @cached_property
    def ground(self) -> GroundState | None:
        """None if it is out of reach."""
        ansatz, needed = self.ansatz, self._options.target_fidelity
        if not needed and sector_of(ansatz).size > MOST_AMPLITUDES_TO_COMPARE:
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
        sector, options = sector_of(ansatz), self._options
        parts = [SectorBackend.memory_needed(ansatz), 64 * len(self._starts) * sector.size]
        if self.name == "qsim" or self.checks_on_qsim:
            parts.append(QsimBackend.memory_needed(ansatz, gradient=self.name == "qsim"))
        if options.target_fidelity or sector.size <= MOST_AMPLITUDES_TO_COMPARE:
            parts.append(ground_state_memory(sector))
        if options.shots is not None:
            parts.append(48 * 4**sector.n_sites if options.runs_circuits else 96 * sector.size)
        return sum(part for part in parts if part <= available_memory())

    def backend(self, ansatz: Ansatz) -> Backend | None:
        """The noiseless simulator, or None if a sampler runs what no simulator can."""
        backend: Backend
        if self.name == "qsim":
            backend = QsimBackend(ansatz, self._plan.routing.architecture)
        elif self.name == "sector" or self.ground is not None:
            backend = SectorBackend(ansatz)
        else:
            return None
        return Superposed(backend, self._starts) if self._starts else backend

    def estimator(
        self, ansatz: Ansatz, backend: Backend | None, tally: Tally, rng: np.random.Generator
    ) -> Estimator:
        options = self._options
        if backend is not None and not options.runs_circuits:
            return StateEstimator(backend, tally, rng)
        from fermi_hubbard_cirq.execution import sources

        same = ansatz == self.ansatz
        plan = self._plan if same else self._plan_for(ansatz, self._plan.routing.architecture)
        program = program_for(plan)
        source: sources.Source
        if self._sampler is not None:
            source = sources.SamplerSource(program, self._sampler)
        elif self._device and options.noise == DEVICE_NOISE:
            source = sources.DeviceSource(program, self._device.noise_model())
        else:
            source = sources.PauliSource(program, float(options.noise or 0))
        return CircuitEstimator(program, source, options.mitigate, tally, rng)

    def weights(self, backend: Backend | None, parameters: np.ndarray) -> dict[str, complex] | None:
        """The weight of each determinant, if the start is a superposition."""
        if not isinstance(backend, Superposed):
            return None
        return dict(zip(self._starts, backend.weights(parameters).tolist(), strict=True))

    @property
    def checks_on_qsim(self) -> bool:
        return self._options.backend == "auto" and self.name == "sector"

    def qsim_energy(self, ansatz: Ansatz, parameters: np.ndarray) -> float:
        """The compiled circuit's energy on qsim. It raises `InputError` if that cannot run."""
        backend = QsimBackend(ansatz, self._plan.routing.architecture)
        return (Superposed(backend, self._starts) if self._starts else backend).energy(parameters)

    def _plan_for(self, ansatz: Ansatz, architecture: str | None) -> Plan:
        gateset, preparation = self._options.gateset, self._options.preparation
        return plans(ansatz, architecture, gateset, self._device, preparation=preparation)[0]

    def _check(self, n_qubits: int) -> None:
        options, ansatz = self._options, self.ansatz
        if self._sampler is not None:
            return
        if self.name == "qsim":
            require_qsim_memory(ansatz, gradient=options.shots is None)
        else:
            what = f"Simulating {sector_of(ansatz)}"
            require_memory(SectorBackend.memory_needed(ansatz), what, SMALLER)
        if options.runs_circuits:
            pauli_noise.require_trajectory_memory(n_qubits)
        wide = options.runs_circuits and n_qubits > pauli_noise.MOST_QUBITS_IN_LANES
        if self.name == "qsim" or wide:
            load_qsim()
        if self._device and options.noise == DEVICE_NOISE:
            self._device.noise_model()
