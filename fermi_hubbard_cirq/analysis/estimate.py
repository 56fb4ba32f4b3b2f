"""An energy with its variance, and the mean that shots give."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np


class Estimate(NamedTuple):
    """The variance is that of the estimate itself. It is NaN when one shot cannot show it."""

    energy: float
    variance: float

    @property
    def standard_error(self) -> float | None:
        return None if math.isnan(self.variance) else math.sqrt(self.variance)


def total(parts: Iterable[Estimate], weight: float = 1.0) -> Estimate:
    """`weight` times the sum of independent estimates."""
    energy, variance = map(sum, zip(*parts, strict=True))
    return Estimate(weight * energy, weight**2 * variance)


def shot_mean(
    values: np.ndarray, counts: np.ndarray, weights: np.ndarray | None = None
) -> Estimate:
    """Σ values / Σ weights over shots, where outcome k was seen `counts[k]` times."""
    weights = np.ones(len(values)) if weights is None else weights
    shots, norm = float(counts @ (weights != 0)), float(counts @ weights)
    mean = float(counts @ values) / norm
    if shots < 2:
        return Estimate(mean, math.nan)
    scatter = float(counts @ (values - mean * weights) ** 2)
    return Estimate(mean, scatter / norm**2 * shots / (shots - 1))
