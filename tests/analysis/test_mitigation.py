"""Mitigation from a compiled folder and its counts."""

import json

import cirq
import numpy as np
import pytest

import fermi_hubbard_cirq as fh
from tests.problems import ansatz_of

CHAIN = ansatz_of("1x3", 2, (2, 1), u=4)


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
