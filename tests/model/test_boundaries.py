"""Periodic lattices: their bonds, their groups and their swap networks."""

import itertools
from collections import Counter

import numpy as np
import openfermion as of
import pytest

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.ansatz.ansatz import schedule
from fermi_hubbard_cirq.compiler.routing import Routing
from fermi_hubbard_cirq.hardware.architectures import ARCHITECTURES
from fermi_hubbard_cirq.model.lattice import ONSITE, bonds, term_groups
from tests import oracle

BOUNDARIES = ("open", "periodic-x", "periodic-y", "periodic")
LATTICES = [fh.Lattice(*case) for case in itertools.product(range(1, 7), range(1, 8), BOUNDARIES)]


def unprepared(lattice, **options):
    return fh.Ansatz(fh.HubbardModel(lattice), start="corner", **options)


@pytest.mark.parametrize("shape", [(2, 2), (3, 1), (1, 4), (2, 3), (3, 3), (5, 4)])
def test_the_torus_is_openfermions(shape):
    model = fh.HubbardModel(fh.Lattice(*shape, "periodic"), t=-0.6, u=3)
    sites = model.lattice.sites

    def renumber(index, _):
        (y, x), spin = divmod(index // 2, shape[0]), index % 2
        return sites.index((x, y)) + spin * len(sites)

    expected = of.reorder(of.fermi_hubbard(*shape, -0.6, 3, periodic=True), renumber)
    assert of.normal_ordered(model.fermion_operator()) == of.normal_ordered(expected)


def test_a_wrap_bond_of_length_two_counts_once():
    model = fh.HubbardModel(fh.Lattice(2, 2, "periodic"), u=4)
    assert fh.exact_ground_state(model).energy == pytest.approx(-2.102748, abs=1e-6)


def test_the_sign_of_t_matters_on_a_triangle():
    ring = fh.Lattice(3, 1, "periodic")
    energies = [fh.exact_ground_state(fh.HubbardModel(ring, t), 1).energy for t in (1, -1)]
    assert energies == pytest.approx([-2, -1])


def test_groups_are_the_fewest_matchings_that_cover_the_bonds():
    for lattice in LATTICES:
        n, neighbours = lattice.n_sites, oracle.neighbours(lattice)
        assert sorted(bond[:2] for bond in bonds(lattice)) == neighbours
        groups = [pairs for name, pairs in term_groups(lattice).items() if name != ONSITE]
        assert sorted(pair for pairs in groups for pair in pairs if pair[1] < n) == neighbours
        assert all(len(set(np.ravel(pairs))) == 2 * len(pairs) for pairs in groups)
        # No fewer can do: a group has one bond of a site at most, and so n // 2 in all.
        degree = max(Counter(np.ravel(neighbours)).values(), default=0)
        assert len(groups) == max(degree, -(-len(neighbours) // max(n // 2, 1))), lattice


@pytest.mark.parametrize("kind", ["ehv", "hv", "np"])
def test_a_layer_has_each_term_once_and_restores_the_order(kind):
    for lattice in LATTICES:
        ansatz, n = unprepared(lattice, kind=kind), lattice.n_sites
        hops = [(a + spin, b + spin) for a, b in oracle.neighbours(lattice) for spin in (0, n)]
        expected = sorted(hops + [(s, s + n) for s in range(n)])
        assert sorted(gate[:2] for gate in ansatz.gates()) == expected, lattice
        order = list(schedule(ansatz).order)
        for move in itertools.chain(*schedule(ansatz).period[0].steps):
            if move.swap:
                order[move.i], order[move.j] = order[move.j], order[move.i]
        assert tuple(order) == schedule(ansatz).order


@pytest.mark.parametrize("architecture", ARCHITECTURES)
@pytest.mark.parametrize(("short", "long"), [(3, 3), (4, 4), (3, 6), (5, 6)])
def test_periodic_rows_cost_a_layer_nothing_in_either_orientation(short, long, architecture):
    cases = [(short, long), (short, long, "periodic-x"), (long, short, "periodic-y")]
    first, *others = (
        fh.estimate_resources(unprepared(fh.Lattice(*case)), architecture).layer for case in cases
    )
    assert others == [first, first]


@pytest.mark.parametrize(
    ("case", "depth"),
    [
        ((1, 40, "periodic"), 5),
        ((3, 4, "periodic-y"), 9),
        ((4, 4, "periodic"), 17),
        ((25, 4, "periodic-x"), 17),
    ],
)
def test_periodic_columns_cost_no_more_as_they_grow(case, depth):
    assert fh.estimate_resources(unprepared(fh.Lattice(*case))).layer.depth == depth


@pytest.mark.parametrize("kind", ["ehv", "hv"])
@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_every_gate_is_on_a_coupler(kind, boundary):
    """With an odd number of sites, the two spins' FSWAPs once fell out of step on Sycamore."""
    for shape, architecture in itertools.product([(3, 3), (5, 3), (3, 4)], list(ARCHITECTURES)[1:]):
        routing = Routing(unprepared(fh.Lattice(*shape, boundary), kind=kind), architecture)
        gates = itertools.chain(*routing.period, *(m.gates for m in routing.measurements))
        ends = np.array(routing.positions)[[gate[:2] for gate in gates]]
        assert (np.abs(ends[:, 0] - ends[:, 1]).sum(axis=1) == 1).all(), (shape, architecture)


def test_boundary_names():
    assert fh.Lattice(3, 4, "Periodic X") == fh.Lattice.parse("3x4", "periodic-x")
    with pytest.raises(fh.InputError, match="Did you mean periodic"):
        fh.Lattice(3, 4, "perodic")
    with pytest.raises(fh.InputError, match="smooth = 1"):
        fh.Lattice(3, 4, "smooth")
