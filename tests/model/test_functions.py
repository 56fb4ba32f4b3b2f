"""Coefficients given as functions are honoured, or the user hears what is left out."""

import itertools
import math
import random
import warnings

import numpy as np
import pytest

import fermi_hubbard_cirq as fh

GENERATOR = np.random.default_rng(5)


def by_distance(hops):
    return lambda a, b: hops.get(round(math.dist(a, b) ** 2), 0.0)


@pytest.mark.parametrize(
    ("shape", "bond_t"),
    [
        ((2, 2), lambda a, b: 1.0 if a[0] == b[0] or a[1] == b[1] else -0.3),
        ((2, 2), by_distance({1: 1.0, 2: 1.0})),
        ((3, 2), by_distance({1: 1e-21, 2: -3e-22})),
        ((1, 5), by_distance({1: 1.0, 4: 0.2})),
        ((6, 1), by_distance({1: 1.0, 25: 1.0})),
        ((3, 3), lambda a, b: math.exp(-math.dist(a, b))),
        ((2, 3), lambda a, b: 1.0 if math.dist(a, b) == 1 else 0.1j),
    ],
)
def test_hops_beyond_the_neighbours_are_honoured(shape, bond_t):
    lattice = fh.Lattice(*shape)
    with warnings.catch_warnings(action="error"):
        matrix = fh.HubbardModel(lattice, bond_t=bond_t).hopping_matrix()
    for (i, a), (j, b) in itertools.permutations(enumerate(lattice.sites), 2):
        assert a > b or matrix[i, j] == -bond_t(a, b) == matrix[j, i].conjugate()


@pytest.mark.parametrize(
    "bond_t",
    [
        lambda a, b: 1.0 if a[1] == b[1] else 0.0,
        lambda a, b: float((a[0] // 2, a[1] // 2) == (b[0] // 2, b[1] // 2)),
        lambda a, b: 1.0 if {a, b} <= set(np.ndindex(3, 3)) - {(2, 2)} else 0.0,
        lambda a, b: abs(a[0] - b[0]) + 0.5 * abs(a[1] - b[1]),
        lambda a, b: 1 + 0.1 * sum(a + b),
    ],
    ids=["chains", "plaquettes", "a shape", "by axis", "a gradient"],
)
def test_a_function_in_doubt_keeps_to_the_neighbours_and_says_so(bond_t):
    with pytest.warns(UserWarning, match="only nearest neighbours hop") as caught:
        assert len(fh.HubbardModel(fh.Lattice(3, 3), bond_t=bond_t).bond_t) == 12
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    "bond_t",
    [
        lambda a, b: 0.7,
        lambda a, b: 1.0 if a[1] == b[1] else 0.5,
        lambda a, b: 1 + 0.2 * (-1) ** a[0],
        lambda a, b: {(1, 0): 1.0, (0, 1): 0.5}[b[0] - a[0], b[1] - a[1]],
        lambda a, b: random.random(),
        by_distance({1: 1.0}),
    ],
)
def test_a_function_meant_for_the_bonds_draws_no_warning(bond_t):
    with warnings.catch_warnings(action="error"):
        assert len(fh.HubbardModel(fh.Lattice(3, 2), bond_t=bond_t).bond_t) == 7


def disorder(a, b):
    return GENERATOR.random()


def test_a_function_uses_up_one_random_number_a_bond():
    local = np.random.default_rng(5)
    for bond_t in (disorder, lambda a, b: local.random()):
        models = [fh.HubbardModel(fh.Lattice(2, 2), bond_t=bond_t) for _ in range(2)]
        drawn = [t for model in models for t in model.bond_t.values()]
        assert drawn == np.random.default_rng(5).random(8).tolist()


@pytest.mark.parametrize("name", ["potential", "site_u"])
def test_a_function_may_take_x_and_y(name):
    model = fh.HubbardModel(fh.Lattice(3, 2), **{name: lambda x, y: x + 10 * y})
    assert model == fh.HubbardModel(fh.Lattice(3, 2), **{name: [[0, 10], [1, 11], [2, 12]]})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"potential": lambda: 1.0}, "a function of the site, or of x and y"),
        ({"site_u": lambda index: 0.5 * index}, "a function of the site, or of x and y"),
        ({"bond_t": lambda bond: 1.0}, "a function of two sites"),
        ({"bond_t": lambda x, y, other_x, other_y: 1.0}, "a function of two sites"),
    ],
)
def test_a_function_of_other_arguments_is_explained(arguments, message):
    with pytest.raises(fh.InputError, match=message):
        fh.HubbardModel(fh.Lattice(2, 2), **arguments)
