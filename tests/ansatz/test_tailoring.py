"""Phased ansatze with a random choice of gates."""

import json
from dataclasses import replace

import numpy as np
import pytest

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.ansatz.ansatz import schedule, tailored, template_of
from fermi_hubbard_cirq.ansatz.record import describe_ansatz, restore_ansatz
from fermi_hubbard_cirq.ansatz.seeding import seeded
from fermi_hubbard_cirq.ansatz.tailoring import Pick
from fermi_hubbard_cirq.circuit.regrouping import regrouped
from fermi_hubbard_cirq.compiler.measurement import hop_groups
from tests import circuit_checks as checks
from tests import oracle
from tests.problems import ansatz_of


def random_tailoring(lattice, filling, seed, **choices):
    ansatz = ansatz_of(lattice, 2, filling, u=4, kind="phased", **choices)
    rng, n = np.random.default_rng(seed), ansatz.model.lattice.n_sites
    picks = [
        Pick(layer, a, b, is_hop)
        for layer, a, b in template_of(ansatz).places
        for is_hop in (False, True)
        if rng.random() < (0.4 if is_hop else 0.15) and not (is_hop and a < n <= b)
    ]
    order = schedule(tailored(ansatz, picks, None)).order_after(2)
    return tailored(ansatz, picks, regrouped(hop_groups(ansatz.model), order))


@pytest.mark.parametrize(
    ("lattice", "filling", "start", "network", "order", "architecture", "gateset"),
    [
        ("2x3", (3, 2), "neel", "sublattice", "one-line", "line", "cz"),
        ("3x2", (2, 1), "mean-field", "sublattice", "one-line", "all-to-all", "fsim"),
        ("3x2", (3, 3), "mean-field", "sublattice", "two-line", "ladder", "sqrt-iswap"),
        ("2x3", (1, 4), "neel", "sublattice", "two-line", "all-to-all", "fsim"),
        ("2x3", (3, 2), "mean-field", "sublattice", "two-line", "line", "cz"),
        ("3x2", (1, 4), "neel", "sublattice", "two-line", "line", "fsim"),
        ("2x3", (3, 2), "neel", "columns", None, "sycamore", "fsim"),
        ("3x2", (2, 3), "free", "columns", None, "nearest-neighbour", "fsim"),
    ],
)
def test_the_exported_circuits_make_the_state_and_measure_its_energy(
    lattice, filling, start, network, order, architecture, gateset
):
    ansatz = random_tailoring(lattice, filling, 0, start=start, network=network, order=order)
    angles, model = oracle.random_angles(ansatz), ansatz.model
    program = fh.compile_ansatz(ansatz, architecture, gateset=gateset)
    expected = oracle.ansatz_state(ansatz, angles)
    state = checks.fermionic_state(program.state_circuit(angles), program.modes, model.lattice)
    checks.assert_same_state(state, expected)
    circuits, bits = program.measurement_circuits(angles), checks.all_bitstrings(12)
    energy = sum(
        abs(checks.simulate(circuits[setting.name], program.qubits)) ** 2 @ setting.energies(bits)
        for setting in program.settings
    )
    assert energy == pytest.approx(oracle.energy(model, expected))
    used = (op.qubits for each in circuits.values() for op in checks.two_qubit_operations(each))
    assert architecture == "all-to-all" or all(a.is_adjacent(b) for a, b in used)
    most = max(checks.depth_and_gates(each)[1] for each in circuits.values())
    assert fh.estimate_resources(ansatz, architecture, gateset=gateset).total[1] == most


def test_more_layers_keep_the_state_and_a_record_keeps_them_all():
    ansatz = random_tailoring("3x2", (3, 2), 1, start="corner", network="sublattice")
    angles, deeper = oracle.random_angles(ansatz), replace(ansatz, layers=3)
    usual = ansatz_of("3x2", 1, (3, 2), kind="phased", network="sublattice")
    assert deeper.n_parameters == ansatz.n_parameters + usual.n_parameters
    state = fh.SectorBackend(deeper).state(seeded(ansatz, angles, deeper))
    np.testing.assert_allclose(state, fh.SectorBackend(ansatz).state(angles), atol=1e-12)
    for each in (ansatz, deeper):
        assert restore_ansatz(json.loads(json.dumps(describe_ansatz(each)))) == each


def test_another_network_has_its_usual_gates():
    ansatz = random_tailoring("2x2", (2, 2), 2, network="sublattice")
    other = replace(ansatz, network="columns", order=None)
    assert other == ansatz_of("2x2", 2, (2, 2), u=4, kind="phased")


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("hops", ["0-4", ""], "keep the spin"),
        ("densities", ["0-99", ""], "do not meet"),
        ("groups", ["0-1"], "each hop once"),
    ],
)
def test_a_damaged_tailoring_is_refused(key, value, message):
    document = describe_ansatz(random_tailoring("2x2", (2, 2), 2, network="sublattice"))
    document["ansatz"]["tailoring"][key] = value
    with pytest.raises(fh.InputError, match=message):
        fh.compile_ansatz(restore_ansatz(document))
