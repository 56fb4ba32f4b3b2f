"""The phased ansatz, fewer onsite steps, and the starts that go with them."""

import json
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.ansatz import start
from fermi_hubbard_cirq.ansatz.record import describe_ansatz, restore_ansatz
from fermi_hubbard_cirq.ansatz.seeding import can_seed, inheriting, seeded
from tests import oracle
from tests.circuit_checks import assert_same_state, depth_and_gates, fermionic_state

MODEL = fh.HubbardModel(fh.Lattice(3, 2), u=4)
ONE_LINE = {"network": "sublattice", "order": "one-line"}


@pytest.mark.parametrize(
    ("architecture", "gateset", "choices"),
    [
        ("line", "cz", {"network": "sublattice", "start": "neel", "onsite_steps": 1}),
        ("sycamore", "syc", {"network": "sublattice", "start": "neel", "onsite_steps": [2]}),
        (
            "ladder",
            "sqrt-iswap",
            {"network": "sublattice", "start": "mean-field", "onsite_steps": 0},
        ),
        ("nearest-neighbour", "fsim", {"start": "mean-field"}),
        ("all-to-all", "cz", {"kind": "hv", "onsite_steps": 2}),
        ("line", "fsim", {"kind": "np", "network": "sublattice", "onsite_steps": 1}),
    ],
)
def test_compiled_circuits_make_the_state_and_are_counted(architecture, gateset, choices):
    ansatz = fh.Ansatz(MODEL, 3, filling=(3, 2), **{"kind": "phased", **choices})
    program = fh.compile_ansatz(ansatz, architecture, gateset=gateset)
    angles = oracle.random_angles(program.ansatz)
    state = fermionic_state(program.state_circuit(angles), program.modes, MODEL.lattice)
    assert_same_state(state, oracle.ansatz_state(program.ansatz, angles), atol=1e-6)
    costs = map(depth_and_gates, program.measurement_circuits(angles).values())
    report = fh.estimate_resources(ansatz, architecture, gateset=gateset)
    assert tuple(report.total) == tuple(map(max, zip(*costs, strict=True)))


def test_phases_cost_no_gate_and_dropped_steps_save_theirs():
    def gates(**choices):
        ansatz = fh.Ansatz(MODEL, 4, start="neel", **choices)
        report = fh.estimate_resources(ansatz, "ladder")
        assert report.preparation.two_qubit_gates == 0
        return report.total.two_qubit_gates

    assert gates(kind="phased") == gates(kind="ehv")
    assert gates(kind="phased", onsite_steps=1) <= gates(kind="phased") - 3 * 6


@pytest.mark.parametrize(
    ("kind", "choices"), list(product(["ehv", "phased", "np"], [{}, ONE_LINE]))
)
def test_a_dropped_step_is_one_with_zero_angles(kind, choices):
    whole = fh.Ansatz(MODEL, 3, kind=kind, filling=(2, 1), **choices)
    fewer = replace(whole, onsite_steps=1)
    angles = oracle.random_angles(fewer)
    assert sum(gate.b - gate.a == 6 for gate in fewer.gates()) == 6
    states = (
        fh.SectorBackend(fewer).state(angles),
        fh.SectorBackend(whole).state(seeded(fewer, angles, whole)),
    )
    assert_same_state(*states)


@pytest.mark.parametrize(
    ("layers", "steps", "choices", "kept"),
    [
        (4, 1, {}, (3,)),
        (10, 3, {}, (5, 6, 7)),
        (3, 0, {}, ()),
        (2, 5, {}, (1, 2)),
        (4, [4, 1], {}, (1, 4)),
        (4, 3, {}, (1, 2, 3)),
        (4, 3, {"start": "neel"}, (2, 3, 4)),
        (4, 3, {"start": "neel", **ONE_LINE}, (1, 2, 3)),
        (4, 3, {"start": "neel", "kind": "np"}, (1, 2, 3)),
    ],
)
def test_the_layers_that_keep_their_step(layers, steps, choices, kept):
    ansatz = fh.Ansatz(MODEL, layers, onsite_steps=steps, **choices)
    assert ansatz.onsite_layers == kept
    assert restore_ansatz(json.loads(json.dumps(describe_ansatz(ansatz)))).onsite_layers == kept


@pytest.mark.parametrize("steps", [-1, 1.5, "one", True, [0], 10**9])
def test_bad_onsite_steps(steps):
    with pytest.raises(fh.InputError):
        fh.Ansatz(MODEL, 3, onsite_steps=steps)


@pytest.mark.parametrize(("steps", "kept"), [(None, (2,)), (1, (2,)), (3, (2, 3, 4))])
def test_a_seeded_ansatz_starts_in_the_same_state(steps, kept):
    short = fh.Ansatz(MODEL, 2, kind="phased", start="neel", onsite_steps=1, **ONE_LINE)
    deep = inheriting(replace(short, layers=5, onsite_steps=steps), short)
    assert deep.onsite_layers == kept and can_seed(short, deep) and not can_seed(deep, short)
    angles = oracle.random_angles(short)
    state = fh.SectorBackend(deep).state(seeded(short, angles, deep))
    assert_same_state(state, fh.SectorBackend(short).state(angles))


def test_np_keeps_its_sector_in_the_layers_before_its_step():
    ansatz = fh.Ansatz(MODEL, 1, kind="np", filling=2, onsite_steps=[2])
    assert fh.SectorBackend(ansatz).state(ansatz.initial_parameters()).shape == (66,)


def occupied(ansatz):
    sites = np.array(ansatz.model.lattice.sites)
    return [set(map(tuple, sites[rows.any(axis=0)].tolist())) for rows in ansatz.starting_state[:2]]


def test_neel_at_every_filling():
    model = fh.HubbardModel(fh.Lattice(3, 3))
    even = {site for site in model.lattice.sites if sum(site) % 2 == 0}
    for filling in product(range(10), repeat=2):
        ansatz = fh.Ansatz(model, 0, filling=filling, start="neel")
        up, down = occupied(ansatz)
        assert (len(up), len(down)) == filling
        assert len(up & even) == min(filling[0], 5) and len(down - even) == min(filling[1], 4)
        assert len(up & down) == max(sum(filling) - 9, 0)
        assert occupied(restore_ansatz(describe_ansatz(ansatz))) == [up, down]


def test_neel_spreads_its_holes():
    lattice = fh.Lattice(6, 6)
    up, down = occupied(fh.Ansatz(fh.HubbardModel(lattice), 0, filling=32, start="neel"))
    holes = set(lattice.sites) - up - down
    assert min(np.hypot(*np.subtract(a, b)) for a, b in combinations(holes, 2)) >= 2


def test_a_stored_mean_field_start_outlives_the_solver(monkeypatch):
    ansatz = fh.Ansatz(MODEL, 0, filling=(3, 2), start="mean-field")
    state = fh.SectorBackend(ansatz).state([])
    assert fh.SectorBackend(ansatz).energy([]) == pytest.approx(fh.mean_field(MODEL, 5).energy)
    document = json.loads(json.dumps(describe_ansatz(ansatz)))
    other = fh.mean_field(replace(MODEL, u=-4), 5)
    monkeypatch.setattr(start, "mean_field", lambda model, filling: other)
    restored = restore_ansatz(document)
    assert restored == ansatz
    deeper = replace(restored, layers=1)
    assert_same_state(fh.SectorBackend(deeper).state(np.zeros(deeper.n_parameters)), state)
    assert replace(restored, model=other.model).starting_state.up is other.orbitals[0]
    with pytest.raises(fh.InputError, match="orbitals hold"):
        restore_ansatz({**document, "n_up": 2})
