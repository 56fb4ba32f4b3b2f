"""Which sites are neighbours, and the phase that a hop gains from flux and twisted boundaries."""

import cmath
import math
from itertools import product

from fermi_hubbard_cirq.model.lattice import Lattice, Site, bonds, rings, twists
from fermi_hubbard_cirq.support.errors import InputError

SitePair = tuple[Site, Site]


def site_pairs(lattice: Lattice) -> list[SitePair]:
    """The nearest neighbours, the lesser first: `bonds`, and a triangular lattice's diagonals."""
    pairs = [(lattice.sites[a], lattice.sites[b]) for a, b, _ in bonds(lattice)]
    if lattice.geometry == "triangular":
        pairs += diagonals(lattice)[::2]
    return [(min(pair), max(pair)) for pair in pairs]


def diagonals(lattice: Lattice) -> list[SitePair]:
    """The rising and then the falling diagonal of each plaquette."""
    closed_x, closed_y = rings(lattice)
    found = []
    for x in range(lattice.nx - 1 + closed_x):
        for y in range(lattice.ny - 1 + closed_y):
            right, up = (x + 1) % lattice.nx, (y + 1) % lattice.ny
            found += [((x, y), (right, up)), ((x, up), (right, y))]
    return [(min(pair), max(pair)) for pair in found]


def displacement(lattice: Lattice, a: Site, b: Site) -> tuple[int, int]:
    """From `a` to `b` the short way round. Of two equal ways it crosses no boundary."""
    dx, dy = (
        gap - length * round(gap / length) * closed
        for gap, length, closed in zip(
            (b[0] - a[0], b[1] - a[1]), (lattice.nx, lattice.ny), rings(lattice), strict=True
        )
    )
    return dx, dy


def distance(lattice: Lattice, a: Site, b: Site) -> float:
    """In bond lengths, the short way round. A triangular lattice's axes are at 120°."""
    (closed_x, closed_y), slant = rings(lattice), lattice.geometry == "triangular"
    along_x = (b[0] - a[0] + turns * closed_x * lattice.nx for turns in (-1, 0, 1))
    along_y = (b[1] - a[1] + turns * closed_y * lattice.ny for turns in (-1, 0, 1))
    return math.sqrt(min(x * x + y * y - slant * x * y for x, y in product(along_x, along_y)))


def hop_factor(lattice: Lattice, flux: float, a: Site, b: Site) -> complex:
    """The phase factor of a†_b a_a: the integral of A = (0, 2π flux x) along the straight hop.

    The gauge jumps where x wraps round, so that the plaquettes there hold the same flux.
    """
    (x, y), (dx, dy) = a, displacement(lattice, a, b)
    wraps_x, wraps_y = (x + dx) // lattice.nx, (y + dy) // lattice.ny
    along_x, along_y = twists(lattice)
    turns = flux * ((x + dx / 2) * dy - wraps_x * lattice.nx * (y + dy))
    quarters = 4 * (turns + (wraps_x * along_x + wraps_y * along_y) / math.tau)
    if abs(quarters - round(quarters)) < 1e-12:
        return (1, 1j, -1, -1j)[round(quarters) % 4]  # exactly, so that a real model stays real
    return cmath.exp(0.25j * math.tau * quarters)


def check_flux(lattice: Lattice, flux: float) -> None:
    n = lattice.n_sites
    if all(rings(lattice)) and abs(flux * n - round(flux * n)) > 1e-4:
        raise InputError(
            f"A torus holds a whole number of flux quanta, so on {lattice} the flux must be a "
            f"multiple of 1/{n}, not {flux:g}. Use {round(flux * n) or 1}/{n}, or open one side."
        )
