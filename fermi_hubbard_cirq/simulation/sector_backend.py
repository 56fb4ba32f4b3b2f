"""Simulating an ansatz on the amplitudes of its particle-number sector only."""

import numpy as np
from numpy.typing import ArrayLike

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz, checked_parameters
from fermi_hubbard_cirq.memory import require_memory
from fermi_hubbard_cirq.sector.basis import checked_state, determinant_amplitudes
from fermi_hubbard_cirq.sector.hamiltonian import SectorHamiltonian
from fermi_hubbard_cirq.simulation.backend import Backend, sector_of


class SectorBackend(Backend):
    """Double-precision states, energies and adjoint gradients."""

    name = "sector"

    def __init__(self, ansatz: Ansatz, *, threads: int | None = None) -> None:
        super().__init__(ansatz)
        what = f"Simulating {self.sector}"
        require_memory(self.memory_needed(ansatz), what, "Use a smaller lattice or fewer fermions.")
        self._hamiltonian = SectorHamiltonian(ansatz.model, self.sector)
        bits = self.sector.occupations()
        order = np.argsort(bits)
        self._steps = []
        tables = {}
        for a, b, theta, phi, unsigned in ansatz.gates():
            pair = 1 << a | 1 << b
            if (pair, unsigned) not in tables:
                source = np.flatnonzero(
                    np.bitwise_count(bits & pair) == (theta is not None) * 3 - 2
                )
                target = order[np.searchsorted(bits, bits[source] ^ pair, sorter=order)]
                odd = np.bitwise_count(bits[source] & (((1 << b) - (2 << a)) ^ unsigned)) % 2
                both = np.flatnonzero(bits & pair == pair)
                tables[pair, unsigned] = (source, target, 1.0 - 2.0 * odd), (both, both, 1.0)
            for slot, table in zip((theta, phi), tables[pair, unsigned], strict=True):
                if slot is not None:
                    self._steps.append((slot, *table))

    @staticmethod
    def memory_needed(ansatz: Ansatz) -> int:
        """The bytes that an energy with its gradient needs."""
        return (128 + 80 * ansatz.model.lattice.n_sites) * sector_of(ansatz).size

    def state(self, parameters: ArrayLike, *, initial: ArrayLike | None = None) -> np.ndarray:
        angles = checked_parameters(self.ansatz, parameters)
        if initial is None:
            state = np.zeros(self.sector.size, dtype=complex)
            up, down = map(determinant_amplitudes, self.ansatz.starting_state[:2])
            block = self.sector.blocks.index(self.ansatz.filling)
            self.sector.split(state)[block][:] = np.outer(up, down)
        else:
            state = checked_state(self.sector, initial, normalised=True).astype(complex)
        for slot, i, j, sign in self._steps:
            state[i] = np.cos(angles[slot]) * state[i] + 1j * np.sin(angles[slot]) * sign * state[j]
        return state

    def energy(self, parameters: ArrayLike, *, initial: ArrayLike | None = None) -> float:
        return self._hamiltonian.expectation(self.state(parameters, initial=initial))

    def energy_and_gradient(
        self, parameters: ArrayLike, *, initial: ArrayLike | None = None
    ) -> tuple[float, np.ndarray]:
        angles = checked_parameters(self.ansatz, parameters)
        state = self.state(angles, initial=initial)
        costate = self._hamiltonian.apply(state)
        energy, gradient = float(np.vdot(state, costate).real), np.zeros(len(angles))
        for slot, i, j, sign in reversed(self._steps):
            gradient[slot] -= 2 * np.vdot(costate[i], sign * state[j]).imag
            for v in (state, costate):
                v[i] = np.cos(angles[slot]) * v[i] - 1j * np.sin(angles[slot]) * sign * v[j]
        return energy, gradient
