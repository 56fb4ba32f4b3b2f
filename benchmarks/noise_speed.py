"""Time an energy estimate under the paper's noise beside qsim's own trajectories.

    python benchmarks/noise_speed.py

2x3 with 3 layers, p = 0.001, 10,000 shots of each setting. The exit status is 1 if ours is not 20
times faster, or if the two energies differ by more than four standard errors.
"""

import math
import sys
import time

import cirq
import qsimcirq

import fermi_hubbard_cirq as fh

NOISE, SHOTS, TARGET = 0.001, 10_000, 20


def with_noise(circuit):
    moments = []
    for moment in circuit:
        pairs = [op for op in moment if len(op.qubits) == 2]
        moments += [moment, cirq.Moment(cirq.depolarize(NOISE).on_each(op.qubits) for op in pairs)]
    return cirq.Circuit(moments)


def timed(call):
    start = time.perf_counter()
    return call(), time.perf_counter() - start


def main():
    ansatz = fh.Ansatz(fh.HubbardModel(fh.Lattice(2, 3)), 3, filling="lowest")
    best, program = fh.run_vqe(ansatz), fh.compile_ansatz(ansatz)
    circuits = program.measurement_circuits(best.parameters)

    def ours(shots=SHOTS):
        return fh.run_vqe(ansatz, initial=best, max_steps=0, shots=shots, noise=NOISE, seed=0)

    def stock():
        sampler = qsimcirq.QSimSimulator(seed=0)
        return {name: sampler.run(with_noise(c), repetitions=SHOTS) for name, c in circuits.items()}

    ours(10)  # loads the kernels
    (run, fast), (results, slow) = timed(ours), timed(stock)
    theirs, precise = fh.analyse_counts(program, results), ours(100 * SHOTS)
    for name, found, seconds in (("ours", run, fast), ("qsim", theirs, slow)):
        print(f"{name}: {found.energy:.4f} +/- {found.standard_error:.4f} in {seconds:.3f} s")
    print(f"ours with 100 times the shots: {precise.energy:.4f}; noiseless: {best.energy:.4f}")
    print(f"{slow / fast:.0f} times faster (target {TARGET})")
    apart = abs(precise.energy - theirs.energy)
    agrees = apart < 4 * math.hypot(precise.standard_error, theirs.standard_error)
    return 0 if agrees and slow / fast >= TARGET else 1


if __name__ == "__main__":
    sys.exit(main())
