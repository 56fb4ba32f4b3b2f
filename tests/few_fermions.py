"""Exact simulation of one or two fermions on any number of qubits.

A state of two is a matrix with an entry for each ordered pair of occupied qubits or modes.
"""

import cirq
import numpy as np
import scipy.linalg

from tests.circuit_checks import mode_number, two_qubit_operations


def _read(circuit, modes):
    """The qubits that start at 1, and each gate's qubits and matrix, numbered as in `modes`."""
    index = {qubit: k for k, (_, _, qubit) in enumerate(modes)}
    ones = [index[op.qubits[0]] for op in circuit.all_operations() if op.gate == cirq.X]
    gates = [
        ([index[qubit] for qubit in op.qubits], cirq.unitary(op))
        for op in two_qubit_operations(circuit)
    ]
    return ones, gates


def single_particle_unitary(circuit, modes):
    """The circuit's action on one fermion: a column for each qubit that starts at 1."""
    ones, gates = _read(circuit, modes)
    columns = np.eye(len(modes), dtype=complex)[:, ones]
    for (a, b), matrix in gates:
        columns[[b, a]] = matrix[1:3, 1:3] @ columns[[b, a]]
    return columns


def few_fermion_state(circuit, modes, lattice):
    """The antisymmetric two-fermion state of a circuit, simulated on plain qubits."""
    (first, second), gates = _read(circuit, modes)
    state = np.zeros((len(modes), len(modes)), dtype=complex)
    state[first, second] = state[second, first] = 1
    for (a, b), matrix in gates:
        together = state[a, b] * matrix[3, 3]
        state[[b, a]] = matrix[1:3, 1:3] @ state[[b, a]]
        state[:, [b, a]] = state[[b, a]].T
        state[np.ix_([a, b], [a, b])] = [[0, together], [together, 0]]
    state = np.triu(state) - np.tril(state)
    order = np.argsort([mode_number(lattice, site, spin) for site, spin, _ in modes])
    return state[np.ix_(order, order)] / np.sqrt(2)


def few_fermion_reference(ansatz, angles):
    """The same state in first quantisation, where no Jordan-Wigner string appears."""
    n = ansatz.model.lattice.n_sites
    first, second = scipy.linalg.block_diag(ansatz.starting_state.up, ansatz.starting_state.down)
    state = (np.outer(first, second) - np.outer(second, first)).astype(complex)
    for a, b, theta, phi, *_ in ansatz.gates():
        if theta is not None:
            # NP's onsite gate lacks its Z string: θ changes sign if the other fermion is inside.
            signs = np.ones(2 * n)
            signs[a + 1 : b] = -1 if b - a == n else 1
            cos, sin = np.cos(angles[theta]), 1j * np.sin(angles[theta] * signs)
            together = state[a, b]
            state[[a, b]] = cos * state[[a, b]] + sin * state[[b, a]]
            state[:, [a, b]] = -state[[a, b]].T
            state[np.ix_([a, b], [a, b])] = [[0, together], [-together, 0]]
        if phi is not None:
            state[[a, b], [b, a]] *= np.exp(1j * angles[phi])
    return state / np.sqrt(2)
