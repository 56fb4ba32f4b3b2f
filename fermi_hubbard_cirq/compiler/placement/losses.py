"""The error model that placement minimises and that reports turn into a fidelity.

A loss is -ln(1 - error), so losses add, and e^-loss is the chance of a shot with no error. A
coupler's loss is that of its own gate, without the one-qubit gates that a calibration's cycle has.
"""

import math
from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.compiler.tally import Tally
from fermi_hubbard_cirq.hardware.architectures import Position
from fermi_hubbard_cirq.hardware.devices.device import Device
from fermi_hubbard_cirq.hardware.gatesets.base import Durations


class Losses(NamedTuple):
    """The usable part of a device in one gate set. Its qubits are numbered as in `positions`.

    Attributes:
        qubits: For each qubit, the loss of a one-qubit gate, of a nanosecond idle, and of readout.
        couplers: For each qubit, the loss of a two-qubit gate with each of its neighbours.
    """

    positions: list[Position]
    qubits: np.ndarray
    couplers: list[dict[int, float]]

    @classmethod
    def of(cls, device: Device, gateset: str) -> "Losses":
        """Without a calibration, every two-qubit gate has loss 1, so the fewest gates win."""
        positions, calibration = device.usable_qubits, device.calibration
        number = {position: index for index, position in enumerate(positions)}
        qubits = np.zeros((len(positions), 3))
        if calibration:
            for index, position in enumerate(positions):
                gate, readout, idle = calibration.qubits[position]
                qubits[index] = _loss(gate), idle, _loss(sum(readout) / 2)
        couplers: list[dict[int, float]] = [{} for _ in positions]
        for pair in device.usable_couplers(gateset):
            a, b = number[pair[0]], number[pair[1]]
            loss = _loss(calibration.couplers[gateset][pair]) if calibration else 1.0
            couplers[a][b] = couplers[b][a] = loss
        return cls(positions, qubits, couplers)

    @property
    def on_a_grid(self) -> bool:
        """Whether every coupler joins neighbouring positions."""
        at = self.positions
        return all(math.dist(at[a], at[b]) == 1 for a in range(len(at)) for b in self.couplers[a])

    def of_settings(
        self, counts: Tally, durations: Durations, placements: list[list[int]]
    ) -> np.ndarray:
        """The loss by placement and setting. A placement has the device's qubit for each qubit."""
        couplers = [[self.couplers[on[a]][on[b]] for a, b in counts.pairs] for on in placements]
        qubits = np.einsum("pqk,sqk->ps", self.qubits[placements], qubit_loads(counts, durations))
        return qubits + np.array(couplers) @ counts.two_qubit.T


def qubit_loads(counts: Tally, durations: Durations) -> np.ndarray:
    """By setting and qubit, what multiplies each of `Losses.qubits`."""
    columns = counts.one_qubit, counts.idle_ns(durations), np.ones(counts.one_qubit.shape)
    return np.stack(columns, axis=-1)


def _loss(error: float) -> float:
    return -float(np.log1p(-error))
