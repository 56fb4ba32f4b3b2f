"""`vqe --max-gates`, with short descents. benchmarks/gate_budget.py has the targets."""

import json
from pathlib import Path

import cirq
import numpy as np
import pytest

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.vqe.gate_budget import pruning
from tests import circuit_checks as checks
from tests import oracle

ON_A_LINE = {"architecture": "line", "gateset": "cz", "seed": 0}
QUICK = {"max_steps": 20, "backend": "sector"}


def model_of(lattice, u=4, **options):
    return fh.HubbardModel(fh.Lattice.parse(lattice, **options), u=u)


def exported(run, **hardware):
    """The gates of the costliest circuit, and the energy of the state, by Cirq and OpenFermion."""
    program, model = fh.compile_ansatz(run.ansatz, **hardware), run.ansatz.model
    circuits = program.measurement_circuits(run.parameters).values()
    circuit = program.state_circuit(run.parameters)
    state = checks.fermionic_state(circuit, program.modes, model.lattice)
    return max(checks.depth_and_gates(each)[1] for each in circuits), oracle.energy(model, state)


@pytest.fixture(scope="module")
def small():
    return fh.run_vqe(model_of("2x2"), max_gates=90, **ON_A_LINE, **QUICK)


def test_a_small_budget_beats_mean_field(small):
    gates, energy = exported(small, architecture="line", gateset="cz")
    assert gates == small.two_qubit_gates <= 90
    assert energy == pytest.approx(small.energy) and energy < -1.763 - 0.1
    assert any(trial.layers > small.trials[0].layers for trial in small.trials)


@pytest.mark.parametrize(
    ("lattice", "boundary", "u", "filling", "limit", "hardware"),
    [
        ("3x2", "open", 6, (3, 2), 110, {"architecture": "sycamore", "gateset": "sqrt-iswap"}),
        ("1x5", "periodic", -3, (2, 2), 40, {}),
    ],
)
def test_the_budget_and_the_energy_hold_in_the_exported_gates(
    lattice, boundary, u, filling, limit, hardware
):
    model = model_of(lattice, u, boundary=boundary)
    run = fh.run_vqe(model, max_gates=limit, filling=filling, seed=1, **hardware, **QUICK)
    gates, energy = exported(run, **hardware)
    assert gates == run.two_qubit_gates <= limit and run.ansatz.filling == filling
    assert energy == pytest.approx(run.energy) and energy < run.mean_field_energy


def test_a_lattice_beyond_any_state_goes_from_the_command_to_circuits(tmp_path, command):
    record, job = tmp_path / "run.json", tmp_path / "job"
    hardware = ["--architecture", "ladder", "--gateset", "cz"]
    options = ["--u", 4, "--max-gates", 420, "--layers", 2, "--max-steps", 15, "--seed", 0]
    run = json.loads(command("vqe", "3x7", *options, *hardware, "-o", record, "--json").out)
    assert run["backend"] == "wick" and run["energy"] < run["mean_field_energy"]
    command("compile", "--parameters", record, "-o", job)
    counts = (checks.depth_and_gates(cirq.read_json(path))[1] for path in job.glob("measure-*"))
    assert max(counts) == run["two_qubit_gates"] <= 420
    loaded = fh.load_program(job)
    assert fh.WickBackend(loaded.circuit).energy(run["parameters"]) == pytest.approx(run["energy"])


def test_naming_the_same_device_again_keeps_the_choices_made_on_it(tmp_path, command):
    record, device = tmp_path / "run.json", ["--device", "weber"]
    options = ["--max-gates", 70, "--max-steps", 3, "--backend", "sector", "--gateset", "syc"]
    run = json.loads(command("vqe", "1x3", *options, *device, "-o", record, "--json").out)
    done = command("compile", "--parameters", record, *device, "-o", tmp_path / "job", "--json")
    report = json.loads(done.out)
    assert report["gateset"] == "syc"
    assert report["total"]["two_qubit_gates"] == run["two_qubit_gates"]


@pytest.mark.parametrize(
    ("lattice", "terms", "limit"),
    [
        (fh.Lattice(3, 2), {"tp": -0.3, "v": 0.7, "staggered_field": 0.4}, 150),
        (fh.Lattice(2, 3, geometry="triangular"), {"flux": 0.2}, 130),
    ],
)
def test_a_general_model_gets_a_circuit_below_mean_field(lattice, terms, limit):
    model = fh.HubbardModel(lattice, u=5, **terms)
    run = fh.run_vqe(model, max_gates=limit, filling=(3, 2), **ON_A_LINE, **QUICK)
    gates, energy = exported(run, architecture="line", gateset="cz")
    assert gates == run.two_qubit_gates <= limit
    assert energy == pytest.approx(run.energy) and energy < run.mean_field_energy


def test_a_run_for_no_hardware_compiles_on_a_line():
    options = {"network": "sublattice", "filling": (2, 1), "max_steps": 3, "backend": "sector"}
    run = fh.run_vqe(model_of("3x2"), max_gates=30, seed=0, **options)
    assert run.ansatz.order == "two-line"
    assert exported(run, architecture="line", gateset="cz")[1] == pytest.approx(run.energy)


def test_free_fermions_get_their_exact_state_in_the_fewest_gates():
    run = fh.run_vqe(model_of("1x4", 0), max_gates=30, seed=0, **QUICK)
    assert run.energy == pytest.approx(-4.472136) and run.two_qubit_gates <= 12


@pytest.mark.parametrize(
    "given",
    [
        {"kind": "ehv", "network": "columns"},
        {"layers": 3, "start": "spread", "onsite_steps": 1},
    ],
)
def test_what_is_given_stays(given):
    run = fh.run_vqe(model_of("2x2"), max_gates=30, seed=0, **QUICK, **given)
    found = {**vars(run.ansatz), "onsite_steps": len(run.ansatz.onsite_layers)}
    assert {name: found[name] for name in given} == given and run.two_qubit_gates <= 30


def test_an_interrupted_search_resumes_to_the_same_result(small, tmp_path, monkeypatch):
    cut, calls = pruning.Pruning._cut, iter(range(100))

    def interrupting(*arguments):
        if next(calls) == 3:
            raise KeyboardInterrupt
        return cut(*arguments)

    options = {"max_gates": 90, "output": tmp_path / "run.json", **ON_A_LINE, **QUICK}
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(pruning.Pruning, "_cut", interrupting)
        fh.run_vqe(model_of("2x2"), **options)
    unfinished = fh.load_run(options["output"])
    assert unfinished.status == "interrupted"
    assert exported(unfinished, architecture="line", gateset="cz")[0] <= 90
    run = fh.run_vqe(model_of("2x2"), resume=True, **options)
    assert run.ansatz == small.ansatz
    np.testing.assert_array_equal(run.parameters, small.parameters)


def test_a_run_seeds_a_larger_budget_a_deeper_circuit_and_shots(small, tmp_path, command):
    small.save(record := tmp_path / "run.json")

    def run(*options):
        common = ["2x2", "--u", 4, "--architecture", "line", "--gateset", "cz", "--seed", 0]
        return json.loads(command("vqe", *common, "--initial", record, *options, "--json").out)

    larger = run("--max-gates", 130, "--max-steps", 20, "--backend", "sector")
    assert larger["energy"] < small.energy - 0.01 and 90 < larger["two_qubit_gates"] <= 130
    deeper = run("--layers", small.ansatz.layers + 1, "--max-steps", 0)
    assert deeper["energy"] == pytest.approx(small.energy, abs=0.1)
    sampled = run("--max-steps", 0, "--shots", 2000, "--noise", 1e-4, "--mitigate", "postselect")
    assert abs(sampled["energy"] - small.energy) < 4 * sampled["standard_error"]
    assert sampled["two_qubit_gates"] == small.two_qubit_gates


def test_hardware_that_breaks_the_budget_is_noted(small, tmp_path, command):
    small.save(record := tmp_path / "run.json")
    words = ["compile", "--parameters", record, "-o", tmp_path / "job"]
    assert "--max-gates" not in command(*words).err
    assert "past the run's --max-gates 90" in command(*words, "--gateset", "syc").err


def test_the_plot_is_of_energy_against_gates(small, tmp_path):
    small.plot(tmp_path / "run.svg")
    assert "of 90 allowed" in (tmp_path / "run.svg").read_text()


@pytest.mark.parametrize("name", ["run-gate-budget.json", "run-searched-network.json"])
def test_a_stored_run_keeps_its_circuit(name):
    run = fh.load_run(Path(__file__).parents[1] / "samples" / name)
    gates, energy = exported(run, architecture="line", gateset="cz")
    assert (gates, energy) == (run.two_qubit_gates, pytest.approx(run.energy))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["2x3", "--max-gates", 2], "Starting and measuring alone need"),
        (["2x2", "--max-gates", 20, "--ansatz", "ehv", "--layers", 9], "This ansatz needs"),
        (["2x2", "--max-gates", -1], "most gates"),
        (["2x2", "--max-gates", 50, "--shots", 100], "--initial RUN.json"),
        (["2x2", "--max-gates", 50, "--optimizer", "spsa"], "Leave out --optimizer"),
        (["2x2", "--max-gates", 50, "--grow"], "Leave out --grow"),
        (["13x13", "--max-gates", 50_000], "up to 144 sites"),
        (["5x5", "--max-gates", 900, "--onsite-steps", 2], "--onsite-steps 1"),
    ],
)
def test_what_cannot_work_is_refused(options, message, command):
    assert message in " ".join(command("vqe", *options, status=2).err.split())
