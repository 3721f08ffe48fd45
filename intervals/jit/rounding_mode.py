"""Give rules and kernels the processor's default rounding, whatever else the process has loaded.

Every error bound assumes rounding to nearest, with subnormal numbers. Other interval libraries,
such as Codac and IBEX, leave the mode upward from their import on, and rely on finding it so. So
the mode is set only around our own arithmetic, and only if it has been changed.
"""

import ctypes
import functools
import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import ParamSpec, TypeVar

from intervals.errors import UnsupportedError

P = ParamSpec("P")
R = TypeVar("R")

_TO_NEAREST = 0  # FE_TONEAREST, on every platform
_NUDGE = 2.0**-60
_SUBNORMAL = math.ulp(0.0)


def in_default_rounding(function: Callable[P, R]) -> Callable[P, R]:
    """Wrap a function so that it runs in `default_rounding`, at little cost where it already is."""

    @functools.wraps(function)
    def guarded(*args: P.args, **kwargs: P.kwargs) -> R:
        if 1.0 + _NUDGE == 1.0 - _NUDGE and _SUBNORMAL + _SUBNORMAL:
            return function(*args, **kwargs)
        with default_rounding():
            return function(*args, **kwargs)

    return guarded


@contextmanager
def default_rounding() -> Iterator[None]:
    """Round to nearest in this thread, and put the earlier mode back afterwards."""
    if not _SUBNORMAL + _SUBNORMAL:
        raise UnsupportedError(
            "the processor has been set to flush tiny numbers to zero, so nothing can be proved",
            hint="Some libraries do that as they load. Use Intervals in a process without them.",
        )
    if 1.0 + _NUDGE == 1.0 - _NUDGE:
        yield
        return
    library = _c_library()
    earlier = library.fegetround()
    try:
        library.fesetround(_TO_NEAREST)
        if 1.0 + _NUDGE != 1.0 - _NUDGE:
            raise UnsupportedError("the processor's rounding mode cannot be set to nearest")
        yield
    finally:
        library.fesetround(earlier)


@functools.cache
def _c_library() -> ctypes.CDLL:
    return ctypes.PyDLL("ucrtbase" if sys.platform == "win32" else None)
