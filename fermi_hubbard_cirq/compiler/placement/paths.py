"""Paths of any shape through a device's couplers, for circuits that need only a line.

The cheapest path of a given length is NP-hard to find. A beam search grows paths from every qubit
at once, and drops those that have cut themselves off from the room they need. A device and a
circuit always give the same path. Where the beam dies out on a sparse device, a part of its longest
path stands in.
"""

import bisect
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from fermi_hubbard_cirq.compiler.placement.longest import longest_sparse_path
from fermi_hubbard_cirq.compiler.placement.losses import Losses

_WIDTH = 1000  # the paths kept at each length
_NARROWEST = 250  # the same, for short paths, on which more gain nothing
_SCOUTS = 20  # the same, for a first look
_WORK = 2 * 10**7  # the most for width * length * qubits, which narrows the beam on huge devices


def path_order(n_qubits: int, pairs: Sequence[tuple[int, int]]) -> list[int] | None:
    """An order of the qubits in which every pair is adjacent, if there is one."""
    neighbours: list[list[int]] = [[] for _ in range(n_qubits)]
    for a, b in pairs:
        neighbours[a].append(b)
        neighbours[b].append(a)
    if max(map(len, neighbours)) > 2:
        return None
    order: dict[int, None] = {}
    for end in range(n_qubits):
        ahead = [end] if len(neighbours[end]) < 2 and end not in order else []
        while ahead:
            order[ahead[0]] = None
            ahead = [qubit for qubit in neighbours[ahead[0]] if qubit not in order]
    return list(order) if len(order) == n_qubits else None


def best_path(device: Losses, qubit_loads: np.ndarray, gates: np.ndarray) -> list[int] | None:
    """The path of least loss that the search finds, or None if it finds none that is long enough.

    Place k on the path has the loads `qubit_loads[k]`, and `gates[k]` gates with place k + 1.
    """
    if len(qubit_loads) > len(device.positions):
        return None
    search = _Search(device, qubit_loads @ device.qubits.T, gates)
    # Near the longest length, only paths that waste no qubit get to the end.
    attempts = [(False, min(_WIDTH, max(_NARROWEST, len(qubit_loads) ** 2 // 2))), (True, _WIDTH)]
    for thrifty, most in [(True, _SCOUTS), *attempts] if search.indifferent else attempts:
        path, _ = search.run(thrifty=thrifty, most=most)
        if len(path) == len(qubit_loads):
            return path
    longest, length = longest_sparse_path(device.couplers), len(qubit_loads)

    def loss(path: list[int]) -> float:
        steps = [device.couplers[a][b] for a, b in pairwise(path)]
        return round(float(gates @ steps + (qubit_loads * device.qubits[path]).sum()), 9)

    parts = (list(longest[k : k + length]) for k in range(len(longest) - length + 1))
    return min(parts, key=loss, default=None)


def scouted_loss(device: Losses, qubit_loads: np.ndarray, gates: np.ndarray) -> float | None:
    """The loss that a quick, narrow search reaches, or None if it finds no path."""
    search = _Search(device, qubit_loads @ device.qubits.T, gates)
    path, loss = search.run(thrifty=False, most=_SCOUTS)
    return loss if len(path) == len(qubit_loads) else None


def any_path(device: Losses, length: int) -> list[int] | None:
    """A path of so many qubits, whatever the circuit."""
    return best_path(device, np.zeros((length, device.qubits.shape[1])), np.ones(length - 1))


def longest_path(device: Losses) -> int:
    """The most qubits in a path that `any_path` finds."""
    lengths = range(2, len(device.positions) + 1)
    longer = bisect.bisect_left(lengths, True, key=lambda n: any_path(device, n) is None)
    return min(longer + 1, len(device.positions))


class _Search:
    """Arrays over (qubit, path) have one more row, a qubit that is never free, to pad with.

    Attributes:
        indifferent: Whether every path has the same loss, so that the first found will do.
    """

    def __init__(self, device: Losses, costs: np.ndarray, gates: np.ndarray) -> None:
        n = len(device.positions)
        self._costs, self._gates = costs, gates
        degree = max(2, *map(len, device.couplers))
        self._neighbours = np.full((n + 1, degree), n)
        self._losses = np.zeros((n, degree))
        typical, mean_gates = costs.mean(axis=0), gates.mean()
        for qubit, couplers in enumerate(device.couplers):
            self._neighbours[qubit, : len(couplers)] = list(couplers)
            self._losses[qubit, : len(couplers)] = list(couplers.values())
            best = sorted(couplers.values())[:2]
            typical[qubit] += mean_gates * sum(best) / max(len(best), 1)
        rates = {loss for couplers in device.couplers for loss in couplers.values()}
        self.indifferent = len(rates) <= 1 and not np.ptp(costs, axis=1).any()
        self._cheapest = np.argsort(typical, kind="stable")
        self._typical = typical[self._cheapest]
        self._black = np.array([sum(position) % 2 == 1 for position in device.positions] + [False])
        self._chequered = all(
            self._black[a] != self._black[b] for a in range(n) for b in device.couplers[a]
        )
        self._hashes = np.random.default_rng(0).integers(2**62, size=(2, n))

    def run(self, *, thrifty: bool, most: int) -> tuple[list[int], float]:
        """The best path of the greatest length reached, and its loss, keeping `most` at a time."""
        needed, n = self._costs.shape
        width = int(np.clip(_WORK // self._costs.size, 8, most))
        paths, loss, seen = np.arange(n)[:, None], self._costs[0], self._hashes[0]
        free = ~np.eye(n + 1, n, dtype=bool)
        free[n] = False
        for length in range(2, needed + 1):
            ahead = self._neighbours[paths[:, -1]]
            parents, turns = np.nonzero(free[ahead, np.arange(len(paths))[:, None]])
            if not len(parents):
                break
            heads = ahead[parents, turns]
            step = self._gates[length - 2] * self._losses[paths[parents, -1], turns]
            total = loss[parents] + step + self._costs[length - 1, heads]
            # Paths with the same qubits and the same head have the same future: keep the best.
            order = np.argsort(total, kind="stable")
            states = seen[parents] ^ self._hashes[0, heads] ^ self._hashes[1, heads]
            order = order[np.unique(states[order], return_index=True)[1]]
            parents, heads, total = parents[order], heads[order], total[order]
            reach, room = self._room(free.take(parents, axis=1), heads)
            left = needed - length
            promise = np.round(total + self._least_to_come(reach, left), 9)
            ranked = np.lexsort((total, promise, -room * thrifty))
            kept = ranked[room[ranked] >= left][:width]
            if not len(kept):
                break
            paths = np.column_stack([paths[parents[kept]], heads[kept]])
            seen = seen[parents[kept]] ^ self._hashes[0, heads[kept]]
            loss, free = total[kept], reach.take(kept, axis=1)
        return paths[np.argmin(loss)].tolist(), float(loss.min())

    def _room(self, free: np.ndarray, heads: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The free qubits that each head can reach, and a bound on how many one path can visit."""
        at_head = np.zeros_like(free)
        at_head[heads, np.arange(len(heads))] = True
        # Eight paths to a byte, so that the flood fills run side by side.
        head, allowed = np.packbits(at_head, axis=1), np.packbits(free, axis=1)
        reached = head
        while True:
            grown = reached | allowed & np.bitwise_or.reduce(reached[self._neighbours.T])
            if np.array_equal(grown, reached):
                break
            reached = grown
        once, twice = np.zeros_like(reached), np.zeros_like(reached)
        for beside in reached[self._neighbours.T]:
            twice |= once & beside
            once |= beside
        reach, through = (
            np.unpackbits(bits & ~head, axis=1, count=len(heads))
            for bits in (reached, reached & twice)
        )
        # A qubit with one way in can only be the last, and on a grid the colours alternate.
        count = through.sum(axis=0, dtype=np.int32)
        room = np.minimum(count + 1, reach.sum(axis=0, dtype=np.int32))
        if self._chequered:
            black = through[self._black].sum(axis=0, dtype=np.int32)
            same = np.where(self._black[heads], black, count - black)
            room = np.minimum(room, np.minimum(2 * same + 2, 2 * (count - same) + 1))
        return reach.view(bool), room

    def _least_to_come(self, reach: np.ndarray, left: int) -> np.ndarray:
        """The typical loss of the `left` best qubits in reach, so that none is cut off lightly."""
        ranked = reach[self._cheapest]
        # A running sum by doubling, which is many times faster than NumPy's down this axis.
        counts = ranked.astype(np.min_scalar_type(len(ranked)))
        for power in range(len(ranked).bit_length()):
            counts[2**power :] = counts[2**power :] + counts[: -(2**power)]
        return np.einsum("q,qp->p", self._typical, ranked & (counts <= left))
