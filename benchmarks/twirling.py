"""What twirling and decoupling each buy under coherent errors, with no shot noise.

    python benchmarks/twirling.py [LATTICE] [--layers L] [--copies K] [--draws N]

A draw gives each coupler a steady error in the phase of its CZ, and each qubit a steady error in
its frequency, which acts in every two-qubit moment that it sits out. Each figure is the RMS over
the draws of the error in a postselected value, from state vectors of the circuits as compiled.
The exit status is 1 if a method does not lower the error that it is meant for.
"""

import argparse
import sys
from collections import defaultdict
from functools import cache

import cirq
import numpy as np

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.analysis.correction import has_right_numbers
from fermi_hubbard_cirq.compiler.program import plan_of
from fermi_hubbard_cirq.display.document import Table
from fermi_hubbard_cirq.display.text import block_text

# The standard deviations, in radians, of a CZ's phase and of an idle qubit's turn in a moment.
ERRORS = {"CZ phase": (0.03, 0.0), "idle detuning": (0.0, 0.03), "both": (0.03, 0.03)}
U = 4


def probabilities(circuit: cirq.Circuit, phases: np.ndarray, detunings: np.ndarray) -> np.ndarray:
    """A row for each draw. `phases` is indexed by draw and two qubits, `detunings` by one."""
    qubits, unitary = sorted(circuit.all_qubits()), cache(cirq.unitary)
    draws, n = detunings.shape
    bits = outcomes(n)
    state = np.zeros((2**n, draws), dtype=np.complex64)
    state[0] = 1
    for moment in circuit[:-1]:
        places = [tuple(map(qubits.index, operation.qubits)) for operation in moment]
        if len(places[0]) == 1:
            for (qubit,), operation in zip(places, moment, strict=True):
                matrix = unitary(operation.gate).astype(np.complex64)
                state = (matrix @ state.reshape(2**qubit, 2, -1)).reshape(-1, draws)
            continue
        a, b = np.sort(places).T
        idle = np.setdiff1d(range(n), places)
        turn = (bits[:, a] * bits[:, b]) @ (np.pi + phases[:, a, b].T)
        turn = (turn + bits[:, idle] @ detunings[:, idle].T).astype(np.float32)
        state *= np.cos(turn) + 1j * np.sin(turn)
    return np.abs(state.T).astype(float) ** 2


@cache
def outcomes(n_qubits: int) -> np.ndarray:
    return np.arange(2**n_qubits)[:, None] >> np.arange(n_qubits)[::-1] & 1


def values(
    program: fh.Program, angles: np.ndarray, phases: np.ndarray, detunings: np.ndarray
) -> dict[str, np.ndarray]:
    n, protection = len(program.qubits), plan_of(program).protection
    circuits, parts = program.measurement_circuits(angles), {}
    for setting in program.settings:
        sums = np.zeros((2, len(phases)))
        for name, flips in zip(
            protection.copies_of(setting.name), protection.flips(n), strict=True
        ):
            bits = outcomes(n) ^ flips
            valid = has_right_numbers(program.circuit, setting, bits)
            weights = np.stack([setting.energies(bits) * valid, valid])
            sums += weights @ probabilities(circuits[name], phases, detunings).T
        parts[setting.name] = sums[0] / sums[1]
    return {"energy": sum(parts.values()), "double occupancy": parts["onsite"] / (U * n / 2)}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("lattice", nargs="?", default="2x2")
    parser.add_argument("--layers", type=int, default=2)
    parser.add_argument("--copies", type=int, default=32)
    parser.add_argument("--draws", type=int, default=20)
    arguments = parser.parse_args()

    model = fh.HubbardModel(fh.Lattice.parse(arguments.lattice), u=U)
    ansatz = fh.Ansatz(model, arguments.layers, network="sublattice")
    run = fh.run_vqe(ansatz, architecture="line", seed=0)
    n, rng = 2 * model.lattice.n_sites, np.random.default_rng(0)
    phases, detunings = (rng.normal(size=(arguments.draws, *[n] * k)) for k in (2, 1))
    methods = {
        "neither": {},
        "--twirl": {"twirl": arguments.copies},
        "--decouple": {"decouple": True},
        "both": {"twirl": arguments.copies, "decouple": True},
    }
    plain = fh.compile_ansatz(run.ansatz, "line", gateset="cz")
    ideal = values(plain, run.parameters, 0 * phases, 0 * detunings)
    found: dict[tuple[str, str], dict[str, float]] = defaultdict(dict)
    for method, options in methods.items():
        program = fh.compile_ansatz(run.ansatz, "line", gateset="cz", **options)
        for name, (phase, detuning) in ERRORS.items():
            measured = values(program, run.parameters, phase * phases, detuning * detunings)
            for what, value in measured.items():
                found[name, what][method] = float(np.sqrt(np.mean((value - ideal[what]) ** 2)))
    rows = [[*names, *(f"{error:.4f}" for error in row.values())] for names, row in found.items()]
    print(f"{run.ansatz}: {', '.join(f'{what} {value[0]:.4f}' for what, value in ideal.items())}")
    print(block_text(Table(["Coherent error", "in", *methods], rows)))
    missed = [
        f"Missed: {method}, {what}"
        for method, name in {"--twirl": "CZ phase", "--decouple": "idle detuning"}.items()
        for what in ideal
        if found[name, what][method] >= found[name, what]["neither"]
    ]
    print("\n".join(missed) or "Every target is met.")
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
