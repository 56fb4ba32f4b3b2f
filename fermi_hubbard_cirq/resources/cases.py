"""The reports of one ansatz, and the labels that tell reports apart in a table."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
from fermi_hubbard_cirq.display.document import INDENT, Value

if TYPE_CHECKING:
    from fermi_hubbard_cirq.resources.report import ResourceReport


class Case(NamedTuple):
    """An ansatz on each network, and on each architecture with the one that is compiled first.

    `refusals` says why each network that is missing could not be counted.
    """

    label: str
    ansatz: Ansatz
    networks: dict[str, list["ResourceReport"]]
    refusals: dict[str, str]

    @property
    def reports(self) -> list["ResourceReport"]:
        return [report for reports in self.networks.values() for report in reports]

    @property
    def leading(self) -> list["ResourceReport"]:
        """The first report of each network."""
        return [reports[0] for reports in self.networks.values()]


def labelled_rows(
    cases: Sequence[Case], cells: Callable[["ResourceReport"], Sequence[Value]]
) -> list[list[Value]]:
    """A row for each report, labelled by what differs: architecture, lattice and network.

    If several differ, the first heads a group of rows. On a device the architectures are ranked
    for each lattice and network, so they come last.
    """
    entries = [
        ((report.architecture, case.label, report.ansatz.network), report)
        for case in cases
        for report in case.reports
    ]
    order = (1, 2, 0) if entries[0][1].device else (0, 1, 2)
    differing = [k for k in order if len({key[k] for key, _ in entries}) > 1] or [0]
    groups: dict[str, list[list[Value]]] = {}
    for key, report in entries:
        first, *rest = (key[k] for k in differing)
        label = INDENT + ", ".join(rest) if rest else first
        groups.setdefault(first, [[first]] if rest else []).append([label, *cells(report)])
    return [row for rows in groups.values() for row in rows]
