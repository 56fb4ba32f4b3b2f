"""The observables of one state, in the user's coordinates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fermi_hubbard_cirq.display.plots import check_plot_file, save_figure
from fermi_hubbard_cirq.model.coefficients import read_site
from fermi_hubbard_cirq.model.document import describe_model
from fermi_hubbard_cirq.model.filling import Filling
from fermi_hubbard_cirq.model.hubbard import HubbardModel
from fermi_hubbard_cirq.model.lattice import Lattice, Site
from fermi_hubbard_cirq.observables.drawing import draw
from fermi_hubbard_cirq.observables.summary import observables_text
from fermi_hubbard_cirq.support.files import PathLike

FORMAT_VERSION = 1
ARRAYS = ("density", "magnetisation", "double_occupancy", "spin_correlation", "charge_correlation")


@dataclass(frozen=True, eq=False, repr=False)
class Observables:
    """What `observe` found. Printing it gives tables.

    With n = n↑ + n↓ and m = n↑ - n↓:

    Attributes:
        density: <n>, indexed [x, y].
        magnetisation: <m>, which is twice S_z.
        double_occupancy: <n↑ n↓>.
        spin_correlation: <m m'> - <m><m'>, indexed [x, y, x', y'].
        charge_correlation: <n n'> - <n><n'>.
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
        check_plot_file(path, force=force)
        save_figure(draw(self, reference_site(site, self.model.lattice)), path, force=force)

    def __repr__(self) -> str:
        return observables_text(self, reference_site(None, self.model.lattice))


def reference_site(site: Sequence[int] | None, lattice: Lattice) -> Site:
    """The site whose correlations are shown: by default, the middle one."""
    middle = (lattice.nx - 1) // 2, (lattice.ny - 1) // 2
    return middle if site is None else read_site(site, lattice)
