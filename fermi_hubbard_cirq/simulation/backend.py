"""What every simulator of an ansatz offers."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
from fermi_hubbard_cirq.simulation.sector.basis import Sector
from fermi_hubbard_cirq.support.errors import InputError


def sector_of(ansatz: Ansatz) -> Sector:
    """The sector that the ansatz's states lie in."""
    if not isinstance(ansatz, Ansatz):
        raise InputError(f"Give an Ansatz, such as Ansatz(model, layers=3), not {ansatz!r}.")
    return Sector(ansatz.model.lattice.n_sites, ansatz.filling, ansatz.conserves_spin)


class Backend(ABC):
    """Evaluates one ansatz at any parameters.

    States are flat complex128 vectors in the order of `sector`. Each method takes `initial`, a
    normalised state to use in place of the ansatz's starting state.
    """

    name: ClassVar[str]

    def __init__(self, ansatz: Ansatz) -> None:
        self.sector = sector_of(ansatz)
        self.ansatz = ansatz

    @abstractmethod
    def state(self, parameters: ArrayLike, *, initial: ArrayLike | None = None) -> np.ndarray:
        """The state that the ansatz makes."""

    @abstractmethod
    def energy(self, parameters: ArrayLike, *, initial: ArrayLike | None = None) -> float:
        """The expectation of the Hamiltonian in that state."""

    @abstractmethod
    def energy_and_gradient(
        self, parameters: ArrayLike, *, initial: ArrayLike | None = None
    ) -> tuple[float, np.ndarray]:
        """The energy, and its derivative by each parameter."""
