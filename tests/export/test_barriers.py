"""Training circuits in QASM keep the target's two-qubit gates through Qiskit's transpiler."""

import re
from collections import Counter

import cirq
import pytest
import qiskit
from cirq.contrib.qasm_import import circuit_from_qasm

import fermi_hubbard_cirq as fh
from tests import oracle
from tests.circuit_checks import assert_same_state
from tests.compiler.native_checks import final_state
from tests.export.test_export import LOADERS, qiskit_state
from tests.problems import ansatz_of

CHAIN = ansatz_of("1x3", 2, (2, 1), u=4)
PAIR = ansatz_of("1x2", 1, (1, 1))


def transpiled_pairs(circuit):
    native = qiskit.transpile(circuit, basis_gates=["cz", "rz", "sx", "x"], seed_transpiler=0)
    return Counter(frozenset(step.qubits) for step in native.data if step.name == "cz")


@pytest.mark.parametrize(
    ("format", "gateset"),
    [
        ("qasm2", "cz"),
        ("qasm3", "cz"),
        ("qasm2", "sqrt-iswap"),
        ("qasm2", "syc"),
        ("qasm3", "fsim"),
    ],
)
def test_transpiling_leaves_each_training_circuit_the_targets_gates(tmp_path, format, gateset):
    ansatz = CHAIN if (format, gateset) == ("qasm2", "cz") else PAIR
    program, angles = fh.compile_ansatz(ansatz, gateset=gateset), oracle.random_angles(ansatz)
    fh.write_program(program, tmp_path, angles, format=format, mitigate="tflo")
    target = LOADERS[format](tmp_path / "measure-onsite.qasm")
    expected = final_state(program.measurement_circuits(angles)["onsite"], program.qubits)
    assert_same_state(qiskit_state(target), expected, 1e-9)
    pairs = transpiled_pairs(target)
    assert ansatz is PAIR or pairs.total() == 36
    for number in ("01", "16"):
        training = LOADERS[format](tmp_path / f"measure-tflo-{number}-onsite.qasm")
        assert transpiled_pairs(training) == pairs


def test_cirq_imports_any_other_file_and_these_without_their_barriers(tmp_path):
    program = fh.compile_ansatz(PAIR, gateset="cz")
    fh.write_program(program, tmp_path, format="qasm2", mitigate="readout,time-reversal")
    plain = circuit_from_qasm((tmp_path / "measure-onsite.qasm").read_text())
    fh.write_program(program, tmp_path, format="qasm2", mitigate="all")
    assert isinstance(circuit_from_qasm((tmp_path / "state.qasm").read_text()), cirq.Circuit)
    text = (tmp_path / "measure-onsite.qasm").read_text()
    assert "barrier" in text and circuit_from_qasm(re.sub(r"(?m)^barrier.*", "", text)) == plain
