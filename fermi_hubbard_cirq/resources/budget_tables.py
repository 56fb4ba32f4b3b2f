"""A run budget as tables: what was assumed, and what follows."""

from collections.abc import Sequence
from dataclasses import replace

from fermi_hubbard_cirq.display.document import Table, Value
from fermi_hubbard_cirq.resources.budget import PAPER_ERROR_RATE, PAPER_GATE_TIME_NS, Budget
from fermi_hubbard_cirq.resources.cases import Case, labelled_rows
from fermi_hubbard_cirq.resources.costed import Costed, run_under

_PAPER, _GIVEN = "the paper", "given"
_UNITS = {
    "years": 365.25 * 86400,
    "days": 86400,
    "hours": 3600,
    "minutes": 60,
    "s": 1,
    "ms": 1e-3,
    "us": 1e-6,
    "ns": 1e-9,
}


def budget_tables(cases: Sequence[Case], budget: Budget) -> list[Table]:
    reports = [report for case in cases for report in case.reports]
    return [_assumptions(budget, reports), _evaluations(cases, budget), _runs(cases, budget)]


def duration(seconds: float) -> str:
    """Three figures, in the largest unit that fits: twice, for a minute or longer."""
    fitting = (name for name, size in _UNITS.items() if seconds >= size * (2 if size > 1 else 1))
    unit = next(fitting, "ns")
    return f"{float(f'{seconds / _UNITS[unit]:.3g}'):,g} {unit}"


def _assumptions(budget: Budget, reports: Sequence[Costed]) -> Table:
    first = reports[0]

    def row(label: str, name: str) -> list[Value]:
        value = getattr(budget, name)
        source = _PAPER if value == getattr(Budget, name) else _GIVEN
        return [label, value if isinstance(value, int) else f"{value:.12g}", source]

    gate: list[Value] = [f"{PAPER_GATE_TIME_NS:g} ns", _PAPER]
    if budget.gate_time_ns is not None:
        gate = [f"{budget.gate_time_ns:,.12g} ns", _GIVEN]
    elif first.duration_ns is not None:
        gate = ["native", first.device or "typical gate times"]
    rate: list[Value] = ["1 / shot time", _PAPER]
    if budget.sampling_rate is not None:
        rate, gate = [f"{budget.sampling_rate:,.12g} a second", _GIVEN], [gate[0], "not used"]
    error: list[Value] = [PAPER_ERROR_RATE, _PAPER]
    if budget.error_rate is not None:
        error = [f"{budget.error_rate:.12g}", _GIVEN]
    elif first.fidelity is not None:
        error = ["calibrated", first.device]
    rows = [
        row("Precision of an estimate, in units of t", "precision"),
        row("Deviation of one energy measurement", "deviation"),
        row("Estimates in an optimisation", "estimates"),
        ["Two-qubit gate time", *gate],
        ["Sampling rate", *rate],
        ["Error rate, for each qubit of a gate", *error],
        row("Wanted fidelity", "fidelity"),
    ]
    notes = []
    sites = max(report.qubits for report in reports) // 2
    if budget.deviation == Budget.deviation and sites > 4:
        notes.append(
            "The paper measured a deviation of 0.9 to 1.3 on 2x2. It grows about as the square "
            f"root of the sites, so {sites:,} sites may need {sites / 4:.3g} times the shots."
        )
    return Table(["Assumption", "Value", "Source"], rows, words=1, notes=notes)


def _evaluations(cases: Sequence[Case], budget: Budget) -> Table:
    rows: dict[tuple[Value, ...], None] = {}
    for case in cases:
        for report in case.reports:
            run = run_under(report, budget)
            totals = run.circuit_evaluations, run.optimisation_circuit_evaluations
            rows[case.label, report.settings, run.shots, *totals] = None
    headings = ["Circuit evaluations", "settings", "shots each", "one estimate", "optimisation"]
    return Table(headings, list(rows))


def _runs(cases: Sequence[Case], budget: Budget) -> Table:
    def cells(report: Costed) -> list[Value]:
        run = run_under(report, budget)
        times = map(duration, (run.shot_seconds, run.seconds, run.optimisation_seconds))
        return [*times, run.error_free_share or "below 1e-300", run.needed_error_rate]

    headings = ["Wall time and errors", "one\nshot", "one\nestimate", "optimisation"]
    headings += ["error-free\nshare", f"error rate\nfor {budget.fidelity:.12g}"]
    notes = [
        "The times leave out classical work. The fidelity to the noiseless state is at least the "
        "error-free share."
    ]
    if budget.sampling_rate is not None:
        unlimited = replace(budget, sampling_rate=None)
        longest = max(run_under(r, unlimited).shot_seconds for case in cases for r in case.reports)
        if longest * budget.sampling_rate > 1 + 1e-9:
            notes.append(
                f"The gates of the deepest circuit take {duration(longest)}, "
                "too long for this sampling rate."
            )
    return Table(headings, labelled_rows(cases, cells), notes=notes)
