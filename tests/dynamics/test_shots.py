"""Shots, noise and mitigation, and the way through a folder of circuits and back."""

import json
from pathlib import Path

import cirq
import numpy as np
import pytest

import fermi_hubbard_cirq as fh
from tests.dynamics.truth import BY_SITE, error, hubbard

SAMPLES = Path(__file__).parent.parent / "samples"
MODEL = hubbard(2, 2)


def deviations(found, names=(*BY_SITE, "spin_correlation", "staggered_magnetisation")):
    """Of the measured values from the noiseless ones, in standard errors."""
    each = ((found.circuit[k] - found.noiseless[k]) / found.errors[k] for k in names)
    return np.concatenate([values.ravel() for values in each])


def test_error_bars_are_the_scatter_of_the_shots():
    found = fh.evolve(hubbard(3, 2), 1, times=4, filling=(2, 1), shots=4000, seed=0)
    up = found.noiseless["up"]
    assert np.allclose(found.errors["up"], np.sqrt(up * (1 - up) / 4000), rtol=0.25)
    assert 0.8 < deviations(found).std() < 1.2
    assert found.valid_share.tolist() == [1] * 4


def test_each_step_of_mitigation_helps_under_noise():
    noisy = {"steps": 2, "noise": 0.01, "gateset": "cz", "shots": 20000, "seed": 1}
    raw, selected, trained = (
        fh.evolve(MODEL, 0.4, mitigate=steps, **noisy) for steps in ("none", "postselect", "all")
    )
    errors = [error(found.circuit, found.noiseless) for found in (raw, selected, trained)]
    assert errors[0] > 2 * errors[1] > 3 * errors[2]
    assert np.abs(deviations(trained)).max() < 3


@pytest.mark.parametrize("start", ["neel", "free"])
def test_tflos_error_bars_hold_its_bias_once_the_shots_are_many(start):
    noisy = {"noise": 0.004, "gateset": "cz", "shots": 40000, "mitigate": "postselect,tflo"}
    found = fh.evolve(hubbard(3, 1, u=6), 1, times=3, steps=2, start=start, seed=0, **noisy)
    assert 1 < np.abs(deviations(found, list(found.errors))).max() < 4


def test_tflo_is_left_out_where_noise_leaves_no_signal():
    found = fh.evolve(MODEL, 1, steps=2, noise=0.5, shots=300, mitigate="tflo", seed=0)
    assert any("tflo was left out" in note for note in found.notes)


def misread(folder, shots, chances=(0.03, 0.09)):
    """Counts of every circuit in the folder, from a machine whose only fault is its readout."""
    manifest, rng = json.loads((folder / "manifest.json").read_text()), np.random.default_rng(0)
    counts = {}
    for name, file in manifest["circuits"].items():
        result = cirq.Simulator(seed=len(counts)).run(
            cirq.read_json(folder / file), repetitions=shots
        )
        bits = result.measurements["m"]
        rows, seen = np.unique(
            bits ^ (rng.random(bits.shape) < np.take(chances, bits)), axis=0, return_counts=True
        )
        counts[name] = {"".join(map(str, row)): int(n) for row, n in zip(rows, seen, strict=True)}
    return counts


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    folder = tmp_path_factory.mktemp("job")
    found = fh.evolve(MODEL, 0.6, times=2, steps=1, filling=(2, 1), exact=True)
    program = fh.compile_circuit(found.ansatz, "line", gateset="cz")
    found.write_circuits(program, folder, mitigate="readout,tflo")
    return folder, misread(folder, 6000)


@pytest.mark.parametrize("steps", ["readout", "postselect,readout", "tflo"])
def test_readout_errors_are_undone(job, steps):
    raw, found = (fh.analyse_evolution(*job, mitigate=each) for each in ("none", steps))
    assert error(found.circuit, found.noiseless) < error(raw.circuit, raw.noiseless) / 2
    assert np.sqrt(np.mean(deviations(found) ** 2)) < 1.4 < np.sqrt(np.mean(deviations(raw) ** 2))
    assert found.exact is not None and found.hardware["architecture"] == "line"


def test_circuits_in_a_local_encoding_give_the_same_series(tmp_path):
    found = fh.evolve(hubbard(2, 2, flux=0.15), 0.7, steps=1, filling=(2, 1))
    found.write_circuits(fh.compile_circuit(found.ansatz, encoding="bvc"), tmp_path)
    measured = fh.analyse_evolution(tmp_path, misread(tmp_path, 4000, (0, 0)))
    assert measured.valid_share[0] == 1 and np.abs(deviations(measured)).max() < 4


def test_a_wrong_bit_order_is_noticed(job):
    found = fh.analyse_evolution(*job, bit_order="qiskit")
    assert any("backwards" in note for note in found.notes)


def test_an_evolutions_circuits_give_no_energy(job, tmp_path):
    for wrong in (fh.analyse_counts, fh.observe):
        with pytest.raises(fh.InputError, match="evolution"):
            wrong(*job)
    with pytest.raises(fh.InputError, match="analyse_counts"):
        fh.analyse_evolution(SAMPLES / "job", SAMPLES / "counts.json")
    other = fh.compile_ansatz(fh.Ansatz(MODEL))
    with pytest.raises(fh.InputError, match="program"):
        fh.evolve(MODEL, 1).write_circuits(other, tmp_path)


def test_a_sampler_runs_twirled_copies():
    sampler = cirq.Simulator(seed=0)
    found = fh.evolve(hubbard(2, 1), 0.5, steps=1, sampler=sampler, shots=2000, twirl=2)
    assert np.abs(deviations(found, BY_SITE)).max() < 4
    assert found.hardware["gateset"] == "cz"


def test_ibm_devices_are_taken():
    pytest.importorskip("qiskit_ibm_runtime")
    from qiskit.primitives import StatevectorSampler

    found = fh.evolve(MODEL, 0.5, max_gates=60, device="fake_guadalupe")
    assert found.two_qubit_gates <= 60 and found.hardware["gateset"] == "cx"
    sampled = fh.evolve(hubbard(2, 1), 0.5, sampler=StatevectorSampler(seed=0), shots=1000)
    assert np.abs(deviations(sampled, BY_SITE)).max() < 4


@pytest.mark.parametrize("twirl", [0, 3])
def test_counts_read_backwards_are_noted(twirl, tmp_path):
    found = fh.evolve(hubbard(3, 1), 0.5, times=2, steps=1, start="sites:0,0+1,0/0,0")
    found.write_circuits(fh.compile_circuit(found.ansatz, gateset="cz", twirl=twirl), tmp_path)
    counts = {}
    for path in tmp_path.glob("measure-*.json"):
        result = cirq.Simulator(seed=0).run(cirq.read_json(path), repetitions=200)
        (counts[path.name],) = result.measurements.values()
    backwards = {name: bits[:, ::-1] for name, bits in counts.items()}
    assert "bit order" not in " ".join(fh.analyse_evolution(tmp_path, counts).notes)
    assert "bit order is probably" in " ".join(fh.analyse_evolution(tmp_path, backwards).notes)
