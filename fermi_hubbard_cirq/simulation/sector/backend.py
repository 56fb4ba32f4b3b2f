"""Simulating a circuit on the amplitudes of its particle-number sector only."""

import numpy as np
from numpy.typing import ArrayLike

from fermi_hubbard_cirq.circuit.circuit import CircuitSource, checked_parameters
from fermi_hubbard_cirq.model.hubbard import terms_of
from fermi_hubbard_cirq.simulation.backend import StateBackend, sector_of
from fermi_hubbard_cirq.simulation.basis import checked_state, determinant_amplitudes
from fermi_hubbard_cirq.simulation.sector import codes, tables
from fermi_hubbard_cirq.simulation.sector.hamiltonian import (
    SMALLER,
    add_hamiltonian,
    table_memory,
    vector_memory,
)
from fermi_hubbard_cirq.simulation.sector.phases import without_phases
from fermi_hubbard_cirq.simulation.sector.program import Builder, Program, Sweep
from fermi_hubbard_cirq.simulation.sector.stages import gate_stages, reversed_stage
from fermi_hubbard_cirq.simulation.sector.tiles import aligned_zeros, from_tiles, to_tiles
from fermi_hubbard_cirq.support.memory import require_memory
from fermi_hubbard_cirq.support.threads import thread_count


class SectorBackend(StateBackend):
    """Double-precision states and energies, and exact gradients by an adjoint sweep.

    Args:
        ansatz: The `Ansatz` or `FermionicCircuit` to simulate.
        threads: The most threads to use. The default is OMP_NUM_THREADS, or else every core.
            Results do not depend on it.
    """

    name = "sector"

    def __init__(self, ansatz: CircuitSource, *, threads: int | None = None) -> None:
        super().__init__(ansatz)
        threads = thread_count(threads)
        require_memory(self.memory_needed(ansatz), f"Simulating {self.sector}", SMALLER)
        # One program: prepare, apply the gates, apply H, undo the gates. Each call runs a part.
        builder = Builder(self.sector, codes.ROW)
        builder.add_stage(self._preparation(builder))
        self._prepared = builder.tasks
        gates, self._mixing = without_phases(self.circuit.gates(), self.circuit.n_parameters)
        stages = list(gate_stages(builder, gates))
        for stage in stages:
            builder.add_stage(stage)
        self._evolved = builder.tasks
        add_hamiltonian(builder, terms_of(self.circuit.model))
        self._measured = builder.tasks
        for stage in reversed(stages):
            builder.add_stage(reversed_stage(stage))
        self._program = Program(builder, threads)
        # Fresh memory costs as much as a sweep. A call takes its vectors out of this list and puts
        # them back, so that calls from several threads do not share any.
        self._spare: list[np.ndarray] = []

    @staticmethod
    def memory_needed(ansatz: CircuitSource) -> int:
        """A bound on the bytes that a state, or an energy with its gradient, needs."""
        sector = sector_of(ansatz)
        terms = terms_of(ansatz.circuit().model)
        gates = max(sector.n_sites, len(terms.bonds) // 2 + len(terms.densities))
        for_each_layer = 4096 * gates * len(sector.blocks)
        for_tables = 2 * table_memory(sector, thread_count(), terms)
        return 4 * vector_memory(sector) + for_tables + ansatz.circuit().layers * for_each_layer

    def state(self, parameters: ArrayLike, *, initial: ArrayLike | None = None) -> np.ndarray:
        """The amplitudes at these angles. `initial` is a state to use in place of the start."""
        state = self._vector()
        self._run(parameters, initial, state, None, self._evolved)
        self._spare[:] = []  # the result takes the costate's share of the memory
        result = from_tiles(self.sector, state)
        self._spare.append(state)
        return result

    def energy(self, parameters: ArrayLike, *, initial: ArrayLike | None = None) -> float:
        """The exact energy at these angles."""
        state = self._vector()
        sums = self._run(parameters, initial, state, None, self._measured)
        self._spare.append(state)
        return float(sums[-1])

    def energy_and_gradient(
        self, parameters: ArrayLike, *, initial: ArrayLike | None = None
    ) -> tuple[float, np.ndarray]:
        """The energy and its derivative by every angle."""
        state, costate = self._vector(), self._vector()
        sums = self._run(parameters, initial, state, costate, self._program.tasks)
        self._spare += [costate, state]
        return float(sums[-1]), (sums if self._mixing is None else sums[:-1] @ self._mixing)[:-1]

    def _preparation(self, builder: Builder) -> list[Sweep]:
        start, sweeps = self.circuit.starting_state, []
        for k, block in enumerate(self.sector.blocks):
            if block == self.circuit.filling:
                up, down = map(determinant_amplitudes, (start.up, start.down))
            else:
                up, down = map(np.zeros, self.sector.shapes[k])
            sweeps.append(Sweep(k, codes.WRITES_STATE, [tables.fill(builder, up, down)]))
        return sweeps

    def _vector(self) -> np.ndarray:
        try:
            return self._spare.pop()
        except IndexError:
            return aligned_zeros(self._program.length)

    def _run(
        self,
        parameters: ArrayLike,
        initial: ArrayLike | None,
        state: np.ndarray,
        costate: np.ndarray | None,
        stop: int,
    ) -> np.ndarray:
        angles = checked_parameters(self.ansatz, parameters)
        if self._mixing is not None:
            angles = self._mixing @ np.append(angles, 1.0)
        if initial is None:
            return self._program.run(state, costate, angles, 0, stop)
        to_tiles(self.sector, checked_state(self.sector, initial, normalised=True), state)
        return self._program.run(state, costate, angles, self._prepared, stop)
