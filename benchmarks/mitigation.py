"""How much mitigation removes, and how often its error bar covers the noiseless energy.

    python benchmarks/mitigation.py [CASE ...] [--noise pauli|willow_pink] [--seeds 40]

Each circuit's noisy distribution is computed once, from its density matrix, and every seed draws
its own shots from it. The exit status is 1 if, in any case, under 85% of the seeds are within two
standard errors or have a note that names the bias.
"""

import argparse
import sys
from functools import cache

import cirq
import numpy as np
import qsimcirq

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.analysis.mitigation import Data
from fermi_hubbard_cirq.compiler.experiments import (
    READOUT,
    read_steps,
    readout_circuits,
)
from fermi_hubbard_cirq.compiler.program import experiments, unitary_moments
from fermi_hubbard_cirq.execution.absorbing import Step
from fermi_hubbard_cirq.execution.device_noise import NoisyTemplate
from fermi_hubbard_cirq.execution.shots import Shots

SHOTS, PROBABILITY, TARGET = 3000, 0.003, 0.85
# The lattice, the layers and the other options of the ansatz, at U = 4.
CASES = {
    "1x2": (fh.Lattice(1, 2), 1, {}),
    "1x3": (fh.Lattice(1, 3), 2, {}),
    "1x4": (fh.Lattice(1, 4), 2, {}),
    "ring": (fh.Lattice(1, 4, "periodic"), 3, {}),
    "2x2": (fh.Lattice(2, 2), 3, {}),
    "1x5": (fh.Lattice(1, 5), 2, {}),
    "neel": (fh.Lattice(2, 2), 2, {"kind": "phased", "start": "neel", "network": "sublattice"}),
    "2x3": (fh.Lattice(2, 3), 2, {"filling": "lowest"}),
}
QUICK = list(CASES)[:-1]


class PaperNoise(cirq.NoiseModel):
    def noisy_moment(self, moment, system_qubits):
        pairs = [op.qubits for op in moment if op.gate == cirq.CZ]
        return [moment, cirq.Moment(self.channel.on_each(pairs))]

    channel = cirq.depolarize(PROBABILITY)


def distribution(channels, n):
    """The density matrix is a vector of 2n qubits to qsim, and a channel a matrix on four."""
    sides = [(cirq.LineQubit(2 * k), cirq.LineQubit(2 * k + 1)) for k in range(n)]
    circuit = cirq.Circuit(
        cirq.MatrixGate(matrix, unitary_check=False).on(*sides[a], *sides[b])
        for (a, b), matrix in channels.steps
    )
    simulator = qsimcirq.QSimSimulator(qsimcirq.QSimOptions(max_fused_gate_size=4))
    _, vector, _ = simulator.simulate_into_1d_array(circuit, qubit_order=sum(sides, ()))
    diagonal = [int(format(k, "b").replace("1", "3"), 4) for k in range(2**n)]
    chances = vector.view(np.complex64)[diagonal].real.astype(float).clip(0)
    return chances / chances.sum()


def distributions(program, planned, steps, noise):
    qubits, found = program.qubits, {}

    @cache
    def templates(compiled):
        circuits = compiled.measurement_circuits()
        return {name: NoisyTemplate(circuit, qubits, noise) for name, circuit in circuits.items()}

    for prefix, compiled, angles in planned:
        for name, moments in unitary_moments(compiled, angles).items():
            gates = [Step(*gate) for moment in moments for gate in moment]
            found[prefix + name] = templates(compiled)[name].bind(gates)
    for name, circuit in readout_circuits(qubits).items() if READOUT in steps else ():
        gates = [Step((qubits.index(op.qubits[0]),), cirq.unitary(op)) for op in circuit[0]]
        found[name] = NoisyTemplate(circuit, qubits, noise).bind(gates)
    return {name: distribution(channels, len(qubits)) for name, channels in found.items()}


def drawn(chances, n, rng):
    counts = rng.multinomial(SHOTS, chances)
    seen = np.flatnonzero(counts)
    return Shots((seen[:, None] >> np.arange(n)[::-1] & 1).astype(np.int8), counts[seen])


def measure(case, noise_name, seeds):
    lattice, layers, options = CASES[case]
    ansatz = fh.Ansatz(fh.HubbardModel(lattice, u=4), layers, **options)
    best = fh.run_vqe(ansatz, backend="sector", seed=0)
    if noise_name == "pauli":
        # This noise has no readout error and no coherent part.
        steps, noise = read_steps("postselect,tflo"), PaperNoise()
        program = fh.compile_ansatz(best.ansatz, gateset="cz")
    else:
        program = fh.compile_ansatz(best.ansatz, device=noise_name)
        steps, noise = read_steps("all"), program.device.noise_model()
    planned, training = experiments(program, best.parameters, steps)
    chances, rows = distributions(program, planned, steps, noise), []
    for seed in range(seeds):
        rng = np.random.default_rng(seed)
        shots = {name: drawn(each, len(program.qubits), rng) for name, each in chances.items()}
        data = Data(program.circuit, program.settings, shots, training)
        (raw, selected, *_, last), notes = data.step_by_step(steps)
        errors = [step.energy - best.energy for step in (raw, selected, last)]
        rows.append([*errors, last.standard_error, any("bias" in note for note in notes)])
    raw, selected, last, bar, named = np.transpose(rows)
    covered = abs(last) <= 2 * bar
    print(
        f"| {case} | {noise_name} | {raw.mean():+.3f} | {selected.mean():+.3f} | "
        f"{last.mean():+.3f} | {last.std(ddof=1):.3f} | {bar.mean():.3f} | {covered.mean():.0%} | "
        f"{named.mean():.0%} |",
        flush=True,
    )
    return np.mean(covered | (named > 0)) >= TARGET


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="*", default=QUICK, help=", ".join(CASES))
    parser.add_argument("--noise", choices=["pauli", "willow_pink"])
    parser.add_argument("--seeds", type=int, default=40)
    given = parser.parse_args()
    noises = [given.noise] if given.noise else ["pauli", "willow_pink"]
    print("| Case | Noise | Raw | Postselected | Final | Scatter | Error bar | Covered | Named |")
    results = [measure(case, noise, given.seeds) for noise in noises for case in given.cases]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
