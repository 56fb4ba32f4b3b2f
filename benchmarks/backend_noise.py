"""Mitigated energies on Aer, under the noise of one of IBM's offline backends.

    python benchmarks/backend_noise.py [LATTICE ...] [--shots M] [--seed N]

The circuits are those of `to_qiskit`, with no transpiling, at the best noiseless angles. Aer
simulates each shot of 2x3 alone, so TFLO's many training circuits get a tenth of the shots. The
exit status is 1 if a mitigated energy is more than two standard errors from the noiseless one.
"""

import argparse
import sys
import tempfile

from qiskit_aer.primitives import SamplerV2
from qiskit_ibm_runtime.fake_provider import FakeTorino

import fermi_hubbard_cirq as fh

STEPS = "postselect,readout,tflo"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("lattices", nargs="*", default=["2x2", "2x3"], metavar="LATTICE")
    parser.add_argument("--shots", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()

    backend, missed = FakeTorino(), []
    sampler = SamplerV2.from_backend(backend, seed=arguments.seed)
    for lattice in map(fh.Lattice.parse, arguments.lattices):
        ansatz = fh.Ansatz(fh.HubbardModel(lattice), filling="lowest", network="sublattice")
        run = fh.run_vqe(ansatz, device=backend, seed=0)
        program = fh.compile_ansatz(run.ansatz, device=backend)
        circuits = program.to_qiskit(run.parameters, mitigate=STEPS)
        shots = {name: arguments.shots // (10 if "tflo" in name else 1) for name in circuits}
        result = sampler.run([(circuits[name], None, shots[name]) for name in circuits]).result()
        with tempfile.TemporaryDirectory() as folder:
            fh.write_program(program, folder, run.parameters, format="qasm3", mitigate=STEPS)
            analysis = fh.analyse_counts(folder, result, mitigate=STEPS)
        print(f"{run.ansatz}: energy {run.energy:.4f}, {analysis.valid_share:.0%} of shots valid")
        for step, energy, error in analysis.mitigation:
            print(f"  {step:12}{energy - run.energy:+.3f} +/- {error:.3f}", flush=True)
        if abs(analysis.energy - run.energy) > 2 * analysis.standard_error:
            missed.append(f"Missed: {lattice}")
    print("\n".join(missed) or "Every target is met.")
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
