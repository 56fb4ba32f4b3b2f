"""Slater determinants in half the usual depth, by Givens rotations laid like bricks.

The reflection R, which is 1 on the occupied orbitals and -1 on the empty ones, has a triangular
basis that it only permutes: b_c is zero before wire c, and R b_c = b_partner(c). A basis state is
one in which every wire is its own partner. Where two neighbours have their partners in the wrong
order, one rotation exchanges them. That moves both ends of each link, so sorting M wires takes
M/2 + 1 steps and not M - 1. The circuit is the sort, run backwards.
"""

import decimal
import math
from collections.abc import Sequence

import numpy as np

from fermi_hubbard_cirq.circuit.circuit import FermionicCircuit
from fermi_hubbard_cirq.hardware.gates import Gate, Rotation
from fermi_hubbard_cirq.model.lattice import Lattice
from fermi_hubbard_cirq.support.errors import InputError, TooLargeError

MAX_SITES = 256  # the angles take N³ operations on long decimals

# The basis exists only for orbitals in general position, and symmetric ones are not. A nudge puts
# them there, and leaves pivots so small that floats would not do. Some angles then depend on the
# last digits, so the orbitals are first rounded to a grid coarser than machines differ by.
_GRID = 2.0**-34
_NUDGE = 1e-13
_DIGITS = 76


def check_brickwork_size(lattice: Lattice) -> None:
    if lattice.n_sites > MAX_SITES:
        raise TooLargeError(
            f"{lattice} has {lattice.n_sites:,} sites, past the brickwork preparation's limit of "
            f"{MAX_SITES}. Use the givens preparation."
        )


def check_brickwork(circuit: FermionicCircuit) -> None:
    check_brickwork_size(circuit.model.lattice)
    if not circuit.starting_state.is_real:
        raise InputError(
            "The brickwork preparation takes real orbitals, and this start's are complex. "
            "Use the givens preparation."
        )


def by_brickwork(
    circuit: FermionicCircuit, order: Sequence[int]
) -> tuple[list[int], list[list[Gate]]]:
    """The wires to fill and the steps of gates, which leave mode `order[w]` on wire w.

    No gate mixes the spins. Where they share a line, they pass each other by FSWAPs on the way.
    """
    check_brickwork(circuit)
    n, state = circuit.model.lattice.n_sites, circuit.starting_state
    spins = [mode // n for mode in order]
    wires = [[wire for wire in range(2 * n) if spins[wire] == spin] for spin in (0, 1)]
    up, down = (
        orbitals.real[:, [order[wire] % n for wire in line]]
        for orbitals, line in zip((state.up, state.down), wires, strict=True)
    )
    partner = list(range(2 * n))
    for orbitals, line in zip((up, down), wires, strict=True):
        for c in range(_links(orbitals)):
            partner[line[c]], partner[line[-1 - c]] = line[-1 - c], line[c]
    # Spins on separate lines keep in step, so that Sycamore's swaps serve both at once.
    length = n if spins == sorted(spins) else 2 * n
    rounds = min((_sort(partner, length, parity) for parity in (0, 1)), key=len)

    with decimal.localcontext(decimal.Context(prec=_DIGITS)):
        first = _Basis(up)
        bases = first, first.copy() if np.array_equal(up, down) else _Basis(down)
        steps: list[list[Gate]] = [[] for _ in rounds]
        for step, lower_wires in zip(reversed(steps), rounds, strict=True):
            for i in lower_wires:
                if spins[i] == spins[i + 1]:
                    angle = bases[spins[i]].exchange(spins[:i].count(spins[i]))
                    step.append(Gate(i, i + 1, (Rotation(givens=angle),)))
                else:
                    spins[i], spins[i + 1] = spins[i + 1], spins[i]
                    step.append(Gate(i, i + 1, (), True, True))
    filled = [iter(basis.filled) for basis in bases]
    return [wire for wire, spin in enumerate(spins) if next(filled[spin])], steps


def _links(orbitals: np.ndarray) -> int:
    """How many wires at one end are linked to the other end. A basis state has no links."""
    k, n = orbitals.shape
    return 0 if orbitals.any(axis=0).sum() == k else min(k, n - k)


def _exchange(partner: list[int], i: int) -> None:
    """Exchange wires i and i + 1, or end the link between them."""
    a, b = partner[i], partner[i + 1]
    if a == i + 1:
        partner[i], partner[i + 1] = i, i + 1
        return
    a, b = (i + 1 if a == i else a), (i if b == i + 1 else b)
    partner[i + 1], partner[a], partner[i], partner[b] = a, i + 1, b, i


def _sort(partner: list[int], length: int, parity: int) -> list[list[int]]:
    """Odd-even rounds of exchanges, each given by its lower wire, on lines of `length` wires."""
    partner, rounds = partner.copy(), []
    while partner != sorted(partner):
        lower_wires = []
        for i in range(len(partner) - 1):
            if i % length % 2 == parity and partner[i] > partner[i + 1]:
                _exchange(partner, i)
                lower_wires.append(i)
        rounds.append(lower_wires)
        parity = 1 - parity
    return [lower_wires for lower_wires in rounds if lower_wires]


class _Basis:
    """One spin's triangular basis, as rows. `filled` is for those that are their own partners."""

    def __init__(self, orbitals: np.ndarray) -> None:
        (k, n), links = orbitals.shape, _links(orbitals)
        self.partner = [c if links <= c < n - links else n - 1 - c for c in range(n)]
        self.filled = [2 * k > n] * n if links else [bool(column.any()) for column in orbitals.T]
        self.rows = _triangular_basis(orbitals, links) if links else np.empty((0, n))

    def copy(self) -> "_Basis":
        twin = object.__new__(_Basis)
        vars(twin).update({name: value.copy() for name, value in vars(self).items()})
        return twin

    def exchange(self, i: int) -> float:
        """Rotate places i and i + 1 until row i starts at i + 1. Returns the angle back."""
        rows, filled = self.rows, self.filled
        if self.partner[i] == i + 1:
            # R exchanges the two rows, so their sum is occupied and their difference is empty.
            rows[i], rows[i + 1] = rows[i] + rows[i + 1], rows[i] - rows[i + 1]
            filled[i], filled[i + 1] = True, False
        x, y = rows[i, i : i + 2]
        norm = (x * x + y * y).sqrt()
        sin, cos = x / norm, y / norm
        left, right = rows[: i + 2, i : i + 2].T
        left[:], right[:] = left * cos - right * sin, left * sin + right * cos
        rows[i, i] = 0
        rows[[i, i + 1]] = rows[[i + 1, i]]
        filled[i], filled[i + 1] = filled[i + 1], filled[i]
        _exchange(self.partner, i)
        return math.atan2(sin, cos)


def _triangular_basis(orbitals: np.ndarray, links: int) -> np.ndarray:
    """Gaussian elimination on rows (b, R b): forwards on b, then from the bottom on R b."""
    k, n = orbitals.shape
    random = np.random.RandomState(0)  # unlike a Generator's, its stream is fixed for ever
    q, r = np.linalg.qr(np.vstack([orbitals, random.normal(size=(n - k, n))]).T)
    every = np.round((q * np.sign(np.diag(r))).T / _GRID) * _GRID + random.normal(0, _NUDGE, (n, n))
    images = np.vstack([every[:k], -every[k:]])
    table = np.frompyfunc(decimal.getcontext().create_decimal, 1, 1)(np.hstack([every, images]))

    def eliminate(pivot: int, column: int, rows: slice, columns: slice) -> None:
        factors = table[rows, column] / table[pivot, column]
        table[rows, columns] -= np.outer(factors, table[pivot, columns])
        table[rows, column] = 0

    for c in range(n - 1):
        eliminate(c, c, slice(c + 1, n), slice(c + 1, None))
    for c in range(links):
        eliminate(n - 1 - c, n + c, slice(links, n - 1 - c), slice(n - 1 - c, None))
    return np.vstack([table[::-1][:links, n:], table[links:, :n]])
