"""The solver on any real symmetric hopping matrix and any strengths."""

import tracemalloc
from types import SimpleNamespace

import numpy as np
import pytest

from fermi_hubbard_cirq.model.filling import Filling
from fermi_hubbard_cirq.model.hubbard import HubbardModel, terms_of
from fermi_hubbard_cirq.model.lattice import Lattice
from fermi_hubbard_cirq.model.terms import Terms
from fermi_hubbard_cirq.simulation.basis import Sector
from fermi_hubbard_cirq.simulation.sector import davidson, solver
from fermi_hubbard_cirq.simulation.sector.lieb import unique_start
from fermi_hubbard_cirq.simulation.sector.solver import lowest_level, solver_memory
from fermi_hubbard_cirq.support import memory
from fermi_hubbard_cirq.support.errors import TooLargeError
from tests.simulation.sector import twin


def chain(n, closing=0.0, potential=0.0):
    upper = -np.eye(n, k=1)
    upper[0, -1] -= closing
    return upper + upper.T + np.diag(np.broadcast_to(potential, n))


def complete(n):
    return np.ones((n, n)) - np.eye(n)


def cut(matrix, sites):
    """No hop reaches these sites."""
    keeps = ~np.isin(np.arange(len(matrix)), sites)
    return np.where(np.outer(keeps, keeps) | np.eye(len(matrix), dtype=bool), matrix, 0)


def terms(hopping, strengths):
    return Terms(np.array([hopping, hopping]), strengths)


def dense_level(hopping, strengths, filling):
    model = SimpleNamespace(hopping_matrix=lambda: hopping, onsite_strengths=lambda: strengths)
    matrix = twin.hamiltonian(model, Sector(len(hopping), filling)).toarray()
    energies, vectors = np.linalg.eigh(matrix)
    return energies[0], vectors[:, energies < energies[0] + 1e-9]


def assert_matches_dense(hopping, strengths, filling):
    """Solve densely, and with the subspace that a small, a large and a huge sector gets."""
    strengths = np.broadcast_to(strengths, len(hopping)).astype(float)
    energy, space = dense_level(hopping, strengths, filling)
    for size in (None, 24, 4, 3):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(solver, "_LARGEST_DENSE", 0 if size else 10**4)
            patch.setattr(davidson, "subspace_size", lambda _, size=size: size or 3)
            level = lowest_level(terms(hopping, strengths), Filling(*filling))
        assert (level.energy, len(level)) == (pytest.approx(energy, abs=1e-9), space.shape[1])
        vectors = np.array([matrix.ravel() for matrix in level.matrices()])
        np.testing.assert_allclose(vectors.T @ vectors, space @ space.T, atol=1e-6, rtol=0)
    return space.shape[1]


CASES = {
    "odd ring": (chain(5, 1), 4, (3, 2), 2),
    "odd attractive ring": (chain(5, 1), -4, (2, 2), 1),
    "odd attractive polarised ring": (chain(7, 1), -4, (2, 1), 2),
    "ring with a half flux": (chain(6, -1), 2, (3, 3), 1),
    "frustrated": (complete(5), 3, (2, 3), 5),
    "staggered potential": (chain(6, 1, [0.3, 30.1] * 3), 3.3, (2, 2), 1),
    "U of both signs": (chain(6, 1), [5, -5, 0] * 2, (3, 2), 1),
    "particles and holes alike": (chain(6, 0, -np.arange(1, 7) / 2), np.arange(1, 7), (4, 2), 1),
    "traps where nothing hops": (cut(chain(6, 0, [-7.3] * 4 + [0] * 2), range(4)), 3, (2, 2), 6),
    "two pieces and a lone site": (cut(chain(6), [2]), 4, (3, 3), 2),
}


@pytest.mark.parametrize("case", CASES)
def test_awkward_models_match_dense(case):
    *problem, degeneracy = CASES[case]
    assert assert_matches_dense(*problem) == degeneracy


@pytest.mark.parametrize("seed", range(9))
def test_random_graphs_match_dense(seed):
    random = np.random.default_rng(seed)
    upper = np.triu(random.choice([0, 0, -1, -1, 1, 0.37], (6, 6)), 1)
    hopping = upper + upper.T + np.diag(random.choice([0, -2.2], 6) * (seed % 2))
    strengths = [4, -4, random.choice([0, 6, -3], 6)][seed % 3]
    assert_matches_dense(hopping, strengths, random.integers(2, 4, 2).tolist())


def test_a_pair_bound_far_from_the_free_ground_state():
    potential, strengths = np.zeros(24), np.full(24, -0.5)
    potential[0], strengths[-1] = -50, -400
    assert assert_matches_dense(chain(24, 0, potential), strengths, (1, 1)) == 1


def test_a_high_wall_does_not_merge_free_levels():
    level = lowest_level(terms(chain(5, 0, [1e12, 0, 0, 0, 0]), np.zeros(5)), Filling(2, 1))
    expected = -4 * np.cos(np.pi / 5) - 2 * np.cos(2 * np.pi / 5)
    assert (level.energy, len(level)) == (pytest.approx(expected, abs=1e-3), 1)


@pytest.mark.parametrize("u", [2, -2])
@pytest.mark.parametrize("hopping", [chain(4, 1), chain(6, -1)], ids=["4 sites", "6 sites"])
def test_the_start_on_an_open_shell_is_nearly_the_ground_state(hopping, u):
    n = len(hopping)
    strengths, filling = np.full(n, 0.01 * u), Filling(n // 2, n // 2)
    start = unique_start(terms(hopping, strengths), filling).ravel()
    (overlap,) = start @ dense_level(hopping, strengths, filling)[1]
    assert abs(overlap) / np.linalg.norm(start) > 0.999


@pytest.mark.parametrize(
    "options", [{}, {"smooth": 1}, {"potential": 0.1}], ids=["plain", "smooth", "shifted"]
)
def test_half_filling_needs_no_search_for_a_second_state(options):
    model = HubbardModel(Lattice(3, 3), u=0.7, **options)
    assert unique_start(terms_of(model), Filling(5, 4)) is not None


@pytest.mark.parametrize(
    ("hopping", "u", "filling"),
    [
        (chain(10, 1), 4, (5, 5)),
        (chain(9, 1), 4, (4, 3)),
        (complete(16) * np.cos(np.outer(*[range(16)] * 2)), 1, (4, 1)),
    ],
    ids=["unique", "degenerate", "every bond"],
)
def test_the_memory_bound_holds(hopping, u, filling):
    n = len(hopping)
    lowest_level(terms(chain(7), np.ones(7)), Filling(3, 3))  # loads the kernels
    tracemalloc.start()
    lowest_level(terms(hopping, np.full(n, float(u))), Filling(*filling))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < solver_memory(Sector(n, filling), terms(hopping, np.ones(n)))


def test_tables_and_free_shells_that_would_not_fit_are_refused(monkeypatch):
    monkeypatch.setattr(memory, "available_memory", lambda: solver_memory(Sector(16, (8, 1))))
    with pytest.raises(TooLargeError, match="needs"):
        lowest_level(terms(complete(16), np.ones(16)), Filling(8, 1))
    with pytest.raises(TooLargeError, match="6,435-fold degenerate needs"):
        lowest_level(terms(complete(16), np.zeros(16)), Filling(8, 1))
