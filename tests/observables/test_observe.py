"""Observables against OpenFermion's operators, and their error bars against their scatter."""

import json
from pathlib import Path

import cirq
import numpy as np
import openfermion as of
import pytest
from typer.testing import CliRunner

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.cli.commands import app
from fermi_hubbard_cirq.display.canvas import draw
from fermi_hubbard_cirq.observables import moments
from fermi_hubbard_cirq.observables.result import ARRAYS, observables_figure
from fermi_hubbard_cirq.observables.sources import observe
from tests import oracle
from tests.circuit_checks import all_bitstrings, simulate
from tests.model.cases import MODELS, disordered

SAMPLES = Path(__file__).parents[1] / "samples"
JOB, COUNTS = SAMPLES / "job", SAMPLES / "counts.json"


def reference(lattice, states):
    """Each observable of an equal mixture of `states`, from OpenFermion's number operators."""
    n, chances = lattice.n_sites, np.mean(np.abs(states) ** 2, axis=0)
    up, down = np.zeros((2, lattice.nx, lattice.ny, 4**n))
    for place, site in enumerate(lattice.sites):
        for spin, mode in ((up, place), (down, place + n)):
            spin[site] = of.get_sparse_operator(oracle.both(mode, mode), 2 * n).diagonal().real

    def connected(values):
        mean = values @ chances
        return np.einsum("abk,cdk,k", values, values, chances) - np.multiply.outer(mean, mean)

    local = [values @ chances for values in (up + down, up - down, up * down)]
    return dict(zip(ARRAYS, [*local, connected(up - down), connected(up + down)], strict=True))


def assert_matches(found, states, atol=1e-8):
    lattice = found.model.lattice
    expected = reference(lattice, states)
    for name, values in expected.items():
        np.testing.assert_allclose(getattr(found, name), values, atol=atol, err_msg=name)
    for name in ARRAYS[3:]:
        pairs = [(*lattice.sites[a], *lattice.sites[b]) for a, b in oracle.neighbours(lattice)]
        bonded = np.mean([expected[name][pair] for pair in pairs])
        staggered = sum((-1) ** sum(at) * value for at, value in np.ndenumerate(expected[name]))
        assert found.means[f"neighbour_{name}"] == pytest.approx(bonded, abs=atol)
        assert found.means[f"staggered_{name}"] == pytest.approx(
            staggered / lattice.n_sites, abs=atol
        )


def command(*arguments):
    words = ["observe", *map(str, arguments)]
    return CliRunner().invoke(app, words, catch_exceptions=False).stdout


@pytest.mark.parametrize(
    ("model", "filling"),
    [
        (MODELS["disordered prism"], (2, 3)),
        (disordered(fh.Lattice(2, 3)), (3, 1)),
        (fh.HubbardModel(fh.Lattice(2, 2), u=4), (2, 1)),
        (fh.HubbardModel(fh.Lattice(5, 1, "periodic"), u=0), (1, 2)),
        (fh.HubbardModel(fh.Lattice(2, 2), t=0, potential={(0, 1): -9}), (2, 2)),
    ],
    ids=str,
)
def test_exact_states_are_averaged_over_their_level(model, filling):
    found, states = observe(model, filling=filling), oracle.ground_space(model, filling)[1]
    assert_matches(found, states)
    assert found.details == {"degeneracy": len(states)} and found.errors is None
    assert (f"averaged over its {len(states)} degenerate" in str(found)) == (len(states) > 1)


@pytest.mark.parametrize("kind", ["ehv", "np"])
def test_runs(kind, tmp_path):
    ansatz = fh.Ansatz(disordered(fh.Lattice(3, 1, "periodic")), 1, kind=kind, filling=(1, 2))
    run = fh.run_vqe(ansatz, backend="sector")
    assert_matches(observe(run), [oracle.ansatz_state(ansatz, np.array(run.parameters))])
    run.save(tmp_path / "run.json")
    printed = json.loads(command(tmp_path / "run.json", "--json"))
    assert printed["source"] == "run"
    np.testing.assert_allclose(printed["density"], observe(run).density)
    with pytest.raises(fh.InputError, match="--u 9 contradicts"):
        command(tmp_path / "run.json", "--u", 9)


@pytest.fixture(scope="module")
def measured():
    """A routed program, its state, and the chance of each outcome of its onsite circuit."""
    ansatz = fh.Ansatz(disordered(fh.Lattice(3, 2, "periodic-x")), 1, filling=(3, 2))
    angles, program = oracle.random_angles(ansatz), fh.compile_ansatz(ansatz, "line")
    chances = abs(simulate(program.measurement_circuits(angles)["onsite"], program.qubits)) ** 2
    return program, oracle.ansatz_state(ansatz, angles), chances / chances.sum()


def as_counts(numbers, step=1):
    return {"onsite": {f"{k:012b}"[::step]: int(numbers[k]) for k in np.flatnonzero(numbers)}}


@pytest.mark.parametrize(("bit_order", "step"), [(None, 1), ("qiskit", -1)])
def test_very_many_shots_give_the_state(measured, bit_order, step, monkeypatch):
    monkeypatch.setattr(moments, "_ENTRIES_AT_ONCE", 500)
    program, state, chances = measured
    counts = as_counts(np.round(chances * 1e13), step)
    assert_matches(observe(program, counts, bit_order=bit_order), [state])


def test_error_bars_match_the_scatter(measured):
    program, state, chances = measured
    random, bits = np.random.default_rng(0), all_bitstrings(12)
    trials = [
        observe(program, {"onsite": bits[random.choice(len(bits), 300, p=chances)]})
        for _ in range(400)
    ]
    for name, exact in reference(program.ansatz.model.lattice, [state]).items():
        deviations = np.array([getattr(trial, name) for trial in trials]) - exact
        errors = np.sqrt(np.mean([trial.errors[name] ** 2 for trial in trials], axis=0))
        np.testing.assert_allclose(errors, deviations.std(axis=0), rtol=0.15)
        assert (abs(deviations.mean(axis=0)) < 4 * errors / 20).all()
    for name in trials[0].means:
        error = np.sqrt(np.mean([trial.mean_errors[name] ** 2 for trial in trials]))
        scatter = np.std([trial.means[name] for trial in trials])
        assert error == pytest.approx(scatter, rel=0.15, abs=1e-12)


def test_the_variance_of_an_even_spin_still_has_an_error_bar():
    up, shots = np.array([[1], [0]]), 400
    found = moments.from_shots(up, 1 - up, np.full(2, shots / 2), {}).local["spin_correlation"]
    spins = np.random.default_rng(0).choice([-1, 1], (4000, shots))
    assert found.error[0, 0] == pytest.approx(spins.var(axis=1, ddof=1).std(), rel=0.1)


def test_postselection_and_the_wrong_bit_order(measured):
    program, state, chances = measured
    numbers = np.round(chances * 1e12)
    assert "bit order is probably" in observe(program, as_counts(numbers, -1)).notes[0]
    numbers[0] = 10**11
    kept = observe(program, as_counts(numbers), postselect=True)
    assert_matches(kept, [state])
    assert kept.details["discarded"] == 10**11
    assert observe(program, as_counts(numbers)).means["density"] == pytest.approx(5 / 6 / 1.1)
    with pytest.raises(fh.InputError, match="leaves none"):
        observe(program, {"onsite": ["0" * 12]}, postselect=True)


def test_one_shot_of_one_site():
    program = fh.compile_ansatz(fh.Ansatz(fh.HubbardModel(fh.Lattice(1, 1))))
    found = observe(program, {"onsite": cirq.sample(program.measurement_circuits()["onsite"])})
    assert found.errors is None and found.magnetisation.tolist() == [[1]]
    assert json.dumps(found.to_dict(), allow_nan=False) and "neighbours" not in str(found)


def test_the_command_agrees_with_analyse():
    printed, analysis = json.loads(command(JOB, COUNTS, "--json")), fh.analyse_counts(JOB, COUNTS)
    assert printed["means"]["double_occupancy"] == pytest.approx(analysis.double_occupancy)
    assert printed["mean_errors"]["double_occupancy"] == pytest.approx(
        analysis.double_occupancy_error
    )
    for (x, y), up, down, _ in analysis.densities:
        assert printed["magnetisation"][x][y] == pytest.approx(up - down)
    assert "spin with 0,2" in command(JOB, COUNTS, "--site", "0,2")


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF")])
def test_plots(name, start, tmp_path):
    command(JOB, COUNTS, "--plot", tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)


def test_the_picture_has_x_across_and_y_up():
    found = observe(MODELS["disordered prism"])
    axes = draw(observables_figure(found, (0, 0))).axes[0]
    labels = {text.get_position(): float(text.get_text()) for text in axes.texts}
    assert labels == pytest.approx(dict(np.ndenumerate(found.density)), abs=1e-3)
    assert axes.images[0].get_array()[0, 2] == found.density[2, 0] and not axes.yaxis_inverted()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "Give a LATTICE"),
        ([JOB], "need the counts"),
        (["2x2", "--postselect"], "for measured counts"),
        (["2x2", "--site", "2,0"], "no site"),
        (["2x2", "--site", "middle"], "X,Y"),
        (["6x6", "--plot", "a.gif"], r"\.png"),
        ([SAMPLES / "model.toml"], "--model"),
        ([JOB, COUNTS, "--filling", "1,1"], "contradicts"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(fh.InputError, match=message):
        command(*arguments)
