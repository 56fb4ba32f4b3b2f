"""Coefficients that differ from site to site or from bond to bond, in the user's coordinates."""

import numbers
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from fermi_hubbard_cirq.model.functions import at_bonds, at_sites, warn_of_further_hops
from fermi_hubbard_cirq.model.lattice import Lattice, Site, bonds
from fermi_hubbard_cirq.support.errors import InputError, finite_number

SitePair = tuple[Site, Site]
BySite = Mapping[Site, float] | Callable[[Site], float] | Callable[[int, int], float] | ArrayLike
ByBond = Mapping[SitePair, float] | Callable[[Site, Site], float]

_Key = TypeVar("_Key", Site, SitePair)


class Coefficients(Mapping[_Key, float]):
    """A sorted dictionary that cannot change, so that a model can be hashed."""

    def __init__(self, values: Mapping[_Key, float]) -> None:
        self._values: dict[_Key, float] = dict(sorted(values.items()))
        self._hash = hash(tuple(self._values.items()))

    def __getitem__(self, key: _Key) -> float:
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


def site_pairs(lattice: Lattice) -> list[SitePair]:
    """The two sites of each of `bonds`, the lesser first."""
    pairs = ((lattice.sites[a], lattice.sites[b]) for a, b, _ in bonds(lattice))
    return [(min(pair), max(pair)) for pair in pairs]


def by_site(values: BySite | None, lattice: Lattice, what: str) -> Coefficients[Site]:
    """Read a mapping from sites, a function of the site, an array [x][y] or one number for all."""
    found: Mapping[Any, Any]
    if values is None:
        found = {}
    elif isinstance(values, Mapping):
        found = {read_site(site, lattice): value for site, value in values.items()}
    elif callable(values):
        found = at_sites(values, sorted(lattice.sites), what)
    else:
        table = _table(values, lattice, what)
        found = {site: table[site] for site in lattice.sites}
    return Coefficients({s: finite_number(v, f"{what} at site {s}") for s, v in found.items()})


def _table(values: ArrayLike, lattice: Lattice, what: str) -> np.ndarray:
    shape = lattice.nx, lattice.ny
    try:
        table = np.asarray(values, dtype=object)
    except ValueError:
        table = np.empty(0)
    if table.ndim == 0:
        return np.full(shape, finite_number(table.item(), what))
    if table.shape == shape or (lattice.width == 1 and table.shape == (lattice.n_sites,)):
        return table.reshape(shape)
    raise InputError(
        f"{what} has the shape {table.shape}, but {lattice} needs {shape}: "
        "a list for each x, with a number for each y."
    )


def by_bond(values: ByBond | None, lattice: Lattice) -> Coefficients[SitePair]:
    """Read a mapping from pairs of sites, in either order, or a function of the two sites."""
    if values is None:
        return Coefficients({})
    if isinstance(values, Mapping):
        return listed_bonds(list(values.items()), lattice)
    if callable(values):
        found = listed_bonds(at_bonds(values, sorted(site_pairs(lattice))), lattice)
        warn_of_further_hops(values, found, lattice)
        return found
    raise InputError(
        "Give the hopping by bond as a dictionary such as {((0, 0), (1, 0)): 0.5}, "
        f"or as a function of two sites, not {values!r}."
    )


def listed_bonds(entries: list[tuple[Any, Any]], lattice: Lattice) -> Coefficients[SitePair]:
    """Read (pair of sites, hopping) entries, in which no bond may come twice."""
    known = set(site_pairs(lattice)) if entries else set()
    found: dict[SitePair, float] = {}
    for pair, value in entries:
        if not isinstance(pair, tuple | list) or len(pair) != 2 or any(map(_is_whole, pair)):
            raise InputError(f"A bond is two sites, such as [[0, 0], [1, 0]], not {pair!r}.")
        a, b = sorted(read_site(site, lattice) for site in pair)
        if (a, b) not in known:
            wrapped = (a, b) in site_pairs(Lattice(lattice.nx, lattice.ny, "periodic"))
            remedy = "Make that side periodic." if wrapped else "Only nearest neighbours hop."
            raise InputError(f"{lattice} has no bond from {a} to {b}. {remedy}")
        if (a, b) in found:
            raise InputError(f"The bond from {a} to {b} is given twice. Keep one.")
        found[a, b] = finite_number(value, f"t from {a} to {b}")
    return Coefficients(found)
