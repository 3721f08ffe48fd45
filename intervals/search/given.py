"""Check the points and boxes that a user passes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from intervals.arithmetic import Interval
from intervals.engine.boxes import check_bounds, exact_floats
from intervals.errors import ModelError, did_you_mean


def as_boxes(given: ArrayLike, variables: int, batch: bool = False) -> NDArray[np.float64]:
    """A new array of shape (variables, 2) or, for a `batch`, (count, variables, 2).

    Without the last axis, the values are points.
    """
    shape = f"({'count, ' * batch}{variables}"
    expected = f"expected points of shape {shape}) or boxes of shape {shape}, 2)"
    boxes = exact_floats(given, expected)
    if boxes.shape[batch:] == (variables,):
        boxes = boxes[..., None].repeat(2, axis=-1)
    if boxes.shape[batch:] != (variables, 2):
        raise ModelError(f"{expected}, not {boxes.shape}")
    check_bounds(boxes)
    return boxes


def as_part(
    given: Mapping[str, Any] | ArrayLike | None, names: Sequence[str], domain: NDArray[np.float64]
) -> NDArray[np.float64]:
    """A box that meets `domain`: given whole, or as values or bounds for some variables by name."""
    if given is None:
        return domain
    if isinstance(given, Mapping):
        sides = dict(zip(names, domain.tolist(), strict=True))
        for key, value in given.items():
            if (name := str(getattr(key, "name", key))) not in sides:
                raise ModelError(f"unknown variable '{name}'", hint=did_you_mean(name, names))
            sides[name] = _side(value)
        given = list(sides.values())
    box = as_boxes(given, len(names))
    for j in np.flatnonzero((box[:, 0] > domain[:, 1]) | (box[:, 1] < domain[:, 0])).tolist():
        raise ModelError(f"{names[j]} is given {box[j].tolist()}, outside {domain[j].tolist()}")
    return box


def _side(value: Any) -> Any:
    """A pair of bounds, from a pair, an `Interval` or one number."""
    if isinstance(value, Interval):
        return value.lo, value.hi
    return value if isinstance(value, list | tuple) or np.ndim(value) else (value, value)
