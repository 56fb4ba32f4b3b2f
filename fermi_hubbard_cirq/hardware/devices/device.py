"""A processor as plain data, so that placement and estimates need no Cirq."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from fermi_hubbard_cirq.hardware.architectures import Pair, Position
from fermi_hubbard_cirq.hardware.gatesets.base import Durations
from fermi_hubbard_cirq.support.errors import InputError

if TYPE_CHECKING:
    import cirq

Label: TypeAlias = Position | int  # what a device's owner calls a qubit

BROKEN = 1.0  # the error by which vendors mark a qubit or a coupler that does not work


class QubitErrors(NamedTuple):
    """One qubit's calibration.

    Attributes:
        gate: The Pauli error of a one-qubit gate.
        readout: The chance of reading 1 for 0, and of reading 0 for 1.
        idle: The Pauli error of waiting, per nanosecond.
    """

    gate: float
    readout: tuple[float, float]
    idle: float = 0.0

    @property
    def works(self) -> bool:
        return all(error < BROKEN for error in (self.gate, *self.readout))


class Calibration(NamedTuple):
    """The errors of the qubits and couplers that work, and a noise model that can be pickled.

    A coupler has, for each gate set, the Pauli error of the two-qubit gate alone.
    """

    qubits: Mapping[Position, QubitErrors]
    couplers: Mapping[str, Mapping[Pair, float]]
    noise_model: Callable[[], "cirq.NoiseModel"]


@dataclass(frozen=True, eq=False, repr=False)
class Device:
    """A coupling graph with its calibration. Make one with `load_device`.

    Every qubit has a position, which is its `GridQubit`. Couplers need not join neighbours.

    Attributes:
        name: What reports call it.
        qubits: The (row, column) of every qubit, sorted.
        couplers: The coupled pairs, each sorted.
        gatesets: The durations of each gate set that circuits may use.
        calibration: Its error rates, if they are known.
        uncalibrated: Gate sets that it accepts but that its calibration leaves out.
        excluded: Dead and avoided qubits.
        numbers: The vendor's number for each qubit, if it has any. They rise with the positions,
            so bits come in one order by either.
        directed: For a gate set, the ordered pairs that take its gate. By default, every coupler
            does in both directions.
    """

    name: str
    qubits: tuple[Position, ...]
    couplers: tuple[Pair, ...]
    gatesets: Mapping[str, Durations]
    calibration: Calibration | None = None
    uncalibrated: tuple[str, ...] = ()
    excluded: frozenset[Position] = field(default_factory=frozenset)
    numbers: Mapping[Position, int] = field(default_factory=dict)
    directed: Mapping[str, frozenset[Pair]] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Device: {self.name}, {len(self.usable_qubits)} usable qubits>"

    @property
    def usable_qubits(self) -> list[Position]:
        return [qubit for qubit in self.qubits if qubit not in self.excluded]

    def usable_couplers(self, gateset: str) -> list[Pair]:
        """Those between usable qubits that, if there is a calibration, it covers."""
        covered = self.calibration.couplers[gateset] if self.calibration else set(self.couplers)
        return [
            (a, b)
            for a, b in self.couplers
            if (a, b) in covered
            and self.excluded.isdisjoint((a, b))
            and (self.takes(gateset, a, b) or self.takes(gateset, b, a))
        ]

    def takes(self, gateset: str, first: Position, second: Position) -> bool:
        """Whether the coupler between these qubits takes the gate in this direction."""
        return gateset not in self.directed or (first, second) in self.directed[gateset]

    def without(self, qubits: Iterable[Label]) -> "Device":
        """The same device with these qubits left out."""
        known: dict[Any, Position] = {
            self.numbers.get(qubit, qubit): qubit for qubit in self.qubits
        }
        avoided = list(qubits)
        if missing := [qubit for qubit in avoided if qubit not in known]:
            form = "numbers, as in 4+17" if self.numbers else "ROW,COL"
            first, last = min(known), max(known)
            raise InputError(
                f"Cannot avoid the qubit {label(missing[0])}: {self.name} has no such qubit. "
                f"Write {form}; its qubits run from {label(first)} to {label(last)}."
            )
        excluded = self.excluded.union(known[qubit] for qubit in avoided)
        return replace(self, excluded=excluded) if avoided else self

    def noise_model(self) -> "cirq.NoiseModel":
        """The calibrated noise, for a Cirq or qsim simulator."""
        if self.calibration is None:
            raise InputError(
                f"{self.name} has no error rates, so it has no noise model. "
                "Add them to the device file, or give `load_device` a calibration."
            )
        return self.calibration.noise_model()


def pair_of(a: Position, b: Position) -> Pair:
    return (a, b) if a < b else (b, a)


def label(qubit: Label) -> str:
    return f"{qubit[0]},{qubit[1]}" if isinstance(qubit, tuple) else str(qubit)
