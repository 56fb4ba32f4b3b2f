"""Programs whose starting state comes from another circuit than the default."""

import numpy as np
import pytest
from cirq_google import engine
from hypothesis import given, settings
from hypothesis import strategies as st

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.hardware.architectures import ARCHITECTURES
from tests import oracle
from tests.circuit_checks import assert_same_state, fermionic_state, two_qubit_operations
from tests.compiler.native_checks import ENTANGLERS, make_ansatz, qsim_state

TRANSFORMS = ["naive", "kivlichan", "modified"]


def assert_right_state(ansatz, preparation, architecture="all-to-all", **options):
    program = fh.compile_ansatz(ansatz, architecture, preparation=preparation, **options)
    assert program.preparation_name == preparation
    angles = oracle.random_angles(program.ansatz)
    circuit = program.state_circuit(angles)
    state = fermionic_state(circuit, program.modes, ansatz.model.lattice)
    assert_same_state(state, oracle.ansatz_state(program.ansatz, angles))
    if architecture != "all-to-all":
        assert all(a.is_adjacent(b) for a, b in (op.qubits for op in two_qubit_operations(circuit)))
    return program


@pytest.mark.parametrize("preparation", [*TRANSFORMS, "brickwork"])
@pytest.mark.parametrize("architecture", ARCHITECTURES)
def test_every_architecture_and_network(architecture, preparation):
    assert_right_state(make_ansatz((2, 3), filling=(3, 2)), preparation, architecture)
    ansatz = make_ansatz((3, 2), filling=(1, 4), network="sublattice")
    assert_right_state(ansatz, preparation, architecture)


@pytest.mark.parametrize("gateset", ENTANGLERS)
def test_native_gates(gateset):
    assert_right_state(make_ansatz((2, 3), filling=(3, 2)), "kivlichan", "line", gateset=gateset)
    ring = fh.Ansatz(fh.HubbardModel(fh.Lattice(1, 4, "periodic")), filling=(2, 1))
    assert_right_state(ring, "modified", gateset=gateset)


def test_three_by_three_on_sycamore():
    ansatz = make_ansatz((3, 3), 0, filling=(5, 2))
    programs = (
        fh.compile_ansatz(ansatz, "sycamore", preparation=p) for p in ["givens", *TRANSFORMS]
    )
    givens, *others = (qsim_state(p.state_circuit(), p.qubits) for p in programs)
    for state in others:
        assert_same_state(state, givens, atol=1e-5)


@pytest.mark.parametrize("preparation", TRANSFORMS)
@pytest.mark.parametrize(
    ("boundary", "options"),
    [
        ("periodic", {}),
        ("periodic", {"t": -1.0}),
        ("open", {"t": 0.0}),
        ("open", {"potential": lambda site: 0.3 * site[0] + 0.2 * (site[1] - 1) ** 2}),
        ("open", {"bond_t": lambda a, b: 1.0 if a[0] == b[0] else 0.4}),
        ("open", {"site_u": {(0, 1): -3.0}}),
    ],
)
def test_models_whose_orbitals_are_products(boundary, options, preparation):
    model = fh.HubbardModel(fh.Lattice(2, 3, boundary), **options)
    assert_right_state(fh.Ansatz(model, 0, filling=(2, 3)), preparation)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.data())
def test_any_choice_of_orbitals(data):
    shape = data.draw(st.sampled_from([(1, 1), (1, 3), (4, 1), (2, 2), (2, 3), (3, 2)]))
    lattice = fh.Lattice(*shape, data.draw(st.sampled_from(["open", "periodic"])))
    spins = [data.draw(st.sets(st.integers(0, lattice.n_sites - 1))) for _ in range(2)]
    start = "orbitals:" + "/".join(",".join(map(str, spin)) for spin in spins)
    ansatz = fh.Ansatz(fh.HubbardModel(lattice), 0, filling=tuple(map(len, spins)), start=start)
    choices = (data.draw(st.sampled_from(list(names))) for names in (TRANSFORMS, ARCHITECTURES))
    assert_right_state(ansatz, *choices)


def test_a_device_accepts_it_and_the_folder_loads_again(tmp_path):
    ansatz = make_ansatz((2, 3), filling=(3, 2))
    program = assert_right_state(ansatz, "modified", None, device="weber")
    for circuit in program.measurement_circuits().values():
        engine.create_device_from_processor_id("weber").validate_circuit(circuit)
    fh.write_program(program, tmp_path)
    assert fh.load_program(tmp_path).state_circuit() == program.state_circuit()
    assert fh.compile_ansatz(ansatz, device="weber").state_circuit() != program.state_circuit()


def test_on_a_chain_jiangs_transform_needs_no_ancillas():
    assert_right_state(make_ansatz((1, 4), filling=(2, 1)), "jiang", "ladder")


@pytest.mark.parametrize(
    ("model", "start", "preparation", "message"),
    [
        ({}, "free", "jiang", "jiang preparation needs ancilla"),
        ({}, "free", "modifed", "Did you mean modified"),
        ({}, "corner", "naive", "naive preparation .* start corner"),
        ({}, "perturbed", "modified", "start perturbed"),
        ({"potential": {(0, 0): 1e-4}}, "free", "kivlichan", "Use the givens"),
        ({"bond_t": {((0, 0), (0, 1)): 0.5}}, "free", "modified", "Use the givens"),
    ],
)
def test_what_cannot_run_is_refused_by_name(model, start, preparation, message):
    ansatz = fh.Ansatz(fh.HubbardModel(fh.Lattice(2, 3), **model), filling=(2, 2), start=start)
    with pytest.raises(fh.InputError, match=message):
        fh.compile_ansatz(ansatz, preparation=preparation)


@pytest.mark.parametrize(("preparation", "limit"), [("naive", 400), ("brickwork", 256)])
def test_the_size_limit_comes_before_any_work(monkeypatch, preparation, limit):
    monkeypatch.setattr(np.linalg, "eigh", None)
    with pytest.raises(fh.TooLargeError, match=f"limit of {limit}"):
        fh.compile_ansatz(make_ansatz((21, 21)), preparation=preparation)
