"""Devices with numbered qubits: files, Qiskit's backends, IBM's files, and placement on them."""

import itertools
import json
import shutil
import sys
from pathlib import Path

import cirq
import networkx as nx
import numpy as np
import pytest
from qiskit.providers.fake_provider import GenericBackendV2

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.hardware.devices.graph import positions_for
from fermi_hubbard_cirq.hardware.devices.ibm import offline_backend
from fermi_hubbard_cirq.hardware.devices.loading import device_text
from tests.compiler.native_checks import gates_of, make_ansatz
from tests.vendors import backend, device_file

SAMPLE = Path(__file__).parents[1] / "samples" / "device-version-2.json"


def pairs_in_use(program):
    number = dict(zip(program.qubits, program.physical_qubits, strict=True))
    circuits = program.measurement_circuits().values()
    return {tuple(map(number.get, op.qubits)) for c in circuits for op in gates_of(c, 2)}


def test_the_stored_file_has_directed_and_broken_parts():
    program = fh.compile_ansatz(make_ansatz((1, 2)), device=SAMPLE)
    assert pairs_in_use(program) in ({(4, 5), (5, 6), (6, 1)}, {(4, 5), (5, 6), (9, 6)})
    assert program.physical_qubits == (1, 4, 5, 6)  # qubit 9 reads worse
    avoiding = fh.compile_ansatz(program.ansatz, device=SAMPLE, avoid="1")
    assert pairs_in_use(avoiding) == {(4, 5), (5, 6), (9, 6)}
    assert "$9" in avoiding.placement_text() and ">$9<" in avoiding.placement_svg()
    with pytest.raises(
        fh.InputError, match=r"line found has 4 qubits, and it needs 6\. 4 of its 7"
    ):
        fh.compile_ansatz(make_ansatz((1, 3)), device=SAMPLE)
    with pytest.raises(fh.InputError, match=r"4,5: lab hexagon has no such.*as in 4\+17.*1 to 9"):
        fh.compile_ansatz(program.ansatz, device=SAMPLE, avoid="4,5")


def test_a_backends_figures_are_converted():
    target, device = backend("Brisbane").target, fh.load_device(backend("Brisbane"))
    at = {number: position for position, number in device.numbers.items()}
    errors, lives = device.calibration.qubits[at[5]], target.qubit_properties[5]
    assert errors.gate == pytest.approx(2 * 1.5 * target["sx"][5,].error)
    assert errors.readout == (target["measure"][5,].error,) * 2
    assert errors.idle == pytest.approx(1e-9 / 4 / lives.t1 + 1e-9 / 2 / lives.t2)
    working = {pair: gate.error for pair, gate in target["ecr"].items() if gate.error < 1}
    assert device.directed["ecr"] == {(at[a], at[b]) for a, b in working}
    assert device.calibration.couplers["ecr"][at[0], at[1]] == pytest.approx(1.25 * working[1, 0])
    assert device.gatesets == {"ecr": (120, 660, 1300)}
    chip = backend("Brisbane").configuration().coords
    assert [at[number] for number in range(127)] == [(y - 1, x - 1) for x, y in chip]


def test_ibms_files_give_the_backends_device(tmp_path):
    folder, named = Path(backend("Torino").dirname), fh.load_device("Fake-Torino")
    alone = shutil.copy(folder / "props_torino.json", tmp_path / "calibration.json")
    bare = shutil.copy(folder / "conf_torino.json", tmp_path / "shape.json")
    (tmp_path / "whole.json").write_text(device_text(folder / "conf_torino.json"))
    for source in (
        [folder / "conf_torino.json"],
        [alone],
        [bare, alone],
        [tmp_path / "whole.json"],
    ):
        device = fh.load_device(*source)
        assert (device.gatesets, device.directed) == (named.gatesets, named.directed)
        assert device.calibration.couplers == named.calibration.couplers
        for qubit, (gate, readout, idle) in named.calibration.qubits.items():
            ours = device.calibration.qubits[qubit]
            assert (ours.gate, sum(ours.readout), ours.idle) == pytest.approx(
                (gate, sum(readout), idle)
            )
    assert device.calibration.qubits[0, 0].readout == (0.16845703125, 0.1650390625)
    with pytest.warns(UserWarning, match="no error rates"):
        assert fh.load_device(bare).calibration is None
    with pytest.raises(fh.InputError, match="different backends"):
        fh.load_device(bare, Path(backend("Brisbane").dirname, "props_brisbane.json"))
    Path(alone).write_text(json.dumps({"backend_name": "x", "qubits": [[]], "gates": [{}]}))
    with pytest.raises(fh.InputError, match=r"calibration\.json: it is damaged: it lacks 'gate'"):
        fh.load_device(alone)


def test_the_line_on_heavy_hex_is_the_best_of_all(tmp_path):
    graph, rng = nx.Graph(list(backend("GuadalupeV2").coupling_map)), np.random.default_rng(1)
    errors = {frozenset(pair): rng.uniform(0.002, 0.03) for pair in graph.edges}
    couplers = [{"qubits": list(pair), "two_qubit_error": error} for pair, error in errors.items()]
    path = device_file(tmp_path, qubits=16, couplers=couplers)
    program = fh.compile_ansatz(make_ansatz((2, 2), network="sublattice"), device=path)
    number = dict(zip(program.qubits, program.physical_qubits, strict=True))
    operations = (op for c in program.measurement_circuits().values() for op in gates_of(c, 2))
    line = nx.MultiGraph([tuple(map(number.get, op.qubits)) for op in operations])
    chosen = nx.shortest_path(line, *(qubit for qubit in line if len(line[qubit]) == 1))
    loads = [line.number_of_edges(*pair) for pair in itertools.pairwise(chosen)]

    def loss(path):
        return -np.log1p([-errors[frozenset(pair)] for pair in itertools.pairwise(path)]) @ loads

    paths = (
        p for ends in itertools.permutations(graph, 2) for p in nx.all_simple_paths(graph, *ends)
    )
    assert loss(chosen) == pytest.approx(min(loss(path) for path in paths if len(path) == 8))


@pytest.mark.parametrize("shuffled", [False, True])
def test_two_lines_find_the_good_couplers_of_a_square_lattice_in_any_numbering(tmp_path, shuffled):
    grid = nx.grid_2d_graph(7, 5)
    order = np.random.default_rng(0).permutation(35).tolist() if shuffled else range(35)
    number = dict(zip(sorted(grid), order, strict=True))
    good = {(row, column) for row in range(1, 7) for column in (2, 3)}
    couplers = [
        {"qubits": [number[a], number[b]], "two_qubit_error": 0.003 if good >= {a, b} else 0.01}
        for a, b in grid.edges
    ]
    path = device_file(tmp_path, qubits=35, couplers=couplers)
    program = fh.compile_ansatz(make_ansatz((2, 3), network="sublattice"), device=path)
    assert program.ansatz.order == "two-line"
    assert set(program.physical_qubits) == set(map(number.get, good))
    assert pairs_in_use(program) <= {tuple(coupler["qubits"]) for coupler in couplers}


def test_fully_coupled_qubits_need_no_routing(tmp_path):
    path = device_file(tmp_path, gateset="rzz", qubits=20, couplers="all", dead_qubits=[3, 11])
    ansatz = make_ansatz((3, 3))
    placed, free = (fh.estimate_resources(ansatz, device=d, gateset="rzz") for d in (path, None))
    assert placed.total.two_qubit_gates <= free.total.two_qubit_gates
    assert {mode["physical_qubit"] for mode in placed.to_dict()["placement"]}.isdisjoint({3, 11})


@pytest.mark.parametrize("seed", range(20))
def test_positions_rise_with_the_numbers_on_any_graph(seed):
    graph = nx.gnm_random_graph(9, seed % 10, seed)
    positions = positions_for([2 * n - n % 3 for n in graph], [])
    assert sorted(positions, key=positions.get) == sorted(positions)
    places = [position for _, position in sorted(positions_for(graph, graph.edges).items())]
    assert places == sorted(set(places))


def test_a_backend_may_have_no_calibration_or_lack_the_gates():
    line = [[k, k + 1] for k in range(5)]
    device = fh.load_device(GenericBackendV2(6, coupling_map=line, noise_info=False))
    program = fh.compile_ansatz(make_ansatz((1, 3)), device=device)
    assert device.calibration is None and pairs_in_use(program) == set(map(tuple, line))
    with pytest.raises(fh.InputError, match="lacks the gates"):
        fh.load_device("fake_almaden")
    with pytest.raises(fh.InputError, match="Did you mean fake_torino"):
        fh.load_device("fake_torrino")


def test_a_waiting_qubit_decays_in_the_noise_model():
    device = fh.load_device(backend("Brisbane"))
    a, b, c = (cirq.GridQubit(0, column) for column in range(3))
    circuit = cirq.Circuit.from_moments(cirq.I(c), cirq.CZ(b, a))
    noisy = circuit.with_noise(device.noise_model())
    channels = [op.gate.p for op in noisy.all_operations() if op.qubits == (c,) and op.tags]
    gate, _, idle = device.calibration.qubits[0, 2]
    assert channels == pytest.approx([gate, 660 * idle])


def test_without_qiskit_the_remedy_is_one_line(monkeypatch, command):
    program = fh.compile_ansatz(make_ansatz((1, 2)), device=SAMPLE)
    offline_backend.cache_clear()
    for module in ("qiskit", "qiskit_ibm_runtime.fake_provider"):
        monkeypatch.setitem(sys.modules, module, None)
    (line,) = command("estimate", "2x2", "--device", "fake_torino", status=2).err.splitlines()
    assert line.endswith('pip install "fermi-hubbard-cirq[qiskit]"')
    with pytest.raises(fh.InputError, match="needs qiskit"):
        program.to_qiskit()


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ({"couplers": None}, 'need "couplers"'),
        ({"qubits": [0, [0, 1]]}, "Write each as a number"),
        ({"qubits": [0, -1]}, "from 0 to 9,999"),
        ({"qubits": 10**12}, "at most 10,000"),
        ({"qubits": 300, "couplers": "all"}, "at most 256"),
        ({"couplers": [[0, 7]]}, '7 is not in "qubits"'),
        ({"dead_couplers": [[0, 2]]}, "is no coupler"),
        ({"dead_couplers": [0, 1]}, r"as in \[4, 5\]"),
    ],
)
def test_a_bad_numbered_file_names_its_fault(tmp_path, entries, message):
    with pytest.raises(fh.InputError, match=message):
        fh.load_device(device_file(tmp_path, **{"qubits": 3, "couplers": [[0, 1]], **entries}))


def test_a_very_poor_coupler_is_broken_only_if_it_is_marked_so():
    line = GenericBackendV2(4, ["rz", "sx", "x", "cz"], coupling_map=[[0, 1], [1, 2], [2, 3]])
    for pair, error in (((0, 1), 0.9), ((2, 3), 1.0)):
        line.target["cz"][pair].error = error
    device = fh.load_device(line)
    usable = [(device.numbers[a], device.numbers[b]) for a, b in device.usable_couplers("cz")]
    assert usable == [(0, 1), (1, 2)]
