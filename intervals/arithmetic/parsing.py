"""Turn what a user gives as bounds into checked floats, rounded outward."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from intervals.arithmetic.exact import enclose, exact_number, format_down
from intervals.arithmetic.loops import common_shape
from intervals.arithmetic.rounding import INF
from intervals.arithmetic.sets import EMPTY, ENTIRE, Bounds
from intervals.errors import ModelError, ParseError

Array = NDArray[np.float64]


def scalar_bounds(lo: object, hi: object) -> Bounds:
    """The tightest bounds around the numbers from `lo` to `hi`."""
    least, greatest = exact_number(lo), exact_number(hi)
    if least != least or greatest != greatest:
        raise ModelError("a bound is NaN", hint="For the empty set, use Interval.empty().")
    bounds = (
        least if isinstance(least, float) else enclose(least)[0],
        greatest if isinstance(greatest, float) else enclose(greatest)[1],
    )
    if least > greatest:
        shown = [_show(bound) for bound in (lo, hi)]
        raise ModelError(f"the bounds are reversed: {shown[0]} is above {shown[1]}")
    if bounds[0] == INF or bounds[1] == -INF:
        raise ModelError(f"[{least}, {greatest}] holds no real number")
    return bounds


def _show(bound: object) -> str:
    value = exact_number(bound)
    if isinstance(bound, str) or isinstance(value, float):
        return str(bound).strip()[:40]
    return format_down(enclose(value)[0])


def text_bounds(text: str) -> Bounds:
    """Read `0.1`, `[0.1]`, `[0.1, 0.2]`, `[empty]` or `[entire]`."""
    inner = text.strip()
    if not inner.startswith("["):
        return scalar_bounds(inner, inner)
    parts = inner[1:-1].split(",", 2)
    if not inner.endswith("]") or len(parts) > 2:
        raise ParseError(f"{inner[:40]!r} is not an interval", hint="Write it as [0.1, 0.2].")
    named = {"empty": EMPTY, "entire": ENTIRE}.get(inner[1:-1].strip().lower())
    return named or scalar_bounds(parts[0], parts[-1])


def array_bounds(lo: Any, hi: Any) -> tuple[Array, Array]:
    """`scalar_bounds` for each pair of elements, after broadcasting. The arrays are new."""
    lo, hi = _as_array(lo), _as_array(hi)
    shape = common_shape(lo, hi)
    lo, hi = np.broadcast_to(lo, shape), np.broadcast_to(hi, shape)
    if _holds_floats(lo) and _holds_floats(hi):
        lo, hi = lo.astype(np.float64), hi.astype(np.float64)
        faulty = ~((lo <= hi) & (lo < INF) & (hi > -INF))
        if faulty.any():
            _element_bounds(lo, hi, tuple(np.argwhere(faulty)[0].tolist()))
        return lo, hi
    pairs = np.array([_element_bounds(lo, hi, index) for index in np.ndindex(lo.shape)])
    pairs = pairs.reshape(math.prod(lo.shape), 2)
    return pairs[:, 0].reshape(lo.shape).copy(), pairs[:, 1].reshape(lo.shape).copy()


def _as_array(bounds: Any) -> NDArray[Any]:
    if isinstance(bounds, np.ndarray):
        if type(bounds) is not np.ndarray and np.ma.is_masked(bounds):
            raise ModelError("a bound is masked")
        return np.asarray(bounds)
    ragged = ModelError("the rows of an array of bounds differ in length")
    try:
        array = np.array(bounds, dtype=object)  # else a float would round the integers beside it
    except ValueError:
        raise ragged from None
    if any(isinstance(x, list | np.ndarray) for x in array.flat):
        raise ragged
    return array.astype(np.float64) if all(isinstance(x, float) for x in array.flat) else array


def _holds_floats(array: NDArray[Any]) -> bool:
    """Whether every element is exactly a float64."""
    if array.dtype.kind in "iu":
        return bool(((array >= -(2**53)) & (array <= 2**53)).all())
    return array.dtype.kind in "bf" and array.dtype.itemsize <= 8


def _element_bounds(lo: NDArray[Any], hi: NDArray[Any], index: tuple[int, ...]) -> Bounds:
    try:
        return scalar_bounds(lo[index], hi[index])
    except ModelError as error:
        raise ModelError(f"{error.message}, at index {list(index)}", hint=error.hint) from None
