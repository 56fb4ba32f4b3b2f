"""Counted resources against the paper's figures, and against the Cirq circuits themselves."""

import pytest

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.hardware.architectures import ARCHITECTURES
from tests.circuit_checks import depth_and_gates

TABLE_I = {
    "all-to-all": {(4, 4): 9, (4, 5): 9, (5, 5): 12, (5, 6): 12, (6, 6): 13},
    "nearest-neighbour": {(4, 4): 16, (4, 5): 16, (5, 5): 21, (5, 6): 21, (6, 6): 24},
    "sycamore": {(4, 4): 25, (4, 5): 25, (5, 5): 32, (5, 6): 32, (6, 6): 37},
}


def report(shape, layers=1, architecture="all-to-all", **options):
    ansatz = fh.Ansatz(fh.HubbardModel(fh.Lattice(*shape)), layers, **options)
    return fh.estimate_resources(ansatz, architecture=architecture)


@pytest.mark.parametrize("architecture", TABLE_I)
def test_first_table(architecture):
    for shape, depth in TABLE_I[architecture].items():
        assert report(shape, 1, architecture).formula["layer_depth"] == depth


@pytest.mark.parametrize("width", range(1, 11))
def test_no_count_exceeds_its_formula_up_to_10x10(width):
    odd = width % 2
    bounds = {
        "all-to-all": 2 * width + 1 + odd,
        "ladder": 2 * width + 1 + odd,
        "nearest-neighbour": 4 * width + odd,
        "sycamore": 6 * width + 1 + odd,
    }
    for height in range(width, 11):
        for architecture, bound in bounds.items():
            counted = report((height, width), 2, architecture)
            assert counted.layer.depth <= bound == counted.formula["layer_depth"]
            assert counted.layer.two_qubit_gates <= counted.formula["layer_gates"]
            assert counted.settings <= 5
            if architecture == "all-to-all":
                assert counted.preparation.depth <= width * height - 1
                assert counted.total.depth <= counted.formula["total_depth"]
                assert counted.total.two_qubit_gates <= counted.formula["two_qubit_gates"]


def test_figures_in_the_text():
    small = report((2, 4), 2)
    assert small.layer.two_qubit_gates == 36
    assert small.total.two_qubit_gates <= 136
    assert small.formula["two_qubit_gates"] == 7 * 8 + 5 * 8 * 2 + 8
    assert report((3, 3)).layer == (7, 57)
    assert report((5, 5), 25).formula["total_depth"] == 325
    assert report((5, 5), 10).formula["two_qubit_gates"] == 3601
    assert report((2, 6)).layer.depth < report((2, 6), kind="hv").layer.depth <= 12


@pytest.mark.parametrize("shape", [(1, 7), (2, 3), (3, 3), (4, 5)])
def test_number_preserving_parameters(shape):
    nx, ny = shape
    counted = report(shape, 3, kind="np")
    assert counted.ansatz.n_parameters == 3 * (10 * nx * ny - 4 * nx - 4 * ny)
    assert counted.formula["parameters"] == counted.ansatz.n_parameters
    assert counted.layer == report(shape).layer


@pytest.mark.parametrize("architecture", ARCHITECTURES)
def test_either_orientation_costs_the_same(architecture):
    wide, tall = report((5, 3), 2, architecture), report((3, 5), 2, architecture)
    assert (wide.layer, wide.total) == (tall.layer, tall.total)


@pytest.mark.parametrize("architecture", ARCHITECTURES)
@pytest.mark.parametrize(
    ("shape", "layers", "kind"),
    [
        ((1, 1), 6, "ehv"),
        ((1, 2), 7, "np"),
        ((1, 9), 9, "ehv"),
        ((2, 2), 0, "ehv"),
        ((2, 5), 12, "ehv"),
        ((3, 3), 5, "hv"),
        ((4, 3), 3, "ehv"),
    ],
)
def test_the_total_is_that_of_the_cirq_circuits(shape, layers, kind, architecture):
    counted = report(shape, layers, architecture, kind=kind)
    circuits = fh.compile_ansatz(counted.ansatz, architecture=architecture).measurement_circuits()
    depths, gates = zip(*map(depth_and_gates, circuits.values()), strict=True)
    assert counted.total == (max(depths), max(gates))


def test_a_basis_state_costs_nothing_to_prepare():
    assert report((3, 3), kind="np", filling=6, start="spread").preparation == (0, 0)
