"""Reports side by side: for several lattices, each network and each architecture."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz, CircuitLike
from fermi_hubbard_cirq.ansatz.catalogue import networks_to_compare
from fermi_hubbard_cirq.compiler.pipeline import plans
from fermi_hubbard_cirq.compiler.plan import Plan
from fermi_hubbard_cirq.compiler.target import read_target
from fermi_hubbard_cirq.display.document import FORMAT_VERSION, Document, Record
from fermi_hubbard_cirq.display.presenting import Presentable
from fermi_hubbard_cirq.hardware.devices.loading import DeviceLike, QubitsLike
from fermi_hubbard_cirq.model.graph import graph_of
from fermi_hubbard_cirq.resources.budget import Budget
from fermi_hubbard_cirq.resources.cases import Case, network_of
from fermi_hubbard_cirq.resources.report import (
    ResourceReport,
    check_budget,
    report_document,
    reports_for,
)
from fermi_hubbard_cirq.resources.tables import report_title
from fermi_hubbard_cirq.support.errors import InputError, choose

if TYPE_CHECKING:
    from fermi_hubbard_cirq.resources.appendices import Appendix

COMPARISONS = ("encodings", "preparations")


class ResourceComparison(Presentable):
    """All that `fermi-hubbard estimate` reports. Printing it gives the tables.

    The arguments are those of `estimate_resources`, and:

    Args:
        ansatze: One ansatz or `FermionicCircuit`, or several, such as one for each lattice.
        architecture: The default is every one that can carry the ansatz.
        network: The default is the ansatz's own, followed by every other that can take it.
        compare: `encodings` or `preparations`. Those tables stand alone unless an architecture,
            a gate set, a device, a preparation, a budget or an encoding asks for the rest too.
    """

    def __init__(
        self,
        ansatze: CircuitLike | Iterable[CircuitLike],
        architecture: str | None = None,
        *,
        network: str | None = None,
        gateset: str | None = None,
        device: "DeviceLike | None" = None,
        avoid: QubitsLike = (),
        preparation: str | None = None,
        budget: Budget | None = None,
        compare: str | None = None,
        encoding: str | None = None,
    ) -> None:
        self._ansatze = [a if network is None else _on(a, network) for a in _listed(ansatze)]
        check_budget(budget)
        self._compare = None if compare is None else choose(compare, COMPARISONS, "comparison")
        self._compared = [_ansatz(a, f"Comparing {compare}") for a in self._ansatze if compare]
        self._architecture, self._network, self._budget = architecture, network, budget
        chosen = architecture, gateset, device, preparation, budget, encoding
        self._costed = not compare or any(chosen)
        target = read_target(architecture, gateset, device, avoid, preparation, encoding)
        self._planner = partial(plans, target=target, every=True)
        # Planning refuses what cannot work, for every lattice before the first is counted.
        self._plans = [self._planner(ansatz) for ansatz in self._ansatze]

    @property
    def reports(self) -> list[ResourceReport]:
        """By lattice, then network, then architecture. The first is `estimate_resources`'s."""
        return [report for case in self._cases for report in case.reports]

    def to_dict(self) -> dict[str, Any]:
        """As `estimate --json` prints it. Several ansatze give a list, `lattices`."""
        each = [self._case_dict(case) for case in self._cases]
        return each[0] if len(each) == 1 else {"format_version": FORMAT_VERSION, "lattices": each}

    def __repr__(self) -> str:
        return str(self)

    @cached_property
    def _labels(self) -> list[str]:
        names = [str(ansatz.model.lattice) for ansatz in self._ansatze]
        counts = Counter(names)
        return [name if counts[name] == 1 else f"{name} #{k}" for k, name in enumerate(names, 1)]

    @cached_property
    def _cases(self) -> list[Case[ResourceReport]]:
        return list(map(self._case, self._labels, self._ansatze, self._plans))

    def _case(self, label: str, ansatz: CircuitLike, own: Sequence[Plan]) -> Case[ResourceReport]:
        reports = reports_for(own, self._budget)
        case = Case(label, ansatz, {network_of(reports[0]): reports}, {})
        if self._network is not None or not isinstance(ansatz, Ansatz):
            return case
        for network in networks_to_compare(ansatz.kind, graph_of(ansatz.model)):
            if network != ansatz.network:
                try:
                    planned = self._planner(_on(ansatz, network))
                    case.networks[network] = reports_for(planned, self._budget)
                except InputError as error:
                    case.refusals[network] = str(error)
        return case

    @cached_property
    def _appendix(self) -> "Appendix":
        from fermi_hubbard_cirq.resources.appendices import APPENDICES

        return APPENDICES[str(self._compare)]

    @cached_property
    def _appendix_rows(self) -> dict[str, Sequence[Record]]:
        return dict(zip(self._labels, map(self._appendix.rows, self._compared), strict=True))

    def _case_dict(self, case: Case) -> dict[str, Any]:
        networks = {}
        for network, reports in case.networks.items():
            every = {report.architecture: report.to_dict() for report in reports}
            networks[network] = every[reports[0].architecture].copy()
            if self._architecture is None:
                networks[network]["architectures"] = every
        made = {**next(iter(networks.values())), "networks": networks}
        if case.refusals:
            made["refused_networks"] = case.refusals
        if self._compare:
            made |= {self._compare: self._appendix_rows[case.label], **self._appendix.more_keys()}
        return made

    def __document__(self) -> Document:
        if self._compare is None:
            return report_document(self._cases)
        alone = Document(report_title(self._ansatze), [])
        costs = report_document(self._cases) if self._costed else alone
        return self._appendix.document(self._appendix_rows, costs)


def _listed(ansatze: CircuitLike | Iterable[CircuitLike]) -> list[CircuitLike]:
    listed = list(ansatze) if isinstance(ansatze, Iterable) else [ansatze]
    if not listed or not all(isinstance(ansatz, CircuitLike) for ansatz in listed):
        raise InputError(f"Give an Ansatz, a FermionicCircuit or a list of them, not {ansatze!r}.")
    return listed


def _ansatz(source: CircuitLike, purpose: str) -> Ansatz:
    if not isinstance(source, Ansatz):
        raise InputError(f"{purpose} needs an Ansatz. A circuit has its own gates.")
    return source


def _on(source: CircuitLike, network: str) -> Ansatz:
    ansatz = _ansatz(source, "Choosing a network")
    other = replace(ansatz, network=network, order=None)
    return ansatz if other.network == ansatz.network else other
