"""Native gate sets: each gate against its matrix, and whole circuits against the oracle."""

import itertools

import cirq
import cirq_google
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.compiler.program import unitary_moments
from fermi_hubbard_cirq.hardware.architectures import ARCHITECTURES
from fermi_hubbard_cirq.hardware.gates import Binder, Gate, Rotation
from fermi_hubbard_cirq.hardware.gatesets import GATESETS
from tests import oracle
from tests.circuit_checks import all_bitstrings, assert_same_state, depth_and_gates, fermionic_state
from tests.compiler.native_checks import (
    ENTANGLERS,
    apply,
    assert_aligned,
    final_state,
    gates_of,
    make_ansatz,
    qsim_state,
)

SPECIAL = [0, np.pi / 2, -np.pi / 2, np.pi]
# Where a closed form changes its branch, and just beside.
AWKWARD = [*SPECIAL, -np.pi, np.pi / 4, 1e-13, 1e-8, np.pi / 2 + 1e-9, np.pi - 1e-11, 0.37, -2.2]
GIVENS = [1e-17, 0.3, np.pi / 4, -1.3, 5 * np.pi / 12, 1.4, np.pi / 2, -np.pi / 2, np.pi]
ROTATIONS = [
    (),
    (Rotation(theta=0),),
    (Rotation(phi=1),),
    (Rotation(0, 1),),
    (Rotation(theta=0), Rotation(givens=0.7)),
    (Rotation(givens=-0.3), Rotation(0, 1), Rotation(theta=1)),
    *((Rotation(givens=angle),) for angle in GIVENS),
]
EVERY_STRUCTURE = [
    Gate(0, 1, rotations, swap, cz)
    for rotations, swap, cz in itertools.product(ROTATIONS, (False, True), (False, True))
    if rotations or swap or cz
]
FSWAP = Gate(0, 1, (), True, True)
OPENER = Gate(0, 1, (Rotation(givens=0.2),))


def cirq_gates(gate, angles):
    for theta, phi, givens, *_ in gate.rotations:
        yield cirq.FSimGate(*(0 if slot is None else -angles[slot] for slot in (theta, phi)))
        yield cirq.givens(givens)
    yield from [cirq.SWAP] * gate.swap + [cirq.CZ] * gate.cz


def matrix_of(gate, angles):
    return cirq.dot(*(cirq.unitary(part) for part in reversed(list(cirq_gates(gate, angles)))))


@pytest.mark.parametrize("name", GATESETS)
def test_every_gate_at_special_and_random_angles(name):
    gateset = GATESETS[name]
    # A rotation goes first, since a native gate set drops a swap that only moves starting bits.
    lowered = gateset.lower(2, [], [[g] if g.rotations else [OPENER, g] for g in EVERY_STRUCTURE])
    randoms = np.random.default_rng(3).uniform(-7, 7, (15, 2))
    pairs = [*itertools.product(SPECIAL, SPECIAL), *zip(AWKWARD, AWKWARD[::-1], strict=True)]
    for angles in map(np.array, [*pairs, *zip(AWKWARD, AWKWARD, strict=True), *randoms]):
        made = zip(lowered.forms, lowered.arguments(angles), strict=True)
        unitaries = [cirq.unitary(form.make(*arguments)) for form, arguments in made]
        on = [[np.kron(u, np.eye(2)), np.kron(np.eye(2), u)] for u in unitaries]
        for gate, timetable in zip(EVERY_STRUCTURE, lowered.timetables, strict=True):
            product = np.eye(4)
            for _, a, b, number in zip(*timetable, strict=True):
                product = (on[number][a] if b < 0 else unitaries[number]) @ product
            expected, cost = matrix_of(gate, angles), gateset.cost(gate)
            if not gate.rotations:
                expected, cost = expected @ matrix_of(OPENER, angles), cost + gateset.cost(OPENER)
            assert np.abs(product / product[0, 0] - expected).max() < 1e-10, (gate, angles)
            assert np.sum(timetable.b >= 0) == cost


@pytest.mark.parametrize("name", ["cz", "sqrt-iswap", "cx", "ecr"])
def test_the_named_gates_cost_two_and_any_other_three(name):
    cost = GATESETS[name].cost
    hop, onsite, givens = Rotation(theta=0), Rotation(phi=0), Rotation(givens=np.pi / 4)
    named = [Gate(0, 1, (hop,)), Gate(0, 1, (givens,)), FSWAP, Gate(0, 1, (hop,), True, True)]
    assert [cost(gate) for gate in (*named, Gate(0, 1, (onsite,)))] == [2] * 5
    assert max(map(cost, EVERY_STRUCTURE)) == 3


@pytest.mark.parametrize("name", ["cx", "ecr", "rzz"])
def test_no_gate_could_take_fewer(name):
    """By the KAK coordinates at generic angles: a CNOT count, or one RZZ for each that is not 0."""
    for gate in (g for g in EVERY_STRUCTURE if g.rotations in ROTATIONS[:6] + ROTATIONS[7:9]):
        matrix = matrix_of(gate, [0.37, 1.1])
        least = np.sum(np.abs(cirq.kak_vector(matrix)) > 1e-9)
        least = least if name == "rzz" else cirq.num_cnots_required(matrix)
        assert GATESETS[name].cost(gate) == least, gate


def test_fractional_angles_stay_within_ibms_range():
    lowered = GATESETS["rzz"].lower(2, [], [[OPENER, *EVERY_STRUCTURE]])
    for angles in itertools.product(AWKWARD, AWKWARD[:5]):
        exponents = [
            values[0] for values in lowered.arguments(np.array(angles)) if len(values) == 1
        ]
        assert len(exponents) > 50 and 0 <= min(exponents) <= max(exponents) <= 0.5


def test_a_gate_is_the_same_with_its_qubits_named_the_other_way():
    swap, angles = cirq.unitary(cirq.SWAP), np.array([0.37, 1.1, 0.5])
    gates = [*EVERY_STRUCTURE, Gate(0, 1, (Rotation(0, chi=2), Rotation(givens=0.3)), swap=True)]
    ours, turned = (Binder(g).matrices(angles) for g in (gates, list(map(Gate.exchanged, gates))))
    assert np.allclose(swap @ turned @ swap, ours)


def syc_count_of_cirq(circuit):
    target = cirq_google.SycamoreTargetGateset()
    return len(gates_of(cirq.optimize_for_target_gateset(circuit, gateset=target), 2))


def test_no_gate_takes_more_syc_than_cirq_does():
    structures = [g for g in EVERY_STRUCTURE if g.rotations in ROTATIONS[:4] + ROTATIONS[7:12:4]]
    for gate in structures:
        whole = cirq.MatrixGate(matrix_of(gate, [0.37, 1.1])).on(*cirq.LineQubit.range(2))
        assert GATESETS["syc"].cost(gate) <= syc_count_of_cirq(cirq.Circuit(whole)), gate
    bare = cirq.Circuit(cirq.SWAP(*cirq.LineQubit.range(2)))
    assert GATESETS["syc"].cost(Gate(0, 1, swap=True)) <= syc_count_of_cirq(bare)


def test_a_whole_circuit_takes_fewer_syc_than_cirq_does():
    ansatz = make_ansatz((2, 2), filling=(2, 1))
    angles = oracle.random_angles(ansatz)
    routed = fh.compile_ansatz(ansatz, "sycamore").state_circuit(angles)
    ours = fh.compile_ansatz(ansatz, "sycamore", gateset="syc").state_circuit(angles)
    assert len(gates_of(ours, 2)) < syc_count_of_cirq(routed)


def assert_right(program, angles):
    """The state, the decoded energy, the moments, and the report's counts."""
    ansatz, qubits = program.ansatz, program.qubits
    expected = oracle.ansatz_state(ansatz, angles)
    state, circuits = program.state_circuit(angles), program.measurement_circuits(angles)
    assert_same_state(fermionic_state(state, program.modes, ansatz.model.lattice), expected, 1e-9)
    bits = all_bitstrings(len(qubits))
    energy = sum(
        abs(qsim_state(circuits[setting.name], qubits)) ** 2 @ setting.energies(bits)
        for setting in program.settings
    )
    assert energy == pytest.approx(oracle.energy(ansatz.model, expected), abs=5e-4)

    assert state.all_qubits() == set(qubits)
    assert_aligned(state, program.gateset, measured=False)
    for circuit in circuits.values():
        assert_aligned(circuit, program.gateset, measured=True)
    report = fh.estimate_resources(ansatz, program.architecture, gateset=program.gateset)
    assert report.total == tuple(np.max([depth_and_gates(c) for c in circuits.values()], axis=0))
    assert report.one_qubit_gates == max(len(gates_of(c, 1)) for c in circuits.values())


@pytest.mark.parametrize("gateset", ENTANGLERS)
@pytest.mark.parametrize(
    ("shape", "filling", "kind", "architecture"),
    [
        ((2, 3), (3, 2), "ehv", "sycamore"),
        ((3, 2), (1, 2), "np", "nearest-neighbour"),
        ((2, 3), (2, 2), "hv", "line"),
    ],
)
def test_whole_circuits_at_random_angles(gateset, shape, filling, kind, architecture):
    ansatz = make_ansatz(shape, 1, kind=kind, filling=filling)
    program = fh.compile_ansatz(ansatz, architecture, gateset=gateset)
    assert_right(program, oracle.random_angles(ansatz))


@pytest.mark.parametrize("gateset", ENTANGLERS)
@pytest.mark.parametrize("angle", SPECIAL)
def test_whole_circuits_at_special_angles(gateset, angle):
    ansatz = make_ansatz((2, 2), 2, filling=(2, 1))
    program = fh.compile_ansatz(ansatz, "sycamore", gateset=gateset)
    assert_right(program, np.full(ansatz.n_parameters, angle))


def test_three_by_three_in_each_gate_set():
    ansatz = make_ansatz((3, 3), filling=(2, 1))
    angles = oracle.random_angles(ansatz)
    routed = fh.compile_ansatz(ansatz, "nearest-neighbour")
    state = routed.state_circuit(angles)
    expected = oracle.ansatz_state(ansatz, angles)
    assert_same_state(fermionic_state(state, routed.modes, ansatz.model.lattice), expected)
    reference = qsim_state(state, routed.qubits)
    for gateset in ENTANGLERS:
        program = fh.compile_ansatz(ansatz, "nearest-neighbour", gateset=gateset)
        assert_same_state(qsim_state(program.state_circuit(angles), routed.qubits), reference, 1e-4)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.data())
def test_any_small_problem(data):
    shape = data.draw(st.sampled_from([(1, 1), (1, 2), (3, 1), (2, 2)]))
    count = st.integers(0, shape[0] * shape[1])
    ansatz = make_ansatz(
        shape,
        data.draw(st.integers(0, 2)),
        kind=data.draw(st.sampled_from(["ehv", "hv", "np"])),
        filling=(data.draw(count), data.draw(count)),
        start=data.draw(st.sampled_from(["free", "corner", "spread"])),
    )
    architecture = data.draw(st.sampled_from(list(ARCHITECTURES)))
    gateset = data.draw(st.sampled_from(list(ENTANGLERS)))
    angles = np.random.default_rng(data.draw(st.integers(0, 99))).choice(
        AWKWARD, ansatz.n_parameters
    )
    assert_right(fh.compile_ansatz(ansatz, architecture, gateset=gateset), angles)


def test_swaps_that_only_move_the_starting_bits_are_dropped():
    ansatz = make_ansatz((2, 3), filling=(3, 1), start="spread")
    program = fh.compile_ansatz(ansatz, "line", gateset="cz")
    assert_right(program, oracle.random_angles(ansatz))
    layer = fh.estimate_resources(ansatz, "line", gateset="cz").layer
    assert depth_and_gates(program.state_circuit())[1] == layer.two_qubit_gates - 2 * 15


@pytest.mark.parametrize("gateset", GATESETS)
def test_symbolic_circuits_resolve_to_the_bound_ones(gateset):
    ansatz = make_ansatz((2, 2), 2, filling=(1, 2))
    program = fh.compile_ansatz(ansatz, "sycamore", gateset=gateset)
    symbolic = program.measurement_circuits(symbolic=True)["vertical-1"]
    assert cirq.is_parameterized(symbolic)
    for angles in (oracle.random_angles(ansatz), np.zeros(ansatz.n_parameters)):
        resolved = cirq.resolve_parameters(symbolic, program.resolver(angles))
        bound = program.measurement_circuits(angles)["vertical-1"]
        assert_same_state(final_state(resolved, program.qubits), final_state(bound, program.qubits))
    with pytest.raises(fh.InputError, match="Give them to `resolver`"):
        program.state_circuit(angles, symbolic=True)


@pytest.mark.parametrize("gateset", GATESETS)
def test_unitary_moments_are_those_of_the_circuits(gateset):
    ansatz = make_ansatz((2, 2), kind="np", filling=(2, 1))
    device = {"cz": "willow_pink", "sqrt-iswap": "rainbow", "syc": "rainbow"}.get(gateset)
    program = fh.compile_ansatz(ansatz, "line", gateset=gateset, device=device)
    angles = oracle.random_angles(ansatz)
    circuits = program.measurement_circuits(angles)
    for name, moments in unitary_moments(program, angles).items():
        targets = [{tuple(program.qubits[k] for k in on) for on, _ in moment} for moment in moments]
        assert targets == [{op.qubits for op in moment} for moment in circuits[name][:-1]]
        state = apply(itertools.chain(*moments), len(program.qubits))
        assert_same_state(state, final_state(circuits[name], program.qubits))
