"""Every kind of model through the solver, both backends, the compiler and the decoder."""

import dataclasses
import itertools
import pickle

import numpy as np
import openfermion as of
import pytest
import scipy.optimize

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.compiler.plan import site_and_spin
from fermi_hubbard_cirq.hardware.architectures import ARCHITECTURES
from fermi_hubbard_cirq.model.filling import Filling
from fermi_hubbard_cirq.model.hubbard import energy_scale
from fermi_hubbard_cirq.model.orbitals import first_order_weights, free_determinants, free_orbitals
from fermi_hubbard_cirq.simulation.free_fermions import free_energies, interacting_slots
from fermi_hubbard_cirq.simulation.sector.distributions import group_distributions
from fermi_hubbard_cirq.simulation.sector.ground_state import lowest_filling
from tests import oracle
from tests.circuit_checks import all_bitstrings, assert_same_state, fermionic_state, simulate
from tests.few_fermions import few_fermion_reference, few_fermion_state
from tests.model.cases import MODELS, disordered

every_model = pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)


def start_fidelity(ansatz):
    state = oracle.determinant(ansatz.starting_state.up, ansatz.starting_state.down)
    return np.sum(abs(oracle.ground_space(ansatz.model, ansatz.filling)[1] @ state) ** 2)


@every_model
def test_operators_and_exact_energies(model):
    expected = oracle.hamiltonian(model)
    assert of.normal_ordered(model.fermion_operator()) == of.normal_ordered(expected)
    assert model.qubit_operator() == of.jordan_wigner(expected)
    fillings = [((total + 1) // 2, total // 2) for total in range(2 * model.lattice.n_sites + 1)]
    energies = np.array([oracle.ground_space(model, filling)[0] for filling in fillings])
    found = [fh.exact_ground_state(model, filling).energy for filling in fillings]
    assert found == pytest.approx(energies, abs=1e-9)
    assert lowest_filling(model) == fillings[np.argmax(energies < energies.min() + 1e-9)]


@every_model
@pytest.mark.parametrize("kind", ["ehv", "hv", "np"])
def test_backends_and_distributions(model, kind):
    ansatz = fh.Ansatz(model, 1, kind=kind, filling=(2, 1))
    angles = oracle.random_angles(ansatz)
    energy = oracle.energy(model, oracle.ansatz_state(ansatz, angles))
    sector = fh.SectorBackend(ansatz)
    exact, gradient = sector.energy_and_gradient(angles)
    single, single_gradient = fh.QsimBackend(ansatz).energy_and_gradient(angles)
    assert exact == pytest.approx(energy, abs=1e-10) and single == pytest.approx(energy, abs=1e-4)
    assert single_gradient == pytest.approx(gradient, abs=1e-4)
    groups, state = group_distributions(model, sector.sector), sector.state(angles)
    assert sum(g.values @ g.probabilities(state) for g in groups) == pytest.approx(energy)
    free = np.where(interacting_slots(ansatz.circuit()), 0, angles)
    assert free_energies(ansatz.circuit(), angles[None]) == pytest.approx([sector.energy(free)])


@pytest.mark.parametrize(
    ("name", "kind"),
    [("odd ring", "np"), ("odd ring, t < 0", "hv"), ("smooth", "ehv"), ("disordered prism", "ehv")],
)
def test_circuits_and_decoded_energies(name, kind):
    model = MODELS[name]
    ansatz = fh.Ansatz(model, 1, kind=kind, filling=(3, 2))
    angles, bits = oracle.random_angles(ansatz), all_bitstrings(2 * model.lattice.n_sites)
    expected = oracle.ansatz_state(ansatz, angles)
    for architecture in ARCHITECTURES:
        program = fh.compile_ansatz(ansatz, architecture)
        state, circuits = program.state_circuit(angles), program.measurement_circuits(angles)
        assert_same_state(fermionic_state(state, program.modes, model.lattice), expected)
        energy = sum(
            abs(simulate(circuits[setting.name], program.qubits)) ** 2 @ setting.energies(bits)
            for setting in program.settings
        )
        assert energy == pytest.approx(oracle.energy(model, expected), abs=1e-8)


@pytest.mark.parametrize(
    ("case", "kind", "filling", "architecture"),
    [
        ((3, 3, "periodic"), "ehv", (2, 0), "sycamore"),
        ((3, 3, "periodic-y"), "hv", (0, 2), "sycamore"),
        ((3, 3, "periodic-x"), "ehv", (0, 2), "all-to-all"),
        ((4, 3, "periodic-x"), "ehv", (2, 0), "ladder"),
        ((4, 3, "periodic-y"), "np", (1, 1), "ladder"),
        ((3, 4, "periodic"), "ehv", (1, 1), "line"),
        ((4, 4, "periodic-y"), "ehv", (2, 0), "nearest-neighbour"),
        ((4, 4, "periodic-x"), "ehv", (0, 2), "all-to-all"),
    ],
)
def test_two_fermions_on_cylinders_and_tori(case, kind, filling, architecture):
    """Two fermions see every Z string, in the layers and in each measurement setting."""
    lattice = fh.Lattice(*case)
    model, n = disordered(lattice), lattice.n_sites
    ansatz = fh.Ansatz(model, 1, kind=kind, filling=filling)
    angles, program = oracle.random_angles(ansatz), fh.compile_ansatz(ansatz, architecture)
    state = few_fermion_reference(ansatz, angles)
    actual = few_fermion_state(program.state_circuit(angles), program.modes, lattice)
    assert abs(np.vdot(actual, state)) == pytest.approx(1)

    terms = of.get_interaction_operator(oracle.hamiltonian(model), 2 * n)
    expected = 2 * np.vdot(state, terms.one_body_tensor @ state)
    expected += 2 * np.einsum("pqrs,pq,sr", terms.two_body_tensor, state.conj(), state)
    circuits, energy = program.measurement_circuits(angles), 0
    a, b = np.triu_indices(2 * n, 1)
    for setting in program.settings:
        labels = zip(setting.modes, program.qubits, strict=True)
        modes = [(*site_and_spin(lattice, mode), qubit) for mode, qubit in labels]
        chances = 2 * abs(few_fermion_state(circuits[setting.name][:-1], modes, lattice)) ** 2
        bits = (np.array(setting.modes) == a[:, None]) | (np.array(setting.modes) == b[:, None])
        energy += chances[a, b] @ setting.energies(bits)
    assert energy == pytest.approx(expected.real)


@pytest.mark.parametrize(
    ("model", "filling"),
    [
        (MODELS["odd ring"], "half"),
        (MODELS["even ring, U < 0"], "half"),
        (MODELS["prism"], 4),
        (MODELS["impurity"], "half"),
        (fh.HubbardModel(fh.Lattice(4, 1), u=4, smooth=1), "half"),
        (disordered(fh.Lattice(2, 2)), 3),
    ],
    ids=str,
)
def test_vqe_converges(model, filling):
    ansatz = fh.Ansatz(model, 10, filling=filling)
    backend, start = fh.SectorBackend(ansatz), ansatz.initial_parameters()
    best = scipy.optimize.minimize(
        backend.energy_and_gradient, start, jac=True, method="L-BFGS-B", options={"maxiter": 400}
    )
    assert fh.exact_ground_state(model, filling).fidelity(backend.state(best.x)) > 0.99


def test_only_uneven_groups_get_more_angles_and_no_more_gates():
    lattice = fh.Lattice(2, 3)
    plain, uneven = (fh.Ansatz(m) for m in (fh.HubbardModel(lattice), disordered(lattice)))
    ladder = fh.HubbardModel(lattice, bond_t=lambda a, b: 1 + (a[0] == b[0]), potential=3)
    assert fh.Ansatz(ladder).parameter_names() == plain.parameter_names()
    assert len(set(uneven.parameter_names())) == uneven.n_parameters == 6 + 7
    assert fh.estimate_resources(uneven).layer == fh.estimate_resources(plain).layer


@pytest.mark.parametrize(
    ("model", "filling", "by_lieb"),
    [
        (fh.HubbardModel(fh.Lattice(4, 1, "periodic"), u=4), (2, 2), True),
        (fh.HubbardModel(fh.Lattice(5, 1, "periodic"), u=-4), (2, 2), True),
        (fh.HubbardModel(fh.Lattice(3, 2, "periodic"), u=4), (3, 3), False),
        (fh.HubbardModel(fh.Lattice(5, 1, "periodic"), u=4), (3, 2), False),
        (fh.HubbardModel(fh.Lattice(2, 2), u=4, site_u={(0, 0): -4}), (2, 2), False),
        (fh.HubbardModel(fh.Lattice(2, 2), u=4, site_u={(0, 0): 9}), (2, 2), False),
        (fh.HubbardModel(fh.Lattice(4, 1), u=-4, bond_t={((1, 0), (2, 0)): 0}), (1, 1), False),
    ],
    ids=str,
)
def test_liebs_theorem_is_claimed_only_where_it_holds(model, filling, by_lieb):
    ansatz = fh.Ansatz(model, filling=filling)
    assert ("Lieb" in ansatz.notes[0]) == by_lieb
    assert start_fidelity(ansatz) > 0.1


def test_a_start_of_mixed_spin_names_the_filling_that_cures_it():
    model = fh.HubbardModel(fh.Lattice(3, 2, "periodic"), u=4)
    assert "the filling 4,2" in fh.Ansatz(model).notes[0]
    assert oracle.ground_space(model, (4, 2))[0] == pytest.approx(
        oracle.ground_space(model, (3, 3))[0]
    )
    assert start_fidelity(fh.Ansatz(model, filling=(4, 2))) > 0.7


def test_first_order_weights_follow_u_by_site():
    weak = {(0, 0): 3e-4, (1, 0): -2e-4, (2, 0): 1e-4, (3, 0): 2e-4}
    model = fh.HubbardModel(fh.Lattice(5, 1, "periodic"), u=0, site_u=weak)
    rows, ground = free_orbitals(model).rows, oracle.ground_space(model, (2, 2))[1]
    determinants = free_determinants(model, Filling(2, 2))
    states = [oracle.determinant(rows[list(up)], rows[list(down)]) for up, down in determinants]
    expected = np.sum(abs(ground @ np.transpose(states)) ** 2, axis=0)
    assert first_order_weights(model, Filling(2, 2)) == pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize("shape", [(6, 1), (3, 3), (4, 4)])
def test_degenerate_orbitals_do_not_depend_on_the_eigensolver(shape, monkeypatch):
    model = fh.HubbardModel(fh.Lattice(*shape, "periodic"))
    expected = free_orbitals(model).rows
    monkeypatch.setattr(np.linalg, "eigh", lambda matrix: scipy.linalg.eigh(matrix, lower=False))
    np.testing.assert_allclose(free_orbitals.__wrapped__(model).rows, expected, atol=1e-9)


def test_smooth_boundaries_bring_the_middle_nearer_the_infinite_chain():
    """The kinetic energy of a bond of the free, half-filled chain tends to -2/π for each spin."""

    def error(**options):
        model = fh.HubbardModel(fh.Lattice(40, 1), u=0, **options)
        filled = np.linalg.eigh(model.hopping_matrix())[1][:, :20]
        return abs(2 * filled[19] @ filled[20] - 2 / np.pi)

    assert error(smooth=12) < error() / 10


def test_smooth_boundaries_keep_half_filling_even_and_spare_short_sides():
    model = fh.HubbardModel(fh.Lattice(2, 3), u=4, smooth=1)
    (state,) = oracle.ground_space(model, (3, 3))[1]
    assert state**2 @ all_bitstrings(12) == pytest.approx(np.full(12, 0.5))
    assert model.onsite_strengths().tolist() == [2, 2, 4, 4, 2, 2]
    assert "smooth in y" in str(model)


def test_models_are_values():
    lattice, table = fh.Lattice(3, 2), [[1, 2], [3, 4], [5, 6]]
    forms = [
        table,
        np.array(table),
        lambda site: 1 + 2 * site[0] + site[1],
        {(x, y): table[x][y] for y, x in itertools.product(range(2), range(3))},
    ]
    (model,) = {fh.HubbardModel(lattice, potential=form) for form in forms}
    assert model.potential[2, 0] == 5 == model.hopping_matrix()[(lattice.sites.index((2, 0)),) * 2]
    assert pickle.loads(pickle.dumps(model)) == model != fh.HubbardModel(lattice)
    assert dataclasses.replace(model, u=7).potential == model.potential
    assert str(model) == "3x2, t = 1, U = 2, potential = 1 to 6"


def test_the_unit_of_energy_ignores_a_default_that_no_term_has():
    tiny = fh.HubbardModel(fh.Lattice(2, 2), bond_t=lambda a, b: 1e-20, site_u=lambda site: 4e-20)
    assert energy_scale(tiny) == 1e-20
    assert energy_scale(fh.HubbardModel(fh.Lattice(2, 2), potential={(0, 0): -80})) == 10


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"potential": {(3, 0): 1}}, "no site"),
        ({"potential": {0: 1}}, "two whole numbers"),
        ({"potential": np.ones((2, 3))}, r"needs \(3, 2\)"),
        ({"potential": [[1, 2], [3], [4, 5]]}, "shape"),
        ({"potential": "deep"}, "real number"),
        ({"site_u": {(0, 0): np.nan}}, "finite"),
        ({"u": {(0, 0): 1}}, "site_u="),
        ({"bond_t": 0.5}, "dictionary"),
        ({"bond_t": {(0, 1): 1}}, "two sites"),
        ({"bond_t": {((0, 0), (1, 0)): "1"}}, "must be a number"),
        ({"bond_t": {((0, 0), (1, 0)): (1, 2, 3)}}, "two for spin up and down"),
        ({"bond_t": {((0, 0), (0, 0)): 1}}, "to itself"),
        ({"bond_v": {((0, 0), (1, 0)): 1j}}, "real number"),
        ({"bond_v": {((0, 0), (1, 0)): (1, 2)}}, "↑↑"),
        ({"potential": {(0, 0): 1j}}, "real number"),
        ({"v": {((0, 0), (1, 0)): 1}}, "bond_v="),
        ({"flux": "1/0"}, "Cannot read the flux"),
        ({"bond_t": {((0, 0), (1, 0)): 1, ((1, 0), (0, 0)): 2}}, "twice"),
        ({"smooth": 2}, "open side of 5"),
        ({"smooth": True}, "whole number"),
    ],
)
def test_bad_coefficients(options, message):
    with pytest.raises(fh.InputError, match=message):
        fh.HubbardModel(fh.Lattice(3, 2), **options)
