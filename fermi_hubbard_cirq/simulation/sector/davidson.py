"""The lowest eigenvectors of a large real symmetric operator, in as few as seven vectors of memory.

This is Davidson's method, restarted with the best Ritz vectors and the previous one (GD+k). SciPy's
`eigsh` and `lobpcg` hold two to three times as many vectors. `eigsh` also misses copies of a
degenerate level, and without the diagonal as a preconditioner it slows down as U grows.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.linalg

from fermi_hubbard_cirq.simulation.sector.tiles import aligned_zeros
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.threads import share

_CHUNK = 2**14
_CHUNKS_FOR_EACH_THREAD = 8
_MOST_STEPS = 20_000
_TOLERANCE = 1e-10
# A Ritz vector this close to an eigenvector, as a share of its distance from the ceiling, hides
# nothing below the ceiling unless the start was as nearly orthogonal to it.
_SURE = 1e-4


class Operator(NamedTuple):
    """A diagonal whose least entry is zero, plus the rest, which `add(x, y)` adds to y.

    The lowest eigenvalue is then negative, and its size is the scale of the low-lying spectrum.
    `floor` is the smallest such scale that matters.
    """

    diagonal: np.ndarray
    add: Callable[[np.ndarray, np.ndarray], object]
    floor: float


def subspace_size(length: int) -> int:
    """How many directions to keep. More cost time at each step, but resolve crowded levels."""
    return 24 if length <= 2**15 else 4 if length <= 2**24 else 3


def graded_eigh(
    matrix: np.ndarray, gram: np.ndarray, scale: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Solve matrix z = value gram z, where the lowest value is roughly as large as `scale`.

    A plain `eigh` errs by εU, which swamps levels t²/U apart. Inverting the positive definite
    metric, matrix + shift gram, errs by only ε times the shift. Returns the ascending values, the
    vectors (columns), and the metric, in which they are orthonormal.
    """
    shift = 2 * scale
    cholesky = scipy.linalg.get_lapack_funcs("potrf", [matrix])
    while cholesky(matrix + 0.75 * shift * gram)[1]:
        shift *= 4
        if not shift < 1e100:
            raise _unresolved()
    metric = matrix + shift * gram
    inverses, vectors = scipy.linalg.eigh(-gram, metric, check_finite=False)
    return 1 / np.maximum(-inverses, -1e-16 * inverses[0]) - shift, vectors, metric


def _unresolved() -> InputError:
    return InputError(
        "The lowest levels lie too close together to tell apart in double precision. "
        "Use a |U/t| nearer to 1."
    )


class Davidson:
    """Finds one eigenvector a call, orthogonal to those in `found`. Write each start in `start`.

    No Gram-Schmidt is needed: the residual is orthogonal to the subspace, so the new direction is
    too, in the preconditioner's metric.
    """

    def __init__(self, operator: Operator, threads: int) -> None:
        length = len(operator.diagonal)
        self._operator = operator
        self._size = subspace_size(length)
        vectors = aligned_zeros(2 * self._size * length).reshape(2, self._size, length)
        self._basis, self._images = vectors
        self._chunks = [slice(start, start + _CHUNK) for start in range(0, length, _CHUNK)]
        self._threads = max(min(threads, len(self._chunks) // _CHUNKS_FOR_EACH_THREAD), 1)
        self.start = self._basis[0]
        self.found: list[np.ndarray] = []

    def lowest(self, ceiling: float = np.inf) -> tuple[float, np.ndarray]:
        """The lowest eigenvalue and its vector, which the next call overwrites.

        It returns early, with rough values, once the eigenvalue is sure to lie above `ceiling`.
        """
        projections, previous, scale = np.zeros((2, 0, 0)), np.zeros(0), self._operator.floor
        overlaps = self._sum(self._admit, 0)
        for _ in range(_MOST_STEPS):
            projections = self._extend(projections, overlaps)
            matrix, gram = projections
            values, vectors, metric = graded_eigh(matrix, gram, scale)
            best = vectors[:, 0] / np.sqrt(vectors[:, 0] @ gram @ vectors[:, 0])
            value, rotation = float(values[0]), None
            if len(best) == self._size:
                kept, dropped = np.split(vectors, [self._size // 2], axis=1)
                last_step = dropped.T @ metric @ np.append(previous, 0)
                last_step /= np.linalg.norm(last_step)
                rotation = np.vstack([kept.T, dropped @ last_step])
                projections, best = rotation @ projections @ rotation.T, rotation @ metric @ best
            scale = max(abs(value), self._operator.floor)
            sums = self._sum(self._correct, rotation, best, value, scale)
            error, overlaps, previous = np.sqrt(sums[0] * scale), sums[1:], best
            if error < max(_TOLERANCE * scale, _SURE * (value - ceiling)):
                self._sum(self._rotate, best[np.newaxis])
                return value, self._basis[0]
        raise _unresolved()

    def _extend(self, projections: np.ndarray, overlaps: np.ndarray) -> np.ndarray:
        """Apply the operator to the newest direction, and grow its matrix and the Gram matrix."""
        new = projections.shape[1]
        if self.found:
            self._sum(self._deflate, new, overlaps)
        self._operator.add(self._basis[new], self._images[new])
        grown = np.zeros((2, new + 1, new + 1))
        grown[:, :new, :new] = projections
        grown[:, new] = grown[:, :, new] = self._sum(self._project, new)
        return grown

    def _sum(self, step: Callable[..., object], *arguments: object) -> np.ndarray:
        """Do a step on each cache-sized chunk of the vectors, and add what they return in order."""
        results: list[object] = [None] * len(self._chunks)
        waiting = list(enumerate(self._chunks))[::-1]

        def job(thread: int) -> None:
            while True:
                try:
                    index, chunk = waiting.pop()
                except IndexError:
                    return
                results[index] = step(chunk, *arguments)

        share(job, self._threads, waiting.clear)
        return np.array(results).sum(axis=0)

    def _admit(self, chunk: slice, new: int) -> list[float]:
        """Start a new direction's image with the diagonal. Return its overlaps with `found`."""
        direction = self._basis[new, chunk]
        np.multiply(self._operator.diagonal[chunk], direction, out=self._images[new, chunk])
        return [np.dot(vector[chunk], direction) for vector in self.found]

    def _deflate(self, chunk: slice, new: int, overlaps: np.ndarray) -> float:
        direction = self._basis[new, chunk]
        for overlap, vector in zip(overlaps, self.found, strict=True):
            direction -= overlap * vector[chunk]
        np.multiply(self._operator.diagonal[chunk], direction, out=self._images[new, chunk])
        return 0.0

    def _project(self, chunk: slice, new: int) -> list[np.ndarray]:
        basis = self._basis[: new + 1, chunk]
        return [basis @ self._images[new, chunk], basis @ self._basis[new, chunk]]

    def _rotate(self, chunk: slice, rotation: np.ndarray) -> float:
        after, before = rotation.shape
        for vectors in (self._basis, self._images):
            vectors[:after, chunk] = rotation @ vectors[:before, chunk]
        return 0.0

    def _correct(
        self,
        chunk: slice,
        rotation: np.ndarray | None,
        best: np.ndarray,
        value: float,
        scale: float,
    ) -> list[float]:
        """Write the preconditioned residual as the next direction. Return its size and overlaps."""
        if rotation is not None:
            self._rotate(chunk, rotation)
        new = len(best)
        residual = best @ self._images[:new, chunk]
        residual -= (value * best) @ self._basis[:new, chunk]
        direction = np.add(self._operator.diagonal[chunk], scale, out=self._basis[new, chunk])
        np.divide(residual, direction, out=direction)
        return [np.dot(residual, direction), *self._admit(chunk, new)]
