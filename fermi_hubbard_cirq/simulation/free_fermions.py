"""The exact energy of a circuit with its interacting angles at zero, at any size."""

from collections.abc import Iterable

import numpy as np
from scipy.linalg import block_diag

from fermi_hubbard_cirq.circuit.circuit import FermionicCircuit
from fermi_hubbard_cirq.circuit.gates import FermionicGate
from fermi_hubbard_cirq.model.hubbard import terms_of
from fermi_hubbard_cirq.simulation.occupations import Occupations, from_orbitals
from fermi_hubbard_cirq.simulation.wick.hops import Hops


def is_free_hop(gate: FermionicGate, n_sites: int) -> bool:
    """Whether the gate's θ moves a fermion within one spin."""
    return gate.theta is not None and not gate.unsigned and (gate.a < n_sites) == (gate.b < n_sites)


def interacting_slots(circuit: FermionicCircuit) -> np.ndarray:
    """Whether each parameter is an angle other than a potential's or a hop's within one spin."""
    mask = np.zeros(circuit.n_parameters, dtype=bool)
    for gate in circuit.gates():
        if gate.phi is not None and gate.a != gate.b:
            mask[gate.phi] = True
        if gate.theta is not None and not is_free_hop(gate, circuit.model.lattice.n_sites):
            mask[gate.theta] = True
    return mask


class FreeCircuit:
    """A circuit's hops and potentials alone. They keep each spin in a determinant."""

    def __init__(self, circuit: FermionicCircuit) -> None:
        model, start = circuit.model, circuit.starting_state
        n = model.lattice.n_sites
        self._terms = terms_of(model)
        hops = [gate for gate in circuit.gates() if gate.a == gate.b or is_free_hop(gate, n)]
        self._hops = Hops(hops, block_diag(start.up.T, start.down.T))

    def energy(self, parameters: np.ndarray) -> float:
        """<H>, interaction included."""
        return self._energy_and_field(self._hops.apply(np.append(parameters, 0.0)))[0]

    def occupations(self, parameters: np.ndarray) -> Occupations:
        return from_orbitals(*np.split(self._hops.apply(np.append(parameters, 0.0)), 2))

    def energy_and_gradient(self, parameters: np.ndarray) -> tuple[float, np.ndarray]:
        angles = np.append(parameters, 0.0)
        orbitals, gradient = self._hops.apply(angles), np.zeros(len(angles))
        energy, field = self._energy_and_field(orbitals)
        self._hops.add_gradient(angles, orbitals, 2 * field.conj(), gradient)
        return energy, gradient[:-1]

    def _energy_and_field(self, orbitals: np.ndarray) -> tuple[float, np.ndarray]:
        """The energy, and each spin's mean-field Hamiltonian times its orbitals."""
        spins = np.array(np.split(orbitals, 2))
        rho = spins.conj() @ spins.swapaxes(1, 2)
        focks = np.array([self._terms.fock(rho, spin) for spin in (0, 1)])
        return float(self._terms.determinant_energy(rho, focks)), np.concatenate(focks @ spins)


def free_energies(circuit: FermionicCircuit, parameters: Iterable[np.ndarray]) -> np.ndarray:
    """<H> for each row of `parameters`, with its interacting angles taken as 0."""
    return np.array(list(map(FreeCircuit(circuit).energy, parameters)))
