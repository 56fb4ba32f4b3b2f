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

from fermi_hubbard_cirq.model.lattice import Lattice, Site
from fermi_hubbard_cirq.support.errors import InputError, InputWarning

# Each site is tried with this many others, which on a small lattice is all of them.
_NEAREST = 48


def at_sites(function: Callable[..., Any], sites: Sequence[Site], what: str) -> dict[Site, Any]:
    """The values of a function of the site, or of x and y."""
    if _takes(function, 2) and not _takes(function, 1):
        return {site: function(*site) for site in sites}
    with _explaining(f"{what} must be a function of the site, or of x and y"):
        return {site: function(site) for site in sites}


def at_bonds(
    function: Callable[..., Any], pairs: Sequence[tuple[Site, Site]]
) -> list[tuple[Any, Any]]:
    with _explaining("bond_t must be a function of two sites, each (x, y)"):
        return [(pair, function(*pair)) for pair in pairs]


def warn_of_further_hops(
    function: Callable[..., Any], bonds: Mapping[tuple[Site, Site], float], lattice: Lattice
) -> None:
    """Warn if `function` gives a hopping to sites that no bond joins, since the model has none.

    One that ignores distance, such as a constant or a random draw, asks for nothing: it gives the
    other pairs no zero and no value of their own, or it does not repeat itself.
    """
    with _stand_in(function) as probe:
        others = {pair: probe(*pair) for pair in _nearby(lattice) if pair not in bonds}
        hops = {pair: t for pair, t in others.items() if t and probe(*pair) == t}
        # On 2x2, only a site beyond the lattice can show that the function has a range.
        has_range = 0 in (*others.values(), probe((0, 0), (lattice.nx + 1, lattice.ny + 2)))
    usual = set() if has_range else set(bonds.values())
    if dropped := [pair for pair, t in hops.items() if t not in usual]:
        (a, b), t = dropped[0], hops[dropped[0]]
        warnings.warn(
            f"bond_t gives {t.real if not t.imag else t:g} from {a} to {b}, but {lattice} has no "
            "such bond. Only nearest neighbours hop, so the model leaves out every such term. "
            "Return 0 for other pairs if that is what you want.",
            InputWarning,
            stacklevel=4,
        )


def _nearby(lattice: Lattice) -> Iterator[tuple[Site, Site]]:
    sites = np.array(sorted(lattice.sites))
    for index, site in enumerate(sites):
        later = sites[index + 1 :]
        nearest = np.argsort(np.hypot(*(later - site).T), kind="stable")[:_NEAREST]
        yield from itertools.product([tuple(site.tolist())], map(tuple, later[nearest].tolist()))


@contextmanager
def _stand_in(function: Callable[..., Any]) -> Iterator[Callable[[Site, Site], complex | None]]:
    """A copy to try out, so that a function that draws random numbers uses up none of them."""
    with suppress(Exception):
        if isinstance(function, FunctionType) and not function.__kwdefaults__:
            # Cloudpickle copies a function and its globals only if it cannot import the function.
            parts = function.__globals__, None, function.__defaults__, function.__closure__
            function = FunctionType(function.__code__, *parts)
        function = cloudpickle.loads(cloudpickle.dumps(function))

    def probe(a: Site, b: Site) -> complex | None:
        # A function is free to fail for a pair that is not a bond.
        with suppress(Exception):
            return complex(function(a, b))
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
