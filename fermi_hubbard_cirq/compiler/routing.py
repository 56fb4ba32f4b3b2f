"""Lowering an ansatz to gates on the qubits of an architecture, one section at a time."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz, schedule, settled
from fermi_hubbard_cirq.ansatz.catalogue import NETWORKS
from fermi_hubbard_cirq.circuit.gates import FermionicGate
from fermi_hubbard_cirq.circuit.network import Move
from fermi_hubbard_cirq.compiler.measurement import Setting, measurements
from fermi_hubbard_cirq.compiler.merging import Merger
from fermi_hubbard_cirq.compiler.preparations.methods import prepare, read_preparation
from fermi_hubbard_cirq.hardware.architectures import ARCHITECTURES, Layout
from fermi_hubbard_cirq.hardware.gates import Gate, Rotation, shift_slots
from fermi_hubbard_cirq.support.errors import InputError, choose


class Measurement(NamedTuple):
    """The gates that follow the ansatz in one setting, and the decoder for the qubits after."""

    gates: list[Gate]
    setting: Setting

    def finish(self, state: Merger) -> tuple[Merger, Setting]:
        """The whole circuit of this setting after the gates of `state`, and its decoder."""
        circuit = state.copy()
        circuit.extend(self.gates)
        return circuit, self.setting.moved(circuit.drop_final_swaps())


def fitted(ansatz: Ansatz, architecture: str) -> Ansatz:
    """The ansatz with an open order of terms set to the one that suits the architecture."""
    layouts = ARCHITECTURES[choose(architecture, ARCHITECTURES, "architecture")]
    order = ansatz.order or next(name for name in layouts if name in NETWORKS[ansatz.network])
    return ansatz if order == ansatz.order else replace(ansatz, order=order)


class Routing:
    """The sections of an ansatz's circuit on an architecture. Each is built when first needed.

    Qubits are numbered in the order of `positions`, which is sorted. Wire w is on qubit `home[w]`
    at the start and end of every section, so the sections can be joined in any number.

    The order of terms is the one that a backend simulates: see `fitted` to suit the architecture.
    """

    def __init__(self, ansatz: Ansatz, architecture: str, preparation: str | None = None) -> None:
        if not isinstance(ansatz, Ansatz):
            raise InputError(f"Give an Ansatz, not {ansatz!r}.")
        self.ansatz = settled(ansatz)
        self.architecture = choose(architecture, ARCHITECTURES, "architecture")
        self.preparation_name = read_preparation(preparation, self.ansatz)
        self._rules = _layout(self.ansatz, self.architecture)
        places = self._rules.place(ansatz.model.lattice)
        self.positions = sorted(places)
        self._qubit_at = {position: qubit for qubit, position in enumerate(self.positions)}
        self.home = [self._qubit_at[position] for position in places]

    @property
    def n_qubits(self) -> int:
        return len(self.home)

    @cached_property
    def occupied(self) -> list[int]:
        """The qubits to flip to 1 before anything else."""
        return sorted(
            self.home[wire] for wire in prepare(self.ansatz, self.preparation_name).occupied
        )

    @cached_property
    def preparation(self) -> list[Gate]:
        return self._route(prepare(self.ansatz, self.preparation_name).steps)

    @cached_property
    def period(self) -> list[list[Gate]]:
        """The layers that repeat, each with slots counted from its own first."""
        return [
            self._route([_lower(move, gate) for move, gate in step] for step in layer.steps)
            for layer in schedule(self.ansatz).period
        ]

    @cached_property
    def final_order(self) -> tuple[int, ...]:
        """The mode on each wire after the last layer."""
        return schedule(self.ansatz).order_after(self.ansatz.layers)

    @cached_property
    def measurements(self) -> list[Measurement]:
        in_place, any_pair = self._rules.reaches_across_rows, self.architecture == "all-to-all"
        return [
            Measurement(self._route(steps), setting.moved(self.home))
            for steps, setting in measurements(
                self.ansatz.model, self.final_order, in_place=in_place, any_pair=any_pair
            )
        ]

    def layer(self, index: int) -> list[Gate]:
        """One layer, with its slots in the whole parameter vector."""
        offset = index * schedule(self.ansatz).parameters_per_layer
        return shift_slots(self.period[index % len(self.period)], offset)

    def state(self) -> Merger:
        """The preparation and all the layers, joined."""
        circuit = Merger(self.n_qubits, self.preparation)
        for index in range(self.ansatz.layers):
            circuit.extend(self.layer(index))
        return circuit

    def _route(self, steps: Iterable[list[Gate]]) -> list[Gate]:
        """For each step: swap its pairs onto couplers, apply its gates, and swap back."""
        circuit = Merger(self.n_qubits)
        home, positions, qubit_at = self.home, self.positions, self._qubit_at
        unmoved = list(range(self.n_qubits))
        for step in steps:
            pairs = [(positions[home[gate.a]], positions[home[gate.b]]) for gate in step]
            swaps = [(qubit_at[p], qubit_at[q]) for p, q in self._rules.approach(pairs)]
            # An FSWAP's extra CZ commutes with diagonal gates and cancels on the way back, and
            # it costs two native gates where a SWAP costs three.
            cz = bool(swaps) and all(gate.is_diagonal for gate in step)
            there = [Gate(a, b, (), True, cz) for a, b in swaps]
            holder = unmoved.copy() if swaps else unmoved
            for a, b in reversed(swaps):
                holder[a], holder[b] = holder[b], holder[a]
            circuit.extend(there)
            circuit.extend(Gate(holder[home[g.a]], holder[home[g.b]], *g[2:]) for g in step)
            circuit.extend(reversed(there))
        return circuit.gates()


def _layout(ansatz: Ansatz, architecture: str) -> Layout:
    order = ansatz.order
    if order in ARCHITECTURES[architecture]:
        return ARCHITECTURES[architecture][order]
    needed = fitted(replace(ansatz, order=None), architecture).order
    carriers = " or ".join(name for name, layouts in ARCHITECTURES.items() if order in layouts)
    raise InputError(
        f"The {architecture} architecture needs the {needed} order of terms, but this ansatz and "
        f"its angles have the {order} order. Use {carriers}, or optimise with "
        f"--architecture {architecture} (in Python, order={needed!r})."
    )


def _lower(move: Move, gate: FermionicGate | None) -> Gate:
    rotations = () if gate is None else (Rotation(gate.theta, gate.phi),)
    return Gate(move.i, move.j, rotations, move.swap, move.swap)
