import numpy as np
import openfermion as of
import pytest

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.model.filling import read_filling
from fermi_hubbard_cirq.model.lattice import term_groups
from tests import oracle


@pytest.mark.parametrize("text", ["3x4", "3X4", "3×4", " 3 x 4 "])
def test_lattice_spellings(text):
    assert fh.Lattice.parse(text) == fh.Lattice(3, 4)


@pytest.mark.parametrize("text", ["0x3", "3x", "x3", "3x-1", "2.5x3", "3x3x3", "", "33x32"])
def test_bad_lattices(text):
    with pytest.raises(fh.InputError):
        fh.Lattice.parse(text)


def test_the_snake_runs_along_the_shorter_side():
    assert fh.Lattice(2, 3).sites == ((0, 0), (1, 0), (1, 1), (0, 1), (0, 2), (1, 2))
    assert fh.Lattice(3, 2).sites == ((0, 0), (0, 1), (1, 1), (1, 0), (2, 0), (2, 1))
    assert fh.Lattice(32, 32).n_sites == 1024


@pytest.mark.parametrize("shape", [(1, 1), (4, 1), (2, 2), (2, 3), (3, 2), (3, 3), (5, 4)])
def test_hamiltonian_couples_the_neighbours(shape):
    model = fh.HubbardModel(fh.Lattice(*shape), t=0.6, u=-3)
    expected = oracle.hamiltonian(model)
    assert of.normal_ordered(model.fermion_operator()) == of.normal_ordered(expected)
    assert model.qubit_operator() == of.jordan_wigner(expected)
    found = np.argwhere(np.triu(model.hopping_matrix()) == -0.6)
    assert list(map(tuple, found)) == oracle.neighbours(model.lattice)
    for pairs in term_groups(model.lattice).values():
        assert len({mode for pair in pairs for mode in pair}) == 2 * len(pairs)


def test_tiny_units_keep_their_terms():
    model = fh.HubbardModel(fh.Lattice(1, 2), t=1e-20, u=2e-20)
    assert sorted(model.fermion_operator().terms.values()) == [-1e-20] * 4 + [2e-20] * 2


@pytest.mark.parametrize(
    "value", [float("nan"), float("inf"), "2", None, True, 1j, 1e300, -(10**400)]
)
def test_bad_strengths(value):
    for name in ("t", "u"):
        with pytest.raises(fh.InputError):
            fh.HubbardModel(fh.Lattice(2, 2), **{name: value})


@pytest.mark.parametrize(
    ("filling", "expected"),
    [("Half", (5, 4)), (7, (4, 3)), ("6", (3, 3)), ("2, 5", (2, 5)), ([9, 0], (9, 0)), (0, (0, 0))],
)
def test_fillings(filling, expected):
    assert read_filling(filling, fh.Lattice(3, 3)) == expected


@pytest.mark.parametrize("filling", [19, "10,0", -1, "2,-1", "1,2,3", "full", 2.5, (1.5, 1), None])
def test_bad_fillings(filling):
    with pytest.raises(fh.InputError):
        read_filling(filling, fh.Lattice(3, 3))
