"""The waves along each axis, and whether a starting state is made of their products."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.model.hubbard import HubbardModel, free_model
from fermi_hubbard_cirq.model.lattice import Lattice, cell_of, place_of

_SAME_LEVEL, _OCCUPATION_ERROR = 1e-9, 1e-8


class Waves(NamedTuple):
    """An orthonormal basis along the snake's rows and one down its columns, a wave in each column.

    A transform sends the fermion in column c and row r to the product of waves c and r.
    """

    across: np.ndarray
    down: np.ndarray

    def products(self, lattice: Lattice) -> np.ndarray:
        """The transform's single-particle matrix, in snake order."""
        columns, rows = np.transpose([cell_of(lattice, s) for s in range(lattice.n_sites)])
        return self.across[np.ix_(columns, columns)] * self.down[np.ix_(rows, rows)]


def lattice_waves(lattice: Lattice) -> Waves:
    """The waves of uniform hopping, in order of energy: sines, or real waves round a ring."""
    return model_waves(HubbardModel(lattice), ())


def model_waves(model: HubbardModel, spins: Sequence[np.ndarray]) -> Waves:
    """The eigenvectors of the hopping along each axis, chosen to suit each spin's orbitals.

    On a ring the cosine and the sine have one energy, and the state decides how they mix: if it is
    made of products, every block of its projector is diagonal in the right waves.
    """
    lattice = model.lattice
    places = [
        place_of(lattice, column, row)
        for row in range(lattice.height)
        for column in range(lattice.width)
    ]
    hopping = free_model(model).hopping_matrix("up").real
    matrices = [hopping, *(orbitals.T @ orbitals for orbitals in spins)]
    shape = (lattice.height, lattice.width) * 2
    grids = np.stack([matrix[np.ix_(places, places)].reshape(shape) for matrix in matrices])
    return Waves(_axis_waves(grids), _axis_waves(grids.transpose(0, 2, 1, 4, 3)))


def _axis_waves(grids: np.ndarray) -> np.ndarray:
    """`grids` holds the hopping and then the projectors, each indexed (other axis, this axis)²."""
    others, n = grids.shape[1:3]
    numbers = np.arange(1, others + 1)
    unrelated = np.sin(np.outer(numbers, numbers))
    hopping = np.einsum("rarb->ab", grids[0])
    return _common_basis(
        [
            hopping / (np.abs(hopping).max() or 1),
            *np.einsum("rs,krasb->kab", unrelated, grids[1:]),
            np.diag(1 / np.arange(1, n + 1)),  # settles what is left alike on every machine
        ],
        n,
    )


def _common_basis(matrices: Iterable[np.ndarray], n: int) -> np.ndarray:
    """Eigenvectors of the first matrix, with each later one splitting the levels that remain."""
    levels = [np.eye(n)]
    for matrix in matrices:
        split = []
        for level in levels:
            values, vectors = np.linalg.eigh(level.T @ matrix @ level)
            split += np.hsplit(level @ vectors, np.flatnonzero(np.diff(values) > _SAME_LEVEL) + 1)
        levels = split
    basis = np.hstack(levels)
    return basis * np.sign(basis[np.argmax(np.abs(basis) > 1e-6, axis=0), np.arange(n)])


def filled_waves(products: np.ndarray, orbitals: np.ndarray) -> list[int] | None:
    """The columns of `products` that span these orbitals (rows), or None if no set does."""
    overlaps = orbitals @ products
    empty = np.sum(overlaps**2, axis=0) < 0.5
    if empty.sum() + len(orbitals) != len(products):
        return None
    if np.abs(overlaps[:, empty]).max(initial=0) > _OCCUPATION_ERROR:
        return None
    return np.flatnonzero(~empty).tolist()
