"""The fitted line and its error bar."""

from pathlib import Path

import numpy as np
import pytest

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.analysis.estimate import Estimate
from fermi_hubbard_cirq.analysis.tflo import invert_line

SAMPLES = Path(__file__).parents[1] / "samples"


@pytest.mark.parametrize("between_circuits", [0, 0.1])
def test_the_fitted_line_has_a_calibrated_error_bar(between_circuits):
    rng, exact, scores = np.random.default_rng(0), np.linspace(-5, 1, 16), []
    for _ in range(1000):
        values = (
            0.3 + 0.6 * np.append(exact, -6) + rng.normal(0, np.hypot(0.05, between_circuits), 17)
        )
        *noisy, measured = (Estimate(value, 0.05**2) for value in values)
        found = invert_line(exact, noisy, measured)
        scores.append((found.energy + 6) / found.variance**0.5)
    assert abs(np.mean(scores)) < 0.12 and np.std(scores) == pytest.approx(1, abs=0.08)


@pytest.mark.parametrize("spread", [0, 1e-3])
def test_energies_that_do_not_spread_give_a_note_and_a_wider_bar(spread):
    exact = np.linspace(2, 2 + spread, 16)
    fit = invert_line(exact, [Estimate(x + 0.4, 1e-4) for x in exact], Estimate(-1, 1e-4))
    assert fit.energy == pytest.approx(-1.4) and "only an offset of +0.4" in fit.note
    assert fit.estimate.standard_error > 0.4


def test_a_stored_folder_whose_energies_do_not_spread_is_covered():
    """Release 0.1.0 wrote it, and gave -0.7514 ± 0.0077 for these counts of the ground state."""
    counts = SAMPLES / "counts-mitigated.json"
    found = fh.analyse_counts(SAMPLES / "job-mitigated", counts, mitigate="all", bit_order="cirq")
    assert found.energy == pytest.approx(-0.7514, abs=1e-4) and "only an offset" in found.notes[-1]
    assert abs(found.energy - (2 - 8**0.5)) < found.standard_error < 0.2
