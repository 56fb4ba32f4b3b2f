"""The choices that fix a compiled circuit. Circuits and resource reports are both read from one."""

from collections.abc import Sequence
from typing import NamedTuple

from fermi_hubbard_cirq.compiler.protection import UNPROTECTED, Protection
from fermi_hubbard_cirq.compiler.routing import JORDAN_WIGNER, Routing
from fermi_hubbard_cirq.hardware.architectures import Position
from fermi_hubbard_cirq.hardware.devices.device import Device
from fermi_hubbard_cirq.hardware.gatesets.base import Durations, GateSet
from fermi_hubbard_cirq.model.lattice import Site, site_and_spin


class Addresses(NamedTuple):
    """How exports name a program's qubits, which are counted in the order of a shot's bits.

    Attributes:
        physical: The device's number for each qubit, or None if it has no numbers.
        width: The size of the register that holds them.
        one_way: The ordered pairs whose coupler takes its gate only in that direction.
    """

    physical: tuple[int, ...] | None
    width: int
    one_way: frozenset[tuple[int, int]] = frozenset()


class Plan(NamedTuple):
    """A routed circuit and a gate set, with the routing's qubit k at `positions[k]`.

    `saved` stands in for the device in a plan that was read back from a folder.
    """

    routing: Routing
    gateset: GateSet
    positions: Sequence[Position]
    device: Device | None = None
    saved: Addresses | None = None
    protection: Protection = UNPROTECTED

    @property
    def bits(self) -> list[int]:
        """The place in a shot of each of the routing's qubits."""
        place = {position: index for index, position in enumerate(sorted(self.positions))}
        return [place[position] for position in self.positions]

    @property
    def addresses(self) -> Addresses:
        device, at, gateset = self.device, sorted(self.positions), self.gateset.name
        if device is None:
            return self.saved or Addresses(None, len(at))
        place = {position: index for index, position in enumerate(at)}
        one_way = frozenset(
            (place[a], place[b])
            for a, b in device.directed.get(gateset, ())
            if a in place and b in place and not device.takes(gateset, b, a)
        )
        if not device.numbers:
            return Addresses(None, len(at), one_way)
        physical = tuple(device.numbers[position] for position in at)
        return Addresses(physical, max(device.numbers.values()) + 1, one_way)

    @property
    def backwards(self) -> frozenset[tuple[int, int]]:
        """The ordered pairs of the routing's qubits on which a gate must be turned round."""
        qubit = {bit: index for index, bit in enumerate(self.bits)}
        return frozenset((qubit[b], qubit[a]) for a, b in self.addresses.one_way)

    @property
    def durations(self) -> Durations:
        return self.device.gatesets[self.gateset.name] if self.device else self.gateset.durations

    @property
    def modes(self) -> list[tuple[Site, str, Position]]:
        """(site, spin, position) of each mode, in Jordan-Wigner order at the end of the state."""
        lattice = self.routing.circuit.model.lattice
        return [
            (*site_and_spin(lattice, mode), self.positions[qubit])
            for mode, qubit in self.routing.final_modes
        ]

    @property
    def hardware(self) -> dict[str, str | None]:
        """What a record says that its circuit was compiled for."""
        return {
            "architecture": self.routing.architecture,
            "gateset": self.gateset.name,
            "preparation": self.routing.preparation_name,
            "device": self.device.name if self.device else None,
        }

    def __str__(self) -> str:
        where = f" on {self.device.name}" if self.device else ""
        named = [f"{self.routing.encoding} encoding"] * (self.routing.encoding != JORDAN_WIGNER)
        named += [f"{self.routing.architecture} architecture", f"{self.gateset.name} gate set"]
        return ", ".join(named) + where
