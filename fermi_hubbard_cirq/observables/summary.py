"""Observables as text."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fermi_hubbard_cirq.display.text_tables import render, table
from fermi_hubbard_cirq.model.lattice import Site

if TYPE_CHECKING:
    from fermi_hubbard_cirq.observables.result import Observables

_MEANS = {
    "density": "Density",
    "magnetisation": "Magnetisation (up - down)",
    "double_occupancy": "Double occupancy",
    "neighbour_spin_correlation": "Spin correlation of neighbours",
    "neighbour_charge_correlation": "Charge correlation of neighbours",
    "staggered_spin_correlation": "Spin structure factor at (pi, pi)",
    "staggered_charge_correlation": "Charge structure factor at (pi, pi)",
}


class SiteMap(NamedTuple):
    """One number for each site, indexed [x, y]."""

    title: str
    values: np.ndarray
    errors: np.ndarray | None


def site_maps(found: "Observables", site: Site) -> dict[str, SiteMap]:
    """Each observable by name, the correlations being those with `site`."""
    partner = "with {},{}".format(*site)
    rows = {
        "density": ("density", ()),
        "magnetisation": ("magnetisation", ()),
        "double_occupancy": ("double occupancy", ()),
        "spin_correlation": (f"spin correlation {partner}", site),
        "charge_correlation": (f"charge correlation {partner}", site),
    }
    errors = found.errors
    return {
        name: SiteMap(title, getattr(found, name)[at], errors[name][at] if errors else None)
        for name, (title, at) in rows.items()
    }


def heading(found: "Observables") -> str:
    return f"{found.model}, {found.filling}\n{found.description}"


def fixed(value: float, digits: int) -> str:
    """Rounded, with no minus sign on a zero."""
    return f"{round(float(value), digits) + 0.0:.{digits}f}"


def observables_text(found: "Observables", site: Site) -> str:
    def shown(value: float, error: float | None) -> str:
        return fixed(value, 4) + ("" if error is None else f" +/- {error:.4f}")

    means = table("Whole lattice", "mean")
    for name, label in _MEANS.items():
        if name in found.means:
            means.add_row(label, shown(found.means[name], (found.mean_errors or {}).get(name)))
    maps = site_maps(found, site).values()
    sites = table("Site", *(title.replace(" correlation", "") for title, _, _ in maps))
    for x, y in sorted(found.model.lattice.sites):
        cells = (shown(v[x, y], None if e is None else e[x, y]) for _, v, e in maps)
        sites.add_row(f"{x},{y}", *cells)
    return "\n\n".join([heading(found), render(means), render(sites)])
