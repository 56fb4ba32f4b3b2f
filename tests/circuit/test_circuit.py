"""Circuits built by hand, through every reader."""

import json
import pickle
from dataclasses import FrozenInstanceError

import cirq
import numpy as np
import pytest

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.simulation.free_fermions import free_energies, interacting_slots
from tests import circuit_checks as checks
from tests import oracle
from tests.problems import ansatz_of

Gate = fh.FermionicGate


def random_circuit(lattice, filling, seed, *, count=14, spin_flips=False):
    """Hops, phased hops and density gates between any modes, some sharing slots."""
    model, rng = fh.HubbardModel(fh.Lattice.parse(lattice), u=3), np.random.default_rng(seed)
    n, gates = model.lattice.n_sites, []
    for _ in range(count):
        theta, phi, chi = rng.integers(2 * count, size=3).tolist()
        anywhere = sorted(rng.choice(2 * n, 2, replace=False).tolist())
        one_spin = sorted((rng.choice(n, 2, replace=False) + n * rng.integers(2)).tolist())
        pair = anywhere if spin_flips else one_spin
        kinds = [
            Gate(*anywhere, phi=phi),
            Gate(*pair, theta),
            Gate(*pair, theta, chi=chi),
            Gate(*pair, theta, phi, chi=chi),
        ]
        gates.append(kinds[rng.integers(4)])
    orbitals = [np.linalg.qr(rng.normal(size=(n, n)))[0][:k] for k in filling]
    occupied = [*rng.permutation(n)[: filling[0]], *(n + rng.permutation(n)[: filling[1]])]
    return fh.FermionicCircuit(model, orbitals if seed % 2 else occupied, gates)


@pytest.mark.parametrize("backend", [fh.SectorBackend, fh.QsimBackend])
@pytest.mark.parametrize(
    ("lattice", "filling", "seed", "spin_flips"),
    [("2x3", (3, 2), 0, False), ("3x2", (1, 4), 1, False), ("1x5", (2, 3), 3, True)],
)
def test_simulators_agree_with_openfermion(backend, lattice, filling, seed, spin_flips):
    circuit = random_circuit(lattice, filling, seed, spin_flips=spin_flips)
    angles, direction = oracle.random_angles(circuit), oracle.random_angles(circuit, 1) * 1e-6
    low, middle, high = (
        oracle.energy(circuit.model, oracle.ansatz_state(circuit, angles + k * direction))
        for k in (-1, 0, 1)
    )
    energy, gradient = backend(circuit).energy_and_gradient(angles)
    tolerance = 1e-9 if backend is fh.SectorBackend else 1e-4
    assert circuit.conserves_spin is not spin_flips
    assert energy == pytest.approx(middle, abs=tolerance)
    assert gradient @ direction == pytest.approx((high - low) / 2, abs=tolerance * 1e-4)


@pytest.mark.parametrize(
    ("architecture", "gateset"),
    [
        ("all-to-all", "fsim"),
        ("line", "cz"),
        ("ladder", "sqrt-iswap"),
        ("sycamore", "syc"),
        ("nearest-neighbour", "fsim"),
    ],
)
@pytest.mark.parametrize("seed", [0, 1])
def test_compiled_circuits_make_the_state_and_are_counted(architecture, gateset, seed):
    circuit = random_circuit("3x2" if seed else "2x2", (2, 1), seed, count=8)
    angles = oracle.random_angles(circuit)
    program = fh.compile_circuit(circuit, architecture, gateset=gateset)
    made = program.state_circuit(angles)
    state = checks.fermionic_state(made, program.modes, circuit.model.lattice)
    checks.assert_same_state(state, oracle.ansatz_state(circuit, angles))
    costs = map(checks.depth_and_gates, program.measurement_circuits(angles).values())
    report = fh.estimate_resources(circuit, architecture, gateset=gateset)
    assert tuple(report.total) == tuple(map(max, zip(*costs, strict=True)))


@pytest.mark.parametrize("gateset", ["fsim", "cz", "sqrt-iswap", "syc"])
def test_a_phase_costs_no_two_qubit_gate_and_binds_late(gateset):
    model = fh.HubbardModel(fh.Lattice(1, 3))
    plain = fh.FermionicCircuit(model, [0, 4], [Gate(0, 1, 0), Gate(4, 5, 1)])
    phased = fh.FermionicCircuit(model, [0, 4], [Gate(0, 1, 0, chi=2), Gate(4, 5, 1, chi=3)])
    counts = (fh.estimate_resources(each, gateset=gateset).total for each in (plain, phased))
    assert len(set(counts)) == 1
    program, angles = fh.compile_circuit(phased, gateset=gateset), oracle.random_angles(phased)
    bound = cirq.resolve_parameters(program.state_circuit(symbolic=True), program.resolver(angles))
    state = checks.fermionic_state(bound, program.modes, model.lattice)
    checks.assert_same_state(state, oracle.ansatz_state(phased, angles))


def test_the_free_energy_follows_the_phases():
    circuit = random_circuit("2x3", (2, 3), 5)
    angles = oracle.random_angles(circuit) * ~interacting_slots(circuit)
    expected = oracle.energy(circuit.model, oracle.ansatz_state(circuit, angles))
    assert free_energies(circuit, angles[None]) == pytest.approx([expected])


def test_an_ansatz_and_its_gates_rebuilt_by_hand_are_one_state():
    ansatz = ansatz_of("3x2", 2, (3, 2), network="sublattice")
    circuit, angles = ansatz.circuit(), oracle.random_angles(ansatz)
    rebuilt = fh.FermionicCircuit(ansatz.model, ansatz.starting_state, ansatz.gates())
    states = [fh.SectorBackend(each).state(angles) for each in (ansatz, circuit, rebuilt)]
    np.testing.assert_allclose(states[1:], [states[0]] * 2, atol=1e-12)
    for a, b, theta, phi, unsigned in ansatz.gates():
        assert a < b and (theta is None) != (phi is None) and not unsigned
    compiled = fh.compile_ansatz(ansatz, "ladder"), fh.compile_circuit(circuit, "ladder")
    assert compiled[0].state_circuit(angles) == compiled[1].state_circuit(angles)


@pytest.mark.parametrize("seed", [0, 1])
def test_a_written_circuit_is_loaded_measured_and_analysed(tmp_path, seed, command):
    circuit = random_circuit("2x2", (2, 1), seed, count=6)
    angles, folder = oracle.random_angles(circuit), tmp_path / "job"
    program = fh.compile_circuit(circuit, "line", gateset="cz")
    fh.write_program(program, folder, angles)
    loaded = fh.load_program(folder)
    assert loaded.circuit == circuit
    assert loaded.state_circuit() == program.state_circuit(angles)
    results = loaded.sample(cirq.Simulator(seed=0), shots=4000)
    analysis = fh.analyse_counts(folder, results)
    expected = oracle.energy(circuit.model, oracle.ansatz_state(circuit, angles))
    assert abs(analysis.energy - expected) < 4 * analysis.standard_error < 0.4
    assert "circuit of 6 gates" in str(analysis)
    assert json.loads(json.dumps(analysis.to_dict()))["ansatz"] is None


def test_a_report_of_a_circuit_has_every_form(tmp_path):
    report = fh.estimate_resources(random_circuit("2x2", (1, 1), 0), "line", gateset="cz")
    assert f"{report.total.two_qubit_gates:,}" in str(report)
    assert report.to_dict()["formula"]["layer_depth"] is None
    for name in ("report.html", "report.csv", "report.md", "report.tex"):
        report.write(tmp_path / name)
        assert str(report.total.two_qubit_gates) in (tmp_path / name).read_text()


def test_a_circuit_is_an_immutable_value():
    circuit = random_circuit("2x2", (2, 1), 1)
    assert {circuit, random_circuit("2x2", (2, 1), 1), pickle.loads(pickle.dumps(circuit))} == {
        circuit
    }
    assert circuit != random_circuit("2x2", (2, 1), 3)
    assert circuit.modes[circuit.model.lattice.mode((1, 0), "down")] == ((1, 0), "down")
    with pytest.raises(FrozenInstanceError):
        circuit.layers = 2
    with pytest.raises(ValueError, match="read-only"):
        circuit.starting_state.up[0, 0] = 1


@pytest.mark.parametrize(
    ("start", "gates", "message"),
    [
        ([0, 0], [], "twice"),
        ([4], [], "occupied mode"),
        ("free", [], "named start"),
        (([[1, 1]], []), [], "orthonormal"),
        (([[0.6j, 0.6]], []), [], "orthonormal"),
        ([0], [Gate(0, 0, 0)], "two different modes"),
        ([0], [Gate(1, 0, 0, phase=0.5)], "lower mode first"),
        ([0], [(0, 1)], "such as FermionicGate"),
        ([0], [Gate(0, 4, 0)], "mode"),
        ([0], [Gate(0, 1)], "needs a slot"),
        ([0], [Gate(0, 1, 0.3)], "slot"),
        ([0], [Gate(1, 0, 0, chi=1)], "lower mode first"),
        ([0], [Gate(0, 1, phi=0, chi=1)], "no hop"),
    ],
)
def test_a_faulty_circuit_is_refused(start, gates, message):
    with pytest.raises(fh.InputError, match=message):
        fh.FermionicCircuit(fh.HubbardModel(fh.Lattice(1, 2)), start, gates)
