"""TFLO for a time series: how noise damps the same circuit at U = 0, whose values are known.

Noise draws ⟨Z_a⟩ and ⟨Z_a Z_b⟩ towards their values in the fully mixed state. The free circuit has
many of both, and a line through each kind gives the share that survives. What the line
misses, beyond the noise of the shots, is taken for a bias of those qubits.
"""

import numpy as np

from fermi_hubbard_cirq.analysis.readout import Numbers
from fermi_hubbard_cirq.support.errors import InputError

_LEAST_SURVIVING, _SIGMAS = 0.02, 3
# Free densities may be even, and then show nothing. The root of the pairs' slope counts as much as
# a ⟨Z⟩² of this size on every mode.
_WEIGHT_OF_PAIRS = 0.05


def mixed_moments(n_modes: int, numbers: Numbers) -> np.ndarray:
    """⟨n_a n_b⟩ over random bits, with these numbers of ones if there are any."""
    means = np.full(n_modes, 0.5)
    for mask, count in numbers:
        means[mask] = count / mask.sum()
    moments = np.outer(means, means)
    for mask, count in numbers:
        moments[np.ix_(mask, mask)] = means[mask][0] * (count - 1) / max(mask.sum() - 1, 1)
    np.fill_diagonal(moments, means)
    return moments


class Damping:
    """`exact` are the free circuit's moments, and `mixed` those that noise leads to."""

    def __init__(self, exact: np.ndarray, mixed: np.ndarray) -> None:
        self._mixed = mixed
        self._singles, self._pairs = _in_z(exact - mixed)

    def undone(self, own: np.ndarray, free: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """`own` without the damping, and then without the bias too.

        Each array has the moments of all the shots first, and then the jackknife's samples.
        """
        singles, pairs = _in_z(free - self._mixed)
        signal, prior = np.sum(self._pairs**2), _WEIGHT_OF_PAIRS * len(self._singles)
        of_pairs = _checked(np.sum(pairs * self._pairs, axis=(1, 2)) / max(signal, 1e-12))
        weighed = singles @ self._singles + prior * np.sqrt(of_pairs)
        of_singles = _checked(weighed / (self._singles @ self._singles + prior))
        slopes = of_singles[:, None], of_pairs[:, None, None]
        biases = _bias(singles - slopes[0] * self._singles), _bias(pairs - slopes[1] * self._pairs)
        undamped = _in_n(*map(np.divide, _in_z(own - self._mixed), slopes)) + self._mixed
        return undamped, undamped - _in_n(*map(np.divide, biases, slopes))


def _variance(samples: np.ndarray) -> np.ndarray:
    return samples[1:].var(axis=0) * (len(samples) - 2)


def _checked(slopes: np.ndarray) -> np.ndarray:
    if not slopes.min() > max(_SIGMAS * np.sqrt(_variance(slopes)), _LEAST_SURVIVING):
        raise InputError(
            "The free circuit's values do not follow their exact ones. Take more shots or a "
            "shorter circuit."
        )
    return slopes / max(slopes[0], 1)


def _bias(misses: np.ndarray) -> np.ndarray:
    """The share of what a line misses that the shots do not explain."""
    return misses * max(1 - _variance(misses).sum() / max(np.sum(misses[0] ** 2), 1e-24), 0)


def _in_z(changes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A change of the moments as changes of ⟨Z_a⟩ and ⟨Z_a Z_b⟩, where Z = 2n - 1."""
    singles = 2 * np.diagonal(changes, axis1=-2, axis2=-1)
    return singles, 4 * changes - singles[..., :, None] - singles[..., None, :]


def _in_n(singles: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    return (pairs + singles[..., :, None] + singles[..., None, :]) / 4
