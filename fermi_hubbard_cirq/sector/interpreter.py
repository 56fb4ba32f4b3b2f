"""The compiled loop that runs a program. Any number of threads may run it at once."""

import numpy as np

from fermi_hubbard_cirq.sector import codes, kernels
from fermi_hubbard_cirq.sector.codes import LANES, OPERATION_LENGTH
from fermi_hubbard_cirq.sector.simd import (
    Pointer,
    address,
    advance,
    atomic_raise,
    atomic_read,
    entry_point,
    prefetch,
    subroutine,
    transpose,
)

# Returning to Python lets it answer Ctrl-C, and lets a waiting thread give up its core.
_ROWS_BEFORE_PAUSE = 2**22
_SPINS_BEFORE_STALL = 2**16
_TILES_AHEAD = 2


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


@subroutine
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
) -> float:
    """Apply one operation to one panel, and return what it adds to the energy."""
    code, a, b, c, d = operation[0], operation[1], operation[2], operation[3], operation[4]
    backwards = flags & codes.BACKWARDS != 0
    if code == codes.ROTATE:
        batches, slots = advance(indices, a), advance(indices, c)
        kernels.rotate(state, costate, backwards, batches, b, slots, d, turns, sums, work)
    elif code == codes.PHASE:
        halves, gates = advance(indices, a), advance(indices, c)
        occupied = advance(weights, b + panel * halves[1] * LANES)
        kernels.phase(
            state, costate, backwards, rows, halves, occupied, gates, d, turns, sums, work
        )
    elif code == codes.EXCHANGE:
        first, end = indices[d + panel], indices[d + panel + 1]
        pairs, lanes, slot = advance(indices, a), advance(indices, c + 3 * first), operation[7]
        to_target, turn = (operation[5] - panel * rows) * width, advance(turns, 2 * slot)
        sums[slot] += kernels.exchange(
            state, costate, backwards, pairs, b, lanes, end - first, to_target, operation[6], turn
        )
    elif code == codes.ONE_BODY:
        starts, columns, values = advance(indices, a), advance(indices, b), advance(weights, c)
        adds = flags & codes.READS_COSTATE != 0
        return kernels.one_body(state, costate, adds, rows, width, starts, columns, values)
    elif code == codes.INTERACT:
        halves = advance(indices, a)
        occupied = advance(weights, b + panel * halves[1] * LANES)
        return kernels.interact(state, costate, rows, halves, occupied, advance(weights, c), work)
    else:
        kernels.fill(state, rows, advance(weights, a), advance(weights, b + panel * LANES))
    return 0.0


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

        rows, panels, flags = sweep[codes.ROWS], sweep[codes.PANELS], sweep[codes.FLAGS]
        if not control[codes.WITH_COSTATE]:
            flags &= ~(codes.READS_COSTATE | codes.WRITES_COSTATE)
        transposed, step = flags & codes.TRANSPOSED != 0, panels * LANES * width
        own_sums = advance(address(sums), (task - sweep[codes.READY]) * sums.shape[1])
        first = (task - sweep[codes.FIRST]) * sweep[codes.BATCH]
        for panel in range(first, min(first + sweep[codes.BATCH], panels)):
            start = (sweep[codes.OFFSET] + panel * (LANES if transposed else rows)) * width
            home, cohome = advance(address(state), start), advance(address(costate), start)
            x, y = address(scratch), advance(address(scratch), rows * width)
            work = advance(y, rows * width)
            if transposed:
                _copy_tiles(home, step, x, rows, width, transposed)
                if flags & codes.READS_COSTATE:
                    _copy_tiles(cohome, step, y, rows, width, transposed)
            else:
                x = home
                if flags & codes.WRITES_COSTATE:
                    y = cohome
            for index in range(sweep[codes.FIRST_OPERATION], sweep[codes.END_OPERATION]):
                operation = advance(address(operations), index * OPERATION_LENGTH)
                own_sums[sums.shape[1] - 1] += _operate(
                    operation,
                    address(indices),
                    address(weights),
                    address(turns),
                    x,
                    y,
                    flags,
                    panel,
                    rows,
                    width,
                    own_sums,
                    work,
                )
                effort += rows
            if transposed and flags & codes.WRITES_STATE:
                _copy_tiles(home, step, x, rows, width, not transposed)
            if transposed and flags & codes.WRITES_COSTATE:
                _copy_tiles(cohome, step, y, rows, width, not transposed)
        while not atomic_raise(done, atomic_read(done)):
            pass
        spins = 0
    return codes.PAUSED
