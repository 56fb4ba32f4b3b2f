"""The observables of one state, in the user's coordinates, with their tables and maps."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fermi_hubbard_cirq.display.document import Document, Lines, Table, fixed
from fermi_hubbard_cirq.display.figures import Axis, Figure, Map, Mark, Plot, Spread, Style
from fermi_hubbard_cirq.display.plots import save_figure
from fermi_hubbard_cirq.display.presenting import Printable, with_notes
from fermi_hubbard_cirq.model.coefficients import read_site
from fermi_hubbard_cirq.model.document import describe_model
from fermi_hubbard_cirq.model.filling import Filling
from fermi_hubbard_cirq.model.geometry import distance
from fermi_hubbard_cirq.model.hubbard import HubbardModel
from fermi_hubbard_cirq.model.lattice import Lattice, Site
from fermi_hubbard_cirq.support.files import PathLike

FORMAT_VERSION = 1
ARRAYS = ("density", "magnetisation", "double_occupancy", "spin_correlation", "charge_correlation")
_MEANS = {
    "density": "Density",
    "magnetisation": "Magnetisation (up - down)",
    "double_occupancy": "Double occupancy",
    "neighbour_spin_correlation": "Spin correlation of neighbours",
    "neighbour_charge_correlation": "Charge correlation of neighbours",
    "staggered_spin_correlation": "Spin structure factor at (pi, pi)",
    "staggered_charge_correlation": "Charge structure factor at (pi, pi)",
}


@dataclass(frozen=True, eq=False, repr=False)
class Observables(Printable):
    """What `observe` found. Printing it gives tables.

    With n = n↑ + n↓ and m = n↑ - n↓:

    Attributes:
        density: ⟨n⟩, indexed [x, y].
        magnetisation: ⟨m⟩, which is twice S_z.
        double_occupancy: ⟨n↑ n↓⟩.
        spin_correlation: ⟨m m'⟩ - ⟨m⟩⟨m'⟩, indexed [x, y, x', y'].
        charge_correlation: ⟨n n'⟩ - ⟨n⟩⟨n'⟩.
        means: The first three averaged over sites. Each correlation is averaged over bonds, as
            `neighbour_spin_correlation`, and gives its structure factor at (π, π), as
            `staggered_spin_correlation`.
        errors: The standard errors of each array, by name, or None without two or more shots.
        mean_errors: Those of `means`.
        source: `exact`, `run` or `counts`.
        details: The `degeneracy` that was averaged over; or the `shots` used, those `discarded`,
            and the `bit_order`.
    """

    model: HubbardModel
    filling: Filling
    source: str
    description: str
    details: Mapping[str, Any]
    notes: tuple[str, ...]
    density: np.ndarray
    magnetisation: np.ndarray
    double_occupancy: np.ndarray
    spin_correlation: np.ndarray
    charge_correlation: np.ndarray
    means: Mapping[str, float]
    errors: Mapping[str, np.ndarray] | None
    mean_errors: Mapping[str, float] | None

    def to_dict(self) -> dict[str, Any]:
        """The observables as `observe --json` prints them."""
        return {
            "format_version": FORMAT_VERSION,
            "model": describe_model(self.model),
            **self.filling._asdict(),
            "source": self.source,
            **self.details,
            "means": dict(self.means),
            "mean_errors": self.mean_errors and dict(self.mean_errors),
            **{name: getattr(self, name).tolist() for name in ARRAYS},
            "errors": self.errors and {name: self.errors[name].tolist() for name in ARRAYS},
            "notes": list(self.notes),
        }

    def plot(
        self, path: PathLike, site: Sequence[int] | None = None, *, force: bool = False
    ) -> None:
        """Draw them on the lattice, as PNG, SVG or PDF, with the correlations of `site`."""
        figure = observables_figure(self, reference_site(site, self.model.lattice))
        save_figure(figure, path, force=force)

    def __repr__(self) -> str:
        return str(self)

    def __document__(self) -> Document:
        document = observables_document(self, reference_site(None, self.model.lattice))
        return with_notes(document, self.notes)


def reference_site(site: Sequence[int] | None, lattice: Lattice) -> Site:
    """The site whose correlations are shown: by default, the middle one."""
    middle = (lattice.nx - 1) // 2, (lattice.ny - 1) // 2
    return middle if site is None else read_site(site, lattice)


def observables_document(found: Observables, site: Site) -> Document:
    errors, maps = found.mean_errors or {}, _maps(found, site)
    means = [
        [label, _shown(found.means[name], errors.get(name))]
        for name, label in _MEANS.items()
        if name in found.means
    ]
    sites = [
        ["{},{}".format(*at), *(_shown(*each.at(at)) for each in maps)]
        for at in sorted(found.model.lattice.sites)
    ]
    headings = ["Site", *(each.title.lower().replace(" correlation", "") for each in maps)]
    tables = Table(["Whole lattice", "mean"], means), Table(headings, sites)
    return Document(f"{found.model}, {found.filling}", [Lines([found.description]), *tables])


def observables_figure(found: Observables, site: Site) -> Figure:
    """A map of each observable, and the correlations against distance."""
    lattice, maps = found.model.lattice, _maps(found, site)
    gaps = {at: distance(lattice, site, at) for at in lattice.sites}
    marks = [
        Mark(name, gap, Spread.around(*each.at(at)), style=Style.DOTS, panel="Correlations")
        for name, each in zip(("spin", "charge"), maps[-2:], strict=True)
        for at, gap in gaps.items()
    ]
    distances = Axis("Distance from {},{}".format(*site), log=False)
    decay = Plot(distances, Axis("", log=False), marks, {"": 0})
    return Figure([*maps, decay], f"{found.model}, {found.filling}\n{found.description}")


def _maps(found: Observables, site: Site) -> list[Map]:
    """In the order of `ARRAYS`, the correlations being those with `site`."""

    def one(name: str) -> Map:
        title, paired = name.replace("_", " ").capitalize(), name.endswith("correlation")
        title, at = ("{} with {},{}".format(title, *site), site) if paired else (title, None)
        errors = found.errors[name][at or ()] if found.errors else None
        signed = paired or name == "magnetisation"
        return Map(title, getattr(found, name)[at or ()], errors, signed, at)

    return list(map(one, ARRAYS))


def _shown(value: float, error: float | None) -> str:
    return fixed(value, 4) + ("" if error is None else f" +/- {error:.4f}")
