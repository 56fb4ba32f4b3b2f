"""Starting from the best superposition of a degenerate free ground state's determinants."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
from fermi_hubbard_cirq.ansatz.start import determinant_name
from fermi_hubbard_cirq.model.orbitals import free_degeneracy, free_determinants
from fermi_hubbard_cirq.simulation.backend import StateBackend, sector_of
from fermi_hubbard_cirq.simulation.sector.backend import SectorBackend
from fermi_hubbard_cirq.simulation.sector.hamiltonian import SectorHamiltonian
from fermi_hubbard_cirq.support.errors import TooLargeError
from fermi_hubbard_cirq.support.memory import require_memory

MAX_DETERMINANTS = 100


def determinants(ansatz: Ansatz) -> list[str]:
    """The start for each determinant of the free ground state."""
    count = free_degeneracy(ansatz.model, ansatz.filling)
    if count > MAX_DETERMINANTS:
        raise TooLargeError(
            f"The free ground state has {count:,} determinants, past the limit of "
            f"{MAX_DETERMINANTS} for --degenerate. Use --start perturbed, or name one."
        )
    return [determinant_name(d) for d in free_determinants(ansatz.model, ansatz.filling)]


def determinant_states(ansatz: Ansatz, starts: Sequence[str]) -> np.ndarray:
    """One row for each start."""
    size = 64 * len(starts) * sector_of(ansatz).size
    require_memory(size, f"A superposition of {len(starts)} determinants", "Use --degenerate each.")
    return np.array([SectorBackend(replace(ansatz, layers=0, start=s)).state([]) for s in starts])


class Superposed(StateBackend):
    """A backend that starts, at any angles, from the superposition that ends lowest.

    The paper adds the weights to the parameters. They are the lowest eigenvector of a small matrix,
    so they are solved for instead, and the gradient needs no term for them.
    """

    def __init__(self, backend: StateBackend, starts: Sequence[str]) -> None:
        super().__init__(backend.ansatz)
        self._backend, self._basis = backend, determinant_states(backend.ansatz, starts)
        self._hamiltonian = SectorHamiltonian(self.ansatz.model, self.sector)

    def weights(self, parameters: ArrayLike) -> np.ndarray:
        states = np.array([self._backend.state(parameters, initial=row) for row in self._basis])
        products = np.array([self._hamiltonian.apply(state) for state in states])
        lowest = np.linalg.eigh(states.conj() @ products.T)[1][:, 0]
        return lowest * np.exp(-1j * np.angle(lowest[np.argmax(abs(lowest))]))

    def state(self, parameters: ArrayLike, *, initial: ArrayLike | None = None) -> np.ndarray:
        return self._backend.state(parameters, initial=self._start(parameters, initial))

    def energy(self, parameters: ArrayLike, *, initial: ArrayLike | None = None) -> float:
        return self._backend.energy(parameters, initial=self._start(parameters, initial))

    def energy_and_gradient(
        self, parameters: ArrayLike, *, initial: ArrayLike | None = None
    ) -> tuple[float, np.ndarray]:
        start = self._start(parameters, initial)
        return self._backend.energy_and_gradient(parameters, initial=start)

    def _start(self, parameters: ArrayLike, initial: ArrayLike | None) -> ArrayLike:
        return self.weights(parameters) @ self._basis if initial is None else initial
