"""The noise of a device file: depolarising gates and a biased readout."""

from collections.abc import Mapping, Sequence

import cirq

from fermi_hubbard_cirq.hardware.architectures import Pair, Position
from fermi_hubbard_cirq.hardware.devices.device import QubitErrors, pair_of


class PauliNoise(cirq.NoiseModel):
    """A uniformly random Pauli error after each gate, and bit flips before a measurement."""

    def __init__(
        self, qubits: Mapping[Position, QubitErrors], couplers: Mapping[Pair, float]
    ) -> None:
        self._qubits, self._couplers = qubits, couplers
        self._positions: dict[cirq.Qid, Position] = {cirq.GridQubit(*p): p for p in qubits}

    def noisy_moment(self, moment: cirq.Moment, system_qubits: Sequence[cirq.Qid]) -> cirq.OP_TREE:
        if self.is_virtual_moment(moment):
            return moment
        before, after = [], []
        for operation in moment:
            positions = [self._positions[qubit] for qubit in operation.qubits]
            errors = [self._qubits[position] for position in positions]
            if cirq.is_measurement(operation):
                for qubit, (_, (p01, p10), _) in zip(operation.qubits, errors, strict=True):
                    if flips := p01 + p10:
                        before.append(cirq.generalized_amplitude_damp(p10 / flips, flips)(qubit))
                continue
            error = errors[0].gate if len(errors) == 1 else self._couplers[pair_of(*positions)]
            if error:
                after.append(cirq.depolarize(error, len(errors)).on(*operation.qubits))
        virtual = [
            cirq.Moment(channel.with_tags(cirq.VirtualTag()) for channel in channels)
            for channels in (before, after)
        ]
        return [part for part in (virtual[0], moment, virtual[1]) if part]
