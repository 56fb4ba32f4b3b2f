"""The resource report: what the compiled circuit costs, beside the paper's formulas."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
from fermi_hubbard_cirq.ansatz.record import describe_ansatz
from fermi_hubbard_cirq.compiler.pipeline import plans
from fermi_hubbard_cirq.compiler.plan import Plan
from fermi_hubbard_cirq.display.document import FORMAT_VERSION, Document, Picture, Record
from fermi_hubbard_cirq.display.presenting import Presentable
from fermi_hubbard_cirq.hardware.devices.loading import DeviceLike, QubitsLike
from fermi_hubbard_cirq.hardware.gatesets import DEFAULT_GATESET
from fermi_hubbard_cirq.model.hubbard import is_plain
from fermi_hubbard_cirq.resources.budget import Budget, RunCost, completed, run_cost
from fermi_hubbard_cirq.resources.cases import Case
from fermi_hubbard_cirq.resources.counting import Cost, Costs, count
from fermi_hubbard_cirq.resources.formulas import FIGURES, SECTIONS, Formula, paper_formulas
from fermi_hubbard_cirq.resources.pictures import cost_plot, layouts, squares
from fermi_hubbard_cirq.resources.shot import Execution, execution
from fermi_hubbard_cirq.resources.tables import report_blocks, report_title
from fermi_hubbard_cirq.support.errors import InputError


@dataclass(frozen=True)
class ResourceReport(Presentable):
    """Counts from the compiled circuit, in its gate set. Printing it gives a table.

    `total` is the preparation, all layers and the costliest of the `settings` measurement
    settings. Sections overlap and merge, so it can be less than the sum of the parts. `fsim` has
    the same four costs with any two-qubit gate counted 1, which is what `formula` bounds.
    """

    ansatz: Ansatz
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
    def formula(self) -> dict[str, int | None]:
        """The value of each of the paper's formulas, or None where it has none."""
        formulas = self._formulas
        return {name: formulas[name].value if name in formulas else None for name in FIGURES}

    @property
    def run(self) -> RunCost | None:
        """The shots, time and error rates of a VQE run, or None without a `budget`."""
        return self._run(self.budget) if self.budget else None

    def _run(self, budget: Budget) -> RunCost:
        depth, gates = self.total
        shot = {"duration_ns": self.duration_ns, "fidelity": self.fidelity}
        return run_cost(budget, depth=depth, gates=gates, settings=self.settings, **shot)

    @property
    def one_qubit_gates(self) -> int | None:
        """The most in any setting. None in the `fsim` gate set with no device, as is the time."""
        return self._execution.one_qubit_gates if self._execution else None

    @property
    def duration_ns(self) -> float | None:
        """The longest setting's time for one shot, with its measurement and without a reset."""
        return self._execution.duration_ns if self._execution else None

    @property
    def fidelity(self) -> float | None:
        """The worst setting's chance of a shot with no error, or None without a calibration."""
        return self._execution.fidelity if self._execution else None

    @property
    def _formulas(self) -> dict[str, Formula]:
        return paper_formulas(self.ansatz, self.architecture, self.preparation_method)

    @cached_property
    def _execution(self) -> Execution | None:
        if self._plan.gateset is DEFAULT_GATESET and self.device is None:
            return None
        return execution(self._plan, self.total.depth)

    def _budget_entries(self) -> dict[str, dict[str, Any]]:
        if self.budget is None:
            return {}
        assumed = completed(self.budget, self.duration_ns, self.fidelity)
        return {"budget": asdict(assumed), "run": self._run(assumed)._asdict()}

    def _drop_gates(self) -> None:
        """Free the preparation, a million gates on 32x32. A drawing would route it again."""
        _ = self._execution
        vars(self._plan.routing).pop("preparation", None)

    def to_dict(self) -> dict[str, Any]:
        """The report as `estimate --json` prints it."""
        placement = [
            {"site": list(site), "spin": spin, "qubit": list(position)}
            for site, spin, position in self._plan.modes
        ]
        return {
            "format_version": FORMAT_VERSION,
            **describe_ansatz(self.ansatz),
            "architecture": self.architecture,
            "gateset": self.gateset,
            "device": self.device,
            "preparation_method": self.preparation_method,
            "qubits": self.qubits,
            "parameters": self.ansatz.n_parameters,
            "settings": self.settings,
            **{section: getattr(self, section)._asdict() for section in Costs._fields},
            "fsim": {section: cost._asdict() for section, cost in self.fsim._asdict().items()},
            "formula": self.formula,
            **{name: getattr(self, name) for name in Execution._fields},
            "placement": placement if self.device else None,
            **self._budget_entries(),
            "notes": list(self.ansatz.notes),
        }

    def _document(self) -> Document:
        label = str(self.ansatz.model.lattice)
        return report_document([Case(label, self.ansatz, {self.ansatz.network: [self]}, {})])


def estimate_resources(
    ansatz: Ansatz,
    architecture: str | None = None,
    *,
    gateset: str | None = None,
    device: "DeviceLike | None" = None,
    avoid: QubitsLike = (),
    preparation: str | None = None,
    budget: Budget | None = None,
) -> ResourceReport:
    """Count the qubits, depth and gates of what `compile_ansatz` makes from the same arguments.

    With a `budget`, the report also has the cost of a run under its assumptions.
    """
    check_budget(budget)
    (plan,) = plans(ansatz, architecture, gateset, device, avoid, preparation=preparation)
    return report_for(plan, budget)


def check_budget(budget: object) -> None:
    if not isinstance(budget, Budget | None):
        raise InputError(f"Give a Budget, such as Budget(precision=0.01), not {budget!r}.")


def report_for(plan: Plan, budget: Budget | None = None) -> ResourceReport:
    routing = plan.routing
    fsim = count(routing, DEFAULT_GATESET)
    return ResourceReport(
        routing.ansatz,
        routing.architecture,
        routing.n_qubits,
        len(routing.measurements),
        *(fsim if plan.gateset is DEFAULT_GATESET else count(routing, plan.gateset)),
        gateset=plan.gateset.name,
        device=plan.device.name if plan.device else None,
        fsim=fsim,
        _plan=plan,
        budget=budget,
    )


def report_document(cases: Sequence[Case]) -> Document:
    records = [_record(report) for case in cases for report in case.reports]
    title = report_title([case.ansatz for case in cases])
    return Document(title, report_blocks(cases), records, lambda: _pictures(cases))


def _record(report: ResourceReport) -> Record:
    ansatz, model = report.ansatz, report.ansatz.model
    record: dict[str, Any] = {
        "lattice": str(model.lattice),
        "t": model.t if is_plain(model) else None,
        "u": model.u if is_plain(model) else None,
        **ansatz.filling._asdict(),
        "ansatz": ansatz.kind,
        **{name: getattr(ansatz, name) for name in ("layers", "start", "network", "order")},
    }
    for name in ("architecture", "gateset", "device", "preparation_method", "qubits", "settings"):
        record[name] = getattr(report, name)
    record["parameters"] = ansatz.n_parameters
    for section, names in SECTIONS.items():
        record |= zip(names, getattr(report, section), strict=True)
    record |= {f"formula_{name}": value for name, value in report.formula.items()}
    record |= {name: getattr(report, name) for name in Execution._fields}
    for group, entries in report._budget_entries().items():
        record |= {f"{group}_{name}": value for name, value in entries.items()}
    return record


def _pictures(cases: Sequence[Case]) -> list[Picture]:
    """One lattice alone is plotted beside square lattices, counted in the same way."""
    context = []
    for report in cases[0].reports if len(cases) == 1 else ():
        target = report.architecture, report.gateset
        for square in squares(replace(report.ansatz, order=None)):
            with suppress(InputError):
                method = report.preparation_method
                context.append(report_for(plans(square, *target, preparation=method)[0]))
    return [cost_plot(cases, context), *layouts(cases)]
