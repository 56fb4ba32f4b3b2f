"""The searched swap network: its promises on any bonds, its states, and its pinned output."""

import hashlib
import itertools
import json
import random
from collections import Counter

import numpy as np
import openfermion as of
import pytest
from scipy.sparse.linalg import expm_multiply

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.ansatz.ansatz import schedule
from fermi_hubbard_cirq.circuit.general import network_for_terms
from fermi_hubbard_cirq.circuit.schedule import parallel_steps
from fermi_hubbard_cirq.circuit.search import routes
from fermi_hubbard_cirq.circuit.search.steps import complete_route
from fermi_hubbard_cirq.hardware.architectures import ARCHITECTURES
from fermi_hubbard_cirq.model.graph import Graph, graph_of
from tests import circuit_checks as checks
from tests import oracle
from tests.model.cases import random_model

ORDERS = ["two-line", "one-line"]


def random_graph(seed):
    draw = random.Random(seed)
    lattice = fh.Lattice(*draw.choice([(1, 1), (2, 1), (1, 5), (2, 3), (3, 2), (7, 1), (3, 3)]))
    n, share = lattice.n_sites, draw.choice([0, 0.15, 0.3, 0.6, 0.9, 1])
    hops = [pair for pair in itertools.combinations(range(n), 2) if draw.random() < share]
    apart = [(a, b) for a, b in itertools.combinations(range(2 * n), 2) if b - a != n]
    densities = [pair for pair in apart if draw.random() < share * (seed % 3 == 0)]
    return Graph(lattice, tuple(hops), tuple(densities))


def meetings(order, steps):
    """The pairs of modes that get their terms, in turn. `order` follows the swaps."""
    for step in steps:
        wires = [wire for move in step for wire in move[:2]]
        assert len(set(wires)) == len(wires)
        for i, j, name, swap in step:
            assert j - i == 1 or (j - i == len(order) // 2 and not swap)
            if name:
                yield tuple(sorted((order[i], order[j])))
            if swap:
                order[i], order[j] = order[j], order[i]


def keeps_the_onsite_step_whole(pairs, n):
    """No term lies between two onsite gates, as the wick backend needs."""
    past = set()
    for a, b in pairs:
        if (a in past) != (b in past):
            return False
        past |= {a, b} if b - a == n else set()
    return True


@pytest.mark.parametrize("order", ORDERS)
def test_every_term_meets_once_within_the_complete_network(order):
    for graph in map(random_graph, range(30)):
        n, network = graph.lattice.n_sites, network_for_terms(graph, order)
        hops = {(a + spin, b + spin) for a, b in graph.hops for spin in (0, n)}
        terms = {(site, site + n) for site in range(n)} | hops | set(graph.densities)
        line, is_crossed = list(network.order), any(a < n <= b for a, b in graph.densities)
        assert sorted(line) == list(range(2 * n))
        for steps in network.period:
            met, moves = Counter(meetings(line, steps)), list(itertools.chain(*steps))
            assert set(met) >= terms and set(met.values()) == {1}
            assert keeps_the_onsite_step_whole(met, n)
            if order == "one-line":
                assert set(met) == terms and all(j - i == 1 for i, j, *_ in moves)
                assert len(steps) <= 2 * n and len(moves) <= n * (2 * n - 1)
            else:
                assert len(parallel_steps(moves)) <= (2 * n if is_crossed else n + 1)
        assert tuple(line) == network.order


@pytest.mark.parametrize("lattice", [fh.Lattice(3, 1, "periodic"), fh.Lattice(2, 2)])
def test_v_on_two_lines_compiles_within_the_depth_of_the_complete_network(lattice):
    ansatz = fh.Ansatz(fh.HubbardModel(lattice, v=1), 2, network="general")
    report = fh.estimate_resources(ansatz, architecture="ladder").to_dict()
    assert report["layer"]["depth"] <= 2 * lattice.n_sites


@pytest.mark.parametrize("size", range(1, 9))
def test_the_complete_network_joins_every_pair(size):
    pairs = list(itertools.combinations(range(size), 2))
    order, steps = complete_route(range(size), pairs)
    moves = [[(wire, wire + 1, meet, swap) for wire, meet, swap in step] for step in steps]
    assert sorted(meetings(list(order), moves)) == pairs and len(steps) <= size


@pytest.mark.parametrize("architecture", ARCHITECTURES)
@pytest.mark.parametrize("seed", range(3))
def test_two_layers_are_a_trotter_step_of_the_model(seed, architecture):
    """From the compiled circuit to OpenFermion's operator, with no list of gates trusted."""
    lattice = fh.Lattice(*[(2, 2), (1, 5), (4, 1)][seed])
    model, n = random_model(lattice, seed, densities=seed != 1), lattice.n_sites
    program = fh.compile_ansatz(
        fh.Ansatz(model, 2, filling=(2, 1), network="general"), architecture
    )
    ansatz, time = program.ansatz, 0.002
    terms, angles = of.normal_ordered(oracle.hamiltonian(model)).terms, {}
    for a, b, theta, phi, *_ in ansatz.gates():
        if theta is not None:
            angles[theta] = abs(terms[(a, 1), (b, 0)])
        if phi is not None and a != b:
            angles[phi] = terms[(b, 1), (a, 1), (b, 0), (a, 0)].real
        elif phi is not None:
            idle = {*range(a // n * n, a // n * n + n)} - {
                g.a for g in ansatz.gates() if g.a == g.b
            }
            angles[phi] = (terms[(min(idle), 1), (min(idle), 0)] - terms[(a, 1), (a, 0)]).real
    circuit = program.state_circuit([angles[slot] * time / 2 for slot in range(len(angles))])
    start = oracle.determinant(*ansatz.starting_state[:2])
    expected = expm_multiply(-1j * time * oracle.sparse_hamiltonian(model), start)
    state = checks.fermionic_state(circuit, program.modes, lattice)
    checks.assert_same_state(state, expected, atol=2e-5)
    assert np.linalg.norm(expected - start * np.vdot(start, expected)) > 1e-3
    pairs = [operation.qubits for operation in checks.two_qubit_operations(circuit)]
    assert architecture == "all-to-all" or all(a.is_adjacent(b) for a, b in pairs)


@pytest.mark.parametrize("architecture", ARCHITECTURES)
def test_the_default_is_one_circuit_on_every_architecture(architecture):
    ansatz = fh.Ansatz(random_model(fh.Lattice(1, 5), 7, share=0.5), 3, filling=(2, 1))
    program, angles = fh.compile_ansatz(ansatz, architecture), oracle.random_angles(ansatz)
    assert program.ansatz == ansatz and ansatz.network == "general"
    circuit = program.state_circuit(angles)
    state = checks.fermionic_state(circuit, program.modes, ansatz.model.lattice)
    checks.assert_same_state(state, oracle.ansatz_state(ansatz, angles))


def test_the_search_finds_the_sublattice_network_s_costs():
    model = fh.HubbardModel(fh.Lattice(3, 4))
    for architecture in ("ladder", "line"):
        found, known = (
            fh.estimate_resources(fh.Ansatz(model, network=name), architecture).layer
            for name in ("general", "sublattice")
        )
        assert found.depth <= known.depth and found.two_qubit_gates <= known.two_qubit_gates


def test_a_large_search_stops_when_its_effort_is_spent(monkeypatch):
    spent, scheduling = [], routes._schedule

    def counted(*arguments):
        route, effort = scheduling(*arguments)
        spent.append(effort)
        return route, effort

    monkeypatch.setattr(routes, "_schedule", counted)
    network = network_for_terms(graph_of(fh.HubbardModel(fh.Lattice(32, 32), tp=0.2)))
    steps = network.period[0]
    assert sum(spent) < 400_000 and (len(steps), sum(map(len, steps))) == (40, 37_666)


def scattered(lattice, stride):
    """Bonds with no geometry, and interactions on some, drawn without a random stream."""
    pairs = list(itertools.combinations(sorted(lattice.sites), 2))
    bonds = [pair for k, pair in enumerate(pairs) if k * k % 101 % stride == 0]
    return fh.HubbardModel(
        lattice, t=0, bond_t=dict.fromkeys(bonds, 1), bond_v=dict.fromkeys(bonds[::9], 1)
    )


HUB = {((0, 0), (x, 0)): 1 for x in range(1, 8)}
# A stored run names this network and holds only its angles, so these must never change.
PINNED = {
    "t-t'": (fh.HubbardModel(fh.Lattice(4, 4), tp=-0.3), "11:118:18cc40c1 13:166:706bacac"),
    "triangular": (
        fh.HubbardModel(fh.Lattice(6, 6, geometry="triangular")),
        "12:286:655c9d31 19:401:16d27947",
    ),
    "torus": (
        fh.HubbardModel(fh.Lattice(3, 4, "periodic", geometry="triangular"), v=1),
        "36:216:7b48a8fb 24:264:9fbba23e",
    ),
    "hub": (fh.HubbardModel(fh.Lattice(8, 1), t=0, bond_t=HUB), "8:22:00eafb63 15:35:38ff1c37"),
    "sparse": (scattered(fh.Lattice(5, 2), 4), "11:52:65021669 13:78:9a9b2243"),
    "dense": (scattered(fh.Lattice(2, 3), 1), "11:42:fa836948 12:50:76df40f4"),
    "complete": (random_model(fh.Lattice(5, 1), 0, share=1), "16:45:c24d4b89 11:45:bd0b88d2"),
}


@pytest.mark.parametrize(("model", "expected"), PINNED.values(), ids=PINNED)
def test_the_search_gives_the_circuits_that_runs_were_stored_with(model, expected):
    found = []
    for order in ORDERS:
        made = schedule(fh.Ansatz(model, network="general", order=order))
        steps = [
            [(i, j, gate and gate[:4], swap) for i, j, gate, swap in step if i != j]
            for layer in made.period
            for step in layer.steps
        ]
        digest = hashlib.sha256(json.dumps([made.order, steps]).encode()).hexdigest()
        found.append(f"{len(steps) // 2}:{sum(map(len, steps)) // 2}:{digest[:8]}")
    assert " ".join(found) == expected
