"""Fitted angles, gate budgets and the estimate of the step error."""

import numpy as np
import pytest
import scipy.linalg

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.dynamics.circuits.design import Design
from fermi_hubbard_cirq.dynamics.circuits.routes import patterns
from fermi_hubbard_cirq.dynamics.circuits.starts import quench_of
from fermi_hubbard_cirq.dynamics.circuits.trotter import trotter_angles
from fermi_hubbard_cirq.dynamics.fit.cluster import cluster_of
from fermi_hubbard_cirq.dynamics.fit.distance import Distance, Reference
from fermi_hubbard_cirq.dynamics.fit.scattering import Scattering, Spin
from fermi_hubbard_cirq.model.graph import graph_of
from tests.dynamics.truth import error, hubbard


@pytest.mark.parametrize("same_spin", [False, True])
def test_scattering_is_that_of_the_whole_matrices(same_spin):
    rng, n, time = np.random.default_rng(0), 4, 0.7

    def random(*shape):
        return rng.normal(size=shape) + 1j * rng.normal(size=shape)

    def pair(first, second):
        return np.kron(first, second) - same_spin * np.kron(second, first)

    hs, fulls = ([(m + m.conj().T) / 2 for m in random(2, n, n)] for _ in range(2))
    spins = [Spin(*np.linalg.eigh(h), f @ f, 0.5) for h, f in zip(hs, fulls, strict=True)]
    if same_spin:
        hs, spins = [hs[0]] * 2, [spins[0]] * 2
    sites, strengths, one = np.array([[0, 1], [1, 3], [2, 3]]), np.array([3.0, -1, 2]), np.eye(n)
    norm = 1 + same_spin
    free = np.kron(hs[0], one) + np.kron(one, hs[1])
    ws = [pair(one[a], one[b]) for a, b in sites]
    whole = free + sum(g * np.outer(w, w) / norm for g, w in zip(strengths, ws, strict=True))
    exact = scipy.linalg.expm(-1j * time * whole) @ scipy.linalg.expm(1j * time * free)
    kets = np.linalg.qr(random(5, n, 2))[0].swapaxes(1, 2)
    angles, product = rng.normal(size=5), np.eye(n * n)
    for w, angle in zip(map(pair, *kets.swapaxes(0, 1)), angles, strict=True):
        product = scipy.linalg.expm(1j * angle * np.outer(w, w.conj()) / norm) @ product
    difference, weight = product - exact, np.kron(spins[0].full, spins[1].full)
    expected = np.trace(difference @ weight @ difference.conj().T).real / 4
    found = Scattering(tuple(spins), sites, strengths, time, 14).error(kets, angles)[0]
    assert found == pytest.approx(expected, rel=1e-7)


def test_the_distance_has_its_gradient_and_vanishes_with_the_step():
    quench = quench_of(hubbard(3, 2, flux=0.2, v=1, field=0.3), "neel", (2, 1))
    pattern, reference = patterns(graph_of(quench.model), "general", 2)[1], Reference(quench, 0.5)

    def at(layers):
        design = Design(quench, pattern, layers, extra_hops=True)
        distance = Distance(design, reference)
        return distance, distance.vector(trotter_angles(design, 0.5))

    (distance, vector), (finer, fine) = at(4), at(8)
    assert 13 < distance(vector)[0] / finer(fine)[0] < 19
    away, along = np.random.default_rng(1).normal(size=(2, len(vector)))
    vector = vector + away / 10
    slope = (distance(vector + 1e-6 * along)[0] - distance(vector - 1e-6 * along)[0]) / 2e-6
    assert distance(vector)[1] @ along == pytest.approx(slope, rel=1e-5)


@pytest.mark.parametrize(
    ("model", "options", "share"),
    [
        (hubbard(3, 3), {"filling": (4, 4), "architecture": "line"}, 0.5),
        (hubbard(2, 4, flux=0.2), {"architecture": "ladder"}, 0.7),
        (hubbard(2, 4, u=7), {}, 0.7),
        (hubbard(2, 4), {"start": "free"}, 0.7),
        (hubbard(2, 3, u=7), {}, 0.9),
        (hubbard(3, 2, v=1, tp=0.3), {"architecture": "line"}, 0.6),
        (hubbard(4, 4), {"start": "sites:1,1/2,1", "architecture": "line"}, 0.3),
    ],
)
def test_fitted_angles_do_better_with_the_same_gates(model, options, share):
    plain, fitted = (
        fh.evolve(model, 0.8, steps=2, angles=angles, gateset="cz", exact=True, **options)
        for angles in ("trotter", "fitted")
    )
    assert fitted.two_qubit_gates == plain.two_qubit_gates
    assert error(fitted.circuit, fitted.exact) < share * error(plain.circuit, plain.exact)


def test_a_fit_adds_no_gate_where_a_hop_on_a_swap_is_not_free():
    hardware = {"architecture": "line", "gateset": "syc", "steps": 1, "filling": 2}
    costs = {
        fh.evolve(hubbard(3, 3), 0.2, angles=angles, start="free", **hardware).two_qubit_gates
        for angles in ("trotter", "fitted")
    }
    assert len(costs) == 1


@pytest.mark.parametrize("sides", [(2, 2), (2, 3), (1, 7), (4, 2), (3, 3), (7, 7)])
def test_the_cluster_is_never_the_problem_itself(sides):
    piece = cluster_of(quench_of(hubbard(*sides), "neel", None))
    assert (piece.n_sites if piece else 0) == {4: 0, 6: 4, 7: 5, 8: 6, 9: 6, 49: 9}[np.prod(sides)]


def test_a_budget_takes_half_steps_and_beats_trotter_with_more_gates():
    model, line = hubbard(3, 3), {"architecture": "line", "gateset": "cz", "exact": True}
    whole = fh.evolve(model, 1, steps=2, **line)
    found = fh.evolve(model, 1, max_gates=whole.two_qubit_gates - 1, **line)
    assert found.steps == 1.5 and found.two_qubit_gates < whole.two_qubit_gates
    assert error(found.circuit, found.exact) < error(whole.circuit, whole.exact)
    report = fh.estimate_resources(found.ansatz, "line", gateset="cz")
    assert report.total == (found.depth, found.two_qubit_gates)


def test_a_budget_with_trotters_angles_takes_whole_steps():
    found = fh.evolve(hubbard(3, 2), 1, max_gates=115, angles="trotter")
    assert found.steps == 3
    assert found.two_qubit_gates <= 115 < fh.evolve(hubbard(3, 2), 1, steps=4).two_qubit_gates


@pytest.mark.parametrize(
    ("model", "options"),
    [
        (hubbard(3, 3), {"steps": 2, "architecture": "line"}),
        (hubbard(3, 3), {"steps": 2, "angles": "fitted"}),
        (hubbard(2, 4, u=8), {"steps": 6}),
        (hubbard(3, 2, flux=0.2), {"steps": 30, "filling": (2, 2)}),
        (hubbard(8, 1), {"steps": 4, "start": "corner"}),
    ],
)
def test_the_estimate_of_the_step_error_is_within_a_factor_of_three(model, options):
    found = fh.evolve(model, 1, exact=True, **options)
    assert 1 / 3 < found.step_error[0] / error(found.circuit, found.exact) < 3


@pytest.mark.parametrize("options", [{"start": "free"}, {"trotter_order": 1, "network": "columns"}])
def test_where_errors_hardly_show_in_the_occupations_the_estimate_is_high(options):
    found = fh.evolve(hubbard(3, 2), 1, steps=16, exact=True, **options)
    assert 1 < found.step_error[0] / error(found.circuit, found.exact) < 10
