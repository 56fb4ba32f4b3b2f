"""Every public object can be sent to another process, also after it has been used."""

import pickle
from pathlib import Path

import numpy as np
import pytest

import fermi_hubbard_cirq as fh

SAMPLES = Path(__file__).parent / "samples"
MODEL = fh.HubbardModel(fh.Lattice(2, 2), potential=lambda x, y: 0.1 * x + 0.2 * y)
ANSATZ = fh.Ansatz(MODEL, filling=(2, 1))


def circuits(program):
    return program.state_circuit(), program.measurement_circuits(), program.placement_text()


def gradient(backend):
    return np.hstack(backend.energy_and_gradient(ANSATZ.initial_parameters())).tolist()


# For each public class, how to make one, and a use of it whose result the copy must repeat.
CASES = {
    "Analysis": (lambda: fh.analyse_counts(SAMPLES / "job", SAMPLES / "counts.json"), str),
    "Ansatz": (lambda: ANSATZ, lambda ansatz: (ansatz, ansatz.notes)),
    "Budget": (lambda: fh.Budget(precision=0.1), repr),
    "EncodedModel": (lambda: fh.EncodedModel(MODEL, "bvc"), lambda e: (e.stabilisers, e.layer(1))),
    "Evolution": (lambda: fh.load_evolution(SAMPLES / "evolution.json"), str),
    "FermionicCircuit": (ANSATZ.circuit, lambda circuit: list(circuit.gates())),
    "FermionicGate": (lambda: next(iter(ANSATZ.circuit().gates())), repr),
    "GreenFunction": (lambda: fh.green_function(MODEL, 1), str),
    "GroundState": (lambda: fh.exact_ground_state(MODEL), lambda ground: ground.double_occupancy),
    "HubbardModel": (lambda: MODEL, lambda model: {model}),
    "InputError": (lambda: fh.InputError("cause"), repr),
    "Lattice": (lambda: MODEL.lattice, lambda lattice: lattice.sites),
    "MeanField": (
        lambda: fh.mean_field(MODEL),
        lambda found: (repr(found), found.density.tolist()),
    ),
    "Observables": (lambda: fh.observe(MODEL), str),
    "Program": (lambda: fh.compile_ansatz(ANSATZ, device="weber"), circuits),
    "QsimBackend": (lambda: fh.QsimBackend(ANSATZ), gradient),
    "ResourceComparison": (lambda: fh.ResourceComparison([ANSATZ]), str),
    "ResourceReport": (lambda: fh.estimate_resources(ANSATZ, device=SAMPLES / "device.json"), str),
    "Run": (lambda: fh.load_run(SAMPLES / "run.json"), lambda run: run.state().tolist()),
    "SectorBackend": (lambda: fh.SectorBackend(ANSATZ), gradient),
    "Study": (lambda: fh.run_study({"lattice": "1x2"}, dry_run=True), lambda study: study.rows),
    "TooLargeError": (lambda: fh.TooLargeError("cause"), repr),
    "WickBackend": (lambda: fh.WickBackend(ANSATZ), gradient),
}


def copied(value):
    return pickle.loads(pickle.dumps(value))


@pytest.mark.parametrize("name", [name for name in fh.__all__ if name[0].isupper()])
def test_a_copy_does_what_the_original_did(name):
    make, use = CASES[name]
    original = make()
    expected = use(original)
    assert isinstance(original, getattr(fh, name))
    assert use(copied(original)) == expected


@pytest.mark.parametrize("gateset", ["fsim", "cz", "syc"])
def test_a_loaded_program_keeps_its_angles(tmp_path, gateset):
    angles = np.linspace(0.1, 1, ANSATZ.n_parameters)
    fh.write_program(fh.compile_ansatz(ANSATZ, "ladder", gateset=gateset), tmp_path, angles)
    program = fh.load_program(tmp_path)
    assert program.state_circuit(angles) == copied(program).state_circuit()


@pytest.mark.parametrize("source", ["rainbow", SAMPLES / "device.json"])
def test_a_device_keeps_its_noise_model(source):
    device = fh.load_device(source)
    circuit = fh.compile_ansatz(fh.Ansatz(fh.HubbardModel(fh.Lattice(1, 2))), device=device)
    moment = circuit.state_circuit()[-1:]
    noisy = [repr(moment.with_noise(d.noise_model())) for d in (device, copied(device))]
    assert noisy[0] == noisy[1] != repr(moment)
