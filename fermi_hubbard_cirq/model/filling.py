"""How many fermions of each spin a problem has."""

import numbers
import re
from collections.abc import Sequence
from typing import NamedTuple

from fermi_hubbard_cirq.model.lattice import Lattice
from fermi_hubbard_cirq.support.errors import InputError, whole_number

FillingLike = str | int | Sequence[int]


class Filling(NamedTuple):
    """The particle numbers (N_up, N_down)."""

    n_up: int
    n_down: int

    def __str__(self) -> str:
        return f"{self.n_up} up + {self.n_down} down"


def asks_for_lowest(filling: FillingLike) -> bool:
    """Whether `filling` is `lowest`, which only an exact solution can turn into numbers."""
    return isinstance(filling, str) and filling.strip().casefold() == "lowest"


def read_filling(filling: FillingLike, lattice: Lattice) -> Filling:
    """Read `half`, a total N (an odd one has one more up), `UP,DOWN` or a pair."""
    counts = [
        whole_number(count, "A number of fermions", least=0) for count in _counts(filling, lattice)
    ]
    if len(counts) == 1:
        counts = [(counts[0] + 1) // 2, counts[0] // 2]
    result = Filling(*counts)
    if max(result) > lattice.n_sites:
        raise InputError(
            f"Too many fermions ({result}): {lattice} holds at most {lattice.n_sites} of each spin."
        )
    return result


def _counts(filling: FillingLike, lattice: Lattice) -> list[object]:
    if isinstance(filling, str):
        if filling.strip().casefold() == "half":
            return [lattice.n_sites]
        if match := re.fullmatch(r"[\s(]*(-?\d{1,30})\s*(?:[,;]\s*(-?\d{1,30}))?[\s)]*", filling):
            return [int(count) for count in match.groups() if count is not None]
    elif isinstance(filling, numbers.Integral | int):
        return [filling]
    elif hasattr(filling, "__len__") and len(filling) == 2:
        return list(filling)
    raise InputError(
        f"Cannot read the filling {filling!r}. Use half, lowest, a total such as 6, "
        "or UP,DOWN such as 3,3."
    )
