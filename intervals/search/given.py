"""Check the points and boxes that a user passes."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from intervals.errors import ModelError


def as_boxes(given: ArrayLike, variables: int, batch: bool = False) -> NDArray[np.float64]:
    """A new array of shape (variables, 2) or, for a `batch`, (count, variables, 2).

    Without the last axis, the values are points.
    """
    shape = f"({'count, ' * batch}{variables}"
    expected = f"expected points of shape {shape}) or boxes of shape {shape}, 2)"
    try:
        boxes = np.array(given, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise ModelError(expected) from None
    if boxes.shape[batch:] == (variables,):
        boxes = boxes[..., None].repeat(2, axis=-1)
    if boxes.shape[batch:] != (variables, 2):
        raise ModelError(f"{expected}, not {boxes.shape}")
    lo, hi = boxes[..., 0], boxes[..., 1]
    if not ((lo <= hi) & (lo < np.inf) & (hi > -np.inf)).all():
        raise ModelError("a point is not finite, or a box has bounds that are reversed or NaN")
    return boxes
