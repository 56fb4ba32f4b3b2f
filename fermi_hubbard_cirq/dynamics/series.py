"""What an evolution reports at each time, in the user's coordinates."""

from collections.abc import Mapping, Sequence

import numpy as np

from fermi_hubbard_cirq.model.lattice import Lattice
from fermi_hubbard_cirq.observables.moments import CORRELATIONS, from_occupations, pair_sums, placed
from fermi_hubbard_cirq.simulation.occupations import Occupations

# A row has the values of one time by name. In a series, each array has time as its first index.
Row = dict[str, np.ndarray]
Series = Mapping[str, np.ndarray]

BY_SITE = ("up", "down", "double_occupancy")
OVERALL = {
    "staggered_magnetisation": "Staggered magnetisation",
    "mean_double_occupancy": "Double occupancy",
    "neighbour_spin_correlation": "Spin correlation of neighbours",
    "neighbour_charge_correlation": "Charge correlation of neighbours",
}


class Observer:
    """Makes rows on one lattice."""

    def __init__(self, lattice: Lattice) -> None:
        self._lattice, self._signs = lattice, (-1.0) ** np.sum(lattice.sites, axis=1)
        self._sums = {"neighbour": pair_sums(lattice).get("neighbour", np.zeros((1, 1)))}

    def row(self, occupations: Occupations) -> Row:
        local, overall = from_occupations(occupations, self._sums)
        up, down = np.diagonal(occupations.same, axis1=1, axis2=2)
        arrays = {"up": up, "down": down}
        arrays |= {name: local[name].value for name in ("double_occupancy", *CORRELATIONS)}
        return {
            **{name: placed(values, self._lattice) for name, values in arrays.items()},
            "staggered_magnetisation": np.mean(self._signs * (up - down)),
            "mean_double_occupancy": overall["double_occupancy"].value,
            **{f"neighbour_{name}": overall[f"neighbour_{name}"].value for name in CORRELATIONS},
        }


def shapes(lattice: Lattice) -> dict[str, tuple[int, ...]]:
    """Those of a row's values."""
    sites = lattice.nx, lattice.ny
    paired = dict.fromkeys(CORRELATIONS, sites + sites)
    return {**dict.fromkeys(BY_SITE, sites), **paired, **dict.fromkeys(OVERALL, ())}


def stacked(rows: Sequence[Row | None]) -> Series | None:
    known = [row for row in rows if row is not None]
    if not known or len(known) < len(rows):
        return None
    return {name: np.array([row[name] for row in known]) for name in known[0]}


def row_at(series: Series | None, index: int) -> Row | None:
    return None if series is None else {name: values[index] for name, values in series.items()}


def rms_error(series: Series, truth: Series, names: Sequence[str] = BY_SITE) -> np.ndarray:
    """At each time, over the sites and these quantities."""
    return np.sqrt(np.mean([(series[name] - truth[name]) ** 2 for name in names], axis=(0, 2, 3)))
