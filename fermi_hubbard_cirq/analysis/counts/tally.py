"""Adding up outcomes as they are read, in memory that grows only with the distinct ones."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fermi_hubbard_cirq.execution.shots import Shots
from fermi_hubbard_cirq.support.errors import InputError, TooLargeError, choose
from fermi_hubbard_cirq.support.memory import require_memory

# The step that puts a bitstring's characters in the order of the manifest's qubits.
BIT_ORDERS = {"cirq": 1, "qiskit": -1}
CIRQ, QISKIT = BIT_ORDERS
DEFAULT_BIT_ORDER = CIRQ
_BY_ENDIANNESS = {"big": CIRQ, "little": QISKIT}
ORDER_NAMES = ("bitorder", "bitordering", "endianness", "endian")

MAX_OUTCOMES = 50_000_000
AT_ONCE = 10_000  # rows or outcomes


def folded(name: object) -> str:
    """The name of a column or a key, whatever its case and separators."""
    return re.sub(r"[\W_]+", "", str(name).casefold())


def read_order(name: object) -> str:
    known = _BY_ENDIANNESS.get(folded(name).removesuffix("endian"))
    return known or choose(name, BIT_ORDERS, "bit order")


def check_room(outcomes: int, bytes_each: int) -> None:
    remedy = "Analyse the shots in parts."
    if outcomes > MAX_OUTCOMES:
        raise TooLargeError(f"the limit is {MAX_OUTCOMES:,} distinct outcomes. {remedy}")
    require_memory(outcomes * bytes_each, f"going on from {outcomes:,} distinct outcomes", remedy)


class Counts(NamedTuple):
    """Each circuit's shots, with bit k from qubit k, and how far to trust that.

    Attributes:
        bit_order: None if nothing stated it.
        order_is_carried: Whether every result carried its own bit order.
        by_place: Whether the results had no names, and went to the circuits in turn.
    """

    shots: dict[str, Shots]
    bit_order: str | None
    order_is_carried: bool
    by_place: bool
    notes: list[str]


class Tally:
    """What has been read so far. A bit order may be stated after the outcomes that it governs."""

    def __init__(self, circuits: Sequence[str], n_bits: int) -> None:
        self.circuits, self.n_bits = circuits, n_bits
        self.notes: list[str] = []
        self.by_place = False
        self.files: set[str] = set()  # by their real paths
        self.in_hex: set[bool] = set()  # of the outcomes that carry no bit order
        self.number_type = np.uint64 if n_bits <= 64 else object
        self._stated: set[str] = set()
        self._sums: dict[tuple[str, str | None], _Sum] = defaultdict(_Sum)
        self._names: dict[str, str] = {folded(name): name for name in circuits}

    def state_order(self, name: object) -> None:
        """The bit order of everything."""
        self._stated.add(read_order(name))

    def find(self, name: object) -> str | None:
        """A circuit goes by its name or by that of its file."""
        return self._names.get(folded(_bare(name)))

    def circuit(self, name: object) -> str:
        return self.find(name) or choose(_bare(name), self.circuits, "setting")

    def add(self, circuit: str, order: str | None, outcomes: ArrayLike, counts: ArrayLike) -> None:
        """`order` is the bit order that these outcomes carry themselves, if any."""
        if self._sums[circuit, order].add(np.asarray(outcomes, self.number_type), counts):
            check_room(sum(part.distinct for part in self._sums.values()), 6 * self.n_bits + 48)

    def finish(self, hex_order: str | None = None) -> Counts:
        if self.in_hex == {True} and not self._stated:
            if hex_order:
                self.state_order(hex_order)
            else:
                self.notes.append(
                    "Hexadecimal keys that come from Qiskit need the bit order qiskit."
                )
        plain = [name for name, order in self._sums if order is None]
        carried = {order for _, order in self._sums if order}
        orders = sorted(self._stated | carried, reverse=True)
        if self._stated and len(orders) > 1:
            raise InputError(
                f"the bit order is given as both {' and '.join(orders)}. Keep one. "
                "Results of Cirq, Qiskit and Braket carry their own."
            )
        if plain and QISKIT in carried and not self._stated:
            raise InputError(f"some counts are Qiskit's, but {plain[0]} has no bit order. Give it.")
        parts = defaultdict(list)
        for (name, order), part in self._sums.items():
            bits, counts = part.shots(self.n_bits)
            step = BIT_ORDERS[order or next(iter(self._stated), DEFAULT_BIT_ORDER)]
            if len(counts):
                parts[name].append(Shots(bits[:, ::step], counts))
        shots = {name: Shots.joined(parts[name]) for name in self.circuits if name in parts}
        notes = list(dict.fromkeys(self.notes))
        return Counts(shots, " and ".join(orders) or None, not plain, self.by_place, notes)


def _bare(name: object) -> str:
    endings = r"(\.(json|qasm|csv|tsv|txt))*(\.gz)?"
    return re.sub(rf"(?i)^(.*[/\\])?(measure[-_ ])?|{endings}$", "", str(name).strip())


class _Sum:
    """One circuit's outcomes as sorted numbers, and the batches that wait to be merged in."""

    def __init__(self) -> None:
        self._outcomes: list[np.ndarray] = []
        self._counts: list[np.ndarray] = []
        self.distinct = self._waiting = 0

    def add(self, outcomes: np.ndarray, counts: ArrayLike) -> bool:
        """Whether it merged. Waiting until the batches match the rest keeps the sorting cheap."""
        self._outcomes.append(outcomes)
        self._counts.append(np.array(counts, dtype=float))
        self._waiting += len(outcomes)
        if is_due := self._waiting >= max(self.distinct, AT_ONCE):
            self._merge()
        return is_due

    def shots(self, n_bits: int) -> Shots:
        self._merge()
        (outcomes,), (counts,) = self._outcomes, self._counts
        bits = np.empty((len(counts), n_bits), dtype=np.int8, order="F")
        for k in range(n_bits):
            bits[:, -1 - k] = outcomes >> k & 1
        return Shots(bits, counts)

    def _merge(self) -> None:
        outcomes, places = np.unique(np.concatenate(self._outcomes), return_inverse=True)
        counts = np.bincount(places, np.concatenate(self._counts)).astype(float, copy=False)
        self._outcomes, self._counts = [outcomes[counts > 0]], [counts[counts > 0]]
        self.distinct, self._waiting = len(self._counts[0]), 0
