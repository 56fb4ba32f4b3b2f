import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
from fermi_hubbard_cirq.circuit.circuit import on_schedule
from fermi_hubbard_cirq.circuit.gates import FermionicGate
from fermi_hubbard_cirq.circuit.schedule import scheduled
from fermi_hubbard_cirq.model.hubbard import HubbardModel
from fermi_hubbard_cirq.model.lattice import Lattice
from fermi_hubbard_cirq.simulation.sector import exchanges
from fermi_hubbard_cirq.simulation.sector.backend import SectorBackend
from fermi_hubbard_cirq.support.errors import InputError, TooLargeError
from tests import oracle
from tests.simulation.sector import twin


def ansatz_of(lattice, layers=2, **options):
    return Ansatz(HubbardModel(Lattice.parse(lattice), t=0.8, u=3), layers, **options)


def assert_matches_twin(ansatz, seed=0, angles=None):
    backend = SectorBackend(ansatz)
    angles = oracle.random_angles(ansatz, seed) if angles is None else angles
    initial = twin.random_state(backend.sector, seed)
    state, derivatives = twin.evolve(backend.sector, ansatz.gates(), angles, initial)
    image = twin.hamiltonian(ansatz.model, backend.sector) @ state
    np.testing.assert_allclose(backend.state(angles, initial=initial), state, atol=1e-10, rtol=0)
    energy, gradient = backend.energy_and_gradient(angles, initial=initial)
    assert energy == pytest.approx(np.vdot(state, image).real, abs=1e-10)
    assert backend.energy(angles, initial=initial) == energy
    np.testing.assert_allclose(gradient, 2 * (image.conj() @ derivatives).real, atol=1e-10, rtol=0)


@pytest.mark.parametrize("kind", ["ehv", "hv", "np"])
@pytest.mark.parametrize(
    ("lattice", "filling", "layers", "start"),
    [
        ("2x3", (3, 3), 2, "free"),
        ("3x2", (2, 3), 3, "spread"),
        ("3x2", (4, 1), 0, "free"),
        ("2x2", (0, 0), 1, "free"),
        ("2x2", (0, 3), 1, "perturbed"),
        ("1x4", (4, 4), 1, "free"),
        ("1x1", (1, 0), 2, "corner"),
    ],
)
def test_state_and_energy_are_openfermions(kind, lattice, filling, layers, start):
    ansatz = ansatz_of(lattice, layers, kind=kind, filling=filling, start=start)
    backend, angles = SectorBackend(ansatz), oracle.random_angles(ansatz)
    expected = oracle.ansatz_state(ansatz, angles)
    state = backend.state(angles)
    assert state.dtype == np.complex128
    where = twin.oracle_indices(backend.sector)
    np.testing.assert_allclose(state, expected[where], atol=1e-10, rtol=0)
    assert backend.energy(angles) == pytest.approx(oracle.energy(ansatz.model, expected), abs=1e-10)


@pytest.mark.parametrize(
    ("lattice", "kind", "filling", "layers"),
    [
        ("3x3", "ehv", (3, 2), 2),
        ("3x3", "hv", (1, 5), 2),
        ("3x3", "np", (2, 1), 1),
        ("2x3", "np", (4, 3), 2),
        ("3x2", "ehv", (3, 0), 3),
        ("2x2", "np", (0, 0), 1),
        ("2x2", "hv", (2, 1), 0),
    ],
)
def test_gradients_match_the_twin(lattice, kind, filling, layers):
    assert_matches_twin(ansatz_of(lattice, layers, kind=kind, filling=filling))


@pytest.mark.parametrize("kind", ["ehv", "np"])
@pytest.mark.parametrize("offset", [0, 1e-9, 1e12 * np.pi])
def test_right_angles_whose_tangents_are_huge(kind, offset):
    ansatz = ansatz_of("1x6", kind=kind, filling=(3, 2))
    turns = np.random.default_rng(0).choice([1, 1, -1, 3, 2, 0], ansatz.n_parameters)
    assert_matches_twin(ansatz, angles=turns * np.pi / 2 + offset)


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(st.integers(2, 7), st.booleans(), st.integers(0, 999), st.data())
def test_any_gates_in_any_order_match_the_twin(n, mixes_spins, seed, data):
    n = min(n, 5) if mixes_spins else n
    random = np.random.default_rng(seed)
    gates = []
    for _ in range(data.draw(st.integers(1, 40))):
        a, b = sorted(random.choice(2 * n, 2, replace=False).tolist())
        theta, phi = (int(random.integers(6)) if random.random() < 0.7 else None for _ in range(2))
        unsigned = int(random.integers(4**n)) & ~(1 << a | 1 << b) if a < n <= b else 0
        hops = mixes_spins or not a < n <= b
        gates.append(FermionicGate(a, b, theta if hops else None, phi, unsigned))
    model = twin.disordered_model(Lattice(1, n), seed=seed)
    filling = data.draw(st.tuples(*[st.integers(1, n - 1)] * 2))
    start = Ansatz(model, filling=filling, start="corner").starting_state
    circuit = on_schedule(model, start, scheduled(gates, n), 1, mixes_spins=mixes_spins)
    assert_matches_twin(circuit, seed)


@pytest.mark.parametrize("rows", [1, 20])
@pytest.mark.parametrize(("lattice", "filling"), [("1x7", (3, 2)), ("2x3", (4, 3))])
def test_hops_between_the_spins_match_the_twin_in_many_bands(lattice, filling, rows, monkeypatch):
    monkeypatch.setattr(exchanges, "_ROWS_IN_A_BAND", rows)
    assert_matches_twin(ansatz_of(lattice, 1, kind="np", filling=filling))


@pytest.mark.parametrize("kind", ["ehv", "hv", "np"])
def test_an_uneven_model_on_odd_rings_matches_the_twin(kind):
    uneven = {"site_u": {(0, 1): -2}, "potential": {(2, 2): 0.4}, "bond_t": {((0, 0), (2, 0)): -1}}
    model = HubbardModel(Lattice(3, 3, "periodic"), **uneven)
    assert_matches_twin(Ansatz(model, 1, kind=kind, filling=(2, 1)))


@pytest.mark.parametrize(
    ("lattice", "kind", "filling"),
    [((3, 4), "ehv", (5, 4)), ((4, 4), "ehv", (5, 1)), ((3, 4), "np", (3, 2))],
)
def test_the_memory_bound_holds_on_a_torus(lattice, kind, filling):
    ansatz = Ansatz(
        HubbardModel(Lattice(*lattice, "periodic")), 3, kind=kind, filling=filling, start="corner"
    )
    SectorBackend(ansatz_of("1x2", 1)).energy([0, 0])  # loads the kernels
    tracemalloc.start()
    backend = SectorBackend(ansatz)
    backend.energy_and_gradient(ansatz.initial_parameters())
    backend.state(ansatz.initial_parameters())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < SectorBackend.memory_needed(ansatz)


def test_five_hops_at_once_match_the_twin():
    assert_matches_twin(ansatz_of("2x5", 1, filling=(5, 1)))


def test_more_modes_than_a_machine_word():
    ansatz = ansatz_of("6x6", filling=(1, 1))
    angles = oracle.random_angles(ansatz)
    pair = np.outer(ansatz.starting_state.up, ansatz.starting_state.down).astype(complex)
    for a, b, theta, phi, _ in ansatz.gates():
        if phi is not None:
            pair[a, b - 36] *= np.exp(1j * angles[phi])
        else:
            rows, sites = pair if a < 36 else pair.T, [a % 36, b % 36]
            c, s = np.cos(angles[theta]), 1j * np.sin(angles[theta])
            rows[sites] = np.array([[c, s], [s, c]]) @ rows[sites]
    np.testing.assert_allclose(SectorBackend(ansatz).state(angles), pair.ravel(), atol=1e-10)


@pytest.mark.parametrize(("lattice", "kind"), [("3x4", "ehv"), ("2x5", "np")])
def test_threads_change_no_bit_of_a_large_case(lattice, kind):
    ansatz = ansatz_of(lattice, kind=kind, filling=(4, 4))
    angles = oracle.random_angles(ansatz)
    alone, shared = SectorBackend(ansatz, threads=1), SectorBackend(ansatz, threads=4)
    energy, gradient = alone.energy_and_gradient(angles)
    with ThreadPoolExecutor(3) as callers:
        for other in callers.map(shared.energy_and_gradient, [angles] * 6):
            assert other[0] == energy
            assert np.array_equal(other[1], gradient)
    step = 1e-5 * np.random.default_rng(1).normal(size=len(angles))
    difference = shared.energy(angles + step) - shared.energy(angles - step)
    assert difference == pytest.approx(2 * gradient @ step, abs=1e-10)


def test_calls_leave_no_trace_on_each_other_or_their_input():
    ansatz = ansatz_of("2x3", kind="np", filling=(2, 1))
    backend, angles = SectorBackend(ansatz), oracle.random_angles(ansatz)
    first = backend.state(angles)
    kept, initial = first.copy(), twin.random_state(backend.sector)
    backend.energy_and_gradient(-angles, initial=initial)
    assert np.array_equal(initial, twin.random_state(backend.sector))
    assert np.array_equal(first, kept)
    assert np.array_equal(backend.state(angles), kept)
    assert np.array_equal(pickle.loads(pickle.dumps(backend)).state(angles), kept)


def test_bad_input_is_refused():
    ansatz = ansatz_of("2x2", 1)
    backend = SectorBackend(ansatz)
    with pytest.raises(InputError, match="takes 3 parameters"):
        backend.energy([0.1])
    with pytest.raises(InputError, match="finite"):
        backend.state([0, np.nan, 0])
    with pytest.raises(InputError, match="norm 6"):
        backend.energy_and_gradient([0, 0, 0], initial=np.ones(36))
    with pytest.raises(InputError, match="threads"):
        SectorBackend(ansatz, threads=0)
    with pytest.raises(InputError, match="Give an Ansatz"):
        SectorBackend(ansatz.model)


@pytest.mark.parametrize("kind", ["ehv", "np"])
@pytest.mark.parametrize("lattice", ["5x5", "32x32"])
def test_what_would_not_fit_is_refused_before_any_gate_is_listed(lattice, kind, monkeypatch):
    monkeypatch.delattr(Ansatz, "gates")
    with pytest.raises(TooLargeError, match=r"needs .* of memory"):
        SectorBackend(ansatz_of(lattice, kind=kind))


def test_4x4_at_half_filling_needs_little_more_than_two_states():
    assert 32 * 12870**2 < SectorBackend.memory_needed(ansatz_of("4x4")) < 34 * 12870**2
