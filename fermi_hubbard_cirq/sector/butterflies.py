"""Up to three hops at once, on the 2, 4 or 8 rows that they mix, without leaving the registers.

An entry lists the 2^r rows, the corners of a cube with an axis for each hop, then the number of
each hop's coefficient. As exp(iθX) = cos θ (1 + i tan θ X), r hops take r + 1 multiply-adds for
each number where they would take 2r, and one store where they would take r. No double has a
cosine of zero, and a huge tangent costs no accuracy.
"""

from typing import Any

from numba.core import types
from numba.extending import intrinsic

from fermi_hubbard_cirq.sector.codes import LANES, ROW
from fermi_hubbard_cirq.sector.simd import broadcast, vector_at


class _Writer:
    """Writes the instructions for one entry."""

    def __init__(self, builder: Any, entry: Any, hops: int) -> None:
        self.builder = builder
        self._word = entry.type.pointee
        self._index = type(self._word)(64)
        words = [builder.gep(entry, [self._index(k)]) for k in range(2**hops + hops)]
        numbers = [builder.sext(builder.load(word), self._index) for word in words]
        self.rows, self.coefficients = numbers[: 2**hops], numbers[2**hops :]

    def place(self, pointer: Any, number: Any, stride: int, offset: int = 0) -> Any:
        start = self.builder.mul(number, self._index(stride))
        return vector_at(self.builder, pointer, self.builder.add(start, self._index(offset)))

    def load(self, state: Any, corner: int, part: int) -> Any:
        return self.builder.load(self.place(state, self.rows[corner], ROW, part * LANES), align=8)

    def add_product(self, base: Any, sign: int, a: Any, b: Any) -> Any:
        product = self.builder.fmul(a, b, flags=("contract",))
        combine = self.builder.fadd if sign > 0 else self.builder.fsub
        return product if base is None else combine(base, product, flags=("contract",))


def _turn(hops: int) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        state, entry, cosines, tangents = args
        writer = _Writer(builder, entry, hops)
        scale, *others = (builder.load(builder.gep(cosines, [k])) for k in writer.coefficients)
        for cosine in others:
            scale = builder.fmul(scale, cosine)
        scale = broadcast(builder, scale)
        axes = [builder.load(builder.gep(tangents, [k])) for k in writer.coefficients]
        axes = [broadcast(builder, tangent) for tangent in axes]
        # A hop mixes a real part only with its neighbour's imaginary part, so the cube is two.
        cubes = [[(corner.bit_count() + odd) % 2 for corner in range(2**hops)] for odd in (0, 1)]
        # A row may be paired with itself, so everything is loaded before anything is stored.
        loaded = [[writer.load(state, *place) for place in enumerate(cube)] for cube in cubes]
        for parts, values in zip(cubes, loaded, strict=True):
            for axis, tangent in enumerate(axes):
                values = [
                    writer.add_product(values[k], 2 * part - 1, tangent, values[k ^ 1 << axis])
                    for k, part in enumerate(parts)
                ]
            for row, part, value in zip(writer.rows, parts, values, strict=True):
                place = writer.place(state, row, ROW, part * LANES)
                builder.store(builder.fmul(value, scale), place, align=8)

    def turn(typing: Any, state: Any, entry: Any, cosines: Any, tangents: Any) -> Any:
        return types.void(state, entry, cosines, tangents), generate

    return intrinsic(turn)


def _add_slopes(hops: int) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        state, costate, entry, slopes = args
        writer = _Writer(builder, entry, hops)
        corners = range(2**hops)
        sums = [[None, None] for _ in range(hops)]
        for part in (0, 1):
            values = [writer.load(state, corner, 1 - part) for corner in corners]
            for corner in corners:
                weight = writer.load(costate, corner, part)
                for axis, pair in enumerate(sums):
                    pair[part] = writer.add_product(
                        pair[part], 1, weight, values[corner ^ 1 << axis]
                    )
        for k, pair in zip(writer.coefficients, sums, strict=True):
            place = writer.place(slopes, k, LANES)
            total = builder.fadd(builder.load(place, align=8), builder.fsub(*pair))
            builder.store(total, place, align=8)

    def add_slopes(typing: Any, state: Any, costate: Any, entry: Any, slopes: Any) -> Any:
        return types.void(state, costate, entry, slopes), generate

    return intrinsic(add_slopes)


# turn(state, entry, cosines, tangents) applies an entry's hops.
turn_1, turn_2, turn_3 = map(_turn, (1, 2, 3))
# add_slopes(state, costate, entry, slopes) adds Im <λ|X|ψ> to the vector of each hop's coefficient.
add_slopes_1, add_slopes_2, add_slopes_3 = map(_add_slopes, (1, 2, 3))
