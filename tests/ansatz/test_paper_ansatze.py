"""The gate lists of HV, EHV and NP on the paper's network, against the paper's text."""

from collections import Counter
from itertools import groupby

import numpy as np
import pytest

import fermi_hubbard_cirq as fh
from tests import oracle

SHAPES = [(nx, ny) for nx in range(1, 7) for ny in range(1, 7)]


def ansatz_on(shape, layers=1, **options):
    return fh.Ansatz(fh.HubbardModel(fh.Lattice(*shape)), layers, **options)


def group_of(lattice, gate):
    """O, or H or V with 1 for the bonds that start on an even coordinate and 2 for the rest."""
    (xa, ya), (xb, yb) = (lattice.sites[mode % lattice.n_sites] for mode in gate[:2])
    if (xa, ya) == (xb, yb):
        return "O"
    return f"H{min(xa, xb) % 2 + 1}" if ya == yb else f"V{min(ya, yb) % 2 + 1}"


@pytest.mark.parametrize("kind", ["ehv", "hv", "np"])
def test_a_layer_has_every_term_once_and_the_onsite_terms_first(kind):
    for shape in SHAPES:
        ansatz = ansatz_on(shape, kind=kind)
        n, pairs = ansatz.model.lattice.n_sites, [gate[:2] for gate in ansatz.gates()]
        hops = [(a + s, b + s) for a, b in oracle.neighbours(ansatz.model.lattice) for s in (0, n)]
        assert sorted(pairs[:n]) == [(site, site + n) for site in range(n)]
        assert Counter(pairs[n:]) == Counter(hops)


@pytest.mark.parametrize(
    ("shape", "groups"),
    [
        ((1, 6), "O V1 V2"),
        ((2, 2), "O H1 V1"),
        ((2, 4), "O H1 V1 V2"),
        ((3, 3), "O H1 V1 V2 H2"),
        ((3, 4), "O H1 V1 V2 H2"),
    ],
)
def test_hv_applies_whole_groups_in_the_papers_order(shape, groups):
    ansatz = ansatz_on(shape, 2, kind="hv")
    found = groupby(group_of(ansatz.model.lattice, gate) for gate in ansatz.gates())
    assert [name for name, _ in found] == 2 * groups.split()


@pytest.mark.parametrize("kind", ["ehv", "hv"])
def test_each_group_has_one_angle_a_layer(kind):
    for nx, ny in (shape for shape in SHAPES if shape[0] <= shape[1]):
        ansatz = ansatz_on((nx, ny), 3, kind=kind)
        gates, uses = ansatz.gates(), set()
        for index, gate in enumerate(gates):
            group = group_of(ansatz.model.lattice, gate)
            slot, unused = (gate.phi, gate.theta) if group == "O" else (gate.theta, gate.phi)
            assert unused is None
            uses.add((3 * index // len(gates), group, slot))
        assert ansatz.n_parameters == 3 * (1 + min(nx - 1, 2) + min(ny - 1, 2))
        assert sorted(slot for *_, slot in uses) == list(range(ansatz.n_parameters))


@pytest.mark.parametrize("shape", [(3, 3), (4, 4), (5, 6)])
def test_ehv_fuses_the_horizontal_hops_into_its_first_and_last_swaps(shape):
    ansatz = ansatz_on(shape)
    lattice, seen = ansatz.model.lattice, [[] for _ in range(2 * shape[0] * shape[1])]
    for gate in ansatz.gates():
        for mode in gate[:2]:
            seen[mode].append(group_of(lattice, gate))
    rank = {"O": 0, "H1": 1, "V1": 2, "V2": 2, "H2": 3}
    assert all(groups == sorted(groups, key=rank.get) for groups in seen)


def test_np_has_two_angles_for_every_gate():
    for nx, ny in SHAPES:
        ansatz = ansatz_on((nx, ny), 2, kind="np")
        assert ansatz.n_parameters == 2 * (10 * nx * ny - 4 * nx - 4 * ny)
        slots = [slot for gate in ansatz.gates() for slot in (gate.theta, gate.phi)]
        assert sorted(slots) == list(range(ansatz.n_parameters))
        assert len(set(ansatz.parameter_names())) == ansatz.n_parameters


def test_np_contains_ehv():
    ehv, general = (ansatz_on((3, 2), 2, kind=kind, filling=(2, 3)) for kind in ("ehv", "np"))
    angles, spread = oracle.random_angles(ehv), np.zeros(general.n_parameters)
    for shared, own in zip(ehv.gates(), general.gates(), strict=True):
        angle = "phi" if shared.theta is None else "theta"
        spread[getattr(own, angle)] = angles[getattr(shared, angle)]
    expected = oracle.energy(ehv.model, oracle.ansatz_state(ehv, angles))
    assert fh.SectorBackend(general).energy(spread) == pytest.approx(expected, abs=1e-10)


def test_every_angle_starts_at_one_over_the_layers():
    assert ansatz_on((2, 3), 4).initial_parameters().tolist() == [0.25] * 16
