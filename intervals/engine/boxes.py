"""Check boxes that come from Python, before a kernel takes them on trust."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from intervals.errors import ModelError
from intervals.model.expression import as_expression


def exact_floats(given: ArrayLike, expected: str) -> NDArray[np.float64]:
    """A new C array of exactly these numbers. `expected` is the message if they make no array."""
    try:
        floats = np.array(given, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise ModelError(expected) from None
    check_unrounded(given, floats)
    return floats


def check_unrounded(given: ArrayLike, floats: NDArray[np.float64]) -> None:
    """Refuse numbers that became other numbers in `floats`: a proof would be about those."""
    if getattr(given, "dtype", None) is floats.dtype:
        return
    kind = np.asarray(given).dtype
    if np.can_cast(kind, np.float64) and (np.abs(floats) < 2**53).all():
        return
    for value, rounded in zip(np.array(given, object).flat, floats.ravel().tolist(), strict=True):
        if not _is_same(value, rounded):
            raise ModelError(
                f"a coordinate must be exactly a float, and the one near {rounded} is not",
                hint="Give that float, or a box of floats around the number.",
            )


def check_bounds(boxes: NDArray[np.float64]) -> None:
    """Refuse boxes, of shape (..., 2), that hold no real point."""
    lo, hi = boxes[..., 0], boxes[..., 1]
    if not ((lo <= hi) & (lo < np.inf) & (hi > -np.inf)).all():
        raise ModelError("a point is not finite, or a box has bounds that are reversed or NaN")


def _is_same(value: Any, rounded: float) -> bool:
    if isinstance(value, float) or (math.isinf(rounded) and value == rounded):
        return True
    return as_expression(value).exact == rounded
