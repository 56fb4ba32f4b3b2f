"""The first and second moments of the occupation numbers, straight from Wick's theorem."""

from collections.abc import Sequence
from itertools import combinations, combinations_with_replacement
from typing import Any

import numpy as np

from fermi_hubbard_cirq.simulation.occupations import Occupations

ENTRIES_AT_ONCE = 2**14

# s + r c†_p c_q as (s, r, p, q), where the arrays broadcast together.
_Factor = tuple[float, np.ndarray | float, np.ndarray, np.ndarray]


def occupations(rho: np.ndarray, r: np.ndarray, after: np.ndarray) -> Occupations:
    """The moments in the state that `make_tables` describes with the same arguments."""
    n = len(r)
    # n_i becomes Σ W̄_ia W_ib c†_a c_b, over the pairs of modes that share a light cone.
    pairs = [np.nonzero(abs(w.T) @ abs(w)) for w in after]
    weights = [w[:, a].conj() * w[:, b] for w, (a, b) in zip(after, pairs, strict=True)]

    def factors(spin: int, a: np.ndarray, b: np.ndarray, on: int) -> list[_Factor]:
        """What J† c†_a c_b J for this spin does to the spin `on`."""
        return [(0, 1, a, b)] if spin == on else [(1, r[a].conj(), a, a), (1, r[b], b, b)]

    moments = np.zeros((2, 2, n, n))
    for left, right in combinations_with_replacement((0, 1), 2):
        (a, b), (c, d) = pairs[left], pairs[right]
        # If the spins differ, exchanging a with b and c with d conjugates a term.
        rows = np.flatnonzero(a <= b) if left != right else np.arange(len(a))
        for batch in np.array_split(rows, -(-len(rows) * len(c) // ENTRIES_AT_ONCE)):
            p, q = a[batch, None], b[batch, None]
            up, down = (
                _expectation(rho[on], factors(left, p, q, on) + factors(right, c, d, on))
                for on in (0, 1)
            )
            terms = up * down * (1 + (p < q) * (left != right))
            moments[left, right] += (weights[left][:, batch] @ (terms @ weights[right].T)).real
    return Occupations(moments[(0, 1), (0, 1)], moments[0, 1])


def _expectation(rho: np.ndarray, factors: Sequence[_Factor]) -> np.ndarray:
    """The expectation of a product in a determinant, which is itself a small determinant."""
    matrix = [
        [
            r * (rho[p, q] - (p == q) if row > column else rho[p, q]) + s * (row == column)
            for column, (_, _, _, q) in enumerate(factors)
        ]
        for row, (s, r, p, _) in enumerate(factors)
    ]
    minors: dict[tuple[int, ...], Any] = {(k,): entry for k, entry in enumerate(matrix[0])}
    for size, row in enumerate(matrix[1:], start=2):
        minors = {
            columns: sum(
                (-1) ** (size - 1 - k) * row[column] * minors[columns[:k] + columns[k + 1 :]]
                for k, column in enumerate(columns)
            )
            for columns in combinations(range(len(matrix)), size)
        }
    return minors[tuple(range(len(matrix)))]
