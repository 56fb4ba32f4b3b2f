"""An analysis as text."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from fermi_hubbard_cirq.display.text_tables import render, table

if TYPE_CHECKING:
    from fermi_hubbard_cirq.analysis.energy import Analysis
    from fermi_hubbard_cirq.analysis.mitigation import StepResult


def analysis_text(analysis: "Analysis") -> str:
    digits = _decimals(analysis.standard_error)
    settings = table("Setting", "shots", "energy", "standard error", "right numbers")
    for name, shots, energy, error, share in analysis.settings:
        shown = "-" if error is None else f"{error:.{digits}f}"
        settings.add_row(name, f"{shots:,}", f"{energy:.{digits}f}", shown, f"{share:.1%}")
    sites = table("Site", "up", "down", "density", "double occupancy")
    for (x, y), up, down, double in analysis.densities:
        sites.add_row(f"{x},{y}", *(f"{value:.4f}" for value in (up, down, up + down, double)))
    filling = analysis.ansatz.filling
    numbers = filling if analysis.ansatz.conserves_spin else f"{sum(filling)} fermions"
    raw = ", unmitigated like the tables by setting and site" if analysis.mitigation else ""
    valid = f"{analysis.valid_share:.1%} of {analysis.shots:,} shots"
    double_occupancy = measured(analysis.double_occupancy, analysis.double_occupancy_error)
    return "\n".join(
        [
            str(analysis.ansatz),
            f"Energy            {measured(analysis.energy, analysis.standard_error)}",
            f"Double occupancy  {double_occupancy} (mean over sites{raw})",
            f"Right numbers     {valid} have {numbers}",
            f"Bit order         {analysis.bit_order}",
            "",
            *([mitigation_text(analysis.mitigation), ""] if analysis.mitigation else []),
            render(settings),
            "",
            render(sites),
        ]
    )


def mitigation_text(steps: Sequence["StepResult"], noiseless: float | None = None) -> str:
    digits = _decimals(steps[0].standard_error)
    known = [] if noiseless is None else [noiseless]
    made = table("After the step", "energy", "standard error", *["minus noiseless"] * len(known))
    for step, energy, error in steps:
        shown = "-" if error is None else f"{error:.{digits}f}"
        biases = (f"{energy - exact:+.{digits}f}" for exact in known)
        made.add_row(step, f"{energy:.{digits}f}", shown, *biases)
    return render(made)


def _decimals(error: float | None) -> int:
    """Enough for two figures of the error, whatever the unit of energy."""
    return max(4, 1 - math.floor(math.log10(error))) if error and error > 1e-12 else 4


def measured(value: float, error: float | None) -> str:
    digits = _decimals(error)
    spread = "(one shot gives no error bar)" if error is None else f"+/- {error:.{digits}f}"
    return f"{value:.{digits}f} {spread}"
