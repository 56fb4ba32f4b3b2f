"""The paper's noise: X, Y or Z on each qubit after each two-qubit gate, sampled without bias.

Each shot draws its own errors. Shots with the same errors share one state, and every trajectory
starts from the error-free state just before its first error.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from fermi_hubbard_cirq.execution import trajectory_kernel as kernel
from fermi_hubbard_cirq.execution.absorbing import Step, absorb
from fermi_hubbard_cirq.execution.qsim_engine import QsimEngine
from fermi_hubbard_cirq.simulation.sector.tiles import aligned_zeros
from fermi_hubbard_cirq.support.memory import require_memory

# Beyond this, eight states leave the processor's cache, and qsim's fused gates are faster.
MOST_QUBITS_IN_LANES = 14
_ERRORS_AT_ONCE = 2_000_000
_PAULIS = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[1, 0], [0, -1]], [[0, -1], [1, 0]]])

# Errors in order, each coded as 8 gate + 4 side + Pauli, where 1 is X, 2 is Z and 3 is XZ.
Pattern = tuple[int, ...]
# Patterns in order of their first error, the error-free one last, each with its number of shots.
Patterns = Sequence[tuple[Pattern, int]]


def require_trajectory_memory(n_qubits: int) -> None:
    what = f"Noise leaves the particle-number sector, so simulating it on {n_qubits} qubits"
    require_memory(48 << n_qubits, what, "Use a smaller lattice.")


class NoisyCircuit:
    """A circuit from |0...0>, with an error of this probability on each qubit of each gate."""

    def __init__(self, steps: Iterable[Step], n_qubits: int, probability: float) -> None:
        # This noise commutes with every one-qubit unitary, so those may move across it.
        noisy, quiet = absorb(steps, n_qubits, join=False)
        self.n_qubits = n_qubits
        self.pairs = np.array([s.qubits for s in noisy + quiet], dtype=np.int64).reshape(-1, 2)
        self.matrices = np.array([s.matrix for s in noisy + quiet], dtype=complex).reshape(-1, 4, 4)
        self._places, self._probability = 2 * len(noisy), probability

    def sample(self, shots: int, rng: np.random.Generator) -> np.ndarray:
        """An outcome for each shot, in no particular order, with qubit k as bit k."""
        run: Callable[..., list[np.ndarray]]
        run = run_in_lanes if self.n_qubits <= MOST_QUBITS_IN_LANES else run_on_qsim
        size = max(int(_ERRORS_AT_ONCE / (1 + self._places * self._probability)), 1)
        batches = (self._patterns(min(size, shots - at), rng) for at in range(0, shots, size))
        return np.concatenate([part for batch in batches for part in run(self, batch, rng)])

    def _patterns(self, shots: int, rng: np.random.Generator) -> Patterns:
        chances = shots * self._places
        count = rng.binomial(chances, self._probability)
        hits = np.sort(rng.choice(chances, count, replace=False, shuffle=False))
        shot, place = np.divmod(hits, max(self._places, 1))
        codes = (4 * place + rng.integers(1, 4, count)).tolist()
        starts = np.flatnonzero(np.diff(shot, prepend=-1)).tolist()
        ends = [*starts[1:], count]
        found = Counter(tuple(codes[i:j]) for i, j in zip(starts, ends, strict=False))
        clean = [((), shots - len(starts))] if shots > len(starts) else []
        return [*sorted(found.items()), *clean]


def run_in_lanes(
    circuit: NoisyCircuit, patterns: Patterns, rng: np.random.Generator
) -> list[np.ndarray]:
    size = 2**circuit.n_qubits
    shared, batch = aligned_zeros(kernel.ROW * size), aligned_zeros(kernel.ROW * size)
    shared[: kernel.LANES] = 1
    cumulative, pairs = np.empty((size, kernel.LANES)), circuit.pairs.tolist()
    matrices = circuit.matrices.reshape(-1, 16)
    outcomes, done = [], 0
    for first in range(0, len(patterns), kernel.LANES):
        chosen, counts = zip(*patterns[first : first + kernel.LANES], strict=True)
        rows = sorted(
            (code >> 3, pairs[code >> 3][code >> 2 & 1], code & 3, lane)
            for lane, pattern in enumerate(chosen)
            for code in pattern
        )
        errors = np.array(rows, dtype=np.int64).reshape(-1, 4)
        done = kernel.run_batch(shared, batch, circuit.pairs, matrices, done, errors, cumulative)
        lanes = np.repeat(np.arange(len(counts)), counts)
        outcomes.append(kernel.draw(cumulative, lanes, rng.random(len(lanes))))
    return outcomes


def run_on_qsim(
    circuit: NoisyCircuit, patterns: Patterns, rng: np.random.Generator
) -> list[np.ndarray]:
    engine, pairs = QsimEngine(circuit.n_qubits), circuit.pairs.tolist()
    shared: int | np.ndarray = 0
    outcomes, done = [], 0
    for pattern, count in patterns:
        parted = pattern[0] >> 3 if pattern else len(pairs)
        if parted > done:
            passed = engine.circuit(pairs[done:parted], circuit.matrices[done:parted])
            shared, done = engine.run(passed, shared), parted
        matrices = circuit.matrices[done:].copy()
        for code in pattern:
            factors = (_PAULIS[code & 3], _PAULIS[0])[:: -1 if code & 4 else 1]
            matrices[(code >> 3) - done] = np.kron(*factors) @ matrices[(code >> 3) - done]
        state = engine.run(engine.circuit(pairs[done:], matrices), shared)
        cumulative = np.cumsum(state.real**2 + state.imag**2, dtype=float)
        outcomes.append(cumulative[:-1].searchsorted(rng.random(count) * cumulative[-1], "right"))
    return outcomes
