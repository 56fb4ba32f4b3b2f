"""A swap network, run for as long as an evolution needs, as one list of meetings."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import cycle, islice
from typing import NamedTuple

from fermi_hubbard_cirq.ansatz.catalogue import ANY_TERMS, NETWORKS, read_network
from fermi_hubbard_cirq.circuit.network import Network, Step, apply_swaps
from fermi_hubbard_cirq.circuit.schedule import ONE_LINE
from fermi_hubbard_cirq.model.graph import Graph
from fermi_hubbard_cirq.support.errors import InputError, TooLargeError

MAX_MEETINGS = 500_000
_ANY_NETWORK = "ehv"  # a kind of ansatz that leaves the order of terms to its network


class Visit(NamedTuple):
    """The modes `a < b` meet on the wires `i < j`, and change places if `swap`.

    `when` is the share of the whole time at which their terms act, or None if they do not.
    """

    step: int
    i: int
    j: int
    a: int
    b: int
    swap: bool
    when: float | None


class Pattern(NamedTuple):
    """A named network in one of its orders of terms, and the order of its product formula.

    A first-order step is one layer. A second-order step is a layer and its mirror image.
    """

    name: str
    wiring: str | None
    trotter_order: int
    network: Network

    @property
    def is_mirrored(self) -> bool:
        """Whether every second layer runs backwards, which cancels the errors of first order."""
        return len(self._period()) == 2

    def visits(self, layers: int) -> list[Visit]:
        """Every meeting of so many layers."""
        order, period, visits = list(self.network.order), self._period(), list[Visit]()
        if layers * max(sum(map(len, period[0])), 1) > MAX_MEETINGS:
            raise TooLargeError(
                f"The steps would have over {MAX_MEETINGS:,} gates, which is the limit. Take fewer."
            )
        timed = enumerate(islice(cycle(period), layers))
        steps = ((step, (k + 0.5) / layers) for k, layer in timed for step in layer)
        for number, (step, when) in enumerate(steps):
            for i, j, name, swap in step:
                a, b = sorted((order[i], order[j]))
                visits.append(Visit(number, i, j, a, b, swap, None if name is None else when))
            apply_swaps(order, step)
        return visits

    def _period(self) -> tuple[list[Step], ...]:
        if self.trotter_order == 1:
            return self.network.period
        layer = _with_rungs_inside(self.network.period[0], self.network.order)
        return layer, layer[::-1]


def _with_rungs_inside(layer: list[Step], start: Sequence[int]) -> list[Step]:
    """Move a layer's opening onsite terms to its middle, so that mirrored hops meet and merge.

    A chain has only two steps of hops. There they go last, which merges more.
    """
    n, order = len(start) // 2, list(start)
    if not layer or sum(move.j - move.i == n and not move.swap for move in layer[0]) < n:
        return layer
    (rungs, *hops), places = layer, [0]
    for place, step in enumerate(hops, start=1):
        apply_swaps(order, step)
        places += [place] * all(order[wire] + n == order[wire + n] for wire in range(n))
    wanted = len(hops) / 2 if len(hops) > 2 else len(hops)
    place = min(places, key=lambda place: abs(place - wanted))
    return [*hops[:place], rungs, *hops[place:]]


def patterns(graph: Graph, network: str | None, trotter_order: int) -> list[Pattern]:
    """Every order of terms of the named network, or of each network that can take the graph."""
    if network is not None:
        network, _ = read_network(network, None, _ANY_NETWORK, graph)
    found: list[Pattern] = []
    for name in [network] if network else NETWORKS:
        if name == ANY_TERMS and graph.is_grid and any(pattern.wiring for pattern in found):
            break  # the others were made for this graph, and serve every architecture
        for order, build in NETWORKS[name].items():
            with suppress(InputError):
                read_network(name, order, _ANY_NETWORK, graph)
                # With no hops to measure, two lines suit the paper's layouts on any architecture.
                wiring = ONE_LINE if order == ONE_LINE else None
                found.append(Pattern(name, wiring, trotter_order, build(graph)))
    return found
