"""What the tests of gate sets, devices and export share."""

import cirq
import cirq_google
import numpy as np
import qsimcirq

import fermi_hubbard_cirq as fh

ENTANGLERS = {"cz": cirq.CZ, "sqrt-iswap": cirq.SQRT_ISWAP, "syc": cirq_google.SYC}


def make_ansatz(shape, layers=1, **options):
    return fh.Ansatz(fh.HubbardModel(fh.Lattice(*shape), t=0.8, u=3.3), layers, **options)


def gates_of(circuit, n_qubits):
    operations = circuit.all_operations()
    return [op for op in operations if len(op.qubits) == n_qubits and not cirq.is_measurement(op)]


def apply(operations, n_qubits):
    """The state after (qubit numbers, matrix) pairs, in double precision."""
    state = np.zeros((2,) * n_qubits, dtype=complex)
    state.flat[0] = 1
    for targets, matrix in operations:
        tensor = matrix.reshape((2,) * 2 * len(targets))
        state = cirq.targeted_left_multiply(tensor, state, targets)
    return state.ravel()


def final_state(circuit, qubits):
    """The state before any measurement, from Cirq's own matrix of each gate."""
    operations = (op for op in circuit.all_operations() if not cirq.is_measurement(op))
    pairs = (([qubits.index(q) for q in op.qubits], cirq.unitary(op)) for op in operations)
    return apply(pairs, len(qubits))


def qsim_state(circuit, qubits):
    """The same in single precision, for circuits too large for `final_state` to be quick."""
    unitary_part = cirq.Circuit(m for m in circuit if not cirq.is_measurement(m))
    return qsimcirq.QSimSimulator().simulate(unitary_part, qubit_order=qubits).final_state_vector


def assert_aligned(circuit, gateset, *, measured):
    """Native gates only, one kind in each moment, merged, and one measurement at the end."""
    moments = list(circuit)
    if measured:
        (measurement,) = moments.pop().operations
        assert cirq.is_measurement(measurement)
        assert measurement.qubits == tuple(sorted(circuit.all_qubits()))
    last_was_single = {}
    for moment in moments:
        (size,) = {len(op.qubits) for op in moment}
        for op in moment:
            if size == 1:
                assert type(op.gate) is cirq.PhasedXZGate
                assert not last_was_single.get(op.qubits[0])
            else:
                assert op.gate is ENTANGLERS[gateset]
            last_was_single |= dict.fromkeys(op.qubits, size == 1)
