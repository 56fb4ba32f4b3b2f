"""The lowest level of one block, in a form that stays small however degenerate it is."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np


def chances(amplitudes: np.ndarray) -> np.ndarray:
    """The squared moduli, with no second copy of a real array."""
    return np.abs(amplitudes) ** 2 if np.iscomplexobj(amplitudes) else amplitudes**2


@dataclass(frozen=True, eq=False)
class Level(ABC):
    """An eigenspace within one block, whose states are matrices, spin up by spin down.

    Energies within `tolerance` of its own count as the same.
    """

    energy: float
    tolerance: float

    @abstractmethod
    def __len__(self) -> int:
        """The degeneracy."""

    @abstractmethod
    def overlaps(self, block: np.ndarray) -> np.ndarray:
        """The overlap of each of `matrices` with `block`, in any order."""

    @abstractmethod
    def matrices(self) -> Iterator[np.ndarray]:
        """An orthonormal basis."""

    @abstractmethod
    def doubles(self, up: np.ndarray, down: np.ndarray) -> float:
        """The trace of Σ n↑ n↓ over the level, given the strings of each spin."""


@dataclass(frozen=True, eq=False)
class VectorLevel(Level):
    """A level with its eigenvectors written out."""

    vectors: list[np.ndarray]

    def __len__(self) -> int:
        return len(self.vectors)

    def overlaps(self, block: np.ndarray) -> np.ndarray:
        # einsum casts a little at a time, where a dot product would make a complex copy.
        return np.array([np.einsum("ij,ij", vector.conj(), block) for vector in self.vectors])

    def matrices(self) -> Iterator[np.ndarray]:
        return iter(self.vectors)

    def doubles(self, up: np.ndarray, down: np.ndarray) -> float:
        return float(sum(np.sum(up * (chances(v) @ down.astype(float))) for v in self.vectors))


@dataclass(frozen=True, eq=False)
class ProductLevel(Level):
    """Every product of a row of `up` and a row of `down`: the spins do not feel each other."""

    up: np.ndarray
    down: np.ndarray

    def __len__(self) -> int:
        return len(self.up) * len(self.down)

    def overlaps(self, block: np.ndarray) -> np.ndarray:
        return self.up.conj() @ block @ self.down.conj().T

    def matrices(self) -> Iterator[np.ndarray]:
        return (np.outer(up, down) for up in self.up for down in self.down)

    def doubles(self, up: np.ndarray, down: np.ndarray) -> float:
        return float((chances(self.up).sum(axis=0) @ up) @ (chances(self.down).sum(axis=0) @ down))


@dataclass(frozen=True, eq=False)
class BasisLevel(Level):
    """The basis states where `members` is true: nothing hops."""

    members: np.ndarray

    def __len__(self) -> int:
        return int(np.count_nonzero(self.members))

    def overlaps(self, block: np.ndarray) -> np.ndarray:
        return block[self.members]

    def matrices(self) -> Iterator[np.ndarray]:
        for index in np.flatnonzero(self.members):
            matrix = np.zeros(self.members.shape)
            matrix.flat[index] = 1
            yield matrix

    def doubles(self, up: np.ndarray, down: np.ndarray) -> float:
        return float(np.sum(up * (self.members @ down.astype(float))))
