"""Smooth boundaries: every term fades to nothing towards an open edge."""

import math

from fermi_hubbard_cirq.model.lattice import BOUNDARIES, MAX_SITES, Lattice, Site
from fermi_hubbard_cirq.support.errors import InputError, whole_number


def smooth_axes(lattice: Lattice, depth: int) -> list[int]:
    """The open axes (0 for x) that keep a site at full strength between their two edges."""
    sides = enumerate(zip((lattice.nx, lattice.ny), BOUNDARIES[lattice.boundary], strict=True))
    return [axis for axis, (length, periodic) in sides if not periodic and length > 2 * depth > 0]


def read_depth(depth: object, lattice: Lattice) -> int:
    depth = whole_number(depth, "The depth of smooth boundaries", least=0, most=MAX_SITES)
    if depth and not smooth_axes(lattice, depth):
        raise InputError(
            f"Smooth boundaries of depth {depth} need an open side of {2 * depth + 1} sites or "
            f"more, and {lattice} has none. Use a smaller depth, or a longer open side."
        )
    return depth


def fading(lattice: Lattice, depth: int, a: Site, b: Site) -> float:
    """The factor of a term on the sites `a` and `b`, by the distance of its middle from an edge.

    An edge lies half a spacing beyond the last site. With x that distance over the depth, the
    factor is (1 + tanh((x - ½) / (x (1 - x)))) / 2, which is flat to every order at both ends.
    """
    x = 1.0
    for axis in smooth_axes(lattice, depth) if depth else ():
        middle = (a[axis] + b[axis] + 1) / 2
        x = min(x, middle / depth, ((lattice.nx, lattice.ny)[axis] - middle) / depth)
    return 1.0 if x == 1 else (1 + math.tanh((x - 0.5) / (x * (1 - x)))) / 2
