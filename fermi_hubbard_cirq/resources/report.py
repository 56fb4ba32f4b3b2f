"""The resource report: what the compiled circuit costs, beside the paper's formulas."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from fermi_hubbard_cirq.ansatz.ansatz import CircuitLike
from fermi_hubbard_cirq.compiler.measurement import count_settings
from fermi_hubbard_cirq.compiler.pipeline import plan_for
from fermi_hubbard_cirq.compiler.plan import Plan
from fermi_hubbard_cirq.compiler.routing import JORDAN_WIGNER
from fermi_hubbard_cirq.compiler.target import read_target
from fermi_hubbard_cirq.display.document import Document, Record
from fermi_hubbard_cirq.display.presenting import Presentable
from fermi_hubbard_cirq.hardware.devices.loading import DeviceLike, QubitsLike
from fermi_hubbard_cirq.hardware.gatesets import DEFAULT_GATESET
from fermi_hubbard_cirq.model.hubbard import is_plain
from fermi_hubbard_cirq.resources.budget import Budget
from fermi_hubbard_cirq.resources.cases import Case, design_of, network_of
from fermi_hubbard_cirq.resources.costed import SHOT_FIGURES, Costed, budget_entries
from fermi_hubbard_cirq.resources.counting import Costs, count, count_each
from fermi_hubbard_cirq.resources.formulas import SECTIONS
from fermi_hubbard_cirq.resources.pictures import report_pictures
from fermi_hubbard_cirq.resources.tables import report_blocks, report_title
from fermi_hubbard_cirq.support.errors import InputError


@dataclass(frozen=True)
class ResourceReport(Costed, Presentable):
    """Counts from the compiled circuit, in its gate set. Printing it gives a table.

    `total` is the preparation, all layers and the costliest of the `settings` measurement
    settings. Sections overlap and merge, so it can be less than the sum of the parts. `fsim` has
    the same four costs with any two-qubit gate counted 1, which is what `formula` bounds.
    """

    def __document__(self) -> Document:
        label = str(self.ansatz.model.lattice)
        return report_document([Case(label, self.ansatz, {network_of(self): [self]}, {})])


def estimate_resources(
    ansatz: CircuitLike,
    architecture: str | None = None,
    *,
    gateset: str | None = None,
    device: "DeviceLike | None" = None,
    avoid: QubitsLike = (),
    preparation: str | None = None,
    budget: Budget | None = None,
    encoding: str | None = None,
) -> ResourceReport:
    """Count the qubits, depth and gates of what `compile_ansatz` makes from the same arguments.

    It takes a `FermionicCircuit` as well. With a `budget`, the report also has the cost of a run.
    """
    check_budget(budget)
    target = read_target(architecture, gateset, device, avoid, preparation, encoding)
    return report_for(plan_for(ansatz, target), budget)


def check_budget(budget: object) -> None:
    if not isinstance(budget, Budget | None):
        raise InputError(f"Give a Budget, such as Budget(precision=0.01), not {budget!r}.")


def report_for(plan: Plan, budget: Budget | None = None) -> ResourceReport:
    return reports_for([plan], budget)[0]


def reports_for(planned: Sequence[Plan], budget: Budget | None = None) -> list[ResourceReport]:
    """For plans of one circuit. Those that differ only in where their qubits are share a count."""
    distinct = {_circuit_key(plan): plan.routing for plan in planned}
    outlines = (routing.outline() for routing in distinct.values())
    in_fsim = dict(zip(distinct, count_each(outlines, DEFAULT_GATESET), strict=True))
    reports: list[ResourceReport] = []
    in_native: dict[object, Costs] = {}
    for plan in planned:
        routing, gateset = plan.routing, plan.gateset
        fsim = in_fsim[key := _circuit_key(plan)]
        if key not in in_native:
            in_native[key] = fsim if gateset is DEFAULT_GATESET else count(routing, gateset)
        native, settings = in_native[key], count_settings(routing.circuit)
        shape = routing.source, routing.architecture, routing.n_qubits, settings
        device = plan.device.name if plan.device else None
        reports.append(ResourceReport(*shape, *native, gateset.name, device, fsim, plan, budget))
        if len(reports) > 1:
            # Free the preparation, a million gates on 32x32, once the shot has been timed.
            _ = reports[-1].duration_ns
            vars(routing).pop("preparation", None)
    return reports


def _circuit_key(plan: Plan) -> object:
    """Equal for plans of one ansatz whose circuits differ only in where their qubits are."""
    order, layout = plan.routing.circuit.schedule.wiring, plan.routing.layout
    return order, plan.gateset.name, layout if layout.adds_swaps else layout.reaches_across_rows


def report_document(cases: Sequence[Case]) -> Document:
    records = [_record(report) for case in cases for report in case.reports]
    title = report_title([case.ansatz for case in cases])
    return Document(title, report_blocks(cases), records, lambda: report_pictures(cases))


def _record(report: Costed) -> Record:
    model = report.ansatz.model
    record: dict[str, Any] = {
        "lattice": str(model.lattice),
        "t": model.t if is_plain(model) else None,
        "u": model.u if is_plain(model) else None,
        **report.ansatz.filling._asdict(),
        **design_of(report),
    }
    for name in ("architecture", "gateset", "device", "preparation_method", "qubits", "settings"):
        record[name] = getattr(report, name)
    if report.encoding != JORDAN_WIGNER:
        record["encoding"] = report.encoding  # only a local one adds this column
    record["parameters"] = report.ansatz.n_parameters
    for section, names in SECTIONS.items():
        record |= zip(names, getattr(report, section), strict=True)
    record |= {f"formula_{name}": value for name, value in report.formula.items()}
    record |= {name: getattr(report, name) for name in SHOT_FIGURES}
    if report.kept_share is None:
        del record["kept_share"]  # only a calibration adds this column
    for group, entries in budget_entries(report).items():
        record |= {f"{group}_{name}": value for name, value in entries.items()}
    return record
