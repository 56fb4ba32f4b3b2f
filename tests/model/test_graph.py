"""Measurement settings are matchings that cover every hop, and as few as the degree allows."""

import itertools
import random
from collections import Counter

import pytest

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.model.colouring import fewest_matchings
from fermi_hubbard_cirq.model.graph import commuting_groups, graph_of


def assert_colours(edges, matchings):
    assert sorted(itertools.chain(*matchings)) == sorted(edges)
    assert all(len(set(itertools.chain(*pairs))) == 2 * len(pairs) for pairs in matchings)


def degree(edges):
    return max(Counter(itertools.chain(*edges)).values())


@pytest.mark.parametrize("boundary", ["open", "periodic-x", "periodic"])
@pytest.mark.parametrize(("geometry", "tp"), [("square", -0.25), ("triangular", 0)])
def test_lattices_need_no_more_settings_than_they_must(geometry, tp, boundary):
    for shape in itertools.product(range(2, 8), repeat=2):
        graph = graph_of(fh.HubbardModel(fh.Lattice(*shape, boundary, geometry=geometry), tp=tp))
        _, *groups = commuting_groups(graph).values()
        assert_colours(graph.hops, [pairs[: len(pairs) // 2] for pairs in groups])
        largest_matching = graph.lattice.n_sites // 2
        assert len(groups) == max(degree(graph.hops), -(-len(graph.hops) // largest_matching))


@pytest.mark.parametrize("n", [5, 6, 9, 12, 16])
def test_complete_graphs(n):
    edges = list(itertools.combinations(range(n), 2))
    matchings = fewest_matchings([[edge] for edge in edges])
    assert_colours(edges, matchings)
    assert len(matchings) == n - 1 + n % 2


def test_petersens_graph_needs_one_more_colour_and_random_graphs_no_more():
    rings = [(k, (k + 1) % 5) for k in range(5)] + [(5 + k, 5 + (k + 2) % 5) for k in range(5)]
    petersen = [tuple(sorted(edge)) for edge in rings] + [(k, k + 5) for k in range(5)]
    assert len(fewest_matchings([[edge] for edge in petersen])) == 4
    for seed in range(30):
        edges = random.Random(seed).sample(list(itertools.combinations(range(13), 2)), 5 + 2 * seed)
        matchings = fewest_matchings([[edge] for edge in edges])
        assert_colours(edges, matchings)
        assert len(matchings) <= degree(edges) + 1
