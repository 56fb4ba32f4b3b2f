"""What an analysis found, and the tables that show it."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from fermi_hubbard_cirq.analysis.mitigation import StepResult
from fermi_hubbard_cirq.analysis.summary import measured, mitigation_table, rounding_for
from fermi_hubbard_cirq.ansatz.ansatz import CircuitLike
from fermi_hubbard_cirq.ansatz.record import describe_ansatz
from fermi_hubbard_cirq.display.document import Document, Facts, Table, Value
from fermi_hubbard_cirq.display.presenting import Printable
from fermi_hubbard_cirq.model.lattice import Site

FORMAT_VERSION = 1


class SettingResult(NamedTuple):
    """One setting's part of the energy, and its share of shots with the right particle numbers."""

    name: str
    shots: int
    energy: float
    standard_error: float | None
    valid_share: float


class SiteResult(NamedTuple):
    """The mean of n↑, n↓ and n↑ n↓ on one site."""

    site: Site
    up: float
    down: float
    double_occupancy: float


@dataclass(frozen=True)
class Analysis(Printable):
    """What the shots show. Printing it gives tables.

    `energy` and `standard_error` are those after the last step of `mitigation`, if there is any.
    All else is a mean over the settings' own shots, with none discarded.
    An error is None if a setting has only one shot. `double_occupancy` is the mean over sites.
    `valid_share` is the share of shots with the right N_up and N_down, or the right total for an
    ansatz that mixes the spins.
    """

    ansatz: CircuitLike
    energy: float
    standard_error: float | None
    double_occupancy: float
    double_occupancy_error: float | None
    densities: tuple[SiteResult, ...]
    valid_share: float
    shots: int
    settings: tuple[SettingResult, ...]
    bit_order: str
    notes: tuple[str, ...] = ()
    mitigation: tuple[StepResult, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The analysis as `analyse --json` prints it."""
        means = ("energy", "standard_error", "double_occupancy", "double_occupancy_error")
        return {
            "format_version": FORMAT_VERSION,
            **describe_ansatz(self.ansatz),
            **{key: getattr(self, key) for key in (*means, "valid_share", "shots", "bit_order")},
            "densities": [{**site._asdict(), "site": list(site.site)} for site in self.densities],
            "settings": [setting._asdict() for setting in self.settings],
            "mitigation": [step._asdict() for step in self.mitigation],
            "notes": list(self.notes),
        }

    def __document__(self) -> Document:
        filling = self.ansatz.filling
        numbers = filling if self.ansatz.conserves_spin else f"{sum(filling)} fermions"
        raw = ", unmitigated like the tables by setting and site" if self.mitigation else ""
        double_occupancy = measured(self.double_occupancy, self.double_occupancy_error)
        facts = {
            "Energy": measured(self.energy, self.standard_error),
            "Double occupancy": f"{double_occupancy} (mean over sites{raw})",
            "Right numbers": f"{self.valid_share:.1%} of {self.shots:,} shots have {numbers}",
            "Bit order": self.bit_order,
        }
        steps = [mitigation_table(self.mitigation)] if self.mitigation else []
        tables = [*steps, self._by_setting(), self._by_site()]
        return Document(str(self.ansatz), [Facts(facts), *tables])

    def _by_setting(self) -> Table:
        shown = rounding_for(self.standard_error)
        rows: list[list[Value]] = [
            [name, shots, shown(energy), shown(error), f"{share:.1%}"]
            for name, shots, energy, error, share in self.settings
        ]
        return Table(["Setting", "shots", "energy", "standard error", "right numbers"], rows)

    def _by_site(self) -> Table:
        rows = [
            [f"{x},{y}", *(f"{value:.4f}" for value in (up, down, up + down, double))]
            for (x, y), up, down, double in self.densities
        ]
        return Table(["Site", "up", "down", "density", "double occupancy"], rows)
