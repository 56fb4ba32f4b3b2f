"""Loading a thread's next panel into the cache while it computes on this one.

A kernel visits rows in an order that the processor cannot predict, and would otherwise spend about
two fifths of its time waiting for memory.
"""

from fermi_hubbard_cirq.simulation.sector.codes import LANES, ROW
from fermi_hubbard_cirq.simulation.sector.simd import Pointer, prefetch, subroutine

# The next panel's state and costate (or its state again), the doubles from one of its tiles to the
# next, and the first and the number of the rows that fall to this operation.
Ahead = tuple[Pointer, Pointer, int, int, int]


@subroutine
def fetch_row(panel: Pointer, step: int, row: int, width: int) -> None:
    """Start loading a row, which need not exist, of a panel whose tiles lie `step` apart."""
    place = (row >> 3) * step + (row & (LANES - 1)) * width
    prefetch(panel, place)
    if width == ROW:
        prefetch(panel, place + LANES)
