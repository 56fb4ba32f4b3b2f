"""Up to three hops at once, on the 2, 4 or 8 rows that they mix, without leaving the registers.

An entry lists the 2^r rows, the corners of a cube with an axis for each hop, then the number of
each hop's coefficient. As exp(iθX) = cos θ (1 + i tan θ X), r hops take r + 1 multiply-adds for
each number where they would take 2r, and one store where they would take r. No double has a
cosine of zero, and a huge tangent costs no accuracy.
"""

import functools
import itertools
from typing import Any

from numba.core import types
from numba.extending import intrinsic

from fermi_hubbard_cirq.simulation.sector.codes import LANES, ROW
from fermi_hubbard_cirq.simulation.sector.simd import broadcast, vector_at


class _Writer:
    """Writes the instructions for one entry."""

    def __init__(self, builder: Any, hops: int, entry: Any, cosines: Any, tangents: Any) -> None:
        self.builder = builder
        self._index = type(entry.type.pointee)(64)
        words = [builder.gep(entry, [self._index(k)]) for k in range(2**hops + hops)]
        numbers = [builder.sext(builder.load(word), self._index) for word in words]
        self._rows, self.coefficients = numbers[: 2**hops], numbers[2**hops :]
        scales, axes = (
            [builder.load(builder.gep(table, [k])) for k in self.coefficients]
            for table in (cosines, tangents)
        )
        self._scale = broadcast(builder, functools.reduce(builder.fmul, scales))
        self._tangents = [broadcast(builder, tangent) for tangent in axes]
        # A hop mixes a real part only with its neighbour's imaginary part, so the cube is two.
        self.cubes = [[(k.bit_count() + odd) % 2 for k in range(2**hops)] for odd in (0, 1)]

    def place(self, pointer: Any, number: Any, stride: int, offset: int = 0) -> Any:
        start = self.builder.mul(number, self._index(stride))
        return vector_at(self.builder, pointer, self.builder.add(start, self._index(offset)))

    def add_product(self, base: Any, sign: int, a: Any, b: Any) -> Any:
        product = self.builder.fmul(a, b, flags=("contract",))
        if base is None:
            return product if sign > 0 else self.builder.fneg(product, flags=("contract",))
        combine = self.builder.fadd if sign > 0 else self.builder.fsub
        return combine(base, product, flags=("contract",))

    def load(self, state: Any, parts: list[int]) -> list[Any]:
        return [self.builder.load(place, align=8) for place in self._places(state, parts)]

    def turn(self, state: Any, parts: list[int], values: list[Any]) -> None:
        """Apply the hops to one of the two cubes, and store it."""
        for axis, tangent in enumerate(self._tangents):
            values = [
                self.add_product(values[k], 2 * part - 1, tangent, values[k ^ 1 << axis])
                for k, part in enumerate(parts)
            ]
        for place, value in zip(self._places(state, parts), values, strict=True):
            self.builder.store(self.builder.fmul(value, self._scale), place, align=8)

    def _places(self, state: Any, parts: list[int]) -> list[Any]:
        corners = zip(self._rows, parts, strict=True)
        return [self.place(state, row, ROW, part * LANES) for row, part in corners]


def _turn(hops: int) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        state, *entry = args
        writer = _Writer(builder, hops, *entry)
        loaded = [writer.load(state, parts) for parts in writer.cubes]
        for parts, values in zip(writer.cubes, loaded, strict=True):
            writer.turn(state, parts, values)

    def turn(typing: Any, state: Any, entry: Any, cosines: Any, tangents: Any) -> Any:
        return types.void(state, entry, cosines, tangents), generate

    return intrinsic(turn)


def _turn_both(hops: int) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        state, costate, slopes, *entry = args
        writer = _Writer(builder, hops, *entry)
        sums = [None] * hops
        for parts in writer.cubes:
            # The two vectors often share their low address bits, so a load that followed the
            # other's store would wait for it.
            values, weights = writer.load(state, parts), writer.load(costate, parts)
            for (k, part), axis in itertools.product(enumerate(parts), range(hops)):
                partner = values[k ^ 1 << axis]
                sums[axis] = writer.add_product(sums[axis], 1 - 2 * part, weights[k], partner)
            writer.turn(state, parts, values)
            writer.turn(costate, parts, weights)
        for k, slope in zip(writer.coefficients, sums, strict=True):
            place = writer.place(slopes, k, LANES)
            builder.store(builder.fadd(builder.load(place, align=8), slope), place, align=8)

    def turn_both(
        typing: Any, state: Any, costate: Any, slopes: Any, entry: Any, cosines: Any, tangents: Any
    ) -> Any:
        return types.void(state, costate, slopes, entry, cosines, tangents), generate

    return intrinsic(turn_both)


# turn(state, entry, cosines, tangents) applies an entry's hops.
turn_1, turn_2, turn_3 = map(_turn, (1, 2, 3))
# turn_both(state, costate, slopes, entry, cosines, tangents) applies them to ψ and λ, and adds
# Im <λ|X|ψ> to the vector of each hop's coefficient.
turn_both_1, turn_both_2, turn_both_3 = map(_turn_both, (1, 2, 3))
