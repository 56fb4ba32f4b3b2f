"""The exact energy of a circuit with its interacting angles at zero, at any size."""

import numpy as np

from fermi_hubbard_cirq.circuit.circuit import FermionicCircuit

_ENTRIES_AT_ONCE = 2**22


def interacting_slots(circuit: FermionicCircuit) -> np.ndarray:
    """Whether each parameter is an angle other than that of a hop within one spin."""
    n = circuit.model.lattice.n_sites
    mask = np.zeros(circuit.n_parameters, dtype=bool)
    for gate in circuit.gates():
        if gate.phi is not None:
            mask[gate.phi] = True
        if gate.theta is not None and gate.a < n <= gate.b:
            mask[gate.theta] = True
    return mask


def free_energies(circuit: FermionicCircuit, parameters: np.ndarray) -> np.ndarray:
    """<H>, interaction included, for each row of `parameters`, its interacting angles taken as 0.

    Hops keep each spin in a Slater determinant, so only its orbitals are followed, and
    <n↑ n↓> = <n↑><n↓>.
    """
    n = circuit.model.lattice.n_sites
    hopping, strengths = circuit.model.hopping_matrix(), circuit.model.onsite_strengths()
    hops = [g for g in circuit.gates() if g.theta is not None and (g.a < n) == (g.b < n)]
    start, energies = circuit.starting_state, []
    size = max(_ENTRIES_AT_ONCE // n**2, 1)
    for first in range(0, len(parameters), size):
        angles = parameters[first : first + size].T[:, :, None]
        cos, sin = np.cos(angles), 1j * np.sin(angles)
        # Indexed by spin, then site, row of parameters and orbital.
        spins = [
            np.repeat(rows.T[:, None, :], angles.shape[1], axis=1).astype(complex)
            for rows in (start.up, start.down)
        ]
        for gate in hops:
            orbitals, pair = spins[gate.a // n], [gate.a % n, gate.b % n]
            before = orbitals[pair]
            twist = (
                1 if gate.chi is None else np.exp(np.multiply.outer([1j, -1j], angles[gate.chi]))
            )
            orbitals[pair] = cos[gate.theta] * before + sin[gate.theta] * twist * before[::-1]
        kinetic = sum(np.sum(o.conj() * np.tensordot(hopping, o, 1), axis=(0, 2)) for o in spins)
        up, down = (np.sum(np.abs(orbitals) ** 2, axis=2) for orbitals in spins)
        energies.append(np.real(kinetic) + strengths @ (up * down))
    return np.concatenate(energies)
