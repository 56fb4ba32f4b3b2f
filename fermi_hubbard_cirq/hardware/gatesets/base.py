"""What every gate set provides."""

import pkgutil
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fermi_hubbard_cirq.hardware.gates import Gate

if TYPE_CHECKING:
    import cirq

NO_QUBIT = -1


class Durations(NamedTuple):
    """Nanoseconds for a moment of each kind."""

    one_qubit: float
    two_qubit: float
    measurement: float


class Spelling(NamedTuple):
    """What vendors call a two-qubit gate, or None if they take it only as a matrix.

    `in_pulses` says that one-qubit gates are always exported as rz, sx and x.
    """

    qiskit: str | None = None
    braket: str | None = None
    in_pulses: bool = False


class Timetable(NamedTuple):
    """One circuit's operations as columns, in order of moment.

    `b` is NO_QUBIT for a one-qubit gate, and `gate` is a number in the `Lowered` table of gates.
    """

    moment: np.ndarray
    a: np.ndarray
    b: np.ndarray
    gate: np.ndarray

    @classmethod
    def of(cls, rows: np.ndarray) -> "Timetable":
        """From rows of (time, a, b, gate) in any order. Times with no operation are left out."""
        time, a, b, gate = rows[np.lexsort((rows[:, 1], rows[:, 0]))].T
        return cls(np.unique(time, return_inverse=True)[1], a, b, gate)


class Form(NamedTuple):
    """A family of Cirq gates: how to make one, and the names of its arguments."""

    make: Callable[..., "cirq.Gate"]
    arguments: tuple[str, ...] = ()


class Lowered(ABC):
    """Circuits that share one table of distinct gates. Only the table depends on the angles.

    Attributes:
        timetables: One for each circuit.
        forms: The family of each gate in the table.
        varies: Whether each gate in the table depends on the angles.
    """

    timetables: list[Timetable]
    forms: list[Form]
    varies: list[bool]

    @abstractmethod
    def unitaries(self, parameters: np.ndarray) -> list[np.ndarray]:
        """Each gate's matrix, up to a phase, with qubit `a` the more significant."""

    @abstractmethod
    def arguments(self, parameters: np.ndarray) -> list[Sequence[float]]:
        """What each gate's form takes to make it."""


class GateSet(ABC):
    """Native gates.

    Attributes:
        name: As the user types it.
        label: What reports call its two-qubit gate.
        durations: Typical times, for when no device gives its own.
        qasm_declarations: The gates that `qasm` uses, in text that OpenQASM 2 and 3 both accept.
        drops_first_swaps: Whether `lower` leaves out gates with no rotation on qubits that no gate
            has reached, where they only permute the starting bits.
        spelling: Its name in Qiskit and in Braket.
        has_control: Whether its two-qubit gate changes when the qubits are exchanged.
    """

    name: str
    label: str
    durations: Durations
    qasm_declarations: str
    drops_first_swaps = False
    spelling = Spelling()
    has_control = False

    def __reduce__(self) -> tuple[Callable[[str], Any], tuple[str]]:
        """It holds closures, and is the one `GATESET` of the module with its name."""
        return pkgutil.resolve_name, (f"{__package__}.{self.name.replace('-', '_')}:GATESET",)

    @abstractmethod
    def cost(self, gate: Gate) -> int:
        """The number of native two-qubit gates, which is the same at any angles."""

    def costs(self, gates: Sequence[Gate]) -> Iterable[int]:
        """The `cost` of each gate, worked out once for those that differ only in their qubits."""
        cost = cache(lambda *fields: self.cost(Gate(0, 1, *fields)))
        return (cost(gate.rotations, gate.swap, gate.cz) for gate in gates)

    @abstractmethod
    def lower(
        self, n_qubits: int, occupied: Sequence[int], circuits: Sequence[Sequence[Gate]]
    ) -> Lowered:
        """Schedule each circuit in native gates, after X gates on the `occupied` qubits."""

    @abstractmethod
    def examples(self) -> tuple["cirq.Gate", "cirq.Gate"]:
        """A one-qubit and a two-qubit gate, to ask a device whether it takes this gate set."""

    @abstractmethod
    def qasm(self, unitary: np.ndarray) -> str:
        """The QASM gate, with any arguments, for the native two-qubit gate with this matrix."""

    def half_turns(self, gate: "cirq.Gate") -> tuple[Any, ...]:
        """The angles of a two-qubit gate under its `spelling`, over π. They may be symbols."""
        return ()

    def qasm_stages(self, unitary: np.ndarray) -> list[str]:
        """That gate on the qubits {a} and {b}, in parts that each entangle alike at any angles."""
        return [f"{self.qasm(unitary)} {{a}}, {{b}};"]


def has_parameters(gate: Gate) -> bool:
    return any((r.theta, r.phi, r.potential) != (None, None, None) for r in gate.rotations)


def qasm_number(value: float) -> str:
    """Fixed notation: OpenQASM 2 has no real number such as 1e-05, which lacks a point."""
    return np.format_float_positional(round(float(value), 15) + 0.0, trim="0")
