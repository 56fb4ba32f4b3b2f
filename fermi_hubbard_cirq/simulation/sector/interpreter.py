"""The compiled loop that runs a program. Any number of threads may run it at once."""

import numpy as np

from fermi_hubbard_cirq.simulation.sector import codes, kernels
from fermi_hubbard_cirq.simulation.sector.codes import LANES, OPERATION_LENGTH
from fermi_hubbard_cirq.simulation.sector.exchange_kernel import exchange
from fermi_hubbard_cirq.simulation.sector.prefetching import Ahead
from fermi_hubbard_cirq.simulation.sector.simd import (
    Pointer,
    address,
    advance,
    atomic_raise,
    atomic_read,
    entry_point,
    inlined,
    prefetch,
    subroutine,
    transpose,
)

# Returning to Python lets it answer Ctrl-C, and lets a waiting thread give up its core.
_ROWS_BEFORE_PAUSE = 2**22
_SPINS_BEFORE_STALL = 2**16
_TILES_AHEAD = 2
_FITS_IN_CACHE = 2**16  # doubles in a state that gains nothing from prefetching


@subroutine
def _copy_tiles(
    tiles: Pointer, step: int, buffer: Pointer, rows: int, width: int, inwards: bool
) -> None:
    """Transpose a row of tiles, `step` doubles apart, into a panel in `buffer`, or back."""
    for index in range(rows >> 3):
        tile, panel = advance(tiles, index * step), advance(buffer, index * LANES * width)
        for line in range(width):
            prefetch(tile, _TILES_AHEAD * step + line * LANES)
        source, target = (tile, panel) if inwards else (panel, tile)
        for part in range(width >> 3):
            transpose(advance(source, part * LANES), advance(target, part * LANES), width)


@inlined
def _operate(
    operation: Pointer,
    indices: Pointer,
    weights: Pointer,
    turns: Pointer,
    state: Pointer,
    costate: Pointer,
    flags: int,
    panel: int,
    rows: int,
    width: int,
    sums: Pointer,
    work: Pointer,
    ahead: Ahead,
) -> float:
    """Apply one operation to one panel, and return what it adds to the energy."""
    code, a, b, c, d = operation[0], operation[1], operation[2], operation[3], operation[4]
    backwards = flags & codes.BACKWARDS != 0
    if code == codes.ROTATE:
        batches, slots = advance(indices, a), advance(indices, c)
        kernels.rotate(state, costate, backwards, batches, b, slots, d, turns, sums, work, ahead)
    elif code == codes.PHASE:
        halves, gates = advance(indices, a), advance(indices, c)
        occupied = advance(weights, b + panel * halves[1] * LANES)
        kernels.phase(
            state, costate, backwards, rows, halves, occupied, gates, d, turns, sums, work
        )
    elif code == codes.EXCHANGE:
        first, end, slot = indices[b + panel], indices[b + panel + 1], operation[5]
        pairs, links, turn = (
            advance(indices, a + 3 * first),
            advance(indices, c),
            advance(turns, 2 * slot),
        )
        sums[slot] += exchange(state, costate, backwards, pairs, end - first, links, d, turn)
    elif code == codes.ONE_BODY:
        starts, columns, values = advance(indices, a), advance(indices, b), advance(weights, c)
        adds = flags & codes.READS_COSTATE != 0
        return kernels.one_body(state, costate, adds, rows, width, starts, columns, values, ahead)
    elif code == codes.INTERACT:
        halves = advance(indices, a)
        fields = advance(weights, b + panel * halves[1] * LANES)
        return kernels.interact(state, costate, rows, halves, fields, work)
    elif code == codes.IMAGINARY:
        starts, columns, values = advance(indices, a), advance(indices, b), advance(weights, c)
        return kernels.imaginary(state, costate, rows, starts, columns, values)
    else:
        kernels.fill(state, rows, advance(weights, a), advance(weights, b + panel * codes.ROW))
    return 0.0


@inlined
def _sweep_panel(
    sweep: Pointer,
    flags: int,
    panel: int,
    next_panel: int,
    operations: Pointer,
    indices: Pointer,
    weights: Pointer,
    width: int,
    turns: Pointer,
    state: Pointer,
    costate: Pointer,
    sums: Pointer,
    scratch: Pointer,
) -> float:
    """Apply a sweep's operations to one panel, and return what they add to the energy."""
    rows, transposed = sweep[codes.ROWS], flags & codes.TRANSPOSED != 0
    stride, step = rows * width, LANES * width  # from panel to panel, and from tile to tile
    if transposed:
        stride, step = step, sweep[codes.PANELS] * step
    if flags & codes.BANDED:
        rows = stride = 0
    start = sweep[codes.OFFSET] * width + panel * stride
    home, cohome = advance(state, start), advance(costate, start)
    x, y, work = scratch, advance(scratch, rows * width), advance(scratch, 2 * rows * width)
    if transposed:
        _copy_tiles(home, step, x, rows, width, transposed)
        if flags & codes.READS_COSTATE:
            _copy_tiles(cohome, step, y, rows, width, transposed)
    else:
        x = home
        if flags & codes.WRITES_COSTATE:
            y = cohome

    distance = (next_panel - panel) * stride
    next_x = advance(home, distance)
    next_y = advance(cohome, distance) if flags & codes.WRITES_COSTATE else next_x
    first, end = sweep[codes.FIRST_OPERATION], sweep[codes.END_OPERATION]
    # Numba gives a literal 0 a type of its own, and would compile its takers twice.
    rotations, fetched, energy = 0, np.int64(0), 0.0
    for index in range(first, end):
        rotations += operations[index * OPERATION_LENGTH] == codes.ROTATE
    share = -(-rows // max(rotations, 1)) if next_panel < sweep[codes.PANELS] else 0
    for index in range(first, end):
        operation = advance(operations, index * OPERATION_LENGTH)
        ahead = next_x, next_y, step, fetched, share
        energy += _operate(
            operation, indices, weights, turns, x, y, flags, panel, rows, width, sums, work, ahead
        )
        if operation[0] == codes.ROTATE:
            fetched += share

    if transposed and flags & codes.WRITES_STATE:
        _copy_tiles(home, step, x, rows, width, not transposed)
    if transposed and flags & codes.WRITES_COSTATE:
        _copy_tiles(cohome, step, y, rows, width, not transposed)
    return energy


@entry_point
def interpret(
    sweeps: np.ndarray,
    operations: np.ndarray,
    indices: np.ndarray,
    weights: np.ndarray,
    width: int,
    turns: np.ndarray,
    state: np.ndarray,
    costate: np.ndarray,
    sums: np.ndarray,
    control: np.ndarray,
    scratch: np.ndarray,
) -> int:
    """Claim and do tasks until none is left, or it is time to pause, or waiting takes too long.

    A thread claims a task only when it can start, so it holds none when it returns. Each task of
    a stage has its own row of `sums`, which keeps the result independent of who does what.
    """
    claimed, done = advance(address(control), codes.CLAIMED), advance(address(control), codes.DONE)
    stop = advance(address(control), codes.STOP)
    # A thread that wakes from a stall must not spin: it may share a core with the one it waits for.
    sweep, spins, effort = address(sweeps), _SPINS_BEFORE_STALL - 16, 0
    previous = atomic_read(claimed) - 1
    while effort < _ROWS_BEFORE_PAUSE:
        task = atomic_read(claimed)
        if task >= atomic_read(stop):
            if atomic_read(done) == task:
                return codes.FINISHED
            waits = True
        else:
            while sweep[codes.END] <= task:
                sweep = advance(sweep, sweeps.shape[1])
            waits = atomic_read(done) < sweep[codes.READY]
        if waits or not atomic_raise(claimed, task):
            spins += 1
            if spins > _SPINS_BEFORE_STALL:
                return codes.STALLED
            continue

        flags, batch = sweep[codes.FLAGS], sweep[codes.BATCH]
        if not control[codes.WITH_COSTATE]:
            flags &= ~(codes.READS_COSTATE | codes.WRITES_COSTATE)
        own_sums = advance(address(sums), (task - sweep[codes.READY]) * sums.shape[1])
        first = (task - sweep[codes.FIRST]) * batch
        end = min(first + batch, sweep[codes.PANELS])
        # The other threads will probably take as many tasks in between as they did last time.
        after, previous = first + (task - previous) * batch, task
        for panel in range(first, end):
            next_panel = panel + 1 if panel + 1 < end else after
            own_sums[sums.shape[1] - 1] += _sweep_panel(
                sweep,
                flags,
                panel,
                next_panel if len(state) > _FITS_IN_CACHE else sweep[codes.PANELS],
                address(operations),
                address(indices),
                address(weights),
                width,
                address(turns),
                address(state),
                address(costate),
                own_sums,
                address(scratch),
            )
        n_operations = sweep[codes.END_OPERATION] - sweep[codes.FIRST_OPERATION]
        effort += (end - first) * sweep[codes.ROWS] * n_operations
        while not atomic_raise(done, atomic_read(done)):
            pass
        spins = 0
    return codes.PAUSED
