"""The sublattice network's circuits and backends against OpenFermion's exponentials."""

from dataclasses import replace

import cirq
import numpy as np
import openfermion as of
import pytest
import scipy.linalg
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.linalg import expm_multiply

import fermi_hubbard_cirq as fh
from tests import oracle
from tests.circuit_checks import (
    all_bitstrings,
    assert_same_state,
    fermionic_state,
    mode_number,
    two_qubit_operations,
)
from tests.compiler.native_checks import ENTANGLERS, assert_aligned, final_state
from tests.few_fermions import few_fermion_reference, few_fermion_state, single_particle_unitary
from tests.simulation.sector import twin

CARRIERS = {
    "two-line": ["all-to-all", "ladder"],
    "one-line": ["all-to-all", "ladder", "nearest-neighbour", "sycamore", "line"],
}
ROUTES = [(order, name) for order, names in CARRIERS.items() for name in names]


def ansatz_on(shape, layers, **options):
    model = fh.HubbardModel(fh.Lattice(*shape), t=0.7, u=3.1)
    return fh.Ansatz(model, layers, network="sublattice", **options)


def strings(ansatz):
    """For each gate, the modes whose Z string it lacks, as the compiled circuits list them.

    That is none, but for NP's onsite gates on two lines, which open a layer and span the line.
    """
    lattice, gates = ansatz.model.lattice, ansatz.gates()
    if (ansatz.kind, ansatz.order) != ("np", "two-line"):
        return [[] for _ in gates]
    programs = (fh.compile_ansatz(replace(ansatz, layers=k)) for k in range(ansatz.layers))
    lines = [[mode_number(lattice, *mode[:2]) for mode in program.modes] for program in programs]
    found = []
    for index, (a, b, *_) in enumerate(gates):
        line = lines[index * ansatz.layers // len(gates)]
        found.append(line[line.index(a) + 1 : line.index(b)] if b - a == lattice.n_sites else [])
    return found


def reference_state(ansatz, angles):
    if ansatz.kind == "ehv":
        return oracle.ansatz_state(ansatz, angles)
    n_modes = 2 * ansatz.model.lattice.n_sites
    state = oracle.determinant(ansatz.starting_state.up, ansatz.starting_state.down)
    block = of.jw_number_indices(sum(ansatz.filling), n_modes)
    bits = all_bitstrings(n_modes)[block]
    for (a, b, theta, phi, _), string in zip(ansatz.gates(), strings(ansatz), strict=True):
        hop = oracle._generators(a, b, n_modes, False)[0][block][:, block]
        signs = (-1.0) ** bits[:, string].sum(axis=1)
        moved = expm_multiply(1j * angles[theta] * hop.multiply(signs).tocsr(), state[block])
        state[block] = np.exp(1j * angles[phi] * bits[:, a] * bits[:, b]) * moved
    return state


def assert_program(program, angles, expected):
    """The right state, the right energy from at most five settings, and gates on couplers."""
    model, qubits = program.ansatz.model, program.qubits
    state, circuits = program.state_circuit(angles), program.measurement_circuits(angles)
    assert_same_state(fermionic_state(state, program.modes, model.lattice), expected)
    bits = all_bitstrings(len(qubits))
    energy = sum(
        abs(final_state(circuits[setting.name], qubits)) ** 2 @ setting.energies(bits)
        for setting in program.settings
    )
    assert energy == pytest.approx(oracle.energy(model, expected), abs=1e-6)
    assert len(circuits) <= 5
    assert_on_couplers(program, [state, *circuits.values()])


def assert_on_couplers(program, circuits):
    for circuit in circuits:
        assert sorted(circuit.all_qubits()) == list(program.qubits)
        if program.architecture != "all-to-all":
            pairs = (op.qubits for op in two_qubit_operations(circuit))
            assert all(a.is_adjacent(b) for a, b in pairs)


def assert_consistent(ansatz, architectures, seed=0):
    angles = oracle.random_angles(ansatz, seed)
    expected = reference_state(ansatz, angles)
    for architecture in architectures:
        assert_program(fh.compile_ansatz(ansatz, architecture), angles, expected)
    sector, qsim = fh.SectorBackend(ansatz), fh.QsimBackend(ansatz)
    inside = expected[twin.oracle_indices(sector.sector)]
    np.testing.assert_allclose(sector.state(angles), inside, atol=1e-10)
    assert_same_state(qsim.state(angles), inside, atol=1e-5)
    energy, gradient = sector.energy_and_gradient(angles)
    assert energy == pytest.approx(oracle.energy(ansatz.model, expected), abs=1e-9)
    np.testing.assert_allclose(qsim.energy_and_gradient(angles)[1], gradient, atol=2e-4)
    step = 1e-6 * oracle.random_angles(ansatz, seed + 1)
    change = sector.energy(angles + step) - sector.energy(angles - step)
    assert change == pytest.approx(2 * gradient @ step, abs=1e-11)


@pytest.mark.parametrize("order", CARRIERS)
@pytest.mark.parametrize("kind", ["ehv", "np"])
@pytest.mark.parametrize(
    ("shape", "filling", "layers"),
    [
        ((1, 1), (1, 1), 2),
        ((1, 2), (1, 1), 3),
        ((5, 1), (3, 2), 2),
        ((4, 1, "periodic"), (1, 2), 3),
        ((2, 2), (1, 0), 1),
        ((2, 3), (1, 4), 3),
        ((3, 2), (3, 2), 2),
    ],
)
def test_small_lattices(shape, filling, layers, kind, order):
    ansatz = ansatz_on(shape, layers, kind=kind, filling=filling, order=order)
    assert_consistent(ansatz, CARRIERS[order])


@pytest.mark.parametrize("order", CARRIERS)
@pytest.mark.parametrize(
    ("shape", "filling", "kind"), [((3, 3), (4, 3), "ehv"), ((4, 2, "periodic"), (2, 3), "np")]
)
def test_larger_lattices_on_both_backends(shape, filling, kind, order):
    """qsim runs the routed gates on qubits, and the sector backend the terms on fermions."""
    ansatz = ansatz_on(shape, 2, kind=kind, filling=filling, order=order)
    angles = oracle.random_angles(ansatz)
    states = (backend(ansatz).state(angles) for backend in (fh.QsimBackend, fh.SectorBackend))
    assert_same_state(*states, atol=1e-5)


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.data())
def test_any_small_problem(data):
    lattice = fh.Lattice(*data.draw(st.sampled_from([(1, 3), (4, 1), (2, 2), (2, 3), (3, 2)])))
    count, strength = st.integers(0, lattice.n_sites), st.sampled_from([-2.5, 0, 0.3, 1])
    order, architecture = data.draw(st.sampled_from(ROUTES))
    ansatz = fh.Ansatz(
        fh.HubbardModel(lattice, data.draw(strength), data.draw(strength)),
        data.draw(st.integers(0, 3)),
        kind=data.draw(st.sampled_from(["ehv", "np"])),
        filling=(data.draw(count), data.draw(count)),
        start=data.draw(st.sampled_from(["free", "perturbed", "corner", "spread"])),
        network="sublattice",
        order=order,
    )
    assert_consistent(ansatz, [architecture], seed=data.draw(st.integers(0, 1000)))


@pytest.mark.parametrize("gateset", ENTANGLERS)
@pytest.mark.parametrize("kind", ["ehv", "np"])
@pytest.mark.parametrize(("order", "architecture"), [ROUTES[1], ("one-line", "sycamore")])
def test_native_gates(order, architecture, kind, gateset):
    ansatz = ansatz_on((3, 2), 2, kind=kind, filling=(2, 3), order=order)
    angles = oracle.random_angles(ansatz)
    program = fh.compile_ansatz(ansatz, architecture, gateset=gateset, preparation="brickwork")
    assert_aligned(program.state_circuit(angles), gateset, measured=False)
    assert_program(program, angles, reference_state(ansatz, angles))


def two_fermion_reference(ansatz, angles):
    """In first quantisation. A missing Z string negates θ where the other fermion lies in it."""
    if ansatz.kind == "ehv":
        return few_fermion_reference(ansatz, angles)
    state = few_fermion_reference(replace(ansatz, layers=0), [])
    for (a, b, theta, phi, _), string in zip(ansatz.gates(), strings(ansatz), strict=True):
        sin = np.full(len(state), 1j * np.sin(angles[theta]))
        sin[string] *= -1
        together = state[a, b] * np.exp(1j * angles[phi])
        state[[a, b]] = np.cos(angles[theta]) * state[[a, b]] + sin * state[[b, a]]
        state[:, [a, b]] = -state[[a, b]].T
        state[np.ix_([a, b], [a, b])] = [[0, together], [-together, 0]]
    return state


@pytest.mark.parametrize(
    ("shape", "kind", "order", "architecture"),
    [((5, 4), "np", *route) for route in ROUTES]
    + [
        (shape, "ehv", *route)
        for shape in [(3, 3), (6, 6), (4, 6, "periodic")]
        for route in [("two-line", "ladder"), ("one-line", "sycamore")]
    ],
)
def test_two_fermions_see_every_sign_and_phase(shape, kind, order, architecture):
    for filling in [(2, 0), (1, 1), (0, 2)]:
        ansatz = ansatz_on(shape, 2, kind=kind, filling=filling, order=order)
        angles = oracle.random_angles(ansatz)
        program = fh.compile_ansatz(ansatz, architecture)
        circuit = program.state_circuit(angles)
        actual = few_fermion_state(circuit, program.modes, ansatz.model.lattice)
        assert abs(np.vdot(actual, two_fermion_reference(ansatz, angles))) == pytest.approx(1, 1e-9)
    assert_on_couplers(program, program.measurement_circuits(angles).values())


@pytest.mark.parametrize(("order", "architecture"), [ROUTES[0], ("one-line", "sycamore")])
@pytest.mark.parametrize("shape", [(4, 4), (5, 5), (6, 6), (4, 4, "periodic")])
def test_hops_and_their_measurement_at_half_filling(shape, order, architecture):
    """The circuits act on one fermion as the hops do, and the settings read the hopping energy."""
    ansatz = ansatz_on(shape, 3, order=order)
    lattice, angles = ansatz.model.lattice, oracle.random_angles(ansatz)
    expected = scipy.linalg.block_diag(*ansatz.starting_state[:2]).T.astype(complex)
    for a, b, theta, *_ in ansatz.gates():
        if theta is not None:
            hop = scipy.linalg.expm(1j * angles[theta] * cirq.unitary(cirq.X))
            expected[[a, b]] = hop @ expected[[a, b]]
    program = fh.compile_ansatz(ansatz, architecture)
    orbitals = single_particle_unitary(program.state_circuit(angles), program.modes)
    numbers = [mode_number(lattice, site, spin) for site, spin, _ in program.modes]
    assert abs(np.linalg.det(orbitals.conj().T @ expected[numbers])) == pytest.approx(1, abs=1e-9)

    circuits, measured = program.measurement_circuits(angles), 0
    for setting in program.settings[1:]:
        by_qubit = [(None, None, qubit) for qubit in program.qubits]
        density = (abs(single_particle_unitary(circuits[setting.name], by_qubit)) ** 2).sum(axis=1)
        measured += sum(c * (density[a] - density[b]) for c, a, b, _ in setting.terms)
    hopping = np.kron(np.eye(2), ansatz.model.hopping_matrix())
    assert measured == pytest.approx(np.vdot(expected, hopping @ expected).real, abs=1e-7)
