"""Runs with few onsite steps, with and without a state, and their place beside mean field."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.studies.sweep import read_sweep
from fermi_hubbard_cirq.studies.tasks import execute, tasks_of
from fermi_hubbard_cirq.vqe.optimizers.coordinate import degrees
from fermi_hubbard_cirq.vqe.results.record import restore_run
from tests import oracle

SAMPLES = Path(__file__).parents[1] / "samples"
LINE = (
    "--ansatz",
    "phased",
    "--start",
    "neel",
    "--network",
    "sublattice",
    "--architecture",
    "line",
)


def phased(nx, ny, layers, **choices):
    choices = {"start": "neel", "network": "sublattice", "order": "one-line", **choices}
    return fh.Ansatz(fh.HubbardModel(fh.Lattice(nx, ny), u=4), layers, kind="phased", **choices)


def test_fifty_qubits_from_the_command_line(command, tmp_path):
    path, problem = tmp_path / "run.json", ("5x5", "--u", 4, *LINE, "--gateset", "cz")
    quick = ("--initial", "small-hops", "--max-steps", 150, "--json", "-o", path)
    run = json.loads(command("vqe", *problem, "--layers", 3, "--onsite-steps", 1, *quick).out)
    assert (run["backend"], run["exact_energy"], run["fidelity"]) == ("wick", None, None)
    assert run["energy"] < -16.8 < run["mean_field_energy"] == pytest.approx(-16.5352, abs=1e-4)
    assert run["ansatz"]["onsite_layers"] == [3] and not any("qsim" in n for n in run["notes"])

    report = command("estimate", *problem, "--layers", 3, "--onsite-steps", 1, "--json")
    assert json.loads(report.out)["total"] == {k: run[k] for k in ("depth", "two_qubit_gates")}
    means = json.loads(command("observe", path, "--json").out)["means"]
    assert means["density"] == pytest.approx(1) and 0.05 < means["double_occupancy"] < 0.2

    deeper = command("vqe", *problem, "--layers", 6, "--initial", path, "--max-steps", 0, "--json")
    assert json.loads(deeper.out)["energy"] == pytest.approx(run["energy"], abs=1e-10)
    assert "contradicts" in command("vqe", "--resume", path, "--onsite-steps", 2, status=2).err


@pytest.mark.parametrize(
    ("options", "remedies"),
    [
        (("5x5", "--layers", 2), ["--onsite-steps 1", "--max-gates"]),
        (("5x5", "--ansatz", "np"), ["--ansatz phased --onsite-steps 1"]),
        (("5x5", "--backend", "sector"), ["--backend wick"]),
        (("5x5", "--shots", 10), ["smaller lattice"]),
        (("2x2", "--backend", "wick", "--shots", 10), ["holds no state"]),
        (("2x2", "--backend", "wick", "--layers", 2), ["--onsite-steps 1"]),
    ],
)
def test_refusals_name_what_would_work(command, options, remedies):
    message = command("vqe", *options, status=2).err
    assert all(remedy in message for remedy in remedies)


def test_the_papers_one_layer_runs_on_wick_where_no_state_fits(command):
    printed = command("vqe", "5x5", "--u", 4, "--initial", "paper", "--max-steps", 5)
    assert "lbfgs on wick" in printed.out and "--max-gates" in printed.err


def test_a_small_run_on_wick_is_compared_with_the_exact_state():
    run = fh.run_vqe(phased(3, 2, 2, onsite_steps=1), backend="wick", seed=1, max_steps=40)
    state, ground = oracle.ansatz_state(run.ansatz, run.parameters), run.exact_energy
    assert run.energy == pytest.approx(oracle.energy(run.ansatz.model, state))
    assert run.fidelity == pytest.approx(
        fh.exact_ground_state(run.ansatz.model).fidelity(run.state())
    )
    share = (run.energy - run.mean_field_energy) / (ground - run.mean_field_energy)
    assert 0 < share == pytest.approx(run.to_dict()["correlation_recovered"])
    assert f"{share:.1%} of the correlation energy" in str(run)
    assert not any("mean field" in note for note in run.notes)


@pytest.mark.parametrize(("u", "verdict"), [(4, "0.1064 above it"), (0, "equals it")])
def test_a_result_above_mean_field_says_so(u, verdict):
    ansatz = fh.Ansatz(fh.HubbardModel(fh.Lattice(2, 2), u=u))
    run = fh.run_vqe(ansatz, backend="sector", initial="paper")
    assert verdict in str(run)
    assert any("--max-gates" in note for note in run.notes) == bool(u)
    assert (run.correlation_recovered is None) == (u == 0)


@pytest.mark.parametrize(
    ("shorter", "steps"),
    [
        (fh.Ansatz(fh.HubbardModel(fh.Lattice(2, 3)), 1, filling=4), None),
        (phased(2, 3, 2, onsite_steps=1), None),
        (phased(2, 3, 2, onsite_steps=1, start="mean-field", filling=5), 3),
    ],
)
def test_a_seeded_run_starts_in_the_same_state_and_ends_lower(shorter, steps, tmp_path):
    first = fh.run_vqe(shorter, backend="sector", initial="random", seed=0, max_steps=30)
    deeper = replace(shorter, layers=3, onsite_steps=steps)
    same = fh.run_vqe(deeper, backend="sector", initial=first, max_steps=0)
    assert abs(np.vdot(same.state(), first.state())) == pytest.approx(1)
    options = {
        "backend": "sector",
        "initial": first,
        "max_steps": 30,
        "output": tmp_path / "r.json",
    }
    run = fh.run_vqe(deeper, seed=0, **options)
    assert run.energy < first.energy - 1e-4
    assert fh.run_vqe(deeper, resume=True, **options).energy == run.energy
    with pytest.raises(fh.InputError, match="no fewer --onsite-steps"):
        fh.run_vqe(replace(deeper, onsite_steps=0), initial=first)


@pytest.mark.parametrize(
    "options",
    [
        {"optimizer": "cd", "max_steps": 60},
        {"optimizer": "spsa", "max_steps": 150},
        {"optimizer": "bayesmgd", "max_steps": 4},
        {"backend": "qsim", "max_steps": 5},
        {"shots": 300, "max_steps": 150},
    ],
)
def test_every_optimiser_and_simulator_descends(options):
    ansatz = phased(1, 3, 1)
    run = fh.run_vqe(ansatz, seed=0, initial="small-hops", **{"backend": "sector", **options})
    assert run.noiseless_energy < fh.SectorBackend(ansatz).energy(ansatz.initial_parameters()) - 0.1


def test_coordinate_descent_knows_the_degree_of_a_phase():
    ansatz = phased(1, 3, 2, start="free")
    backend, angles = fh.SectorBackend(ansatz), oracle.random_angles(ansatz)
    for degree, axis in zip(degrees(ansatz), np.eye(len(angles)), strict=True):
        values = [backend.energy(angles + axis * k * np.pi / 4) for k in range(8)]
        assert abs(np.fft.rfft(values)[degree + 1 :]).max() < 1e-10


def runs_of(sweep):
    tasks = tasks_of(read_sweep(sweep), local=True)
    return [restore_run(json.loads(execute(task, None).record)) for task in tasks]


def test_a_study_sweeps_onsite_steps_and_follows_a_seed(tmp_path):
    common = {"lattice": "2x2", "u": 4, "ansatz": "phased", "start": "neel", "backend": "sector"}
    sweep = {**common, "layers": 2, "onsite_steps": [0, 1], "initial": "small-hops", "max_steps": 9}
    runs = runs_of(sweep)
    assert [run.ansatz.onsite_layers for run in runs] == [(), (2,)]
    runs[1].save(tmp_path / "run.json")
    sweep = {**common, "layers": 5, "initial": tmp_path / "run.json", "max_steps": 0}
    (deeper,) = runs_of(sweep)
    assert deeper.energy == pytest.approx(runs[1].energy)


def test_a_stored_run_with_orbitals_and_one_step_keeps_its_energy():
    run = fh.load_run(SAMPLES / "run-mean-field.json")
    state = oracle.ansatz_state(run.ansatz, run.parameters)
    assert oracle.energy(run.ansatz.model, state) == pytest.approx(run.energy)
    assert run.to_dict() == json.loads((SAMPLES / "run-mean-field.json").read_text())


def test_a_run_printed_in_python_shows_its_notes_and_a_command_shows_them_once(command):
    run = fh.run_vqe(fh.HubbardModel(fh.Lattice(2, 2), u=4), backend="sector")
    assert "Note: The energy is above mean field" in str(run)
    done = command("vqe", "2x2", "--u", 4, "--backend", "sector")
    assert "Note:" not in done.out and "above mean field" in done.err


def test_progress_gives_no_energy_before_one_is_measured(command):
    done = command("vqe", "1x2", "--shots", 100, "--max-steps", 0, "--backend", "sector")
    assert "not yet measured" in done.err and "energy 0" not in done.err
