"""`vqe --max-gates` at half filling, in CZ gates on a line, against its targets.

Give lattices, such as 5x5, to run only those. The gates are counted again in the exported circuits,
and the energy is found again from them: by Cirq up to 9 sites, and beyond by Wick's theorem in
plain NumPy.
"""

import sys
import time

import cirq
import numpy as np
import openfermion
from plain_wick import wick_energy

import fermi_hubbard_cirq as fh

# U, the most gates, and the energy to reach.
CASES = {
    "2x3": (8, 180, -1.91),
    "2x4": (4, 260, -4.67),
    "3x3": (4, 340, -5.48),
    "3x4": (4, 520, -7.55),
    "4x4": (4, 800, -10.50),
    "5x5": (4, 1800, -17.45),
    "6x6": (4, 2800, -25.55),
    "7x7": (4, 4500, -35.20),
}


def mode_numbers(program):
    lattice = program.circuit.model.lattice
    return {qubit: lattice.mode(site, spin) for site, spin, qubit in program.modes}


def by_cirq(run):
    program = fh.compile_ansatz(run.ansatz, "line", gateset="cz")
    modes, circuit = mode_numbers(program), program.state_circuit(run.parameters)
    state = cirq.final_state_vector(circuit, qubit_order=list(modes), dtype=np.complex128)
    wire = {mode: index for index, mode in enumerate(modes.values())}
    operator = openfermion.reorder(run.ansatz.model.fermion_operator(), lambda m, _: wire[m])
    return np.vdot(state, openfermion.get_sparse_operator(operator, len(wire)) @ state).real


def by_wick(run):
    """From the matrices of the exported `fsim` circuit, read from its end."""
    program, model = fh.compile_ansatz(run.ansatz, "line"), run.ansatz.model
    modes, n = mode_numbers(program), model.lattice.n_sites
    factors, steps, occupied = [], {}, []
    for operation in reversed(list(program.state_circuit(run.parameters).all_operations())):
        unitary, pair = cirq.unitary(operation), [modes[qubit] for qubit in operation.qubits]
        if len(pair) == 1:
            if abs(unitary[0, 0]) < 0.5:
                occupied += pair
            else:
                factors.append((pair, unitary[1:, 1:] / unitary[0, 0]))
            continue
        block = unitary[2:0:-1, 2:0:-1] / unitary[0, 0]
        phase = unitary[3, 3] / unitary[0, 0] / np.linalg.det(block)
        if (pair[0] < n) != (pair[1] < n) and abs(block[0, 1]) > 0.5:
            block = block[:, ::-1]
            modes.update(zip(operation.qubits, pair[::-1], strict=True))
        factors.append((pair, block))
        if abs(phase - 1) > 1e-10:
            steps[min(pair)] = max(pair), phase - 1
            factors.append((pair, None))
    before, after, late = np.eye(2 * n) + 0j, np.eye(2 * n) + 0j, set()
    for pair, block in reversed(factors):
        is_mixed = min(pair) < n <= max(pair)
        if block is None or (late & {*pair} and not is_mixed):
            late |= {*pair}
        if block is not None and is_mixed:
            for mode, phase in zip(pair, np.diag(block), strict=True):
                (after if mode in late else before)[mode] *= phase
        elif block is not None:
            matrix = after if pair[0] in late else before
            matrix[pair] = block @ matrix[pair]
    spare = iter(set(range(n, 2 * n)) - {down for down, _ in steps.values()})
    partners, r = zip(*(steps.get(up) or (next(spare), 0j) for up in range(n)), strict=True)
    spins = [(range(n), range(n)), (range(n, 2 * n), partners)]
    orbitals = [before[np.ix_(own, [m for m in occupied if m in modes])] for modes, own in spins]
    return wick_energy(model, orbitals, np.array(r), [after[np.ix_(*spin)] for spin in spins])


def exported_gates(run):
    program = fh.compile_ansatz(run.ansatz, "line", gateset="cz")
    circuits = program.measurement_circuits(run.parameters).values()
    return max(sum(op.gate == cirq.CZ for op in each.all_operations()) for each in circuits)


def main():
    print("| Lattice, U | CZ | Energy | Target | Mean field | Exact | Correlation energy | Time |")
    print("|---|---|---|---|---|---|---|---|")
    missed = []
    for name in sys.argv[1:] or CASES:
        u, limit, target = CASES[name]
        model, began = fh.HubbardModel(fh.Lattice.parse(name), u=u), time.perf_counter()
        run = fh.run_vqe(model, max_gates=limit, architecture="line", gateset="cz", seed=0)
        seconds, gates = time.perf_counter() - began, exported_gates(run)
        energy = (by_cirq if model.lattice.n_sites <= 9 else by_wick)(run)
        if gates != run.two_qubit_gates or abs(energy - run.energy) > 1e-4:
            raise SystemExit(f"{name}: {gates} gates give {energy}, unlike {run!r}.")
        exact = "" if run.exact_energy is None else f"{run.exact_energy:.4f}"
        share = "" if run.exact_energy is None else f"{run.correlation_recovered:.0%}"
        print(
            f"| {name}, {u} | {gates:,} of {limit:,} | {energy:.4f} | {target:.2f} "
            f"| {run.mean_field_energy:.4f} | {exact} | {share} | {seconds:.0f} s |",
            flush=True,
        )
        missed += [name] * bool(gates > limit or energy > target)
    if missed:
        raise SystemExit(f"Missed: {', '.join(missed)}")


if __name__ == "__main__":
    main()
