"""Rectangular lattices, and the snake that numbers their sites."""

import math
import re
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import NamedTuple

from fermi_hubbard_cirq.model.values import read_twist
from fermi_hubbard_cirq.support.errors import InputError, TooLargeError, choose, whole_number

MAX_SITES = 1024

Site = tuple[int, int]

ONSITE = "onsite"
SPINS = ("up", "down")
# Each group of bonds is a matching, so its hops commute. "Horizontal" is along the snake's rows.
# A third group holds the bonds that close rings of odd length.
BOND_GROUPS = (
    "horizontal-1",
    "vertical-1",
    "vertical-2",
    "horizontal-2",
    "horizontal-3",
    "vertical-3",
)
# Whether x and y are periodic.
BOUNDARIES = {
    "open": (False, False),
    "periodic-x": (True, False),
    "periodic-y": (False, True),
    "periodic": (True, True),
    "antiperiodic-x": (True, False),
    "antiperiodic-y": (False, True),
    "antiperiodic": (True, True),
}
GEOMETRIES = ("square", "triangular")


class Bond(NamedTuple):
    """Two neighbouring sites by their places on the snake, `a < b`."""

    a: int
    b: int
    group: str


@dataclass(frozen=True)
class Lattice:
    """An `nx` by `ny` grid of sites (x, y).

    `boundary` is `open`, `periodic-x`, `periodic-y` or `periodic`. A periodic side of length 1 or
    2 gains no bond: two sites are joined once, as in OpenFermion. A hop forwards across the x or y
    boundary gains the phase in `twist`, and π more if the boundary's name starts with `anti`.
    The `geometry` is `square`, or `triangular`, where (x, y) and (x + 1, y + 1) are neighbours too.

    The snake runs along the shorter side, or the periodic side of a square, turning at the end of
    each row. Site number s on the snake carries mode s (spin up) and mode s + `n_sites` (down).
    """

    nx: int
    ny: int
    boundary: str = "open"
    _: KW_ONLY
    geometry: str = "square"
    twist: tuple[float, float] = (0.0, 0.0)

    def __post_init__(self) -> None:
        for side in ("nx", "ny"):
            length = whole_number(getattr(self, side), "Each side of the lattice", least=1)
            object.__setattr__(self, side, length)
        if str(self.boundary).strip().casefold() == "smooth":
            raise InputError(
                "Smooth boundaries need a depth. Leave the boundary open and give `smooth = 1` or "
                "more in a model file (in Python, to HubbardModel)."
            )
        object.__setattr__(self, "boundary", choose(self.boundary, BOUNDARIES, "boundary"))
        object.__setattr__(self, "geometry", choose(self.geometry, GEOMETRIES, "geometry"))
        object.__setattr__(self, "twist", read_twist(self.twist))
        for axis, angle, periodic in zip("xy", self.twist, BOUNDARIES[self.boundary], strict=True):
            if angle and not periodic:
                raise InputError(
                    f"A twist is a phase on the wrap bonds, but the {axis} side is open. "
                    f"Use the boundary periodic or periodic-{axis}."
                )
        if self.n_sites > MAX_SITES:
            raise TooLargeError(
                f"{self} has {self.n_sites:,} sites, past the limit of {MAX_SITES:,} (32x32)."
            )

    @classmethod
    def parse(cls, text: str, boundary: str = "open") -> "Lattice":
        """Read `3x4`, `3X4`, `3×4` or `3 x 4`."""
        match = re.fullmatch(r"\s*(-?\d{1,30})\s*[xX×]\s*(-?\d{1,30})\s*", text)
        if not match:
            raise InputError(f"Cannot read the lattice {text!r}. Write it as NXxNY, such as 3x4.")
        return cls(int(match[1]), int(match[2]), boundary)

    def __str__(self) -> str:
        names = [name for name in (self.geometry, self.boundary) if name not in ("square", "open")]
        twist = ["with twist {:g},{:g}".format(*self.twist)] * any(self.twist)
        return " ".join([f"{self.nx}x{self.ny}", *names, *twist])

    @property
    def n_sites(self) -> int:
        """nx times ny, which formulas call N."""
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
        return tuple((row, column) for column, row in cells) if _turned(self) else tuple(cells)

    def mode(self, site: Site, spin: str) -> int:
        """The number of the mode on the site (x, y) with the spin `up` or `down`."""
        if not isinstance(site, tuple | list) or tuple(site) not in self.sites:
            raise InputError(f"{self} has no site {site!r}. Give (x, y), counted from 0.")
        down = SPINS.index(choose(spin, SPINS, "spin"))
        return self.sites.index((site[0], site[1])) + down * self.n_sites


def site_and_spin(lattice: Lattice, mode: int) -> tuple[Site, str]:
    spin, place = divmod(mode, lattice.n_sites)
    return lattice.sites[place], SPINS[spin]


def _turned(lattice: Lattice) -> bool:
    """Whether the snake's rows run along y."""
    if lattice.nx == lattice.ny:
        return BOUNDARIES[lattice.boundary] == (False, True) and lattice.ny > 2
    return lattice.nx > lattice.ny


def rings(lattice: Lattice) -> tuple[bool, bool]:
    """Whether wrap bonds close the lattice along x, and along y."""
    along_x, along_y = BOUNDARIES[lattice.boundary]
    return along_x and lattice.nx > 2, along_y and lattice.ny > 2


def plain_boundary(lattice: Lattice) -> str:
    """The boundary with the same bonds and no phase."""
    return lattice.boundary.removeprefix("anti")


def twists(lattice: Lattice) -> tuple[float, float]:
    """The whole phase across the x boundary, and across the y boundary."""
    half_turn = math.pi * lattice.boundary.startswith("anti")
    along_x, along_y = BOUNDARIES[lattice.boundary]
    return lattice.twist[0] + half_turn * along_x, lattice.twist[1] + half_turn * along_y


def wraps(lattice: Lattice) -> tuple[bool, bool]:
    """Whether a bond closes each of the snake's rows into a ring, and each of its columns."""
    along_x, along_y = rings(lattice)
    return (along_y, along_x) if _turned(lattice) else (along_x, along_y)


def cell_of(lattice: Lattice, place: int) -> tuple[int, int]:
    """The column and row of a place on the snake."""
    row, step = divmod(place, lattice.width)
    return (lattice.width - 1 - step if row % 2 else step), row


def place_of(lattice: Lattice, column: int, row: int) -> int:
    """The place on the snake of a column and row."""
    return row * lattice.width + (lattice.width - 1 - column if row % 2 else column)


def bonds(lattice: Lattice) -> list[Bond]:
    """Every pair of neighbours along x or y, once, with those across a periodic boundary."""
    width, height = lattice.width, lattice.height
    closed_rows, closed_columns = wraps(lattice)
    found = []
    for place in range(lattice.n_sites):
        column, row = cell_of(lattice, place)
        if column + 1 < width or closed_rows:
            a, b = sorted((place, place_of(lattice, (column + 1) % width, row)))
            found.append(Bond(a, b, f"horizontal-{_colour(column, width)}"))
        if row + 1 < height or closed_columns:
            a, b = sorted((place, place_of(lattice, column, (row + 1) % height)))
            found.append(Bond(a, b, f"vertical-{_colour(row, height)}"))
    return found


def _colour(start: int, length: int) -> int:
    return 3 if length % 2 and start == length - 1 else start % 2 + 1


def bond_groups(lattice: Lattice) -> dict[str, list[tuple[int, int]]]:
    """The pairs of modes that the Hamiltonian couples: onsite, then by the group of their bond."""
    return _grouped(lattice, bonds(lattice))


def term_groups(lattice: Lattice) -> dict[str, list[tuple[int, int]]]:
    """The same pairs in the fewest commuting groups: five at most, or six on an odd by odd torus.

    They are `bond_groups`, unless there are rings of odd length. Then the bonds that close the
    rings join the first group of the other direction. That group's bonds at their two ends make
    way, each to the one group of the ring that does not touch it.
    """
    every = bonds(lattice)
    closing = min((group for *_, group in every if group.endswith("3")), default=None)
    if closing is None or lattice.width == 1:
        return _grouped(lattice, every)
    along, across = ("horizontal", "vertical")[:: 1 if closing == "horizontal-3" else -1]
    axis = int(along == "vertical")
    last = (lattice.width, lattice.height)[axis] - 1
    ends = {0: f"{along}-2", last: f"{along}-1"}

    def regrouped(bond: Bond) -> str:
        if bond.group == f"{across}-1":
            return ends.get(cell_of(lattice, bond.a)[axis], bond.group)
        return f"{across}-1" if bond.group == closing else bond.group

    return _grouped(lattice, [bond._replace(group=regrouped(bond)) for bond in every])


def _grouped(lattice: Lattice, every: list[Bond]) -> dict[str, list[tuple[int, int]]]:
    n = lattice.n_sites
    groups = {ONSITE: [(site, site + n) for site in range(n)]}
    for name in BOND_GROUPS:
        pairs = [(a, b) for a, b, group in every if group == name]
        if pairs:
            groups[name] = pairs + [(a + n, b + n) for a, b in pairs]
    return groups
