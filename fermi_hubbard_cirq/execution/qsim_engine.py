"""Running a list of two-qubit matrices on qsim, without building Cirq objects."""

from collections.abc import Callable, Sequence
from functools import partial
from types import ModuleType
from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.interrupts import in_child
from fermi_hubbard_cirq.support.threads import thread_count

# Below this many qubits a sweep is too short to pay for waking a second thread.
_FEWEST_QUBITS_FOR_THREADS = 18
# qsim holds the GIL, so Ctrl-C would wait for a call to end. One of more than this many gates times
# amplitudes, a few tenths of a second, is made in a child process.
_MOST_WORK_HERE = 2**29
# In gates: setting up a state, and one step of a noisy trajectory.
_SETTING_UP, _CHANNEL = 16, 4


class Circuit(NamedTuple):
    """qsim's own object, and its work for each amplitude, in gates."""

    native: object
    gates: int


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

    def circuit(self, pairs: Sequence[Sequence[int]], matrices: np.ndarray) -> Circuit:
        """A qsim circuit. The first qubit of each pair is the more significant in its matrix."""
        circuit = self._qsim.Circuit()
        circuit.num_qubits = self._n_qubits
        entries = np.ascontiguousarray(matrices).view(float).reshape(len(pairs), 32).tolist()
        for time, (pair, matrix) in enumerate(zip(pairs, entries, strict=True)):
            self._qsim.add_matrix_gate(time, pair, matrix, circuit)
        return Circuit(circuit, len(pairs))

    def run(self, circuit: Circuit, state: int | np.ndarray) -> np.ndarray:
        """Apply `circuit` to a basis state or to a vector."""
        start = state if isinstance(state, int) else state.view(np.float32)
        options = {**self._options, "c": circuit.native, "s": 0}
        simulate = partial(self._qsim.qsim_simulate_fullstate, options, start)
        return self._call(simulate, circuit, 8 << self._n_qubits).view(np.complex64)

    def noisy_circuit(
        self, pairs: Sequence[Sequence[int]], channels: Sequence[np.ndarray]
    ) -> Circuit:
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
        return Circuit(circuit, _CHANNEL * len(pairs))

    def sample(self, circuit: Circuit, seeds: Sequence[int]) -> np.ndarray:
        """The outcome of one trajectory of a noisy circuit for each seed."""
        options = {**self._options, "c": circuit.native}

        def trajectories() -> np.ndarray:
            bits = [self._qsim.qtrajectory_sample({**options, "s": seed}) for seed in seeds]
            return np.array(bits, dtype=np.int64) @ (1 << np.arange(self._n_qubits))

        return self._call(trajectories, circuit, 8 * len(seeds)).view(np.int64)

    def _call(self, work: Callable[[], np.ndarray], circuit: Circuit, size: int) -> np.ndarray:
        if (circuit.gates + _SETTING_UP) << self._n_qubits <= _MOST_WORK_HERE:
            return work()
        return np.frombuffer(in_child(lambda: work().data.cast("B"), size), np.uint8)
