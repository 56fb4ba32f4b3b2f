"""Signs that counts were misread. A wrong bit order or circuit gives a plausible energy."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np

from fermi_hubbard_cirq.analysis.correction import conserved_numbers, has_right_numbers
from fermi_hubbard_cirq.circuit.circuit import FermionicCircuit
from fermi_hubbard_cirq.compiler.measurement import Setting
from fermi_hubbard_cirq.execution.shots import Shots

_SIGMAS = 4
_TELLING_OUTCOMES = 8  # fewer may have equal counts by chance


def doubts_about(
    circuit: FermionicCircuit,
    settings: Sequence[Setting],
    shots: Mapping[str, Shots],
    reversed_bits: Mapping[str, np.ndarray] | None = None,
) -> Iterator[str]:
    """What the share of shots with the right particle numbers says, the likeliest cause first.

    `reversed_bits` are the same outcomes in the other bit order, if that is more than a reversal.
    """
    measured = [(setting, *shots[setting.name]) for setting in settings if setting.name in shots]
    if not measured:
        return

    def valid(setting: Setting, bits: np.ndarray, counts: np.ndarray) -> np.ndarray:
        return counts * has_right_numbers(circuit, setting, bits)

    as_read = {s.name: valid(s, bits, n) for s, bits, n in measured}
    reversed_bits = reversed_bits or {s.name: bits[:, ::-1] for s, bits, _ in measured}
    backwards = {s.name: valid(s, reversed_bits[s.name], n) for s, _, n in measured}
    # Settings may have come from different programs, so each is also tried alone.
    for names in (list(as_read), *([name] for name in as_read)):
        ours, other = (np.concatenate([v[name] for name in names]) for v in (as_read, backwards))
        if _is_better(other, ours):
            yield (
                f"{other.sum():,.0f} shots of {', '.join(names)} have the right particle numbers "
                f"when read backwards, and {ours.sum():,.0f} as they were read. "
                "The bit order is probably the other one."
            )
    for setting, bits, counts in measured:
        for rival in settings:
            if _is_better(valid(rival, bits, counts), as_read[setting.name]):
                yield (
                    f"The shots of {setting.name} have the right particle numbers more often when "
                    f"read as {rival.name}. Counts have probably gone to the wrong settings."
                )
    for (first, bits, counts), (second, *theirs) in combinations(measured, 2):
        if len(counts) >= _TELLING_OUTCOMES and all(map(np.array_equal, (bits, counts), theirs)):
            yield (
                f"{first.name} and {second.name} have the very same counts. "
                "One circuit's were probably given for both."
            )
    poor = [
        f"{setting.name} ({as_read[setting.name].sum() / counts.sum():.1%})"
        for setting, bits, counts in measured
        if _is_like_chance(
            _chance(circuit, setting, bits), as_read[setting.name].sum(), counts.sum()
        )
    ]
    if not any(map(np.any, as_read.values())):
        yield "No shot has the right particle numbers. Check that the counts are this job's."
    elif poor:
        yield (
            f"The share of shots with the right particle numbers in {', '.join(poor)} is no better "
            "than for random bits. Unless noise has drowned the circuit, the bit order is wrong or "
            "the counts are another circuit's."
        )


def _is_better(other: np.ndarray, ours: np.ndarray) -> bool:
    """McNemar's test, on the valid shots of each outcome under two readings."""
    return other.sum() - ours.sum() > _SIGMAS * math.sqrt(np.abs(other - ours).sum())


def _chance(circuit: FermionicCircuit, setting: Setting, bits: np.ndarray) -> float:
    """That random bits are valid. In any encoding, each state of the modes has one outcome."""
    sizes = ((int(mask.sum()), ones) for mask, ones in conserved_numbers(circuit, setting))
    return math.prod(math.comb(size, ones) for size, ones in sizes) / 2 ** bits.shape[1]


def _is_like_chance(chance: float, valid: float, shots: float) -> bool:
    by_chance = shots * chance
    return valid < min(shots / 2, by_chance + _SIGMAS * math.sqrt(by_chance))
