"""Trotter circuits and exact evolution, against OpenFermion's Hamiltonian."""

import cirq
import numpy as np
import pytest

import fermi_hubbard_cirq as fh
from tests import oracle
from tests.dynamics.truth import BY_SITE, error, evolved, first_state, hubbard, values

COMPLEX = hubbard(3, 2, flux=0.2, staggered_field=0.7, v=0.8, potential=lambda x, y: x * x / 2)
CASES = [
    (COMPLEX, {"filling": (2, 3)}),
    (hubbard(2, 3, tp=0.4, u=-3), {"start": "free", "filling": (2, 1)}),
    (hubbard(5, 1, "periodic-x", site_u=lambda x, y: x), {"filling": (2, 5)}),
]


def test_the_published_check():
    found = fh.evolve(hubbard(3, 2), 1, times=2, exact=True)
    expected = [[0.738945, 0.615366], [0.261055, 0.384634], [0.162219, 0.131876]]
    assert np.allclose([found.exact[name][:, 0, 0] for name in BY_SITE], expected, atol=1e-6)
    assert found.times.tolist() == [0.5, 1]


@pytest.mark.parametrize(("model", "start"), CASES)
def test_exact_and_free_values_are_those_of_the_exponential(model, start):
    found = fh.evolve(model, 3, times=2, steps=1, exact=True, backend="none", **start)
    free = fh.HubbardModel(**{**vars(model), "u": 0, "v": 0, "site_u": None})
    for series, hamiltonian in ((found.exact, model), (found.free, free)):
        truth = values(model.lattice, evolved(hamiltonian, first_state(found), 3))
        for name, expected in truth.items():
            assert np.allclose(series[name][1], expected, atol=1e-8)
    assert found.circuit is None


@pytest.mark.parametrize(
    ("network", "architecture", "case"),
    [
        ("columns", "ladder", 0),
        ("sublattice", "ladder", 0),
        ("general", "line", 0),
        ("general", "ladder", 1),
        (None, "line", 2),
    ],
)
def test_second_order_steps_converge_to_the_state_as_their_square(network, architecture, case):
    (model, start), distances = CASES[case], []
    for steps in (6, 12):
        found = fh.evolve(
            model, 0.6, steps=steps, network=network, architecture=architecture, **start
        )
        state = oracle.ansatz_state(found.ansatz, found.parameters[0]) if steps == 6 else None
        if state is not None:
            truth = evolved(model, first_state(found), 0.6)
            # A searched line may end on interactions, whose phases no shot sees.
            compared = map(np.abs if architecture == "line" else np.asarray, (truth, state))
            assert abs(np.vdot(*compared)) > 0.995
            assert error(found.circuit, values(model.lattice, state)) < 1e-9
        distances.append(error(found.circuit, values(model.lattice, truth)))
    assert distances[1] < distances[0] / 3.5 < 0.002


def test_first_order_steps_converge_as_the_step():
    runs = (
        fh.evolve(COMPLEX, 0.6, steps=steps, trotter_order=1, network="columns", exact=True)
        for steps in (10, 20)
    )
    coarse, fine = (error(found.circuit, found.exact) for found in runs)
    assert 1.7 < coarse / fine < 2.4


@pytest.mark.parametrize(
    ("architecture", "gateset"),
    [("sycamore", "syc"), ("line", "cz"), ("nearest-neighbour", "sqrt-iswap"), ("ladder", "rzz")],
)
@pytest.mark.parametrize("chosen_for", ["ladder", "line"])
def test_compiled_circuits_give_the_values_on_any_hardware(chosen_for, architecture, gateset):
    model = hubbard(2, 2, flux=0.3, field=0.5)
    found = fh.evolve(model, 0.8, steps=2, filling=(2, 1), angles="fitted", architecture=chosen_for)
    program = fh.compile_circuit(found.ansatz, architecture, gateset=gateset)
    order = {(site, spin): qubit for site, spin, qubit in program.modes}
    qubits = [order[site, spin] for spin in ("up", "down") for site in model.lattice.sites]
    circuit = program.state_circuit(found.parameters[0])
    state = cirq.final_state_vector(circuit, qubit_order=qubits, dtype=np.complex128)
    assert error(found.circuit, values(model.lattice, state)) < 1e-7
    assert list(program.measurement_circuits()) == ["onsite"]


@pytest.mark.parametrize(("order", "expected"), [(1, 44), (2, 56)])
def test_a_step_of_a_chain_costs_what_recirq_spends(order, expected):
    trap = hubbard(8, 1, potential=lambda x, y: (-4 * np.exp(-((x - 3.5) ** 2) / 2), 0))
    hardware = {"architecture": "ladder", "gateset": "sqrt-iswap", "backend": "none"}
    two, three = (
        fh.evolve(hubbard(8, 1), 0.9, start=trap, steps=steps, trotter_order=order, **hardware)
        for steps in (2, 3)
    )
    assert three.two_qubit_gates - two.two_qubit_gates == expected
    orbitals = np.linalg.eigh(trap.hopping_matrix("up"))[1][:, :4]
    assert abs(np.linalg.det(three.ansatz.starting_state.up @ orbitals)) == pytest.approx(1)


def test_idle_gates_are_left_out():
    def gates(**options):
        found = fh.evolve(hubbard(2, 1), 1, steps=1, trotter_order=1, **options)
        return [(g.theta is None) for g in found.ansatz.gates() if g.a != g.b]

    assert gates(start="neel") == [False, False]
    assert gates(start="free") == [True, True, False, False]
    assert gates(start="sites:0,0+1,0/0,0") == [False]


@pytest.mark.parametrize(
    ("kind", "network", "architecture"),
    [("ehv", None, "sycamore"), ("np", None, "ladder"), ("phased", "sublattice", "line")],
)
def test_a_vqe_run_is_a_start(kind, network, architecture, tmp_path):
    ansatz = fh.Ansatz(hubbard(2, 2, u=1), kind=kind, network=network, filling=(2, 1))
    run = fh.run_vqe(ansatz, architecture=architecture, initial="random", max_steps=0, seed=1)
    run.save(tmp_path / "run.json")
    model, hardware = hubbard(2, 2, flux=0.1), {"architecture": architecture, "backend": "qsim"}
    found = fh.evolve(model, 0.5, start=tmp_path / "run.json", steps=8, exact=True, **hardware)
    state = evolved(model, oracle.ansatz_state(run.ansatz, run.parameters), 0.5)
    assert error(found.exact, values(model.lattice, state)) < 1e-8
    assert error(found.circuit, found.exact) < 2e-3
    assert found.free is None


def test_free_fermions_have_values_at_any_size():
    found = fh.evolve(hubbard(6, 5, u=0, flux=0.1), 1, steps=12, exact=True)
    assert found.backend == "free fermions"
    assert 0 < error(found.circuit, found.exact) < 2e-3


def test_past_the_memory_the_circuits_are_still_made():
    found = fh.evolve(hubbard(6, 5), 1, steps=2, exact=True)
    assert found.circuit is found.exact is None
    assert found.free["up"].sum() == pytest.approx(15)
    assert "out of reach" in found.notes[0] and "estimated" in str(found)
    with pytest.raises(fh.TooLargeError):
        fh.evolve(hubbard(6, 5), 1, steps=2, backend="sector")


@pytest.mark.parametrize("sides", [(1, 1), (2, 1)])
@pytest.mark.parametrize("filling", [(0, 0), (1, 0), (1, 1)])
def test_tiny_problems(sides, filling):
    found = fh.evolve(hubbard(*sides), 1, filling=filling, max_gates=30, exact=True)
    assert error(found.circuit, found.exact) < 1e-3


def test_a_time_that_rounding_would_decide_is_refused():
    with pytest.raises(fh.TooLargeError, match="rounding"):
        fh.evolve(fh.HubbardModel(fh.Lattice(2, 2)), 1e300, steps=2)
