"""Sums of a matrix's rows, several columns at a time.

LLVM leaves a loop scalar if it is shorter than the machine's vectors, as most of ours are.
"""

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from .jit import kernel
from .memory import MATRIX, VECTOR, Matrix, Vector


@kernel
def combine_rows(weights: Vector, matrix: Matrix, result: Vector) -> None:
    """`result = weights @ matrix`. The last group of columns may overlap the one before."""
    n = len(result)
    if n >= 8:
        for first in range(0, n, 8):
            _combine_columns(weights, matrix, result, min(first, n - 8), 8)
    elif n >= 4:
        _combine_columns(weights, matrix, result, 0, 4)
        _combine_columns(weights, matrix, result, n - 4, 4)
    else:
        for first in range(n):
            _combine_columns(weights, matrix, result, first, 1)


@kernel
def subtract_row(factor: float, matrix: Matrix, source: int, target: int, first: int) -> None:
    """`matrix[target, first:] -= factor * matrix[source, first:]`, and up to 3 columns before."""
    end = matrix.shape[1]
    while end > first and end >= 4:
        end -= 4
        _subtract_four(factor, matrix, source, target, end)
    while end > first:
        end -= 1
        matrix[target, end] -= factor * matrix[source, end]


@intrinsic
def _subtract_four(
    typing_context: Any, factor: Any, matrix: Any, source: Any, target: Any, first: Any
) -> Any:
    lanes = ir.VectorType(ir.DoubleType(), 4)

    def generate(context: Any, builder: Any, typed: Any, values: Any) -> None:
        matrix = context.make_array(MATRIX)(context, builder, values[1])
        width = builder.extract_value(matrix.shape, 1)
        source, target = (
            _lanes_at(builder, lanes, matrix, builder.add(builder.mul(row, width), values[4]))
            for row in values[2:4]
        )
        term = builder.fmul(_repeated(builder, lanes, values[0]), builder.load(source, align=8))
        builder.store(builder.fsub(builder.load(target, align=8), term), target, align=8)

    return types.void(types.float64, MATRIX, types.intp, types.intp, types.intp), generate


@intrinsic(prefer_literal=True)
def _combine_columns(
    typing_context: Any, weights: Any, matrix: Any, result: Any, first: Any, count: Any
) -> Any:
    """`combine_rows` for a constant `count` of columns, from `first` on."""
    lanes = ir.VectorType(ir.DoubleType(), count.literal_value)

    def generate(context: Any, builder: Any, typed: Any, values: Any) -> None:
        weights, matrix, result = (
            context.make_array(typed.args[k])(context, builder, values[k]) for k in range(3)
        )
        first, width = values[3], builder.extract_value(matrix.shape, 1)

        total = cgutils.alloca_once_value(builder, lanes(None))
        with cgutils.for_range(builder, weights.nitems) as loop:
            weight = builder.load(builder.gep(weights.data, [loop.index]))
            offset = builder.add(builder.mul(loop.index, width), first)
            row = builder.load(_lanes_at(builder, lanes, matrix, offset), align=8)
            term = builder.fmul(_repeated(builder, lanes, weight), row)
            builder.store(builder.fadd(builder.load(total), term), total)
        builder.store(builder.load(total), _lanes_at(builder, lanes, result, first), align=8)

    return types.void(VECTOR, MATRIX, VECTOR, types.intp, count), generate


def _lanes_at(builder: Any, lanes: Any, array: Any, offset: Any) -> Any:
    return builder.bitcast(builder.gep(array.data, [offset]), lanes.as_pointer())


def _repeated(builder: Any, lanes: Any, value: Any) -> Any:
    repeated = lanes(None)
    for lane in range(lanes.count):
        repeated = builder.insert_element(repeated, value, cgutils.int32_t(lane))
    return repeated
