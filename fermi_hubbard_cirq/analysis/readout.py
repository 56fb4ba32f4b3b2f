"""Undoing readout errors, and the uncertainty that their calibration leaves."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.analysis.estimate import Estimate, shot_mean
from fermi_hubbard_cirq.compiler.measurement import Setting
from fermi_hubbard_cirq.execution.shots import Shots
from fermi_hubbard_cirq.model.lattice import ONSITE
from fermi_hubbard_cirq.support.errors import InputError

_SHOTS_AT_ONCE = 512

# Each set of bits with a known number of ones, as a mask, and that number.
Numbers = Sequence[tuple[np.ndarray, int]]


class Calibration:
    """What the shots of all zeros and of all ones show.

    Attributes:
        errors: Two rows: each bit's chance of being read as 1 when it is 0, and as 0 when it is 1.
    """

    def __init__(self, zeros: Shots, ones: Shots) -> None:
        self._misread = zeros, Shots(1 - ones.bits, ones.counts)
        self.errors = np.array([np.average(b, axis=0, weights=n) for b, n in self._misread])
        self._contrast = 1 - self.errors.sum(axis=0)
        if np.any(self._contrast < 0.1):
            raise InputError(
                f"Bit {np.argmin(self._contrast)} reads much the same for 0 as for 1, so its "
                "readout cannot be corrected. Check the calibration counts, or avoid that qubit."
            )

    def corrected(self, setting: Setting, bits: np.ndarray, numbers: Numbers) -> np.ndarray:
        """Each shot's energy times its validity, and its validity, as they were before readout.

        Correcting only the shots that survive would count twice what postselection has removed.
        """
        terms = _terms(setting)
        return np.hstack(
            [(at.value(terms), at.value(_ONE)) for _, at in self._chunks(bits, numbers)]
        )

    def slopes(self, setting: Setting, shots: Shots, numbers: Numbers, mean: float) -> np.ndarray:
        """The derivative of the corrected `mean` of these shots by each of `errors`."""
        terms = [*_terms(setting), _Term(-mean)]
        slopes, valid = np.zeros_like(self.errors), 0.0
        for rows, at in self._chunks(shots.bits, numbers):
            by_bit = at.gradient(terms)
            slopes += (by_bit * [at.x - 1, at.x]) @ shots.counts[rows]
            valid += at.value(_ONE) @ shots.counts[rows]
        return slopes / self._contrast / valid

    def widen(self, estimate: Estimate, slopes: np.ndarray) -> Estimate:
        """Add the calibration's shot noise to an estimate that has these slopes."""
        pairs = zip(self._misread, slopes, strict=True)
        variance = sum(shot_mean(bits @ slope, counts).variance for (bits, counts), slope in pairs)
        return Estimate(estimate.energy, estimate.variance + variance)

    def _chunks(self, bits: np.ndarray, numbers: Numbers) -> Iterator[tuple[slice, "_Unbiased"]]:
        for first in range(0, len(bits), _SHOTS_AT_ONCE):
            rows = slice(first, first + _SHOTS_AT_ONCE)
            yield rows, _Unbiased(((bits[rows] - self.errors[0]) / self._contrast).T, numbers)


class _Term(NamedTuple):
    """`coefficient` times the bits `ones`, negated if an odd number of those in `parity` are 1."""

    coefficient: float
    ones: Sequence[int] = ()
    parity: Sequence[int] = ()


_ONE = [_Term(1.0)]


def _terms(setting: Setting) -> list[_Term]:
    if setting.name == ONSITE:
        return [_Term(c, sorted({a, b})) for c, a, b, _ in setting.terms]
    return [
        term
        for c, a, b, parity in setting.terms
        for term in (_Term(c, [a], parity), _Term(-c, [b], parity))
    ]


class _Unbiased:
    """Functions of the true bits, times the shot's validity, estimated without bias.

    `x[k]` holds an unbiased estimate of bit k in each shot. They are independent, so any function
    that is linear in each bit is estimated by its value at `x`. Validity is one: with ω running
    over the (m + 1)th roots of 1, [Σx = n] is the mean of ω^-n Π (1 - x + ωx) on m bits.
    """

    def __init__(self, x: np.ndarray, numbers: Numbers) -> None:
        # No x lies strictly between 0 and 1, so with 0 nudged there is nothing that cannot divide.
        self.x = np.where(x == 0, -1e-30, x)
        self._groups = [
            _Group(self.x, mask, count, mask.sum() + 1 if numbers else 1)
            for mask, count in numbers or [(np.ones(len(x), dtype=bool), 0)]
        ]

    def value(self, terms: Sequence[_Term]) -> np.ndarray:
        """The sum of the terms in each shot."""
        total = np.zeros(self.x.shape[1])
        for term in terms:
            means = (_mean(group.product(term)) for group in self._groups)
            total += term.coefficient * math.prod(means)
        return total

    def gradient(self, terms: Sequence[_Term]) -> np.ndarray:
        """The derivative of `value` by each of `x`, from the logarithmic ones of the factors."""
        gradient = np.zeros_like(self.x)
        for group in self._groups:
            growth, total = (group.roots - 1) / group.factors, np.zeros_like(group.factors[0])
            for term in terms:
                others = (_mean(g.product(term)) for g in self._groups if g is not group)
                product = (group.product(term).T * term.coefficient * math.prod(others)).T
                total += product
                for k in group.among(term.ones):
                    gradient[k] += _mean(product * (1 / self.x[k, :, None] - growth[k]))
                for k in group.among(term.parity):
                    signed = group.factors[k] * (1 - 2 * group.shares[k])
                    gradient[k] -= _mean(product * ((1 + group.roots) / signed + growth[k]))
            gradient[group.mask] += _mean(total * growth[group.mask])
        return gradient


class _Group:
    """The factors 1 - x + ωx, by bit, shot and root ω, and the share of each that a 1 gives."""

    def __init__(self, x: np.ndarray, mask: np.ndarray, count: int, size: int) -> None:
        self.mask, self.roots = mask, np.exp(2j * np.pi * np.arange(size) / size)
        ones = x[:, :, None] * self.roots
        self.factors = 1 - x[:, :, None] + ones
        self.shares = ones / self.factors
        self._validity = self.factors[mask].prod(axis=0) * self.roots**-count

    def among(self, bits: Sequence[int]) -> list[int]:
        return [k for k in bits if self.mask[k]]

    def product(self, term: _Term) -> np.ndarray:
        """Validity times this group's part of the term, by shot and root."""
        present = self.shares[self.among(term.ones)].prod(axis=0)
        return (
            self._validity * present * (1 - 2 * self.shares[self.among(term.parity)]).prod(axis=0)
        )


def _mean(by_root: np.ndarray) -> np.ndarray:
    return by_root.mean(axis=-1).real
