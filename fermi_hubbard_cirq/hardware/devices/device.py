"""A processor as plain data, so that placement and estimates need no Cirq."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

from fermi_hubbard_cirq.hardware.architectures import Pair, Position
from fermi_hubbard_cirq.hardware.gatesets.base import Durations
from fermi_hubbard_cirq.support.errors import InputError

if TYPE_CHECKING:
    import cirq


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
    """A processor. Make one with `load_device`.

    Attributes:
        name: What reports call it.
        qubits: The (row, column) of every qubit, sorted.
        couplers: The coupled pairs, each sorted.
        gatesets: The durations of each gate set that circuits may use.
        calibration: Its error rates, if they are known.
        uncalibrated: Gate sets that it accepts but that its calibration leaves out.
        excluded: Dead and avoided qubits.
    """

    name: str
    qubits: tuple[Position, ...]
    couplers: tuple[Pair, ...]
    gatesets: Mapping[str, Durations]
    calibration: Calibration | None = None
    uncalibrated: tuple[str, ...] = ()
    excluded: frozenset[Position] = field(default_factory=frozenset)

    def __repr__(self) -> str:
        return f"<Device: {self.name}, {len(self.usable_qubits)} usable qubits>"

    @property
    def usable_qubits(self) -> list[Position]:
        return [qubit for qubit in self.qubits if qubit not in self.excluded]

    def usable_couplers(self, gateset: str) -> list[Pair]:
        """Those between usable qubits that, if there is a calibration, it covers."""
        covered = self.calibration.couplers[gateset] if self.calibration else set(self.couplers)
        return [p for p in self.couplers if p in covered and self.excluded.isdisjoint(p)]

    def without(self, qubits: Iterable[Position]) -> "Device":
        """The same device with these qubits left out."""
        avoided = frozenset(qubits)
        if missing := sorted(avoided.difference(self.qubits)):
            raise InputError(
                f"Cannot avoid the qubit {label(missing[0])}: {self.name} has none there. "
                f"Write ROW,COL; its qubits run from {label(self.qubits[0])} to "
                f"{label(self.qubits[-1])}."
            )
        return replace(self, excluded=self.excluded | avoided) if avoided else self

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


def label(qubit: Position) -> str:
    return f"{qubit[0]},{qubit[1]}"
