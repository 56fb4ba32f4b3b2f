"""No result depends on the unit of energy. Powers of two keep the rounding the same."""

import re

import cirq
import numpy as np
import openfermion
import pytest

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.studies.charts import study_charts
from fermi_hubbard_cirq.studies.results import Group

JOULE = 2.0**-70
UNITS = [2.0**-27, JOULE, 2.0**34]


def model_in(unit):
    uneven = {"potential": {(0, 1): 0.3 * unit}, "bond_t": {((0, 0), (0, 1)): 0.5 * unit}}
    return fh.HubbardModel(fh.Lattice(2, 2), t=unit, u=4 * unit, **uneven)


def ansatz_in(unit):
    return fh.Ansatz(model_in(unit), filling=(2, 1))


def analysis_in(unit):
    program = fh.compile_ansatz(ansatz_in(unit))
    return fh.analyse_counts(program, program.sample(cirq.Simulator(seed=1), shots=50))


@pytest.mark.parametrize("t", [1e-8, 1.6e-19])
def test_the_qubit_operator_keeps_every_term(t):
    terms = fh.HubbardModel(fh.Lattice(2, 2), t=t, u=4 * t).qubit_operator().terms
    usual = openfermion.jordan_wigner(fh.HubbardModel(fh.Lattice(2, 2), u=4).fermion_operator())
    assert len(terms) == 29
    assert {pauli: value / t for pauli, value in terms.items()} == pytest.approx(usual.terms)


def exact(unit):
    ground = fh.exact_ground_state(model_in(unit), "lowest")
    densities = fh.observe(model_in(unit)).to_dict()["density"]
    return ground.energy / unit, ground.degeneracy, ground.n_up, *np.ravel(densities)


def encoded(unit):
    operators = (fh.EncodedModel(model_in(unit), name).hamiltonian for name in ("bvc", "bksf"))
    return [value / unit for operator in operators for value in operator.terms.values()]


def gradients(unit):
    ansatz = ansatz_in(unit)
    backends = fh.SectorBackend(ansatz), fh.QsimBackend(ansatz)
    angles = np.linspace(0, 1, ansatz.n_parameters)
    return np.hstack([np.hstack(b.energy_and_gradient(angles)) for b in backends]) / unit


def analysed(unit):
    analysis = analysis_in(unit)
    return analysis.energy / unit, analysis.standard_error / unit


def optimised(unit):
    runs = [
        fh.run_vqe(ansatz_in(unit), backend="sector", seed=0, **options)
        for options in (
            {},
            {"initial": "two-body"},
            {"shots": 100, "max_steps": 3, "initial": "paper"},
            {"shots": 300, "max_steps": 0, "initial": "paper", "noise": 0.003, "mitigate": "tflo"},
        )
    ]
    return np.ravel([(r.energy / unit, (r.standard_error or 0) / unit, r.fidelity) for r in runs])


@pytest.mark.parametrize("figures", [exact, encoded, gradients, analysed, optimised])
def test_results_scale_with_the_unit(figures):
    usual = figures(1.0)
    for unit in UNITS:
        np.testing.assert_allclose(figures(unit), usual, atol=1e-6)


@pytest.mark.parametrize("unit", UNITS)
def test_a_measured_energy_is_printed_with_its_figures(unit):
    analysis = analysis_in(unit)
    printed = re.search(r"Energy +(\S+) \+/- (\S+)", str(analysis)).groups()
    expected = analysis.energy, analysis.standard_error
    np.testing.assert_allclose([*map(float, printed)], expected, atol=expected[1] / 20)


def test_a_study_draws_energy_errors_in_joules():
    run = fh.run_vqe(ansatz_in(JOULE), backend="sector", initial="paper", max_steps=0)
    group = Group({}, {"lattice": "2x2", "model": None}, [run])
    chart = study_charts([group], [])["energy-error.png"]
    assert chart.y.floor < 1e-6 * abs(run.energy - run.exact_energy)
