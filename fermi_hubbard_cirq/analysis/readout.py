"""Undoing readout errors, and the uncertainty that their calibration leaves."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.analysis.estimate import Estimate, shot_mean
from fermi_hubbard_cirq.compiler.measurement import ALWAYS, Setting
from fermi_hubbard_cirq.execution.shots import Shots
from fermi_hubbard_cirq.model.lattice import ONSITE
from fermi_hubbard_cirq.support.errors import InputError

_SHOTS_AT_ONCE = 1024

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

    def second_moments(self, shots: Shots, numbers: Numbers) -> tuple[np.ndarray, float]:
        """Summed over the shots: x_k x_l times validity, and validity, as before readout."""
        sums, valid = np.zeros((len(self._contrast),) * 2), 0.0
        for rows, at in self._chunks(shots.bits, numbers):
            sums += at.second_moments(shots.counts[rows])
            valid += at.value(_ONE) @ shots.counts[rows]
        return sums, valid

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
        unbiased = (np.arange(2) - self.errors[0][:, None]) / self._contrast[:, None]
        for first in range(0, len(bits), _SHOTS_AT_ONCE):
            rows = slice(first, first + _SHOTS_AT_ONCE)
            yield rows, _Unbiased(unbiased, bits[rows].T.astype(np.intp), numbers)


class _Term(NamedTuple):
    """`coefficient` times the bits `ones`, negated if an odd number of those in `parity` are 1."""

    coefficient: float
    ones: Sequence[int] = ()
    parity: Sequence[int] = ()


_ONE = [_Term(1.0)]


def _terms(setting: Setting) -> list[_Term]:
    if setting.name == ONSITE:
        return [_Term(c, sorted({a, b} - {ALWAYS})) for c, a, b, _ in setting.terms]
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

    def __init__(self, by_reading: np.ndarray, bits: np.ndarray, numbers: Numbers) -> None:
        # No x lies strictly between 0 and 1, so with 0 nudged there is nothing that cannot divide.
        by_reading = np.where(by_reading == 0, -1e-30, by_reading)
        self.x = np.take_along_axis(by_reading, bits, axis=1)
        self._groups = [
            _Group(by_reading, bits, mask, count, mask.sum() + 1 if numbers else 1)
            for mask, count in numbers or [(np.ones(len(bits), dtype=bool), 0)]
        ]

    def value(self, terms: Sequence[_Term]) -> np.ndarray:
        """The sum of the terms in each shot."""
        total = np.zeros(self.x.shape[1])
        for term in terms:
            total += term.coefficient * math.prod(group.mean(term) for group in self._groups)
        return total

    def second_moments(self, counts: np.ndarray) -> np.ndarray:
        """The `value` of every product of two bits, summed over the shots."""
        sums = np.zeros((len(self.x),) * 2)
        for group, other in itertools.product(self._groups, repeat=2):
            if group is other:
                rest = (g.mean(_ONE[0]) for g in self._groups if g is not group)
                block = group.second_moments(counts * math.prod(rest))
            else:  # there are two groups at most
                block = (group.ones * counts) @ other.ones.T
            sums[np.ix_(group.mask, other.mask)] = block
        return sums

    def gradient(self, terms: Sequence[_Term]) -> np.ndarray:
        """The derivative of `value` by each of `x`."""
        gradient = np.zeros_like(self.x)
        for group in self._groups:
            others = [other for other in self._groups if other is not group]
            scales = [t.coefficient * math.prod(g.mean(t) for g in others) for t in terms]
            gradient += group.gradient(terms, scales)
        return gradient


class _Group:
    """One set of bits. A bit has only two readings, so its factor 1 - x + ωx is kept in a table.

    Tables are indexed by bit, reading and root. Conjugate roots give conjugate terms, so only half
    of the roots are kept.
    """

    def __init__(
        self, by_reading: np.ndarray, bits: np.ndarray, mask: np.ndarray, count: int, size: int
    ) -> None:
        self._bits, self.mask, powers = bits, mask, np.arange(size // 2 + 1)
        roots, x = np.exp(2j * np.pi * powers / size), by_reading[:, :, None]
        factors = 1 - x + roots * x
        # What asking for a 1, or for a sign, multiplies a factor by.
        self._one, self._sign = roots * x / factors, (1 - x - roots * x) / factors
        # The logarithmic derivatives by x of all three.
        self._growth = (roots - 1) / factors
        self._one_growth = 1 / x - self._growth
        self._sign_growth = -(1 + roots) / (1 - x - roots * x) - self._growth
        if_zero, if_one = np.log(factors[mask]).swapaxes(0, 1)
        weights = np.where(2 * powers % size, 2, 1) / size * roots**-count
        self._validity = weights * np.exp(if_zero.sum(axis=0) + bits[mask].T @ (if_one - if_zero))
        self._valid = self._validity.sum(axis=1).real
        self._with_one = self._for_each_bit(self._validity, self._one)

    def mean(self, term: _Term) -> np.ndarray:
        """Validity times this group's part of the term, in each shot."""
        ones = self._among(term.ones)
        if len(ones) > 1 or self._among(term.parity):
            return self._product(term).sum(axis=1).real
        return self._with_one[ones[0]] if ones else self._valid

    @property
    def ones(self) -> np.ndarray:
        """`mean` of each of this group's bits, as rows."""
        return self._with_one[self.mask]

    def second_moments(self, weights: np.ndarray) -> np.ndarray:
        """Σ weight · `mean` over the shots, for the product of each two of this group's bits."""
        own = np.flatnonzero(self.mask)
        factors = self._one[own[:, None], self._bits[own]].reshape(len(own), -1)
        sums = ((factors * (self._validity * weights[:, None]).ravel()) @ factors.T).real
        np.fill_diagonal(sums, self.ones @ weights)
        return sums

    def gradient(self, terms: Sequence[_Term], scales: Sequence[np.ndarray | float]) -> np.ndarray:
        """The derivative of Σ scale · `mean` by each bit's x, with the scales held fixed."""
        gradient, total = np.zeros(self._bits.shape), np.zeros_like(self._validity)
        for term, scale in zip(terms, scales, strict=True):
            product = (self._product(term).T * scale).T
            total += product
            for bits, growth in ((term.ones, self._one_growth), (term.parity, self._sign_growth)):
                for k in self._among(bits):
                    gradient[k] += np.einsum("sr,sr->s", product, growth[k, self._bits[k]]).real
        return gradient + self._for_each_bit(total, self._growth) * self.mask[:, None]

    def _among(self, bits: Sequence[int]) -> list[int]:
        return [k for k in bits if self.mask[k]]

    def _product(self, term: _Term) -> np.ndarray:
        """`mean` before its sum over the roots."""
        product = self._validity
        for bits, table in ((term.ones, self._one), (term.parity, self._sign)):
            for k in self._among(bits):
                product = product * table[k, self._bits[k]]
        return product

    def _for_each_bit(self, by_root: np.ndarray, table: np.ndarray) -> np.ndarray:
        """By bit and shot, the sum over the roots of `by_root` times the bit's entry."""
        if_zero, if_one = ((table[:, reading] @ by_root.T).real for reading in (0, 1))
        return np.where(self._bits, if_one, if_zero)
