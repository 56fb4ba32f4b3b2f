"""Results as Cirq, Qiskit and pandas give them."""

import json

import cirq
import numpy as np
import pandas as pd
import pytest
import qiskit
from cirq.contrib.qasm_import import circuit_from_qasm
from qiskit.providers.basic_provider import BasicSimulator
from qiskit.result import Counts

import fermi_hubbard_cirq as fh
from tests import oracle
from tests.compiler.native_checks import make_ansatz


def written(folder, shape, filling):
    """The text of each setting's QASM, and the exact energy."""
    ansatz = make_ansatz(shape, filling=filling)
    angles = oracle.random_angles(ansatz)
    fh.write_program(fh.compile_ansatz(ansatz, gateset="cz"), folder, angles, format="qasm2")
    texts = {path.stem: path.read_text() for path in folder.glob("measure-*.qasm")}
    return texts, oracle.energy(ansatz.model, oracle.ansatz_state(ansatz, angles))


@pytest.fixture(scope="module")
def sampled():
    program = fh.compile_ansatz(make_ansatz((1, 3), filling=(2, 1)))
    results = program.sample(cirq.Simulator(seed=0), oracle.random_angles(program.ansatz), shots=90)
    return program, results, fh.analyse_counts(program, results)


def by_bit(result):
    """As the QASM importer would name the bits, out of order."""
    bits = result.measurements["m"]
    return cirq.ResultDict(measurements={f"m_{k}": bits[:, [k]] for k in (3, 0, 5, 1, 4, 2)})


@pytest.mark.parametrize(
    "form",
    [
        lambda result: result.data,
        lambda result: result.measurements,
        lambda result: result.multi_measurement_histogram(keys=["m"]),
        lambda result: by_bit(result).data,
        lambda result: [result.data[:40], result.data[40:]],
    ],
)
def test_what_a_cirq_result_gives(sampled, form):
    program, results, expected = sampled
    assert fh.analyse_counts(program, {k: form(r) for k, r in results.items()}) == expected


SAVED = {
    "histograms": lambda rs: json.dumps({k: r.histogram(key="m") for k, r in rs.items()}),
    "by bit": lambda rs: cirq.to_json({k: by_bit(r) for k, r in rs.items()}),
    "joined": lambda rs: pd.concat({k: r.data for k, r in rs.items()}).to_csv(),
    "labelled": lambda rs: pd.concat(r.data.assign(setting=k) for k, r in rs.items()).to_csv(),
    "joined by bit": lambda rs: pd.concat({k: by_bit(r).data for k, r in rs.items()}).to_csv(),
}


@pytest.mark.parametrize("form", SAVED)
def test_cirq_results_in_one_file(sampled, tmp_path, form):
    program, results, expected = sampled
    (tmp_path / "counts").write_text(SAVED[form](results))
    assert fh.analyse_counts(program, tmp_path / "counts") == expected


def test_a_file_for_each_result(sampled, tmp_path):
    program, results, expected = sampled
    files = {name: tmp_path / f"measure-{name}.csv.gz" for name in results}
    for name, path in files.items():
        results[name].data.to_csv(path)
    for source in (tmp_path, files, [str(path) for path in reversed(files.values())]):
        assert fh.analyse_counts(program, source) == expected
    (tmp_path / "onsite-2.csv").touch()
    assert "onsite-2.csv names no circuit" in fh.analyse_counts(program, tmp_path).notes[0]
    (tmp_path / "onsite.csv").touch()
    with pytest.raises(fh.InputError, match="both onsite"):
        fh.analyse_counts(program, tmp_path)


def test_circuits_read_back_by_cirqs_qasm_importer(tmp_path):
    texts, exact = written(tmp_path, (1, 6), (3, 2))  # m_10 sorts before m_2
    run = cirq.Simulator(seed=0).run
    results = {k: run(circuit_from_qasm(text), repetitions=2000) for k, text in texts.items()}
    found = fh.analyse_counts(tmp_path, results)
    assert abs(found.energy - exact) < 4 * found.standard_error < 0.5
    assert (found.valid_share, found.notes) == (1, ())


@pytest.mark.parametrize(("shape", "filling"), [((1, 2), (1, 1)), ((1, 3), (2, 1))])
def test_qiskits_counts_carry_their_bit_order(tmp_path, shape, filling):
    texts, exact = written(tmp_path, shape, filling)
    backend, counts = BasicSimulator(), {}
    for name, text in texts.items():
        circuit = qiskit.transpile(qiskit.qasm2.loads(text), backend, optimization_level=0)
        counts[name] = backend.run(circuit, shots=3000, seed_simulator=1).result().get_counts()
    found = fh.analyse_counts(tmp_path, counts)
    assert abs(found.energy - exact) < 4 * found.standard_error < 0.3
    assert (found.bit_order, found.notes) == ("qiskit", ())
    assert fh.analyse_counts(tmp_path, counts, bit_order="qiskit") == found
    unpadded = {name: Counts(value.int_outcomes()) for name, value in counts.items()}
    assert fh.analyse_counts(tmp_path, unpadded) == found
    with pytest.raises(fh.InputError, match="both qiskit and cirq"):
        fh.analyse_counts(tmp_path, counts, bit_order="cirq")


def test_more_than_64_bits():
    program = fh.compile_ansatz(make_ansatz((1, 33), filling=(33, 33)))
    rows = np.ones((2, 66), dtype=bool)
    rows[1, 0] = False
    for shots in (rows, ["1" * 66, "0" + "1" * 65]):
        found = fh.analyse_counts(program, {s.name: shots for s in program.settings})
        assert found.double_occupancy == pytest.approx(65 / 66)
