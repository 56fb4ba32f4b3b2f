"""The evaluator against state vectors that OpenFermion's operators evolve."""

import tracemalloc
from functools import cache

import numpy as np
import openfermion
import pytest
from scipy.stats import unitary_group

from fermi_hubbard_cirq import FermionicGate, HubbardModel, Lattice
from fermi_hubbard_cirq.model.terms import Terms
from fermi_hubbard_cirq.simulation.wick.evaluator import Evaluator, memory_needed
from fermi_hubbard_cirq.simulation.wick.stages import split

SLOTS = 14


def hop(a, b, theta=0, chi=None):
    return FermionicGate(int(a), int(b), theta, None, chi=chi)


def density(a, b, phi=0):
    return FermionicGate(int(a), int(b), None, phi)


def random_gates(rng, n, before, step, after):
    """Hops between any modes of a spin, and a step between any partners. Slots are shared."""

    def hops(count):
        for _ in range(count):
            a, b = np.sort(rng.choice(n, 2, replace=False)) + n * rng.integers(2)
            theta, chi = rng.integers(SLOTS, size=2).tolist()
            yield hop(a, b, theta, chi if rng.random() < 0.8 else None)

    pairs = list(zip(rng.permutation(n), n + rng.permutation(n), strict=True))[:step]
    middle = [density(a, b, int(rng.integers(SLOTS))) for a, b in pairs]
    return [*hops(before), *middle, *hops(after)]


def random_problem(rng, lattice, filling):
    n = lattice.n_sites
    up, down = (unitary_group.rvs(n, random_state=rng)[:count] for count in filling)
    hopping = HubbardModel(lattice).hopping_matrix() + np.diag(rng.normal(size=n))
    return up, down, hopping, rng.uniform(1, 6, n) * (np.arange(n) != 1)


@cache
def lowering(n_modes):
    terms = (openfermion.FermionOperator(((mode, 0),)) for mode in range(n_modes))
    return [openfermion.get_sparse_operator(term, n_modes).tocsr() for term in terms]


def dense_state(up, down, gates, angles):
    n = up.shape[1]
    c, state = lowering(2 * n), np.eye(1, 4**n, dtype=complex)[0]
    for offset, rows in ((0, up), (n, down)):
        for row in rows:
            state = sum(x * (c[offset + site].T @ state) for site, x in enumerate(row))
    for gate in gates:
        a, b = c[gate.a], c[gate.b]
        if gate.theta is None:
            state = state + np.expm1(1j * angles[gate.phi]) * (a.T @ (a @ (b.T @ (b @ state))))
        else:
            theta, z = angles[gate.theta], 1 if gate.chi is None else np.exp(1j * angles[gate.chi])
            once = z * (a.T @ (b @ state)) + (b.T @ (a @ state)) / z
            twice = z * (a.T @ (b @ once)) + (b.T @ (a @ once)) / z
            state = state + 1j * np.sin(theta) * once + (np.cos(theta) - 1) * twice  # K³ = K
    return state


def dense_results(state, hopping, onsite):
    """The energy, and ⟨n_p n_q⟩ for all modes."""
    n = len(onsite)
    c = lowering(2 * n)
    lowered = np.array([operator @ state for operator in c])
    counted = np.array([operator.T @ row for operator, row in zip(c, lowered, strict=True)])
    moments = (counted.conj() @ counted.T).real
    kinetic = np.sum(np.kron(np.eye(2), hopping) * (lowered.conj() @ lowered.T)).real
    return kinetic + onsite @ np.diag(moments[:n, n:]), moments


def check(up, down, hopping, onsite, gates, rng):
    n, angles = len(onsite), rng.uniform(-3, 3, SLOTS)
    evaluator = Evaluator(up, down, split(up, down, gates), Terms(np.array([hopping] * 2), onsite))
    expected, moments = dense_results(dense_state(up, down, gates, angles), hopping, onsite)
    energy, gradient = evaluator.energy_and_gradient(angles)
    assert energy == pytest.approx(expected, abs=1e-11)
    same, opposite = evaluator.occupations(angles)
    np.testing.assert_allclose(same, [moments[:n, :n], moments[n:, n:]], atol=1e-12)
    np.testing.assert_allclose(opposite, moments[:n, n:], atol=1e-12)
    for slope, shift in zip(gradient, 1e-6 * np.eye(SLOTS), strict=True):
        above, below = (evaluator.energy_and_gradient(angles + s)[0] for s in (shift, -shift))
        assert slope == pytest.approx((above - below) / 2e-6, abs=1e-6)


@pytest.mark.parametrize(
    ("shape", "filling"),
    [
        ((2, 3), (3, 3)),
        ((3, 2), (3, 2)),
        ((3, 2), (1, 4)),
        ((2, 3), (0, 3)),
        ((2, 3), (6, 2)),
        ((1, 5), (3, 2)),
        ((2, 2), (0, 0)),
        ((2, 1), (1, 1)),
    ],
)
@pytest.mark.parametrize("counts", [(12, 6, 30), (5, 3, 4), (9, 0, 9), (4, 6, 0), (0, 0, 0)])
def test_random_circuits(shape, filling, counts):
    rng, lattice = np.random.default_rng([*shape, *filling, *counts]), Lattice(*shape)
    gates = random_gates(rng, lattice.n_sites, *counts)
    check(*random_problem(rng, lattice, filling), gates, rng)


def test_complex_hopping():
    rng = np.random.default_rng(1)
    up, down, hopping, onsite = random_problem(rng, Lattice(1, 5), (2, 3))
    hopping = hopping + 1j * (np.eye(5, k=2) - np.eye(5, k=-2))
    check(up, down, hopping, onsite, random_gates(rng, 5, 8, 5, 8), rng)


def test_a_staggered_step_after_one_on_a_basis_state():
    rng = np.random.default_rng(2)
    _, _, hopping, onsite = random_problem(rng, Lattice(2, 2), (2, 2))
    up, down = np.eye(4)[[0, 2]], np.eye(4)[[0, 3]]
    gates = [density(site, site + 4, site) for site in range(4)]
    gates += [hop(0, 2, 4), density(0, 4, 1), hop(0, 1, 5, 6), hop(4, 5, 7), density(0, 4, 8)]
    gates += [hop(2, 3, 9), hop(6, 7, 10), hop(1, 2, 11), density(2, 7, 12), hop(0, 2, 13)]
    gates += [hop(5, 6, 3), density(3, 5, 2), hop(4, 5, 1), hop(6, 7, 0)]
    assert [len(stage) for stage in split(up, down, gates)] == [6, 3, 3]
    check(up, down, hopping, onsite, gates, rng)


@pytest.mark.parametrize(
    "gates",
    [
        [density(0, 3), hop(0, 1), density(1, 4)],
        [density(0, 3), density(0, 4)],
        [density(0, 1)],
        [hop(0, 3)],
        [FermionicGate(0, 1, 0, 1)],
        [FermionicGate(0, 2, 0, None, unsigned=0b10)],
    ],
)
def test_what_is_out_of_reach(gates):
    spread = np.full((1, 3), 3**-0.5)
    assert split(spread, spread, gates) is None


@pytest.mark.parametrize("depth", [3, 12])
def test_light_cones_threads_and_memory_on_a_larger_lattice(depth):
    rng, n = np.random.default_rng(depth), 25
    up, down, hopping, onsite = random_problem(rng, Lattice(5, 5), (13, 11))
    gates = random_gates(rng, n, 50, n, 0)
    for line in (rng.permutation(n), n + rng.permutation(n)):
        for layer in range(depth):
            for i in range(layer % 2, n - 1, 2):
                gates.append(hop(*sorted(line[i : i + 2]), *rng.integers(SLOTS, size=2).tolist()))
    angles, stages = rng.uniform(-3, 3, SLOTS), split(up, down, gates)
    terms = Terms(np.array([0 * hopping] * 2), onsite)
    one, two = (Evaluator(up, down, stages, terms, threads) for threads in (1, 2))
    energy, gradient = one.energy_and_gradient(angles)
    tracemalloc.start()
    threaded, moments = two.energy_and_gradient(angles), two.occupations(angles)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < memory_needed(n, len(gates))
    assert (threaded[0], threaded[1].tolist()) == (energy, gradient.tolist())
    assert energy == pytest.approx(onsite @ np.diag(moments.opposite), abs=1e-10)
    shift = 1e-7 * rng.normal(size=SLOTS)
    above, below = (one.energy_and_gradient(angles + s)[0] for s in (shift, -shift))
    assert (above - below) / 2 == pytest.approx(gradient @ shift, rel=1e-5)
