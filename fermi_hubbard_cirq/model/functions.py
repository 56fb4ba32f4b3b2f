"""Coefficients that the user gives as functions of sites."""

import inspect
import itertools
import random
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from types import FunctionType
from typing import Any

import cloudpickle
import numpy as np

from fermi_hubbard_cirq.model.geometry import SitePair
from fermi_hubbard_cirq.model.lattice import Lattice, Site
from fermi_hubbard_cirq.model.values import Amplitude, is_list, read_amplitude
from fermi_hubbard_cirq.support.errors import InputError, InputWarning

# Each site is tried with this many others, which on a small lattice is all of them.
_NEAREST = 48
_DIRECTIONS = ((1, 0), (0, 1), (1, 1), (1, -1))


def at_sites(function: Callable[..., Any], sites: Sequence[Site], what: str) -> dict[Site, Any]:
    """The values of a function of the site, or of x and y."""
    if _takes(function, 2) and not _takes(function, 1):
        return {site: function(*site) for site in sites}
    with _explaining(f"{what} must be a function of the site, or of x and y"):
        return {site: function(site) for site in sites}


def at_bonds(
    function: Callable[..., Any], pairs: Sequence[SitePair], what: str
) -> list[tuple[Any, Any]]:
    with _explaining(f"{what} must be a function of two sites, each (x, y)"):
        return [(pair, function(*pair)) for pair in pairs]


def further_hops(
    function: Callable[..., Any], near: Mapping[SitePair, Any], lattice: Lattice
) -> list[SitePair]:
    """The pairs beyond the nearest neighbours that a `bond_t` function means to hop.

    Many functions ignore distance, such as a constant, a random draw or a value for each axis, and
    mean the neighbours alone. One means more if it falls to 0 in every direction, or if it depends
    on the displacement alone and has weaker values for further pairs. A doubt is warned of.
    """
    sites, usual = sorted(lattice.sites), {0, *near.values()}
    pairs = [pair for pair in itertools.combinations(sites, 2) if pair not in near]
    with _stand_in(function) as probe:
        if all(_ends(probe, site, step) for site in sites for step in _DIRECTIONS):
            found = {pair: t for pair in pairs if (t := probe(*pair))}
            if not _picks_regions(probe, near, found):
                return list(found)
        others = {pair: probe(*pair) for pair in _nearby(lattice) if pair not in near}
        hops = {pair: t for pair, t in others.items() if t and probe(*pair) == t}
        own = [np.abs(t).max() for t in hops.values() if t not in usual]
        weaker = own and max(own) < max(np.abs(t).max() for t in usual)
        if weaker and _by_displacement({**near, **others}):
            return [pair for pair in pairs if probe(*pair) not in (None, *usual)]
    if dropped := [pair for pair, t in hops.items() if t not in usual or 0 in others.values()]:
        a, b = dropped[0]
        warnings.warn(
            f"bond_t gives {hops[a, b]} from {a} to {b}, but it seems to ignore distance, so only "
            "nearest neighbours hop. For further hops, return 0 for every pair that has none, or "
            "give a dictionary.",
            InputWarning,
            stacklevel=4,
        )
    return []


def _ends(probe: Callable[[Site, Site], Any], site: Site, step: Site) -> bool:
    """Whether the function is 0 somewhere along this ray, on the lattice or beyond it."""
    x, y = site
    return any(probe(site, (x + k * step[0], y + k * step[1])) == 0 for k in range(2, _NEAREST))


def _picks_regions(
    probe: Callable[[Site, Site], Any], near: Mapping[SitePair, Any], found: Mapping[SitePair, Any]
) -> bool:
    """Whether the hops join every two sites of some regions, as a mask that cuts bonds would."""
    reach: dict[Site, set[Site]] = {}
    for a, b in (pair for pair, t in {**near, **found}.items() if t):
        reach.setdefault(a, {a}).add(b)
        reach.setdefault(b, {b}).add(a)
    if any(reach[a] != reach[b] for a in reach for b in reach[a]):
        return False
    usual = set(near.values())
    return not all(
        t == probe(a, b) and (t not in usual or t == probe(*((x + 1, y + 1) for x, y in (a, b))))
        for (a, b), t in found.items()
    )


def _by_displacement(values: Mapping[SitePair, Any]) -> bool:
    seen: dict[Site, Any] = {}
    return all(seen.setdefault((b[0] - a[0], b[1] - a[1]), t) == t for (a, b), t in values.items())


def _nearby(lattice: Lattice) -> Iterator[SitePair]:
    sites = np.array(sorted(lattice.sites))
    for index, site in enumerate(sites):
        later = sites[index + 1 :]
        nearest = np.argsort(np.hypot(*(later - site).T), kind="stable")[:_NEAREST]
        yield from itertools.product([tuple(site.tolist())], map(tuple, later[nearest].tolist()))


@contextmanager
def _stand_in(function: Callable[..., Any]) -> Iterator[Callable[[Site, Site], Amplitude | None]]:
    """A copy to try out, so that a function that draws random numbers uses up none of them."""
    with suppress(Exception):
        if isinstance(function, FunctionType) and not function.__kwdefaults__:
            # Cloudpickle copies a function and its globals only if it cannot import the function.
            parts = function.__globals__, None, function.__defaults__, function.__closure__
            function = FunctionType(function.__code__, *parts)
        function = cloudpickle.loads(cloudpickle.dumps(function))

    def probe(a: Site, b: Site) -> Amplitude | None:
        # A function is free to fail for a pair that is not a bond.
        try:
            value = function(a, b)
            return read_amplitude(value, "t") if is_list(value) or value != 0 else 0
        except Exception:
            return None

    states = random.getstate(), np.random.get_state()
    try:
        yield probe
    finally:
        random.setstate(states[0])
        np.random.set_state(states[1])


def _takes(function: Callable[..., Any], count: int) -> bool:
    try:
        inspect.signature(function).bind(*range(count))
    except (TypeError, ValueError):
        return False
    return True


@contextmanager
def _explaining(rule: str) -> Iterator[None]:
    try:
        yield
    except TypeError as error:
        raise InputError(f"{rule}. Calling it failed: {error}.") from error
