"""What an analysis found, and the tables that show it."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from fermi_hubbard_cirq.analysis.mitigation import StepResult
from fermi_hubbard_cirq.analysis.noiseless import Noiseless, SiteResult
from fermi_hubbard_cirq.analysis.summary import measured, mitigation_table, rounding_for
from fermi_hubbard_cirq.ansatz.ansatz import CircuitLike
from fermi_hubbard_cirq.ansatz.record import describe_ansatz
from fermi_hubbard_cirq.compiler.routing import JORDAN_WIGNER
from fermi_hubbard_cirq.display.document import Document, Facts, Table, Value
from fermi_hubbard_cirq.display.presenting import Printable, with_notes

FORMAT_VERSION = 1


class SettingResult(NamedTuple):
    """One setting's part of the energy, and its share of shots with the right particle numbers."""

    name: str
    shots: int
    energy: float
    standard_error: float | None
    valid_share: float


@dataclass(frozen=True)
class Analysis(Printable):
    """What the shots show. Printing it gives tables.

    `energy` and `standard_error` are those after the last step of `mitigation`, if there is any.
    All else is a mean over the settings' own shots, with none discarded.
    An error is None if a setting has only one shot. `double_occupancy` is the mean over sites.
    `valid_share` is the share of shots with the right N_up and N_down, or the right total for an
    ansatz that mixes the spins. `noiseless` has the circuit's exact `energy`, `double_occupancy`
    and `densities`, unless its angles are unknown or it is out of reach.

    In a local `encoding`, `code_space_share` is the share that passes every stabiliser check, and
    only those count towards `valid_share`.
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
    noiseless: Noiseless | None = None
    encoding: str = JORDAN_WIGNER
    code_space_share: float | None = None

    def to_dict(self) -> dict[str, Any]:
        """The analysis as `analyse --json` prints it."""
        exact = self.noiseless
        means = ("energy", "standard_error", "double_occupancy", "double_occupancy_error")
        return {
            "format_version": FORMAT_VERSION,
            **describe_ansatz(self.ansatz),
            **{key: getattr(self, key) for key in (*means, "valid_share", "shots", "bit_order")},
            "encoding": self.encoding,
            "code_space_share": self.code_space_share,
            "densities": _listed(self.densities),
            "noiseless": exact and {**exact._asdict(), "densities": _listed(exact.densities)},
            "settings": [setting._asdict() for setting in self.settings],
            "mitigation": [step._asdict() for step in self.mitigation],
            "notes": list(self.notes),
        }

    def __document__(self) -> Document:
        filling = self.ansatz.filling
        numbers = filling if self.ansatz.conserves_spin else f"{sum(filling)} fermions"
        raw = ", unmitigated like the tables by setting and site" if self.mitigation else ""
        double_occupancy = measured(self.double_occupancy, self.double_occupancy_error)
        exact, shown = self.noiseless, rounding_for(self.standard_error)
        beside = f", noiseless {abs(exact.double_occupancy):.4f}" if exact else ""
        share = self.code_space_share
        checked = (
            None if share is None else f"{share:.1%} of the shots pass every {self.encoding} check"
        )
        facts = {
            "Energy": measured(self.energy, self.standard_error),
            "Noiseless energy": exact
            and f"{shown(exact.energy)} (exact, by the {exact.backend} backend)",
            "Double occupancy": f"{double_occupancy} (mean over sites{raw}){beside}",
            "Stabilisers": checked,
            "Right numbers": f"{self.valid_share:.1%} of {self.shots:,} shots "
            f"{'pass and ' if checked else ''}have {numbers}",
            "Bit order": self.bit_order,
        }
        energy = exact.energy if exact else None
        steps = [mitigation_table(self.mitigation, energy)] if self.mitigation else []
        tables = [*steps, self._by_setting(), self._by_site()]
        return with_notes(Document(str(self.ansatz), [Facts(facts), *tables]), self.notes)

    def _by_setting(self) -> Table:
        shown = rounding_for(self.standard_error)
        rows: list[list[Value]] = [
            [name, shots, shown(energy), shown(error), f"{share:.1%}"]
            for name, shots, energy, error, share in self.settings
        ]
        return Table(["Setting", "shots", "energy", "standard error", "right numbers"], rows)

    def _by_site(self) -> Table:
        headings = ["Site", "up", "down", "density", "double occupancy"]
        rows = list(map(_site_row, self.densities))
        if self.noiseless is None:
            return Table(headings, rows)
        for row, exact in zip(rows, self.noiseless.densities, strict=True):
            row[1:] = map("{} ({})".format, row[1:], _site_row(exact)[1:])
        return Table(headings, rows, notes=["The noiseless values are in brackets."])


def _site_row(result: SiteResult) -> list[str]:
    (x, y), up, down, double = result
    return [f"{x},{y}", *(f"{abs(value):.4f}" for value in (up, down, up + down, double))]


def _listed(densities: tuple[SiteResult, ...]) -> list[dict[str, Any]]:
    return [{**site._asdict(), "site": list(site.site)} for site in densities]
