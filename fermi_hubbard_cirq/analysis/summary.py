"""How measured values are shown, in an analysis and in a run."""

import math
from collections.abc import Callable, Sequence

from fermi_hubbard_cirq.analysis.mitigation import StepResult
from fermi_hubbard_cirq.display.document import Table


def rounding_for(error: float | None, sign: str = "") -> Callable[[float | None], str]:
    """Shows values to two figures of this error, whatever the unit of energy."""
    digits = max(4, 1 - math.floor(math.log10(error))) if error and error > 1e-12 else None

    def shown(value: float | None) -> str:
        if value is None:
            return "-"
        # An error this small is either rounding or in a unit such as the joule.
        is_tiny = digits is None and 0 < abs(value) < 1e-3
        return f"{value:{sign}.4e}" if is_tiny else f"{value:{sign}.{digits or 4}f}"

    return shown


def measured(value: float, error: float | None) -> str:
    if error is not None and error < 1e-12 * abs(value):
        error = 0.0
    shown = rounding_for(error)
    spread = "(one shot gives no error bar)" if error is None else f"+/- {shown(error)}"
    return f"{shown(value)} {spread}"


def mitigation_table(steps: Sequence[StepResult], noiseless: float | None = None) -> Table:
    shown, signed = (rounding_for(steps[0].standard_error, sign) for sign in ("", "+"))
    known = [] if noiseless is None else [noiseless]
    rows = [
        [step, shown(energy), shown(error), *(signed(energy - exact) for exact in known)]
        for step, energy, error in steps
    ]
    headings = ["After the step", "energy", "standard error", *["minus noiseless"] * len(known)]
    return Table(headings, rows)
