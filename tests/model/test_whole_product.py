"""Models with further hops, V, flux and fields through every reader, against OpenFermion."""

import itertools
import json
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.ansatz.record import describe_ansatz, restore_source
from fermi_hubbard_cirq.hardware.architectures import ARCHITECTURES
from fermi_hubbard_cirq.hardware.gatesets import GATESETS
from fermi_hubbard_cirq.model.geometry import distance
from fermi_hubbard_cirq.resources.encodings import compare_encodings
from fermi_hubbard_cirq.simulation.free_fermions import FreeCircuit, interacting_slots
from fermi_hubbard_cirq.simulation.sector import solver
from fermi_hubbard_cirq.simulation.sector.distributions import group_distributions
from fermi_hubbard_cirq.simulation.sector.ground_state import lowest_filling
from fermi_hubbard_cirq.vqe.optimizers.coordinate import degrees
from tests import circuit_checks as checks
from tests import oracle
from tests.model.cases import EXTENDED, random_model
from tests.simulation.sector.twin import oracle_indices

SAMPLES = Path(__file__).parents[1] / "samples"
every_model = pytest.mark.parametrize("model", EXTENDED.values(), ids=EXTENDED)


@pytest.mark.parametrize(
    ("words", "energy"),
    [
        ("2x2 --u 4 --filling 1,1 --tp -0.3", -2.900659),
        ("3x2 --u 8 --filling 2,2 --tp -0.25", -4.226253),
        ("4x1 --u 4 --boundary antiperiodic", -2.720566),
        ("1x4 --u 4 --boundary periodic --twist 0,pi", -2.720566),
        ("2x2 --u 4 --v 1", 1.604924),
        ("3x2 --u 4 --flux 1/4", -3.873419),
        ("2x3 --u 4 --flux 0.25", -3.873419),
        ("3x2 --u 4 --flux 1/2", -4.427783),
        ("3x2 --u 4 --geometry triangular", -3.726372),
        ("3x2 --u 4 --staggered-field 0.5", -4.449106),
    ],
)
def test_known_ground_energies(command, words, energy):
    found = json.loads(command("exact", *words.split(), "--json").out)
    assert found["energy"] == pytest.approx(energy, abs=1e-6)


def assert_ground_space(ground, energy, space):
    assert (ground.energy, ground.degeneracy) == (pytest.approx(energy, abs=1e-9), len(space))
    inside = space[:, oracle_indices(ground.sector)]
    assert np.sum(abs(ground.vectors.conj() @ inside.T) ** 2) == pytest.approx(len(space))
    assert ground.fidelity(inside[0]) == pytest.approx(1)


@every_model
def test_the_exact_solver_at_every_filling(model):
    n = model.lattice.n_sites
    spaces = {f: oracle.ground_space(model, f) for f in itertools.product(range(n + 1), repeat=2)}
    for filling, (energy, space) in spaces.items():
        if n < 6 or sum(filling) in (3, 9):
            assert_ground_space(fh.exact_ground_state(model, filling), energy, space)
    assert spaces[lowest_filling(model)][0] == pytest.approx(min(e for e, _ in spaces.values()))
    blocks = [found for filling, found in spaces.items() if sum(filling) == 3]
    least = min(energy for energy, _ in blocks)
    space = np.vstack([space for energy, space in blocks if energy < least + 1e-9])
    assert_ground_space(fh.exact_ground_state(model, 3, conserves_spin=False), least, space)


@pytest.mark.parametrize(
    ("model", "filling", "degeneracy"),
    [
        (EXTENDED["everything"], (3, 2), 1),
        (EXTENDED["random and real"], (2, 2), 1),
        (fh.HubbardModel(fh.Lattice(5, 1, "periodic"), u=4, v=1), (3, 2), 2),
        (fh.HubbardModel(fh.Lattice(4, 1, "periodic", twist=(np.pi / 2, 0)), u=1e-3), (2, 1), 1),
        (fh.HubbardModel(fh.Lattice(2, 2), u=4, bond_t=lambda a, b: (1.0, 0.0)), (2, 2), 2),
        (fh.HubbardModel(fh.Lattice(2, 2), u=4, bond_t=lambda a, b: 1j), (2, 1), 2),
    ],
)
def test_the_iterative_solver(model, filling, degeneracy, monkeypatch):
    monkeypatch.setattr(solver, "_LARGEST_DENSE", 0)
    ground = fh.exact_ground_state(model, filling)
    assert_ground_space(ground, *oracle.ground_space(model, filling))
    assert ground.degeneracy == degeneracy


def assert_gradient(backend, angles):
    shift = 1e-6 * np.random.default_rng(0).normal(size=len(angles))
    rise = (backend.energy(angles + shift) - backend.energy(angles - shift)) / 2
    assert backend.energy_and_gradient(angles)[1] @ shift == pytest.approx(
        rise, rel=1e-5, abs=1e-12
    )


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        *zip(EXTENDED, itertools.cycle(["ehv", "hv", "np", "phased"])),
        *(("random", kind) for kind in ("hv", "np", "phased")),
        *((name, "ehv") for name in ("V", "flux", "staggered", "everything")),
    ],
)
def test_backends_and_distributions(name, kind):
    model = EXTENDED[name]
    ansatz = fh.Ansatz(model, 1 + (model.lattice.n_sites < 5), kind=kind, filling=(2, 1))
    angles, sector = oracle.random_angles(ansatz), fh.SectorBackend(ansatz)
    expected = oracle.ansatz_state(ansatz, angles)
    energy, state = oracle.energy(model, expected), sector.state(angles)
    checks.assert_same_state(state, expected[oracle_indices(sector.sector)])
    assert sector.energy(angles) == pytest.approx(energy, abs=1e-10)
    assert_gradient(sector, angles)
    single = fh.QsimBackend(ansatz).energy_and_gradient(angles)
    assert single[0] == pytest.approx(energy, abs=1e-4)
    assert single[1] == pytest.approx(sector.energy_and_gradient(angles)[1], abs=2e-4)
    groups = group_distributions(model, sector.sector)
    assert sum(g.values @ g.probabilities(state) for g in groups) == pytest.approx(energy)
    free, circuit = FreeCircuit(ansatz.circuit()), ansatz.circuit()
    assert free.energy(angles) == pytest.approx(sector.energy(angles * ~interacting_slots(circuit)))
    assert_gradient(free, angles)
    assert restore_source(json.loads(json.dumps(describe_ansatz(circuit)))) == circuit


@every_model
def test_the_free_start_is_the_free_ground_state(model):
    start, n = fh.Ansatz(model, filling=(2, 1)).starting_state, model.lattice.n_sites
    free = fh.HubbardModel(**{**vars(model), "u": 0, "v": 0, "site_u": None, "bond_v": None})
    energy = oracle.energy(free, oracle.determinant(start.up, start.down))
    assert start.up.shape == (2, n) and energy == pytest.approx(
        oracle.ground_space(free, (2, 1))[0]
    )


@pytest.mark.parametrize("name", ["V", "flux", "staggered", "everything", "random chain"])
@pytest.mark.parametrize(("kind", "start"), [("phased", "neel"), ("ehv", "free")])
def test_wick(name, kind, start):
    ansatz = fh.Ansatz(EXTENDED[name], 3, kind=kind, start=start, filling=(3, 2), onsite_steps=[2])
    angles = oracle.random_angles(ansatz)
    expected = fh.SectorBackend(ansatz).energy_and_gradient(angles)
    energy, gradient = fh.WickBackend(ansatz).energy_and_gradient(angles)
    assert energy == pytest.approx(expected[0], abs=1e-10)
    assert gradient == pytest.approx(expected[1], abs=1e-9)


def test_wick_with_light_cones_and_zero_angles():
    model = fh.HubbardModel(fh.Lattice(9, 1), u=3, v=1.5)
    ansatz = fh.Ansatz(model, 2, kind="phased", filling=(3, 2), onsite_steps=[2])
    wick, sector = fh.WickBackend(ansatz), fh.SectorBackend(ansatz)
    for share in (1, 0.5):
        angles = oracle.random_angles(ansatz)
        angles[int(share * len(angles)) :] = 0
        for found, expected in zip(
            *(b.energy_and_gradient(angles) for b in (wick, sector)), strict=True
        ):
            assert found == pytest.approx(expected, abs=1e-9)


def assert_compiles(source, architecture, gateset="fsim"):
    """The state, the decoded energy, the couplers and the counts."""
    program = fh.compile_ansatz(source, architecture, gateset=gateset)
    model, angles = source.model, oracle.random_angles(program.ansatz)
    expected, bits = (
        oracle.ansatz_state(program.ansatz, angles),
        checks.all_bitstrings(len(program.qubits)),
    )
    state = checks.fermionic_state(program.state_circuit(angles), program.modes, model.lattice)
    checks.assert_same_state(state, expected)
    circuits = program.measurement_circuits(angles)
    energy = sum(
        abs(checks.simulate(circuits[setting.name], program.qubits)) ** 2 @ setting.energies(bits)
        for setting in program.settings
    )
    assert energy == pytest.approx(oracle.energy(model, expected), abs=1e-7)
    pairs = {op.qubits for c in circuits.values() for op in checks.two_qubit_operations(c)}
    assert architecture == "all-to-all" or all(a.is_adjacent(b) for a, b in pairs)
    most = max(len(checks.two_qubit_operations(circuit)) for circuit in circuits.values())
    assert fh.estimate_resources(source, architecture, gateset=gateset).total[1] == most


@pytest.mark.parametrize("architecture", ARCHITECTURES)
@pytest.mark.parametrize(("name", "kind"), [("random", "ehv"), ("random chain", "hv"), ("V", "np")])
def test_every_architecture(name, kind, architecture):
    assert_compiles(fh.Ansatz(EXTENDED[name], 1, kind=kind, filling=(2, 1)), architecture)


@pytest.mark.parametrize(
    ("name", "options", "architecture"),
    [
        ("everything", {}, "sycamore"),
        ("t-t'", {"kind": "hv"}, "nearest-neighbour"),
        ("random", {"order": "one-line", "layers": 3}, "line"),
        ("V", {"network": "sublattice", "layers": 2}, "ladder"),
        ("flux", {"network": "sublattice"}, "line"),
        ("twisted", {"start": "mean-field"}, "sycamore"),
    ],
)
def test_other_networks_and_starts(name, options, architecture):
    assert_compiles(fh.Ansatz(EXTENDED[name], filling=(2, 1), **options), architecture)


@pytest.mark.parametrize("gateset", GATESETS)
def test_potentials_and_complex_orbitals_in_every_gate_set(gateset):
    """Modes 0 to 2 are never moved, 3 is moved by the preparation alone, and 4 and 5 hop."""
    gate, lattice = fh.FermionicGate, fh.Lattice(3, 1)
    model, row = random_model(lattice, 4, share=1), np.array([[1, 2j, 1 - 1j]]) / np.sqrt(7)
    pairs = [gate(4, 5, theta=6, phase=0.4), gate(0, 5, phi=7), gate(2, 3, phi=8)]
    potentials = [gate(mode, mode, phi=mode) for mode in range(6)]
    start = np.eye(3)[[0]], row
    circuit = fh.FermionicCircuit(model, start, [*potentials, *pairs, *potentials, potentials[5]])
    assert_compiles(circuit, "line", gateset)
    assert_compiles(fh.FermionicCircuit(model, (row, row), potentials), "line", gateset)
    bare = fh.FermionicCircuit(model, start, pairs)
    with_them, without = (
        fh.estimate_resources(c, "line", gateset=gateset) for c in (circuit, bare)
    )
    assert with_them.layer == without.layer and with_them.preparation == without.preparation


def test_potentials_act_on_a_given_initial_state():
    gates = [fh.FermionicGate(0, 0, phi=0), fh.FermionicGate(0, 1, theta=1)]
    circuit = fh.FermionicCircuit(fh.HubbardModel(fh.Lattice(2, 1)), [0], gates)
    initial, angles = np.array([1, 1]) / np.sqrt(2), np.array([0.7, 0.0])
    for backend in (fh.SectorBackend(circuit), fh.QsimBackend(circuit)):
        energy, gradient = backend.energy_and_gradient(angles, initial=initial)
        assert (energy, gradient[0]) == pytest.approx((-np.cos(0.7), np.sin(0.7)), abs=1e-6)


@pytest.mark.parametrize("name", ["V", "staggered", "twisted", "smooth V"])
def test_coordinate_descent_knows_the_degree_of_each_angle(name):
    ansatz = fh.Ansatz(EXTENDED[name], 2, filling=(2, 2))
    backend, angles = fh.SectorBackend(ansatz), oracle.random_angles(ansatz)
    for axis, degree in zip(np.eye(len(angles)), degrees(ansatz), strict=True):
        values = [backend.energy(angles + axis * k * np.pi / 20) for k in range(40)]
        assert abs(np.fft.rfft(values)[degree + 1 :]).max(initial=0) < 1e-9


@every_model
def test_mean_field_is_a_stationary_determinant_with_its_energy(model):
    found, random = fh.mean_field(model, (2, 1)), np.random.default_rng(0)
    assert found.converged
    assert found.energy == pytest.approx(oracle.energy(model, oracle.determinant(*found.orbitals)))
    for _ in range(3):
        nudged = (rows + 1e-3 * random.normal(size=rows.shape) for rows in found.orbitals)
        state = oracle.determinant(*(np.linalg.qr(rows.T)[0].T for rows in nudged))
        assert oracle.energy(model, state) > found.energy - 1e-9


@pytest.mark.parametrize(("v", "order"), [(0.5, "magnetisation"), (1.5, "density"), (6, "density")])
def test_mean_field_turns_from_spin_to_charge_order_at_u_equal_to_4v(v, order):
    found = fh.mean_field(fh.HubbardModel(fh.Lattice(4, 4, "periodic"), u=4, v=v))
    signs = (-1) ** np.add.outer(range(4), range(4))
    assert found.converged and abs(np.mean(signs * getattr(found, order))) > 0.6


def test_observables_of_a_complex_ground_state():
    model = EXTENDED["random"]
    (state,), bits = oracle.ground_space(model, (2, 1))[1], checks.all_bitstrings(8)
    up, down = np.split(abs(state) ** 2 @ bits, 2)
    found = fh.observe(model, filling=(2, 1))
    assert [found.magnetisation[site] for site in model.lattice.sites] == pytest.approx(up - down)


def test_a_triangular_lattices_diagonals_are_neighbours():
    lattice = fh.Lattice(3, 2, geometry="triangular")
    found = fh.observe(fh.HubbardModel(lattice, u=4))
    pairs = [(lattice.sites[a], lattice.sites[b]) for a, b in oracle.neighbours(lattice)]
    expected = np.mean([found.spin_correlation[*a, *b] for a, b in pairs])
    assert len(pairs) == 9 and found.means["neighbour_spin_correlation"] == pytest.approx(expected)
    torus = fh.Lattice(4, 4, "periodic", geometry="triangular")
    shells = Counter(round(distance(torus, (0, 1), site) ** 2) for site in torus.sites)
    assert shells == {0: 1, 1: 6, 3: 6, 4: 3}


def test_counts_and_mitigation_give_the_energy(tmp_path):
    model = random_model(fh.Lattice(3, 1), 5, share=1)
    ansatz = fh.Ansatz(model, filling=(2, 1))
    angles, program = oracle.random_angles(ansatz), fh.compile_ansatz(ansatz, "line")
    fh.write_program(program, tmp_path, angles, mitigate="readout,time-reversal")
    assert fh.load_program(tmp_path).settings == program.settings
    counts = {"readout-0": {"0" * 6: 1000}, "readout-1": {"1" * 6: 1000}}
    for name, circuit in program.measurement_circuits(angles).items():
        chances = abs(checks.simulate(circuit, program.qubits)) ** 2
        counts[name] = {f"{k:06b}": round(1e8 * p) for k, p in enumerate(chances) if p > 1e-8}
    analysis = fh.analyse_counts(tmp_path, counts, mitigate="postselect,readout")
    expected = oracle.energy(model, oracle.ansatz_state(ansatz, angles))
    assert analysis.energy == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    "words",
    ["--tp -0.3 --filling 1,1", "--v 1", "--flux 1/4", "--staggered-field 0.5 --ansatz hv"],
)
def test_vqe_reaches_the_ground_state(command, words):
    arguments = "vqe 2x2 --u 4 --layers 8 --backend sector --seed 0 --initial random --json"
    run = json.loads(command(*arguments.split(), *words.split()).out)
    assert run["fidelity"] > 0.999 and run["energy"] < run["exact_energy"] + 1e-2


def test_a_report_says_where_the_paper_has_no_formula(command):
    assert "The paper has no formula" in command("estimate", "3x2", "--tp", "-0.2").out
    report = json.loads(command("estimate", "3x2", "--v", "1", "--json").out)
    assert not any(report["formula"][key] for key in ("layer_depth", "two_qubit_gates"))
    plain, phased = (
        fh.estimate_resources(fh.Ansatz(fh.HubbardModel(fh.Lattice(3, 2), **terms)), gateset="cz")
        for terms in ({}, {"flux": 0.2, "staggered_field": 1})
    )
    assert phased.layer == plain.layer and phased.measurement == plain.measurement
    assert "no formula for phases" in str(phased) and "no formula" not in str(plain)
    assert "no formula" in command("estimate", "4x1", "--boundary", "antiperiodic").out


def test_preparations_are_compared_though_one_cannot_make_a_complex_start(command):
    printed = command("estimate", "3x2", "--flux", "1/4", "--compare", "preparations").out
    assert "takes real orbitals" in printed and "givens" in printed


def test_encodings_are_compared_with_a_network_that_has_every_term():
    rows = compare_encodings(fh.Ansatz(EXTENDED["t-t'"]))
    assert [row["network"] for row in rows if row["encoding"] == "jw" and row["depth"]] == [
        "general"
    ]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--tp 0.2 --network columns", "Use the general network"),
        ("--v 1 --network sublattice --architecture line", "opposite spins"),
        ("--flux 0.2 --preparation brickwork", "takes real orbitals"),
        ("--flux 0.2 --preparation modified", "Use the givens preparation"),
    ],
)
def test_what_cannot_take_a_term_says_so(command, words, message):
    assert message in command("estimate", "3x2", *words.split(), status=2).err


def test_the_sample_study_of_version_2(tmp_path):
    rows = fh.run_study(SAMPLES / "study-version-2.toml", tmp_path, workers=1).rows
    assert [(row["twist"] is None, row["flux"]) for row in rows] == [
        *itertools.product([True, False], [0, 0.25])
    ]
    lattice = fh.Lattice(3, 2, "periodic-x", twist=(np.pi / 2, 0))
    model = fh.HubbardModel(lattice, tp=-0.25, flux=0.25, staggered_field=0.5)
    assert rows[-1]["exact_energy"] == pytest.approx(oracle.ground_space(model, (1, 1))[0])


def test_the_stored_run_and_job_of_a_general_model_keep_their_meaning():
    run = fh.load_run(SAMPLES / "run-general-model.json")
    energy = oracle.energy(run.ansatz.model, oracle.ansatz_state(run.ansatz, run.parameters))
    assert energy == pytest.approx(run.energy) and not run.ansatz.starting_state.is_real
    found = fh.analyse_counts(SAMPLES / "job-general-model", SAMPLES / "counts-general-model.json")
    assert abs(found.energy - energy) < 2 * found.standard_error < 0.02
