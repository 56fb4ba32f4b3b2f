"""The tuples that release 0.1.0 handed out still unpack into as many names."""

import pickle
from pathlib import Path

import pytest

import fermi_hubbard_cirq as fh

SAMPLES = Path(__file__).parent / "samples"
ANSATZ = fh.Ansatz(fh.HubbardModel(fh.Lattice(1, 3)))


def test_a_setting():
    name, modes, terms = fh.compile_ansatz(ANSATZ).settings[0]
    assert (name, sorted(modes), len(terms)) == ("onsite", list(range(6)), 3)


@pytest.mark.parametrize("sample", ["run.json", "run-version-2.json"])
def test_a_trial(sample):
    fields = ("layers", "start", "initial", "steps", "ended", "energy", "fidelity", "parameters")
    trial = fh.load_run(SAMPLES / sample).trials[0]
    assert list(trial) == [getattr(trial, name) for name in fields]


def test_the_longer_tuples_keep_their_last_field_in_a_copy():
    trial = fh.load_run(SAMPLES / "run-gate-budget.json").trials[-1]
    setting = fh.compile_ansatz(ANSATZ, encoding="bksf").settings[0]
    copies = pickle.loads(pickle.dumps((trial._replace(steps=0), setting)))
    assert copies[0].two_qubit_gates == trial.two_qubit_gates > 0
    assert copies[1].decoder == setting.decoder is not None
