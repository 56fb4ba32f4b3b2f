"""A device's calibrated noise on qsim, with the work of adding it to a circuit done once.

The channels around each pair's gates are composed exactly into one, which leaves qsim a twentieth
of the steps for each trajectory.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import cirq
import numpy as np

from fermi_hubbard_cirq.execution.absorbing import Step, absorb
from fermi_hubbard_cirq.execution.qsim_engine import QsimEngine


class _Slot(NamedTuple):
    """Marks the circuit's own gates, to tell them from the unitary errors that a model adds."""

    number: int


class NoisyTemplate:
    """A circuit that ends by measuring `qubits`, with its noise, and its gates left open."""

    def __init__(
        self, circuit: cirq.Circuit, qubits: Sequence[cirq.Qid], noise: cirq.NoiseModel
    ) -> None:
        numbers, slots = {qubit: k for k, qubit in enumerate(qubits)}, itertools.count()
        marked = [
            cirq.Moment(
                op if cirq.is_measurement(op) else op.with_tags(_Slot(next(slots))) for op in moment
            )
            for moment in circuit
        ]
        self._n_qubits = len(qubits)
        self._steps: list[Step | _Slot] = []
        known: dict[int, np.ndarray] = {}
        noisy = cirq.Circuit.from_moments(*marked).with_noise(noise)
        for operation in noisy.all_operations():
            if slot := next((tag for tag in operation.tags if isinstance(tag, _Slot)), None):
                self._steps.append(slot)
            elif not cirq.is_measurement(operation):
                if id(operation.gate) not in known:
                    known[id(operation.gate)] = _superoperator(np.array(cirq.kraus(operation)))
                targets = tuple(numbers[qubit] for qubit in operation.qubits)
                self._steps.append(Step(targets, known[id(operation.gate)]))

    def bind(self, gates: Sequence[Step]) -> "ChannelCircuit":
        """Put in the unitaries, in the order of the circuit's operations."""
        bound = [Step(qubits, _superoperator(matrix[None])) for qubits, matrix in gates]
        steps = (bound[step.number] if isinstance(step, _Slot) else step for step in self._steps)
        joined, alone = absorb(steps, self._n_qubits, join=True)
        return ChannelCircuit(joined + alone, self._n_qubits)


class ChannelCircuit:
    """Two-qubit superoperators on |0...0>, then a measurement."""

    def __init__(self, steps: Sequence[Step], n_qubits: int) -> None:
        self.steps, self._engine = steps, QsimEngine(n_qubits)
        superoperators = np.array([step.matrix for step in steps], dtype=complex)
        # From the indices (out, out', in, in') of each qubit to the Choi matrix's.
        choi = superoperators.reshape((-1,) + (2,) * 8).transpose(0, 1, 3, 5, 7, 2, 4, 6, 8)
        weights, vectors = np.linalg.eigh(choi.reshape(-1, 16, 16))
        kraus = (vectors * np.sqrt(weights.clip(0))[:, None, :]).transpose(0, 2, 1)[:, ::-1]
        channels = [
            operators[kept].reshape(-1, 4, 4)
            for operators, kept in zip(kraus, weights[:, ::-1] > 1e-12, strict=True)
        ]
        self._circuit = self._engine.noisy_circuit([step.qubits for step in steps], channels)

    def sample(self, shots: int, rng: np.random.Generator) -> np.ndarray:
        """An outcome for each shot, each from its own trajectory, with qubit k as bit k."""
        return self._engine.sample(self._circuit, rng.integers(2**31, size=shots).tolist())


def _superoperator(kraus: np.ndarray) -> np.ndarray:
    """Σ K ⊗ K*, with each qubit's two indices side by side, so that qubits combine by `kron`."""
    if kraus.shape[1] == 2:
        return np.einsum("kai,kbj->abij", kraus, kraus.conj()).reshape(4, 4)
    split = kraus.reshape(-1, 2, 2, 2, 2)
    return np.einsum("kacim,kbdjn->abcdijmn", split, split.conj()).reshape(16, 16)
