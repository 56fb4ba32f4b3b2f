"""exp(-iHt) on a sector, as a Chebyshev series in the kernels' own layout."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
import scipy.special
from scipy.linalg.blas import daxpy

from fermi_hubbard_cirq.model.terms import Terms
from fermi_hubbard_cirq.simulation.basis import Sector
from fermi_hubbard_cirq.simulation.sector.bounds import energy_bounds
from fermi_hubbard_cirq.simulation.sector.codes import ROW
from fermi_hubbard_cirq.simulation.sector.hamiltonian import (
    NO_ANGLES,
    SMALLER,
    add_hamiltonian,
    table_memory,
    vector_memory,
)
from fermi_hubbard_cirq.simulation.sector.program import Builder, Program
from fermi_hubbard_cirq.simulation.sector.tiles import aligned_zeros, from_tiles, to_tiles
from fermi_hubbard_cirq.support.errors import TooLargeError
from fermi_hubbard_cirq.support.memory import require_memory
from fermi_hubbard_cirq.support.threads import thread_count

MAX_PRODUCTS = 1_000_000
_TOLERANCE = 1e-11
_MOST_FOR_BLAS = 2**30  # its lengths have 32 bits


def evolution_memory(terms: Terms, sector: Sector) -> int:
    """A bound on the bytes that `Propagator.states` needs: four complex vectors, and tables."""
    return 8 * vector_memory(sector) + 2 * table_memory(sector, thread_count(), terms)


def check_evolution(terms: Terms, sector: Sector, time: float) -> None:
    """Refuse an evolution that would not fit in memory, or would never end."""
    require_memory(evolution_memory(terms, sector), f"Evolving {sector} exactly", SMALLER)
    if (products := _spectrum(terms, sector)[1] * time) > MAX_PRODUCTS:
        raise TooLargeError(
            f"Evolving exactly to the time {time:g} takes {products:.2g} products with the "
            f"Hamiltonian, past the limit of {MAX_PRODUCTS:,}. Take a shorter time."
        )


class Propagator:
    """With H = centre + radius X, exp(-iHt) = exp(-i centre t) Σ (2 - δ_k0) (-i)^k J_k T_k(X).

    The Bessel functions J_k are at radius · t, and vanish soon after k passes that.
    """

    def __init__(self, terms: Terms, sector: Sector) -> None:
        self._sector = sector
        self._centre, self._radius = _spectrum(terms, sector)
        twice = replace(terms, constant=terms.constant - self._centre).in_units(self._radius / 2)
        builder = Builder(sector, ROW)
        add_hamiltonian(builder, twice, accumulate=True)
        self._program = Program(builder, thread_count())

    def states(self, state: np.ndarray, times: Iterable[float]) -> Iterator[np.ndarray]:
        """The state at each of the ascending times. None is kept while the next is worked out."""
        reached = 0.0
        for time in times:
            vectors = [to_tiles(self._sector, state, aligned_zeros(self._program.length))]
            del state
            state = self._advanced(vectors, time - reached)
            reached = time
            yield state

    def _advanced(self, vectors: list[np.ndarray], time: float) -> np.ndarray:
        """The terms of even and of odd k each have real weights. `vectors` gives up the state."""
        program, argument = self._program, self._radius * time
        orders = np.arange(int(argument + 12 * argument ** (1 / 3)) + 16)
        weights = 2 * scipy.special.jv(orders, argument) * (1 - (orders & 2))
        weights[0] /= 2
        current = vectors.pop()
        other, *sums = (aligned_zeros(program.length) for _ in range(3))
        for k in range(np.flatnonzero(np.abs(weights) > _TOLERANCE)[-1] + 1):
            if k:  # T_k = 2 X T_(k-1) - T_(k-2), and T_1 = X T_0
                np.negative(other, out=other)
                program.run(current, other, NO_ANGLES, 0, program.tasks)
                current, other = other, current
            if k == 1:
                current /= 2
            for first in range(0, len(current), _MOST_FOR_BLAS):
                part = slice(first, first + _MOST_FOR_BLAS)
                daxpy(current[part], sums[k % 2][part], a=weights[k])
        del current, other
        state = from_tiles(self._sector, sums.pop())
        state *= -1j
        state += from_tiles(self._sector, sums.pop())
        state *= np.exp(-1j * self._centre * time)
        return state


def _spectrum(terms: Terms, sector: Sector) -> tuple[float, float]:
    """The centre and the radius of an interval that is sure to hold every energy."""
    up, down = np.transpose(sector.blocks)
    low, negated = (energy_bounds(terms.in_units(sign), up, down)[0].min() for sign in (1, -1))
    scale = max(abs(low), abs(negated)) or 1.0
    return float(low - negated) / 2, float(-(low + negated) / 2 + 1e-9 * scale)
