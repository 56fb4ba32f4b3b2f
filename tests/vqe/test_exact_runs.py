"""VQE with exact energies."""

import numpy as np
import pytest
import scipy.optimize

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.model.hubbard import HubbardModel
from tests import oracle
from tests.problems import ansatz_of


@pytest.mark.parametrize(
    ("lattice", "layers", "exact"),
    [("2x2", 1, -3.627213), ("1x6", 5, -5.017468), ("2x3", 3, -5.776972), ("3x3", 6, -9.669809)],
)
def test_the_papers_four_cases_on_qsim(lattice, layers, exact):
    steps = 60 if lattice == "3x3" else None
    ansatz = ansatz_of(lattice, layers, "lowest")
    run = fh.run_vqe(ansatz, backend="qsim", initial="paper", max_steps=steps)
    assert run.backend == "qsim" and run.exact_energy == pytest.approx(exact, abs=1e-6)
    assert 0.99 < run.fidelity < 1 and exact < run.energy < exact + 0.04
    energies = [point.energy for point in run.history]
    assert energies == pytest.approx(sorted(energies, reverse=True), abs=1e-5)


@pytest.mark.parametrize(("lattice", "filling"), [("2x2", (2, 1)), ("3x2", (2, 2))])
def test_the_figures_are_those_of_the_final_angles(lattice, filling):
    run = fh.run_vqe(ansatz_of(lattice, 2, filling, u=4), max_steps=15)
    state = oracle.ansatz_state(run.ansatz, run.parameters)
    energy, space = oracle.ground_space(run.ansatz.model, filling)
    assert run.energy == pytest.approx(oracle.energy(run.ansatz.model, state), abs=1e-5)
    assert run.exact_energy == pytest.approx(energy)
    assert run.fidelity == pytest.approx(np.sum(abs(space @ state) ** 2), abs=1e-5)
    assert run.circuit_evaluations == 0 and run.evaluations > 15 and run.standard_error is None


def test_auto_takes_the_sector_above_16_qubits_and_checks_on_qsim():
    small = fh.run_vqe(ansatz_of("2x4", 1, (1, 1)), max_steps=0)
    assert (small.backend, small.qsim_energy) == ("qsim", None)
    run = fh.run_vqe(ansatz_of("3x3", 2, (3, 2)), max_steps=5, architecture="sycamore")
    assert run.backend == "sector" and run.qsim_energy == pytest.approx(run.energy, abs=1e-5)
    assert run.qsim_energy != run.energy


def test_a_wide_lattice_with_few_fermions_skips_the_check():
    run = fh.run_vqe(ansatz_of("5x5", 1, (1, 1)))
    assert run.qsim_energy is None and "50 qubits" in run.notes[-1] and run.fidelity > 0.99


def test_the_result_does_not_depend_on_the_unit_of_energy():
    runs = [fh.run_vqe(ansatz_of("2x2", 1, (1, 1), t=t, u=2 * t)) for t in (1, 1e-9, 1e6)]
    assert [run.fidelity for run in runs] == pytest.approx([0.99345] * 3, abs=1e-4)


def test_restarts_keep_the_lowest_and_repeat_with_the_seed():
    ansatz = ansatz_of("2x3", 2, (2, 2))
    run, again, other = (
        fh.run_vqe(ansatz, backend="sector", initial="paper", restarts=3, seed=s) for s in (1, 1, 2)
    )
    assert [trial.initial for trial in run.trials] == ["paper", "random", "random", "random"]
    assert run.energy == min(trial.energy for trial in run.trials)
    assert run.to_dict() == again.to_dict() and run.trials != other.trials


def test_growing_starts_each_size_near_the_optimum_before():
    run = fh.run_vqe(ansatz_of("1x6", 4, (2, 2)), initial="paper", grow=True, seed=0)
    assert [(t.layers, t.initial) for t in run.trials][:2] == [(1, "paper"), (2, "grown")]
    energies = [trial.energy for trial in run.trials]
    assert energies == sorted(energies, reverse=True) and run.ansatz.layers == 4
    first = next(point for point in run.history if point.trial == 3)
    assert first.energy < energies[2] + 0.05


def test_the_search_for_a_fidelity_stops_at_the_first_size_that_reaches_it():
    ansatz = ansatz_of("3x3", 1, (3, 3))
    run = fh.run_vqe(ansatz, backend="sector", target_fidelity=0.99, seed=0)
    assert run.fidelity >= 0.99 and run.ansatz.layers <= 6
    assert all(trial.fidelity < 0.99 for trial in run.trials[:-1])
    assert fh.exact_ground_state(ansatz.model, (3, 3)).fidelity(run.state()) >= 0.99
    short = fh.run_vqe(ansatz, backend="sector", target_fidelity=0.99, max_layers=2, seed=0)
    assert short.fidelity < 0.99 and "not reached with up to 2 layers" in short.notes[-1]


def test_a_run_starts_from_the_angles_of_another(tmp_path):
    first = fh.run_vqe(ansatz_of("2x3", 2, (2, 2)), output=tmp_path / "a.json")
    same = fh.run_vqe(first.ansatz, initial=tmp_path / "a.json", max_steps=0)
    assert same.parameters.tolist() == first.parameters.tolist()
    deeper = fh.run_vqe(ansatz_of("2x3", 3, (2, 2)), initial=first, seed=0)
    assert deeper.energy < first.energy


def test_each_determinant_and_their_superposition():
    ansatz = ansatz_of("2x2", 2, (2, 2), u=4)
    each = fh.run_vqe(ansatz, degenerate="each", initial="paper")
    assert sum(trial.fidelity < 1e-6 for trial in each.trials) == 2 and len(each.trials) == 4
    assert each.fidelity > 0.425 and each.ansatz.start.startswith("orbitals:")
    mixed = fh.run_vqe(ansatz, degenerate="superposition")
    assert mixed.energy == pytest.approx(-2.102748, abs=1e-4) and mixed.fidelity > 0.9999
    assert fh.exact_ground_state(ansatz.model).fidelity(mixed.state()) > 0.9999


@pytest.mark.parametrize("start", ["spread", "sites:0,0+1,2/0,2"])
def test_np_is_pre_initialised_near_the_free_ground_state(start):
    ansatz = ansatz_of("2x3", 3, (2, 2) if start == "spread" else (2, 1), kind="np", start=start)
    run = fh.run_vqe(ansatz, backend="sector", initial="free-model", max_steps=0, seed=0)
    free = HubbardModel(ansatz.model.lattice, u=0)
    energy = oracle.energy(free, oracle.ansatz_state(ansatz, run.parameters))
    # A lone fermion cannot leave zero energy, as the paper's appendix shows.
    levels = np.linalg.eigvalsh(free.hopping_matrix())
    reachable = sum(levels[:count].sum() for count in ansatz.filling if count > 1)
    assert energy < 0.85 * reachable


def nelder_mead(fun, x0):
    return scipy.optimize.minimize(fun, x0, method="Nelder-Mead")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("optimizer", [scipy.optimize.minimize, nelder_mead, "cd", "bayesmgd"])
def test_other_optimisers_reach_the_same_minimum(optimizer):
    steps = 150 if isinstance(optimizer, str) else None
    ansatz = ansatz_of("2x2", 1, (1, 1))
    run = fh.run_vqe(ansatz, backend="sector", optimizer=optimizer, max_steps=steps, seed=0)
    assert run.energy == pytest.approx(-3.594503, abs=5e-3 if optimizer == "bayesmgd" else 1e-5)


def test_angles_of_another_problem_are_refused_or_noted():
    options = {"backend": "sector", "max_steps": 0}
    chain = fh.run_vqe(ansatz_of("1x4", 4, (1, 1), start="spread"), **options)
    with pytest.raises(fh.InputError, match="do not fit 2x3"):
        fh.run_vqe(ansatz_of("2x3", 3, (1, 1)), initial=chain, **options)
    assert not fh.run_vqe(chain.ansatz, initial=chain, **options).notes
    moved = fh.run_vqe(ansatz_of("1x4", 4, (1, 1)), initial=chain, **options)
    assert "another problem" in moved.notes[0] and "start spread" in moved.notes[0]
    ansatz = ansatz_of("2x2", 1, (1, 1), kind="np", network="sublattice")
    with pytest.raises(fh.InputError, match="two-line order"):
        fh.run_vqe(ansatz, initial=fh.run_vqe(ansatz, **options), architecture="line", **options)


def test_coordinate_descent_ends_when_a_sweep_gains_nothing():
    run = fh.run_vqe(ansatz_of("1x2", 1, (1, 1)), backend="sector", optimizer="cd")
    assert run.trials[0].ended == "converged" and run.energy == pytest.approx(1 - 5**0.5)
