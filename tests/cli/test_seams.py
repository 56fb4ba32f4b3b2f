"""Runs, compiled folders and devices, used together."""

import itertools
import json

import pytest

import fermi_hubbard_cirq as fh
from tests.problems import ansatz_of


def test_a_loaded_program_keeps_the_folders_angles(tmp_path):
    program, angles = fh.compile_ansatz(ansatz_of("1x3", 1, (2, 1))), [0.1, 0.2, 0.3]
    fh.write_program(program, tmp_path / "a", angles)
    loaded = fh.load_program(tmp_path / "a")
    assert loaded.state_circuit() == program.state_circuit(angles) != program.state_circuit()
    fh.write_program(loaded, tmp_path / "b")
    assert json.loads((tmp_path / "b" / "manifest.json").read_text())["parameters"] == angles


def test_compile_replaces_no_file_that_it_did_not_write(command, tmp_path):
    (tmp_path / "state.json").write_text("mine")
    assert "would be replaced" in command("compile", "1x2", "-o", tmp_path, status=2).err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_symbols_cannot_be_mixed_with_reversed_circuits(command, tmp_path):
    words = ("compile", "1x2", "-o", tmp_path, "--symbolic", "--mitigate")
    assert "would not rebind" in command(*words, status=2).err


def test_a_fully_connected_device_takes_all_to_all(tmp_path):
    qubits = [[0, column] for column in range(12)]
    device = {
        "qubits": qubits,
        "couplers": list(itertools.combinations(qubits, 2)),
        "gateset": "cz",
    }
    (tmp_path / "ions.json").write_text(json.dumps(device))
    ansatz = ansatz_of("2x3", 1, (2, 2))
    placed = fh.estimate_resources(ansatz, device=tmp_path / "ions.json")
    assert placed.total == fh.estimate_resources(ansatz, "all-to-all", gateset="cz").total


def test_a_misfit_names_the_order_and_keeps_to_the_gate_set():
    ansatz = ansatz_of("3x3", 1, (3, 3), network="sublattice", order="two-line")
    with pytest.raises(fh.InputError, match="but the one-line order does"):
        fh.compile_ansatz(ansatz, device="weber")
    with pytest.raises(fh.InputError, match=r"fits on weber\.$"):
        fh.compile_ansatz(ansatz_of("3x4", 1, (3, 3)), device="rainbow", gateset="syc")


def test_a_model_file_starts_afresh_and_compile_names_the_runs_hardware(command, tmp_path):
    (model := tmp_path / "model.toml").write_text('lattice = "1x2"')
    run = tmp_path / "run.json"
    command("vqe", "--model", model, "--architecture", "line", "--resume", "-o", run)
    assert "--architecture line" in command("compile", "--parameters", run, "-o", tmp_path).err
    assert "--parameters" in command("compile", run, "-o", tmp_path, status=2).err
