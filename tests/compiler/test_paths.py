"""The searches for a path through a device, beside a list of all its paths."""

import itertools

import cirq
import networkx as nx
import numpy as np
import pytest
from cirq_google import engine

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.compiler.placement.longest import longest_sparse_path
from fermi_hubbard_cirq.compiler.placement.losses import Losses
from fermi_hubbard_cirq.compiler.placement.paths import any_path, best_path, path_order
from tests.vendors import backend


@pytest.mark.parametrize("seed", range(4))
def test_the_path_is_the_best_of_all_paths_on_a_small_device(seed):
    rng = np.random.default_rng(seed)
    graph = nx.grid_2d_graph(3, 4)
    graph.add_edges_from([((0, 0), (1, 1))] * (seed % 2))
    places = sorted(graph)
    couplers = [{} for _ in places]
    for a, b in (map(places.index, edge) for edge in graph.edges):
        couplers[a][b] = couplers[b][a] = rng.uniform()
    device, length = Losses(places, rng.uniform(size=(12, 3)), couplers), 6 + 2 * seed
    loads, gates = rng.uniform(size=(length, 3)), rng.uniform(0, 5, length - 1)

    def loss(path):
        steps = [couplers[a][b] for a, b in itertools.pairwise(path)]
        return gates @ steps + (loads * device.qubits[path]).sum()

    paths = [[qubit] for qubit in range(12)]
    for _ in range(length - 1):
        paths = [[*path, q] for path in paths for q in couplers[path[-1]] if q not in path]
    assert loss(best_path(device, loads, gates)) == pytest.approx(min(map(loss, paths)))


@pytest.mark.parametrize(
    ("name", "gateset", "length"),
    [("rainbow", "syc", 17), ("weber", "syc", 49), ("willow_pink", "cz", 99)],
)
def test_the_longest_known_paths_are_found(name, gateset, length):
    losses = Losses.of(fh.load_device(name), gateset)
    path = [cirq.GridQubit(*losses.positions[qubit]) for qubit in any_path(losses, length)]
    graph = engine.create_device_from_processor_id(name).metadata.nx_graph
    assert len(path) == length and nx.is_simple_path(graph, path)


def test_only_couplers_that_line_up_make_a_path():
    assert path_order(5, [(0, 3), (1, 3), (2, 4)]) == [0, 3, 1, 2, 4]
    assert path_order(4, [(0, 1), (0, 2), (0, 3)]) is None
    assert path_order(4, [(0, 1), (1, 2), (0, 2)]) is None


@pytest.mark.parametrize("seed", range(12))
def test_no_path_through_a_sparse_graph_is_longer(seed):
    graph = nx.random_regular_graph(3, 14, seed)
    edges = np.random.default_rng(seed).permutation(list(graph.edges))
    graph.remove_edges_from(edges[: 3 + seed].tolist())
    path = longest_sparse_path([dict.fromkeys(graph[qubit], 1.0) for qubit in range(14)])
    paths, length = [[qubit] for qubit in graph], 0
    while paths:
        paths, length = [[*p, q] for p in paths for q in graph[p[-1]] if q not in p], length + 1
    assert len(path) == length and nx.is_simple_path(graph, path)


def test_a_line_that_the_beam_search_misses_on_heavy_hex_is_found():
    device, target = fh.load_device(backend("Fez")), backend("Fez").target
    losses = Losses.of(device, "cz")
    path = [device.numbers[losses.positions[qubit]] for qubit in any_path(losses, 120)]
    assert len(set(path)) == 120
    assert all(target["cz"][pair].error < 1 for pair in itertools.pairwise(path))
