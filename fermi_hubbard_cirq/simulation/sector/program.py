"""Programs for the compiled interpreter: stages of sweeps over the panels of a state."""

import time
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fermi_hubbard_cirq.simulation.basis import Sector
from fermi_hubbard_cirq.simulation.sector import codes
from fermi_hubbard_cirq.simulation.sector.codes import LANES, OPERATION_LENGTH
from fermi_hubbard_cirq.simulation.sector.tiles import aligned_zeros, block_offsets, padded
from fermi_hubbard_cirq.support.threads import share

Operation = tuple[int, ...]

_FEWEST_ROWS_IN_A_TASK = 256
_MOST_TASKS_IN_A_SWEEP = 256
# Waking a helper takes about as long as a sweep of this many rows.
_ROWS_FOR_EACH_THREAD = 8000
_NAP = 2e-5  # seconds


class Sweep(NamedTuple):
    """Operations for every panel of one block or, with the flag BANDED, for each of `bands`."""

    block: int
    flags: int
    operations: Sequence[Operation]
    bands: int = 0


class Builder:
    """Collects the stages of a program, and the tables that their operations point into."""

    def __init__(self, sector: Sector, width: int) -> None:
        self.sector, self.width = sector, width
        self.offsets = block_offsets(sector)
        self.tasks = 0
        self.sweeps: list[tuple[int, ...]] = []
        self.operations: list[Operation] = []
        self.tables: dict[type, list[np.ndarray]] = {np.int32: [], np.float64: []}
        self.work = 0  # the most doubles of scratch space that any operation needs
        self._lengths = dict.fromkeys(self.tables, 0)
        self._known: dict[Hashable, Any] = {}

    def indices(self, table: ArrayLike) -> int:
        """Store integers and return where they start."""
        return self._store(table, np.int32)

    def weights(self, table: ArrayLike) -> int:
        """Store real numbers and return where they start."""
        return self._store(table, np.float64)

    def _store(self, table: ArrayLike, kind: type) -> int:
        start = self._lengths[kind]
        self.tables[kind].append(np.asarray(table, dtype=kind).ravel())
        self._lengths[kind] += self.tables[kind][-1].size
        return start

    def once(self, make: Callable[..., Any], *arguments: Hashable) -> Any:
        """`make(self, *arguments)`, remembered, so that layers share their tables."""
        key = (make, arguments)
        if key not in self._known:
            self._known[key] = make(self, *arguments)
        return self._known[key]

    def add_stage(self, sweeps: Iterable[Sweep]) -> None:
        """Add sweeps that may run at the same time, after all the stages so far."""
        ready = self.tasks
        for block, flags, operations, bands in sweeps:
            rows, columns = map(padded, self.sector.shapes[block])
            if flags & codes.TRANSPOSED:
                rows, columns = columns, rows
            panels = columns // LANES
            if flags & codes.BANDED:
                rows, panels = -(-self.offsets[-1] // bands), bands
            batch = max(-(-_FEWEST_ROWS_IN_A_TASK // rows), -(-panels // _MOST_TASKS_IN_A_SWEEP))
            first, self.tasks = self.tasks, self.tasks - (-panels // batch)
            span = len(self.operations), len(self.operations) + len(operations)
            place = self.offsets[block], rows, panels, batch
            self.sweeps.append((self.tasks, first, ready, *place, flags, *span))
            self.operations += [(*op, *[0] * (OPERATION_LENGTH - len(op))) for op in operations]


class Program:
    """A finished program. `tasks` counts its tasks, and `length` the doubles in a state."""

    def __init__(self, builder: Builder, threads: int) -> None:
        sweeps = np.array(builder.sweeps, dtype=np.int64)
        operations = np.array(builder.operations, dtype=np.int64)
        tables: list[np.ndarray] = [
            np.concatenate(parts, dtype=kind) for kind, parts in builder.tables.items()
        ]
        self._code = (sweeps, operations, *tables, builder.width)
        self._widest_stage = int(np.max(sweeps[:, codes.END] - sweeps[:, codes.READY]))
        longest = padded(max(map(max, builder.sector.shapes)))
        self._scratch_length = 2 * longest * builder.width + builder.work
        self._spare_scratch: list[list[np.ndarray]] = []
        self.tasks = builder.tasks
        self.length = builder.offsets[-1] * builder.width
        rows = int(sweeps[:, codes.ROWS] @ sweeps[:, codes.PANELS])
        self.threads = max(min(threads, self._widest_stage // 2, rows // _ROWS_FOR_EACH_THREAD), 1)

    def run(
        self,
        state: np.ndarray,
        costate: np.ndarray | None,
        angles: np.ndarray,
        start: int,
        stop: int,
    ) -> np.ndarray:
        """Do the tasks from `start` to `stop`. Return the gradient, followed by the energy."""
        # Importing Numba takes a while, and small exact solutions do without it.
        from fermi_hubbard_cirq.simulation.sector.interpreter import interpret

        control = np.zeros(codes.CONTROL_LENGTH, dtype=np.int64)
        control[codes.CLAIMED] = control[codes.DONE] = start
        sums = np.zeros((self._widest_stage, len(angles) + 1))
        turns = np.exp(1j * angles).view(float)
        arguments = (
            *self._code,
            turns,
            state,
            state if costate is None else costate,
            sums,
            control,
        )
        try:
            scratch = self._spare_scratch.pop()
        except IndexError:
            scratch = [aligned_zeros(self._scratch_length) for _ in range(self.threads)]

        def job(thread: int) -> None:
            while (outcome := interpret(*arguments, scratch[thread])) != codes.FINISHED:
                if outcome == codes.STALLED:
                    time.sleep(_NAP)

        def abandon() -> None:
            control[codes.STOP] = 0

        if not interpret.signatures:
            job(0)  # with nothing to do yet: compiling in a helper would delay Ctrl-C
        control[codes.STOP], control[codes.WITH_COSTATE] = stop, costate is not None
        if self.threads > 1:
            share(job, self.threads, abandon)
        else:
            job(0)
        self._spare_scratch.append(scratch)
        return sums.sum(axis=0)
