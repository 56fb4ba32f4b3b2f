"""The resource report: what the compiled circuit costs, beside the paper's formulas."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
from fermi_hubbard_cirq.ansatz.record import describe_ansatz
from fermi_hubbard_cirq.compiler.devices.loading import DeviceLike, QubitsLike
from fermi_hubbard_cirq.compiler.gatesets import DEFAULT_GATESET
from fermi_hubbard_cirq.compiler.pipeline import plans
from fermi_hubbard_cirq.compiler.plan import Plan
from fermi_hubbard_cirq.resources.counting import Cost, Costs, count
from fermi_hubbard_cirq.resources.execution import Execution, execution
from fermi_hubbard_cirq.resources.formulas import FIGURES, paper_formulas
from fermi_hubbard_cirq.resources.tables import report_text

FORMAT_VERSION = 1


@dataclass(frozen=True)
class ResourceReport:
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

    @property
    def formula(self) -> dict[str, int | None]:
        """The value of each of the paper's formulas, or None where it has none."""
        formulas = paper_formulas(self.ansatz, self.architecture)
        return {name: formulas[name].value if name in formulas else None for name in FIGURES}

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

    @cached_property
    def _execution(self) -> Execution | None:
        if self._plan.gateset is DEFAULT_GATESET and self.device is None:
            return None
        return execution(self._plan, self.total.depth)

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
            "qubits": self.qubits,
            "parameters": self.ansatz.n_parameters,
            "settings": self.settings,
            **{section: getattr(self, section)._asdict() for section in Costs._fields},
            "fsim": {section: cost._asdict() for section, cost in self.fsim._asdict().items()},
            "formula": self.formula,
            **{name: getattr(self, name) for name in Execution._fields},
            "placement": placement if self.device else None,
            "notes": list(self.ansatz.notes),
        }

    def __str__(self) -> str:
        return report_text([self])


def estimate_resources(
    ansatz: Ansatz,
    architecture: str | None = None,
    *,
    gateset: str | None = None,
    device: "DeviceLike | None" = None,
    avoid: QubitsLike = (),
) -> ResourceReport:
    """Count the qubits, depth and gates of what `compile_ansatz` makes from the same arguments."""
    return report_for(plans(ansatz, architecture, gateset, device, avoid)[0])


def report_for(plan: Plan) -> ResourceReport:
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
    )
