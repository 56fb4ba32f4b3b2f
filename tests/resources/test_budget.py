"""Run budgets against the paper's worked figures, and against simulated shots."""

import json

import cirq
import numpy as np
import pytest

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.resources.budget import Budget, Shot, run_cost
from fermi_hubbard_cirq.resources.budget_tables import duration
from tests.circuit_checks import all_bitstrings, simulate, two_qubit_operations


def ansatz(nx, ny, layers=1, **options):
    return fh.Ansatz(fh.HubbardModel(fh.Lattice(nx, ny)), layers, **options)


def test_the_papers_budget_for_depth_100():
    run = run_cost(Budget(), Shot(depth=100, two_qubit_gates=1000, settings=5))
    assert 1 / run.shot_seconds == pytest.approx(1e5)
    assert (run.shots, run.circuit_evaluations) == (10**4, 5 * 10**4)
    assert run.seconds == 0.5  # two estimates a second
    assert run.optimisation_seconds == 5e4
    assert duration(run.optimisation_seconds) == "13.9 hours"


def test_the_papers_runs_at_sycamores_sampling_rate():
    """1,200 estimates are 6e7 circuit evaluations: a few hours, at a million in 200 seconds."""
    budget = Budget(estimates=1.2e3, sampling_rate=1e6 / 200)
    run = fh.estimate_resources(ansatz(3, 3, 6, filling=6), budget=budget).run
    assert run.optimisation_circuit_evaluations == 6 * 10**7
    assert duration(run.optimisation_seconds) == "3.33 hours"


@pytest.mark.parametrize(
    ("precision", "deviation", "shots"),
    [
        (0.01, 1.3, 16_900),
        (0.1, 1, 100),
        (0.001, 1, 10**6),
        (0.03, 0.9, 900),
        (0.3, 1, 12),
        (9, 1, 1),
    ],
)
def test_shots_are_the_fewest_that_reach_the_precision(precision, deviation, shots):
    budget = Budget(precision=precision, deviation=deviation)
    assert run_cost(budget, Shot(1, 1, settings=3)).shots == shots


def test_the_deviation_is_the_papers_on_2x2_and_grows_with_the_sites():
    def deviation(ansatz):
        program = fh.compile_ansatz(ansatz)
        bits, variance = all_bitstrings(len(program.qubits)), 0
        circuits = program.measurement_circuits()
        for setting in program.settings:
            circuit = circuits[setting.name]
            chances = np.abs(simulate(circuit, program.qubits)) ** 2
            energies = setting.energies(bits)
            variance += chances @ energies**2 - (chances @ energies) ** 2
        return variance**0.5

    small = deviation(ansatz(2, 2, 6, filling=2))
    assert 1.229 < small < 1.286  # the two ends of the paper's fitted line
    assert deviation(ansatz(2, 4, 6, filling=4)) / small == pytest.approx(2**0.5, rel=0.3)


def test_the_error_free_share_is_that_of_the_noisy_circuit():
    chosen = ansatz(1, 3, 2, filling=(2, 1))
    report = fh.estimate_resources(chosen, "line", budget=Budget(error_rate=0.004))
    circuits = fh.compile_ansatz(chosen, "line").measurement_circuits().values()
    circuit = max(circuits, key=lambda each: len(two_qubit_operations(each)))
    noisy, clean = cirq.Circuit(), 1.0
    for operation in circuit[:-1].all_operations():
        noisy.append(operation)
        for qubit in operation.qubits if len(operation.qubits) == 2 else ():
            noisy.append(cirq.depolarize(0.004).on(qubit))
            clean *= cirq.mixture(cirq.depolarize(0.004))[0][0]
    assert report.run.error_free_share == pytest.approx(clean)
    qubits = sorted(noisy.all_qubits())
    ideal = simulate(circuit[:-1], qubits)
    density = cirq.final_density_matrix(noisy, qubit_order=qubits)
    assert clean < np.vdot(ideal, density @ ideal).real < clean + 0.1


@pytest.mark.parametrize("gates", [1, 136, 10**9])
@pytest.mark.parametrize("fidelity", [0.01, 0.5, 0.999999])
def test_the_needed_error_rate_gives_the_fidelity(gates, fidelity):
    shot = Shot(1, gates, settings=1)
    rate = run_cost(Budget(fidelity=fidelity), shot).needed_error_rate
    share = run_cost(Budget(error_rate=rate), shot).error_free_share
    assert 1 - share == pytest.approx(1 - fidelity, rel=1e-8)


def test_hardware_gives_its_own_figures_unless_others_are_given():
    def report(**assumed):
        return fh.estimate_resources(ansatz(1, 2), device="rainbow", budget=Budget(**assumed))

    own, given = report(), report(gate_time_ns=50, error_rate=0)
    assert own.run.shot_seconds == pytest.approx(own.duration_ns / 1e9)
    assert own.run.error_free_share == own.fidelity < 1
    assert "calibrated  rainbow" in str(own) and own.to_dict()["budget"]["error_rate"] is None
    assert given.run.shot_seconds == pytest.approx(50e-9 * given.total.depth)
    assert given.run.error_free_share == 1 and "50 ns  given" in str(given)


def test_the_assumptions_are_stated():
    report = fh.estimate_resources(ansatz(2, 4), budget=Budget(sampling_rate=1e7))
    assumed = report.to_dict()["budget"]
    assert (assumed["gate_time_ns"], assumed["error_rate"]) == (100, 0.001)
    assert "100,000  the paper" in str(report) and "too long for this sampling rate" in str(report)
    assert "8 sites may need 2 times the shots" in " ".join(str(report).split())


def test_extremes_stay_finite():
    budget = Budget(precision=1e-12, deviation=1e15, estimates=10**15, error_rate=0.999)
    empty = fh.estimate_resources(ansatz(1, 1, 0), budget=budget)
    assert (empty.run.seconds, empty.run.needed_error_rate) == (0, None)
    deep = fh.estimate_resources(ansatz(2, 4, 10_000), budget=budget)
    assert json.loads(deep.render("json"))["run"]["error_free_share"] == 0
    assert "below 1e-300" in str(deep) and "years" in str(deep)


@pytest.mark.parametrize(
    "bad",
    [
        *({"precision": value} for value in (0, -1, float("nan"), "0.1", None, True)),
        *({"estimates": value} for value in (0, 2.5, float("inf"))),
        *({"error_rate": value} for value in (-0.1, 1)),
        *({"fidelity": value} for value in (0, 1, 99)),
        {"gate_time_ns": 0},
        {"sampling_rate": float("inf")},
    ],
    ids=str,
)
def test_bad_assumptions_are_named(bad):
    with pytest.raises(fh.InputError, match=next(iter(bad)).split("_")[0]):
        Budget(**bad)
