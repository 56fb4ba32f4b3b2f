"""Postselection, readout correction, time reversal and TFLO, in a run and from counts."""

import itertools
import json

import cirq
import numpy as np
import pytest

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.analysis.correction import has_right_numbers, setting_energy
from fermi_hubbard_cirq.analysis.estimate import Estimate
from fermi_hubbard_cirq.analysis.mitigation import invert_line
from fermi_hubbard_cirq.execution.shots import Shots
from fermi_hubbard_cirq.simulation.free_fermions import free_energies, interacting_slots
from tests import oracle
from tests.problems import ansatz_of

CHAIN = ansatz_of("1x3", 2, (2, 1), u=4)


@pytest.mark.parametrize(
    ("lattice", "filling", "options"),
    [
        ("3x2", (2, 1), {}),
        ("2x3", (2, 3), {"kind": "np"}),
        ("3x3", (2, 1), {"kind": "hv"}),
        ("2x3", (1, 2), {"network": "sublattice", "order": "one-line"}),
    ],
)
def test_the_free_fermion_energy_is_the_circuits(lattice, filling, options):
    ansatz = ansatz_of(lattice, 2, filling, u=4, **options)
    angles = oracle.random_angles(ansatz) * ~interacting_slots(ansatz)
    expected = fh.QsimBackend(ansatz).energy(angles)
    assert free_energies(ansatz, angles[None]) == pytest.approx([expected], abs=1e-5)


def test_the_free_fermion_energy_needs_no_state_vector():
    ansatz = ansatz_of("10x10", 1, (1, 1))
    angles = oracle.random_angles(ansatz) * ~interacting_slots(ansatz)
    assert free_energies(ansatz, angles[None]) == pytest.approx(
        [fh.SectorBackend(ansatz).energy(angles)]
    )
    half = ansatz_of("10x10", 1, "half", u=0)
    levels = np.linalg.eigvalsh(half.model.hopping_matrix())
    assert free_energies(half, 0 * angles[None]) == pytest.approx([2 * levels[:50].sum()])


@pytest.mark.parametrize("postselect", [False, True])
@pytest.mark.parametrize("kind", ["ehv", "np"])
def test_readout_correction_inverts_the_confusion_exactly(kind, postselect):
    model = fh.HubbardModel(fh.Lattice(2, 2), potential={(0, 1): 0.7})
    program = fh.compile_ansatz(fh.Ansatz(model, 1, kind=kind, filling=(2, 1)))
    rng, bits = np.random.default_rng(0), np.array(list(itertools.product((0, 1), repeat=8)))
    true, errors = rng.dirichlet(np.ones(256)), rng.uniform(0, 0.15, (2, 8))
    confusion = cirq.kron(*([[1 - up, down], [up, 1 - down]] for up, down in errors.T)).real
    for setting in program.settings:
        kept = true * (has_right_numbers(program.ansatz, setting, bits) if postselect else 1)
        read = Shots(bits, 1e6 * confusion @ true)
        found = setting_energy(program.ansatz, setting, read, postselect=postselect, readout=errors)
        assert found.energy == pytest.approx(np.average(setting.energies(bits), weights=kept))


def test_the_fitted_line_has_a_calibrated_error_bar():
    rng, exact, scores = np.random.default_rng(0), np.linspace(-5, 1, 16), []
    for _ in range(1000):
        values = 0.3 + 0.6 * np.append(exact, -6) + rng.normal(0, 0.05, 17)
        *noisy, measured = (Estimate(value, 0.05**2) for value in values)
        found = invert_line(exact, noisy, measured)
        scores.append((found.energy + 6) / found.standard_error)
    assert abs(np.mean(scores)) < 0.12 and np.std(scores) == pytest.approx(1, abs=0.08)


def test_each_step_lowers_the_error_of_a_noisy_run():
    best = fh.run_vqe(CHAIN, backend="sector")
    options = {"initial": best, "max_steps": 0, "shots": 20_000, "noise": 0.004, "seed": 0}
    run = fh.run_vqe(CHAIN, mitigate="tflo,postselect", **options)
    assert [step.step for step in run.mitigation] == ["raw", "postselect", "tflo"]
    raw, selected, fitted = (abs(step.energy - best.energy) for step in run.mitigation)
    assert fitted < selected < raw / 2 and fitted < raw / 5
    assert run.energy == run.mitigation[-1].energy
    valid = run.circuit_evaluations - run.discarded
    assert 17 * 3 * 20_000 <= valid < 1.01 * 17 * 3 * 20_000 and run.discarded > 0.1 * valid


def test_tflo_removes_an_offset_where_hops_change_nothing():
    options = {"initial": [0.5, 0.3, 0.3], "max_steps": 0, "shots": 20_000, "noise": 0.01}
    run = fh.run_vqe(ansatz_of("2x2", 1, (1, 1)), mitigate="tflo", seed=0, **options)
    raw, fitted = (abs(step.energy - run.noiseless_energy) for step in run.mitigation)
    assert fitted < raw / 4


def test_discarded_shots_count_against_the_budget():
    run = fh.run_vqe(CHAIN, shots=200, budget=20_000, noise=0.02, mitigate="postselect", seed=0)
    assert 17_000 < run.circuit_evaluations <= 20_000 and run.discarded > 6000


def test_a_run_stops_when_almost_nothing_survives(tmp_path):
    with pytest.raises(fh.InputError, match="Almost no shot survives postselection"):
        fh.run_vqe(CHAIN, shots=1000, noise=0.6, mitigate="postselect", output=tmp_path / "a.json")


def test_a_step_without_signal_is_left_out_and_the_run_kept():
    run = fh.run_vqe(CHAIN, shots=50, noise=0.7, mitigate="tflo", max_steps=1, seed=0)
    assert [step.step for step in run.mitigation] == ["raw"] and "no signal" in run.notes[-1]


def measure(folder, errors):
    """Expected counts of every circuit, with these chances of misreading a 0 and a 1."""
    manifest = json.loads((folder / "manifest.json").read_text())
    n = len(manifest["qubits"])
    confusion = cirq.kron(*[[[1 - errors[0], errors[1]], [errors[0], 1 - errors[1]]]] * n).real
    counts = {}
    for name, file in manifest["circuits"].items():
        circuit = cirq.read_json(folder / file)
        state = circuit.final_state_vector(ignore_terminal_measurements=True)
        expected = np.rint(1e9 * confusion @ abs(state) ** 2).astype(int).tolist()
        counts[name] = {format(k, f"0{n}b"): count for k, count in enumerate(expected)}
    return counts


def test_compile_writes_the_extra_circuits_and_analyse_uses_them(command, tmp_path):
    run = fh.run_vqe(ansatz_of("1x3", 1, (2, 1)), output=tmp_path / "run.json")
    job, counts = tmp_path / "job", tmp_path / "counts.json"
    out = command("compile", "--parameters", tmp_path / "run.json", "--mitigate", "-o", job).out
    assert "96 training circuits" in out
    measured = measure(job, (0.02, 0.08))
    counts.write_text(json.dumps(measured))
    result = json.loads(command("analyse", job, counts, "--json", "--mitigate").out)
    errors = {step["step"]: abs(step["energy"] - run.energy) for step in result["mitigation"]}
    assert errors["raw"] > 0.1 and errors["raw"] > errors["postselect"] > 1e-3
    assert max(errors["readout"], errors["time-reversal"], errors["tflo"]) < 1e-5
    assert "Add --mitigate" in command("analyse", job, counts).err
    assert "time-reversal" in command("analyse", job, counts, "--mitigate").out

    del measured["readout-1"]
    with pytest.raises(fh.InputError, match="no shots for the setting readout-1"):
        fh.analyse_counts(job, measured, mitigate="readout")
    assert fh.analyse_counts(job, measured, mitigate="time-reversal").mitigation


def test_a_plain_folder_allows_postselection_only(tmp_path):
    fh.write_program(fh.compile_ansatz(CHAIN), tmp_path)
    counts = measure(tmp_path, (0.01, 0.01))
    analysis = fh.analyse_counts(tmp_path, counts, mitigate="all")
    assert [step.step for step in analysis.mitigation] == ["raw", "postselect"]
    assert "left out: readout,time-reversal,tflo" in analysis.notes[0]
    with pytest.raises(fh.InputError, match="compile --mitigate"):
        fh.analyse_counts(tmp_path, counts, mitigate="tflo")


@pytest.mark.parametrize("format", ["cirq", "qasm2"])
def test_the_extra_circuits_suit_the_device(tmp_path, format):
    from cirq_google import engine
    from qiskit import qasm2

    program = fh.compile_ansatz(ansatz_of("1x2", 1, (1, 1)), device="willow_pink")
    paths = fh.write_program(program, tmp_path, format=format, mitigate="readout,time-reversal")
    device = engine.create_device_from_processor_id("willow_pink")
    measured = [path for path in paths if path.name.startswith("measure")]
    assert len(measured) == 2 * 2 + 2
    for path in measured:
        if format == "cirq":
            device.validate_circuit(cirq.read_json(path))
        else:
            assert qasm2.load(path).count_ops()["measure"] == 4


def test_a_final_estimate_short_of_valid_shots_says_so(command):
    words = "--shots 1000 --max-steps 0 --budget 3000 --noise 0.05 --mitigate postselect"
    assert "valid shots of a setting, not 1,000" in command("vqe", "2x2", *words.split()).err


def test_a_bare_option_may_come_before_the_lattice(command):
    assert "tflo" in command("vqe", "--mitigate", "1x2", "--shots", 50, "--max-steps", 0).out
