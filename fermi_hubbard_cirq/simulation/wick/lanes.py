"""Four complex numbers that Numba adds and multiplies at once.

The loops here are too short for LLVM to vectorise by itself. `load(array, index)` reads four
entries along the last axis of a complex array, and a plain number in a product fills every lane.
"""

import hashlib
import operator
from collections.abc import Callable
from pathlib import Path
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from fermi_hubbard_cirq.simulation.sector.simd import entry_point

LANES = 4
_PART = ir.VectorType(ir.DoubleType(), LANES)
_PARTS = ir.ArrayType(_PART, 2)
_STORED = ir.VectorType(ir.DoubleType(), 2 * LANES)
# The order of the lanes is of no account, and this one needs the cheapest shuffles.
_REAL, _IMAGINARY, _INTERLEAVED = [0, 4, 2, 6], [1, 5, 3, 7], [0, 4, 2, 6, 1, 5, 3, 7]
_FUSED = {"flags": ("contract", "reassoc", "nsz")}


def kernel(function: Callable[..., Any]) -> Any:
    """An `entry_point` whose cache also notices changes to this file."""
    function.__qualname__ += "_" + hashlib.sha256(Path(__file__).read_bytes()).hexdigest()[:8]
    return entry_point(function)


def padded(length: int) -> int:
    """The least multiple of the number of lanes that holds `length` entries."""
    return -(-length // LANES) * LANES


class _Lanes(types.Type):
    pass


_lanes = _Lanes("FourComplex")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _PARTS)


def _shuffle(builder: Any, a: Any, b: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(a, b, ir.VectorType(ir.IntType(32), len(lanes))(lanes))


def _parts(builder: Any, value: Any) -> list[Any]:
    """The real and imaginary vectors of lanes, or of a complex number in every lane."""
    parts = [builder.extract_value(value, k) for k in (0, 1)]
    if value.type == _PARTS:
        return parts
    first = (builder.insert_element(_PART(None), part, ir.IntType(32)(0)) for part in parts)
    return [_shuffle(builder, vector, vector, [0] * LANES) for vector in first]


def _sum(builder: Any, x: list[Any], y: list[Any]) -> list[Any]:
    return [builder.fadd(p, q, **_FUSED) for p, q in zip(x, y, strict=True)]


def _product(builder: Any, x: list[Any], y: list[Any]) -> list[Any]:
    rr, ri, ir_, ii = (builder.fmul(p, q, **_FUSED) for p in x for q in y)
    return [builder.fsub(rr, ii, **_FUSED), builder.fadd(ri, ir_, **_FUSED)]


def _define(operation: Any, rule: Callable[..., list[Any]]) -> None:
    @type_callable(operation)
    def typing(context: Any) -> Any:
        return lambda a, b: _lanes if a in (_lanes, types.complex128) and b == _lanes else None

    @lower_builtin(operation, _lanes, _lanes)
    @lower_builtin(operation, types.complex128, _lanes)
    def lowering(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return cgutils.pack_array(builder, rule(builder, *(_parts(builder, x) for x in args)))


_define(operator.add, _sum)
_define(operator.iadd, _sum)
_define(operator.mul, _product)


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    array_type, index_type = signature.args[:2]
    array = context.make_array(array_type)(context, builder, args[0])
    index = cgutils.unpack_tuple(builder, args[1], len(index_type))
    pointer = cgutils.get_item_pointer(context, builder, array_type, array, index)
    return builder.bitcast(pointer, _STORED.as_pointer())


@intrinsic
def zero(typing: Any) -> Any:
    return _lanes(), lambda *_: _PARTS(None)


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    def write(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        stored = builder.load(_address(context, builder, signature, args), align=8)
        parts = [_shuffle(builder, stored, stored, lanes) for lanes in (_REAL, _IMAGINARY)]
        return cgutils.pack_array(builder, parts)

    return _lanes(array, index), write


@intrinsic
def store(typing: Any, array: Any, index: Any, value: Any) -> Any:
    def write(context: Any, builder: Any, signature: Any, args: Any) -> None:
        real, imaginary = _parts(builder, args[2])
        stored = _shuffle(builder, real, imaginary, _INTERLEAVED)
        builder.store(stored, _address(context, builder, signature, args), align=8)

    return types.void(array, index, value), write


@intrinsic
def add_to(typing: Any, array: Any, index: Any, value: Any) -> Any:
    def write(context: Any, builder: Any, signature: Any, args: Any) -> None:
        real, imaginary = _parts(builder, args[2])
        address = _address(context, builder, signature, args)
        added = _shuffle(builder, real, imaginary, _INTERLEAVED)
        builder.store(builder.fadd(builder.load(address, align=8), added), address, align=8)

    return types.void(array, index, value), write


@intrinsic
def total(typing: Any, value: Any) -> Any:
    """The sum of the lanes."""

    def write(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        real, imaginary = _parts(builder, args[0])
        halves = builder.fadd(*(_shuffle(builder, real, imaginary, k) for k in (_REAL, _IMAGINARY)))
        pair = builder.fadd(*(_shuffle(builder, halves, halves, k) for k in ([0, 1], [2, 3])))
        parts = [builder.extract_element(pair, ir.IntType(32)(k)) for k in (0, 1)]
        return cgutils.make_anonymous_struct(builder, parts)

    return types.complex128(value), write
