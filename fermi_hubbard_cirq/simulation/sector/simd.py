"""Vectors of eight doubles, raw pointers and atomic counters for Numba, which has none of them.

LLVM splits a vector to fit the processor, so the same kernels serve AVX-512, AVX2 and NEON.
"""

import hashlib
import itertools
import operator
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

# What these are exists only inside compiled code.
Pointer = Any
Vector = Any

_LANES = 8
_VECTOR = ir.VectorType(ir.DoubleType(), _LANES)
_INT = ir.IntType(32)
_KERNEL_MODULES = (
    "simd",
    "butterflies",
    "prefetching",
    "kernels",
    "exchange_kernel",
    "interpreter",
    "codes",
)

# Code that only other kernels call. It allocates nothing and is cached as part of its callers.
subroutine = numba.njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)
# The same, for code with one caller that passes work on to other kernels. As a subroutine, it would
# have them all optimised and turned into machine code once more.
inlined = numba.njit(inline="always")


def entry_point(function: Callable[..., Any]) -> Any:
    """Compile `function` to run without the GIL, cached on disk if any folder can be written."""
    # Numba notices changes to a function's own file only, so the cache's name covers the others.
    files = [Path(__file__).with_name(f"{name}.py") for name in _KERNEL_MODULES]
    digest = hashlib.sha256(b"".join(file.read_bytes() for file in files if file.is_file()))
    function.__qualname__ += "_" + digest.hexdigest()[:8]
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # neither the package's folder nor the user's cache is writable
        return numba.njit(**options)(function)


class _VectorType(types.Type):
    def __init__(self, name: str, element: Any) -> None:
        super().__init__(name)
        self.lowered = ir.VectorType(element, _LANES)


_vector = _VectorType("EightDoubles", ir.DoubleType())
_lane_numbers = _VectorType("EightLanes", ir.IntType(64))


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, numba_type.lowered)


def _define_arithmetic(operation: Any, instruction: str) -> None:
    @type_callable(operation)
    def typing(context: Any) -> Any:
        return lambda a, b: _vector if a == b == _vector else None

    @lower_builtin(operation, _vector, _vector)
    def lowering(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return getattr(builder, instruction)(*args, flags=("contract",))


_define_arithmetic(operator.add, "fadd")
_define_arithmetic(operator.sub, "fsub")
_define_arithmetic(operator.mul, "fmul")


def _has(context: Any, feature: str) -> bool:
    return f"+{feature}" in context.codegen().magic_tuple()[2].split(",")


def register_lanes(context: Any) -> int:
    """The lanes to work on at a time where a kernel would otherwise run out of registers."""
    return _LANES if _has(context, "avx512f") else _LANES // 2


def vector_at(builder: Any, pointer: Any, index: Any, lanes: int = _LANES) -> Any:
    """Write the instructions for a pointer to the vector at `pointer[index]`."""
    kind = ir.VectorType(ir.DoubleType(), lanes)
    return builder.bitcast(builder.gep(pointer, [index]), kind.as_pointer())


def _shuffle(builder: Any, a: Any, b: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(_INT, len(lanes)), lanes))


def broadcast(builder: Any, value: Any, lanes: int = _LANES) -> Any:
    """Write the instructions that put a number in every lane."""
    first = builder.insert_element(_VECTOR(ir.Undefined), value, _INT(0))
    return _shuffle(builder, first, first, [0] * lanes)


def fetch_line(builder: Any, pointer: Any, index: Any) -> None:
    """Write the instruction that asks for the cache line of `pointer[index]`."""
    kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _INT, _INT, _INT])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    line = builder.bitcast(builder.gep(pointer, [index]), cgutils.voidptr_t)
    builder.call(function, [line, _INT(0), _INT(2), _INT(1)])


@intrinsic
def address(typing: Any, array: Any) -> Any:
    """A pointer to an array's first element."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return context.make_array(array)(context, builder, args[0]).data

    return numba.types.CPointer(array.dtype)(array), generate


@intrinsic
def advance(typing: Any, pointer: Any, count: Any) -> Any:
    """The pointer `count` elements further on."""
    return pointer(pointer, types.int64), lambda _, builder, __, args: builder.gep(
        args[0], args[1:]
    )


@intrinsic
def load(typing: Any, pointer: Any, index: Any) -> Any:
    """The vector that starts at `pointer[index]`."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(vector_at(builder, *args), align=8)

    return _vector(pointer, types.int64), generate


@intrinsic
def store(typing: Any, pointer: Any, index: Any, value: Any) -> Any:
    """Write a vector from `pointer[index]` on."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], vector_at(builder, *args[:2]), align=8)

    return types.void(pointer, types.int64, _vector), generate


@intrinsic
def splat(typing: Any, value: Any) -> Any:
    """A number in every lane."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return broadcast(builder, args[0])

    return _vector(types.float64), generate


@intrinsic
def total(typing: Any, value: Any) -> Any:
    """The sum of the lanes."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        sums = args[0]
        for bit in (4, 2, 1):
            partners = [lane ^ bit for lane in range(_LANES)]
            sums = builder.fadd(sums, _shuffle(builder, sums, sums, partners))
        return builder.extract_element(sums, _INT(0))

    return types.float64(_vector), generate


@intrinsic
def lane_map(typing: Any, pointer: Any, index: Any) -> Any:
    """Split eight 32-bit words, each 8 * weight + lane, into their lanes and their weights."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = ir.VectorType(_INT, _LANES)
        place = builder.bitcast(builder.gep(args[0], args[1:]), kind.as_pointer())
        words = builder.load(place, align=4)
        lanes = builder.zext(builder.and_(words, kind([7] * _LANES)), _lane_numbers.lowered)
        weights = builder.sitofp(builder.ashr(words, kind([3] * _LANES)), _VECTOR)
        return context.make_tuple(builder, signature.return_type, [lanes, weights])

    return numba.types.Tuple([_lane_numbers, _vector])(pointer, types.int64), generate


def _permute_halves(builder: Any, value: Any, lanes: Any) -> Any:
    """AVX2 permutes four doubles as eight floats. Each half of the result draws on both halves."""
    floats, words = ir.VectorType(ir.FloatType(), _LANES), ir.VectorType(_INT, _LANES)
    kind = ir.FunctionType(floats, [floats, words])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.x86.avx2.permps")
    halves, numbers = ([0, 1, 2, 3], [4, 5, 6, 7]), lanes.type
    # Lane k is floats 2k and 2k + 1, of which the instruction reads the last three bits.
    pairs = builder.add(builder.mul(lanes, numbers([2 + 2**33] * 8)), numbers([2**32] * 8))
    sources = [builder.bitcast(_shuffle(builder, value, value, half), floats) for half in halves]
    orders = [builder.bitcast(_shuffle(builder, pairs, pairs, half), words) for half in halves]
    drawn = ([builder.call(function, [source, order]) for order in orders] for source in sources)
    low, high = (builder.bitcast(_shuffle(builder, a, b, [*range(16)]), _VECTOR) for a, b in drawn)
    return builder.select(builder.icmp_signed("<", lanes, numbers([4] * 8)), low, high)


@intrinsic
def permute(typing: Any, value: Any, lanes: Any) -> Any:
    """The vector whose lane k is lane `lanes[k]` of `value`."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if _has(context, "avx512f"):
            # LLVM does not find this instruction once it has moved the lane numbers out of a loop.
            kind = ir.FunctionType(_VECTOR, [_VECTOR, _lane_numbers.lowered])
            name = "llvm.x86.avx512.permvar.df.512"
            return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args)
        if _has(context, "avx2"):
            return _permute_halves(builder, *args)
        result = _VECTOR(ir.Undefined)
        for k in map(_INT, range(_LANES)):
            number = builder.extract_element(args[0], builder.extract_element(args[1], k))
            result = builder.insert_element(result, number, k)
        return result

    return _vector(_vector, _lane_numbers), generate


@intrinsic
def transpose(typing: Any, source: Any, target: Any, stride: Any) -> Any:
    """Copy an 8 by 8 tile, transposed. Its rows lie `stride` apart on both sides."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        n = register_lanes(context)

        def square(tile: Any, top: int, left: int) -> list[Any]:
            starts = [builder.mul(args[2], args[2].type(top + row)) for row in range(n)]
            corner = builder.gep(tile, [args[2].type(left)])
            return [vector_at(builder, corner, start, n) for start in starts]

        for top, left in itertools.product(range(0, _LANES, n), repeat=2):
            rows = [builder.load(place, align=8) for place in square(args[0], top, left)]
            for bit in (1, 2, 4)[: n.bit_length() - 1]:
                low = [(lane ^ bit) + n if lane & bit else lane for lane in range(n)]
                high = [lane + n if lane & bit else lane ^ bit for lane in range(n)]
                rows = [
                    _shuffle(builder, rows[row & ~bit], rows[row | bit], high if row & bit else low)
                    for row in range(n)
                ]
            for place, row in zip(square(args[1], left, top), rows, strict=True):
                builder.store(row, place, align=8)

    return types.void(source, target, types.int64), generate


@intrinsic
def prefetch(typing: Any, pointer: Any, index: Any) -> Any:
    """Ask for the cache line of `pointer[index]`, which need not exist."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        fetch_line(builder, *args)

    return types.void(pointer, types.int64), generate


@intrinsic
def atomic_read(typing: Any, counter: Any) -> Any:
    """A counter's value, and with it all that was written before the counter was raised."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load_atomic(args[0], "acquire", 8)

    return types.int64(counter), generate


@intrinsic
def atomic_raise(typing: Any, counter: Any, expected: Any) -> Any:
    """Add one to a counter if it still holds `expected`, and say whether it did."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        raised = builder.add(args[1], args[1].type(1))
        return builder.extract_value(builder.cmpxchg(*args, raised, "acq_rel", "acquire"), 1)

    return types.boolean(counter, types.int64), generate
