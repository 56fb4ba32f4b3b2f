"""Every exported form, in the vendor's own loader, on the device's own qubits."""

import json
import re

import numpy as np
import pytest
import qiskit
from braket.default_simulator import StateVectorSimulator
from braket.ir.openqasm import Program as BraketProgram
from cirq.contrib.qasm_import import circuit_from_qasm
from qiskit_ibm_runtime.utils.utils import is_isa_circuit

import fermi_hubbard_cirq as fh
from tests import oracle
from tests.circuit_checks import assert_same_state
from tests.compiler.native_checks import final_state, make_ansatz
from tests.vendors import backend, energy_of, exact_energy, probabilities, scattered_line

CHAIN = make_ansatz((1, 3), filling=(2, 1))
PAIR = make_ansatz((1, 2), kind="np", filling=(1, 1))


@pytest.mark.parametrize(
    ("name", "gateset", "ansatz"),
    [
        ("Torino", "cz", make_ansatz((2, 2), filling=(2, 1), network="sublattice")),
        ("Brisbane", "ecr", make_ansatz((3, 2), filling=(2, 1), network="sublattice")),
        ("GuadalupeV2", "cx", CHAIN),
        ("FractionalBackend", "rzz", PAIR),
    ],
)
def test_qiskit_circuits_pass_the_target_and_have_the_right_energy(name, gateset, ansatz):
    program = fh.compile_ansatz(ansatz, device=backend(name), gateset=gateset)
    target, angles = backend(name).target, oracle.random_angles(program.ansatz)
    circuits = program.to_qiskit(angles)
    for circuit in circuits.values():
        assert circuit.num_qubits == target.num_qubits and not is_isa_circuit(circuit, target)
        for step in circuit:
            qubits = tuple(circuit.find_bit(qubit).index for qubit in step.qubits)
            assert target.instruction_supported(step.name, qubits)
            assert target[step.name][qubits].error < 1
    distributions = {name: probabilities(circuit) for name, circuit in circuits.items()}
    assert energy_of(program, distributions) == pytest.approx(exact_energy(program.ansatz, angles))
    report = fh.estimate_resources(ansatz, device=backend(name), gateset=gateset)
    assert report.total.two_qubit_gates == max(c.count_ops()[gateset] for c in circuits.values())


@pytest.mark.parametrize("gateset", ["cz", "ecr", "rzz"])
def test_symbolic_qiskit_circuits_bind_to_the_resolver(tmp_path, gateset):
    program = fh.compile_ansatz(PAIR, device=scattered_line(tmp_path, gateset))
    symbolic, angles = program.to_qiskit(symbolic=True), oracle.random_angles(PAIR)
    values = dict(program.resolver(angles).param_dict)
    bound = {name: c.assign_parameters(values, strict=False) for name, c in symbolic.items()}
    assert all(circuit.parameters for circuit in symbolic.values())
    distributions = {name: probabilities(circuit) for name, circuit in bound.items()}
    assert energy_of(program, distributions) == pytest.approx(exact_energy(PAIR, angles))


@pytest.mark.parametrize("gateset", ["fsim", "syc"])
def test_a_gate_that_qiskit_lacks_is_a_matrix(gateset):
    program, angles = fh.compile_ansatz(CHAIN, gateset=gateset), oracle.random_angles(CHAIN)
    distributions = {name: probabilities(c) for name, c in program.to_qiskit(angles).items()}
    assert energy_of(program, distributions) == pytest.approx(exact_energy(CHAIN, angles))


@pytest.mark.parametrize(
    ("format", "load"),
    [
        ("qasm2", qiskit.qasm2.load),
        ("qasm2", qiskit.QuantumCircuit.from_qasm_file),
        ("qasm3", qiskit.qasm3.load),
    ],
)
@pytest.mark.parametrize(("name", "gateset"), [("Brisbane", "ecr"), ("FractionalBackend", "rzz")])
def test_qasm_is_on_physical_qubits(tmp_path, format, load, name, gateset):
    program = fh.compile_ansatz(PAIR, device=backend(name), gateset=gateset)
    angles = oracle.random_angles(PAIR)
    angles[0] = np.pi / 2  # the end of rzz's range
    fh.write_program(program, tmp_path, angles, format=format)
    files = {s.name: tmp_path / f"measure-{s.name}.qasm" for s in program.settings}
    circuits = {name: load(str(file)) for name, file in files.items()}
    assert not any(is_isa_circuit(circuit, backend(name).target) for circuit in circuits.values())
    distributions = {name: probabilities(circuit) for name, circuit in circuits.items()}
    assert energy_of(program, distributions) == pytest.approx(exact_energy(PAIR, angles))
    assert (f"${program.physical_qubits[0]};" in files["onsite"].read_text()) is (format == "qasm3")


@pytest.mark.parametrize("gateset", ["cx", "ecr", "rzz"])
def test_cirq_imports_qasm_in_ibms_gates(tmp_path, gateset):
    program = fh.compile_ansatz(PAIR, gateset=gateset)
    fh.write_program(program, tmp_path, format="qasm2")
    circuit = circuit_from_qasm((tmp_path / "state.qasm").read_text())
    expected = final_state(program.state_circuit(), program.qubits)
    assert_same_state(final_state(circuit, sorted(circuit.all_qubits())), expected, 1e-9)


@pytest.mark.parametrize(
    ("format", "gateset", "placed", "gates"),
    [
        ("braket", "cz", True, {"rz", "rx", "cz"}),
        ("braket", "ecr", True, {"rz", "rx", "ecr"}),
        ("braket", "rzz", False, {"rz", "rx", "zz"}),
        ("braket", "syc", False, {"rz", "rx"}),
        ("braket-prx", "cz", True, {"prx", "cz"}),
        ("braket-prx", "cx", False, {"prx", "cnot"}),
    ],
)
def test_brakets_simulator_makes_the_same_state(tmp_path, format, gateset, placed, gates):
    device = scattered_line(tmp_path, gateset, 4) if placed else None
    program = fh.compile_ansatz(PAIR, gateset=gateset, device=device)
    angles = oracle.random_angles(PAIR)
    fh.write_program(program, tmp_path / "job", angles, format=format)
    text = (tmp_path / "job" / "state.qasm").read_text()
    assert ("verbatim" in text and "$40" in text) is placed
    assert set(re.findall(r"(?m)^(\w+)(?:\(.*\))? [$q]\S*\d", text)) == gates
    source = BraketProgram(source=text + "#pragma braket result state_vector\n")
    (result,) = StateVectorSimulator().run(source, shots=0).resultTypes
    expected = final_state(program.state_circuit(angles), program.qubits)
    assert_same_state(np.asarray(result.value), expected, 1e-9)


def test_a_folder_keeps_its_numbers_directions_and_copies(tmp_path):
    device = scattered_line(tmp_path, "ecr")
    program = fh.compile_ansatz(CHAIN, device=device, twirl=2, decouple=True)
    fh.write_program(program, tmp_path / "job", mitigate="readout,time-reversal")
    manifest = json.loads((tmp_path / "job" / "manifest.json").read_text())
    circuits = program.to_qiskit(mitigate="readout,time-reversal")
    assert list(circuits) == list(manifest["circuits"])
    assert manifest["physical_qubits"] == [3, 5, 8, 17, 21, 40]
    assert fh.load_program(tmp_path / "job").to_qiskit(mitigate="readout,time-reversal") == circuits


def test_training_circuits_have_the_targets_pulses(tmp_path):
    program = fh.compile_ansatz(make_ansatz((1, 2)), device=scattered_line(tmp_path))
    circuits = program.to_qiskit([0.3, 0.8], mitigate="tflo")
    counts = [circuits[f"{prefix}onsite"].count_ops() for prefix in ("", "tflo-01-", "tflo-16-")]
    assert len({(count["cz"], count["sx"]) for count in counts}) == 1
