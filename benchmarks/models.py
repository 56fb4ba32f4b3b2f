"""Time the simulators on complex models, each beside the real model with the same bonds.

    OMP_NUM_THREADS=1 python benchmarks/models.py [--rounds 2]

The two take turns, and each figure is the least processor time of all rounds. The exit status is 1
if a complex model's circuit costs more than 2.5 times its real one's. The exact solver has no
target: each step costs twice as much, but their number depends on the gap and on Lieb's theorem.
"""

import argparse
import sys
import time
from dataclasses import replace
from functools import partial

import numpy as np
from timing import best_times

import fermi_hubbard_cirq as fh

MOST_COST = 2.5
TWIST = (0.4, 0.7)


def pairs(nx, ny):
    """Each real model, and the same with phases."""
    plain = fh.HubbardModel(fh.Lattice(nx, ny), u=4)
    torus = replace(plain, lattice=fh.Lattice(nx, ny, "periodic"))
    further = replace(plain, tp=-0.25, v=1)
    return {
        "flux": (plain, replace(plain, flux=0.1)),
        "twist": (torus, replace(torus, lattice=replace(torus.lattice, twist=TWIST))),
        "t', V, flux": (further, replace(further, flux=0.1)),
    }


def evaluation(backend, method, model, **choices):
    ansatz = fh.Ansatz(model, **choices)
    angles = np.random.default_rng(0).uniform(-1, 1, ansatz.n_parameters)
    return partial(getattr(backend(ansatz), method), angles)


def solving(model, filling):
    return partial(fh.exact_ground_state, model, filling)


SECTOR = {"layers": 6, "filling": (5, 4), "start": "perturbed"}
WICK = {"layers": 3, "onsite_steps": 1, "start": "perturbed"}
# The lattice, and what makes the call to time from a model.
JOBS = {
    "sector energy": ((3, 4), partial(evaluation, fh.SectorBackend, "energy", **SECTOR)),
    "sector gradient": (
        (3, 4),
        partial(evaluation, fh.SectorBackend, "energy_and_gradient", **SECTOR),
    ),
    "qsim energy": ((3, 3), partial(evaluation, fh.QsimBackend, "energy", **SECTOR)),
    "wick gradient": ((4, 4), partial(evaluation, fh.WickBackend, "energy_and_gradient", **WICK)),
}
SOLVES = {
    "exact 3,3": ((3, 4), partial(solving, filling=(3, 3))),
    "exact half": ((3, 3), partial(solving, filling="half")),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rounds", type=int, default=2)
    rounds, worst = parser.parse_args().rounds, 0.0
    print(f"{'':<36}{'real ms':>10}{'complex ms':>12}{'ratio':>8}")
    for job, (shape, make) in (JOBS | SOLVES).items():
        for name, models in pairs(*shape).items():
            calls = dict(enumerate(map(make, models)))
            real, phased = best_times(calls, rounds, time.process_time).values()
            worst = max(worst, phased / real) if job in JOBS else worst
            label = "{}x{} {}, {}".format(*shape, job, name)
            print(
                f"{label:<36}{1e3 * real:10.1f}{1e3 * phased:12.1f}{phased / real:8.2f}", flush=True
            )
    print(f"Target for circuits {MOST_COST}: {'met' if worst <= MOST_COST else 'MISSED'}")
    return 0 if worst <= MOST_COST else 1


if __name__ == "__main__":
    sys.exit(main())
