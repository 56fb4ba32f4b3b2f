"""One layer of the t-t' and triangular models in CZ gates, beside Qiskit and OpenFermion.

    python benchmarks/general_network.py [LATTICE ...]

A layer applies every term of the Hamiltonian once, as a first-order Trotter step does. Any order
of terms, and any order of modes before and after, is allowed. The exit status is 1 if this
package has more than half of Qiskit's depth, or not fewer gates than both peers.

Qiskit compiles each of `inputs` at optimisation level 3, and its least count and its least depth
are taken separately. OpenFermion's step is its complete linear swap network, with all the gates on
each pair merged and counted at the fewest CZs that can make them.
"""

import argparse
import itertools
import sys
import time
from collections.abc import Iterator
from typing import NamedTuple

import cirq
import openfermion as of
import qiskit
from qiskit.circuit.library import PauliEvolutionGate, XXPlusYYGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import LieTrotter
from qiskit.transpiler import CouplingMap

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.circuit.general import network_for_terms
from fermi_hubbard_cirq.circuit.schedule import ONE_LINE
from fermi_hubbard_cirq.display.document import Table
from fermi_hubbard_cirq.display.text import block_text
from fermi_hubbard_cirq.model.graph import graph_of, matchings
from fermi_hubbard_cirq.model.hubbard import terms_of

_STEP = 0.3  # no gate is cheaper than usual at this angle


class Cost(NamedTuple):
    gates: int
    depth: int


def models(nx: int, ny: int) -> dict[str, fh.HubbardModel]:
    return {
        "t-t'": fh.HubbardModel(fh.Lattice(nx, ny), u=4, tp=-0.3),
        "triangular": fh.HubbardModel(fh.Lattice(nx, ny, geometry="triangular"), u=4),
    }


class Term(NamedTuple):
    """A hop or an onsite term on the modes `p < q`."""

    p: int
    q: int
    is_hop: bool
    strength: float

    def operator(self) -> of.FermionOperator:
        p, q = self.p, self.q
        words = [f"{p}^ {q}", f"{q}^ {p}"] if self.is_hop else [f"{p}^ {p} {q}^ {q}"]
        return sum(of.FermionOperator(word, self.strength) for word in words)


def terms(model: fh.HubbardModel, *, interleaved: bool, grouped: bool) -> list[Term]:
    """With the sites along the snake. If `grouped`, hops that share no mode come together."""
    n, hops = model.lattice.n_sites, graph_of(model).hops
    modes = [(2 * site, 2 * site + 1) if interleaved else (site, site + n) for site in range(n)]
    return [Term(up, down, False, model.u) for up, down in modes] + [
        Term(p, q, True, float(terms_of(model).one_body[0, a, b]))
        for a, b in (itertools.chain(*matchings(model.lattice, hops)) if grouped else hops)
        for p, q in zip(modes[a], modes[b], strict=True)
    ]


def as_pauli_strings(listed: list[Term], size: int, *, reorder: bool) -> qiskit.QuantumCircuit:
    strings = [
        ("".join(letter for _, letter in string), [qubit for qubit, _ in string], value.real)
        for term in listed
        for string, value in of.jordan_wigner(term.operator()).terms.items()
        if string
    ]
    operator, circuit = SparsePauliOp.from_sparse_list(strings, size), qiskit.QuantumCircuit(size)
    synthesis = LieTrotter(preserve_order=not reorder)
    circuit.append(PauliEvolutionGate(operator, _STEP, synthesis=synthesis), range(size))
    return circuit


def as_gates(listed: list[Term], size: int) -> qiskit.QuantumCircuit:
    """A hop's XX and YY share one Z string, which halves its cost. The CZs may cancel."""
    circuit = qiskit.QuantumCircuit(size)
    for p, q, is_hop, strength in listed:
        if not is_hop:
            circuit.cp(-_STEP * strength, p, q)
            continue
        for between in range(p + 1, q):
            circuit.cz(p, between)
        circuit.append(XXPlusYYGate(2 * _STEP * strength), [p, q])
        for between in range(q - 1, p, -1):
            circuit.cz(p, between)
    return circuit


def inputs(model: fh.HubbardModel) -> Iterator[tuple[str, qiskit.QuantumCircuit]]:
    size = 2 * model.lattice.n_sites
    for interleaved, grouped in itertools.product([False, True], repeat=2):
        listed = terms(model, interleaved=interleaved, grouped=grouped)
        name = f"{interleaved=}, {grouped=}"
        yield f"{name}, gates", as_gates(listed, size)
        yield f"{name}, Pauli strings", as_pauli_strings(listed, size, reorder=grouped)


def cirq_cost(operations: list[cirq.Operation]) -> Cost:
    return Cost(len(operations), len(cirq.Circuit(operations)))


def with_this_package(model: fh.HubbardModel, architecture: str) -> Cost:
    """It starts from a basis state, so the preparation has no two-qubit gates."""
    ansatz = fh.Ansatz(model, start="corner")
    program = fh.compile_ansatz(ansatz, architecture, gateset="cz")
    circuit = program.state_circuit([_STEP] * ansatz.n_parameters)
    pairs = [operation for operation in circuit.all_operations() if len(operation.qubits) == 2]
    assert all(op.gate == cirq.CZ and op.qubits[0].is_adjacent(op.qubits[1]) for op in pairs)
    return cirq_cost(pairs)


def with_openfermion(model: fh.HubbardModel) -> Cost:
    listed = terms(model, interleaved=True, grouped=False)
    hamiltonian = of.get_diagonal_coulomb_hamiltonian(sum(term.operator() for term in listed))
    qubits = cirq.LineQubit.range(2 * model.lattice.n_sites)
    step = of.simulate_trotter(
        qubits, hamiltonian, _STEP, algorithm=of.LINEAR_SWAP_NETWORK, omit_final_swaps=True
    )
    pairs = (op for op in cirq.flatten_to_ops(step) if len(op.qubits) == 2)
    gates = []
    for pair, operations in itertools.groupby(pairs, key=lambda op: sorted(op.qubits)):
        gates += [cirq.CZ(*pair)] * cirq.num_cnots_required(cirq.Circuit(operations).unitary())
    return cirq_cost(gates)


def with_qiskit(model: fh.HubbardModel, couplers: CouplingMap) -> Cost:
    costs = []
    for name, circuit in inputs(model):
        compiled = qiskit.transpile(
            circuit,
            coupling_map=couplers,
            basis_gates=["cz", "u"],
            optimization_level=3,
            seed_transpiler=0,
        )
        depth = compiled.depth(lambda instruction: len(instruction.qubits) == 2)
        costs.append(Cost(compiled.count_ops()["cz"], depth))
        print(f"  Qiskit, {name}: {costs[-1]}", file=sys.stderr)
    return Cost(*map(min, *costs))


def compare(name: str, model: fh.HubbardModel) -> Iterator[tuple[list[str], bool]]:
    """A row for a line and one for a grid, each with whether it meets the target."""
    lattice, start = model.lattice, time.process_time()
    network_for_terms(graph_of(model), ONE_LINE)
    seconds, complete = time.process_time() - start, with_openfermion(model)
    side = max(2 * lattice.width, lattice.height)
    for shape, architecture, couplers in (
        ("line", "line", CouplingMap.from_line(2 * lattice.n_sites)),
        (f"{side}x{side} grid", "nearest-neighbour", CouplingMap.from_grid(side, side)),
    ):
        title = f"{lattice.nx}x{lattice.ny} {name}, {shape}"
        print(title, file=sys.stderr)
        ours, peer = with_this_package(model, architecture), with_qiskit(model, couplers)
        cells = (f"{depth:,} ({gates:,})" for gates, depth in (ours, peer, complete))
        is_met = 2 * ours.depth <= peer.depth and ours.gates < min(peer.gates, complete.gates)
        yield [title, *cells, f"{seconds:.1f}"], is_met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("lattices", nargs="*", default=["4x4", "6x6"], metavar="LATTICE")
    results = [
        result
        for lattice in map(fh.Lattice.parse, parser.parse_args().lattices)
        for name, model in models(lattice.nx, lattice.ny).items()
        for result in compare(name, model)
    ]
    headings = ["CZ depth (gates)", "this package", "Qiskit", "OpenFermion", "search, CPU seconds"]
    print(block_text(Table(headings, [row for row, _ in results])))
    print(f"Qiskit {qiskit.__version__}, OpenFermion {of.__version__}")
    missed = [f"Missed: {row[0]}" for row, is_met in results if not is_met]
    print("\n".join(missed) or "Every target is met.")
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
