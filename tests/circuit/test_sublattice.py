"""The sublattice network's schedule: its costs, its terms, and what it refuses."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
import scipy.optimize

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.ansatz.ansatz import schedule
from fermi_hubbard_cirq.ansatz.catalogue import networks_for
from fermi_hubbard_cirq.ansatz.record import describe_ansatz, restore_ansatz
from fermi_hubbard_cirq.model.graph import grid_graph
from tests import oracle
from tests.circuit_checks import depth_and_gates

ORDER_ON = {
    "all-to-all": "two-line",
    "ladder": "two-line",
    "nearest-neighbour": "one-line",
    "sycamore": "one-line",
    "line": "one-line",
}
ORDERS = ["two-line", "one-line"]
# Gates a layer on two lines and one: the best of a search over the lists' orders and offset.
SEARCHED = {
    (2, 4): (28, 34),
    (3, 3): (37, 51),
    (4, 4): (84, 124),
    (5, 5): (157, 245),
    (6, 6): (264, 426),
    (10, 10): (1140, 1990),
}
EVEN_RINGS = [
    (1, 6, "periodic"),
    (2, 4, "periodic"),
    (4, 3, "periodic-x"),
    (4, 7, "periodic-x"),
    (5, 4, "periodic-y"),
    (3, 10, "periodic-y"),
    (4, 4, "periodic"),
    (6, 6, "periodic-y"),
    (8, 6, "periodic"),
]


def ansatz_on(shape, layers=2, **options):
    """By default the start is a basis state, so that the circuit is the layers alone."""
    options = {"network": "sublattice", "start": "corner", **options}
    return fh.Ansatz(fh.HubbardModel(fh.Lattice(*shape)), layers, **options)


def most_steps(width, order):
    return width + 2 if order == "two-line" else 2 * width + 1


@pytest.mark.parametrize("width", range(2, 11))
def test_depth_of_a_layer_up_to_10x10(width):
    for height in range(width, 11):
        paper = fh.estimate_resources(ansatz_on((width, height), 1, network="columns"))
        for architecture, order in ORDER_ON.items():
            report = fh.estimate_resources(ansatz_on((width, height)), architecture)
            assert report.ansatz.order == order
            assert report.layer.depth <= most_steps(width, order)
            assert report.settings <= 5
            if order == "two-line":
                assert report.layer.two_qubit_gates <= paper.layer.two_qubit_gates


@pytest.mark.parametrize("architecture", ORDER_ON)
@pytest.mark.parametrize("shape", SEARCHED)
def test_the_circuit_of_a_layer_is_no_larger_than_a_search_finds(shape, architecture):
    order = ORDER_ON[architecture]
    for kind, turned in (("ehv", shape), ("np", shape[::-1])):
        ansatz = ansatz_on(turned, 1, kind=kind)
        depth, gates = depth_and_gates(fh.compile_ansatz(ansatz, architecture).state_circuit())
        assert (depth, gates) == fh.estimate_resources(ansatz, architecture).layer
        assert depth <= most_steps(shape[0], order)
        assert gates <= SEARCHED[shape][ORDERS.index(order)]


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("shape", [(2, 3), (2, 7), (3, 3), (3, 4), (4, 6), (6, 6)])
def test_depth_of_preparation_and_measurement(shape, order):
    n, width = shape[0] * shape[1], shape[0]
    most = (n // 2 + 1, width + 2) if order == "two-line" else (n + 1, 2 * width + width % 2)
    for layers in (1, 2):
        ansatz = ansatz_on(shape, layers, order=order, start="free")
        report = fh.estimate_resources(ansatz, "ladder", preparation="brickwork")
        assert report.preparation.depth <= most[0]
        assert report.measurement.depth <= most[1]


@pytest.mark.parametrize("shape", [(2, 4), (3, 3), (6, 6)])
def test_layers_on_one_line_share_the_step_where_they_turn(shape):
    circuit = fh.compile_ansatz(ansatz_on(shape, 5), "line").state_circuit()
    assert depth_and_gates(circuit)[0] == 5 * 2 * shape[0] + 1


@pytest.mark.parametrize("order", ORDERS)
def test_every_layer_has_every_term_once(order):
    open_lattices = [(nx, ny) for nx in range(1, 11) for ny in range(nx, 11)]
    for shape in [*open_lattices, (3, 2), (7, 4), *EVEN_RINGS]:
        ansatz = ansatz_on(shape, order=order)
        n, bonds = ansatz.model.lattice.n_sites, oracle.neighbours(ansatz.model.lattice)
        terms = [(a + offset, b + offset, "hop") for a, b in bonds for offset in (0, n)]
        terms += [(site, site + n, "onsite") for site in range(n)]
        for index in range(2):
            gates = schedule(ansatz).period[index % 2].gates
            found = ((g.a, g.b, "onsite" if g.theta is None else "hop") for g in gates)
            assert Counter(found) == Counter(terms)
        assert schedule(ansatz).order_after(2) == schedule(ansatz).order
        assert ansatz.n_parameters == 2 * (n + len(bonds) * (1 if order == "two-line" else 2))
        slots = {gate.phi if gate.theta is None else gate.theta for gate in ansatz.gates()}
        assert slots == set(range(ansatz.n_parameters))
        assert replace(ansatz, kind="np").n_parameters == 2 * 2 * len(terms)


@pytest.mark.parametrize("order", ORDERS)
def test_a_ring_costs_nothing_across_the_lattice_and_double_along_it(order):
    for shape in [*EVEN_RINGS, (10, 10, "periodic"), (2, 10, "periodic-y")]:
        lattice = fh.Lattice(*shape)
        along = "periodic-x" if lattice.nx > lattice.ny else "periodic-y"
        doubled = shape[2] == "periodic" or (shape[2] == along and lattice.nx != lattice.ny)
        depth = fh.estimate_resources(ansatz_on(shape, order=order)).layer.depth
        assert depth <= most_steps(lattice.width * (1 + doubled), order)


@pytest.mark.parametrize("order", ORDERS)
def test_chains_and_a_single_site(order):
    for length in range(2, 9):
        report = fh.estimate_resources(ansatz_on((length, 1), order=order), "ladder")
        assert report.layer.depth <= 3
        assert report.layer.two_qubit_gates == length + 2 * (length - 1)
    alone = ansatz_on((1, 1), 3, order=order, filling=(1, 1))
    assert [gate[:4] for gate in alone.gates()] == [(0, 1, None, slot) for slot in range(3)]


@pytest.mark.parametrize(
    ("shape", "kind", "order", "energy"),
    [
        ((3, 4), "ehv", "two-line", 2.927636725),
        ((3, 4), "ehv", "one-line", 1.843394494),
        ((3, 3), "np", "two-line", 0.892688802),
        ((3, 3), "np", "one-line", 1.411774643),
        ((4, 4, "periodic"), "ehv", "two-line", 0.731576733),
        ((4, 4, "periodic"), "ehv", "one-line", -0.167238782),
    ],
)
def test_saved_angles_keep_their_meaning(shape, kind, order, energy):
    """A change to the order of the terms or of their slots would spoil every saved run."""
    ansatz = ansatz_on(shape, 3, kind=kind, order=order, filling=(2, 2), start="spread")
    angles = np.sin(np.arange(ansatz.n_parameters))
    assert fh.SectorBackend(ansatz).energy(angles) == pytest.approx(energy, abs=1e-8)


def test_two_lines_conserve_the_total_spin():
    """A singlet's amplitudes are symmetric under exchange of the up and down configurations."""
    for order, is_singlet in (("two-line", True), ("one-line", False)):
        ansatz = ansatz_on((2, 3), order=order, filling=(2, 2), start="free")
        state = fh.SectorBackend(ansatz).state(oracle.random_angles(ansatz)).reshape(15, 15)
        assert np.allclose(state, state.T) == is_singlet


@pytest.mark.parametrize("order", ORDERS)
def test_3x3_reaches_fidelity_099_in_seven_layers(order):
    ansatz = ansatz_on((3, 3), 7, order=order, filling=(3, 3), start="free")
    backend = fh.SectorBackend(ansatz, threads=1)
    result = scipy.optimize.minimize(
        backend.energy_and_gradient,
        ansatz.initial_parameters(),
        jac=True,
        method="L-BFGS-B",
        options={"maxcor": 30, "maxiter": 300},
    )
    assert fh.exact_ground_state(ansatz.model, (3, 3)).fidelity(backend.state(result.x)) >= 0.99


@pytest.mark.parametrize("kind", ["ehv", "np"])
@pytest.mark.parametrize("architecture", ["nearest-neighbour", "sycamore", "line"])
def test_one_line_refuses_the_two_line_order(architecture, kind):
    saved = describe_ansatz(ansatz_on((2, 3), kind=kind))
    assert saved["ansatz"]["order"] == "two-line"
    for lower in (fh.compile_ansatz, fh.estimate_resources):
        with pytest.raises(fh.InputError, match=f"{architecture} .* needs the one-line order"):
            lower(restore_ansatz(saved), architecture)


def test_bare_angles_of_the_other_order_are_refused():
    ansatz = ansatz_on((2, 3))
    with pytest.raises(fh.InputError, match="fit the two-line order"):
        fh.compile_ansatz(ansatz, "sycamore").state_circuit(ansatz.initial_parameters())
    with pytest.raises(fh.InputError, match="fit the one-line order"):
        fh.SectorBackend(ansatz).energy(replace(ansatz, order="one-line").initial_parameters())


def test_a_record_must_give_its_order():
    saved = describe_ansatz(ansatz_on((2, 3), order="One-Line"))
    assert restore_ansatz(saved).order == "one-line"
    del saved["ansatz"]["order"]
    with pytest.raises(fh.InputError, match="order of terms"):
        restore_ansatz(saved)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"kind": "hv"}, "hv ansatz fixes the order.*ehv or np"),
        ({"network": "snake"}, "columns.*sublattice"),
        ({"order": "three-line"}, "two-line.*one-line"),
        ({"network": "columns", "order": "one-line"}, "Leave the order out"),
    ],
)
def test_bad_choices(options, message):
    with pytest.raises(fh.InputError, match=message):
        ansatz_on((2, 3), **options)


@pytest.mark.parametrize(
    ("shape", "length"),
    [((3, 4, "periodic-x"), 3), ((4, 5, "periodic"), 5), ((7, 1, "periodic"), 7)],
)
def test_odd_rings_are_refused(shape, length):
    with pytest.raises(fh.InputError, match=f"sublattice.*odd length {length}.*columns"):
        ansatz_on(shape)
    assert networks_for("ehv", grid_graph(fh.Lattice(*shape))) == ["columns"]
    assert networks_for("ehv", grid_graph(fh.Lattice(*shape[:2]))) == ["columns", "sublattice"]
