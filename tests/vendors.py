"""What the tests of numbered devices, exports and vendors' results share."""

import json
from functools import cache

import numpy as np
import qiskit
from qiskit.quantum_info import Statevector
from qiskit_ibm_runtime import fake_provider

import fermi_hubbard_cirq as fh
from tests import oracle
from tests.circuit_checks import all_bitstrings


@cache
def backend(name):
    return getattr(fake_provider, f"Fake{name}")()


def device_file(folder, **entries):
    path = folder / "chip.json"
    path.write_text(json.dumps({"gateset": "cz", **entries}))
    return path


def scattered_line(folder, gateset="cz", size=6):
    """A line of qubits with gaps in their numbers, whose couplers point both ways along it."""
    numbers = [17, 3, 40, 8, 21, 5, 11, 30][:size]
    couplers = [numbers[k : k + 2][:: -1 if k % 3 else 1] for k in range(size - 1)]
    return fh.load_device(device_file(folder, gateset=gateset, qubits=numbers, couplers=couplers))


def probabilities(circuit):
    """Of each outcome, with bit 0 first, by Qiskit on the qubits that are measured."""
    place = {
        step.qubits[0]: circuit.find_bit(step.clbits[0]).index for step in circuit if step.clbits
    }
    small = qiskit.QuantumCircuit(len(place))
    for step in circuit:
        if step.name not in ("measure", "barrier"):
            small.append(step.operation, [place[qubit] for qubit in step.qubits])
    return Statevector(small).reverse_qargs().probabilities()


def energy_of(program, distributions):
    bits = all_bitstrings(len(program.qubits))
    return sum(np.dot(distributions[s.name], s.energies(bits)) for s in program.settings)


def exact_energy(ansatz, angles):
    return oracle.energy(ansatz.model, oracle.ansatz_state(ansatz, angles))
