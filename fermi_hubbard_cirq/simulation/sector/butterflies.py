"""Up to three hops at once, on the 2, 4 or 8 rows that they mix, without leaving the registers.

An entry lists where the 2^r rows start, the corners of a cube with an axis for each hop, then the
number of each hop's coefficient. As exp(iθX) = cos θ (1 + i tan θ X), r hops take r + 1
multiply-adds for each number where they would take 2r, and one store where they would take r. No
double has a cosine of zero, and a huge tangent costs no accuracy.
"""

import functools
import itertools
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from fermi_hubbard_cirq.simulation.sector.codes import LANES, MOST_FUSED, ROW
from fermi_hubbard_cirq.simulation.sector.simd import (
    broadcast,
    fetch_line,
    register_lanes,
    vector_at,
)

_INDEX = ir.IntType(64)
# How far into its row each corner's vector lies.
Cube = list[int]


class _Writer:
    """Writes the instructions for one entry, on `lanes` columns at a time."""

    def __init__(
        self, builder: Any, lanes: int, hops: int, entry: Any, cosines: Any, tangents: Any
    ) -> None:
        self._builder, self._lanes = builder, lanes
        words = [builder.gep(entry, [_INDEX(k)]) for k in range(2**hops + hops)]
        numbers = [builder.sext(builder.load(word), _INDEX) for word in words]
        self._rows, self._coefficients = numbers[: 2**hops], numbers[2**hops :]
        scales, self._tangents = (
            [
                broadcast(builder, builder.load(builder.gep(table, [k])), lanes)
                for k in self._coefficients
            ]
            for table in (cosines, tangents)
        )
        # The first hop carries all the cosines.
        self._scale = functools.reduce(builder.fmul, scales)
        self._tangents[0] = builder.fmul(self._scale, self._tangents[0])
        # A hop mixes a real part only with its neighbour's imaginary part, so the cube is two.
        self._cubes = [
            [(k.bit_count() + odd) % 2 * LANES + lane for k in range(2**hops)]
            for odd, lane in itertools.product((0, 1), range(0, LANES, lanes))
        ]

    def turn(self, state: Any) -> None:
        """Apply the hops."""
        for cube in self._cubes:
            self._turn(state, cube, self._load(state, cube))

    def turn_both(self, state: Any, costate: Any, slopes: Any) -> None:
        """Apply the hops to ψ and λ, and add Im <λ|X|ψ> to the vector of each one's coefficient."""
        builder = self._builder
        places = [
            vector_at(builder, slopes, builder.mul(k, _INDEX(LANES)), self._lanes)
            for k in self._coefficients
        ]
        sums: list[Any] = [None] * len(places)
        both_fit = len(self._rows) <= self._lanes  # in half of the 16 or 32 registers
        for cube in self._cubes:
            values, weights = self._load(state, cube), self._load(costate, cube)
            for (k, at), axis in itertools.product(enumerate(cube), range(len(sums))):
                partner = values[k ^ 1 << axis]
                sums[axis] = self._add_product(sums[axis], at < LANES, weights[k], partner)
            if both_fit:
                self._turn(state, cube, values)
                self._turn(costate, cube, weights)
        for place, slope in zip(places, sums, strict=True):
            builder.store(builder.fadd(builder.load(place, align=8), slope), place, align=8)
        if not both_fit:
            self.turn(state)
            self.turn(costate)

    def _turn(self, state: Any, cube: Cube, values: list[Any]) -> None:
        bases = [self._builder.fmul(value, self._scale) for value in values]
        for axis, tangent in enumerate(self._tangents):
            bases = values = [
                self._add_product(bases[k], at >= LANES, tangent, values[k ^ 1 << axis])
                for k, at in enumerate(cube)
            ]
        for place, value in zip(self._places(state, cube), values, strict=True):
            self._builder.store(value, place, align=8)

    def _add_product(self, base: Any, plus: bool, a: Any, b: Any) -> Any:
        builder = self._builder
        product = builder.fmul(a, b, flags=("contract",))
        if base is None:
            return product if plus else builder.fneg(product, flags=("contract",))
        return (builder.fadd if plus else builder.fsub)(base, product, flags=("contract",))

    def _load(self, state: Any, cube: Cube) -> list[Any]:
        return [self._builder.load(place, align=8) for place in self._places(state, cube)]

    def _places(self, state: Any, cube: Cube) -> list[Any]:
        builder = self._builder
        return [
            vector_at(builder, state, builder.add(row, _INDEX(at)), self._lanes)
            for row, at in zip(self._rows, cube, strict=True)
        ]


def _loop(context: Any, module: Any, kinds: list[Any], hops: int, backwards: bool) -> Any:
    """A function for a run of entries. Inlined, it would lose its registers to the caller."""
    kind = ir.FunctionType(ir.VoidType(), kinds)
    function = ir.Function(module, kind, module.get_unique_name("butterflies"))
    function.linkage = "internal"
    function.attributes.add("noinline")
    builder = ir.IRBuilder(function.append_basic_block())
    entries, count, state, costate, *tiles, cosines, tangents, slopes = function.args
    pace = builder.udiv(_INDEX(LANES << 16), count)  # in 65,536ths of a row
    with cgutils.for_range(builder, count) as loop:
        row = builder.mul(builder.lshr(builder.mul(loop.index, pace), _INDEX(16)), _INDEX(ROW))
        for tile, part in itertools.product(tiles[: 1 + backwards], (0, LANES)):
            fetch_line(builder, tile, builder.add(row, _INDEX(part)))
        entry = builder.gep(entries, [builder.mul(loop.index, _INDEX(2**hops + hops))])
        writer = _Writer(builder, register_lanes(context), hops, entry, cosines, tangents)
        if backwards:
            writer.turn_both(state, costate, slopes)
        else:
            writer.turn(state)
    builder.ret_void()
    return function


@intrinsic
def turn(
    typing: Any,
    hops: Any,
    backwards: Any,
    entries: Any,
    count: Any,
    states: Any,
    tiles: Any,
    tables: Any,
) -> Any:
    """Apply `count` entries of `hops` hops each to ψ or, `backwards`, to both of `states`.

    Meanwhile it prefetches a tile of each. `tables` are the cosines, tangents and slopes.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        pointers = [each for group in args[4:] for each in cgutils.unpack_tuple(builder, group)]
        run = [*args[2:4], *pointers]
        for r in range(1, MOST_FUSED + 1):
            with (
                builder.if_then(builder.icmp_signed("==", args[0], _INDEX(r))),
                builder.if_else(args[1]) as branches,
            ):
                for both, branch in zip((True, False), branches, strict=True):
                    function = _loop(context, builder.module, [a.type for a in run], r, both)
                    with branch:
                        builder.call(function, run)

    kinds = types.int64, types.boolean, entries, types.int64, states, tiles, tables
    return types.void(*kinds), generate
