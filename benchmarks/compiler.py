"""Layers in CZ gates on a grid of qubits, beside Cirq's and Qiskit's general compilers.

    python benchmarks/compiler.py [LATTICE ...] [--network NAME] [--layers L] [--repeats N]

Cirq and Qiskit get the paper's all-to-all swap network as a circuit. This package gets the ansatz,
and its time includes routing, choosing the architecture and the qubits, and making the Cirq
circuit. Times are CPU times, without imports or loading a device.
The exit status is 1 if a target is missed.

The sublattice network orders the terms differently, so Qiskit also gets that network, which shows
how much of the gain is the network's and how much the compiler's.
"""

import argparse
import json
import math
import os
import platform
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import cirq
import networkx as nx
import qiskit
from qiskit.circuit.library import UnitaryGate
from qiskit.transpiler import CouplingMap

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.compiler.pipeline import plans
from fermi_hubbard_cirq.compiler.target import read_target
from fermi_hubbard_cirq.display.document import Table
from fermi_hubbard_cirq.display.text import block_text
from fermi_hubbard_cirq.hardware.devices.device import Device


class Case(NamedTuple):
    """One way for this package to compile a layer, and its targets as ratios to the peers."""

    depth_below: float  # of the shallower peer
    gates_below: float  # of the peer with fewer
    speed_up: float  # over Cirq
    from_width: int = 1  # the narrowest lattice that the targets apply to


CASES = {
    "columns": Case(depth_below=1, gates_below=math.inf, speed_up=10),
    "sublattice": Case(depth_below=1 / 3, gates_below=1, speed_up=10, from_width=4),
}
LATTICES = ["3x3", "4x4", "6x6"]
_ENOUGH_SECONDS = 3  # a compiler that has run for so long is not repeated


class Result(NamedTuple):
    gates: int
    depth: int
    seconds: float


def layers_alone(lattice: fh.Lattice, layers: int, **options: Any) -> fh.Ansatz:
    """It starts from a basis state, so the preparation has no two-qubit gates."""
    return fh.Ansatz(fh.HubbardModel(lattice), layers, start="corner", **options)


def square_grid(lattice: fh.Lattice) -> Device:
    """Room for both spins side by side, either way round. It has no calibration."""
    side = max(2 * lattice.width, lattice.height)
    qubits = [[row, column] for row in range(side) for column in range(side)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "grid.json")
        document = {"name": f"{side}x{side} grid", "gateset": "cz", "qubits": qubits}
        path.write_text(json.dumps(document))
        return fh.load_device(path)


def fastest(compiler: Callable[[], Any], repeats: int) -> tuple[Any, float]:
    times: list[float] = []
    while not times or (len(times) < repeats and sum(times) < _ENOUGH_SECONDS):
        start = time.process_time()
        circuit = compiler()
        times.append(time.process_time() - start)
    return circuit, min(times)


def cirq_result(circuit: cirq.Circuit, seconds: float) -> Result:
    pairs = [operation for operation in circuit.all_operations() if len(operation.qubits) == 2]
    assert all(operation.gate == cirq.CZ for operation in pairs)
    return Result(len(pairs), len(cirq.Circuit(pairs)), seconds)


def with_this_package(
    ansatz: fh.Ansatz, device: Device, repeats: int, architecture: str | None = None
) -> tuple[Result, fh.Ansatz]:
    """Also gives the ansatz with the order of terms that was chosen."""

    def compiler() -> tuple[fh.Ansatz, cirq.Circuit]:
        program = fh.compile_ansatz(ansatz, architecture, gateset="cz", device=device)
        return program.ansatz, program.state_circuit(generic_angles(program.ansatz))

    (chosen, circuit), seconds = fastest(compiler, repeats)
    return cirq_result(circuit, seconds), chosen


def with_cirq(network: cirq.Circuit, device: Device, repeats: int) -> Result:
    graph = nx.Graph((cirq.GridQubit(*a), cirq.GridQubit(*b)) for a, b in device.couplers)

    def compiler() -> cirq.Circuit:
        routed = cirq.RouteCQC(graph)(network)
        return cirq.optimize_for_target_gateset(routed, gateset=cirq.CZTargetGateset())

    return cirq_result(*fastest(compiler, repeats))


def with_qiskit(network: cirq.Circuit, device: Device, repeats: int) -> Result:
    wires = {qubit: index for index, qubit in enumerate(sorted(network.all_qubits()))}
    circuit = qiskit.QuantumCircuit(len(wires))
    for operation in network.all_operations():
        targets = [wires[qubit] for qubit in reversed(operation.qubits)]
        circuit.append(UnitaryGate(cirq.unitary(operation)), targets)
    couplers = CouplingMap([[device.qubits.index(q) for q in pair] for pair in device.couplers])
    couplers.make_symmetric()

    def compiler() -> qiskit.QuantumCircuit:
        return qiskit.transpile(
            circuit,
            coupling_map=couplers,
            basis_gates=["cz", "u"],
            optimization_level=3,
            seed_transpiler=0,
        )

    compiled, seconds = fastest(compiler, repeats)
    depth = compiled.depth(lambda instruction: len(instruction.qubits) == 2)
    return Result(compiled.count_ops()["cz"], depth, seconds)


def generic_angles(ansatz: fh.Ansatz) -> list[float]:
    """No angle is one at which a gate gets cheaper."""
    return [0.3 + 0.07 * (index % 7) for index in range(ansatz.n_parameters)]


def all_to_all(ansatz: fh.Ansatz) -> cirq.Circuit:
    return fh.compile_ansatz(ansatz).state_circuit(generic_angles(ansatz))


def compare(
    lattice: fh.Lattice, device: Device, networks: list[str], layers: int, repeats: int
) -> tuple[dict[str, Result], list[str]]:
    """Each compiler's result, and the targets that are missed."""
    paper = layers_alone(lattice, layers)
    unrouted = fh.estimate_resources(paper, gateset="cz").layer.depth * layers
    rows = {
        "Cirq": with_cirq(all_to_all(paper), device, repeats),
        "Qiskit": with_qiskit(all_to_all(paper), device, repeats),
    }
    peer = Result(*map(min, *rows.values()))
    missed = []
    for network in networks:
        case, ansatz = CASES[network], layers_alone(lattice, layers, network=network)
        ours, chosen = with_this_package(ansatz, device, repeats)
        rows[f"this package, {network}"] = ours
        if ours.depth > peer.depth:
            # The least calibrated error is not always the least depth, which the peers aim for.
            fitting = (
                p.routing.architecture
                for p in plans(ansatz, read_target(None, "cz", device), every=True)
            )
            asked = {name: with_this_package(ansatz, device, repeats, name)[0] for name in fitting}
            name, ours = min(asked.items(), key=lambda item: item[1].depth)
            rows[f"this package, {network}, as a {name}"] = ours
        if ansatz != paper:
            rows[f"Qiskit, given {network}"] = with_qiskit(all_to_all(chosen), device, repeats)
        met = {
            # Where the network needs no routing, there is nothing to gain.
            "depth": ours.depth < case.depth_below * peer.depth
            or ours.depth == unrouted == peer.depth,
            "CZ count": ours.gates < case.gates_below * peer.gates,
            "speed": rows["Cirq"].seconds >= case.speed_up * ours.seconds,
        }
        if ours.depth == unrouted == peer.depth:
            print(f"Tie: the {network} network needs no routing here", file=sys.stderr)
        if lattice.width >= case.from_width:
            missed += (f"{target} of the {network} network" for target in met if not met[target])
    return rows, missed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("lattices", nargs="*", default=LATTICES, metavar="LATTICE")
    parser.add_argument("--network", choices=CASES, help="the default is each of them")
    parser.add_argument("--layers", type=int, default=1)
    parser.add_argument("--repeats", type=int, default=3, help="the fastest run counts")
    arguments = parser.parse_args()
    networks = [arguments.network] if arguments.network else list(CASES)

    headings, rows = (
        ["Lattice, device, compiler", "CZ", "depth", "CPU seconds", "Cirq's time / this"],
        [],
    )
    missed = []
    for lattice in map(fh.Lattice.parse, arguments.lattices):
        for device in (fh.load_device("willow_pink"), square_grid(lattice)):
            title = f"{lattice} on {device.name}"
            print(title, file=sys.stderr)
            rows, targets = compare(lattice, device, networks, arguments.layers, arguments.repeats)
            missed += (f"{target}, {title}" for target in targets)
            rows.append([title])
            for name, (gates, depth, seconds) in rows.items():
                ratio = f"{rows['Cirq'].seconds / seconds:.0f}"
                rows.append([f"  {name}", f"{gates:,}", str(depth), f"{seconds:.3f}", ratio])
    print(block_text(Table(headings, rows)))
    print(
        f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, "
        f"Cirq {cirq.__version__}, Qiskit {qiskit.__version__}"
    )
    print("\n".join(f"Missed: {target}" for target in missed) or "Every target is met.")
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
