"""Peephole passes: merge neighbours on the same pair, cancel undone swaps, drop final swaps."""

from bisect import bisect_left
from collections.abc import Iterable

from fermi_hubbard_cirq.hardware.gates import Gate


class Merger:
    """A growing circuit in which no two gates in a row share both qubits.

    A merged gate keeps the place of its first part, and a cancelled one leaves None, so that a
    place in `places` stays valid as the circuit grows.

    A potential joins the last gate that moved a fermion to or from its mode, which costs no more
    for it. If there is none, it goes in `opening`, to act before all the gates.
    """

    def __init__(self, n_qubits: int, gates: Iterable[Gate] = ()) -> None:
        self.places: list[Gate | None] = []
        self.opening: list[Gate] = []
        self._history = [[-1] for _ in range(n_qubits)]
        self.extend(gates)

    def extend(self, gates: Iterable[Gate]) -> None:
        places, history = self.places, self._history
        for gate in gates:
            on_a, on_b = history[gate.a], history[gate.b]
            last = on_a[-1]
            if on_a is on_b:
                self._absorb(gate)
            elif last == on_b[-1] and last >= 0 and (previous := places[last]):
                merged = previous.then(gate)
                if merged.rotations or merged.swap or merged.cz:
                    places[last] = merged
                else:
                    self._remove(last, merged)
            else:
                on_a.append(len(places))
                on_b.append(len(places))
                places.append(gate)

    def copy(self) -> "Merger":
        twin = Merger(0)
        twin.places, twin.opening = self.places.copy(), self.opening.copy()
        twin._history = [history.copy() for history in self._history]
        return twin

    def gates(self, start: int = 0, stop: int | None = None) -> list[Gate]:
        """The gates that remain in these places."""
        return [gate for gate in self.places[start:stop] if gate is not None]

    def drop_final_swaps(self) -> list[int]:
        """Remove the last gates where they only move bits, as a measurement follows.

        Returns, for each qubit, the qubit that now holds the bit it would have held.
        """
        receiver = list(range(len(self._history)))
        waiting = receiver.copy()
        while waiting:
            last = self._history[waiting.pop()][-1]
            gate = self.places[last] if last >= 0 else None
            if gate is None or gate.rotations:
                continue
            if self._history[gate.a][-1] == self._history[gate.b][-1]:
                self._remove(last, gate)
                waiting += (gate.a, gate.b)
                if gate.swap:
                    receiver[gate.a], receiver[gate.b] = receiver[gate.b], receiver[gate.a]
        return sorted(range(len(receiver)), key=receiver.__getitem__)

    def _absorb(self, potential: Gate) -> None:
        qubit, place = potential.a, self._history[potential.a][-1]
        while place >= 0 and (gate := self.places[place]):
            other = gate.a + gate.b - qubit
            if gate.exchanges:
                self.places[place] = gate.then(Gate(qubit, other, potential.rotations))
                return
            qubit = other if gate.swap else qubit
            place = self._history[qubit][bisect_left(self._history[qubit], place) - 1]
        self.opening.append(Gate(qubit, qubit, potential.rotations))

    def _remove(self, place: int, gate: Gate) -> None:
        self.places[place] = None
        self._history[gate.a].pop()
        self._history[gate.b].pop()
