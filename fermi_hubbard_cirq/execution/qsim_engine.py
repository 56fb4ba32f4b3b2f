"""Running a list of two-qubit matrices on qsim, without building Cirq objects."""

from collections.abc import Sequence
from types import ModuleType

import numpy as np

from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.threads import thread_count

# Below this many qubits a sweep is too short to pay for waking a second thread.
_FEWEST_QUBITS_FOR_THREADS = 18


def load_qsim() -> ModuleType:
    """Import qsimcirq, or say what to do about it."""
    try:
        import qsimcirq
    except (ImportError, OSError) as error:
        raise InputError(
            f"qsim cannot be loaded ({error}). Install it with `pip install qsimcirq`, "
            "or use --backend sector, which needs it only for noise."
        ) from None
    return qsimcirq


class QsimEngine:
    """Evolves single-precision states in which qubit k is bit k of the index."""

    def __init__(self, n_qubits: int, *, threads: int | None = None, fusion: int = 3) -> None:
        qsimcirq = load_qsim()
        self._n_qubits = n_qubits
        if threads is None and n_qubits < _FEWEST_QUBITS_FOR_THREADS:
            threads = 1
        self._options = qsimcirq.QSimOptions(
            cpu_threads=thread_count(threads), max_fused_gate_size=fusion
        ).as_dict()

    @property
    def _qsim(self) -> ModuleType:
        """The compiled module that QSimSimulator calls. As an attribute it could not be pickled."""
        return load_qsim().qsim

    def circuit(self, pairs: Sequence[Sequence[int]], matrices: np.ndarray) -> object:
        """A qsim circuit. The first qubit of each pair is the more significant in its matrix."""
        circuit = self._qsim.Circuit()
        circuit.num_qubits = self._n_qubits
        entries = np.ascontiguousarray(matrices).view(float).reshape(len(pairs), 32).tolist()
        for time, (pair, matrix) in enumerate(zip(pairs, entries, strict=True)):
            self._qsim.add_matrix_gate(time, pair, matrix, circuit)
        return circuit

    def run(self, circuit: object, state: int | np.ndarray) -> np.ndarray:
        """Apply `circuit` to a basis state or to a vector."""
        start = state if isinstance(state, int) else state.view(np.float32)
        result = self._qsim.qsim_simulate_fullstate({**self._options, "c": circuit, "s": 0}, start)
        return result.view(np.complex64)

    def noisy_circuit(
        self, pairs: Sequence[Sequence[int]], channels: Sequence[np.ndarray]
    ) -> object:
        """A qsim circuit of channels, each a stack of Kraus matrices, and then a measurement."""
        circuit = self._qsim.NoisyCircuit()
        circuit.num_qubits = self._n_qubits
        for time, (pair, kraus) in enumerate(zip(pairs, channels, strict=True)):
            # qsim defers a step, and fuses it with others, if the draw is within a lower bound.
            bounds = np.linalg.eigvalsh(kraus.conj().transpose(0, 2, 1) @ kraus)[:, 0].clip(0)
            entries = np.ascontiguousarray(kraus).view(float).reshape(-1, 32).tolist()
            operators = [(p, row, False) for p, row in zip(bounds.tolist(), entries, strict=True)]
            self._qsim.add_channel(time, pair, operators, circuit)
        everything = list(range(self._n_qubits))
        self._qsim.add_gate_channel(self._qsim.kMeasurement, len(pairs), everything, {}, circuit)
        return circuit

    def sample(self, circuit: object, seeds: Sequence[int]) -> np.ndarray:
        """The outcome of one trajectory of a noisy circuit for each seed."""
        options = {**self._options, "c": circuit}
        bits = [self._qsim.qtrajectory_sample({**options, "s": seed}) for seed in seeds]
        return np.array(bits, dtype=np.int64) @ (1 << np.arange(self._n_qubits))
