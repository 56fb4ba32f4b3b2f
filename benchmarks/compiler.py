"""Layers in CZ gates on a grid of qubits, beside Cirq's and Qiskit's general compilers.

    python benchmarks/compiler.py [LATTICE ...] [--layers L] [--repeats N]

Cirq and Qiskit get the paper's all-to-all swap network as a circuit. This package gets the ansatz,
and its time includes routing, choosing the architecture and the qubits, and making the Cirq
circuit. No time includes imports or loading a device. The exit status is 1 if a target is missed.
"""

import argparse
import json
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
from fermi_hubbard_cirq.compiler.devices.device import Device
from fermi_hubbard_cirq.text_tables import render, table


class Case(NamedTuple):
    """One way for this package to compile a layer, and its targets as ratios to the peers."""

    name: str
    options: dict[str, Any]  # for `fh.Ansatz`
    depth_below: float  # of the shallower peer
    speed_up: float  # over Cirq


CASES = [
    Case("columns network", {}, depth_below=1, speed_up=10),
]
LATTICES = ["3x3", "4x4", "6x6"]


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
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        circuit = compiler()
        times.append(time.perf_counter() - start)
    return circuit, min(times)


def cirq_result(circuit: cirq.Circuit, seconds: float) -> Result:
    pairs = [operation for operation in circuit.all_operations() if len(operation.qubits) == 2]
    assert all(operation.gate == cirq.CZ for operation in pairs)
    return Result(len(pairs), len(cirq.Circuit(pairs)), seconds)


def with_this_package(
    ansatz: fh.Ansatz, angles: list[float], device: Device, repeats: int
) -> Result:
    def compiler() -> cirq.Circuit:
        return fh.compile_ansatz(ansatz, gateset="cz", device=device).state_circuit(angles)

    return cirq_result(*fastest(compiler, repeats))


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


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("lattices", nargs="*", default=LATTICES, metavar="LATTICE")
    parser.add_argument("--layers", type=int, default=1)
    parser.add_argument("--repeats", type=int, default=3, help="the fastest run counts")
    arguments = parser.parse_args()

    results = table("Lattice, device, compiler", "CZ", "depth", "seconds", "Cirq's time / this")
    missed = []
    for lattice in map(fh.Lattice.parse, arguments.lattices):
        paper = layers_alone(lattice, arguments.layers)
        network = fh.compile_ansatz(paper).state_circuit(generic_angles(paper))
        unrouted = fh.estimate_resources(paper, gateset="cz").layer.depth * arguments.layers
        for device in (fh.load_device("willow_pink"), square_grid(lattice)):
            print(f"{lattice} on {device.name}", file=sys.stderr)
            rows = {
                "Cirq": with_cirq(network, device, arguments.repeats),
                "Qiskit": with_qiskit(network, device, arguments.repeats),
            }
            peer_depth = min(result.depth for result in rows.values())
            for case in CASES:
                ansatz = layers_alone(lattice, arguments.layers, **case.options)
                ours = with_this_package(ansatz, generic_angles(ansatz), device, arguments.repeats)
                rows[case.name] = ours
                if ours.depth == peer_depth == unrouted:
                    print(f"Tie: {lattice} needs no routing on {device.name}", file=sys.stderr)
                elif not ours.depth < case.depth_below * peer_depth:
                    missed.append(f"depth of the {case.name}, {lattice} on {device.name}")
                if rows["Cirq"].seconds < case.speed_up * ours.seconds:
                    missed.append(f"speed of the {case.name}, {lattice} on {device.name}")
            results.add_row(f"{lattice} on {device.name}")
            for name, (gates, depth, seconds) in rows.items():
                ratio = f"{rows['Cirq'].seconds / seconds:.0f}"
                results.add_row(f"  {name}", f"{gates:,}", str(depth), f"{seconds:.3f}", ratio)
    print(render(results))
    print(
        f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, "
        f"Cirq {cirq.__version__}, Qiskit {qiskit.__version__}"
    )
    print("\n".join(f"Missed: {target}" for target in missed) or "Every target is met.")
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
