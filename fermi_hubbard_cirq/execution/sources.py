"""Where the shots of compiled circuits come from: a sampler, or a simulation with noise."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Protocol

import cirq
import numpy as np

from fermi_hubbard_cirq.compiler.experiments import READOUT_CIRCUITS, readout_circuits
from fermi_hubbard_cirq.compiler.measurement import MEASUREMENT_KEY
from fermi_hubbard_cirq.compiler.program import Program, unitary_moments
from fermi_hubbard_cirq.execution.absorbing import Step
from fermi_hubbard_cirq.execution.device_noise import ChannelCircuit, NoisyTemplate
from fermi_hubbard_cirq.execution.pauli_noise import NoisyCircuit
from fermi_hubbard_cirq.execution.shots import Shots
from fermi_hubbard_cirq.support.errors import InputError

_SPARE_SHOTS = 32

# Runs one circuit about so many times, and at least once.
Draw = Callable[[int, np.random.Generator], Shots]


class Source(Protocol):
    def settings(self, parameters: np.ndarray) -> dict[str, Draw]:
        """The circuit of each measurement setting at these angles."""

    def calibration(self) -> dict[str, Draw]:
        """The circuits that show the readout errors."""


class SamplerSource:
    """Any `cirq.Sampler`. Its randomness is its own."""

    def __init__(self, program: Program, sampler: cirq.Sampler) -> None:
        self._program, self._sampler = program, sampler

    def settings(self, parameters: np.ndarray) -> dict[str, Draw]:
        circuits = self._program.measurement_circuits(parameters)
        return {name: partial(self._run, circuit) for name, circuit in circuits.items()}

    def calibration(self) -> dict[str, Draw]:
        circuits = readout_circuits(self._program.qubits)
        return {name: partial(self._run, circuit) for name, circuit in circuits.items()}

    def _run(self, circuit: cirq.Circuit, shots: int, rng: np.random.Generator) -> Shots:
        """Hardware may lose a few shots, which can be all of a small request, or round up."""
        n_qubits = len(self._program.qubits)
        for asked in (shots, shots + _SPARE_SHOTS):
            bits = self._sampler.run(circuit, repetitions=asked).measurements.get(MEASUREMENT_KEY)
            if bits is None or (len(bits) and bits.shape[1:] != (n_qubits,)):
                raise InputError(
                    f"The sampler did not return {n_qubits} bits a shot under the key "
                    f"{MEASUREMENT_KEY!r}. It must keep the circuit's measurement as it is."
                )
            if len(bits):
                return Shots.of(bits)
        raise InputError(f"The sampler returned no shots, when asked for {shots:,} and {asked:,}.")


class PauliSource:
    """The paper's noise, which leaves readout perfect."""

    def __init__(self, program: Program, probability: float) -> None:
        self._program, self._probability = program, probability

    def settings(self, parameters: np.ndarray) -> dict[str, Draw]:
        n = len(self._program.qubits)
        return {
            name: partial(_counted, NoisyCircuit(gates, n, self._probability), n)
            for name, gates in _gates(self._program, parameters).items()
        }

    def calibration(self) -> dict[str, Draw]:
        def constant(bit: int, shots: int, rng: np.random.Generator) -> Shots:
            return Shots(np.full((1, len(self._program.qubits)), bit, np.int8), np.array([shots]))

        return {name: partial(constant, bit) for bit, name in enumerate(READOUT_CIRCUITS)}


class DeviceSource:
    """A device's calibrated noise model, on qsim."""

    def __init__(self, program: Program, noise: cirq.NoiseModel) -> None:
        self._program, self._noise = program, noise

    def settings(self, parameters: np.ndarray) -> dict[str, Draw]:
        return {
            name: partial(_counted, self._templates[name].bind(gates), len(self._program.qubits))
            for name, gates in _gates(self._program, parameters).items()
        }

    def calibration(self) -> dict[str, Draw]:
        qubits, draws = self._program.qubits, dict[str, Draw]()
        for name, circuit in readout_circuits(qubits).items():
            gates = [
                Step((qubits.index(operation.qubits[0]),), cirq.unitary(operation))
                for operation in circuit[:-1].all_operations()
            ]
            bound = NoisyTemplate(circuit, qubits, self._noise).bind(gates)
            draws[name] = partial(_counted, bound, len(qubits))
        return draws

    @cached_property
    def _templates(self) -> dict[str, NoisyTemplate]:
        circuits, qubits = self._program.measurement_circuits(), self._program.qubits
        return {name: NoisyTemplate(c, qubits, self._noise) for name, c in circuits.items()}


def _gates(program: Program, parameters: np.ndarray) -> dict[str, list[Step]]:
    return {
        name: [Step(*gate) for moment in moments for gate in moment]
        for name, moments in unitary_moments(program, parameters).items()
    }


def _counted(
    circuit: NoisyCircuit | ChannelCircuit, n_qubits: int, shots: int, rng: np.random.Generator
) -> Shots:
    outcomes, counts = np.unique(circuit.sample(shots, rng), return_counts=True)
    return Shots((outcomes[:, None] >> np.arange(n_qubits) & 1).astype(np.int8), counts)
