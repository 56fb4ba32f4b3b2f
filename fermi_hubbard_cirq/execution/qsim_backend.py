"""Simulating the compiled circuit on qsim."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fermi_hubbard_cirq.circuit.circuit import CircuitSource, checked_parameters
from fermi_hubbard_cirq.compiler.merging import Merger
from fermi_hubbard_cirq.compiler.routing import Routing
from fermi_hubbard_cirq.execution.qsim_adjoint import Stop, plan_stops, reduced
from fermi_hubbard_cirq.execution.qsim_engine import QsimEngine
from fermi_hubbard_cirq.hardware.gates import Binder
from fermi_hubbard_cirq.model.hubbard import energy_scale
from fermi_hubbard_cirq.simulation.backend import StateBackend, sector_of
from fermi_hubbard_cirq.simulation.basis import checked_state
from fermi_hubbard_cirq.simulation.sector.hamiltonian import SectorHamiltonian
from fermi_hubbard_cirq.support.memory import require_memory

_REMEDY = "Use --backend sector, which holds far fewer amplitudes, or a smaller lattice."


class QsimBackend(StateBackend):
    """Runs the circuit that the compiler routed, in single precision, with adjoint gradients.

    Args:
        ansatz: The `Ansatz` or `FermionicCircuit` to simulate.
        architecture: Whose routing to run. Each makes the same state; all-to-all is the fastest.
        threads: The most threads to use. The default suits the number of qubits.
    """

    name = "qsim"

    def __init__(
        self, ansatz: CircuitSource, architecture: str = "all-to-all", *, threads: int | None = None
    ) -> None:
        super().__init__(ansatz)
        routing = Routing(ansatz, architecture)
        self.architecture = routing.architecture
        self._n_qubits = routing.n_qubits
        require_qsim_memory(ansatz, gradient=False)
        self._engine = QsimEngine(self._n_qubits, threads=threads)
        self._hamiltonian = SectorHamiltonian(self.circuit.model, self.sector)

        # qsim's qubit w is the home of wire w, so that an index reads as occupation numbers.
        wire = np.argsort(routing.home).tolist()
        layers = Merger(self._n_qubits, routing.layers(self.circuit.layers))
        # A given initial state feels the first potentials too. Any other qubit makes up a pair.
        opening = [gate._replace(b=gate.a ^ 1) for gate in layers.opening]
        self._gates = [
            gate._replace(a=wire[gate.a], b=wire[gate.b])
            for gate in (*routing.preparation, *opening, *layers.gates())
        ]
        self._first = len(routing.preparation)
        self._pairs = [gate[:2] for gate in self._gates]
        self._binder = Binder(self._gates)
        self._basis_state = sum(1 << wire[qubit] for qubit in routing.occupied)
        self._end = _Embedding(self.sector.occupations(), routing.final_order)

    @staticmethod
    def memory_needed(ansatz: CircuitSource, *, gradient: bool = True) -> int:
        """A bound on the bytes that an energy needs, with or without its gradient."""
        sector = sector_of(ansatz)
        # qsim's own vector, and the copy that it returns; the sweep carries two more.
        vectors = 4 if gradient else 2
        for_gates = 1024 * ansatz.circuit().layers * sector.n_sites**2
        return vectors * 8 * 4**sector.n_sites + 128 * sector.size + for_gates

    def state(self, parameters: ArrayLike, *, initial: ArrayLike | None = None) -> np.ndarray:
        """The amplitudes at these angles. `initial` is a state to use in place of the start."""
        return self._in_sector(self._evolve(self._matrices(parameters), initial))

    def energy(self, parameters: ArrayLike, *, initial: ArrayLike | None = None) -> float:
        """The exact energy at these angles."""
        return self._hamiltonian.expectation(self.state(parameters, initial=initial))

    def energy_and_gradient(
        self, parameters: ArrayLike, *, initial: ArrayLike | None = None
    ) -> tuple[float, np.ndarray]:
        """The energy and its derivative by every angle."""
        angles = checked_parameters(self.ansatz, parameters)
        stops, matrices = self._stops, self._binder.matrices(angles)
        state = self._evolve(matrices, initial)
        amplitudes = self._in_sector(state)
        product = self._hamiltonian.apply(amplitudes)
        energy = float(np.sum(amplitudes.conj() * product).real)
        # Taking Eψ from Hψ changes no derivative, and leaves less for single precision to round.
        scale = energy_scale(self.circuit.model)
        costate = self._end.expand((product - energy * amplitudes) / scale)
        inverses = matrices.conj().transpose(0, 2, 1)
        pairs, found = np.array(self._pairs), np.zeros(matrices.shape, dtype=complex)
        for undo, read in ((self._first + undo, self._first + read) for undo, read in stops):
            circuit = self._engine.circuit([self._pairs[k] for k in undo], inverses[undo])
            state = self._engine.run(circuit, state)
            costate = self._engine.run(circuit, costate)
            found[read] = reduced(state, costate, pairs[read])
            ahead = np.setdiff1d(read, undo)
            found[ahead] = inverses[ahead] @ found[ahead] @ matrices[ahead]
        return energy, self._binder.gradient(angles, found) * scale

    @cached_property
    def _stops(self) -> list[Stop]:
        require_qsim_memory(self.ansatz, gradient=True)
        return plan_stops(self._gates[self._first :], self._n_qubits)

    def _matrices(self, parameters: ArrayLike) -> np.ndarray:
        return self._binder.matrices(checked_parameters(self.ansatz, parameters))

    def _evolve(self, matrices: np.ndarray, initial: ArrayLike | None) -> np.ndarray:
        if initial is not None:
            amplitudes = checked_state(self.sector, initial, normalised=True)
            embedding = _Embedding(self.sector.occupations(), self.circuit.schedule.order)
            return self._engine.run(
                self._engine.circuit(self._pairs[self._first :], matrices[self._first :]),
                embedding.expand(amplitudes),
            )
        return self._engine.run(self._engine.circuit(self._pairs, matrices), self._basis_state)

    def _in_sector(self, state: np.ndarray) -> np.ndarray:
        """Rounding makes the norm drift, which would bias the energy, so it is restored."""
        amplitudes = self._end.restrict(state)
        return amplitudes / np.sqrt(np.sum(amplitudes.view(float) ** 2))


def require_qsim_memory(ansatz: CircuitSource, *, gradient: bool) -> None:
    size, n = QsimBackend.memory_needed(ansatz, gradient=gradient), sector_of(ansatz).n_sites
    what = f"{'A gradient' if gradient else 'A state'} of {2 * n} qubits on qsim"
    require_memory(size, what, _REMEDY)


class _Embedding:
    """Where a sector's amplitudes lie in a qubit state whose bit w is mode `order[w]`."""

    def __init__(self, occupations: np.ndarray, order: Sequence[int]) -> None:
        self._size = 2 ** len(order)
        self._indices = np.zeros_like(occupations)
        crossings = np.zeros(len(occupations), dtype=np.uint8)
        for wire, mode in enumerate(order):
            occupied = occupations >> mode & 1
            self._indices |= occupied << wire
            if overtaken := sum(1 << other for other in order[:wire] if other > mode):
                crossings ^= np.bitwise_count(occupied * (occupations & overtaken))
        self._signs = 1.0 - 2.0 * (crossings & 1)

    def restrict(self, state: np.ndarray) -> np.ndarray:
        return state[self._indices] * self._signs

    def expand(self, amplitudes: np.ndarray) -> np.ndarray:
        state = np.zeros(self._size, dtype=np.complex64)
        state[self._indices] = amplitudes * self._signs
        return state
