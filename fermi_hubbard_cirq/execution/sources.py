"""Where the shots of compiled circuits come from: a sampler, or a simulation with noise."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import cirq
import numpy as np

from fermi_hubbard_cirq.compiler.experiments import READOUT_CIRCUITS
from fermi_hubbard_cirq.compiler.measurement import MEASUREMENT_KEY
from fermi_hubbard_cirq.compiler.program import (
    Program,
    calibration_circuits,
    export_of,
    plan_of,
    unitary_moments,
)
from fermi_hubbard_cirq.compiler.samplers import sampler_kind
from fermi_hubbard_cirq.execution.absorbing import Step
from fermi_hubbard_cirq.execution.device_noise import ChannelCircuit, NoisyTemplate
from fermi_hubbard_cirq.execution.pauli_noise import NoisyCircuit
from fermi_hubbard_cirq.execution.shots import Shots
from fermi_hubbard_cirq.support.errors import InputError

_SPARE_SHOTS = 32
_SHOTS_AT_ONCE = 200_000

# Runs one circuit about so many times, and at least once.
Draw = Callable[[int, np.random.Generator], Shots]


class Source(ABC):
    """Makes a program's circuits ready, by the name of each twirled copy, and runs them.

    Attributes:
        experiments_at_once: How many sets of angles to have ready. A simulation's take much memory.
    """

    experiments_at_once: float = 1

    def __init__(self, program: Program) -> None:
        self._program, self._protection = program, plan_of(program).protection
        self._flips = self._protection.flips(len(program.qubits))

    @abstractmethod
    def settings(self, parameters: np.ndarray) -> dict[str, Any]:
        """The circuit of each measurement setting at these angles."""

    @abstractmethod
    def calibration(self) -> dict[str, Any]:
        """The circuits that show the readout errors."""

    def sample(
        self, ready: Mapping[str, Any], shots: Mapping[str, int], rng: np.random.Generator
    ) -> dict[str, Shots]:
        """Run the named circuits together. Twirled copies share their circuit's shots."""
        owners, requests = [], []
        for name, wanted in shots.items():
            copies = self._protection.copies_of(name)
            first = int(rng.integers(len(copies))) if len(copies) > 1 else 0
            for index, copy in enumerate(copies):
                share = (wanted + (index + first) % len(copies)) // len(copies)
                for done in range(0, share, _SHOTS_AT_ONCE):
                    owners.append((name, self._flips[index]))
                    requests.append((ready[copy], min(_SHOTS_AT_ONCE, share - done)))
        parts: dict[str, list[Shots]] = {name: [] for name in shots}
        for (name, flips), taken in zip(owners, self._run(requests, rng), strict=True):
            parts[name].append(taken.flipped(flips))
        return {name: Shots.joined(listed) for name, listed in parts.items()}

    def _run(self, requests: Sequence[tuple[Any, int]], rng: np.random.Generator) -> list[Shots]:
        return [draw(shots, rng) for draw, shots in requests]


class SamplerSource(Source):
    """A sampler of Cirq's or Qiskit's. Its randomness is its own."""

    experiments_at_once = math.inf

    def __init__(self, program: Program, sampler: Any, steps: Sequence[str] = ()) -> None:
        super().__init__(program)
        self._sampler, self._kind = sampler, sampler_kind(sampler)
        self._export = export_of(program, steps)

    def settings(self, parameters: np.ndarray) -> dict[str, Any]:
        return self._kind.convert(self._export, self._program.measurement_circuits(parameters))

    def calibration(self) -> dict[str, Any]:
        return self._kind.convert(self._export, calibration_circuits(self._program))

    def _run(self, requests: Sequence[tuple[Any, int]], rng: np.random.Generator) -> list[Shots]:
        """Hardware may lose a few shots, which can be all of a small request, or round up."""
        taken = []
        for (circuit, shots), bits in zip(requests, self._bits(requests), strict=True):
            (bits,) = [bits] if len(bits) else self._bits([(circuit, shots + _SPARE_SHOTS)])
            if not len(bits):
                raise InputError(
                    f"The sampler returned no shots, when asked for {shots:,} and "
                    f"{shots + _SPARE_SHOTS:,}."
                )
            taken.append(Shots.of(bits))
        return taken

    def _bits(self, requests: Sequence[tuple[Any, int]]) -> Iterator[np.ndarray]:
        n_qubits = len(self._program.qubits)
        for result in self._kind.run(self._sampler, requests):
            bits = result.measurements.get(MEASUREMENT_KEY)
            if bits is None or (len(bits) and bits.shape[1:] != (n_qubits,)):
                raise InputError(
                    f"The sampler did not return {n_qubits} bits a shot under the key "
                    f"{MEASUREMENT_KEY!r}. It must keep the circuit's measurement as it is."
                )
            yield bits


class PauliSource(Source):
    """The paper's noise, which leaves readout perfect."""

    def __init__(self, program: Program, probability: float) -> None:
        super().__init__(program)
        self._probability = probability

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


class DeviceSource(Source):
    """A device's calibrated noise model, on qsim."""

    def __init__(self, program: Program, noise: cirq.NoiseModel) -> None:
        super().__init__(program)
        self._noise, self._templates = noise, dict[str, NoisyTemplate]()

    def settings(self, parameters: np.ndarray) -> dict[str, Draw]:
        if self._protection or self._program.settings[0].name not in self._templates:
            return self._of_circuits(self._program.measurement_circuits(parameters))
        # Once the noise is in place, plain circuits need no Cirq objects.
        return self._bound(_gates(self._program, parameters))

    def calibration(self) -> dict[str, Draw]:
        return self._of_circuits(calibration_circuits(self._program))

    def _of_circuits(self, circuits: Mapping[str, cirq.Circuit]) -> dict[str, Draw]:
        qubits, gates = self._program.qubits, {}
        for name, circuit in circuits.items():
            if name not in self._templates:
                self._templates[name] = NoisyTemplate(circuit, qubits, self._noise)
            gates[name] = [
                Step(tuple(map(qubits.index, operation.qubits)), cirq.unitary(operation))
                for operation in circuit[:-1].all_operations()
            ]
        return self._bound(gates)

    def _bound(self, gates: Mapping[str, Sequence[Step]]) -> dict[str, Draw]:
        n = len(self._program.qubits)
        return {
            name: partial(_counted, self._templates[name].bind(gates[name]), n) for name in gates
        }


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
