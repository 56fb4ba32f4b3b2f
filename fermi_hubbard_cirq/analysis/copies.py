"""Whether the twirled copies of each circuit agree."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from fermi_hubbard_cirq.analysis.estimate import Estimate, shot_mean, total
from fermi_hubbard_cirq.compiler.measurement import Setting
from fermi_hubbard_cirq.execution.shots import Shots

_SIGMAS = 3


def scatter_notes(settings: Sequence[Setting], copies: Mapping[str, Sequence[Shots]]) -> list[str]:
    """Pooled shots count as independent, which they are not if the copies' coherent errors differ.

    Copies come in pairs with opposite readout flips, so a pair is the unit.
    """
    measured = [setting for setting in settings if setting.name in copies]
    count = min((len(copies[setting.name]) // 2 for setting in measured), default=0)
    if count < 2:
        return []

    def of_pair(setting: Setting, first: int) -> list[Estimate]:
        pair = copies[setting.name][first : first + 2]
        return [shot_mean(setting.energies(bits), counts) for bits, counts in pair]

    pairs = [total((e for s in measured for e in of_pair(s, 2 * k)), 0.5) for k in range(count)]
    energies, variances = np.transpose(pairs)
    seen, expected = energies.var(ddof=1), variances.mean()
    # Wilson and Hilferty's bound on a chi-squared variable over its degrees of freedom.
    spread = 2 / (9 * (count - 1))
    if not seen > expected * (1 - spread + _SIGMAS * math.sqrt(spread)) ** 3 + 1e-24:
        return []
    return [
        "The twirled copies differ by more than their shots explain, which adds about "
        f"{math.sqrt((seen - expected) / count):.2g} to the raw energy's error bar. More copies "
        "would lower that."
    ]
