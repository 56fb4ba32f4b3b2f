"""Circuits for IBM's offline backends, beside Qiskit's transpiler at level 3.

    python benchmarks/vendors.py [LATTICE ...] [--layers L ...] [--start NAME] [--seeds N]

Each circuit is that of the costliest measurement setting. Qiskit gets this package's all-to-all
circuit, and each of its figures is the best over the seeds. It gets the paper's network, which the
targets refer to, and the sublattice network too. The fidelity is the product of 1 - error over
every instruction, by the backend's own `Target`. Times are CPU times. The exit status is 1 if a
target is missed.
"""

import argparse
import math
import sys
import time
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import qiskit
from qiskit.providers import BackendV2
from qiskit_ibm_runtime.fake_provider import FakeBrisbane, FakeTorino

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.display.document import Table
from fermi_hubbard_cirq.display.text import block_text

MOST_GATES, MOST_DEPTH, MOST_SECONDS = 0.6, 0.5, 10


class Result(NamedTuple):
    gates: int
    depth: int
    loss: float  # -log10 of the fidelity
    seconds: float


def measure(circuit: qiskit.QuantumCircuit, backend: BackendV2, seconds: float) -> Result:
    loss = 0.0
    for step in circuit:
        qubits = tuple(circuit.find_bit(qubit).index for qubit in step.qubits)
        error = backend.target[step.name][qubits].error or 0
        loss += math.inf if error == 1 else -math.log10(1 - error)
    depth = circuit.depth(lambda step: len(step.qubits) == 2)
    return Result(circuit.num_nonlocal_gates(), depth, loss, seconds)


def costliest_circuit(program: fh.Program) -> qiskit.QuantumCircuit:
    """No angle is one at which a gate gets cheaper."""
    angles = [0.3 + 0.07 * (index % 7) for index in range(program.ansatz.n_parameters)]
    return max(program.to_qiskit(angles).values(), key=lambda c: c.num_nonlocal_gates())


def with_this_package(ansatz: fh.Ansatz, backend: BackendV2, preparation: str) -> Result:
    start = time.process_time()
    program = fh.compile_ansatz(ansatz, device=backend, preparation=preparation)
    seconds = time.process_time() - start
    return measure(costliest_circuit(program), backend, seconds)


def with_qiskit(ansatz: fh.Ansatz, backend: BackendV2, seeds: int) -> Result:
    circuit, results = costliest_circuit(fh.compile_ansatz(ansatz)), []
    for seed in range(seeds):
        start = time.process_time()
        compiled = qiskit.transpile(circuit, backend, optimization_level=3, seed_transpiler=seed)
        results.append(measure(compiled, backend, time.process_time() - start))
    return Result(*map(min, zip(*results, strict=True)))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("lattices", nargs="*", default=["2x4", "4x4", "6x6"], metavar="LATTICE")
    parser.add_argument("--layers", type=int, nargs="+", default=[1, 4])
    parser.add_argument("--start", default="free")
    parser.add_argument("--seeds", type=int, default=5)
    arguments = parser.parse_args()

    rows, missed = [], []
    for backend in (FakeTorino(), FakeBrisbane()):
        for lattice, layers in product(map(fh.Lattice.parse, arguments.lattices), arguments.layers):
            title = f"{lattice}, L = {layers}, on {backend.name}"
            print(title, file=sys.stderr)
            paper = fh.Ansatz(fh.HubbardModel(lattice), layers, start=arguments.start)
            sublattice = replace(paper, network="sublattice")
            results = {
                "Qiskit, given columns": (peer := with_qiskit(paper, backend, arguments.seeds)),
                "Qiskit, given sublattice": with_qiskit(sublattice, backend, arguments.seeds),
                "this package, columns": with_this_package(paper, backend, "givens"),
                "this package, sublattice": with_this_package(sublattice, backend, "givens"),
                "  and brickwork": (ours := with_this_package(sublattice, backend, "brickwork")),
            }
            rows.append([title])
            for name, (gates, depth, loss, seconds) in results.items():
                shares = (f"{gates / peer.gates:.0%}", f"{depth / peer.depth:.0%}")
                cells = f"{gates:,}", shares[0], str(depth), shares[1], f"{-loss:.2f}"
                rows.append([f"  {name}", *cells, f"{seconds:.2f}"])
            met = {
                "gates": ours.gates <= MOST_GATES * peer.gates,
                "depth": ours.depth <= MOST_DEPTH * peer.depth,
                "fidelity": ours.loss < peer.loss,
                "time": ours.seconds < MOST_SECONDS,
            }
            missed += (f"Missed: {target}, {title}" for target in met if not met[target])
    headings = ["Compiler", "two-qubit gates", "", "depth", "", "log10 fidelity", "CPU seconds"]
    print(block_text(Table(headings, rows)))
    print(f"Qiskit {qiskit.__version__}")
    print("\n".join(missed) or "Every target is met.")
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
