"""Drawn models and choices, from the solver to decoded counts, against OpenFermion's operator."""

import json
import random

import cirq
import numpy as np
import pytest

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.ansatz.ansatz import gated_terms
from fermi_hubbard_cirq.ansatz.catalogue import KINDS, networks_for
from fermi_hubbard_cirq.hardware.architectures import ARCHITECTURES
from fermi_hubbard_cirq.hardware.gatesets import GATESETS
from fermi_hubbard_cirq.model.lattice import BOUNDARIES, GEOMETRIES
from tests import circuit_checks as checks
from tests import oracle
from tests.model.cases import random_model
from tests.simulation.sector.twin import oracle_indices

pytestmark = pytest.mark.filterwarnings("ignore:.*(no plaquette|too short for a wrap bond)")
SHAPES = [(2, 2), (3, 1), (1, 4), (2, 2), (3, 2), (2, 3)]


def drawn_model(seed):
    """About a third of all the kinds of term, so that each shortcut is met with and without."""
    draw, shape = random.Random(seed), SHAPES[seed % len(SHAPES)]
    boundary = draw.choice(["open", "open", *BOUNDARIES])
    twist = [draw.choice([0, draw.gauss()]) * closed for closed in BOUNDARIES[boundary]]
    lattice = fh.Lattice(
        *shape, boundary, geometry=draw.choice(["square", *GEOMETRIES]), twist=twist
    )
    listed = random_model(lattice, seed, share=0.25, real=draw.random() < 0.5)
    terms = {name: draw.gauss() for name in ("t", "tp", "v", "flux", "field", "staggered_field")}
    for name in ("bond_t", "bond_v", "site_u", "potential", "constant"):
        terms[name] = getattr(listed, name)
    kept = {name: value for name, value in terms.items() if draw.random() < 0.3}
    return fh.HubbardModel(lattice, u=draw.uniform(-4, 8), **kept)


def drawn_ansatz(model, draw, kinds, **choices):
    kind, n = draw.choice(kinds), model.lattice.n_sites
    return fh.Ansatz(
        model,
        draw.randint(1, 2),
        kind=kind,
        filling=(draw.randint(1, n - 1), draw.randint(0, n)),
        network=draw.choice(networks_for(kind, gated_terms(model, choices.get("onsite_steps")))),
        start=draw.choice(["free", "free", "neel", "mean-field"]),
        **choices,
    )


def exported_state(folder, lattice):
    modes = json.loads((folder / "manifest.json").read_text())["modes"]
    listed = [(mode["site"], mode["spin"], cirq.GridQubit(*mode["qubit"])) for mode in modes]
    return checks.fermionic_state(cirq.read_json(folder / "state.json"), listed, lattice)


def endless_counts(folder):
    counts = {}
    for setting in json.loads((folder / "manifest.json").read_text())["settings"]:
        circuit = cirq.read_json(folder / setting["file"])
        (measured,) = (op.qubits for op in circuit.all_operations() if cirq.is_measurement(op))
        times = np.round(1e11 * abs(checks.simulate(circuit, measured)) ** 2).astype(int).tolist()
        counts[setting["name"]] = {f"{k:0{len(measured)}b}": n for k, n in enumerate(times) if n}
    return counts


@pytest.mark.parametrize("seed", range(6))
def test_the_solver_the_simulators_the_files_and_the_counts(seed, tmp_path):
    model, draw = drawn_model(seed), random.Random(-seed)
    ansatz = drawn_ansatz(model, draw, list(KINDS))
    program = fh.compile_ansatz(
        ansatz, draw.choice(list(ARCHITECTURES)), gateset=draw.choice(list(GATESETS))
    )
    ansatz, angles = program.ansatz, oracle.random_angles(program.ansatz, seed)
    least, space = oracle.ground_space(model, ansatz.filling)
    ground = fh.exact_ground_state(model, ansatz.filling)
    assert (ground.energy, ground.degeneracy) == (pytest.approx(least, abs=1e-9), len(space))

    state, sector = oracle.ansatz_state(ansatz, angles), fh.SectorBackend(ansatz)
    energy = oracle.energy(model, state)
    checks.assert_same_state(sector.state(angles), state[oracle_indices(sector.sector)])
    assert sector.energy(angles) == pytest.approx(energy, abs=1e-9)
    assert fh.QsimBackend(ansatz).energy(angles) == pytest.approx(energy, abs=3e-4)

    fh.write_program(program, tmp_path, angles)
    checks.assert_same_state(exported_state(tmp_path, model.lattice), state, atol=1e-6)
    analysis = fh.analyse_counts(tmp_path, endless_counts(tmp_path), mitigate="postselect")
    assert analysis.energy == pytest.approx(energy, abs=1e-5)
    assert fh.load_model(tmp_path / "manifest.json") == model


@pytest.mark.parametrize("seed", range(6, 12))
def test_wick_mean_field_and_the_way_back_from_an_operator(seed):
    model, draw = drawn_model(seed), random.Random(-seed)
    ansatz = drawn_ansatz(model, draw, ["ehv", "hv", "phased"], onsite_steps=1)
    angles = oracle.random_angles(ansatz, seed)
    energy = oracle.energy(model, oracle.ansatz_state(ansatz, angles))
    assert fh.WickBackend(ansatz).energy(angles) == pytest.approx(energy, abs=1e-9)
    found = fh.mean_field(model, ansatz.filling)
    assert found.energy == pytest.approx(oracle.energy(model, oracle.determinant(*found.orbitals)))
    back = fh.HubbardModel.from_operator(oracle.hamiltonian(model), model.lattice)
    assert abs(oracle.sparse_hamiltonian(back) - oracle.sparse_hamiltonian(model)).max() < 1e-7


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_noisy_shots_are_mitigated_to_within_their_error_bar(seed):
    ansatz = fh.Ansatz(drawn_model(seed), filling=(2, 1))
    angles = oracle.random_angles(ansatz, seed) / 8
    options = {"shots": 20_000, "noise": 0.003, "mitigate": "all", "max_steps": 0, "seed": seed}
    run = fh.run_vqe(ansatz, backend="sector", initial=angles, **options)
    energy = oracle.energy(ansatz.model, oracle.ansatz_state(ansatz, angles))
    assert abs(run.energy - energy) < 3 * run.standard_error
    assert abs(run.energy - energy) < abs(run.mitigation[0].energy - energy)
