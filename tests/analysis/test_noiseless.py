"""The exact values that an analysis sets beside the measured ones."""

import json
from pathlib import Path

import numpy as np
import openfermion
import pytest

import fermi_hubbard_cirq as fh
from tests import oracle
from tests.circuit.test_circuit import random_circuit
from tests.problems import ansatz_of

SAMPLES = Path(__file__).parents[1] / "samples"


def any_counts(program):
    return {setting.name: {"0" * len(program.qubits): 2} for setting in program.settings}


@pytest.mark.parametrize(
    "source", [ansatz_of("3x2", 1, (2, 1), kind="np"), random_circuit("2x3", (3, 2), 1)]
)
def test_the_values_are_those_of_the_circuits_state(tmp_path, source):
    program, angles = fh.compile_circuit(source), oracle.random_angles(source)
    fh.write_program(program, tmp_path, angles)
    found, lattice = (
        fh.analyse_counts(tmp_path, any_counts(program)).noiseless,
        source.model.lattice,
    )
    state = oracle.ansatz_state(source, angles)

    def mean(*modes):
        product = np.prod([openfermion.number_operator(12, mode) for mode in modes])
        return np.vdot(state, openfermion.get_sparse_operator(product, 12) @ state).real

    assert found.energy == pytest.approx(oracle.energy(source.model, state))
    assert [row.site for row in found.densities] == sorted(lattice.sites)
    for site, *values in found.densities:
        up = lattice.sites.index(site)
        assert values == pytest.approx([mean(up), mean(up + 6), mean(up, up + 6)])
    assert found.double_occupancy == pytest.approx(np.mean([row[3] for row in found.densities]))
    assert fh.analyse_counts(program, any_counts(program)).noiseless is None
    assert fh.analyse_counts(program, any_counts(program), parameters=angles).noiseless == found


def test_a_folder_of_the_release_gets_them_too(command):
    words = ("analyse", SAMPLES / "job", SAMPLES / "counts.csv", "--mitigate", "postselect")
    exact = json.loads(command(*words, "--json").out)["noiseless"]
    ansatz = fh.load_program(SAMPLES / "job").ansatz
    angles = json.loads((SAMPLES / "job/manifest.json").read_text())["parameters"]
    energy = oracle.energy(ansatz.model, oracle.ansatz_state(ansatz, angles))
    assert exact["energy"] == pytest.approx(energy)
    text = command(*words).out
    assert f"{energy:.4f} (exact" in text and "minus noiseless" in text
    assert f"({exact['densities'][1]['down']:.4f})" in text


def test_one_onsite_step_has_them_beyond_any_state_vector():
    """Twelve dimers that do not touch, and a spare site: each is a state of 1x2."""

    def dimers(lattice):
        n, gate = lattice.n_sites, fh.FermionicGate
        pairs = [(a + n * spin, a + 1 + n * spin) for a in range(0, n - 1, 2) for spin in (0, 1)]
        hops = [gate(a, b, theta=0, chi=1) for a, b in pairs]
        onsite = [gate(a, a + n, phi=2) for a in range(n)]
        gates = [*hops, *onsite, *(gate(a, b, theta=3) for a, b in pairs)]
        return fh.FermionicCircuit(fh.HubbardModel(lattice, u=4), [a for a, _ in pairs], gates)

    angles, pair = np.array([0.7, 1.1, 0.5, 0.3]), dimers(fh.Lattice(1, 2))
    program = fh.compile_circuit(dimers(fh.Lattice(5, 5)))
    found = fh.analyse_counts(program, any_counts(program), parameters=angles).noiseless
    expected = 12 * oracle.energy(pair.model, oracle.ansatz_state(pair, angles))
    assert found.backend == "wick" and found.energy == pytest.approx(expected)
    assert sum(row.up for row in found.densities) == pytest.approx(12)


def test_a_circuit_beyond_both_backends_says_so():
    program = fh.compile_ansatz(ansatz_of("4x4", 2, "half"))
    angles = program.ansatz.initial_parameters()
    analysis = fh.analyse_counts(program, any_counts(program), parameters=angles)
    assert analysis.noiseless is analysis.to_dict()["noiseless"] is None
    assert "noiseless values are out of reach" in analysis.notes[-1]


def test_a_symbolic_folder_says_whose_angles_they_are(tmp_path):
    program = fh.compile_ansatz(ansatz_of("1x2", 1, (1, 1)))
    fh.write_program(program, tmp_path, symbolic=True)
    assert "at the folder's angles" in fh.analyse_counts(tmp_path, any_counts(program)).notes[-1]
