"""The Givens rotations that make a Slater determinant (Jiang et al., arXiv:1711.05395).

They are those of OpenFermion's `slater_determinant_preparation_circuit`. That needs Cirq and finds
one rotation at a time, which takes a minute on 32x32. Here a parallel step is found at once.
"""

from typing import NamedTuple

import numpy as np

_ZERO = 1e-8  # an entry this small needs no rotation
_IN_CACHE = 2**15  # the entries to rotate at once


class Rotations(NamedTuple):
    """One parallel step: each rotation's lower wire, its angle and its phase."""

    wires: np.ndarray
    angles: np.ndarray
    phases: np.ndarray


def givens_rotations(orbitals: np.ndarray) -> list[Rotations]:
    """What turns k fermions on the first wires into the k orthonormal rows of `orbitals`."""
    k, n = orbitals.shape
    columns = np.ascontiguousarray(_staircase(orbitals).T)
    steps, carried = [], np.zeros(n)
    # Row i loses its entries from the right, a step after row i - 1, until only column i is left.
    for time in range(n - 1 if 0 < k < n else 0):
        rows = np.arange(max(time + 1 - n + k, 0), min(time + 1, k))
        wires = n - k - 1 - time + 2 * rows
        block = columns[wires[0] : wires[-1] + 2]
        cos, sin, is_complex = _eliminate(block[1::2], block[::2], rows)
        # A real rotation has its sign in the angle. A complex one is followed by a phase on its
        # second wire. Carried back to the start, those phases turn the rotations that they pass.
        angles = np.arctan2(np.where(is_complex, abs(sin), -sin.real), cos)
        block[1::2][is_complex] *= -_units(sin[is_complex]).conj()
        carried[wires[is_complex] + 1] += np.angle(-sin[is_complex])
        found = wires, angles, carried[wires] - carried[wires + 1]
        steps.append(Rotations(*(column[sin != 0] for column in found)))
    return [step for step in reversed(steps) if len(step.wires)]


def _staircase(orbitals: np.ndarray) -> np.ndarray:
    """Orbitals of the same determinant, of which row i ends at column n - k + i."""
    rows = np.array(orbitals[:, ::-1], dtype=np.result_type(orbitals, float), order="C")
    k = len(rows)
    # In this mirror image, each column is cleared from the top, two rows behind the one before.
    for time in range(2 * k - 3):
        behind = np.arange(time // 2, max(time - k + 2, 0) - 1, -1)
        block = rows[time - 2 * behind[0] : time - 2 * behind[-1] + 2]
        _, sin, is_complex = _eliminate(block[::2], block[1::2], behind)
        block[1::2][is_complex] *= _units(sin[is_complex])
    return rows[:, ::-1]


def _units(values: np.ndarray) -> np.ndarray:
    return (values / abs(values))[:, None]


def _eliminate(
    losing: np.ndarray, gaining: np.ndarray, places: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Rotate each pair of rows in place, until the first is zero at its place.

    The entries before that place are not read again, and may be left out. Return each rotation's
    cosine, its sine, and whether it met a complex entry.
    """
    pairs = np.arange(len(places))
    lost, kept = losing[pairs, places], gaining[pairs, places]
    turns = abs(lost) > _ZERO
    cos, sin = np.where(turns, 0.0, 1.0), turns.astype(lost.dtype)
    both = turns & (abs(kept) >= _ZERO)
    a, b = lost[both], kept[both]
    # From 16x16 on, rounding decides which entries are zero. `float_power` rounds as a scalar does.
    norm = np.sqrt(np.float_power(abs(a), 2) + np.float_power(abs(b), 2))
    cos[both], sin[both] = abs(b) / norm, a / abs(a) * (b / abs(b)).conj() * (abs(a) / norm)
    size = _IN_CACHE // (losing.shape[1] - places.min()) + 1
    with np.errstate():  # which restores the size of NumPy's buffers
        np.setbufsize(16)  # or it copies the rows into them, which doubles the time
        for some in (slice(first, first + size) for first in range(0, len(places), size)):
            start, c, s = places[some].min(), cos[some, None], sin[some, None]
            x, y = losing[some, start:], gaining[some, start:]
            from_y, from_x = s * y, s.conj() * x
            x *= c
            x -= from_y
            y *= c
            y += from_x
    return cos, sin, turns & (np.maximum(abs(lost.imag), abs(kept.imag)) >= _ZERO)
