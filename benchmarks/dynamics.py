"""Time evolution beside the published quench on Willow, ReCirq's chain, and SciPy on ffsim.

`python benchmarks/dynamics.py [PART...] [--keep DIR]`. The parts are willow, times, large, chain,
exact and coverage. `times` simulates 4x4 at 24 times, in about 20 minutes and 9 GiB, and with
`--keep` it goes on where it was stopped.

The quench is Phasecraft's (arXiv:2510.26845, with data at Zenodo 17881822). The start and the exact
values in data/quench_4x4_t1.csv are from the repository 0tt3r/arch_comparison.
"""

import argparse
import csv
import sys
import time
from itertools import product
from pathlib import Path

import numpy as np
from timing import best_times

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.dynamics.choosing import choose_design
from fermi_hubbard_cirq.dynamics.circuits.starts import quench_of
from fermi_hubbard_cirq.dynamics.circuits.trotter import trotter_angles
from fermi_hubbard_cirq.dynamics.fit.distance import Distance, Reference
from fermi_hubbard_cirq.dynamics.fit.fitting import fit
from fermi_hubbard_cirq.dynamics.options import Options
from fermi_hubbard_cirq.dynamics.series import BY_SITE, OVERALL

ROWS = list(csv.DictReader((Path(__file__).parent / "data/quench_4x4_t1.csv").open()))
START = "sites:" + "/".join(
    "+".join(f"{row['x']},{row['y']}" for row in ROWS if row["start"] == spin)
    for spin in ("up", "down")
)
DOUBLE = "double_occupancy"
# By budget: the RMS error in double occupancy of the published ideal circuits, and our share of it.
PUBLISHED = {
    820: {"time 0.5": 0.0131, "time 1": 0.0336, "24 times": 0.0197},
    1220: {"time 0.5": 0.0055, "time 1": 0.0194, "24 times": 0.0132},
}
SHARES = {820: 0.0194 / 0.0336, 1220: 0.5}
SEEDS = 25


def hubbard(nx, ny, **terms):
    return fh.HubbardModel(fh.Lattice(nx, ny), u=4, **terms)


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))


def row(case, ours, target):
    print(f"| {case} | {ours:.3g} | {target:.3g} | {'met' if ours <= target else 'missed'} |")
    return ours <= target


def willow(keep):
    exact, passed = np.zeros((4, 4)), True
    for entry in ROWS:
        exact[int(entry["x"]), int(entry["y"])] = float(entry[DOUBLE])
    for budget, published in PUBLISHED.items():
        found = fh.evolve(hubbard(4, 4), 1, start=START, max_gates=budget, device="willow_pink")
        case = f"4x4, time 1, {found.two_qubit_gates} CZ of {budget}"
        error = rms(found.circuit[DOUBLE][0] - exact)
        passed &= row(case, error, SHARES[budget] * published["time 1"])
    return passed


def times(keep):
    def run(name, **options):
        saving = {"output": keep / f"{name}.json", "resume": True} if keep else {}
        return fh.evolve(hubbard(4, 4), 1.2, times=24, start=START, **options, **saving)

    exact, passed = run("exact", exact=True, steps=1, backend="none").exact[DOUBLE], True
    off = max(abs(exact[19, int(e["x"]), int(e["y"])] - float(e[DOUBLE])) for e in ROWS)
    passed &= row("4x4, exact values at time 1 against the published ones", off, 1e-8)
    for budget, published in PUBLISHED.items():
        found = run(budget, max_gates=budget, device="willow_pink")
        errors = found.circuit[DOUBLE] - exact
        for name, part in (("time 0.5", 9), ("time 1", 19), ("24 times", slice(None))):
            case = f"4x4, {name}, {found.two_qubit_gates} CZ of {budget}"
            passed &= row(case, rms(errors[part]), SHARES[budget] * published[name])
    return passed


def large(keep):
    """The distance of one and two fermions, and the true error where there are only two."""
    from fermi_hubbard_cirq.compiler.target import read_target

    quench, target = quench_of(hubbard(6, 6), "neel", None), read_target(device="willow_pink")
    plain = choose_design(quench, Options(1.0, steps=3), target).design
    within = choose_design(quench, Options(1.0, max_gates=3000), target).design
    reference = Reference(quench, 1.0)
    distance = Distance(plain, reference)
    limit = distance(distance.vector(trotter_angles(plain, 1.0)))[0]
    case = "6x6 from Néel, time 1: distance within 3,000 CZ, and of three steps"
    passed = row(case, fit(within, reference, 1.0).distance, limit)

    pair = {"start": "sites:2,2/3,2", "device": "willow_pink", "exact": True}
    runs = (
        fh.evolve(hubbard(6, 6), 1, **pair, **size) for size in ({"max_gates": 3000}, {"steps": 3})
    )
    errors = (rms([e.circuit[k] - e.exact[k] for k in ("up", "down", DOUBLE)]) for e in runs)
    return passed & row("6x6 with two fermions, time 1: error likewise", *errors)


def chain(keep):
    trap = hubbard(8, 1, potential=lambda x, y: (-4 * np.exp(-((x - 3.5) ** 2) / 2), 0))
    options, passed = {"start": trap, "architecture": "ladder", "gateset": "sqrt-iswap"}, True
    for order, most in ((1, 44), (2, 56)):
        nine, ten = (
            fh.evolve(hubbard(8, 1), 0.3 * k, steps=k, trotter_order=order, **options)
            for k in (9, 10)
        )
        gates = ten.two_qubit_gates - nine.two_qubit_gates
        passed &= row(f"Chain of 8, sqrt-iSWAP in a step of order {order}", gates, most)
    return passed


def exact(keep):
    """Ours is the whole of `evolve`. The peer's operator is made outside its time."""
    import ffsim
    from scipy.sparse.linalg import expm_multiply

    model, space = hubbard(3, 4), (12, (6, 6))

    def ours():
        return fh.evolve(model, 1, exact=True, steps=1, backend="none")

    found, hopping = ours(), model.hopping_matrix()
    coulomb = ffsim.DiagonalCoulombHamiltonian(hopping, np.stack([0 * hopping, 4 * np.eye(12)]))
    operator = -1j * ffsim.linear_operator(coulomb, *space)
    start = ffsim.slater_determinant(
        12, [r.argmax(axis=1) for r in found.ansatz.starting_state[:2]]
    )
    trace = -1j * 4 * 3 * len(start)
    began = time.process_time()
    state = expm_multiply(operator, start, traceA=trace)
    theirs = time.process_time() - began
    first = ffsim.linear_operator(ffsim.number_operator(0, ffsim.Spin.ALPHA), *space)
    if abs(np.vdot(state, first @ state) - found.exact["up"][0, 0, 0]) > 1e-8:
        raise SystemExit("The two evolutions differ.")
    seconds = best_times({"ours": ours}, clock=time.process_time)["ours"]
    return row(
        f"3x4, exact to time 1: seconds, beside a tenth of {theirs:.3g}", seconds, theirs / 10
    )


def coverage(keep):
    """How often a value is over two error bars from the noiseless one. A Gaussian's share is 5%."""
    quenches = {
        "2x2 from Néel": {"model": hubbard(2, 2)},
        "4x1 from a corner": {"model": hubbard(4, 1), "start": "corner", "filling": (2, 1)},
    }
    ways = {
        "no noise, 1,000 shots": {"shots": 1000},
        "postselect, 1,000 shots": {"shots": 1000, "noise": 0.004, "mitigate": "postselect"},
        "tflo, 1,000 shots": {"shots": 1000, "noise": 0.004, "mitigate": "postselect,tflo"},
        "tflo, 30,000 shots": {"shots": 30000, "noise": 0.004, "mitigate": "postselect,tflo"},
    }
    passed, common = True, {"time": 0.9, "times": 3, "steps": 2, "gateset": "cz"}
    for (case, quench), (way, shots) in product(quenches.items(), ways.items()):
        runs = [fh.evolve(**quench, **shots, **common, seed=seed) for seed in range(SEEDS)]
        for kind, names in (("sites", BY_SITE), ("means", OVERALL)):
            off = [(e.circuit[k] - e.noiseless[k]) / e.errors[k] for e in runs for k in names]
            # Bars that leave out a bias must say so, and then may miss.
            is_named = all(any("bias" in note for note in e.notes) for e in runs)
            label = f"{case}, {way}: {kind} missed" + ", with the bias named" * is_named
            passed &= row(label, np.mean(np.abs(off) > 2), 1 if is_named else 0.1)
    return passed


def main():
    parts = {part.__name__: part for part in (willow, times, large, chain, exact, coverage)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=[name for name in parts if name != "times"])
    parser.add_argument("--keep", type=Path)
    arguments = parser.parse_args()
    print("| Case | Ours | Target | |\n|---|---|---|---|")
    return all([parts[name](arguments.keep) for name in arguments.parts])  # noqa: C419 (runs all)


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
