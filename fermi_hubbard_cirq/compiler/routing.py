"""Lowering a circuit to gates on the qubits of an architecture, one section at a time."""

from collections.abc import Iterable, Iterator
from functools import cache, cached_property, partial
from itertools import chain, cycle
from typing import Any, NamedTuple

from fermi_hubbard_cirq.circuit.circuit import circuit_of
from fermi_hubbard_cirq.circuit.gates import FermionicGate
from fermi_hubbard_cirq.circuit.network import apply_swaps
from fermi_hubbard_cirq.circuit.schedule import Layer, Schedule
from fermi_hubbard_cirq.compiler.measurement import Setting, measurements
from fermi_hubbard_cirq.compiler.merging import Merger
from fermi_hubbard_cirq.compiler.preparations.methods import Preparation, prepare, read_preparation
from fermi_hubbard_cirq.hardware.architectures import ARCHITECTURES, Layout, Pair
from fermi_hubbard_cirq.hardware.gates import Gate, Rotation, shift_slots
from fermi_hubbard_cirq.support.errors import InputError, choose

JORDAN_WIGNER = "jw"


class Measurement(NamedTuple):
    """The gates that follow the circuit in one setting, and the decoder for the qubits after."""

    gates: list[Gate]
    setting: Setting

    def finish(self, state: Merger) -> tuple[Merger, Setting]:
        """The whole circuit of this setting after the gates of `state`, and its decoder."""
        circuit, destination = self._joined(state)
        return circuit, self.setting.moved(destination)

    def after(self, state: Merger) -> list[Gate]:
        """The gates of `finish`, without the work of a decoder."""
        return self._joined(state)[0].gates()

    def _joined(self, state: Merger) -> tuple[Merger, list[int]]:
        circuit = state.copy()
        circuit.extend(self.gates)
        return circuit, circuit.drop_final_swaps()


class Routing:
    """The sections of a circuit on an architecture. Each is built when first needed.

    Qubits are numbered in the order of `positions`, which is sorted. Wire w is on qubit `home[w]`
    at the start and end of every section, so the sections can be joined in any number.

    `source` is what made the circuit. It only labels results: every pass reads `circuit`.

    An `outline` has the same gates in the same order, and serves only to count them. It leaves out
    the preparation's angles and numbers the qubits by their wires, so few gates need to be made.
    """

    encoding = JORDAN_WIGNER

    def __init__(
        self,
        source: Any,
        architecture: str,
        preparation: str | None = None,
        *,
        outline: bool = False,
    ) -> None:
        self.source, self.circuit = source, circuit_of(source)
        self.architecture = choose(architecture, ARCHITECTURES, "architecture")
        self.preparation_name = read_preparation(preparation, self.circuit)
        self.layout = _layout(self.circuit.schedule, self.architecture)
        places = self.layout.place(self.circuit.model.lattice)
        self.positions, self._outline = places if outline else sorted(places), outline
        self._qubit_at = {position: qubit for qubit, position in enumerate(self.positions)}
        self.home = [self._qubit_at[position] for position in places]

    @property
    def n_qubits(self) -> int:
        return len(self.positions)

    @property
    def final_modes(self) -> list[tuple[int, int]]:
        """Each mode that has a qubit to itself, and that qubit, in Jordan-Wigner order."""
        return list(zip(self.final_order, self.home, strict=True))

    def outline(self) -> "Routing":
        return Routing(self.circuit, self.architecture, self.preparation_name, outline=True)

    @cached_property
    def occupied(self) -> list[int]:
        """The qubits to flip to 1 before anything else."""
        return sorted(self.home[wire] for wire in self._prepared().occupied)

    @cached_property
    def preparation(self) -> list[Gate]:
        """Outlines that need no swaps for it share one list."""
        prepared = self._prepared()
        if self._outline and (not self.layout.adds_swaps or prepared.pairs <= self._coupled):
            return prepared.merged
        return self._route(prepared.steps)

    @cached_property
    def period(self) -> list[list[Gate]]:
        """The two-qubit gates of `whole_period`."""
        return [[gate for gate in gates if gate.a != gate.b] for gates in self.whole_period]

    @cached_property
    def whole_period(self) -> list[list[Gate]]:
        """The layers that repeat, each with slots counted from its own first.

        A layer opens with the potentials that a `Merger` will join to earlier gates.
        """
        order = list(self.circuit.schedule.order)
        return [self._route(_lowered(layer, order)) for layer in self.circuit.schedule.period]

    @cached_property
    def final_order(self) -> tuple[int, ...]:
        """The mode on each wire after the last layer."""
        return self.circuit.schedule.order_after(self.circuit.layers)

    @cached_property
    def measurements(self) -> list[Measurement]:
        in_place, any_pair = self.layout.reaches_across_rows, self.architecture == "all-to-all"
        made = measurements(self.circuit, in_place=in_place, any_pair=any_pair)
        return [Measurement(self._route(steps), s.moved(self.home)) for steps, s in made]

    def layers(self, count: int) -> Iterator[Gate]:
        """The gates of so many layers, with their slots in the whole parameter vector."""
        for gates, (_, offset) in zip(
            cycle(self.whole_period), self.circuit.schedule.layers(count)
        ):
            yield from shift_slots(gates, offset)

    def state(self, layers: int | None = None) -> Merger:
        """The preparation and the layers, by default all of them, joined.

        Its `opening` acts on a basis state, where it is a global phase.
        """
        count = self.circuit.layers if layers is None else layers
        return Merger(self.n_qubits, chain(self.preparation, self.layers(count)))

    def _prepared(self) -> Preparation:
        return prepare(self.circuit, self.preparation_name, self._outline)

    @cached_property
    def _coupled(self) -> set[tuple[int, int]]:
        """The pairs of wires whose homes are neighbours on the grid."""
        wire_at = {self.positions[qubit]: wire for wire, qubit in enumerate(self.home)}
        return {
            (wire, wire_at[near])
            for (row, column), wire in wire_at.items()
            for near in ((row - 1, column), (row + 1, column), (row, column - 1), (row, column + 1))
            if near in wire_at
        }

    def _route(self, steps: Iterable[list[Gate]]) -> list[Gate]:
        """For each step: swap its pairs onto couplers, apply its gates, and swap back."""

        def swap(cz: bool, pair: Pair) -> Gate:
            return Gate(self._qubit_at[pair[0]], self._qubit_at[pair[1]], (), True, cz)

        swap_with = {cz: cache(partial(swap, cz)) for cz in (False, True)}
        circuit, home, coupled = Merger(self.n_qubits), self.home, self._coupled
        places, unmoved = [self.positions[qubit] for qubit in home], list(range(self.n_qubits))
        for step in steps:
            distant = [(places[g.a], places[g.b]) for g in step if (g.a, g.b) not in coupled]
            swaps = self.layout.approach(distant)
            # An FSWAP's extra CZ commutes with diagonal gates and cancels on the way back, and
            # it costs two native gates where a SWAP costs three.
            cz = bool(swaps) and all(gate.is_diagonal for gate in step)
            there = list(map(swap_with[cz], swaps))
            back, holder = there[::-1], unmoved.copy() if swaps else unmoved
            for gate in back:
                holder[gate.a], holder[gate.b] = holder[gate.b], holder[gate.a]
            if swaps or not self._outline:
                step = [
                    Gate(holder[home[g.a]], holder[home[g.b]], g.rotations, g.swap, g.cz)
                    for g in step
                ]
            circuit.extend(there + step + back)
        return circuit.section()


def _layout(schedule: Schedule, architecture: str) -> Layout:
    wiring, layouts = schedule.wiring, ARCHITECTURES[architecture]
    if wiring in layouts:
        return layouts[wiring]
    # A circuit that was tailored to other hardware has no other order to offer, so it is routed.
    if schedule.groups is not None and layouts[None].joins_any_wires:
        return layouts[None]
    needed = next(filter(None, layouts))
    carriers = " or ".join(name for name, others in ARCHITECTURES.items() if wiring in others)
    raise InputError(
        f"The {architecture} architecture needs the {needed} order of terms, but this circuit and "
        f"its angles have the {wiring} order. Use {carriers}, or optimise with "
        f"--architecture {architecture} (in Python, order={needed!r})."
    )


def _lowered(layer: Layer, order: list[int]) -> Iterator[list[Gate]]:
    """Each step as gates on wires. `order` follows the modes, since a phase tells them apart."""

    def lower(i: int, j: int, gate: FermionicGate | None, swap: bool) -> Gate:
        if gate is None:
            return Gate(i, j, (), swap, swap)
        if i == j:
            return Gate(i, i, (Rotation(potential=gate.phi),))
        rotation = Rotation(gate.theta, gate.phi, chi=gate.chi, phase=gate.phase)
        return Gate(i, j, (rotation if order[i] == gate.a else rotation.exchanged(),), swap, swap)

    for step in layer.steps:
        yield [lower(*meeting) for meeting in step]
        apply_swaps(order, step)
