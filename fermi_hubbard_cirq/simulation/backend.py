"""What every simulator of a circuit offers."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from fermi_hubbard_cirq.circuit.circuit import CircuitSource, circuit_of
from fermi_hubbard_cirq.simulation.basis import Sector
from fermi_hubbard_cirq.simulation.occupations import Occupations, from_state


def sector_of(source: CircuitSource) -> Sector:
    """The sector that the circuit's states lie in."""
    circuit = circuit_of(source)
    return Sector(circuit.model.lattice.n_sites, circuit.filling, circuit.conserves_spin)


class Backend(ABC):
    """Evaluates one `circuit` at any parameters. `ansatz` is what made it, as it was given."""

    name: ClassVar[str]

    def __init__(self, ansatz: Any) -> None:
        self.ansatz, self.circuit = ansatz, circuit_of(ansatz)

    @abstractmethod
    def energy(self, parameters: ArrayLike) -> float:
        """The expectation of the Hamiltonian in the state that the circuit makes."""

    @abstractmethod
    def energy_and_gradient(self, parameters: ArrayLike) -> tuple[float, np.ndarray]:
        """The energy, and its derivative by each parameter."""

    @abstractmethod
    def occupations(self, parameters: ArrayLike) -> Occupations:
        """The means of the occupation numbers, and of their products."""


class StateBackend(Backend):
    """A backend that holds the state.

    States are flat complex128 vectors in the order of `sector`. `initial` is a
    normalised state to use in place of the circuit's starting state.
    """

    def __init__(self, ansatz: Any) -> None:
        super().__init__(ansatz)
        self.sector = sector_of(ansatz)

    def occupations(self, parameters: ArrayLike) -> Occupations:
        """⟨n_i n_j⟩ as `same[spin, i, j]` and `opposite[i, j]`, over `lattice.sites`."""
        return from_state(self.sector, self.state(parameters))

    @abstractmethod
    def state(self, parameters: ArrayLike, *, initial: ArrayLike | None = None) -> np.ndarray:
        """The state that the circuit makes."""

    @abstractmethod
    def energy(self, parameters: ArrayLike, *, initial: ArrayLike | None = None) -> float:
        """The expectation of the Hamiltonian in that state."""

    @abstractmethod
    def energy_and_gradient(
        self, parameters: ArrayLike, *, initial: ArrayLike | None = None
    ) -> tuple[float, np.ndarray]:
        """The energy, and its derivative by each parameter."""
