"""Resource reports as text."""

import io
from collections.abc import Sequence
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.table import Table

from fermi_hubbard_cirq.resources.formulas import SECTIONS, Formula, paper_formulas

if TYPE_CHECKING:
    from fermi_hubbard_cirq.resources.report import ResourceReport

_MEASURES = ("Two-qubit depth", "Two-qubit gates")
_LABELS = {"layer": "one layer"}
# Plain dashes, which survive any terminal, pipe and code page.
_RULED = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)


def report_text(reports: Sequence["ResourceReport"]) -> str:
    """One architecture in detail, or several compared."""
    first = reports[0]
    ansatz, lattice = first.ansatz, first.ansatz.model.lattice
    if len(reports) == 1:
        lines = [
            f"Architecture: {first.architecture}",
            "",
            _render(_detail(first)),
            "",
            f"N = {lattice.n_sites} sites, n_x = {lattice.width} (the shorter side), "
            f"L = {ansatz.layers}. The formulas are upper bounds.",
        ]
    else:
        lines = [f"{first.qubits:,} qubits, {ansatz.n_parameters:,} parameters", ""]
        for measure in range(len(_MEASURES)):
            lines += [_render(_comparison(reports, measure)), ""]
        lines.append("Counted from the circuits, with the paper's upper bound in brackets.")
    settings = f"the costliest of {first.settings} settings" if first.settings > 1 else "1 setting"
    return "\n".join([str(ansatz), *lines, f"Measurement and total count {settings}."])


def _table(label: str, *numbers: str) -> Table:
    table = Table(box=_RULED, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    table.add_column(label, no_wrap=True)
    for heading in numbers:
        table.add_column(heading, justify="right", no_wrap=True)
    return table


def _detail(report: "ResourceReport") -> Table:
    formulas = paper_formulas(report.ansatz, report.architecture)
    table = _table("", "Counted", "Paper")
    table.add_column("Formula", no_wrap=True)

    def add(label: str, counted: int, name: str) -> None:
        formula = formulas.get(name)
        paper = (f"{formula.value:,}", formula.text) if formula else ("-", "")
        table.add_row(label, f"{counted:,}", *paper)

    add("Qubits", report.qubits, "qubits")
    add("Parameters", report.ansatz.n_parameters, "parameters")
    for measure, heading in enumerate(_MEASURES):
        table.add_row(heading)
        for section, names in SECTIONS.items():
            label = _LABELS.get(section, section)
            add(f"  {label}", getattr(report, section)[measure], names[measure])
    return table


def _comparison(reports: Sequence["ResourceReport"], measure: int) -> Table:
    def cell(counted: int, formula: Formula | None) -> str:
        return f"{counted:,} ({formula.value:,})" if formula else f"{counted:,}"

    table = _table(_MEASURES[measure], *(_LABELS.get(section, section) for section in SECTIONS))
    for report in reports:
        formulas = paper_formulas(report.ansatz, report.architecture)
        cells = (
            cell(getattr(report, section)[measure], formulas.get(names[measure]))
            for section, names in SECTIONS.items()
        )
        table.add_row(report.architecture, *cells)
    return table


def _render(table: Table) -> str:
    # Wide enough that no figure is ever cut short, whatever the terminal.
    file = io.StringIO()
    Console(file=file, width=500, color_system=None, force_jupyter=False).print(table)
    return "\n".join(line.rstrip() for line in file.getvalue().splitlines())
