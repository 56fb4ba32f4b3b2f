"""The wall time from one layer to fidelity 0.99, exact ground state and every descent included.

    python benchmarks/time_to_fidelity.py [1x11-ehv] [1x11-np] [3x4-ehv] [2x6-ehv]

The exit status is 1 if a search fails, or if 1x11 with EHV takes over a thirtieth of the paper's.
"""

import argparse
import sys
import time

import fermi_hubbard_cirq as fh

PAPERS_SECONDS = {"1x11-ehv": 1.5 * 3600, "1x11-np": 16.5 * 3600, "3x4-ehv": None, "2x6-ehv": None}


def measure(case):
    lattice, kind = case.split("-")
    start = time.perf_counter()
    ansatz = fh.Ansatz(fh.HubbardModel(fh.Lattice.parse(lattice)), kind=kind, filling="lowest")
    run = fh.run_vqe(
        ansatz, backend="sector", initial="paper", target_fidelity=0.99, grow=True, seed=0
    )
    seconds, paper = time.perf_counter() - start, PAPERS_SECONDS.get(case)
    faster = f", {paper / seconds:.0f} times less than the paper's" if paper else ""
    print(
        f"{case}: fidelity {run.fidelity:.4f} with {run.ansatz.layers} layers, "
        f"{run.evaluations:,} gradients, {seconds:.0f} s{faster}",
        flush=True,
    )
    return run.fidelity >= 0.99 and (case != "1x11-ehv" or seconds <= paper / 30)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="*", default=list(PAPERS_SECONDS))
    results = [measure(case) for case in parser.parse_args().cases]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
