"""`--encoding`, from a run to a folder, counts and an energy."""

import json
from collections import Counter
from pathlib import Path

import cirq
import numpy as np
import pytest

import fermi_hubbard_cirq as fh
from tests.circuit_checks import simulate, two_qubit_operations

SAMPLES = Path(__file__).parents[1] / "samples"
MODEL = fh.HubbardModel(fh.Lattice(2, 2), u=4)


def exact_counts(circuit, qubits):
    chances = abs(simulate(circuit, qubits)) ** 2
    return {f"{k:0{len(qubits)}b}": n for k, p in enumerate(chances) if (n := round(p * 10**7))}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    path, ansatz = tmp_path_factory.mktemp("run") / "run.json", fh.Ansatz(MODEL, filling=(2, 1))
    options = {"architecture": "sycamore", "max_steps": 3, "initial": "paper"}
    return fh.run_vqe(ansatz, backend="sector", output=path, **options), path


@pytest.mark.parametrize(("encoding", "pauli", "struck"), [("bvc", cirq.Y, 7), ("bksf", cirq.Z, 0)])
def test_postselection_removes_an_error_that_keeps_the_numbers(
    command, tmp_path, run, encoding, pauli, struck
):
    """Half of the shots have an error after the preparation, which only a stabiliser can see."""
    job, counts = tmp_path / "job", tmp_path / "counts.json"
    command("compile", "--parameters", run[1], "--encoding", encoding, "-o", job)
    manifest = json.loads((job / "manifest.json").read_text())
    qubits, tallies = [cirq.GridQubit(*at) for at in manifest["qubits"]], {}
    prepared = len(
        fh.compile_ansatz(fh.Ansatz(MODEL, 0, filling=(2, 1)), encoding=encoding).state_circuit()
    )
    for name, file in manifest["circuits"].items():
        clean = cirq.read_json(job / file)
        faulty = clean[:prepared] + cirq.Moment(pauli(qubits[struck])) + clean[prepared:]
        tallies[name] = dict(
            Counter(exact_counts(clean, qubits)) + Counter(exact_counts(faulty, qubits))
        )
        (job / file).unlink()
    counts.write_text(json.dumps(tallies))

    found = json.loads(command("analyse", job, counts, "--mitigate", "postselect", "--json").out)
    raw, kept = (step["energy"] for step in found["mitigation"])
    assert kept == pytest.approx(run[0].energy, abs=1e-4) and abs(raw - kept) > 0.02
    assert found["code_space_share"] == pytest.approx(0.5) == found["valid_share"]
    assert f"50.0% of the shots pass every {encoding} check" in command("analyse", job, counts).out
    seen, exact = fh.observe(job, counts, postselect=True), fh.observe(run[0])
    np.testing.assert_allclose(seen.magnetisation, exact.magnetisation, atol=1e-4)


def test_estimate_costs_a_run_from_other_hardware(command, run):
    report = json.loads(
        command("estimate", "--parameters", run[1], "--encoding", "BVC", "--json").out
    )
    assert (report["encoding"], report["architecture"], report["qubits"]) == (
        "bvc",
        "all-to-all",
        12,
    )
    assert report["total"] == fh.estimate_resources(run[0].ansatz, encoding="bvc").total._asdict()


@pytest.mark.parametrize("twirl", [0, 2])
def test_a_programs_counts_are_read_and_a_wrong_bit_order_is_noticed(twirl):
    ansatz = fh.Ansatz(MODEL, filling=(2, 1))
    program = fh.compile_ansatz(ansatz, encoding="bksf", twirl=twirl)
    circuits = program.measurement_circuits()
    counts = {name: exact_counts(circuit, program.qubits) for name, circuit in circuits.items()}
    analysis, energy = fh.analyse_counts(program, counts), fh.SectorBackend(ansatz).energy
    assert analysis.energy == pytest.approx(energy(ansatz.initial_parameters()), abs=1e-4)
    assert (analysis.valid_share, analysis.notes) == (1, ())
    if not twirl:
        assert "read backwards" in fh.analyse_counts(program, counts, bit_order="qiskit").notes[0]


def test_steps_that_an_encoding_does_not_take_are_named(command, tmp_path):
    printed = command("compile", "1x2", "--encoding", "bksf", "--mitigate", "-o", tmp_path).err
    assert "step readout was left out" in printed and "step tflo was left out" in printed
    manifest = json.loads((tmp_path / "manifest.json").read_text())
    assert manifest["mitigation"]["steps"] == ["postselect", "time-reversal"]


def test_tflo_trains_on_the_same_gates_in_bvc(tmp_path):
    ansatz = fh.Ansatz(fh.HubbardModel(fh.Lattice(3, 1, "periodic")), filling=(1, 1))
    program = fh.compile_ansatz(ansatz, encoding="bvc")
    fh.write_program(program, tmp_path, mitigate="tflo")
    target, *training = (cirq.read_json(path) for path in sorted(tmp_path.glob("*-onsite.json")))
    pairs = [[op.qubits for op in two_qubit_operations(c)] for c in (target, *training)]
    assert len(training) == 16 and all(sorted(each) == sorted(pairs[0]) for each in pairs)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("2x2 --encoding bkfs", "Did you mean bksf"),
        ("2x2 --encoding bvc --architecture ladder", "cannot be routed on the ladder architecture"),
        ("2x2 --encoding bvc --device weber", "cannot be routed on a device"),
        ("2x2 --encoding bksf --ansatz np", "as the np ansatz does"),
        ("2x2 --encoding bvc --tp 0.3", "model has a hop between the sites (0, 0) and (1, 1)"),
        ("1x1 --encoding bksf", "1x1 has no bonds"),
    ],
)
def test_what_an_encoding_cannot_take_is_refused(command, tmp_path, words, message):
    for name in (["estimate"], ["compile", "-o", tmp_path / "job"]):
        assert message in " ".join(command(*name, *words.split(), status=2).err.split())
    assert not (tmp_path / "job").exists()


def test_a_gate_off_the_bonds_is_refused():
    circuit = fh.FermionicCircuit(MODEL, [0], [fh.FermionicGate(4, 6, theta=0)])
    with pytest.raises(fh.InputError, match="circuit has a hop between"):
        fh.compile_circuit(circuit, encoding="bvc")


def test_the_stored_job_decodes_and_loads():
    analysis = fh.analyse_counts(SAMPLES / "job-encoded", SAMPLES / "counts-encoded.json")
    assert analysis.energy == pytest.approx(analysis.noiseless.energy, abs=1e-4)
    assert (analysis.encoding, analysis.valid_share) == ("bksf", 1)
    assert fh.load_program(SAMPLES / "job-encoded").encoding == "bksf"


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda setting: setting.pop("checks"), "lacks 'checks'"),
        (lambda setting: setting["occupations"].pop(), "leaves out occupations"),
        (lambda setting: setting["checks"][0].update(bits=[8]), "past the limit"),
    ],
)
def test_a_damaged_decoder_is_refused(tmp_path, damage, message):
    manifest = json.loads((SAMPLES / "job-encoded" / "manifest.json").read_text())
    damage(manifest["settings"][1])
    (tmp_path / "manifest.json").write_text(json.dumps(manifest))
    with pytest.raises(fh.InputError, match=message):
        fh.analyse_counts(tmp_path, SAMPLES / "counts-encoded.json")
