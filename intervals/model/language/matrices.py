"""The language's values: an expression, or an array of them with two or three dimensions.

A vector is a matrix of one column or of one row, and a matrix of one entry is that entry.
"""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from intervals.errors import ModelError
from intervals.model.expression import Expression, apply, as_expression
from intervals.model.operations import Op
from intervals.model.vectors import Vector

Array: TypeAlias = NDArray[np.object_]
Value: TypeAlias = Expression | Array
Shape: TypeAlias = tuple[int, ...]
Index: TypeAlias = tuple[int, int] | int | None  # first and last, one, or all


def shaped(items: Sequence[Expression], shape: Shape) -> Value:
    """The value with these entries, row by row."""
    if len(items) == 1:
        return items[0]
    return np.fromiter(items, dtype=object, count=len(items)).reshape(shape)


def from_python(given: Any) -> Value:
    """The value of a number, an array or nested lists. A flat list or a vector is a column."""
    if not isinstance(given, Vector | np.ndarray | list | tuple):
        return as_expression(given)
    array = np.array(list(given) if isinstance(given, Vector) else given, dtype=object)
    if not array.size:
        raise ModelError("a vector or a matrix needs at least one entry")
    shape = (*array.shape, 1)[: max(array.ndim, 2)]
    return shaped([as_expression(item) for item in array.flat], shape)


def shape_of(value: Value) -> Shape:
    return (1, 1) if isinstance(value, Expression) else value.shape


def entries(value: Value) -> list[Expression]:
    return [value] if isinstance(value, Expression) else value.ravel().tolist()


def described(shape: Shape) -> str:
    """A shape in words."""
    if math.prod(shape) == 1:
        return "a single number"
    if len(shape) == 2 and 1 in shape:
        return f"a {'row' if shape[0] == 1 else 'column'} of {max(shape)}"
    return f"a {' by '.join(map(str, shape))} {'matrix' if len(shape) == 2 else 'array'}"


def fitted(value: Value, shape: Shape) -> list[Expression]:
    """The entries of `value` for something of `shape`. A single number fills it."""
    if isinstance(value, Expression):
        return [value] * math.prod(shape)
    stacked = len(shape) == 3 and value.shape == (shape[0] * shape[1], shape[2])
    if value.shape != shape and not stacked:
        hint = "A column is written (a; b), a row (a, b), and ' turns one into the other."
        raise ModelError(f"expected {described(shape)}, not {described(value.shape)}", hint=hint)
    return entries(value)


def aligned(*values: Value) -> tuple[list[tuple[Expression, ...]], Shape]:
    """The entries that correspond in each of `values`, and their common shape."""
    shape = next((v.shape for v in values if isinstance(v, np.ndarray)), (1, 1))
    return list(zip(*(fitted(value, shape) for value in values), strict=True)), shape


def each(function: Callable[..., Expression], *values: Value) -> Value:
    """`function` of the corresponding entries of `values`."""
    groups, shape = aligned(*values)
    return shaped([function(*group) for group in groups], shape)


def combine(op: Op, left: Value, right: Value) -> Value:
    """An arithmetic operation: entry by entry, but for the product of two matrices."""
    if isinstance(left, Expression) and isinstance(right, Expression):
        return apply(op, left, right)
    if op is Op.MUL and isinstance(left, np.ndarray) and isinstance(right, np.ndarray):
        return _product(left, right)
    if op is Op.POW or (op is Op.DIV and isinstance(right, np.ndarray)):
        culprit = described(shape_of(right if isinstance(right, np.ndarray) else left))
        what = f"take a power with {culprit}" if op is Op.POW else f"divide by {culprit}"
        raise ModelError(f"cannot {what}", hint="Pick an entry, as in x(1), or write x'*x.")
    return each(functools.partial(apply, op), left, right)


def cost(op: Op, left: Value, right: Value) -> int:
    """About how many operations `combine` makes."""
    first, second = shape_of(left), shape_of(right)
    if op is Op.MUL and first[-1] == second[0]:
        return 2 * math.prod(first) * second[-1]
    return max(math.prod(first), math.prod(second))


def transpose(value: Value) -> Value:
    return value if isinstance(value, Expression) else _matrix(value).T


def joined(values: Sequence[Value], axis: int) -> Value:
    """The values one below another (axis 0), or side by side."""
    blocks = [_matrix(value) for value in values]
    for block in blocks:
        if block.shape[1 - axis] != blocks[0].shape[1 - axis]:
            where = "beside" if axis else "below"
            raise ModelError(
                f"{described(block.shape)} does not fit {where} {described(blocks[0].shape)}"
            )
    return np.concatenate(blocks, axis)


def select(value: Value, indices: Sequence[Index], first: int) -> Value:
    """Part of a value, by indices that count from `first`. One index picks a matrix's rows."""
    array = _matrix(value) if isinstance(value, Expression) else value
    if len(indices) > array.ndim:
        raise ModelError(f"too many indices for {described(array.shape)}")
    if len(indices) == 1 and array.ndim == 2 and len(array) == 1:
        indices = [None, *indices]
    part = array[tuple(_slice(*pair, first) for pair in zip(indices, array.shape, strict=False))]
    if part.size == 1:
        return entries(part)[0]
    return part.squeeze(part.shape.index(1)) if part.ndim == 3 and 1 in part.shape else part


def as_vector(value: Value) -> Vector:
    shape = shape_of(value)
    if len(shape) > 2 or 1 not in shape:
        raise ModelError(f"expected a vector, not {described(shape)}")
    return Vector(entries(value))


def _slice(index: Index, size: int, first: int) -> slice:
    if index is None:
        return slice(None)
    lo, hi = index if isinstance(index, tuple) else (index, index)
    if not first <= lo <= hi < size + first:
        shown = f"{lo}:{hi}" if isinstance(index, tuple) else index
        raise ModelError(
            f"the index {shown} is not within {first} to {size + first - 1}",
            hint="Indices count from 1 in round brackets, and from 0 in square ones.",
        )
    return slice(lo - first, hi - first + 1)


def _matrix(value: Any) -> Array:
    if isinstance(value, Expression):
        return np.fromiter([value], dtype=object).reshape(1, 1)
    if value.ndim > 2:
        raise ModelError(f"{described(value.shape)} needs an index here, to pick a matrix")
    return value  # type: ignore[no-any-return]


def _product(left: Array, right: Array) -> Value:
    if _matrix(left).shape[1] != _matrix(right).shape[0]:
        raise ModelError(
            f"cannot multiply {described(left.shape)} by {described(right.shape)}",
            hint="The dot product of two columns is u'*v.",
        )
    columns = [Vector(column) for column in right.T]
    products = [row.dot(column) for row in map(Vector, left) for column in columns]
    return shaped(products, (len(left), len(columns)))
