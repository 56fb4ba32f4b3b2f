"""The figures of one compiled circuit, which the tables and pictures of a report are made from."""

from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

from fermi_hubbard_cirq.ansatz.ansatz import CircuitLike
from fermi_hubbard_cirq.ansatz.record import describe_ansatz
from fermi_hubbard_cirq.compiler.encodings.catalogue import ENCODINGS
from fermi_hubbard_cirq.compiler.placement.drawing import placement_grid
from fermi_hubbard_cirq.compiler.plan import Plan
from fermi_hubbard_cirq.display.document import FORMAT_VERSION
from fermi_hubbard_cirq.display.grids import Grid
from fermi_hubbard_cirq.resources.budget import Budget, RunCost, Shot, completed, run_cost
from fermi_hubbard_cirq.resources.counting import Cost, Costs
from fermi_hubbard_cirq.resources.formulas import FIGURES, Formula, encoded_formulas, paper_formulas
from fermi_hubbard_cirq.resources.shot import shot_of

SHOT_FIGURES = ("one_qubit_gates", "duration_ns", "fidelity", "kept_share")

# Below this, postselection leaves hardly a shot without an error.
_LEAST_FIDELITY = 1e-3


@dataclass(frozen=True)
class Costed:
    """A `ResourceReport` without its formats."""

    ansatz: CircuitLike
    architecture: str
    qubits: int
    settings: int
    preparation: Cost
    layer: Cost
    measurement: Cost
    total: Cost
    gateset: str
    device: str | None
    fsim: Costs
    _plan: Plan = field(repr=False, compare=False)
    budget: Budget | None = None

    @property
    def preparation_method(self) -> str:
        return self._plan.routing.preparation_name

    @property
    def encoding(self) -> str:
        return self._plan.routing.encoding

    @property
    def formula(self) -> dict[str, int | None]:
        """The value of each of the paper's formulas, or None where it has none."""
        formulas = formulas_of(self)
        return {name: formulas[name].value if name in formulas else None for name in FIGURES}

    @property
    def run(self) -> RunCost | None:
        """The shots, time and error rates of a VQE run, or None without a `budget`."""
        return run_under(self, self.budget) if self.budget else None

    @property
    def one_qubit_gates(self) -> int | None:
        """The most in any setting. None in the `fsim` gate set with no device, as is the time."""
        return self._shot.one_qubit_gates

    @property
    def duration_ns(self) -> float | None:
        """The longest setting's time for one shot, with its measurement and without a reset."""
        return self._shot.duration_ns

    @property
    def fidelity(self) -> float | None:
        """The worst setting's chance of a shot with no error, or None without a calibration."""
        return self._shot.fidelity

    @property
    def kept_share(self) -> float | None:
        """The estimated share of shots that postselection keeps, or None without a calibration."""
        return self._shot.kept_share

    @cached_property
    def _shot(self) -> Shot:
        return shot_of(self._plan, self.total)

    def to_dict(self) -> dict[str, Any]:
        """The report as `estimate --json` prints it."""
        numbers = self._plan.device.numbers if self._plan.device else {}
        placement = [
            {"site": list(site), "spin": spin, "qubit": list(position)}
            | ({"physical_qubit": numbers[position]} if numbers else {})
            for site, spin, position in self._plan.modes
        ]
        return {
            "format_version": FORMAT_VERSION,
            **describe_ansatz(self.ansatz),
            "architecture": self.architecture,
            "encoding": self.encoding,
            "gateset": self.gateset,
            "device": self.device,
            "preparation_method": self.preparation_method,
            "qubits": self.qubits,
            "parameters": self.ansatz.n_parameters,
            "settings": self.settings,
            **{section: getattr(self, section)._asdict() for section in Costs._fields},
            "fsim": {section: cost._asdict() for section, cost in self.fsim._asdict().items()},
            "formula": self.formula,
            **{name: getattr(self, name) for name in SHOT_FIGURES},
            "placement": placement if self.device else None,
            **budget_entries(self),
            "notes": [*self.ansatz.notes, *limit_notes(self)],
        }


def formulas_of(report: Costed) -> dict[str, Formula]:
    if report.encoding in ENCODINGS:
        return encoded_formulas(report.ansatz, ENCODINGS[report.encoding])
    return paper_formulas(report.ansatz, report.architecture, report.preparation_method)


def limit_notes(report: Costed) -> list[str]:
    """A warning if the circuit is too long for its device."""
    if report.fidelity is None or report.fidelity >= _LEAST_FIDELITY:
        return []
    return [
        f"This circuit is past what {report.device} can do: fewer than 1 shot in "
        f"{1 / _LEAST_FIDELITY:,.0f} has no error, so even those that postselection keeps give a "
        "biased energy. Use fewer gates."
    ]


def placement_of(report: Costed) -> Grid:
    return placement_grid(report._plan)


def run_under(report: Costed, budget: Budget) -> RunCost:
    return run_cost(budget, report._shot)


def budget_entries(report: Costed) -> dict[str, dict[str, Any]]:
    if report.budget is None:
        return {}
    assumed = completed(report.budget, report._shot)
    return {"budget": asdict(assumed), "run": run_under(report, assumed)._asdict()}
