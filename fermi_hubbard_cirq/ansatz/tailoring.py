"""A phased ansatz whose gates are chosen one by one.

Wherever its network makes two modes meet, they may have a hop with a phase, a density gate, both or
neither. A hop costs nothing where the modes swap anyway, and the swaps that no gate needs are left
out. So are potentials, since the hops' phases can stand in for them.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import chain
from typing import NamedTuple

from fermi_hubbard_cirq.circuit.gates import FermionicGate
from fermi_hubbard_cirq.circuit.network import apply_swaps
from fermi_hubbard_cirq.circuit.schedule import Groups, Layer, Meeting, Schedule
from fermi_hubbard_cirq.circuit.trimming import Trimmed, trim
from fermi_hubbard_cirq.support.errors import InputError


class Pick(NamedTuple):
    """A hop, or else a density gate, on the modes `a < b` in a layer that is counted from 1."""

    layer: int
    a: int
    b: int
    is_hop: bool

    @property
    def angles(self) -> tuple[str, ...]:
        """The names of its angles within its layer."""
        kinds = ("theta", "chi") if self.is_hop else ("phi",)
        return tuple(f"{kind}-{self.a}-{self.b}" for kind in kinds)


class Tailoring(NamedTuple):
    """The gates of the first `layers` layers, and the hops that each setting measures.

    It holds only for the ansatze of one `frame`: the kind, the network and what that is laid on.
    """

    frame: tuple
    layers: int
    picks: frozenset[Pick]
    groups: Groups | None


def picks_of(schedule: Schedule, layers: int) -> Iterator[Pick]:
    """The gates that a schedule has."""
    for number, (layer, _) in enumerate(schedule.layers(layers), start=1):
        for gate in layer.gates:
            if gate.theta is not None:
                yield Pick(number, gate.a, gate.b, True)
            if gate.phi is not None and gate.a != gate.b:
                yield Pick(number, gate.a, gate.b, False)


class Template:
    """The meetings of so many layers of a schedule, numbered in order.

    Attributes:
        places: The meeting that holds the gates of each (layer, a, b).
    """

    def __init__(self, schedule: Schedule, layers: int) -> None:
        self._schedule, self._layers = schedule, layers
        self.meetings: list[Meeting] = []
        self.places: dict[tuple[int, int, int], int] = {}
        self._times: list[tuple[int, int]] = []
        order = list(schedule.order)
        for number, (layer, _) in enumerate(schedule.layers(layers), start=1):
            for time, step in enumerate(layer.steps):
                for meeting in (meeting for meeting in step if meeting.i != meeting.j):
                    a, b = sorted((order[meeting.i], order[meeting.j]))
                    if meeting.gate is not None or (number, a, b) not in self.places:
                        self.places[number, a, b] = len(self.meetings)
                    self.meetings.append(meeting)
                    self._times.append((number, time))
                apply_swaps(order, step)

    def place(self, pick: Pick) -> int:
        try:
            return self.places[pick[:3]]
        except KeyError:
            modes = f"The modes {pick.a} and {pick.b}"
            raise InputError(f"{modes} do not meet in layer {pick.layer}.") from None

    def trimmed(self, picks: Collection[Pick]) -> Trimmed:
        # The paper's layouts measure hops across the rows of the snake, which must stay as it is.
        free_ends = self._schedule.wiring is not None
        return trim(self.meetings, set(map(self.place, picks)), free_ends=free_ends)

    def schedule(self, picks: Collection[Pick], groups: Groups | None) -> Schedule:
        """With these gates, and only the swaps that they need."""
        leading, blocks = self.trimmed(picks)
        order, at = list(self._schedule.order), defaultdict(list)
        apply_swaps(order, (self.meetings[place] for place in leading))
        for pick in sorted(picks):
            at[self.place(pick)].append(pick)
        steps: list[dict[int, list[Meeting]]] = [{} for _ in range(max(self._layers, 1))]
        slots: list[dict[str, int]] = [{} for _ in steps]
        for place in sorted(chain.from_iterable(block.places for block in blocks)):
            number, time = self._times[place]
            meeting = self.meetings[place]._replace(gate=_gate(at[place], slots[number - 1]))
            steps[number - 1].setdefault(time, []).append(meeting)
        period = (
            Layer(tuple(map(tuple, layer.values())), tuple(names))
            for layer, names in zip(steps, slots, strict=True)
        )
        return Schedule(tuple(order), tuple(period), self._schedule.wiring, groups)


def _gate(picks: list[Pick], slots: dict[str, int]) -> FermionicGate | None:
    """The gate of the picks at one meeting. Its angles take the next of the layer's `slots`."""
    if not picks:
        return None
    names = (name for pick in picks for name in pick.angles)
    angles = {name.partition("-")[0]: slots.setdefault(name, len(slots)) for name in names}
    return FermionicGate(picks[0].a, picks[0].b, **angles)
