"""Coefficients that differ from site to site or from bond to bond, in the user's coordinates."""

import itertools
import numbers
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from fermi_hubbard_cirq.model.functions import at_bonds, at_sites, further_hops
from fermi_hubbard_cirq.model.geometry import SitePair, site_pairs
from fermi_hubbard_cirq.model.lattice import Lattice, Site
from fermi_hubbard_cirq.model.values import is_list, read_amplitude, read_potential, read_strength
from fermi_hubbard_cirq.support.errors import InputError, TooLargeError, finite_number

MAX_BONDS = 50_000

BySite = Mapping[Site, Any] | Callable[[Site], Any] | Callable[[int, int], Any] | ArrayLike
ByBond = Mapping[SitePair, Any] | Callable[[Site, Site], Any]
Reader = Callable[[Any, str], Any]

_Key = TypeVar("_Key", Site, SitePair)


class Coefficients(Mapping[_Key, Any]):
    """A sorted dictionary that cannot change, so that a model can be hashed."""

    def __init__(self, values: Mapping[_Key, Any]) -> None:
        self._values: dict[_Key, Any] = dict(sorted(values.items()))
        self._hash = hash(tuple(self._values.items()))

    def __getitem__(self, key: _Key) -> Any:
        return self._values[key]

    def __iter__(self) -> Iterator[_Key]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return self._hash

    def __repr__(self) -> str:
        return repr(self._values)


def read_site(site: Any, lattice: Lattice) -> Site:
    """Check that `site` is an (x, y) of the lattice."""
    listed = isinstance(site, tuple | list) or (isinstance(site, np.ndarray) and site.ndim == 1)
    if not (listed and len(site) == 2 and all(map(_is_whole, site))):
        raise InputError(f"A site is two whole numbers, x and y, not {site!r}.")
    x, y = map(int, site)
    if not (0 <= x < lattice.nx and 0 <= y < lattice.ny):
        raise InputError(
            f"{lattice} has no site ({x}, {y}). x runs from 0 to {lattice.nx - 1}, "
            f"and y from 0 to {lattice.ny - 1}."
        )
    return x, y


def _is_whole(value: object) -> bool:
    return isinstance(value, numbers.Integral) and not isinstance(value, bool)


def by_site(
    values: BySite | None, lattice: Lattice, what: str, read: Reader = finite_number
) -> Coefficients[Site]:
    """Read a mapping from sites, a function of the site, an array [x][y] or one number for all."""
    found: Mapping[Any, Any]
    if values is None:
        found = {}
    elif isinstance(values, Mapping):
        found = {read_site(site, lattice): value for site, value in values.items()}
    elif callable(values):
        found = at_sites(values, sorted(lattice.sites), what)
    else:
        table = _table(values, lattice, what, by_spin=read is read_potential)
        found = {site: table[site] for site in lattice.sites}
    return Coefficients({s: read(v, f"{what} at site {s}") for s, v in found.items()})


def _table(values: ArrayLike, lattice: Lattice, what: str, *, by_spin: bool) -> np.ndarray:
    shape = lattice.nx, lattice.ny
    try:
        table = np.asarray(values, dtype=object)
    except ValueError:
        table = np.empty(0)
    if table.ndim == 0:
        return np.full(shape, finite_number(table.item(), what))
    if table.shape == shape or (lattice.width == 1 and table.shape == (lattice.n_sites,)):
        return table.reshape(shape)
    if by_spin and table.shape == (*shape, 2):
        return table
    raise InputError(
        f"{what} has the shape {table.shape}, but {lattice} needs {shape}: "
        "a list for each x, with a number for each y."
    )


def hopping_by_bond(values: ByBond | None, lattice: Lattice) -> Coefficients[SitePair]:
    """A function is asked about the nearest neighbours, and the other pairs that it means."""
    if not callable(values):
        return listed_bonds(_entries(values, "the hopping"), lattice, "t")
    near = listed_bonds(at_bonds(values, sorted(site_pairs(lattice)), "bond_t"), lattice, "t")
    further = at_bonds(values, further_hops(values, near, lattice), "bond_t")
    return listed_bonds([*near.items(), *further], lattice, "t") if further else near


def strength_by_bond(values: ByBond | None, lattice: Lattice) -> Coefficients[SitePair]:
    """A function is asked about every pair of sites."""
    if not callable(values):
        return listed_bonds(_entries(values, "V"), lattice, "V")
    near, pairs = set(site_pairs(lattice)), list(itertools.combinations(sorted(lattice.sites), 2))
    entries = at_bonds(values, pairs, "bond_v")
    return listed_bonds(
        [(p, v) for p, v in entries if p in near or is_list(v) or v != 0], lattice, "V"
    )


def _entries(values: object, what: str) -> list[tuple[Any, Any]]:
    if not isinstance(values, Mapping | None):
        raise InputError(
            f"Give {what} by bond as a dictionary such as {{((0, 0), (1, 0)): 0.5}}, "
            f"or as a function of two sites, not {values!r}."
        )
    return list((values or {}).items())


def listed_bonds(
    entries: list[tuple[Any, Any]], lattice: Lattice, symbol: str
) -> Coefficients[SitePair]:
    """Read (pair of sites, t or V) entries, in which no bond may come twice."""
    if len(entries) > MAX_BONDS:
        raise TooLargeError(
            f"{symbol} is given on {len(entries):,} bonds, past the limit of {MAX_BONDS:,}. "
            "Leave out the most distant."
        )
    read, turn = _KINDS[symbol]
    found: dict[SitePair, Any] = {}
    for pair, value in entries:
        if not isinstance(pair, tuple | list) or len(pair) != 2 or any(map(_is_whole, pair)):
            raise InputError(f"A bond is two sites, such as [[0, 0], [1, 0]], not {pair!r}.")
        a, b = (read_site(site, lattice) for site in pair)
        if a == b:
            raise InputError(f"A bond joins {a} to itself. A site's own terms are u and potential.")
        if (min(a, b), max(a, b)) in found:
            raise InputError(f"The bond from {a} to {b} is given twice. Keep one.")
        value = read(value, what := f"{symbol} from {a} to {b}")
        found[min(a, b), max(a, b)] = value if a < b else read(turn(value), what)
    return Coefficients(found)


# How to read a bond's value, and what it becomes when the two sites change places.
_KINDS: dict[str, tuple[Reader, Callable[[Any], Any]]] = {
    "t": (read_amplitude, lambda value: np.conj(value).tolist()),
    "V": (read_strength, lambda value: np.transpose(value).tolist()),
}
