"""From shots to observables: against the oracle, and round trips through samplers."""

import cirq
import cirq_google
import numpy as np
import openfermion as of
import pytest
import qiskit
import qsimcirq
from qiskit.primitives import StatevectorSampler

import fermi_hubbard_cirq as fh
from tests import oracle
from tests.compiler.native_checks import final_state, make_ansatz


def exact_energy(ansatz, angles):
    return oracle.energy(ansatz.model, oracle.ansatz_state(ansatz, angles))


def distributions(program, angles):
    circuits = program.measurement_circuits(angles)
    return {name: abs(final_state(c, program.qubits)) ** 2 for name, c in circuits.items()}


def as_counts(numbers):
    return {int(outcome): int(numbers[outcome]) for outcome in np.flatnonzero(numbers)}


@pytest.mark.parametrize(
    ("shape", "filling", "kind", "options"),
    [
        ((2, 3), (3, 2), "ehv", {"device": "weber", "architecture": "line"}),
        ((3, 2), (1, 2), "hv", {"architecture": "nearest-neighbour"}),
        ((2, 2), (2, 1), "np", {"architecture": "sycamore", "gateset": "cz"}),
    ],
)
def test_counts_in_exact_proportion_give_the_exact_values(tmp_path, shape, filling, kind, options):
    ansatz = make_ansatz(shape, filling=filling, kind=kind)
    program, angles = fh.compile_ansatz(ansatz, **options), oracle.random_angles(ansatz)
    counts = {k: as_counts(np.round(p * 1e12)) for k, p in distributions(program, angles).items()}
    fh.write_program(program, tmp_path, angles)
    analysis = fh.analyse_counts(tmp_path, counts)
    assert analysis.settings == fh.analyse_counts(program, counts).settings
    assert analysis.energy == pytest.approx(exact_energy(ansatz, angles), abs=1e-7)
    assert analysis.valid_share == pytest.approx(1) and not analysis.notes

    state, sites = oracle.ansatz_state(ansatz, angles), ansatz.model.lattice.sites

    def mean(operator):
        return np.vdot(state, of.get_sparse_operator(operator, 2 * len(sites)) @ state).real

    assert [row.site for row in analysis.densities] == sorted(sites)
    for site, *values in analysis.densities:
        up, down = sites.index(site), sites.index(site) + len(sites)
        numbers = [of.FermionOperator(f"{mode}^ {mode}") for mode in (up, down)]
        assert values == pytest.approx([*map(mean, numbers), mean(oracle.both(up, down))], abs=1e-7)
    per_site = [row.double_occupancy for row in analysis.densities]
    assert analysis.double_occupancy == pytest.approx(np.mean(per_site))


def test_the_standard_errors_are_the_spread_between_runs():
    ansatz = make_ansatz((2, 2), filling=(1, 1))
    program, rng = fh.compile_ansatz(ansatz), np.random.default_rng(0)
    exact = distributions(program, oracle.random_angles(ansatz))
    runs = [
        fh.analyse_counts(
            program, {k: as_counts(rng.multinomial(150, p / p.sum())) for k, p in exact.items()}
        )
        for _ in range(400)
    ]
    for value, error in (
        ("energy", "standard_error"),
        ("double_occupancy", "double_occupancy_error"),
    ):
        spread = np.std([getattr(run, value) for run in runs])
        assert np.mean([getattr(run, error) for run in runs]) == pytest.approx(spread, rel=0.1)


@pytest.mark.parametrize(("kind", "share"), [("ehv", 0.5), ("np", 0.8)])
def test_the_right_numbers_are_by_spin_unless_the_ansatz_mixes_spins(kind, share):
    program = fh.compile_ansatz(make_ansatz((1, 2), filling=(1, 1), kind=kind), "ladder")
    counts = {setting.name: {"1010": 5, "1100": 3, "1110": 2} for setting in program.settings}
    assert fh.analyse_counts(program, counts).valid_share == pytest.approx(share)


def test_one_shot_has_no_error_bar():
    program = fh.compile_ansatz(make_ansatz((1, 1), filling=(1, 1)))
    analysis = fh.analyse_counts(program, {"onsite": ["11"]})
    assert (analysis.energy, analysis.standard_error) == (3.3, None)
    assert "no error bar" in str(analysis)


def test_round_trip_through_qsim_and_a_file_of_cirq_results(tmp_path):
    ansatz = make_ansatz((2, 3), 2, filling=(3, 2))
    program, angles = fh.compile_ansatz(ansatz, device="weber"), oracle.random_angles(ansatz)
    results = program.sample(qsimcirq.QSimSimulator(seed=1), angles, shots=20_000)
    analysis = fh.analyse_counts(program, results)
    assert abs(analysis.energy - exact_energy(ansatz, angles)) < 4 * analysis.standard_error < 0.2
    assert analysis.valid_share == 1
    for saved in (results, list(results.values())):
        cirq.to_json(saved, tmp_path / "results.json")
        assert fh.analyse_counts(program, tmp_path / "results.json") == analysis
    with pytest.raises(fh.InputError, match="both qiskit and cirq"):
        fh.analyse_counts(program, results, bit_order="qiskit")
    with pytest.raises(fh.InputError, match=r"Give a cirq\.Sampler"):
        program.sample("qsim")


@pytest.mark.parametrize("name", ["rainbow", "weber", "willow_pink"])
def test_round_trip_through_the_quantum_virtual_machine(tmp_path, name):
    ansatz = make_ansatz((2, 2), filling=(2, 1))
    program, angles = fh.compile_ansatz(ansatz, device=name), oracle.random_angles(ansatz)
    processor = cirq_google.engine.SimulatedLocalProcessor(
        processor_id=name,
        sampler=qsimcirq.QSimSimulator(seed=2),
        device=cirq_google.engine.create_device_from_processor_id(name),
    )
    sampler = cirq_google.engine.SimulatedLocalEngine([processor]).get_sampler(name)
    results = program.sample(sampler, angles, shots=5000)
    analysis = fh.analyse_counts(program, results)
    assert abs(analysis.energy - exact_energy(ansatz, angles)) < 4 * analysis.standard_error < 0.3
    cirq.to_json(results, tmp_path / "results.json")
    assert fh.analyse_counts(program, tmp_path / "results.json") == analysis


def test_the_noisy_virtual_machine_loses_about_as_many_shots_as_estimated():
    ansatz = make_ansatz((1, 3), filling=(2, 1))
    program = fh.compile_ansatz(ansatz, device="willow_pink")
    engine = cirq_google.engine.create_default_noisy_quantum_virtual_machine(
        "willow_pink", simulator_class=qsimcirq.QSimSimulator, seed=3
    )
    results = program.sample(engine.get_sampler("willow_pink"), shots=500)
    fidelity = fh.estimate_resources(ansatz, device="willow_pink").fidelity
    # Some errors keep the particle numbers.
    assert fidelity < fh.analyse_counts(program, results).valid_share < 1 - (1 - fidelity) / 3


def test_round_trip_through_qiskit_with_its_bit_order(tmp_path):
    ansatz = make_ansatz((2, 2), filling=(3, 1))
    program, angles = fh.compile_ansatz(ansatz, gateset="cz"), oracle.random_angles(ansatz)
    fh.write_program(program, tmp_path, angles, format="qasm2")
    counts, sampler = {}, StatevectorSampler(default_shots=4000, seed=np.random.default_rng(4))
    for path in tmp_path.glob("measure-*.qasm"):
        (result,) = sampler.run([qiskit.qasm2.load(path)]).result()
        counts[path.name] = result.data.m.get_counts()
    analysis = fh.analyse_counts(tmp_path, counts, bit_order="Qiskit")
    assert abs(analysis.energy - exact_energy(ansatz, angles)) < 4 * analysis.standard_error < 0.3
    assert (analysis.valid_share, analysis.notes) == (1, ())
    assert "probably the other one" in fh.analyse_counts(tmp_path, counts).notes[0]
