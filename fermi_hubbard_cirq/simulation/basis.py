"""The basis states of a particle-number sector, and their order."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from fermi_hubbard_cirq.model.filling import Filling
from fermi_hubbard_cirq.support.errors import InputError, TooLargeError, whole_number
from fermi_hubbard_cirq.support.memory import require_memory

_MOST_SITES_IN_A_WORD = 31


@dataclass(frozen=True)
class Sector:
    """The states with this filling or, without `conserves_spin`, with its total N.

    A basis state is its creation operators, in ascending mode order, on the vacuum. A state is a
    flat vector of `blocks`, each a row-major matrix with a row for each string of spin up and a
    column for each string of spin down. A string is a set of occupied sites, and strings ascend
    as binary numbers whose bit s is site s.
    """

    n_sites: int
    filling: Filling
    conserves_spin: bool = True

    def __post_init__(self) -> None:
        n_sites = whole_number(self.n_sites, "The number of sites", least=1)
        counts = (
            whole_number(count, "The number of fermions of one spin", least=0, most=n_sites)
            for count in self.filling
        )
        vars(self).update(n_sites=n_sites, filling=Filling(*counts))

    def __str__(self) -> str:
        fermions = self.filling if self.conserves_spin else f"{sum(self.filling)} fermions"
        return f"{fermions} on {self.n_sites} sites"

    @cached_property
    def blocks(self) -> tuple[Filling, ...]:
        """The fillings that the sector holds, by ascending N_up."""
        if self.conserves_spin:
            return (self.filling,)
        total = sum(self.filling)
        ups = range(max(0, total - self.n_sites), min(total, self.n_sites) + 1)
        return tuple(Filling(up, total - up) for up in ups)

    @cached_property
    def shapes(self) -> tuple[tuple[int, int], ...]:
        """The rows and columns of each block."""
        n = self.n_sites
        return tuple((math.comb(n, up), math.comb(n, down)) for up, down in self.blocks)

    @cached_property
    def size(self) -> int:
        """The number of amplitudes."""
        return sum(rows * columns for rows, columns in self.shapes)

    def occupations(self) -> np.ndarray:
        """An int64 for each amplitude, with bit m set where mode m is occupied."""
        n = self.n_sites
        if n > _MOST_SITES_IN_A_WORD:
            raise TooLargeError(
                f"The occupations of {2 * n} modes do not fit in 64-bit integers. "
                f"Use a lattice of at most {_MOST_SITES_IN_A_WORD} sites."
            )
        require_memory(8 * self.size, f"Listing the states of {self}", "Use a smaller lattice.")
        bits = 1 << np.arange(n, dtype=np.int64)
        result = np.empty(self.size, dtype=np.int64)
        for (up, down), block in zip(self.blocks, self.split(result), strict=True):
            np.bitwise_or.outer(strings(n, up) @ bits, strings(n, down) @ bits << n, out=block)
        return result

    def split(self, state: np.ndarray) -> list[np.ndarray]:
        """Each block of `state` as a matrix that shares its memory."""
        matrices, start = [], 0
        for rows, columns in self.shapes:
            matrices.append(state[start : start + rows * columns].reshape(rows, columns))
            start += rows * columns
        return matrices


def checked_state(sector: Sector, state: ArrayLike, *, normalised: bool = False) -> np.ndarray:
    """Return `state` as a vector of finite amplitudes that fits the sector."""
    try:
        values = np.asarray(state)
    except ValueError:
        values = np.asarray(None)
    if values.dtype.kind not in "cfiu":
        raise InputError("A state must be a vector of numbers.")
    if values.shape != (sector.size,):
        raise InputError(
            f"A state of {sector} is a flat vector of {sector.size:,} amplitudes, "
            f"not an array of shape {values.shape}."
        )
    values = np.ascontiguousarray(values, dtype=complex if values.dtype.kind == "c" else float)
    parts = values.view(float)
    norm = math.sqrt(np.einsum("i,i", parts, parts))
    if not math.isfinite(norm):
        raise InputError("The amplitudes must be finite, but they include NaN or infinity.")
    # Loose enough for a state that was simulated in single precision.
    if normalised and abs(norm - 1) > 1e-4:
        raise InputError(f"The state has norm {norm:.6g}. Divide it by its norm.")
    return values


@lru_cache(maxsize=32)
def strings(n_sites: int, count: int) -> np.ndarray:
    """Whether each site (column) is occupied in each string (row) of `count` fermions."""
    if 2 * count > n_sites:
        table = ~strings(n_sites, n_sites - count)[::-1]
    else:
        # The combinatorial number system: row = Σ_k C(site of the k-th fermion, k).
        rest = np.arange(math.comb(n_sites, count))
        table = np.zeros((len(rest), n_sites), dtype=bool)
        for k in range(count, 0, -1):
            binomials = np.array([math.comb(site, k) for site in range(n_sites)])
            sites = np.searchsorted(binomials, rest, side="right") - 1
            table[np.arange(len(rest)), sites] = True
            rest -= binomials[sites]
    table = np.asfortranarray(table)
    table.flags.writeable = False
    return table


def hop_pairs(table: np.ndarray, a: int, b: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The strings with a and not b, what a hop makes of each, and whether its sign is odd."""
    # Moving one fermion keeps the order of the strings, so the two lists pair up as they stand.
    source = np.flatnonzero(table[:, a] & ~table[:, b])
    target = np.flatnonzero(table[:, b] & ~table[:, a])
    between = table[source, min(a, b) + 1 : max(a, b)]
    return source, target, np.logical_xor.reduce(between, axis=1)


def determinant_amplitudes(orbitals: np.ndarray) -> np.ndarray:
    """The amplitude on each string of the Slater determinant of these orbitals (rows)."""
    count, n_sites = orbitals.shape
    table = strings(n_sites, count)
    amplitudes = np.empty(len(table), dtype=np.result_type(orbitals, float))
    step = max(2**20 // max(count, 1) ** 2, 1)
    for start in range(0, len(table), step):
        chunk = table[start : start + step]
        sites = np.nonzero(chunk)[1].reshape(len(chunk), count)
        amplitudes[start : start + step] = np.linalg.det(orbitals.T[sites])
    return amplitudes
