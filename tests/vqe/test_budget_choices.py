"""What a gate budget chooses, and what it keeps from the user and from an earlier run."""

import pytest

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.vqe.request import chosen_ansatz, read_request
from fermi_hubbard_cirq.vqe.run import check_run
from tests.vqe.test_gate_budget import ON_A_LINE, exported, model_of

BRIEF = {"max_steps": 3, "backend": "sector", **ON_A_LINE}


@pytest.mark.parametrize("given", [{}, {"start": "mean-field"}, {"kind": "ehv"}])
def test_a_budget_that_pays_for_mean_field_on_some_network_reaches_it(given):
    model = model_of("4x1", 6)
    alone = fh.Ansatz(model, 0, start="mean-field", network="columns")
    report = fh.estimate_resources(alone, architecture="line", gateset="cz").to_dict()
    limit = report["total"]["two_qubit_gates"]
    run = fh.run_vqe(model, max_gates=limit, **BRIEF, **given)
    gates, energy = exported(run, architecture="line", gateset="cz")
    assert gates <= limit and energy == pytest.approx(run.energy)
    assert energy < run.mean_field_energy + 1e-9


def test_a_ring_of_odd_length_gets_the_searched_network():
    model = model_of("5x1", boundary="periodic")
    run = fh.run_vqe(model, max_gates=110, layers=2, start="neel", **BRIEF)
    assert run.ansatz.network == "general" and run.two_qubit_gates <= 110


def test_an_order_of_terms_stays_while_the_network_is_chosen():
    run = fh.run_vqe(model_of("2x1"), max_gates=6, order="one-line", max_steps=3, backend="sector")
    assert run.ansatz.order == "one-line"


def test_the_notes_offer_only_remedies_that_can_help():
    starved = fh.run_vqe(model_of("3x1"), max_gates=6, **BRIEF)
    assert "Raise --max-gates" in str(starved) and "--max-gates N" not in str(starved)
    assert not fh.run_vqe(model_of("2x1"), max_gates=6, filling=0, **BRIEF).notes
    ring = model_of("5x1", boundary="periodic")
    triplet = fh.run_vqe(ring, max_gates=50, filling=(2, 2), layers=1, start="neel", **BRIEF)
    assert triplet.fidelity < 0.9 and "total spin" not in str(triplet)
    with pytest.raises(fh.TooLargeError, match="--onsite-steps 1"):
        fh.run_vqe(fh.Ansatz(model_of("5x5"), 2), backend="qsim")


def test_resuming_cannot_fix_what_the_search_chooses(tmp_path, command):
    options = {"max_gates": 12, "output": tmp_path / "run.json", "resume": True, **BRIEF}
    run = fh.run_vqe(model_of("2x1"), start="neel", **options)
    again = fh.run_vqe(model_of("2x1"), start="neel", output=options["output"], resume=True)
    assert again.energy == run.energy
    with pytest.raises(fh.InputError, match="--layers contradicts"):
        fh.run_vqe(model_of("2x1"), start="neel", layers=3, **options)
    words = ["vqe", "--resume", "-o", options["output"], "--start", "neel"]
    command(*words)
    assert "--layers contradicts" in command(*words, "--layers", 3, status=2).err


def test_a_seeded_search_ends_no_higher_than_its_seed():
    model, options = model_of("5x1", 6), {**BRIEF, "max_gates": 70, "seed": 3}
    seed = fh.run_vqe(model, **options | {"max_steps": 100})
    assert (
        fh.run_vqe(model, initial=seed, **options | {"max_steps": 30}).energy < seed.energy + 1e-9
    )


def interacting_layers(ansatz):
    return {int(name.split("-")[1]) for name in ansatz.parameter_names() if "phi" in name}


@pytest.mark.parametrize("v", [0, 1])
def test_a_tailored_run_never_passes_for_one_of_fewer_onsite_steps(v):
    model = fh.HubbardModel(fh.Lattice(3, 1), u=4, v=v)
    run = fh.run_vqe(model, max_gates=200, layers=3, start="mean-field", **BRIEF)
    assert len(interacting_layers(run.ansatz)) > 1
    with pytest.raises(fh.InputError, match="no fewer --onsite-steps"):
        fh.run_vqe(model, initial=run, onsite_steps=1, **BRIEF)


def test_a_tailored_run_gains_the_onsite_steps_that_are_asked_for():
    model = model_of("3x1")
    run = fh.run_vqe(model, max_gates=200, layers=3, start="neel", onsite_steps=[2], **BRIEF)
    more = fh.run_vqe(model, initial=run, onsite_steps=2, **{**BRIEF, "max_steps": 0})
    assert interacting_layers(more.ansatz) == {2, 3}
    assert more.energy == pytest.approx(run.energy)


def test_a_large_run_keeps_its_onsite_steps_within_a_budget():
    few = fh.run_vqe(model_of("11x1"), layers=2, filling=(1, 1), initial="paper", max_steps=0)
    request = read_request(max_gates=200, initial=few)
    outline, _ = chosen_ansatz(few.ansatz.model, {"filling": (5, 5)}, request)
    assert outline.onsite_layers == (1, 2)


def test_steps_that_the_deepest_circuit_cannot_simulate_are_refused_at_once():
    request = read_request(max_gates=60, backend="wick")
    ansatz, request = chosen_ansatz(model_of("2x1"), {"onsite_steps": [2, 5]}, request)
    with pytest.raises(fh.InputError, match="one onsite step"):
        check_run(ansatz, request)
