"""How the kernels store a state: each block as panels of eight columns, padded with zeros.

A panel lists its rows in order. A row is `width` doubles: eight real parts, then, in a complex
state, eight imaginary parts. Eight rows make a tile, so a row of tiles is a panel of the transpose.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from fermi_hubbard_cirq.simulation.basis import Sector
from fermi_hubbard_cirq.simulation.sector.codes import LANES


def padded(length: int) -> int:
    """The next multiple of eight."""
    return -(-length // LANES) * LANES


def pad(array: np.ndarray) -> np.ndarray:
    """`array` with rows of zeros up to the next multiple of eight."""
    extra = np.zeros((padded(len(array)) - len(array), *array.shape[1:]), array.dtype)
    return np.concatenate([array, extra])


def block_offsets(sector: Sector) -> list[int]:
    """The panel row at which each block starts, and then the number of all rows."""
    lengths = (padded(rows) * padded(columns) // LANES for rows, columns in sector.shapes)
    return [0, *itertools.accumulate(lengths)]


def aligned_zeros(length: int) -> np.ndarray:
    """Doubles that start on a cache line, so that no vector straddles two."""
    array = np.zeros(length + LANES)
    start = -array.ctypes.data % (8 * LANES) // 8
    return array[start : start + length]


def _matching_views(
    sector: Sector, flat: np.ndarray, tiled: np.ndarray
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Views of the same amplitudes in both orders, small enough to copy within the cache."""
    offsets = block_offsets(sector)
    parts = len(tiled) // (offsets[-1] * LANES)
    for (start, end), matrix in zip(itertools.pairwise(offsets), sector.split(flat), strict=True):
        rows, columns = matrix.shape
        panels = tiled.reshape(-1, parts, LANES)[start:end].reshape(-1, padded(rows), parts, LANES)
        whole, rest = divmod(columns, LANES)
        step = max(2**15 // columns, LANES)
        for first, part in itertools.product(range(0, rows, step), range(parts)):
            band = matrix[first : first + step]
            plain = band.imag if part else band.real
            tiles = panels[:, first : first + len(band), part].transpose(1, 0, 2)
            yield plain[:, : whole * LANES].reshape(len(band), whole, LANES), tiles[:, :whole]
            yield plain[:, whole * LANES :], tiles[:, -1, :rest]


def to_tiles(sector: Sector, flat: np.ndarray, tiled: np.ndarray) -> np.ndarray:
    """Copy a flat state into `tiled`, whose padding must be zero, and return that."""
    for plain, tiles in _matching_views(sector, flat, tiled):
        tiles[...] = plain
    return tiled


def from_tiles(sector: Sector, tiled: np.ndarray) -> np.ndarray:
    """The flat state, real or complex as `tiled` is."""
    real = len(tiled) == block_offsets(sector)[-1] * LANES
    flat = np.empty(sector.size, dtype=float if real else complex)
    for plain, tiles in _matching_views(sector, flat, tiled):
        plain[...] = tiles
    return flat


def times_i(tiled: np.ndarray) -> np.ndarray:
    """i times a complex state."""
    return (tiled.reshape(-1, 2, LANES)[:, ::-1] * np.array([[-1.0], [1.0]])).ravel()
