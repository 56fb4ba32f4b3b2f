"""Time and peak memory of a large energy and gradient, or of a large exact ground state.

    python benchmarks/sector_large.py gradient [--lattice 4x4] [--layers 4]
    python benchmarks/sector_large.py exact [--lattice 4x4] [--filling half] [--boundary open]

The exit status is 1 if the peak passes 12 GiB, or what the memory check allowed for.
"""

import argparse
import resource
import sys
import time

import numpy as np

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.simulation.sector.ground_state import ground_state_memory

GIB = 2**30


def peak_memory():
    unit = 1 if sys.platform == "darwin" else 1024
    return unit * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def timed(name, call, *arguments):
    start, used = time.perf_counter(), time.process_time()
    result = call(*arguments)
    wall, used = time.perf_counter() - start, time.process_time() - used
    print(f"{name}: {wall:.2f} s, {used:.2f} s of processor time", flush=True)
    return result


def gradient(model, options):
    ansatz = fh.Ansatz(model, options.layers, kind=options.ansatz, filling=options.filling)
    backend = timed("set-up", fh.SectorBackend, ansatz)
    print(f"{ansatz}: {backend.sector.size:,} amplitudes")
    angles = ansatz.initial_parameters()
    step = 1e-5 * np.random.default_rng(0).normal(size=len(angles))
    timed("first energy and gradient", backend.energy_and_gradient, angles)
    energy, slopes = timed("energy and gradient", backend.energy_and_gradient, angles)
    above, below = (timed("energy", backend.energy, angles + sign * step) for sign in (1, -1))
    error = abs(2 * slopes @ step / (above - below) - 1)
    print(f"energy {energy:.9f}; the gradient is within {error:.0e} of a finite difference")
    return fh.SectorBackend.memory_needed(ansatz)


def exact(model, options):
    ground = timed("exact", fh.exact_ground_state, model, options.filling)
    print(ground)
    return ground_state_memory(ground.sector)


def main():
    jobs = {"gradient": gradient, "exact": exact}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("job", choices=jobs)
    parser.add_argument("--lattice", default="4x4")
    parser.add_argument("--boundary", default="open")
    parser.add_argument("--filling", default="half")
    parser.add_argument("--u", type=float, default=2.0)
    parser.add_argument("--ansatz", default="ehv")
    parser.add_argument("--layers", type=int, default=4)
    options = parser.parse_args()
    # Load the libraries and the kernels first, which the memory check does not have to allow for.
    fh.exact_ground_state(fh.HubbardModel(fh.Lattice(1, 7)))
    before = peak_memory()
    model = fh.HubbardModel(fh.Lattice.parse(options.lattice, options.boundary), u=options.u)
    allowed = jobs[options.job](model, options)
    peak = peak_memory()
    print(
        f"peak {peak / GIB:.3f} GiB (target 12), of which the job took {(peak - before) / GIB:.3f} "
        f"and the memory check allowed for {allowed / GIB:.3f}"
    )
    return 0 if peak <= min(12 * GIB, before + allowed) else 1


if __name__ == "__main__":
    sys.exit(main())
