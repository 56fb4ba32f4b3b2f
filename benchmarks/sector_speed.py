"""Time one energy on the sector backend beside ffsim and qsim, and its gradient beside the energy.

    python benchmarks/sector_speed.py [--rounds 5] [--no-qsim] [--avx2] [--processor-time]

Needs the `benchmark` extra. The peers take turns, and each figure is the best of all rounds. The
exit status is 1 if a target is missed.
"""

import argparse
import os
import resource
import sys
import time

import numpy as np
import qsimcirq
from sector_ffsim import FfsimPeer
from sector_limits import print_limits
from timing import best_times

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.support.threads import thread_count

# Lattice, filling, layers, kind, and the least speed-up over each peer.
CASES = [
    ("2x3", (2, 2), 3, "ehv", {"ffsim": 15}),
    ("3x3", (3, 3), 6, "ehv", {"ffsim": 15}),
    ("3x4", (5, 4), 14, "ehv", {"ffsim": 15, "QsimBackend": 100, "QSimSimulator": 100}),
    ("1x11", (4, 4), 6, "np", {}),
]
MOST_ENERGIES_FOR_A_GRADIENT = 4
# Numba, OpenBLAS and NumPy read these as they load. qsim has no such setting.
AVX2 = {
    "NUMBA_CPU_NAME": "haswell",
    "NUMBA_CPU_FEATURES": "+avx2,+fma,+bmi,+bmi2",
    "OPENBLAS_CORETYPE": "Haswell",
    "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR",
}


def processor_time():
    """With that of child processes, where `QsimBackend` runs a large circuit."""
    return time.process_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def peers_of(ansatz, angles, energy, with_qsim):
    """A call for each peer, once it has shown that it computes the same energy."""
    calls = {}
    if ansatz.conserves_spin:
        ffsim = FfsimPeer(ansatz)
        np.testing.assert_allclose(ffsim.energy(angles), energy, rtol=0, atol=1e-10)
        calls["ffsim"] = lambda: ffsim.energy(angles)
    if with_qsim:
        qsim = fh.QsimBackend(ansatz)
        np.testing.assert_allclose(qsim.energy(angles), energy, rtol=0, atol=1e-4)
        calls["QsimBackend"] = lambda: qsim.energy(angles)
        # The stock simulator gets every core and its best fusion, and makes the state only.
        circuit = fh.compile_ansatz(ansatz).state_circuit(angles)
        options = qsimcirq.QSimOptions(cpu_threads=thread_count(), max_fused_gate_size=4)
        calls["QSimSimulator"] = lambda: qsimcirq.QSimSimulator(options).simulate(circuit)
    return calls


def measure(lattice, filling, layers, kind, targets, options):
    model = fh.HubbardModel(fh.Lattice.parse(lattice))
    ansatz = fh.Ansatz(model, layers, kind=kind, filling=filling)
    angles = np.random.default_rng(0).uniform(-1, 1, ansatz.n_parameters)
    backend = fh.SectorBackend(ansatz)
    peers = peers_of(ansatz, angles, backend.energy(angles), not options.no_qsim)
    calls = {
        "energy": lambda: backend.energy(angles),
        "gradient": lambda: backend.energy_and_gradient(angles),
    }
    best = best_times(calls | peers, options.rounds, options.clock)
    print(f"{ansatz}: {backend.sector.size:,} amplitudes, {len(angles)} parameters")
    met = True
    for name, seconds in best.items():
        ratio = seconds / best["energy"]
        if name == "gradient":
            target, passed = MOST_ENERGIES_FOR_A_GRADIENT, ratio <= MOST_ENERGIES_FOR_A_GRADIENT
        else:
            target, passed = targets.get(name), ratio >= targets.get(name, 0)
        verdict = f"  target {target}: {'met' if passed else 'MISSED'}" if target else ""
        print(f"  {name:<22}{1e3 * seconds:10.3f} ms {ratio:8.1f} energies{verdict}", flush=True)
        met &= passed
    if "QsimBackend" in targets:
        print_limits(backend, best, options.clock)
    return met


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--no-qsim", action="store_true", help="leave out the slowest peers")
    parser.add_argument("--avx2", action="store_true", help="do without AVX-512, and so qsim")
    parser.add_argument(
        "--processor-time",
        dest="clock",
        action="store_const",
        const=processor_time,
        default=time.perf_counter,
        help="for a busy machine, with OMP_NUM_THREADS=1",
    )
    options = parser.parse_args()
    if options.avx2 and not os.environ.items() >= AVX2.items():
        os.execve(sys.executable, [*sys.orig_argv, "--no-qsim"], os.environ | AVX2)
    results = [measure(*case, options) for case in CASES]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
