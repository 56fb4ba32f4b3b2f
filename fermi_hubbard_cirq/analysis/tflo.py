"""The line from exact to noisy energy that the training circuits give, and how far to trust it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.analysis.estimate import Estimate
from fermi_hubbard_cirq.support.errors import InputError

# An error spreads further in an interacting circuit than in a free one, which no training circuit
# can show. These are the standard errors that allow for it, as shares of the correction. Under
# exact noise a line left up to 0.45 of its correction, and an offset up to all of it.
_BIAS_OF_A_LINE = 0.3
_BIAS_OF_AN_OFFSET = 1.0


class Fit(NamedTuple):
    """The noiseless energy, with the variance that the data show and an allowance for bias."""

    energy: float
    variance: float
    bias: float
    note: str | None = None

    @property
    def estimate(self) -> Estimate:
        return Estimate(self.energy, self.variance + self.bias**2)


def invert_line(exact: Sequence[float], noisy: Sequence[Estimate], measured: Estimate) -> Fit:
    """Fit noisy = a + b exact on the training circuits, and solve it for `measured`.

    The noise is in the noisy energies, so they are the ones regressed. Where they scatter more
    than their shots explain, circuits differ in their noise, and the target may differ as much.
    """
    x, (y, variances) = np.array(exact), np.array(noisy).T
    dx, dy, spread = x - x.mean(), y - y.mean(), len(x) * x.var()
    # Could even a slope of 1 be told from none?
    if np.ptp(x) <= 1e-6 * max(abs(x).max(), abs(y).max()) or spread < 4 * variances.mean():
        return _remove_offset(y - x, measured)
    slope = dx @ dy / spread
    scatter = np.sum((dy - slope * dx) ** 2) / (len(x) - 2)
    if not slope > 2 * np.sqrt(scatter / spread):
        raise InputError(
            "TFLO finds no signal: the training circuits' energies do not follow their exact "
            "ones. Take more shots or a shorter circuit, or do without tflo."
        )
    energy = float(x.mean() + (measured.energy - y.mean()) / slope)
    of_fit = scatter * (1 / len(x) + (energy - x.mean()) ** 2 / spread)
    of_circuit = max(scatter - variances.mean(), 0.0)
    variance = (measured.variance + of_fit + of_circuit) / slope**2
    return Fit(energy, float(variance), _BIAS_OF_A_LINE * abs(energy - measured.energy))


def _remove_offset(shifts: np.ndarray, measured: Estimate) -> Fit:
    offset = float(shifts.mean())
    variance = measured.variance + float(shifts.var(ddof=1)) / len(shifts)
    note = (
        "The training circuits' exact energies spread too little to show a slope, so tflo removed "
        f"only an offset of {offset:+.3g}. A bias as large may remain, and the error bar is wider "
        "by that much. More shots, or a folder compiled again, may give a slope."
    )
    return Fit(measured.energy - offset, variance, _BIAS_OF_AN_OFFSET * abs(offset), note)
