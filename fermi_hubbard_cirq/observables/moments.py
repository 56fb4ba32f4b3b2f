"""The means and covariances of the occupation numbers, which give every observable here."""

from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.model.geometry import site_pairs
from fermi_hubbard_cirq.model.lattice import Lattice
from fermi_hubbard_cirq.simulation.occupations import Occupations

# The sign of n↓ in the quantity that each correlation is of.
CORRELATIONS = {"spin_correlation": -1, "charge_correlation": 1}
_ENTRIES_AT_ONCE = 2**22


class Moment(NamedTuple):
    """An array of values, with their standard errors if they come from two or more shots."""

    value: np.ndarray
    error: np.ndarray | None = None


class Moments(NamedTuple):
    """By name: arrays over one or two sites in snake order, and single numbers for the lattice."""

    local: dict[str, Moment]
    overall: dict[str, Moment]


# Weights on the pairs of sites, by the name that their sum of each correlation goes under.
PairSums = dict[str, np.ndarray]


def pair_sums(lattice: Lattice) -> PairSums:
    signs = (-1.0) ** np.sum(lattice.sites, axis=1)
    joined = np.zeros((len(signs), len(signs)))
    for pair in site_pairs(lattice):
        a, b = map(lattice.sites.index, pair)
        joined[a, b] = joined[b, a] = 1
    neighbours = {"neighbour": joined / joined.sum()} if joined.any() else {}
    return neighbours | {"staggered": np.outer(signs, signs) / len(signs)}


def placed(values: np.ndarray, lattice: Lattice) -> np.ndarray:
    """An array over one or two sites along the snake, indexed by each one's x and y."""
    places = np.empty((lattice.nx, lattice.ny), dtype=int)
    places[tuple(np.transpose(lattice.sites))] = range(lattice.n_sites)
    return values[places] if values.ndim == 1 else values[places][:, :, places]


def from_occupations(occupations: Occupations, sums: PairSums) -> Moments:
    same, opposite = occupations
    up, down = np.diag(same[0]), np.diag(same[1])
    local = _site_values(up, down, np.diag(opposite))
    overall = {name: values.mean() for name, values in local.items()}
    for name, sign in CORRELATIONS.items():
        mean = up + sign * down
        local[name] = same.sum(axis=0) + sign * (opposite + opposite.T) - np.outer(mean, mean)
        overall |= {f"{kind}_{name}": np.sum(w * local[name]) for kind, w in sums.items()}
    return Moments(*({k: Moment(v) for k, v in part.items()} for part in (local, overall)))


def from_shots(up: np.ndarray, down: np.ndarray, counts: np.ndarray, sums: PairSums) -> Moments:
    """From outcomes (rows) that were seen `counts` times.

    Sites in one shot are not independent, so a sum over sites takes its error from its own scatter.
    """
    local, overall = {}, {}
    for name, values in _site_values(up, down, up & down).items():
        local[name] = _mean(values, counts)
        overall[name] = _mean(values.mean(axis=1), counts)
    for name, sign in CORRELATIONS.items():
        local[name], summed = _covariance(up + sign * down, counts, sums)
        overall |= {f"{kind}_{name}": estimate for kind, estimate in summed.items()}
    return Moments(local, overall)


def _site_values(up: np.ndarray, down: np.ndarray, both: np.ndarray) -> dict[str, np.ndarray]:
    return {"density": up + down, "magnetisation": up - down, "double_occupancy": both}


def _mean(values: np.ndarray, counts: np.ndarray) -> Moment:
    shots = counts.sum()
    mean = sum(counts[rows] @ values[rows] for rows in _batches(values)) / shots
    scatter = sum(counts[rows] @ (values[rows] - mean) ** 2 for rows in _batches(values))
    return Moment(mean, np.sqrt(scatter / shots / (shots - 1)) if shots > 1 else None)


def _batches(values: np.ndarray) -> list[slice]:
    size = max(_ENTRIES_AT_ONCE // values[0].size, 1)
    return [slice(first, first + size) for first in range(0, len(values), size)]


def _covariance(
    values: np.ndarray, counts: np.ndarray, sums: PairSums
) -> tuple[Moment, dict[str, Moment]]:
    """The unbiased covariance C of the columns, and each Σ w_ij C_ij.

    With δ a shot's deviation from the mean, the estimate of Σ w_ij C_ij from M shots has the
    variance Var(δ w δ) / M + 2 tr(w C w C) / (M (M - 1)). The second part is all that there is
    for the variance of a spin that is as often up as down.
    """
    shots, mean = counts.sum(), _mean(values, counts).value
    second, fourth = np.zeros((2, len(mean), len(mean)))
    forms = {kind: np.empty(len(values)) for kind in sums}
    for rows in _batches(values):
        deviations, shares = values[rows] - mean, counts[rows] / shots
        second += (deviations.T * shares) @ deviations
        fourth += (deviations.T**2 * shares) @ deviations**2
        for kind, weights in sums.items():
            forms[kind][rows] = np.sum(deviations @ weights * deviations, axis=1)
    if shots < 2:
        return Moment(second), {kind: Moment(np.zeros(())) for kind in sums}
    covariance = second * shots / (shots - 1)

    def error(scatter: np.ndarray, trace: np.ndarray) -> np.ndarray:
        return np.sqrt(np.maximum(scatter / (shots - 1) + trace / shots / (shots - 1), 0))

    summed = {}
    for kind, weights in sums.items():
        scatter = np.cov(forms[kind], aweights=counts, ddof=0)
        product = weights @ covariance
        summed[kind] = Moment(np.trace(product), error(scatter, 2 * np.sum(product * product.T)))
    variances = np.diag(covariance)
    traces = np.outer(variances, variances) + covariance**2
    return Moment(covariance, error(fourth - second**2, traces)), summed
