"""Lattices too large to simulate, followed through the routed Cirq circuit without a state."""

import cirq
import numpy as np
import pytest
import scipy.linalg

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.hardware.architectures import ARCHITECTURES
from tests import oracle
from tests.circuit_checks import mode_number, two_qubit_operations
from tests.few_fermions import few_fermion_reference, few_fermion_state, single_particle_unitary


def ansatz_on(shape, **options):
    return fh.Ansatz(fh.HubbardModel(fh.Lattice(*shape), u=4), **options)


@pytest.mark.parametrize("architecture", ARCHITECTURES)
@pytest.mark.parametrize(
    ("shape", "kind"),
    [((4, 4), "ehv"), ((5, 5), "ehv"), ((6, 6), "ehv"), ((6, 3), "hv"), ((4, 5), "np")],
)
@pytest.mark.parametrize("filling", [(2, 0), (1, 1), (0, 2)])
def test_two_fermions_see_every_sign_and_phase(shape, kind, filling, architecture):
    """A wrong Z string or onsite pair is a phase between two modes, so two fermions reveal it."""
    ansatz = ansatz_on(shape, layers=2, kind=kind, filling=filling)
    angles = oracle.random_angles(ansatz)
    program = fh.compile_ansatz(ansatz, architecture=architecture)
    circuit = program.state_circuit(angles)
    actual = few_fermion_state(circuit, program.modes, ansatz.model.lattice)
    expected = few_fermion_reference(ansatz, angles)
    assert abs(np.vdot(actual, expected)) == pytest.approx(1, abs=1e-9)
    if architecture != "all-to-all":
        for whole in program.measurement_circuits(angles).values():
            assert all(cirq.GridQubit.is_adjacent(*op.qubits) for op in two_qubit_operations(whole))


@pytest.mark.parametrize("architecture", ARCHITECTURES)
@pytest.mark.parametrize("shape", [(4, 4), (5, 5), (6, 6)])
def test_single_particle_unitary_at_half_filling(shape, architecture):
    ansatz = ansatz_on(shape, layers=2)
    lattice, angles = ansatz.model.lattice, oracle.random_angles(ansatz)
    expected = scipy.linalg.block_diag(ansatz.starting_state.up, ansatz.starting_state.down).T
    for gate in ansatz.gates():
        if gate.theta is not None:
            hop = scipy.linalg.expm(1j * angles[gate.theta] * np.array([[0, 1], [1, 0]]))
            expected = expected.astype(complex)
            expected[[gate.a, gate.b]] = hop @ expected[[gate.a, gate.b]]
    program = fh.compile_ansatz(ansatz, architecture=architecture)
    orbitals = single_particle_unitary(program.state_circuit(angles), program.modes)
    numbers = [mode_number(lattice, site, spin) for site, spin, _ in program.modes]
    assert abs(np.linalg.det(orbitals.conj().T @ expected[numbers])) == pytest.approx(1, abs=1e-9)


def test_preparation_stays_accurate_on_10x10():
    ansatz = ansatz_on((10, 10), layers=0, filling=(50, 43))
    program = fh.compile_ansatz(ansatz)
    orbitals = single_particle_unitary(program.state_circuit(), program.modes)
    hopping = ansatz.model.hopping_matrix()
    energy = np.trace(orbitals.conj().T @ scipy.linalg.block_diag(hopping, hopping) @ orbitals)
    waves = -2 * np.cos(np.pi * np.arange(1, 11) / 11)
    levels = np.sort(np.add.outer(waves, waves), axis=None)
    assert energy.real == pytest.approx(levels[:50].sum() + levels[:43].sum(), abs=1e-9)
