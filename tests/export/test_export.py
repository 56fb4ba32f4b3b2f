"""The compiled folder, read back by Cirq, by Qiskit and by `load_program`."""

import json
import shutil
from pathlib import Path

import cirq
import numpy as np
import pytest
import qiskit
from qiskit.quantum_info import Operator, Statevector

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.hardware.gatesets import GATESETS
from tests import oracle
from tests.circuit_checks import assert_same_state, fermionic_state
from tests.compiler.native_checks import ENTANGLERS, final_state, gates_of, make_ansatz

SAMPLES = Path(__file__).parents[1] / "samples"
LOADERS = {"qasm2": qiskit.qasm2.load, "qasm3": qiskit.qasm3.load}


def manifest_of(folder):
    return json.loads((folder / "manifest.json").read_text())


def qiskit_state(circuit):
    return Statevector(circuit.remove_final_measurements(inplace=False)).reverse_qargs().data


@pytest.mark.parametrize("format", LOADERS)
@pytest.mark.parametrize("gateset", [g.name for g in GATESETS.values() if not g.spelling.in_pulses])
def test_qiskit_reads_the_same_state_at_the_same_count(tmp_path, format, gateset):
    ansatz = make_ansatz((2, 2), kind="np", filling=(2, 1))
    program = fh.compile_ansatz(ansatz, "sycamore", gateset=gateset)
    angles = oracle.random_angles(ansatz)
    angles[:4] = 1e-5, 0, np.pi, -np.pi / 2
    fh.write_program(program, tmp_path, angles, format=format)
    circuits = {
        "state.qasm": program.state_circuit(angles),
        "measure-vertical-1.qasm": program.measurement_circuits(angles)["vertical-1"],
    }
    for file, circuit in circuits.items():
        loaded = LOADERS[format](tmp_path / file)
        assert_same_state(qiskit_state(loaded), final_state(circuit, program.qubits), 1e-9)
        pairs = [instruction for instruction in loaded.data if len(instruction.qubits) == 2]
        assert len(pairs) == len(gates_of(circuit, 2))
        assert "// format_version: 1" in (tmp_path / file).read_text()
    if gateset in ENTANGLERS:
        assert {pair.name for pair in pairs} == {gateset.replace("-", "_")}
        matrix = Operator(pairs[0].operation).data
        assert cirq.equal_up_to_global_phase(matrix, cirq.unitary(ENTANGLERS[gateset]))
    measured = [(i.qubits[0], i.clbits[0]) for i in loaded.data if i.name == "measure"]
    assert measured == list(zip(loaded.qubits, loaded.clbits, strict=True))


def test_a_placed_folder_is_right_by_its_manifest_alone(tmp_path):
    ansatz = make_ansatz((3, 2), filling=(2, 3))
    angles = oracle.random_angles(ansatz)
    program = fh.compile_ansatz(ansatz, gateset="syc", device="weber")
    paths = fh.write_program(program, tmp_path, angles)
    manifest = manifest_of(tmp_path)
    assert sorted(paths) == sorted(tmp_path.iterdir()) and tmp_path / "placement.svg" in paths
    assert (manifest["device"], manifest["gateset"]) == ("weber", "syc")
    modes = [(m["site"], m["spin"], cirq.GridQubit(*m["qubit"])) for m in manifest["modes"]]
    state = fermionic_state(cirq.read_json(tmp_path / "state.json"), modes, ansatz.model.lattice)
    assert_same_state(state, oracle.ansatz_state(ansatz, angles))
    loaded = fh.load_program(tmp_path)
    assert loaded.measurement_circuits(angles) == program.measurement_circuits(angles)


@pytest.mark.parametrize("options", [{}, {"device": "rainbow", "architecture": "line"}])
def test_a_symbolic_folder_binds_to_any_angles(tmp_path, options):
    ansatz = make_ansatz((2, 2), filling=(1, 2))
    program = fh.compile_ansatz(ansatz, **options)
    saved, other = oracle.random_angles(ansatz, 1), oracle.random_angles(ansatz, 2)
    fh.write_program(program, tmp_path, saved, symbolic=True)
    circuit = cirq.read_json(tmp_path / "state.json")
    assert cirq.is_parameterized(circuit)
    for angles, resolver in (
        (saved, cirq.read_json(tmp_path / "resolver.json")),
        (other, fh.load_program(tmp_path).resolver(other)),
    ):
        bound = cirq.resolve_parameters(circuit, resolver)
        state = fermionic_state(bound, program.modes, ansatz.model.lattice)
        assert_same_state(state, oracle.ansatz_state(ansatz, angles))


def test_symbols_that_the_resolver_would_not_fit_are_refused(tmp_path):
    fh.write_program(fh.compile_ansatz(make_ansatz((1, 2)), gateset="cz"), tmp_path, symbolic=True)
    path = tmp_path / "measure-onsite.json"
    path.write_text(path.read_text().replace('"name":"x_', '"name":"z_', 1))
    with pytest.raises(fh.InputError, match="Compile them again"):
        fh.load_program(tmp_path)


def test_a_new_format_replaces_the_old_files_and_no_others(tmp_path):
    program = fh.compile_ansatz(make_ansatz((1, 2)), device="rainbow")
    fh.write_program(program, tmp_path, symbolic=True)
    (tmp_path / "counts.json").write_text("{}")
    with pytest.raises(fh.InputError, match="cannot hold sympy symbols"):
        fh.write_program(program, tmp_path, format="qasm3", symbolic=True)
    assert (tmp_path / "resolver.json").exists()
    fh.write_program(fh.compile_ansatz(program.ansatz), tmp_path, format="QASM 2")
    assert {path.name for path in tmp_path.iterdir()} == {
        *("manifest.json", "counts.json", "state.qasm"),
        *("measure-onsite.qasm", "measure-vertical-1.qasm"),
    }


def test_the_stored_folder_still_loads_and_holds_the_right_state():
    program, manifest = fh.load_program(SAMPLES / "job"), manifest_of(SAMPLES / "job")
    ansatz, circuit = program.ansatz, cirq.read_json(SAMPLES / "job" / "state.json")
    state = fermionic_state(circuit, program.modes, ansatz.model.lattice)
    assert_same_state(state, oracle.ansatz_state(ansatz, manifest["parameters"]))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda m: m.pop("settings"), "lacks 'settings'"),
        (lambda m: m["settings"].pop(), "leave out terms"),
        (lambda m: m["settings"][0]["bits"].pop(), "each mode once"),
        (lambda m: m["settings"][0]["terms"][0].update(bits=[0, 99]), "past the limit"),
        (lambda m: m["circuits"].clear(), "disagree"),
        (lambda m: m["modes"][0].update(qubit=m["modes"][1]["qubit"]), "share a qubit"),
        (lambda m: m.update(format_version=3), "Upgrade"),
    ],
)
def test_a_damaged_manifest_is_refused(tmp_path, damage, message):
    folder = shutil.copytree(SAMPLES / "job", tmp_path / "job")
    manifest = manifest_of(folder)
    damage(manifest)
    (folder / "manifest.json").write_text(json.dumps(manifest))
    with pytest.raises(fh.InputError, match=message):
        fh.load_program(folder)


@pytest.mark.parametrize(
    ("name", "kind"), [("job-2", fh.Ansatz), ("job-2-circuit", fh.FermionicCircuit)]
)
def test_the_samples_of_version_2_load_and_are_written_again(tmp_path, name, kind):
    program, stored = fh.load_program(SAMPLES / name), manifest_of(SAMPLES / name)
    assert stored["format_version"] == 2 and isinstance(program.ansatz, kind)
    state = fermionic_state(program.state_circuit(), program.modes, program.ansatz.model.lattice)
    assert_same_state(state, oracle.ansatz_state(program.ansatz, stored["parameters"]))
    fh.write_program(program, tmp_path, format=stored["circuit_format"])
    written = manifest_of(tmp_path)
    assert all(written[key] == stored[key] for key in stored.keys() - {"version"})


def test_angles_that_were_never_optimised_are_named(command, tmp_path):
    def warned(*words):
        printed = command("compile", *words, "-o", tmp_path / "job").err
        return "optimised" in printed, "never optimised" in str(manifest_of(tmp_path / "job"))

    def after_a_run(*words):
        command("vqe", "1x2", "--backend", "sector", *words, "-o", tmp_path / "run.json")
        return warned("--parameters", tmp_path / "run.json")

    assert warned("1x2") == after_a_run("--max-steps", 0, "--initial", "paper") == (True, True)
    assert after_a_run("--max-steps", 0, "--initial", "random")[0]
    assert warned("1x2", "--layers", 0) == after_a_run() == (False, False)
