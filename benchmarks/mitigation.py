"""The energy error after each mitigation step, under willow_pink's calibrated noise.

    python benchmarks/mitigation.py [2x3] [2x4]

The angles are the best without noise, and the error is from their noiseless energy. The exit status
is 1 if the last error is more than a tenth of the raw one.
"""

import argparse
import sys

import fermi_hubbard_cirq as fh

CASES = {"2x3": (3, 1500), "2x4": (2, 600)}  # layers, and valid shots of each circuit


def measure(lattice, layers, shots):
    ansatz = fh.Ansatz(fh.HubbardModel(fh.Lattice.parse(lattice)), layers, filling="lowest")
    best = fh.run_vqe(ansatz, backend="sector")
    noisy = {"device": "willow_pink", "noise": "device", "shots": shots, "mitigate": "all"}
    run = fh.run_vqe(ansatz, initial=best, max_steps=0, seed=0, **noisy)
    raw, *_, last = (abs(step.energy - best.energy) for step in run.mitigation)
    print(f"{run}\nThe error falls to {last / raw:.3f} of the raw one (target 0.1)\n", flush=True)
    return last <= raw / 10


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("lattices", nargs="*", default=list(CASES))
    results = [measure(name, *CASES[name]) for name in parser.parse_args().lattices]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
