"""The reports of one ansatz, and the labels that tell reports apart in a table."""

from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple, TypeVar

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz, CircuitLike
from fermi_hubbard_cirq.display.document import Value, grouped_rows
from fermi_hubbard_cirq.resources.costed import Costed

Report = TypeVar("Report", bound=Costed)


class Case(NamedTuple, Generic[Report]):
    """An ansatz on each network, and on each architecture with the one that is compiled first.

    `refusals` says why each network that is missing could not be counted.
    """

    label: str
    ansatz: CircuitLike
    networks: dict[str, list[Report]]
    refusals: dict[str, str]

    @property
    def reports(self) -> list[Report]:
        return [report for reports in self.networks.values() for report in reports]

    @property
    def leading(self) -> list[Report]:
        """The first report of each network."""
        return [reports[0] for reports in self.networks.values()]


def labelled_rows(
    cases: Sequence[Case], cells: Callable[[Costed], Sequence[Value]]
) -> list[list[Value]]:
    """A row for each report, labelled by what differs: architecture, lattice and network.

    If several differ, the first heads a group of rows. On a device the architectures are ranked
    for each lattice and network, so they come last.
    """
    keys = [
        ((report.architecture, case.label, network_of(report)), report)
        for case in cases
        for report in case.reports
    ]
    order = (1, 2, 0) if keys[0][1].device else (0, 1, 2)
    differing = [k for k in order if len({key[k] for key, _ in keys}) > 1] or [0]
    return grouped_rows(([key[k] for k in differing], cells(report)) for key, report in keys)


def design_of(report: Costed) -> dict[str, Value]:
    """The choices that made the circuit. The tables read them only through this."""
    names = {"ansatz": "kind"} | {name: name for name in ("layers", "start", "network", "order")}
    design = {key: getattr(report.ansatz, name, None) for key, name in names.items()}
    if isinstance(report.ansatz, Ansatz) and report.ansatz.onsite_steps is not None:
        design["onsite_steps"] = len(report.ansatz.onsite_layers)
    return design


def network_of(report: Costed, *, with_order: bool = False) -> str:
    design = design_of(report)
    order = f" ({design['order']})" if with_order and design["order"] else ""
    return f"{design['network'] or ''}{order}"
