"""Qiskit's and Braket's results, as they come from their simulators and as they are saved."""

import json
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from braket.default_simulator import StateVectorSimulator
from braket.ir.openqasm import Program as BraketProgram
from braket.ir.openqasm import ProgramSet
from qiskit.primitives import BitArray
from qiskit_aer import AerSimulator
from qiskit_aer.primitives import SamplerV2
from qiskit_ibm_runtime import RuntimeEncoder

import fermi_hubbard_cirq as fh
from tests import oracle
from tests.compiler.native_checks import make_ansatz
from tests.vendors import exact_energy, scattered_line

ANSATZ = make_ansatz((1, 3), filling=(2, 1))
ANGLES, SHOTS = oracle.random_angles(ANSATZ), 1000
SAMPLES = Path(__file__).parents[2] / "samples"


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    folder = tmp_path_factory.mktemp("job")
    program = fh.compile_ansatz(ANSATZ, device=scattered_line(folder))
    fh.write_program(program, folder, ANGLES, format="braket")
    return folder, program.to_qiskit(ANGLES)


def saved(folder, value, name="saved.json"):
    (folder / name).write_text(json.dumps(value, cls=RuntimeEncoder))
    return folder / name


def assert_all_right(folder, forms):
    """Any other order of the bits or of the circuits would change the particles or the energy."""
    results = {name: fh.analyse_counts(folder, form) for name, form in forms.items()}
    first = next(iter(results.values()))
    assert abs(first.energy - exact_energy(ANSATZ, ANGLES)) < 4 * first.standard_error
    for name, result in results.items():
        assert (result.energy, result.valid_share) == pytest.approx((first.energy, 1)), name
        assert len(result.notes) == ("unnamed" in name or "folder of jobs" in name), name


def test_unnamed_results_are_doubted_where_the_files_sort_otherwise():
    program = fh.compile_ansatz(make_ansatz((2, 2), filling=(1, 1)))
    result = {"results": [{"data": {"m": {"samples": ["0x11"], "num_bits": 8}}}] * 3}
    assert "not the order of the sorted files" in fh.analyse_counts(program, result).notes[0]


def test_a_samplers_result(job, tmp_path):
    folder, circuits = job
    running = SamplerV2(seed=1).run(list(circuits.values()), shots=SHOTS)
    result = running.result()
    pubs = dict(zip(circuits, result, strict=True))
    unnamed = type(result)([type(pub)(pub.data) for pub in result])
    samples = {n: [hex(int(b, 2)) for b in p.data.m.get_bitstrings()] for n, p in pubs.items()}
    rest = [{"data": {"m": {"samples": shots, "num_bits": 6}}} for shots in samples.values()]
    jobs = [type(result)(part) for part in (list(result)[1:], list(result)[:1])]
    (tmp_path / "jobs").mkdir()
    for index, part in enumerate(jobs):
        saved(tmp_path / "jobs", part, f"job-{index}.json")
    forms = {
        "whole": result,
        "several jobs": jobs,
        "a job and a pub": [jobs[0], result[0]],
        "json of several jobs": saved(tmp_path, jobs, "jobs.json"),
        "json of pubs": saved(tmp_path, list(result), "pubs.json"),
        "folder of jobs": tmp_path / "jobs",
        "lists of jobs": {name: [type(result)([pub])] for name, pub in pubs.items()},
        "backwards": type(result)(list(result)[::-1]),
        "unnamed": unnamed,
        "pubs": list(result)[::-1],
        "data": {name: pub.data for name, pub in pubs.items()},
        "bit arrays": {name: pub.data.m for name, pub in pubs.items()},
        "a job each": {name: type(result)([pub]) for name, pub in pubs.items()},
        "hex": {name: Counter(shots) for name, shots in samples.items()},
        "json": saved(tmp_path, result),
        "json by name": saved(tmp_path, {n: pub.data.m for n, pub in pubs.items()}, "named.json"),
        "unnamed json of the service": saved(tmp_path, {"results": rest}, "service.json"),
    }
    assert_all_right(folder, forms)
    assert fh.analyse_counts(folder, [result, result]).shots == 2 * 3 * SHOTS
    for form, message in [
        *(
            (form, "not yet a result")
            for form in (running, [running], dict.fromkeys(pubs, running))
        ),
        (type(result)(list(unnamed)[1:]), "2 results with no names, for 3 circuits"),
        (dict(zip(pubs, list(result)[::-1], strict=True)), "is that of the circuit"),
        (dict.fromkeys(pubs, BitArray.from_samples([1], 7)), "each shot has 7 bits"),
        (dict.fromkeys(pubs, BitArray(np.zeros((2, 5, 1), np.uint8), 6)), "several sets of angles"),
        (dict.fromkeys(pubs, unnamed), "holds 3 circuits"),
    ]:
        with pytest.raises(fh.InputError, match=message):
            fh.analyse_counts(folder, form)
    with pytest.raises(fh.InputError, match="both qiskit and cirq"):
        fh.analyse_counts(folder, result, bit_order="cirq")
    path = forms["json"]
    path.write_text(path.read_text().replace('"eJ', '"eK'))
    with pytest.raises(fh.InputError, match="damaged"):
        fh.analyse_counts(folder, path)


def test_a_backends_result(job, tmp_path, command):
    folder, circuits = job
    simulator = AerSimulator(method="matrix_product_state", seed_simulator=2)
    result = simulator.run(list(circuits.values())[::-1], shots=SHOTS).result()
    forms = {
        "whole": result,
        "dictionary": result.to_dict(),
        "data": {name: result.data(name) for name in circuits},
        "json": saved(tmp_path, result),
        "plain json": saved(tmp_path, result.to_dict(), "plain.json"),
    }
    assert_all_right(folder, forms)
    printed = json.loads(command("analyse", folder, forms["json"], "--json").out)
    assert (printed["bit_order"], printed["valid_share"]) == ("qiskit", 1)
    result.results[0].success = False
    with pytest.raises(fh.InputError, match="Check that the job succeeded"):
        fh.analyse_counts(folder, result)


def test_brakets_results(job, tmp_path):
    folder, circuits = job
    sources = {name: (folder / f"measure-{name}.qasm").read_text() for name in circuits}
    np.random.seed(3)
    programs = [BraketProgram(source=source) for source in sources.values()]
    results = [StateVectorSimulator().run(program, shots=SHOTS) for program in programs]
    documents, order = [json.loads(result.json()) for result in results], [3, 0, 5, 1, 4, 2]
    (tmp_path / "tasks").mkdir()
    for name, document in zip(circuits, documents, strict=True):
        saved(tmp_path / "tasks", document, f"{name}.json")
        (task := tmp_path / "bucket" / document["taskMetadata"]["id"]).mkdir(parents=True)
        saved(task, document, "results.json")

    def as_shares(document):
        """As a device may give it: with its own order of qubits, and with no shots."""
        rows = Counter("".join(str(row[k]) for k in order) for row in document["measurements"])
        return document | {
            "measuredQubits": [document["measuredQubits"][k] for k in order],
            "measurementProbabilities": {bits: count / SHOTS for bits, count in rows.items()},
            "measurements": None,
        }

    forms = {
        "objects": results[::-1],
        "json": saved(tmp_path, documents[::-1]),
        "folder": tmp_path / "tasks",
        "folder of jobs": tmp_path / "bucket",
        "shares": list(map(as_shares, documents)),
    }
    assert_all_right(folder, forms)
    with pytest.raises(fh.InputError, match="no shots"):
        fh.analyse_counts(folder, [document | {"measurements": []} for document in documents])


def test_a_program_sets_result(job, tmp_path):
    programs = [BraketProgram(source=file.read_text()) for file in sorted(job[0].glob("measure-*"))]
    np.random.seed(4)
    result = StateVectorSimulator().run(ProgramSet(programs=programs[::-1]), shots=3 * SHOTS)
    document = json.loads(result.json())
    forms = {"object": result, "json": saved(tmp_path, document), "shares": document}
    for program in document["programResults"]:
        (run,) = program["executableResults"]
        rows = Counter("".join(map(str, row)) for row in run.pop("measurements"))
        run["measurementProbabilities"] = {bits: count / SHOTS for bits, count in rows.items()}
    assert_all_right(job[0], forms)
    assert fh.analyse_counts(job[0], document).shots == 3 * SHOTS
    with pytest.raises(fh.InputError, match="only points to"):
        fh.analyse_counts(job[0], document | {"programResults": ["programs/0/results.json"]})


def test_the_stored_twirled_job_and_its_result(tmp_path):
    folder = SAMPLES / "job-twirled"
    program, stored = fh.load_program(folder), json.loads((folder / "manifest.json").read_text())
    result = fh.analyse_counts(folder, SAMPLES / "counts-qiskit.json")
    exact = exact_energy(program.ansatz, stored["parameters"])
    assert abs(result.energy - exact) < 3 * result.standard_error < 0.25
    assert (result.shots, result.valid_share, result.notes) == (2000, 1, ())
    fh.write_program(program, tmp_path, format=stored["circuit_format"])
    written = json.loads((tmp_path / "manifest.json").read_text())
    assert all(
        written[key] == stored[key] for key in stored.keys() - {"version", "device", "files"}
    )


def test_a_result_printed_in_python_shows_its_doubts(job, tmp_path, command):
    folder, circuits = job
    result = SamplerV2(seed=1).run(list(circuits.values()), shots=100).result()
    plain = {name: pub.data.m.get_counts() for name, pub in zip(circuits, result, strict=True)}
    doubt = "bit order is probably the other one"
    for found in (fh.analyse_counts(folder, plain), fh.observe(folder, plain)):
        assert doubt in str(found) and doubt in found._repr_html_()
    printed = command("analyse", folder, saved(tmp_path, plain))
    assert doubt in printed.err and doubt not in printed.out
