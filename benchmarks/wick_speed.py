"""Time and memory of the wick backend, beside the same formula in plain NumPy.

It exits with 1 unless every case stays within 2 GiB, and an energy with its gradient is faster
than NumPy's energy alone: ten times where the step is late, as by default, and at all where the
light cones cover the lattice.
"""

import sys
import tracemalloc
from functools import partial

import numpy as np
from plain_wick import wick_energy
from timing import best_times

import fermi_hubbard_cirq as fh

MOST_MIB = 2048
# Side, layers, the layer with the onsite step, and the least ratio.
CASES = [(5, 4, 3, 10), (6, 4, 3, 10), (7, 5, 4, 10), (6, 8, 1, 1), (7, 8, 1, 1)]


def plain_energy(ansatz, angles):
    """The energy alone, from all N⁴ terms."""
    model, n = ansatz.model, ansatz.model.lattice.n_sites
    before, after, r, late = np.eye(2 * n) + 0j, np.eye(2 * n) + 0j, np.zeros(n) + 0j, set()
    for gate in ansatz.circuit().gates():
        pair = [gate.a, gate.b]
        if gate.phi is not None or late & {*pair}:
            late |= {*pair}
        if gate.phi is not None:
            r[gate.a] = np.expm1(1j * angles[gate.phi])
            continue
        cos, sin = np.cos(angles[gate.theta]), 1j * np.sin(angles[gate.theta])
        phase, matrix = np.exp(1j * angles[gate.chi]), after if gate.a in late else before
        matrix[pair] = [[cos, sin * phase], [sin / phase, cos]] @ matrix[pair]
    spins = (slice(n), slice(n, None))
    orbitals = [before[s, s] @ ansatz.starting_state[k].T for k, s in enumerate(spins)]
    return wick_energy(model, orbitals, r, [after[s, s] for s in spins])


def peak_mib(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def main():
    print("| Lattice, layers, step in | Energy and gradient | NumPy, energy alone | Peak memory |")
    print("|---|---|---|---|")
    passed = True
    for side, layers, step, least in CASES:
        model = fh.HubbardModel(fh.Lattice(side, side), u=4)
        choices = {"start": "neel", "network": "sublattice", "order": "one-line"}
        ansatz = fh.Ansatz(model, layers, kind="phased", onsite_steps=[step], **choices)
        backend, angles = fh.WickBackend(ansatz), ansatz.initial_parameters()
        ours = partial(backend.energy_and_gradient, angles)
        peer = partial(plain_energy, ansatz, angles)
        if abs(ours()[0] - peer()) > 1e-9:
            raise SystemExit(f"The two energies of {ansatz} differ.")
        times = best_times({"ours": ours, "peer": peer}, rounds=2)
        seconds, ratio = times["ours"], times["peer"] / times["ours"]
        memory = max(map(peak_mib, (ours, partial(backend.occupations, angles))))
        print(
            f"| {side}x{side}, {layers}, {step} | {1000 * seconds:.3g} ms "
            f"| {ratio:.1f}x | {memory:.0f} MiB |"
        )
        passed &= ratio >= least and memory <= MOST_MIB
    return passed


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
