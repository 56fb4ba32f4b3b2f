"""What every simulator of a circuit offers."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from fermi_hubbard_cirq.circuit.circuit import CircuitSource, circuit_of
from fermi_hubbard_cirq.simulation.basis import Sector


def sector_of(source: CircuitSource) -> Sector:
    """The sector that the circuit's states lie in."""
    circuit = circuit_of(source)
    return Sector(circuit.model.lattice.n_sites, circuit.filling, circuit.conserves_spin)


class Backend(ABC):
    """Evaluates one `circuit` at any parameters. `ansatz` is what made it, as it was given.

    States are flat complex128 vectors in the order of `sector`. Each method takes `initial`, a
    normalised state to use in place of the circuit's starting state.
    """

    name: ClassVar[str]

    def __init__(self, ansatz: Any) -> None:
        self.sector = sector_of(ansatz)
        self.ansatz, self.circuit = ansatz, circuit_of(ansatz)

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
