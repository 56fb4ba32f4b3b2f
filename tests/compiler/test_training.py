"""The circuits that time reversal and TFLO add, for any fermionic circuit."""

import json

import cirq
import numpy as np
import pytest

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.compiler.program import experiments
from fermi_hubbard_cirq.compiler.training import training_set
from fermi_hubbard_cirq.simulation.free_fermions import FreeCircuit
from tests import circuit_checks as checks
from tests import oracle
from tests.circuit.test_circuit import random_circuit
from tests.problems import ansatz_of


def neel(lattice, layers, u=4):
    sites = fh.Lattice.parse(lattice).sites
    spins = [[f"{x},{y}" for x, y in sites if (x + y) % 2 == odd] for odd in (0, 1)]
    start = "sites:" + "/".join(map("+".join, spins))
    return ansatz_of(lattice, layers, "half", u=u, start=start, network="sublattice")


def compiled_state(program, angles):
    circuit = program.state_circuit(angles)
    return checks.fermionic_state(circuit, program.modes, program.circuit.model.lattice)


def layout(circuit):
    """Which qubits each moment acts on, and its fixed two-qubit gates."""
    return [
        {(op.qubits, op.gate if op.gate in (cirq.CZ, cirq.SQRT_ISWAP) else None) for op in moment}
        for moment in circuit
    ]


def test_negated_angles_conjugate_a_state_with_phases():
    circuit = random_circuit("2x3", (2, 1), 5)
    assert any(gate.chi is not None for gate in circuit.gates())
    angles = oracle.random_angles(circuit)
    (_, (_, program, negated)), _ = experiments(
        fh.compile_circuit(circuit), angles, ["time-reversal"]
    )
    state = oracle.ansatz_state(circuit, angles)
    assert abs(state @ state) < 0.9
    checks.assert_same_state(compiled_state(program, negated), state.conj())


def test_time_reversal_is_left_out_where_the_hamiltonian_is_complex(tmp_path):
    model = fh.HubbardModel(fh.Lattice(1, 2), bond_t={((0, 0), (0, 1)): 1j})
    program = fh.compile_ansatz(fh.Ansatz(model, filling=(1, 1)))
    fh.write_program(program, tmp_path, [0.3, 0.4], mitigate="time-reversal,readout")
    manifest = json.loads((tmp_path / "manifest.json").read_text())
    assert manifest["mitigation"]["steps"] == ["readout"] and not list(tmp_path.glob("*reversed*"))
    assert "time-reversal was left out" in manifest["notes"][0]
    counts = {setting.name: {"0101": 9} for setting in program.settings}
    analysis = fh.analyse_counts(program, counts, mitigate="time-reversal")
    assert not analysis.mitigation and "is not real" in " ".join(analysis.notes)


@pytest.mark.parametrize(
    ("source", "target"),
    [
        (ansatz_of("1x2", 1, (1, 1), u=4), {"gateset": "fsim"}),
        (ansatz_of("2x2", 3, (2, 2), u=4), {"device": "willow_pink"}),
        (fh.Ansatz(fh.HubbardModel(fh.Lattice(4, 1, "periodic"), u=4), 2), {"gateset": "syc"}),
        (ansatz_of("2x2", 1, (2, 1), kind="np"), {"gateset": "cz", "preparation": "brickwork"}),
        (ansatz_of("2x2", 1, (1, 1), kind="hv", t=1e-20, u=4e-20), {"architecture": "sycamore"}),
        (neel("3x2", 2), {"architecture": "line", "gateset": "sqrt-iswap"}),
        (random_circuit("2x2", (1, 2), 5), {"gateset": "cz"}),
    ],
)
def test_training_circuits_have_the_targets_gates_and_spread_energies(source, target):
    program = fh.compile_circuit(source, **target)
    angles, model = oracle.random_angles(program.circuit), source.model
    (_, *training), energies = experiments(program, angles, ["tflo"])
    assert len(training) == 16 and np.ptp(energies) > 1.5 * model.t
    own = {name: layout(c) for name, c in program.measurement_circuits(angles).items()}
    for index in (0, 1, 15):
        _, trainer, its_angles = training[index]
        assert {n: layout(c) for n, c in trainer.measurement_circuits(its_angles).items()} == own
        unit = fh.HubbardModel(model.lattice, u=4) if model.t < 1e-9 else model
        found = oracle.energy(unit, compiled_state(trainer, its_angles))
        assert found == pytest.approx(energies[index] * unit.t / model.t, abs=1e-4)
    assert trainer.settings == program.settings


def test_a_slot_may_serve_both_a_hop_and_an_interaction():
    model, gate = fh.HubbardModel(fh.Lattice(1, 2), u=4), fh.FermionicGate
    shared = fh.FermionicCircuit(model, [0, 3], [gate(0, 1, theta=0), gate(0, 2, phi=0)])
    hop_alone = fh.FermionicCircuit(model, [0, 3], [gate(0, 1, theta=0)])
    expected = oracle.energy(model, oracle.ansatz_state(hop_alone, np.array([0.7])))
    assert training_set(shared, np.array([0.7]), 16).energies[0] == pytest.approx(expected)


def test_the_free_gradient_is_the_sector_backends():
    circuit, (angles, *_), _ = training_set(neel("2x3", 2).circuit(), np.full(99, 0.3), 16)
    angles += 0.2 * (angles != 0)
    energy, gradient = FreeCircuit(circuit).energy_and_gradient(angles)
    expected, slopes = fh.SectorBackend(circuit).energy_and_gradient(angles)
    hops = [slot for gate in circuit.gates() if gate.phi is None for slot in gate.slots]
    assert energy == pytest.approx(expected) and gradient[hops] == pytest.approx(slopes[hops])


def test_from_a_basis_state_the_energies_reach_mean_field_on_7x7():
    """Hartree-Fock gives -34.348, the Néel state 0, and the fully mixed state 49."""
    circuit = neel("7x7", 4).circuit()
    energies = np.sort(training_set(circuit, circuit.initial_parameters(), 16).energies)
    assert -34.35 < energies[0] < -31 and energies[-1] > 40 and np.diff(energies).max() < 10
