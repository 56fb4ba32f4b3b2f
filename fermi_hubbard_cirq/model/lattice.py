"""Rectangular lattices, and the snake that numbers their sites."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from fermi_hubbard_cirq.errors import InputError, TooLargeError, whole_number

MAX_SITES = 1024

Site = tuple[int, int]

ONSITE = "onsite"
# Each group of bonds is a matching, so its hops commute. "Horizontal" is along the snake's rows.
BOND_GROUPS = ("horizontal-1", "vertical-1", "vertical-2", "horizontal-2")


class Bond(NamedTuple):
    """Two neighbouring sites by their places on the snake, `a < b`."""

    a: int
    b: int
    group: str


@dataclass(frozen=True)
class Lattice:
    """An `nx` by `ny` grid of sites (x, y) with open boundaries.

    The snake runs along the shorter side, turning at the end of each row. Site number s on the
    snake carries mode s (spin up) and mode s + `n_sites` (spin down).
    """

    nx: int
    ny: int

    def __post_init__(self) -> None:
        for side in ("nx", "ny"):
            length = whole_number(getattr(self, side), "Each side of the lattice", least=1)
            object.__setattr__(self, side, length)
        if self.n_sites > MAX_SITES:
            raise TooLargeError(
                f"{self} has {self.n_sites:,} sites, past the limit of {MAX_SITES:,} (32x32)."
            )

    @classmethod
    def parse(cls, text: str) -> "Lattice":
        """Read `3x4`, `3X4`, `3×4` or `3 x 4`."""
        match = re.fullmatch(r"\s*(-?\d{1,30})\s*[xX×]\s*(-?\d{1,30})\s*", text)
        if not match:
            raise InputError(f"Cannot read the lattice {text!r}. Write it as NXxNY, such as 3x4.")
        return cls(int(match[1]), int(match[2]))

    def __str__(self) -> str:
        return f"{self.nx}x{self.ny}"

    @property
    def n_sites(self) -> int:
        return self.nx * self.ny

    @property
    def width(self) -> int:
        """The shorter side, the length of the snake's rows: n_x in the paper's formulas."""
        return min(self.nx, self.ny)

    @property
    def height(self) -> int:
        """The longer side, the number of the snake's rows."""
        return max(self.nx, self.ny)

    @cached_property
    def sites(self) -> tuple[Site, ...]:
        """Each site's (x, y), in snake order."""
        cells = [cell_of(self, place) for place in range(self.n_sites)]
        return tuple(cells if self.nx <= self.ny else ((row, column) for column, row in cells))


def cell_of(lattice: Lattice, place: int) -> tuple[int, int]:
    """The column and row of a place on the snake."""
    row, step = divmod(place, lattice.width)
    return (lattice.width - 1 - step if row % 2 else step), row


def place_of(lattice: Lattice, column: int, row: int) -> int:
    """The place on the snake of a column and row."""
    return row * lattice.width + (lattice.width - 1 - column if row % 2 else column)


def bonds(lattice: Lattice) -> list[Bond]:
    """Every pair of neighbouring sites, once."""
    found = []
    for place in range(lattice.n_sites):
        column, row = cell_of(lattice, place)
        if column + 1 < lattice.width:
            a, b = sorted((place, place_of(lattice, column + 1, row)))
            found.append(Bond(a, b, f"horizontal-{column % 2 + 1}"))
        if row + 1 < lattice.height:
            found.append(Bond(place, place_of(lattice, column, row + 1), f"vertical-{row % 2 + 1}"))
    return found


def term_groups(lattice: Lattice) -> dict[str, list[tuple[int, int]]]:
    """The pairs of modes that the Hamiltonian couples, in at most five commuting groups."""
    n = lattice.n_sites
    groups = {ONSITE: [(site, site + n) for site in range(n)]}
    for name in BOND_GROUPS:
        pairs = [(a, b) for a, b, group in bonds(lattice) if group == name]
        if pairs:
            groups[name] = pairs + [(a + n, b + n) for a, b in pairs]
    return groups
