"""The resource report: what the compiled circuit costs, beside the paper's formulas."""

from dataclasses import dataclass
from typing import Any

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
from fermi_hubbard_cirq.ansatz.record import describe_ansatz
from fermi_hubbard_cirq.compiler.routing import Routing
from fermi_hubbard_cirq.resources.counting import Cost, count
from fermi_hubbard_cirq.resources.formulas import FIGURES, paper_formulas
from fermi_hubbard_cirq.resources.tables import report_text

FORMAT_VERSION = 1


@dataclass(frozen=True)
class ResourceReport:
    """Counts from the compiled circuit. Printing it gives a table.

    `total` is the preparation, all layers and the costliest of the `settings` measurement
    settings. Sections overlap and merge, so it can be less than the sum of the parts.
    """

    ansatz: Ansatz
    architecture: str
    qubits: int
    settings: int
    preparation: Cost
    layer: Cost
    measurement: Cost
    total: Cost

    @property
    def formula(self) -> dict[str, int | None]:
        """The value of each of the paper's formulas, or None where it has none."""
        formulas = paper_formulas(self.ansatz, self.architecture)
        return {name: formulas[name].value if name in formulas else None for name in FIGURES}

    def to_dict(self) -> dict[str, Any]:
        """The report as `estimate --json` prints it."""
        return {
            "format_version": FORMAT_VERSION,
            **describe_ansatz(self.ansatz),
            "architecture": self.architecture,
            "qubits": self.qubits,
            "parameters": self.ansatz.n_parameters,
            "settings": self.settings,
            "preparation": self.preparation._asdict(),
            "layer": self.layer._asdict(),
            "measurement": self.measurement._asdict(),
            "total": self.total._asdict(),
            "formula": self.formula,
            "notes": list(self.ansatz.notes),
        }

    def __str__(self) -> str:
        return report_text([self])


def estimate_resources(ansatz: Ansatz, architecture: str = "all-to-all") -> ResourceReport:
    """Route `ansatz` for an architecture and count its qubits, depth and two-qubit gates."""
    routing = Routing(ansatz, architecture)
    return ResourceReport(
        ansatz, routing.architecture, routing.n_qubits, len(routing.measurements), *count(routing)
    )
