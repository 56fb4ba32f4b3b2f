"""Resource reports as text."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from rich.table import Table

from fermi_hubbard_cirq.compiler.devices.drawing import draw_text
from fermi_hubbard_cirq.compiler.gatesets import DEFAULT_GATESET, GATESETS
from fermi_hubbard_cirq.resources.formulas import SECTIONS, Formula, paper_formulas
from fermi_hubbard_cirq.text_tables import render, table

if TYPE_CHECKING:
    from fermi_hubbard_cirq.resources.report import ResourceReport

_MEASURES = ("Two-qubit depth", "Two-qubit gates")
_LABELS = {"layer": "one layer"}


def report_text(reports: Sequence["ResourceReport"]) -> str:
    """One architecture in detail, or several compared. On a device, the first is the chosen one."""
    first = reports[0]
    settings = f"the costliest of {first.settings} settings" if first.settings > 1 else "1 setting"
    counted = f"Measurement and total count {settings}."
    if first.device is None:
        lines = _one(first) if len(reports) == 1 else _several(reports)
        return "\n".join([str(first.ansatz), *lines, counted])
    lines = [str(first.ansatz), *_one(first), counted]
    if len(reports) > 1:
        lines += ["", render(_candidates(reports))]
    return "\n".join([*lines, "", f"Placement on {first.device}:", draw_text(first._plan)])


def shot_text(report: "ResourceReport") -> list[str]:
    """The time and the fidelity of one shot, as far as they are known."""
    if report.duration_ns is None:
        return []
    typical = "" if report.device else ", at typical gate times"
    lines = [f"Duration: {_microseconds(report)} microseconds a shot, with readout{typical}"]
    if report.fidelity is not None:
        lines.append(f"Estimated fidelity: {_fidelity(report)}, the chance of no error in a shot")
    elif report.device:
        lines.append(f"Estimated fidelity: unknown, as {report.device} has no error rates")
    return lines


def _is_native(report: "ResourceReport") -> bool:
    return report.gateset != DEFAULT_GATESET.name


def _microseconds(report: "ResourceReport") -> str:
    return "-" if report.duration_ns is None else f"{report.duration_ns / 1000:,.2f}"


def _fidelity(report: "ResourceReport") -> str:
    return "-" if report.fidelity is None else f"{report.fidelity:.3g}"


def _one(report: "ResourceReport") -> list[str]:
    lattice = report.ansatz.model.lattice
    lines = [f"Architecture: {report.architecture}"]
    lines += [f"Gate set: {report.gateset}"] if _is_native(report) or report.device else []
    lines += [f"Device: {report.device}"] if report.device else []
    lines += [*shot_text(report), "", render(_detail(report)), ""]
    bounded = f" on the {DEFAULT_GATESET.name} column" if _is_native(report) else ""
    lines.append(
        f"N = {lattice.n_sites} sites, n_x = {lattice.width} (the shorter side), "
        f"L = {report.ansatz.layers}. The formulas are upper bounds{bounded}."
    )
    return lines


def _several(reports: Sequence["ResourceReport"]) -> list[str]:
    first = reports[0]
    lines = [f"{first.qubits:,} qubits, {first.ansatz.n_parameters:,} parameters", ""]
    for measure in range(len(_MEASURES)):
        lines += [render(_comparison(reports, measure)), ""]
    if not _is_native(first):
        return [*lines, "Counted from the circuits, with the paper's upper bound in brackets."]
    shots = table("One shot", "one-qubit gates", "microseconds")
    for report in reports:
        shots.add_row(report.architecture, f"{report.one_qubit_gates:,}", _microseconds(report))
    note = f"Counted in {GATESETS[first.gateset].label} gates, at typical gate times."
    return [*lines, render(shots), "", note]


def _detail(report: "ResourceReport") -> Table:
    formulas = paper_formulas(report.ansatz, report.architecture)
    native = _is_native(report)
    counted = (report.gateset, DEFAULT_GATESET.name) if native else ("Counted",)
    detail = table("", *counted, "Paper")
    detail.add_column("Formula", no_wrap=True)

    def add(label: str, name: str, value: int, in_fsim: int) -> None:
        formula = formulas.get(name)
        paper = (f"{formula.value:,}", formula.text) if formula else ("-", "")
        detail.add_row(label, f"{value:,}", *([f"{in_fsim:,}"] if native else []), *paper)

    add("Qubits", "qubits", report.qubits, report.qubits)
    add("Parameters", "parameters", report.ansatz.n_parameters, report.ansatz.n_parameters)
    for measure, heading in enumerate(_MEASURES):
        detail.add_row(heading)
        for section, names in SECTIONS.items():
            values = (getattr(costs, section)[measure] for costs in (report, report.fsim))
            add(f"  {_LABELS.get(section, section)}", names[measure], *values)
    if report.one_qubit_gates is not None:
        detail.add_row("One-qubit gates", f"{report.one_qubit_gates:,}")
    return detail


def _comparison(reports: Sequence["ResourceReport"], measure: int) -> Table:
    def cell(counted: int, formula: Formula | None) -> str:
        return f"{counted:,} ({formula.value:,})" if formula else f"{counted:,}"

    comparison = table(_MEASURES[measure], *(_LABELS.get(section, section) for section in SECTIONS))
    for report in reports:
        formulas = {} if _is_native(report) else paper_formulas(report.ansatz, report.architecture)
        cells = (
            cell(getattr(report, section)[measure], formulas.get(names[measure]))
            for section, names in SECTIONS.items()
        )
        comparison.add_row(report.architecture, *cells)
    return comparison


def _candidates(reports: Sequence["ResourceReport"]) -> Table:
    headings = ("gate set", "depth", "two-qubit gates", "microseconds", "fidelity")
    candidates = table("Architectures that fit", *headings)
    for report in reports:
        figures = (*(f"{value:,}" for value in report.total), _microseconds(report))
        candidates.add_row(report.architecture, report.gateset, *figures, _fidelity(report))
    return candidates
