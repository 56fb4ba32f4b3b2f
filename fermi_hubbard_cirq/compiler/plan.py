"""The choices that fix a compiled circuit. Circuits and resource reports are both read from one."""

from collections.abc import Sequence
from typing import NamedTuple

from fermi_hubbard_cirq.compiler.routing import Routing
from fermi_hubbard_cirq.hardware.architectures import Position
from fermi_hubbard_cirq.hardware.devices.device import Device
from fermi_hubbard_cirq.hardware.gatesets.base import Durations, GateSet
from fermi_hubbard_cirq.model.lattice import Site, site_and_spin


class Plan(NamedTuple):
    """A routed circuit and a gate set, with the routing's qubit k at `positions[k]`."""

    routing: Routing
    gateset: GateSet
    positions: Sequence[Position]
    device: Device | None = None

    @property
    def durations(self) -> Durations:
        return self.device.gatesets[self.gateset.name] if self.device else self.gateset.durations

    @property
    def modes(self) -> list[tuple[Site, str, Position]]:
        """(site, spin, position) of each mode, in Jordan-Wigner order at the end of the state."""
        lattice = self.routing.circuit.model.lattice
        return [
            (*site_and_spin(lattice, mode), self.positions[qubit])
            for mode, qubit in zip(self.routing.final_order, self.routing.home, strict=True)
        ]

    def __str__(self) -> str:
        where = f" on {self.device.name}" if self.device else ""
        return f"{self.routing.architecture} architecture, {self.gateset.name} gate set{where}"
