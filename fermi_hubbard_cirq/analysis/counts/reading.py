"""What every kind of result is read into."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from fermi_hubbard_cirq.analysis.counts.outcomes import wrong_length
from fermi_hubbard_cirq.execution.shots import Shots
from fermi_hubbard_cirq.support.errors import InputError


class Reading(NamedTuple):
    """Each outcome as it was given with its count, and the bit order if the kind fixes it."""

    counts: Iterable[tuple[object, object]]
    order: str | None = None


class Kind(NamedTuple):
    """`read` takes the value and the number of bits. `name` gives its circuit's, if it knows."""

    matches: Callable[[Any], bool]
    read: Callable[[Any, int], Reading]
    name: Callable[[Any], str | None] = lambda value: None


class InOrder(list[Any]):
    """Results that a vendor returns in the order in which the circuits were sent."""


def read_rows(values: np.ndarray, n_bits: int) -> Reading:
    if values.ndim != 2 or values.dtype.kind not in "biuf" or ((values != 0) & (values != 1)).any():
        raise InputError("the shots must be rows of 0 and 1, one row for each shot.")
    if values.shape[1] != n_bits:
        raise wrong_length("each shot", values.shape[1], n_bits)
    bits, counts = Shots.of(values)
    numbers = (int.from_bytes(row.tobytes()) >> -n_bits % 8 for row in np.packbits(bits, axis=1))
    return Reading(zip(numbers, counts.tolist(), strict=True))
