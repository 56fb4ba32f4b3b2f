"""The infidelity that the default optimiser reaches on 1.2e7 circuit evaluations, over many seeds.

    python benchmarks/shots_optimiser.py [--first-seed 1000]

Its constants were chosen on seeds below 100, and on none of these cases but the first. The exit
status is 1 if that one's median is above 0.0199, which the paper reached with four times the shots.
"""

import argparse
import sys

import numpy as np

import fermi_hubbard_cirq as fh

PAPERS_INFIDELITY = 0.0199
# Lattice, U, filling, layers, initial angles, and the number of seeds.
CASES = [
    ("2x3", 2, "lowest", 3, "paper", 41),
    ("3x2", 4, (2, 1), 4, "paper", 7),
    ("1x7", 2, "lowest", 6, "paper", 7),
    ("1x7", 4, "lowest", 6, "two-body", 7),
    ("2x4", 2, "lowest", 6, "paper", 5),
]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--first-seed", type=int, default=1000)
    first, medians = parser.parse_args().first_seed, []
    for lattice, u, filling, layers, initial, seeds in CASES:
        model = fh.HubbardModel(fh.Lattice.parse(lattice), u=u)
        ansatz = fh.Ansatz(model, layers, filling=filling)
        options = {"backend": "sector", "initial": initial, "shots": 10_000, "budget": 12_000_000}
        runs = [fh.run_vqe(ansatz, seed=first + k, **options) for k in range(seeds)]
        low, median, high = np.percentile([1 - run.fidelity for run in runs], [25, 50, 75])
        print(f"{ansatz}, from {initial}: {median:.4f}, quartiles {low:.4f} and {high:.4f}")
        medians.append(median)
    return 0 if medians[0] <= PAPERS_INFIDELITY else 1


if __name__ == "__main__":
    sys.exit(main())
