"""Which meetings of a swap network are still needed once some of its gates are left out."""

from collections.abc import Container, Sequence
from typing import NamedTuple

from fermi_hubbard_cirq.circuit.schedule import Meeting


class Block(NamedTuple):
    """Meetings in a row on the same two wires, which the compiler makes into one gate.

    Attributes:
        places: Their numbers.
        is_loose: Whether the block would vanish with its gates, leaving no FSWAP to pay for.
    """

    places: tuple[int, ...]
    swap: bool
    is_loose: bool


class Trimmed(NamedTuple):
    """`leading` are the FSWAPs that another starting order makes needless."""

    leading: list[int]
    blocks: list[Block]


def trim(meetings: Sequence[Meeting], busy: Container[int], *, free_ends: bool) -> Trimmed:
    """Cancel FSWAPs that are undone, if only the meetings numbered `busy` have gates.

    With `free_ends` the modes may start and end in any order, so the FSWAPs before a wire's first
    gate and after its last go too.
    """
    leading: list[int] = []
    blocks: list[Block | None] = []
    on_wire: dict[int, list[int]] = {}
    for place, (i, j, _, swap) in enumerate(meetings):
        if not (swap or place in busy):
            continue
        on_i, on_j = on_wire.setdefault(i, []), on_wire.setdefault(j, [])
        is_first = free_ends and not (on_i or on_j)
        if is_first and place not in busy:
            leading.append(place)
        elif on_i and on_j and on_i[-1] == on_j[-1] and (last := blocks[on_i[-1]]):
            block = Block((*last.places, place), last.swap ^ swap, last.is_loose)
            is_needed = block.swap or any(k in busy for k in block.places)
            blocks[on_i[-1]] = block if is_needed else None
            if not is_needed:
                del on_i[-1], on_j[-1]
        else:
            on_i.append(len(blocks))
            on_j.append(len(blocks))
            blocks.append(Block((place,), swap, is_first))
    kept, closed = [], set[int]()
    for places, swap, is_first in filter(None, reversed(blocks)):
        wires = meetings[places[0]][:2]
        is_last = free_ends and closed.isdisjoint(wires)
        if not is_last or any(k in busy for k in places):
            closed.update(wires)
            kept.append(Block(places, swap, is_first or is_last or not swap))
    return Trimmed(leading, kept[::-1])
