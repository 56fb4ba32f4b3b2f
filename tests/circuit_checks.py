"""Checks on Cirq circuits that use only Cirq and what a program states about its qubits."""

import cirq
import numpy as np


def two_qubit_operations(circuit):
    operations = circuit.all_operations()
    return [op for op in operations if len(op.qubits) == 2 and not cirq.is_measurement(op)]


def depth_and_gates(circuit):
    operations = two_qubit_operations(circuit)
    return len(cirq.Circuit(operations)), len(operations)


def simulate(circuit, qubits):
    """The state before any measurement, with the first of `qubits` the most significant."""
    unitary_part = cirq.Circuit(
        op for op in circuit.all_operations() if not cirq.is_measurement(op)
    )
    simulator = cirq.Simulator(dtype=np.complex128, split_untangled_states=False)
    return simulator.simulate(unitary_part, qubit_order=qubits).final_state_vector


def all_bitstrings(n_qubits):
    return (np.arange(2**n_qubits)[:, None] >> np.arange(n_qubits)[::-1] & 1).astype(np.int8)


def mode_number(lattice, site, spin):
    return lattice.sites.index(tuple(site)) + (lattice.n_sites if spin == "down" else 0)


def fermionic_state(circuit, modes, lattice):
    """The circuit's state in the oracle's order, from (site, spin, qubit) in JW order."""
    state = simulate(circuit, [qubit for _, _, qubit in modes])
    numbers = [mode_number(lattice, site, spin) for site, spin, _ in modes]
    bits = all_bitstrings(len(modes))
    for i, first in enumerate(numbers):
        for j in range(i + 1, len(numbers)):
            if first > numbers[j]:
                state = state * (1 - 2 * bits[:, i] * bits[:, j])
    return state.reshape((2,) * len(modes)).transpose(np.argsort(numbers)).ravel()


def assert_same_state(actual, expected, atol=1e-7):
    overlap = np.vdot(actual, expected)
    assert abs(overlap) > 0.5
    np.testing.assert_allclose(actual * overlap / abs(overlap), expected, atol=atol)
