"""The noise of a table of error rates: depolarising gates and waits, and a biased readout."""

from collections.abc import Iterable, Mapping, Sequence

import cirq

from fermi_hubbard_cirq.hardware.architectures import Pair, Position
from fermi_hubbard_cirq.hardware.devices.device import QubitErrors, pair_of
from fermi_hubbard_cirq.hardware.gatesets import GATESETS
from fermi_hubbard_cirq.hardware.gatesets.base import Durations


class PauliNoise(cirq.NoiseModel):
    """A uniformly random Pauli error after each gate or wait, and bit flips before a measurement.

    A qubit does not decay before its first gate.
    """

    def __init__(
        self,
        qubits: Mapping[Position, QubitErrors],
        couplers: Mapping[str, Mapping[Pair, float]],
        durations: Mapping[str, Durations],
    ) -> None:
        self._couplers, self._durations = couplers, durations
        self._positions: dict[cirq.Qid, Position] = {cirq.GridQubit(*p): p for p in qubits}
        self._errors = {qubit: qubits[position] for qubit, position in self._positions.items()}
        self._gatesets = {type(GATESETS[name].examples()[1]): name for name in couplers}

    def noisy_moments(
        self, moments: Iterable[cirq.Moment], system_qubits: Sequence[cirq.Qid]
    ) -> Sequence[cirq.OP_TREE]:
        noisy: list[cirq.OP_TREE] = []
        started: set[cirq.Qid] = set()
        for moment in moments:
            if self.is_virtual_moment(moment):
                noisy.append(moment)
                continue
            before, after, time = [], [], 0.0
            for operation in moment:
                if cirq.is_measurement(operation):
                    before += self._misreadings(operation.qubits)
                    continue
                error, duration = self._of_gate(operation)
                time = max(time, duration)
                if error:
                    qubits = operation.qubits
                    after.append(cirq.depolarize(error, len(qubits)).on(*qubits))
            for qubit in sorted(started - moment.qubits):
                if error := min(self._errors[qubit].idle * time, 0.75):
                    after.append(cirq.depolarize(error).on(qubit))
            started |= moment.qubits
            noisy.append([part for part in (_virtual(before), moment, _virtual(after)) if part])
        return noisy

    def _of_gate(self, operation: cirq.Operation) -> tuple[float, float]:
        """Its error and its duration."""
        kinds = (name for kind, name in self._gatesets.items() if isinstance(operation.gate, kind))
        gateset = next(kinds, next(iter(self._couplers)))
        if len(operation.qubits) == 1:
            return self._errors[operation.qubits[0]].gate, self._durations[gateset].one_qubit
        pair = pair_of(*(self._positions[qubit] for qubit in operation.qubits))
        return self._couplers[gateset][pair], self._durations[gateset].two_qubit

    def _misreadings(self, qubits: Iterable[cirq.Qid]) -> list[cirq.Operation]:
        rates = ((qubit, *self._errors[qubit].readout) for qubit in qubits)
        return [
            cirq.generalized_amplitude_damp(p10 / (p01 + p10), p01 + p10).on(qubit)
            for qubit, p01, p10 in rates
            if p01 + p10
        ]


def _virtual(channels: Iterable[cirq.Operation]) -> cirq.Moment:
    return cirq.Moment(channel.with_tags(cirq.VirtualTag()) for channel in channels)
