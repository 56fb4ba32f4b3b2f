"""Placement on Google's processors and on other devices, checked by the devices themselves."""

import dataclasses
import itertools
import math
import xml.etree.ElementTree as ET
from collections import Counter

import cirq
import cirq_google
import networkx as nx
import numpy as np
import pytest
from cirq_google import engine

import fermi_hubbard_cirq as fh
from tests import oracle
from tests.circuit_checks import assert_same_state, depth_and_gates, fermionic_state
from tests.compiler.native_checks import assert_aligned, gates_of, make_ansatz
from tests.hardware.grids import SAMPLE, positions, write_device


def density_matrix(circuit):
    simulator = cirq.DensityMatrixSimulator(dtype=np.complex128)
    gates = (op for op in circuit.all_operations() if not cirq.is_measurement(op))
    return simulator.simulate(cirq.Circuit(gates)).final_density_matrix


@pytest.mark.parametrize(
    ("name", "shape", "options"),
    [
        ("rainbow", (2, 4), {}),
        ("rainbow", (2, 2), {"gateset": "syc", "architecture": "sycamore"}),
        ("weber", (2, 4), {}),
        ("weber", (3, 3), {"gateset": "syc"}),
        ("weber", (4, 6), {"architecture": "line"}),
        ("willow_pink", (4, 4), {}),
        ("willow_pink", (6, 6), {"architecture": "line"}),
    ],
)
def test_the_device_accepts_every_circuit_and_its_noise_covers_every_gate(name, shape, options):
    program = fh.compile_ansatz(make_ansatz(shape, start="spread"), device=name, **options)
    device = engine.create_device_from_processor_id(name)
    calibrated = engine.load_device_noise_properties(name).gate_pauli_errors
    circuits = [program.state_circuit(), *program.measurement_circuits().values()]
    device.validate_circuit(circuits[-1][:20] + circuits[-1][-1:])
    # Gates of one type on the same qubits are all valid or all invalid.
    kinds = {(type(op.gate), op.qubits): op for c in circuits for op in c.all_operations()}
    for (kind, qubits), operation in kinds.items():
        device.validate_operation(operation)
        assert cirq.is_measurement(operation) or cirq.OpIdentifier(kind, *qubits) in calibrated
    assert_aligned(circuits[-1], program.gateset, measured=True)


@pytest.mark.parametrize(("name", "shape"), [("willow_pink", (6, 6)), ("weber", (4, 6))])
def test_the_largest_lattices_run_along_one_path_with_the_sublattice_network(name, shape):
    program = fh.compile_ansatz(make_ansatz(shape, network="sublattice"), device=name)
    circuits = program.measurement_circuits().values()
    device = engine.create_device_from_processor_id(name)
    device.validate_circuit(min(circuits, key=len))
    kinds = {(type(op.gate), op.qubits): op for c in circuits for op in c.all_operations()}
    for operation in kinds.values():
        device.validate_operation(operation)
    used = nx.Graph([qubits for _, qubits in kinds if len(qubits) == 2])
    assert nx.is_isomorphic(used, nx.path_graph(2 * math.prod(shape)))


@pytest.mark.parametrize("seed", range(3))
def test_the_sublattice_network_takes_the_best_calibrated_path(tmp_path, seed):
    """Against every path of eight qubits on a 3 by 4 grid, with gates read from the circuits."""
    rng, grid = np.random.default_rng(seed), nx.grid_2d_graph(3, 4)
    errors = {frozenset(pair): rng.uniform(0.001, 0.03) for pair in grid.edges}
    couplers = [{"qubits": list(pair), "two_qubit_error": error} for pair, error in errors.items()]
    ansatz = make_ansatz((2, 2), 2, network="sublattice")
    program = fh.compile_ansatz(
        ansatz, "line", device=write_device(tmp_path, 3, 4, couplers=couplers)
    )
    gates = Counter(
        frozenset((qubit.row, qubit.col) for qubit in operation.qubits)
        for circuit in program.measurement_circuits().values()
        for operation in gates_of(circuit, 2)
    )
    line = nx.Graph(list(map(tuple, gates)))
    chosen = nx.shortest_path(line, *(qubit for qubit, degree in line.degree if degree == 1))
    loads = [gates[frozenset(pair)] for pair in itertools.pairwise(chosen)]

    def loss(path):
        return -np.log1p([-errors[frozenset(pair)] for pair in itertools.pairwise(path)]) @ loads

    ends = itertools.permutations(grid, 2)
    paths = (path for a, b in ends for path in nx.all_simple_paths(grid, a, b, cutoff=7))
    assert loss(chosen) == pytest.approx(min(loss(path) for path in paths if len(path) == 8))


@pytest.mark.parametrize(
    ("device", "shape", "architecture"),
    [("weber", (2, 3), None), ("willow_pink", (3, 2), "line"), ("rainbow", (2, 2), "sycamore")],
)
def test_a_placed_program_has_the_right_state_and_the_reported_cost(device, shape, architecture):
    ansatz = make_ansatz(shape, filling=(2, 1))
    program = fh.compile_ansatz(ansatz, architecture, device=device)
    angles = oracle.random_angles(ansatz)
    state = fermionic_state(program.state_circuit(angles), program.modes, ansatz.model.lattice)
    assert_same_state(state, oracle.ansatz_state(ansatz, angles))

    report = fh.estimate_resources(ansatz, architecture, device=device)
    circuits = program.measurement_circuits(angles).values()
    times = engine.load_device_noise_properties(device).gate_times_ns
    for circuit in circuits:
        engine.create_device_from_processor_id(device).validate_circuit(circuit)
    assert report.total == tuple(np.max([depth_and_gates(c) for c in circuits], axis=0))
    durations = [sum(times[type(moment.operations[0].gate)] for moment in c) for c in circuits]
    assert report.duration_ns == max(durations)
    assert [tuple(mode["qubit"]) for mode in report.to_dict()["placement"]] == [
        (qubit.row, qubit.col) for _, _, qubit in program.modes
    ]


def test_the_fidelity_is_the_product_over_the_gates_of_the_worst_circuit():
    ansatz = make_ansatz((2, 2), 2)
    program = fh.compile_ansatz(ansatz, device=SAMPLE)
    corner, above = cirq.GridQubit(2, 3), cirq.GridQubit(1, 3)
    assert corner in program.qubits and (0, 0) not in positions(program)

    def survival(op):
        if cirq.is_measurement(op):
            return 0.99**7 * (1 - 0.035)
        if len(op.qubits) == 1:
            return 0.998 if corner in op.qubits else 0.9995
        return 0.988 if set(op.qubits) == {corner, above} else 0.996

    circuits = program.measurement_circuits().values()
    products = [math.prod(map(survival, circuit.all_operations())) for circuit in circuits]
    assert fh.estimate_resources(ansatz, device=SAMPLE).fidelity == pytest.approx(min(products))


def noise_of_each_gate_alone(device):
    """Cirq's own model gives a gate the error of its whole cycle, and lets rotations add up."""
    if device == SAMPLE:
        return fh.load_device(device).noise_model()
    properties = engine.load_device_noise_properties(device)
    errors = properties.gate_pauli_errors
    alone = {
        gate: error - sum(errors[cirq.OpIdentifier(cirq.PhasedXZGate, q)] for q in gate.qubits)
        for gate, error in errors.items()
        if len(gate.qubits) == 2
    }
    corrected = dataclasses.replace(properties, gate_pauli_errors=errors | alone, fsim_errors={})
    return cirq_google.NoiseModelFromGoogleNoiseProperties(corrected)


@pytest.mark.parametrize("device", ["willow_pink", SAMPLE])
def test_the_estimated_fidelity_is_near_that_of_the_noise_model(device):
    ansatz = make_ansatz((1, 2), 6)
    program = fh.compile_ansatz(ansatz, device=device)
    circuit = program.measurement_circuits(oracle.random_angles(ansatz))["vertical-1"]
    noisy = circuit.with_noise(noise_of_each_gate_alone(device))
    rho = density_matrix(noisy)
    ideal = cirq.final_state_vector(cirq.drop_terminal_measurements(circuit))
    simulated = 1 - np.vdot(ideal, rho @ ideal).real
    assert simulated == pytest.approx(
        1 - fh.estimate_resources(ansatz, device=device).fidelity, rel=0.3
    )


def test_a_device_file_has_its_own_errors_in_its_noise_model():
    noise = fh.load_device(SAMPLE).noise_model()
    a, b = cirq.GridQubit(2, 3), cirq.GridQubit(1, 3)

    def probabilities(*operations):
        noisy = cirq.Circuit(operations).with_noise(noise)
        rho = density_matrix(noisy)
        return np.diag(rho).real

    assert probabilities(cirq.measure(a)) == pytest.approx([0.98, 0.02])
    flipped = 2 / 3 * 0.002
    zero = (1 - flipped) * 0.05 + flipped * 0.98
    assert probabilities(cirq.X(a), cirq.measure(a))[0] == pytest.approx(zero)
    assert probabilities(cirq.CZ(a, b))[0] == pytest.approx(1 - 0.012 * 12 / 15)


def test_many_layers_are_extrapolated_to_the_counts_of_the_circuit(monkeypatch):
    ansatz = make_ansatz((2, 3), 23, start="spread")
    whole = fh.estimate_resources(ansatz, "sycamore", device="weber")
    figures = whole.one_qubit_gates, whole.duration_ns, math.log(whole.fidelity)
    monkeypatch.setattr("fermi_hubbard_cirq.resources.shot._MOST_GATES", 0)
    short = fh.estimate_resources(ansatz, "sycamore", device="weber")
    assert (short.one_qubit_gates, short.duration_ns) == figures[:2]
    assert math.log(short.fidelity) == pytest.approx(figures[2], rel=0.01)
    circuits = fh.compile_ansatz(ansatz, "sycamore", device="weber").measurement_circuits().values()
    assert whole.total == tuple(np.max([depth_and_gates(c) for c in circuits], axis=0))


def test_turns_and_shifts_find_the_only_good_qubits(tmp_path):
    good = {(row, column) for row in range(1, 7) for column in (2, 3)}
    qubits = [
        {"qubit": qubit, "readout_error": 0.01 if qubit in good else 0.2}
        for qubit in itertools.product(range(7), range(7))
    ]
    path = write_device(tmp_path, 7, 7, qubits=qubits, two_qubit_error=0.01)
    program = fh.compile_ansatz(make_ansatz((2, 3)), device=path)
    assert (program.architecture, positions(program)) == ("ladder", good)


def test_a_layout_needs_only_the_couplers_that_it_uses_and_may_be_reflected(tmp_path):
    ansatz = make_ansatz((2, 3))
    circuits = fh.compile_ansatz(ansatz, "sycamore").measurement_circuits().values()
    used = {frozenset(op.qubits) for circuit in circuits for op in gates_of(circuit, 2)}
    couplers = [[(q.row + 3, -q.col) for q in pair] for pair in used]
    qubits = sorted({qubit for pair in couplers for qubit in pair})
    path = write_device(tmp_path, 0, 0, qubits=qubits, couplers=couplers)
    program = fh.compile_ansatz(ansatz, "sycamore", device=path)
    for circuit in program.measurement_circuits().values():
        for op in gates_of(circuit, 2):
            assert {(q.row, q.col) for q in op.qubits} in [set(pair) for pair in couplers]


def test_the_choice_is_no_worse_than_any_that_can_be_asked_for():
    ansatz = make_ansatz((2, 3), 2)
    chosen = fh.estimate_resources(ansatz, device="weber").fidelity
    for architecture, gateset in itertools.product(
        ("ladder", "nearest-neighbour", "sycamore", "line"), ("sqrt-iswap", "syc")
    ):
        other = fh.estimate_resources(ansatz, architecture, gateset=gateset, device="weber")
        assert other.fidelity <= chosen


@pytest.mark.parametrize("architecture", ["ladder", "line"])
def test_avoided_qubits_are_left_out(architecture):
    ansatz = make_ansatz((2, 3))
    first = fh.compile_ansatz(ansatz, architecture, device="weber")
    a, b, c = first.qubits[:3]
    avoid = [a, (b.row, b.col), f"q({c.row}, {c.col})"]
    second = fh.compile_ansatz(ansatz, architecture, device="Weber", avoid=avoid)
    assert not {a, b, c} & set(second.qubits)
    assert fh.compile_ansatz(ansatz, architecture, device="weber").modes == first.modes


def test_any_cirq_grid_device():
    qubits = cirq.GridQubit.rect(4, 2, top=3, left=5)
    device = cirq_google.GridDevice._from_device_information(
        qubit_pairs=[(a, b) for a, b in itertools.combinations(qubits, 2) if a.is_adjacent(b)],
        gateset=cirq.Gateset(cirq.SQRT_ISWAP, cirq.PhasedXZGate, cirq.MeasurementGate),
    )
    program = fh.compile_ansatz(make_ansatz((2, 2)), device=device)
    assert (program.gateset, list(program.qubits)) == ("sqrt-iswap", qubits)
    for circuit in program.measurement_circuits().values():
        device.validate_circuit(circuit)
    assert fh.estimate_resources(program.ansatz, device=device).fidelity is None
    with pytest.raises(fh.InputError, match="no error rates"):
        program.device.noise_model()


def test_a_cirq_device_takes_a_calibration_and_its_measurement_time():
    bare = engine.create_device_from_processor_id("weber")
    device = fh.load_device(bare, engine.load_device_noise_properties("weber"))
    ansatz = make_ansatz((2, 2))
    ours, named = (fh.estimate_resources(ansatz, device=d) for d in (device, "weber"))
    assert (ours.fidelity, ours.duration_ns) == (named.fidelity, named.duration_ns)
    assert 4000 < ours.duration_ns < 10_000
    assert fh.compile_ansatz(ansatz, gateset="cz", device=bare).gateset == "cz"


@pytest.mark.parametrize(
    ("shape", "options", "message"),
    [
        ((4, 4), {"device": "rainbow"}, "needs 32 qubits; rainbow has 23.*2x4.*fits on weber and"),
        ((3, 3), {"device": "rainbow"}, "does not fit on rainbow in any architecture.*2x3, 2x2"),
        ((2, 4), {"device": "rainbow", "architecture": "ladder"}, "It fits as sycamore or line"),
        ((2, 3), {"device": SAMPLE}, "needs 12 qubits; lab chip has 11 usable of 12.*2x2"),
        ((2, 2), {"device": "weber", "gateset": "cz"}, "no calibration for cz.*sqrt-iswap or syc"),
        ((2, 2), {"device": "willow_pink", "gateset": "fsim"}, "not native on willow_pink. Use cz"),
        ((2, 2), {"device": "webber"}, "Did you mean weber"),
        ((2, 2), {"device": "missing.json"}, "Cannot read missing.json"),
        ((2, 2), {"device": 3}, "Cannot use .* as a device"),
        ((2, 2), {"device": "weber", "avoid": "0,0"}, "Cannot avoid the qubit 0,0"),
        ((2, 2), {"device": "weber", "avoid": "4,5,6"}, "Cannot read '4,5,6' as qubits"),
        ((2, 2), {"avoid": [(4, 5)]}, "no device"),
        ((2, 2), {"gateset": "toffoli"}, "Unknown gate set"),
    ],
)
def test_a_refusal_says_what_would_work(shape, options, message):
    with pytest.raises(fh.InputError, match=message):
        fh.compile_ansatz(make_ansatz(shape), **options)


def test_a_model_with_values_by_site_is_also_told_what_would_fit():
    model = fh.HubbardModel(fh.Lattice(7, 2, "periodic-x"), potential={(6, 1): 0.5})
    with pytest.raises(fh.InputError, match="that fit: 4x2, 2x2"):
        fh.compile_ansatz(fh.Ansatz(model, start="corner"), device="rainbow")


def test_the_pictures_show_each_mode_on_its_qubit_and_keep_text_as_text(tmp_path):
    name = '<script>"a" & b\x00'
    path = write_device(tmp_path, 3, 4, name=name, dead_qubits=[[2, 0]], two_qubit_error=0.0125)
    program = fh.compile_ansatz(make_ansatz((2, 2)), "line", device=path)
    header, *lines = program.placement_text().splitlines()
    for (x, y), spin, qubit in program.modes:
        (line,) = (line for line in lines if line.startswith(f"{qubit.row} "))
        assert line[header.index(str(qubit.col)) - 1 :].startswith(f"{x},{y}{spin[0]}")
    body = "".join(lines[:-1])
    assert (body.count("--") + body.count("|"), body.count("X")) == (7, 1)

    svg = ET.fromstring(program.placement_svg())
    texts = [element.text for element in svg if element.text]
    assert texts[0].endswith(name[:-1]) and "format_version: 1" in texts
    assert (texts.count("up"), texts.count("down"), texts.count("1.25")) == (4, 4, 7)
