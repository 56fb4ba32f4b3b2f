"""A circuit's gates with the FSWAPs that bring their modes together."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, chain, cycle, islice
from typing import NamedTuple, TypeVar

from fermi_hubbard_cirq.circuit.gates import FermionicGate
from fermi_hubbard_cirq.circuit.network import apply_swaps, gather_modes, wires_of

ONE_LINE, TWO_LINE = "one-line", "two-line"

# Pairs of modes, in groups in which no two share a mode.
Groups = tuple[tuple[tuple[int, int], ...], ...]

AnyGate = TypeVar("AnyGate", bound=tuple)


class Meeting(NamedTuple):
    """Two wires `i < j`: a gate on the modes there, if there is one, then an FSWAP if `swap`.

    A potential has `i == j`.
    """

    i: int
    j: int
    gate: FermionicGate | None
    swap: bool


class Layer(NamedTuple):
    """Parallel steps of meetings, and the name of each slot. Slots count from the layer's first."""

    steps: tuple[tuple[Meeting, ...], ...]
    parameter_names: tuple[str, ...]

    @property
    def gates(self) -> list[FermionicGate]:
        return [meeting.gate for meeting in chain(*self.steps) if meeting.gate is not None]


class Schedule(NamedTuple):
    """Layers that repeat, so that ten thousand cost no more to hold or to count than two.

    Attributes:
        order: The mode on each wire at the start. A period that is repeated restores it.
        period: The layers.
        wiring: Which wires meet, which decides how an architecture lays them out. In `one-line`
            only neighbours do. `two-line` adds the rungs between the spins' lines, and None is the
            paper's, which also keeps the snake's rows.
        groups: The hops that each setting measures, if they were chosen to suit the final order.
            With no groups, only the occupation numbers are measured.
    """

    order: tuple[int, ...]
    period: tuple[Layer, ...]
    wiring: str | None
    groups: Groups | None = None

    def layers(self, count: int) -> Iterator[tuple[Layer, int]]:
        """The first `count` layers, each with its first slot in the whole parameter vector."""
        offsets = accumulate(
            (len(layer.parameter_names) for layer in cycle(self.period)), initial=0
        )
        return islice(zip(cycle(self.period), offsets, strict=False), count)

    def parameter_names(self, count: int) -> list[str]:
        return [
            f"layer-{number}-{name}"
            for number, (layer, _) in enumerate(self.layers(count), start=1)
            for name in layer.parameter_names
        ]

    def n_parameters(self, count: int) -> int:
        sizes = [len(layer.parameter_names) for layer in self.period]
        repeats, rest = divmod(count, len(sizes))
        return repeats * sum(sizes) + sum(sizes[:rest])

    def order_after(self, count: int) -> tuple[int, ...]:
        """The mode on each wire after so many layers."""
        order = list(self.order)
        for layer in self.period[: count and (count - 1) % len(self.period) + 1]:
            apply_swaps(order, chain(*layer.steps))
        return tuple(order)


def interleaved(n_sites: int) -> tuple[int, ...]:
    """The modes along the snake, with each site's two together."""
    return tuple(site + n_sites * (spin ^ site % 2) for site in range(n_sites) for spin in (0, 1))


def scheduled(gates: Sequence[FermionicGate], n_sites: int) -> Schedule:
    """Any gates, as one layer on a line of `interleaved` modes.

    Gates on different modes go at once. FSWAPs gather their pairs, and go back afterwards.
    """
    order = interleaved(n_sites)
    steps: list[tuple[Meeting, ...]] = []
    wire = {mode: index for index, mode in enumerate(order)}
    for potentials, level in _levels(gates):
        for step in parallel_steps(potentials):
            steps.append(tuple(Meeting(wire[g.a], wire[g.a], g, False) for g in step))
        pairs = [(gate.a, gate.b) for gate in level]
        moves, gathered = gather_modes(order, pairs)
        swaps = [tuple(Meeting(i, j, None, True) for i, j, *_ in step) for step in moves]
        wires = zip(wires_of(gathered, pairs), level, strict=True)
        steps += [*swaps, tuple(Meeting(*pair, gate, False) for pair, gate in wires), *swaps[::-1]]
    size = max((slot + 1 for gate in gates for slot in gate.slots), default=0)
    names = tuple(f"angle-{slot}" for slot in range(size))
    return Schedule(order, (Layer(tuple(filter(None, steps)), names),), ONE_LINE)


def _levels(gates: Sequence[FermionicGate]) -> list[tuple[list[FermionicGate], ...]]:
    """`parallel_steps`, each with the potentials before it, which delay no gate."""
    free_at: dict[int, int] = defaultdict(int)
    levels: dict[int, tuple[list[FermionicGate], ...]] = defaultdict(lambda: ([], []))
    for gate in gates:
        time, is_pair = max(free_at[gate.a], free_at[gate.b]), gate.a != gate.b
        free_at[gate.a] = free_at[gate.b] = time + is_pair
        levels[time][is_pair].append(gate)
    return list(levels.values())


def parallel_steps(gates: Iterable[AnyGate]) -> list[list[AnyGate]]:
    """Each gate as early as it can be. A gate's first two entries are what it acts on."""
    free_at: dict[int, int] = defaultdict(int)
    steps: dict[int, list[AnyGate]] = defaultdict(list)
    for gate in gates:
        time = max(free_at[gate[0]], free_at[gate[1]])
        free_at[gate[0]] = free_at[gate[1]] = time + 1
        steps[time].append(gate)
    return list(steps.values())
