"""A default run beside each named start, and beside the same run with a layer fewer.

    python benchmarks/search.py [--problems 60] [--layers 3] [--seed 0]

Lattices, U, fillings, kinds and networks are drawn at random. The exit status is 1 if a default run
ends higher than one of the others.
"""

import argparse
import random
import sys
from dataclasses import replace

import fermi_hubbard_cirq as fh

LATTICES = ("1x2", "1x3", "1x4", "5x1", "1x6", "1x7", "1x8", "2x2", "2x3", "3x2", "2x4", "3x3")
ROUNDING, POOR = 1e-9, 0.1


def draw(rng):
    lattice = fh.Lattice.parse(rng.choice(LATTICES), rng.choice(["open"] * 3 + ["periodic"]))
    model, n = fh.HubbardModel(lattice, u=rng.choice([-4, 1, 2, 4, 8])), lattice.n_sites
    filling = rng.choice(["half", "lowest", (rng.randint(1, n - 1), rng.randint(0, n - 1))])
    kind = rng.choice(["ehv", "ehv", "hv", "np"][: 4 if n <= 6 else 3])
    network = "columns" if kind == "hv" else rng.choice(["columns", "sublattice"])
    try:
        return fh.Ansatz(model, kind=kind, filling=filling, network=network)
    except fh.InputError:  # the sublattice network on an odd ring
        return draw(rng)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    for name, default in (("problems", 60), ("layers", 3), ("seed", 0)):
        parser.add_argument(f"--{name}", type=int, default=default)
    options = parser.parse_args()
    rng, runs, losses, poor = random.Random(options.seed), 0, 0, 0
    for seed in range(options.problems):
        problem, shorter = draw(rng), float("inf")
        names = ["paper", "half-hops", "random", "two-body"]
        names += ["free-model"] * (problem.kind == "np")
        for layers in range(1, options.layers + 1):
            ansatz = replace(problem, layers=layers)
            found = {
                name: fh.run_vqe(ansatz, backend="sector", initial=name, seed=seed).energy
                for name in (None, *names)
            }
            ours, found["a layer fewer"] = found.pop(None), shorter
            lower = [name for name, energy in found.items() if energy < ours - ROUNDING]
            runs, losses, shorter = runs + 1, losses + bool(lower), ours
            poor += found["paper"] > ours + POOR
            verdict = f", ABOVE {', '.join(lower)}" if lower else ""
            print(f"{ansatz}: {ours:.6f}, paper {found['paper']:.6f}{verdict}", flush=True)
    print(f"{losses} of {runs} default runs ended above another run.")
    print(f"{poor} of {runs} from the paper's angles ended over {POOR} above the default.")
    return 1 if losses else 0


if __name__ == "__main__":
    sys.exit(main())
