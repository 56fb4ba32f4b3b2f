import numpy as np
import pytest

from fermi_hubbard_cirq.model.hubbard import HubbardModel
from fermi_hubbard_cirq.model.lattice import Lattice
from fermi_hubbard_cirq.simulation.basis import Sector
from fermi_hubbard_cirq.simulation.sector.ground_state import (
    exact_ground_state,
    ground_state_memory,
    lowest_filling,
)
from fermi_hubbard_cirq.simulation.sector.hamiltonian import SectorHamiltonian
from fermi_hubbard_cirq.support import memory
from fermi_hubbard_cirq.support.errors import InputError, TooLargeError
from tests import oracle
from tests.simulation.sector import twin

# At t = 1 and U = 2: the paper's filling, then the energy and the total double occupancy from a
# separate sparse-matrix program.
REFERENCE = {
    "1x2": ((1, 1), -1.236067977, 0.276393),
    "1x3": ((1, 1), -2.279452316, 0.191308),
    "2x2": ((1, 1), -3.627213005, 0.135777),
    "1x4": ((2, 1), -3.069535359, 0.294234),
    "1x5": ((2, 2), -4.166040109, 0.486861),
    "1x6": ((2, 2), -5.017468463, 0.394251),
    "2x3": ((2, 2), -5.776972146, 0.390522),
    "3x2": ((2, 2), -5.776972146, 0.390522),
    "1x7": ((3, 3), -5.956077045, 0.809132),
    "1x8": ((3, 3), -6.995818306, 0.692097),
    "2x4": ((3, 3), -7.912602325, 0.683937),
    "3x3": ((3, 3), -9.669808735, 0.648600),
    "1x9": ((4, 3), -7.852725152, 0.831019),
    "1x10": ((4, 4), -8.871763574, 1.008941),
    "1x11": ((4, 4), -9.800890674, 0.896224),
    "2x5": ((4, 4), -10.250324334, 1.073223),
    "2x6": ((4, 4), -12.446825650, 0.828070),
    "1x12": ((5, 4), -10.704924425, 1.038514),
    "3x4": ((5, 4), -12.849528402, 1.087871),
}


def model_of(lattice, **options):
    return HubbardModel(Lattice.parse(lattice), **options)


def assert_matches_dense(model, filling, conserves_spin=True):
    """Everything about the ground space agrees with diagonalising the twin's matrix."""
    ground = exact_ground_state(model, filling, conserves_spin=conserves_spin)
    sector, n = ground.sector, model.lattice.n_sites
    energies, vectors = np.linalg.eigh(twin.hamiltonian(model, sector).toarray())
    space = vectors[:, energies < energies[0] + 1e-9]
    assert (ground.n_up, ground.n_down, ground.degeneracy) == (*filling, space.shape[1])
    assert ground.energy == pytest.approx(energies[0], abs=1e-10)
    projector = ground.vectors.T @ ground.vectors
    np.testing.assert_allclose(projector, space @ space.T, atol=1e-7, rtol=0)
    doubles = sum(twin.both(sector, s, s + n) for s in range(n)).diagonal()
    assert ground.double_occupancy == pytest.approx(np.mean(doubles @ space**2) / n, abs=1e-8)
    state = twin.random_state(sector)
    assert ground.fidelity(state) == pytest.approx(np.sum(np.abs(state @ space) ** 2), abs=1e-8)
    return ground


@pytest.mark.parametrize("lattice", REFERENCE)
def test_reference_energies_and_fillings(lattice):
    filling, energy, doubles = REFERENCE[lattice]
    model = model_of(lattice)
    n = model.lattice.n_sites
    ground = exact_ground_state(model, "lowest" if n <= 10 else filling)
    assert (ground.n_up, ground.n_down, ground.degeneracy) == (*filling, 1)
    assert ground.energy == pytest.approx(energy, abs=1e-8)
    assert ground.double_occupancy * n == pytest.approx(doubles, abs=1e-6)


def test_a_degenerate_level_is_found_whole():
    model = model_of("2x2", u=4)
    ground = exact_ground_state(model, (2, 1))
    assert (ground.energy, ground.degeneracy) == (pytest.approx(-2.752158, abs=1e-6), 2)
    for state in oracle.ground_space(model, (2, 1))[1]:
        assert ground.fidelity(state[twin.oracle_indices(ground.sector)]) == pytest.approx(1)


@pytest.mark.parametrize("conserves_spin", [True, False])
@pytest.mark.parametrize(("t", "u"), [(1, 4), (-0.6, -3), (0, 2), (0, -2), (1, 0), (0, 0), (1, 90)])
def test_every_filling_of_small_lattices(t, u, conserves_spin):
    for lattice, n in (("1x1", 1), ("2x2", 4)):
        for filling in np.ndindex(n + 1, n + 1):
            if conserves_spin or filling[0] - filling[1] in (0, 1, -2):
                assert_matches_dense(model_of(lattice, t=t, u=u), filling, conserves_spin)


@pytest.mark.parametrize(
    ("lattice", "u", "filling", "degeneracy"),
    [
        ("3x3", 4, (2, 2), 1),
        ("3x3", -4, (2, 2), 1),
        ("3x3", 4, (4, 1), 1),
        ("3x3", 1e-13, (2, 2), 4),
        ("3x3", 3, (2, 7), 1),
        ("1x7", 8, (3, 4), 1),
    ],
)
def test_the_iterative_solver_matches_dense(lattice, u, filling, degeneracy):
    assert assert_matches_dense(model_of(lattice, u=u), filling).degeneracy == degeneracy


@pytest.mark.parametrize(
    ("n", "filling", "t", "u", "conserves_spin"),
    [
        (7, (3, 4), 1, 2, True),
        (6, (3, 2), 1, 5, False),
        (5, (5, 2), 1, 2, True),
        (5, (2, 5), 1, 2, False),
        (5, (2, 3), 1, 0, False),
        (5, (2, 3), 0, 1, True),
    ],
)
def test_any_hops_potential_and_u(n, filling, t, u, conserves_spin):
    assert_matches_dense(twin.disordered_model(Lattice(1, n), t, u), filling, conserves_spin)


def test_the_whole_n_sector_holds_nagaokas_multiplet():
    model = model_of("3x3", u=1000)
    ground = exact_ground_state(model, 8, conserves_spin=False)
    assert (ground.energy, ground.degeneracy) == (pytest.approx(-(8**0.5), abs=1e-9), 9)
    hamiltonian = SectorHamiltonian(model, ground.sector)
    for vector in ground.vectors:
        np.testing.assert_allclose(hamiltonian.apply(vector), ground.energy * vector, atol=1e-7)


@pytest.mark.parametrize("u", [1e6, 1e15])
@pytest.mark.parametrize(
    ("lattice", "bonds", "heisenberg"), [("1x4", 3, -1.6160254038), ("1x8", 7, -3.3749325987)]
)
def test_very_large_u_gives_the_heisenberg_chain(lattice, bonds, heisenberg, u):
    ground = exact_ground_state(model_of(lattice, u=u))
    assert ground.energy * u / 4 == pytest.approx(heisenberg - bonds / 4, abs=1e-8)
    assert ground.degeneracy == 1


@pytest.mark.parametrize("unit", [1e-200, 1e-20, 1e14])
@pytest.mark.parametrize("lattice", ["2x3", "2x4"])
def test_the_unit_of_energy_does_not_matter(lattice, unit):
    ground = exact_ground_state(model_of(lattice, t=unit, u=2 * unit), "lowest")
    assert (ground.n_up, ground.n_down, ground.degeneracy) == (*REFERENCE[lattice][0], 1)
    assert ground.energy / unit == pytest.approx(REFERENCE[lattice][1], abs=1e-8)


def test_a_huge_degeneracy_is_counted_without_its_vectors(monkeypatch):
    ground = exact_ground_state(model_of("3x4", t=0), (4, 4))
    assert (ground.energy, ground.degeneracy, ground.double_occupancy) == (0, 495 * 70, 0)
    assert ground.fidelity(np.full(495**2, 1 / 495)) == pytest.approx(70 / 495)
    monkeypatch.setattr(memory, "available_memory", lambda: 2**34)
    with pytest.raises(TooLargeError, match="34,650 ground states"):
        _ = ground.vectors


def test_two_fermions_on_a_long_chain():
    model = model_of("1x70", u=1e12)  # they cannot pass, so they fill the two lowest orbitals
    expected = -2 * np.cos(np.pi / 71) - 2 * np.cos(2 * np.pi / 71)
    assert exact_ground_state(model, (1, 1)).energy == pytest.approx(expected, abs=1e-9)


def test_results_repeat_exactly():
    first, second = (exact_ground_state(model_of("3x3"), (3, 2)) for _ in range(2))
    assert first.degeneracy == 2
    assert np.array_equal(first.vectors, second.vectors)


@pytest.mark.parametrize("kind", [HubbardModel, twin.disordered_model])
@pytest.mark.parametrize(
    ("t", "u"), [(1, 4), (1, 0), (0, 1), (0, -1), (0, 0), (-1, -0.5), (1, -9), (1, 100), (1, 0.01)]
)
@pytest.mark.parametrize("lattice", ["1x1", "1x3", "2x2"])
def test_lowest_filling_is_the_first_minimum_over_all_n(kind, lattice, t, u):
    model = kind(Lattice.parse(lattice), t, u)
    n = model.lattice.n_sites
    fillings = [((total + 1) // 2, total // 2) for total in range(2 * n + 1)]
    matrices = (twin.hamiltonian(model, Sector(n, filling)).toarray() for filling in fillings)
    energies = np.array([np.linalg.eigvalsh(matrix)[0] for matrix in matrices])
    assert lowest_filling(model) == fillings[np.argmax(energies < energies.min() + 1e-10)]


@pytest.mark.parametrize(
    ("t", "u", "filling"), [(1, 0, (45, 45)), (0, 2, (0, 0)), (1, -20, (100, 100))]
)
def test_bounds_alone_settle_some_large_lattices(t, u, filling):
    assert lowest_filling(model_of("10x10", t=t, u=u)) == filling


@pytest.mark.parametrize("lattice", ["5x5", "32x32"])
def test_what_cannot_finish_is_refused_with_its_size(lattice):
    with pytest.raises(TooLargeError, match=r"needs .* of memory"):
        exact_ground_state(model_of(lattice))
    with pytest.raises(TooLargeError, match=r"needs .* Give the filling"):
        lowest_filling(model_of(lattice))


def test_a_search_that_would_fit_but_take_too_long_is_refused(monkeypatch):
    monkeypatch.setattr(memory, "available_memory", lambda: 2**40)
    with pytest.raises(TooLargeError, match="165,636,900 amplitudes"):
        lowest_filling(model_of("4x4"))


def test_4x4_at_half_filling_is_allowed_in_12_gib():
    assert 7 * 8 * 12870**2 < ground_state_memory(Sector(16, (8, 8))) < 12 * 2**30


def test_something_else_than_a_model_is_refused():
    with pytest.raises(InputError, match="Give a HubbardModel"):
        exact_ground_state(Lattice(2, 2))
