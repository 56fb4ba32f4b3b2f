"""A compiled ansatz: compile once, bind angles often."""

from functools import cached_property

import cirq
import numpy as np
from numpy.typing import ArrayLike

from fermi_hubbard_cirq.ansatz.ansatz import checked_parameters
from fermi_hubbard_cirq.compiler.circuits import build_circuit
from fermi_hubbard_cirq.compiler.gates import Gate
from fermi_hubbard_cirq.compiler.measurement import Setting
from fermi_hubbard_cirq.compiler.routing import Routing


class Program:
    """An ansatz routed for an architecture. Make one with `compile_ansatz`.

    Attributes:
        ansatz: What was compiled.
        architecture: The architecture's name.
        qubits: The qubits, in the order of a shot's bits.
    """

    def __init__(self, routing: Routing) -> None:
        self._routing = routing
        self._state = routing.state()
        self.ansatz = routing.ansatz
        self.architecture = routing.architecture
        self.qubits = tuple(cirq.GridQubit(*position) for position in routing.positions)

    def __repr__(self) -> str:
        return f"<Program: {self.ansatz}, on {self.architecture}>"

    @property
    def modes(self) -> list[tuple[tuple[int, int], str, cirq.GridQubit]]:
        """(site, spin, qubit) of each mode, in Jordan-Wigner order at the end of the state."""
        sites = self.ansatz.model.lattice.sites
        return [
            (sites[mode % len(sites)], "up" if mode < len(sites) else "down", self.qubits[qubit])
            for mode, qubit in zip(self._routing.final_order, self._routing.home, strict=True)
        ]

    def state_circuit(self, parameters: ArrayLike | None = None) -> cirq.Circuit:
        """Preparation and ansatz, with no measurement. The default angles are the starting ones."""
        return self._circuit(self._state.gates(), parameters, measure=False)

    def measurement_circuits(self, parameters: ArrayLike | None = None) -> dict[str, cirq.Circuit]:
        """The whole circuit of each measurement setting, by the setting's name."""
        return {
            setting.name: self._circuit(gates, parameters, measure=True)
            for gates, setting in self._measured
        }

    @cached_property
    def _measured(self) -> list[tuple[list[Gate], Setting]]:
        finished = (measurement.finish(self._state) for measurement in self._routing.measurements)
        return [(circuit.gates(), setting) for circuit, setting in finished]

    @property
    def settings(self) -> list[Setting]:
        """The decoder of each measurement setting."""
        return [setting for _, setting in self._measured]

    def _circuit(
        self, gates: list[Gate], parameters: ArrayLike | None, *, measure: bool
    ) -> cirq.Circuit:
        return build_circuit(
            self.qubits, self._routing.occupied, gates, self._angles(parameters), measure=measure
        )

    def _angles(self, parameters: ArrayLike | None) -> np.ndarray:
        if parameters is None:
            return self.ansatz.initial_parameters()
        return checked_parameters(self.ansatz, parameters)
