"""The compiled circuits against fermionic exponentials built with OpenFermion."""

import cirq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.hardware.architectures import ARCHITECTURES
from tests import oracle
from tests.circuit_checks import (
    all_bitstrings,
    assert_same_state,
    fermionic_state,
    simulate,
    two_qubit_operations,
)


def assert_consistent(ansatz, seed=0):
    """On every architecture: the right state, the right energy, and every gate on a coupler."""
    angles = oracle.random_angles(ansatz, seed)
    expected = oracle.ansatz_state(ansatz, angles)
    bits = all_bitstrings(2 * ansatz.model.lattice.n_sites)
    for architecture in ARCHITECTURES:
        program = fh.compile_ansatz(ansatz, architecture=architecture)
        state, circuits = program.state_circuit(angles), program.measurement_circuits(angles)
        assert_same_state(fermionic_state(state, program.modes, ansatz.model.lattice), expected)

        assert len(circuits) <= 5
        energy = sum(
            abs(simulate(circuits[setting.name], program.qubits)) ** 2 @ setting.energies(bits)
            for setting in program.settings
        )
        assert energy == pytest.approx(oracle.energy(ansatz.model, expected), abs=1e-6)

        for circuit in (state, *circuits.values()):
            assert sorted(circuit.all_qubits()) == list(program.qubits)
            assert all(isinstance(qubit, cirq.GridQubit) for qubit in program.qubits)
            if architecture != "all-to-all":
                pairs = (op.qubits for op in two_qubit_operations(circuit))
                assert all(a.is_adjacent(b) for a, b in pairs)


@pytest.mark.parametrize("kind", ["ehv", "hv", "np"])
@pytest.mark.parametrize(
    ("shape", "filling", "layers"),
    [
        ((1, 1), (1, 1), 2),
        ((1, 2), (1, 1), 3),
        ((5, 1), (3, 2), 2),
        ((2, 2), (1, 0), 1),
        ((2, 2), (2, 2), 2),
        ((2, 3), (2, 2), 3),
        ((2, 3), (1, 4), 1),
        ((3, 2), (3, 2), 2),
    ],
)
def test_small_lattices(shape, filling, layers, kind):
    model = fh.HubbardModel(fh.Lattice(*shape), t=0.7, u=3.1)
    assert_consistent(fh.Ansatz(model, layers, kind=kind, filling=filling))


@pytest.mark.parametrize(
    ("shape", "filling", "kind", "layers"),
    [((3, 3), (4, 3), "ehv", 2), ((3, 3), (2, 1), "np", 1), ((4, 2), (3, 2), "hv", 1)],
)
def test_larger_lattices(shape, filling, kind, layers):
    model = fh.HubbardModel(fh.Lattice(*shape), t=-1.2, u=4)
    assert_consistent(fh.Ansatz(model, layers, kind=kind, filling=filling))


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.data())
def test_any_small_problem(data):
    lattice = fh.Lattice(*data.draw(st.sampled_from([(1, 3), (4, 1), (2, 2), (2, 3), (3, 2)])))
    count, strength = st.integers(0, lattice.n_sites), st.sampled_from([-2.5, 0, 0.3, 1])
    ansatz = fh.Ansatz(
        fh.HubbardModel(lattice, data.draw(strength), data.draw(strength)),
        data.draw(st.integers(0, 3)),
        kind=data.draw(st.sampled_from(["ehv", "hv", "np"])),
        filling=(data.draw(count), data.draw(count)),
        start=data.draw(st.sampled_from(["free", "perturbed", "corner", "spread"])),
    )
    assert_consistent(ansatz, seed=data.draw(st.integers(0, 1000)))


def test_prepared_chain_has_the_free_energy():
    ansatz = fh.Ansatz(fh.HubbardModel(fh.Lattice(4, 1), u=0), layers=0, filling=(2, 2))
    program = fh.compile_ansatz(ansatz)
    state = fermionic_state(program.state_circuit(), program.modes, ansatz.model.lattice)
    assert oracle.energy(ansatz.model, state) == pytest.approx(-4.472136, abs=1e-6)


def test_idle_qubits_stay_in_the_circuit():
    ansatz = fh.Ansatz(fh.HubbardModel(fh.Lattice(2, 2), u=4), layers=0, filling=(1, 0))
    program = fh.compile_ansatz(ansatz)
    circuit = program.state_circuit()
    assert len(circuit.all_qubits()) == 8
    state = fermionic_state(circuit, program.modes, ansatz.model.lattice)
    assert oracle.energy(ansatz.model, state) == pytest.approx(-2)
