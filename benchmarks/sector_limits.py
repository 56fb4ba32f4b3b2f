"""How far an energy on the sector backend is from the processor's arithmetic and memory limits."""

from functools import partial

import numba
import numpy as np
from timing import best_times

from fermi_hubbard_cirq.simulation.sector import codes
from fermi_hubbard_cirq.simulation.sector.codes import LANES, ROW
from fermi_hubbard_cirq.simulation.sector.simd import address, load, splat, total

# Multiplications for each amplitude, forwards and backwards: a complex product takes 4.
PHASE_COST, INTERACT_COST = (8, 14), 3
STEPS = 10**6


def multiply_adder(wide):
    """Independent chains in registers: 6 vectors fill AVX2's, and 12 keep AVX-512 busy."""

    @numba.njit
    def run(values):
        x, at = splat(values[0]), address(values)
        a, b, c = load(at, 0), load(at, 8), load(at, 16)
        d, e, f = load(at, 24), load(at, 32), load(at, 40)
        g, h, i, j, k, m = a + a, b + b, c + c, d + d, e + e, f + f
        for _ in range(STEPS if wide else 2 * STEPS):
            a, b, c, d, e, f = a * x + x, b * x + x, c * x + x, d * x + x, e * x + x, f * x + x
            if wide:
                g, h, i, j, k, m = g * x + x, h * x + x, i * x + x, j * x + x, k * x + x, m * x + x
        return total(a + b + c + d + e + f) + (total(g + h + i + j + k + m) if wide else 0.0)

    return partial(run, np.full(6 * LANES, 0.5))


def rates(length, clock):
    """One thread's multiply-adds a second, and its bytes a second in the cache and beyond it."""
    state, huge = np.ones(length), np.ones(2**26)
    calls = {
        "narrow": multiply_adder(False),
        "wide": multiply_adder(True),
        "state": lambda: np.negative(state, out=state),
        "huge": lambda: np.negative(huge, out=huge),
    }
    best = best_times(calls, 2, clock)
    peak = 12 * LANES * STEPS / min(best["narrow"], best["wide"])
    return peak, 2 * state.nbytes / best["state"], 2 * huge.nbytes / best["huge"]


def multiply_adds(operation, indices, rows, backwards):
    """Those of one panel: the fewest that its hops allow, and all that the kernel does."""
    code, start, count = operation[:3]
    if code == codes.ROTATE:
        r, _, entries = indices[start : start + 3 * count].reshape(-1, 3).T.astype(int)
        numbers = ROW * entries * 2**r
        return numbers @ r * (3 if backwards else 1), numbers @ (3 * r + 2 if backwards else r + 1)
    if code == codes.ONE_BODY:
        return 0, ROW * (int(indices[start + rows]) + rows)
    return 0, LANES * rows * (PHASE_COST[backwards] if code == codes.PHASE else INTERACT_COST)


def costs(program, tasks):
    """The two counts of `multiply_adds` and the bytes read and written, in the first `tasks`."""
    sweeps, operations, indices = program._code[:3]
    arithmetic, traffic = np.zeros(2), 0
    for sweep in sweeps[sweeps[:, codes.END] <= tasks]:
        rows, panels = int(sweep[codes.ROWS]), sweep[codes.PANELS]
        backwards = bool(sweep[codes.FLAGS] & codes.BACKWARDS)
        for operation in operations[sweep[codes.FIRST_OPERATION] : sweep[codes.END_OPERATION]]:
            arithmetic += panels * np.array(multiply_adds(operation, indices, rows, backwards))
        traffic += 2 * 8 * program.length * (1 + backwards)
    return *arithmetic, traffic


def print_limits(backend, best, clock):
    """The time that each kind of work would take alone, for a circuit that keeps each spin."""
    program = backend._program
    peak, cached, uncached = (program.threads * rate for rate in rates(program.length, clock))
    print(
        f"  {peak / 1e9:.1f} G multiply-adds a second; "
        f"{cached / 1e9:.0f} GB/s for a state, {uncached / 1e9:.0f} GB/s for 512 MiB"
    )
    for name, tasks in {"energy": backend._measured, "gradient": program.tasks}.items():
        fewest, done, traffic = costs(program, tasks)
        limits = {
            "hops alone": fewest / peak,
            "all arithmetic": done / peak,
            "cache": traffic / cached,
            "main memory": traffic / uncached,
        }
        for limit, seconds in limits.items():
            print(
                f"  {limit:<22}{1e3 * seconds:10.3f} ms  {name} takes {best[name] / seconds:.2f}x"
            )
