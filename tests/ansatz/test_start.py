"""The starting states."""

import numpy as np
import pytest

import fermi_hubbard_cirq as fh
from tests import oracle


def start_on(shape, filling, start, u=2):
    return fh.Ansatz(fh.HubbardModel(fh.Lattice(*shape), u=u), 0, filling=filling, start=start)


def occupied_sites(ansatz):
    sites = ansatz.model.lattice.sites
    assert all(set(np.unique(rows)) <= {0, 1} for rows in ansatz.starting_state[:2])
    return [{sites[row.argmax()] for row in rows} for rows in ansatz.starting_state[:2]]


@pytest.mark.parametrize("start", ["free", "perturbed"])
@pytest.mark.parametrize(
    ("shape", "filling"), [((3, 2), (3, 2)), ((2, 2), (2, 2)), ((5, 1), (0, 4))]
)
def test_the_free_ground_state(shape, filling, start):
    ansatz = start_on(shape, filling, start, u=0)
    energy, _ = oracle.ground_space(ansatz.model, filling)
    state = oracle.ansatz_state(ansatz, [])
    assert np.linalg.norm(state) == pytest.approx(1)
    assert oracle.energy(ansatz.model, state) == pytest.approx(energy, abs=1e-7)


def test_spread_is_the_papers_placement():
    assert occupied_sites(start_on((3, 3), (3, 3), "spread")) == 2 * [{(0, 0), (1, 1), (2, 2)}]
    assert occupied_sites(start_on((2, 3), (2, 2), "spread")) == 2 * [{(0, 0), (1, 2)}]
    assert occupied_sites(start_on((3, 2), (2, 1), "spread")) == [{(0, 0), (2, 1)}, {(0, 0)}]


def test_corner_fills_the_first_row():
    up, down = occupied_sites(start_on((3, 3), (3, 1), "corner"))
    assert (up, down) == ({(0, 0), (1, 0), (2, 0)}, {(0, 0)})


def test_sites_are_in_the_users_coordinates():
    ansatz = start_on((3, 2), (2, 0), "Sites: (2,1); (0,1) /")
    assert occupied_sites(ansatz) == [{(2, 1), (0, 1)}, set()]
    assert ansatz == start_on((3, 2), (2, 0), "sites:0,1+2,1/")


def test_orbitals_count_from_the_lowest():
    ansatz = start_on((4, 1), (2, 1), "orbitals:3,0/1", u=0)
    levels = -2 * np.cos(np.pi * np.arange(1, 5) / 5)
    energy = oracle.energy(ansatz.model, oracle.ansatz_state(ansatz, []))
    assert energy == pytest.approx(levels[[0, 3, 1]].sum())


def test_a_chosen_start_has_a_name_that_makes_it_again():
    chosen = start_on((3, 3), (2, 2), "free").starting_state
    again = start_on((3, 3), (2, 2), chosen.name).starting_state
    assert chosen.note and not again.note
    np.testing.assert_array_equal(chosen[:2], again[:2])


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ("stripes", "free.*spread"),
        (3, "free.*spread"),
        ("sites:0,0", "Cannot read"),
        ("sites:0,0,1/0,0", "Cannot read"),
        ("sites:2,0/0,0", r"no site \(2, 0\)"),
        ("orbitals:6/0", "no orbital 6"),
        ("orbitals:1,1/0", "twice"),
        ("orbitals:0,1/0", "Make them agree"),
    ],
)
def test_bad_starts(start, message):
    with pytest.raises(fh.InputError, match=message):
        start_on((2, 3), (1, 1), start)
