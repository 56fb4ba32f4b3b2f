"""The tables of a resource report."""

from collections.abc import Sequence

from fermi_hubbard_cirq.ansatz.ansatz import CircuitLike
from fermi_hubbard_cirq.compiler.encodings.catalogue import ENCODINGS, TITLES
from fermi_hubbard_cirq.compiler.preparations.methods import DEFAULT_PREPARATION
from fermi_hubbard_cirq.display.document import INDENT, Block, Drawing, Lines, Table, Value
from fermi_hubbard_cirq.hardware.gatesets import DEFAULT_GATESET, GATESETS
from fermi_hubbard_cirq.resources.budget_tables import budget_tables
from fermi_hubbard_cirq.resources.cases import Case, design_of, labelled_rows, network_of
from fermi_hubbard_cirq.resources.costed import Costed, formulas_of, limit_notes, placement_of
from fermi_hubbard_cirq.resources.formulas import SECTIONS, beyond_the_paper

_MEASURES = ("Two-qubit depth", "Two-qubit gates")
_LABELS = {"layer": "one layer"}


def report_blocks(cases: Sequence[Case]) -> list[Block]:
    """One architecture in detail, or several compared. On a device, the first is the chosen one."""
    case, first = cases[0], cases[0].reports[0]
    detailed = len(cases) == 1 and (first.device or case.reports == case.leading)
    blocks = _in_detail(case) if detailed else _compared(cases)
    if first.budget:
        blocks += budget_tables(cases, first.budget)
    if detailed and first.device:
        network = f", {network_of(first)} network" if len(case.networks) > 1 else ""
        blocks.append(Drawing(f"Placement on {first.device}{network}", placement_of(first)))
    return blocks


def shot_text(report: Costed) -> list[str]:
    """The time of one shot and its chances, as far as they are known."""
    if report.duration_ns is None:
        return []
    typical = "" if report.device else ", at typical gate times"
    lines = [f"Duration: {_microseconds(report)} microseconds a shot, with readout{typical}"]
    if report.fidelity is not None:
        lines.append(f"Estimated fidelity: {report.fidelity:.3g}, the chance of no error in a shot")
        lines.append(f"Kept by postselection: about {report.kept_share:.3g} of the shots")
    elif report.device:
        lines.append(f"Estimated fidelity: unknown, as {report.device} has no error rates")
    return lines + limit_notes(report)


def _is_native(report: Costed) -> bool:
    return report.gateset != DEFAULT_GATESET.name


def _microseconds(report: Costed) -> str:
    return "-" if report.duration_ns is None else f"{report.duration_ns / 1000:,.2f}"


def _shared_lines(report: Costed) -> list[str]:
    method = report.preparation_method
    lines = [f"Device: {report.device}"] if report.device else []
    lines += [f"Encoding: {TITLES[report.encoding]}"] * (report.encoding in ENCODINGS)
    return lines + ([] if method == DEFAULT_PREPARATION else [f"Preparation: {method}"])


def _notes(cases: Sequence[Case], figures: str = "Measurement and total") -> list[str]:
    settings = {report.settings for case in cases for report in case.reports}
    counted = "the costliest setting"
    if len(settings) == 1 and (count := min(settings)) > 1:
        counted = f"the costliest of {count} settings"
    notes = [f"{figures} count {counted}."]
    notes += dict.fromkeys(filter(None, (beyond_the_paper(case.ansatz.model) for case in cases)))
    if any(len(case.networks) > 1 for case in cases):
        notes.append("Each network has its own order of terms, and may need more or fewer layers.")
    for case in cases:
        for network, reason in case.refusals.items():
            notes.append(f"Not shown: the {network} network on {case.label}. {reason}")
    return notes


def _in_detail(case: Case) -> list[Block]:
    first = case.reports[0]
    lines = [] if first.device else [f"Architecture: {first.architecture}"]
    lines += [f"Gate set: {first.gateset}"] if _is_native(first) and not first.device else []
    lines += _shared_lines(first)
    for report in case.leading:
        own = [f"Architecture: {report.architecture}", f"Gate set: {report.gateset}"]
        own = (own if report.device else []) + shot_text(report)
        if own and len(case.networks) > 1:
            own = [
                f"Network: {network_of(report, with_order=True)}",
                *(INDENT + line for line in own),
            ]
        lines += own
    blocks: list[Block] = [Lines(lines), _detail(case)]
    return blocks if case.reports == case.leading else [*blocks, _candidates([case])]


def _detail(case: Case) -> Table:
    """A column for each network, then the first one's count that the paper's formulas bound."""
    reports, first = case.leading, case.leading[0]
    formulas, native = formulas_of(first), _is_native(first)
    owners = [*reports, *[first] * native]
    costs = [*reports, *[first.fsim] * native]
    gatesets = [*(report.gateset for report in reports), *[DEFAULT_GATESET.name] * native]
    headings = [
        "\n".join([network_of(owner)] * (len(reports) > 1) + [gateset] * native) or "Counted"
        for owner, gateset in zip(owners, gatesets, strict=True)
    ]
    rows: list[list[Value]] = []

    def add(label: str, name: str, values: Sequence[Value]) -> None:
        paper = (formulas[name].value, formulas[name].text) if name in formulas else (None, "")
        rows.append([label, *values, *paper])

    add("Qubits", "qubits", [report.qubits for report in owners])
    add("Parameters", "parameters", [report.ansatz.n_parameters for report in owners])
    for measure, heading in enumerate(_MEASURES):
        rows.append([heading])
        for section, names in SECTIONS.items():
            values = [getattr(each, section)[measure] for each in costs]
            add(INDENT + _LABELS.get(section, section), names[measure], values)
    if first.one_qubit_gates is not None:
        rows.append(["One-qubit gates", *(report.one_qubit_gates for report in reports)])
    lattice = case.ansatz.model.lattice
    bounded = f" for the {network_of(first)} network" if len(reports) > 1 else ""
    bounded += f" in {DEFAULT_GATESET.name} gates" if native else ""
    symbols = (
        f"N = {lattice.n_sites} sites, n_x = {lattice.width} (the shorter side), "
        f"L = {design_of(first)['layers']}. The formulas are upper bounds{bounded}."
    )
    return Table(["", *headings, "Paper", "Formula"], rows, 1, [symbols, *_notes([case])])


def _compared(cases: Sequence[Case]) -> list[Block]:
    first = cases[0].reports[0]
    lines = _shared_lines(first)
    if len({report.architecture for case in cases for report in case.reports}) == 1:
        lines.insert(0, f"Architecture: {first.architecture}")
    if len(cases) == 1:
        lines.append(f"{first.qubits:,} qubits, {_parameters(cases[0])}")
    blocks: list[Block] = [Lines(lines)] if lines else []
    blocks += [_sizes(cases)] if len(cases) > 1 else []
    if first.device:
        past = [f"{case.label}: {note}" for case in cases for note in limit_notes(case.reports[0])]
        return [*blocks, _candidates(cases)._replace(notes=_notes(cases, "The figures") + past)]
    tables = [_comparison(cases, measure) for measure in range(len(_MEASURES))]
    note = "Counted from the circuits, with the paper's upper bound in brackets."
    if _is_native(first):
        rows = labelled_rows(cases, lambda report: [report.one_qubit_gates, _microseconds(report)])
        tables.append(Table(["One shot", "one-qubit gates", "microseconds"], rows))
        note = f"Counted in {GATESETS[first.gateset].label} gates, at typical gate times."
    return [*blocks, *tables[:-1], tables[-1]._replace(notes=[note, *_notes(cases)])]


def _parameter_counts(case: Case) -> dict[str, int]:
    return {network_of(each, with_order=True): each.ansatz.n_parameters for each in case.reports}


def _parameters(case: Case) -> str:
    counts = _parameter_counts(case)
    if len(counts) == 1:
        return f"{min(counts.values()):,} parameters"
    return "parameters: " + ", ".join(f"{count:,} {name}" for name, count in counts.items())


def _sizes(cases: Sequence[Case]) -> Table:
    counts = list(map(_parameter_counts, cases))
    variants = list(dict.fromkeys(variant for each in counts for variant in each))
    headings = [
        "\n".join(["parameters", *(name.split() if len(variants) > 1 else ())]) for name in variants
    ]
    rows = [
        [case.label, case.reports[0].qubits, str(case.ansatz.filling), *map(each.get, variants)]
        for case, each in zip(cases, counts, strict=True)
    ]
    alike = _in_common([case.ansatz for case in cases])
    notes = [] if alike else [f"{case.label}: {case.ansatz}." for case in cases]
    return Table(["Lattice", "qubits", "filling", *headings], rows, notes=notes)


def report_title(ansatze: Sequence[CircuitLike]) -> str:
    if len(ansatze) == 1:
        return str(ansatze[0])
    return ", ".join(filter(None, [f"{len(ansatze)} lattices", _in_common(ansatze)]))


def _in_common(ansatze: Sequence[CircuitLike]) -> str | None:
    """The rest of the ansatze's description, if they differ in only lattice and filling."""
    rests = {
        str(ansatz).removeprefix(f"{ansatz.model.lattice}, ").replace(f"{ansatz.filling}, ", "")
        for ansatz in ansatze
    }
    return rests.pop() if len(rests) == 1 else None


def _comparison(cases: Sequence[Case], measure: int) -> Table:
    def cells(report: Costed) -> list[Value]:
        formulas = {} if _is_native(report) else formulas_of(report)
        return [
            f"{getattr(report, section)[measure]:,}"
            + (f" ({formulas[names[measure]].value:,})" if names[measure] in formulas else "")
            for section, names in SECTIONS.items()
        ]

    headings = [_MEASURES[measure], *(_LABELS.get(section, section) for section in SECTIONS)]
    return Table(headings, labelled_rows(cases, cells))


def _candidates(cases: Sequence[Case]) -> Table:
    headings = ["gate set", "depth", "two-qubit gates", "microseconds", "fidelity", "kept"]
    rows = labelled_rows(
        cases, lambda r: [r.gateset, *r.total, _microseconds(r), r.fidelity, r.kept_share]
    )
    return Table(["Architectures that fit", *headings], rows)
