"""What a calibration's figures mean, and how parts that are broken are marked."""

import dataclasses
import json
import math

import cirq
import numpy as np
import pytest
from cirq_google import engine

import fermi_hubbard_cirq as fh
from tests.compiler.native_checks import make_ansatz
from tests.hardware.grids import positions, write_device


@pytest.mark.parametrize(
    ("name", "gateset", "gate"),
    [("willow_pink", "cz", "cz"), ("weber", "syc", "sycamore"), ("rainbow", "sqrt-iswap", "")],
)
def test_a_gate_and_its_one_qubit_gates_make_up_the_calibrated_cycle(name, gateset, gate):
    metrics = engine.load_median_device_calibration(name)
    cycles = metrics[f"two_qubit_parallel_{gate or 'sqrt_iswap'}_gate_xeb_pauli_error_per_cycle"]
    singles = metrics["single_qubit_rb_pauli_error_per_gate"]
    ours = fh.load_device(name).calibration.couplers[gateset]
    assert len(ours) == len(cycles)
    for pair, (cycle,) in cycles.items():
        around = math.prod(1 - singles[(qubit,)][0] for qubit in pair)
        alone = ours[tuple(sorted((qubit.row, qubit.col) for qubit in pair))]
        assert (1 - alone) * around == pytest.approx(min(1 - cycle, around))


def test_the_estimated_fidelity_counts_one_qubit_errors_once():
    report = fh.estimate_resources(make_ansatz((2, 3), 3), device="willow_pink")
    assert report.fidelity == pytest.approx(0.458, abs=0.005)  # twice gives 0.394


def used_couplers(program):
    gates = program.state_circuit().all_operations()
    return {tuple(sorted((q.row, q.col) for q in op.qubits)) for op in gates}


@pytest.mark.parametrize("broken", [1, 1.0])
def test_a_coupler_with_error_one_is_not_used(tmp_path, broken):
    line = [[[0, column], [0, column + 1]] for column in range(5)]
    line[1] = {"qubits": line[1], "two_qubit_error": broken}
    path = write_device(tmp_path, 1, 6, couplers=line, two_qubit_error=0.01)
    program = fh.compile_ansatz(make_ansatz((1, 2)), device=path)
    assert positions(program) == {(0, 2), (0, 3), (0, 4), (0, 5)}
    with pytest.raises(fh.InputError, match="does not fit"):
        fh.compile_ansatz(make_ansatz((1, 3)), device=path)


@pytest.mark.parametrize(
    "errors", [{"one_qubit_error": 1}, {"readout_error": 1.0}, {"readout_error": [0.02, 1]}]
)
def test_a_qubit_with_error_one_is_not_used(tmp_path, errors):
    qubits = [{"qubit": [0, 0], **errors}, *([0, column] for column in range(1, 5))]
    path = write_device(tmp_path, 0, 0, qubits=qubits, one_qubit_error=0, readout_error=0.01)
    assert (0, 0) not in positions(fh.compile_ansatz(make_ansatz((1, 2)), device=path))
    assert fh.estimate_resources(make_ansatz((1, 2)), device=path).fidelity == pytest.approx(
        0.99**4
    )


@pytest.mark.parametrize("broken", [1.0, np.nan])
def test_a_broken_coupler_of_a_cirq_calibration_is_not_used(broken):
    grid = engine.create_device_from_processor_id("rainbow")
    properties = engine.load_device_noise_properties("rainbow")
    best = fh.compile_ansatz(make_ansatz((1, 2)), device="rainbow")
    pair = max(used_couplers(best), key=len)
    ends = {cirq.GridQubit(*end) for end in pair}
    errors = {
        gate: broken if set(gate.qubits) == ends else error
        for gate, error in properties.gate_pauli_errors.items()
    }
    device = fh.load_device(grid, dataclasses.replace(properties, gate_pauli_errors=errors))
    assert pair not in used_couplers(fh.compile_ansatz(make_ansatz((1, 2)), device=device))


def test_a_default_error_of_one_is_taken_for_a_percentage(tmp_path):
    with pytest.raises(fh.InputError, match=r"Write 0\.01 for 1%"):
        fh.load_device(write_device(tmp_path, 2, 2, two_qubit_error=1))


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
def test_a_device_file_reads_in_any_usual_encoding(tmp_path, encoding):
    chip = {"name": "Jülich €", "comment": "T1 in µs", "gateset": "cz", "qubits": [[0, 0], [0, 1]]}
    (path := tmp_path / "chip.json").write_text(json.dumps(chip, ensure_ascii=False), encoding)
    assert fh.load_device(path).name == "Jülich €"
