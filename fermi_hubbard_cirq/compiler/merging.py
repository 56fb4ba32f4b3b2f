"""Peephole passes: merge neighbours on the same pair, cancel undone swaps, drop final swaps."""

from collections.abc import Iterable

from fermi_hubbard_cirq.hardware.gates import Gate


class Merger:
    """A growing circuit in which no two gates in a row share both qubits.

    A merged gate keeps the place of its first part, and a cancelled one leaves None, so that a
    place in `places` stays valid as the circuit grows.

    A potential joins the last gate that moved a fermion to or from its mode, which costs no more
    for it. If there is none, it goes in `opening`, to act before all the gates. A turn joins only
    another turn.
    """

    def __init__(self, n_qubits: int, gates: Iterable[Gate] = ()) -> None:
        self.places: list[Gate | None] = []
        self.opening: list[Gate] = []
        # The place of each qubit's last gate, or a negative number of its own if it has none.
        self._last = list(range(-n_qubits, 0))
        # For each place, what `_last` held for the gate's qubits a and b before it.
        self._before_a: list[int] = []
        self._before_b: list[int] = []
        self.extend(gates)

    def extend(self, gates: Iterable[Gate]) -> None:
        places, last, before_a, before_b = self.places, self._last, self._before_a, self._before_b
        for gate in gates:
            a, b = gate.a, gate.b
            on_a, on_b = last[a], last[b]
            if on_a != on_b:
                last[a] = last[b] = len(places)
                places.append(gate)
                before_a.append(on_a)
                before_b.append(on_b)
            elif a == b:
                (self._turn if gate.is_turn else self._absorb)(gate)
            elif previous := places[on_a]:
                places[on_a] = merged = previous.then(gate)
                if not (merged.rotations or merged.swap or merged.cz):
                    self._remove(on_a, merged)

    def copy(self) -> "Merger":
        twin = Merger(0)
        vars(twin).update({name: values.copy() for name, values in vars(self).items()})
        return twin

    def gates(self, start: int = 0, stop: int | None = None) -> list[Gate]:
        """The gates that remain in these places."""
        return list(filter(None, self.places[start:stop]))

    def section(self) -> list[Gate]:
        """All the gates, after the potentials that the section before may yet absorb."""
        return self.opening + self.gates()

    def drop_final_swaps(self) -> list[int]:
        """Remove the last gates where they only move bits, as a measurement follows.

        Returns, for each qubit, the qubit that now holds the bit it would have held.
        """
        receiver = list(range(len(self._last)))
        waiting = receiver.copy()
        while waiting:
            last = self._last[waiting.pop()]
            gate = self.places[last] if last >= 0 else None
            if gate is None or gate.rotations:
                continue
            if self._last[gate.a] == self._last[gate.b]:
                self._remove(last, gate)
                waiting += (gate.a, gate.b)
                if gate.swap:
                    receiver[gate.a], receiver[gate.b] = receiver[gate.b], receiver[gate.a]
        return sorted(range(len(receiver)), key=receiver.__getitem__)

    def _turn(self, gate: Gate) -> None:
        last = self._last[gate.a]
        if last >= 0 and (previous := self.places[last]) and previous.is_turn:
            self.places[last] = previous.then(gate)
            return
        self._last[gate.a] = len(self.places)
        self.places.append(gate)
        self._before_a.append(last)
        self._before_b.append(last)

    def _absorb(self, potential: Gate) -> None:
        qubit, place = potential.a, self._last[potential.a]
        while place >= 0 and (gate := self.places[place]):
            other = gate.a + gate.b - qubit
            if gate.exchanges:
                self.places[place] = gate.then(Gate(qubit, other, potential.rotations))
                return
            qubit = other if gate.swap else qubit
            place = (self._before_a if qubit == gate.a else self._before_b)[place]
        self.opening.append(Gate(qubit, qubit, potential.rotations))

    def _remove(self, place: int, gate: Gate) -> None:
        self.places[place] = None
        self._last[gate.a], self._last[gate.b] = self._before_a[place], self._before_b[place]
