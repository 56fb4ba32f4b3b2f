"""Placing a layout on any coupling graph, whatever the positions of the device's qubits.

A depth-first search for the layout as a subgraph starts from each qubit, and tries the best
couplers first. On a square lattice it finds every place for a ladder or a block.
"""

from collections.abc import Iterator, Sequence
from itertools import islice

from fermi_hubbard_cirq.compiler.placement.losses import Losses

_EACH = 8  # placements from each first qubit
_STEPS = 30  # for each first qubit and each qubit of the layout
_WORK = 50_000  # the most for first qubits * layout, which leaves out a huge device's worst


def matched_placements(
    n_qubits: int, pairs: Sequence[tuple[int, int]], device: Losses
) -> list[list[int]]:
    """Each placement gives the device's qubit for each qubit of the layout."""
    linked: list[set[int]] = [set() for _ in range(n_qubits)]
    for a, b in pairs:
        linked[a].add(b)
        linked[b].add(a)
    order = _most_bound_first(linked)
    rank = {qubit: index for index, qubit in enumerate(order)}
    earlier = [sorted(rank[k] for k in linked[q] if rank[k] < rank[q]) for q in order]
    best_first = [sorted(losses, key=losses.__getitem__) for losses in device.couplers]
    anywhere = sorted(range(len(best_first)), key=lambda qubit: device.qubits[qubit].sum())

    def choices(placed: list[int]) -> Iterator[int]:
        beside = [placed[index] for index in earlier[len(placed)]]
        degree, taken = len(linked[order[len(placed)]]), set(placed)
        for qubit in best_first[beside[-1]] if beside else anywhere:
            couplers = device.couplers[qubit]
            if qubit not in taken and len(couplers) >= degree and couplers.keys() >= set(beside):
                yield qubit

    def from_qubit(first: int) -> Iterator[list[int]]:
        placed: list[int] = []
        waiting = [iter([first])]
        for _ in range(_STEPS * n_qubits):
            if not waiting:
                return
            del placed[len(waiting) - 1 :]
            if (qubit := next(waiting[-1], None)) is None:
                waiting.pop()
                continue
            placed.append(qubit)
            if len(placed) == n_qubits:
                yield [placed[rank[k]] for k in range(n_qubits)]
            else:
                waiting.append(choices(placed.copy()))

    firsts = islice(choices([]), max(_WORK // n_qubits, 1))
    return [placement for first in firsts for placement in islice(from_qubit(first), _EACH)]


def _most_bound_first(linked: list[set[int]]) -> list[int]:
    """Each next qubit has the most neighbours among those before, so wrong turns end early."""
    bound, order = dict.fromkeys(range(len(linked)), 0), list[int]()
    reached = dict.fromkeys(bound, len(linked))
    while bound:
        qubit = max(bound, key=lambda k: (bound[k], -reached[k]))
        del bound[qubit]
        for other in linked[qubit] & bound.keys():
            bound[other] += 1
            reached[other] = min(reached[other], len(order))
        order.append(qubit)
    return order
