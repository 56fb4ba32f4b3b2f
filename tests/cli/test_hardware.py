"""`compile`, `estimate` and `analyse` with gate sets and devices."""

import json
import subprocess
import sys
from pathlib import Path

import cirq

import fermi_hubbard_cirq as fh
from tests import oracle

SAMPLES = Path(__file__).parents[1] / "samples"


def test_compile_for_a_device_run_and_analyse(command, tmp_path):
    job = tmp_path / "job"
    out, err = command("compile", "2x2", "--device", "weber", "--avoid", "2,5+3,5", "-o", job)
    assert "starting angles" in err and "Estimated fidelity" in out and "1,1d" in out
    manifest = json.loads((job / "manifest.json").read_text())
    assert [2, 5] not in manifest["qubits"] and [3, 5] not in manifest["qubits"]
    results = {
        name: cirq.Simulator(seed=0).run(cirq.read_json(job / file), repetitions=2000)
        for name, file in manifest["circuits"].items()
    }
    cirq.to_json(results, tmp_path / "counts.json")
    analysis = json.loads(command("analyse", job, tmp_path / "counts.json", "--json").out)
    ansatz = fh.load_program(job).ansatz
    exact = oracle.energy(ansatz.model, oracle.ansatz_state(ansatz, ansatz.initial_parameters()))
    assert abs(analysis["energy"] - exact) < 4 * analysis["standard_error"] < 0.5
    assert analysis["valid_share"] == 1
    text = command("analyze", job, tmp_path / "counts.json").out
    assert f"{analysis['energy']:.4f} +/- {analysis['standard_error']:.4f}" in text


def test_qasm_is_in_cz_gates_unless_something_else_decides(command, tmp_path):
    for options, gateset in (((), "cz"), (("--device", "rainbow", "--gateset", "SYC"), "syc")):
        out = command("compile", "2x2", "--format", "qasm3", *options, "-o", tmp_path, "--json").out
        texts = [path.read_text() for path in tmp_path.glob("measure-*.qasm")]
        most = max(text.count(f"\n{gateset} q") for text in texts)
        assert json.loads(out)["total"]["two_qubit_gates"] == most


def test_a_preparation_changes_the_cost_and_one_that_cannot_run_is_refused(command, tmp_path):
    options = ["3x3", "--architecture", "line", "--json"]
    givens = json.loads(command("estimate", *options).out)
    naive = json.loads(command("compile", *options, "--preparation", "Naive", "-o", tmp_path).out)
    assert naive["total"]["depth"] > givens["total"]["depth"] and naive["layer"] == givens["layer"]
    assert "ancilla" in command("estimate", "3x3", "--preparation", "jiang", status=2).err
    assert "Choose from" in command("estimate", "3x3", "--preparation", "fft", status=2).err


def test_symbolic_writes_symbols_and_says_how_to_bind_them(command, tmp_path):
    err = command("compile", "1x2", "--gateset", "cz", "--symbolic", "-o", tmp_path).err
    assert cirq.is_parameterized(cirq.read_json(tmp_path / "state.json"))
    assert "load_program" in err


def test_estimate_with_a_gate_set_keeps_the_papers_counts_beside_the_native_ones(command):
    plain = json.loads(command("estimate", "3x3", "--json").out)
    native = json.loads(command("estimate", "3x3", "--gateset", "cz", "--json").out)
    assert native["fsim"]["total"] == plain["total"] and native["formula"] == plain["formula"]
    assert native["layer"] == {key: 2 * value for key, value in plain["layer"].items()}
    assert native["duration_ns"] > 42 * native["total"]["depth"]
    assert native["fidelity"] is plain["duration_ns"] is None
    assert "Counted in CZ gates" in command("estimate", "3x3", "--gateset", "cz").out


def test_estimate_on_a_device_leads_with_what_compile_chooses(command, tmp_path):
    arguments = ("2x3", "--device", "weber", "--json")
    report = json.loads(command("estimate", *arguments).out)
    compiled = json.loads(command("compile", *arguments, "-o", tmp_path).out)
    others = report.pop("architectures")
    assert "sublattice" in report.pop("networks")
    assert {**report, "files": compiled["files"]} == compiled
    assert report["fidelity"] == max(other["fidelity"] for other in others.values())
    assert "all-to-all" not in others and "line" in others
    text = command("estimate", *arguments[:-1]).out
    assert f"Estimated fidelity: {report['fidelity']:.3g}" in text and "Placement on weber" in text


def test_bad_options_and_counts_of_bitstrings_never_load_cirq(tmp_path):
    folder, device = str(tmp_path / "job"), str(SAMPLES / "device.json")
    refused = [
        ["estimate", "2x2", "--device", "webr"],
        ["estimate", "2x2", "--device", "weber", "--gateset", "cnot"],
        ["estimate", "2x2", "--device", "weber", "--avoid", "4"],
        ["estimate", "2x2", "--device", device, "--gateset", "syc"],
        ["estimate", "0x2", "--device", "weber"],
        ["compile", "2x2", "-o", folder, "--avoid", "4,5"],
        ["compile", "2x2", "-o", folder, "--format", "quil"],
        ["compile", "2x2", "-o", folder, "--format", "qasm2", "--symbolic"],
        ["analyse", folder, str(SAMPLES / "counts.csv")],
    ]
    fine = ["analyse", str(SAMPLES / "job"), str(SAMPLES / "counts.csv")]
    script = f"""
import sys
from fermi_hubbard_cirq.cli import main
for arguments, status in {[*((arguments, 2) for arguments in refused), (fine, 0)]}:
    try:
        main(arguments)
    except SystemExit as stop:
        assert stop.code == status and "cirq" not in sys.modules, arguments
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert len(done.stderr.splitlines()) == len(refused) and not Path(folder).exists()
