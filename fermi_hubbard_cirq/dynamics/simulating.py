"""The values of an evolution: of its circuit, of the exact evolution, and without interaction."""

from collections.abc import Iterator, Sequence
from functools import cached_property, partial

import numpy as np

from fermi_hubbard_cirq.circuit.circuit import FermionicCircuit
from fermi_hubbard_cirq.dynamics.circuits.quench import Quench
from fermi_hubbard_cirq.dynamics.options import NO_BACKEND, Options
from fermi_hubbard_cirq.model.hubbard import free_model, terms_of
from fermi_hubbard_cirq.simulation.backend import Backend, StateBackend, sector_of
from fermi_hubbard_cirq.simulation.free_fermions import FreeCircuit, interacting_slots
from fermi_hubbard_cirq.simulation.occupations import Occupations, from_orbitals, from_state
from fermi_hubbard_cirq.simulation.sector.backend import SectorBackend
from fermi_hubbard_cirq.simulation.sector.evolution import (
    Propagator,
    check_evolution,
    evolution_memory,
)
from fermi_hubbard_cirq.simulation.wick.backend import WickBackend
from fermi_hubbard_cirq.simulation.wick.stages import stages_of
from fermi_hubbard_cirq.support.memory import available_memory
from fermi_hubbard_cirq.vqe.simulators import AUTO, QSIM, SECTOR, SIMULATORS, WICK

FREE = "free fermions"
_MOST_WICK_SITES = 100
# A backend of more amplitudes is made anew each time, which leaves room for the exact evolution.
_MOST_AMPLITUDES_TO_KEEP = 10**7


class Simulation:
    """A circuit's noiseless values.

    Attributes:
        name: What gives them: a backend, free fermions, or None if nothing can or should.
    """

    def __init__(self, circuit: FermionicCircuit, options: Options, architecture: str) -> None:
        self._circuit, self._architecture = circuit, architecture
        self.name = None if options.backend == NO_BACKEND else options.backend
        if options.backend == AUTO:
            needs_state = options.shots is not None and not options.runs_circuits
            self.name = SECTOR.name if needs_state else _quickest(circuit)
        self._kept = self._backend() if self.name in SIMULATORS else None
        if sector_of(circuit).size > _MOST_AMPLITUDES_TO_KEEP and self.name != WICK.name:
            self._kept = None

    def occupations(self, parameters: np.ndarray) -> Occupations | None:
        if self.name == FREE:
            return self._free.occupations(parameters)
        return (
            None if self.name is None else (self._kept or self._backend()).occupations(parameters)
        )

    def state(self, parameters: np.ndarray) -> np.ndarray:
        backend = self._kept or self._backend()
        assert isinstance(backend, StateBackend)
        return backend.state(parameters)

    @cached_property
    def _free(self) -> FreeCircuit:
        return FreeCircuit(self._circuit)

    def _backend(self) -> Backend:
        if self.name == QSIM.name:
            from fermi_hubbard_cirq.execution.qsim_backend import QsimBackend

            return QsimBackend(self._circuit, self._architecture)
        return (WickBackend if self.name == WICK.name else SectorBackend)(self._circuit)


def _quickest(circuit: FermionicCircuit) -> str | None:
    if not interacting_slots(circuit).any():
        return FREE
    # The state's chances take half as much again.
    if 3 * SectorBackend.memory_needed(circuit) // 2 <= available_memory():
        return SECTOR.name
    is_small = circuit.model.lattice.n_sites <= _MOST_WICK_SITES
    return WICK.name if is_small and stages_of(circuit) is not None else None


def free_values(quench: Quench, times: Sequence[float]) -> Iterator[Occupations] | None:
    """The exact evolution without the interaction, at any size, if the start is a determinant."""
    if (start := quench.determinant) is None:
        return None
    levels, modes = np.linalg.eigh(terms_of(free_model(quench.model)).one_body)

    def at(time: float) -> Occupations:
        moved = modes * np.exp(-1j * time * levels)[:, None] @ modes.conj().swapaxes(1, 2)
        return from_orbitals(moved[0] @ start.up.T, moved[1] @ start.down.T)

    return map(at, times)


def exact_values(quench: Quench, times: Sequence[float]) -> Iterator[Occupations] | None:
    """None if the state does not fit in memory."""
    if not quench.strengths and quench.determinant is not None:
        return free_values(quench, times)
    terms, sector = terms_of(quench.model), sector_of(quench.start)
    if evolution_memory(terms, sector) > available_memory():
        return None
    check_evolution(terms, sector, max(times, default=0.0))

    def each() -> Iterator[Occupations]:
        propagator = Propagator(terms, sector)
        states = propagator.states(SectorBackend(quench.start).state(quench.angles), times)
        yield from map(partial(from_state, sector), states)

    return each()
