"""Loading a thread's next panel into the cache while it computes on this one.

A kernel visits rows in an order that the processor cannot predict, and would otherwise spend about
two fifths of its time waiting for memory.
"""

from fermi_hubbard_cirq.sector.codes import LANES, ROW
from fermi_hubbard_cirq.sector.simd import Pointer, prefetch, subroutine

# The next panel's state and costate (or its state again), the doubles from one of its tiles to the
# next, and the first and the end of the rows that fall to this operation.
Ahead = tuple[Pointer, Pointer, int, int, int]


@subroutine
def fetch_rows(ahead: Ahead, first: int, stop: int, width: int) -> None:
    """Start loading these rows of the next panel, as far as they fall to this operation."""
    state, costate, step, _, end = ahead
    for row in range(first, min(stop, end)):
        place = (row >> 3) * step + (row & (LANES - 1)) * width
        prefetch(state, place)
        prefetch(costate, place)
        if width == ROW:
            prefetch(state, place + LANES)
            prefetch(costate, place + LANES)
