"""Time an energy on the qsim backend beside cirq.Simulator, with its gradient and its tuning.

    python benchmarks/qsim_speed.py

The exit status is 1 if a gradient of 3x3 costs more than 12 energies.
"""

import sys
from functools import partial

import cirq
import qsimcirq
from timing import best_times

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.execution.qsim_engine import QsimEngine

CASES = [("2x3", 3), ("2x4", 11), ("3x3", 6)]
MOST_ENERGIES_FOR_A_GRADIENT = 12


def tuned(ansatz, threads, fusion):
    backend = fh.QsimBackend(ansatz)
    backend._engine = QsimEngine(2 * ansatz.model.lattice.n_sites, threads=threads, fusion=fusion)
    return backend


def measure(lattice, layers):
    ansatz = fh.Ansatz(fh.HubbardModel(fh.Lattice.parse(lattice)), layers, filling="lowest")
    angles, backend = ansatz.initial_parameters(), fh.QsimBackend(ansatz)
    # The peers are given the bound circuit, and make the state only.
    circuit = fh.compile_ansatz(ansatz).state_circuit(angles)
    calls = {
        "energy": partial(backend.energy, angles),
        "gradient": partial(backend.energy_and_gradient, angles),
        "cirq.Simulator": partial(cirq.Simulator().simulate, circuit),
        "QSimSimulator, defaults": lambda: qsimcirq.QSimSimulator().simulate(circuit),
    }
    for threads in (1, 2):
        for fusion in (2, 3, 4):
            other = tuned(ansatz, threads, fusion)
            calls[f"{threads} threads, fusion {fusion}"] = partial(other.energy, angles)
    best = best_times(calls, 2)
    print(ansatz)
    for name, seconds in best.items():
        print(f"  {name:<26}{1e3 * seconds:10.2f} ms {seconds / best['energy']:7.1f} energies")
    return best["gradient"] / best["energy"]


if __name__ == "__main__":
    ratios = [measure(*case) for case in CASES]
    sys.exit(0 if ratios[-1] <= MOST_ENERGIES_FOR_A_GRADIENT else 1)
