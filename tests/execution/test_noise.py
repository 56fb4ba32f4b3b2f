"""Sampled noise against the exact density matrices of Cirq's simulator."""

import cirq
import numpy as np
import pytest
import scipy.stats

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.execution import pauli_noise
from fermi_hubbard_cirq.execution.sources import DeviceSource, PauliSource
from tests import oracle
from tests.problems import ansatz_of


def exact_distribution(noisy, qubits):
    unmeasured = cirq.Circuit(op for op in noisy.all_operations() if not cirq.is_measurement(op))
    result = cirq.DensityMatrixSimulator(dtype=np.complex128).simulate(
        unmeasured, qubit_order=qubits
    )
    return np.diag(result.final_density_matrix).real


def with_pauli_noise(circuit, probability):
    return cirq.Circuit(
        [op, cirq.depolarize(probability).on_each(op.qubits) if is_pair(op) else []]
        for op in circuit.all_operations()
    )


def is_pair(operation):
    return len(operation.qubits) == 2 and not cirq.is_measurement(operation)


def p_value(shots, probabilities):
    """Of a chi-squared test, with the rare outcomes pooled."""
    bits, counts = shots
    seen = np.bincount(bits @ (1 << np.arange(bits.shape[1]))[::-1], counts, len(probabilities))
    expected = counts.sum() * probabilities / probabilities.sum()
    rare = expected <= max(5, expected.min())
    pooled = [np.append(values[~rare], values[rare].sum()) for values in (seen, expected)]
    return scipy.stats.chisquare(*pooled).pvalue


@pytest.mark.parametrize(
    ("lattice", "options", "probability", "on_qsim"),
    [
        ("1x3", {}, 0.02, False),
        ("1x3", {}, 0.02, True),
        ("1x3", {"gateset": "cz", "architecture": "sycamore"}, 0.005, False),
        ("1x3", {"gateset": "sqrt-iswap"}, 0.01, True),
        ("2x2", {"architecture": "nearest-neighbour"}, 0.01, False),
        ("1x2", {}, 1.0, False),
    ],
)
def test_the_papers_noise(monkeypatch, lattice, options, probability, on_qsim):
    if on_qsim:
        monkeypatch.setattr(pauli_noise, "MOST_QUBITS_IN_LANES", 0)
    program = fh.compile_ansatz(ansatz_of(lattice, 1, (2, 1)), **options)
    angles, name = oracle.random_angles(program.ansatz), program.settings[-1].name
    circuit = program.measurement_circuits(angles)[name]
    draw = PauliSource(program, probability).settings(angles)[name]
    shots = draw(20_000 if on_qsim else 60_000, np.random.default_rng(0))

    def fit(p):
        return p_value(shots, exact_distribution(with_pauli_noise(circuit, p), program.qubits))

    assert fit(probability) > 1e-3
    assert probability == 1 or fit(0.8 * probability) < 1e-6


@pytest.mark.parametrize("on_qsim", [False, True])
@pytest.mark.parametrize("filling", [(0, 0), (1, 0)])
def test_a_circuit_with_no_two_qubit_gate_has_no_noise(monkeypatch, filling, on_qsim):
    if on_qsim:
        monkeypatch.setattr(pauli_noise, "MOST_QUBITS_IN_LANES", 0)
    program = fh.compile_ansatz(ansatz_of("1x1", 0, filling))
    draw = PauliSource(program, 0.5).settings(np.zeros(0))["onsite"]
    bits, counts = draw(9, np.random.default_rng(0))
    assert bits[:, np.argsort(program.settings[0].modes)].tolist() == [list(filling)]
    assert counts.tolist() == [9]


@pytest.mark.parametrize("device", ["willow_pink", "weber", "tests/samples/device.json"])
def test_a_devices_noise(device, request):
    device = request.config.rootpath / device if "/" in device else device
    program = fh.compile_ansatz(ansatz_of("1x3", 2, (2, 1)), device=device)
    angles, name = oracle.random_angles(program.ansatz), program.settings[1].name
    noise, rng = program.device.noise_model(), np.random.default_rng(0)
    source, circuit = DeviceSource(program, noise), program.measurement_circuits(angles)[name]
    shots = source.settings(angles)[name](10_000, rng)
    assert p_value(shots, exact_distribution(circuit.with_noise(noise), program.qubits)) > 1e-3
    noiseless = exact_distribution(circuit, program.qubits)
    assert p_value(shots, noiseless + 1e-4) < 1e-6

    calibrated = [program.device.calibration.qubits[q.row, q.col].readout for q in program.qubits]
    read = (draw(5000, rng) for draw in source.calibration().values())
    zeros, ones = (counts @ bits / 5000 for bits, counts in read)
    np.testing.assert_allclose(np.transpose([zeros, 1 - ones]), calibrated, atol=0.012)
