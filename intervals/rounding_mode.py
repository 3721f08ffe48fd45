"""Give rules and kernels the processor's default rounding, whatever else the process has loaded.

Every error bound assumes rounding to nearest, with subnormal numbers. Other interval libraries,
such as Codac and IBEX, leave the mode upward from their import on, and rely on finding it so. So
the mode is set only around our own arithmetic, and only if it has been changed.

Reading a decimal is arithmetic too: rounding upward, Python takes `0.3` for the float after it. So
our modules also load in the default mode, or their constants would reach cached bytecode and cached
kernels with other values. `intervals` imports this module first, so it imports little itself.
"""

import functools
import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, ParamSpec, TypeVar, cast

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
        raise _unsupported(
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
            raise _unsupported("the processor's rounding mode cannot be set to nearest")
        yield
    finally:
        library.fesetround(earlier)


class DefaultRoundingFinder:
    """For `sys.meta_path`: has our modules load in `default_rounding`, if that is not the mode."""

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        is_default = 1.0 + _NUDGE == 1.0 - _NUDGE and _SUBNORMAL + _SUBNORMAL
        if is_default or not name.startswith("intervals.") or name == "intervals.errors":
            return None
        for finder in sys.meta_path:
            find = getattr(finder, "find_spec", None)
            if find and type(finder).__module__ != __name__ and (spec := find(name, path, target)):
                spec.loader = spec.loader and _Loader(spec.loader)
                return cast(ModuleSpec, spec)
        return None


class _Loader:
    def __init__(self, loader: Any) -> None:
        self._loader = loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    @in_default_rounding
    def exec_module(self, module: ModuleType) -> None:
        self._loader.exec_module(module)


def _unsupported(message: str, hint: str | None = None) -> Exception:
    from intervals.errors import UnsupportedError

    return UnsupportedError(message, hint=hint)


@functools.cache
def _c_library() -> Any:
    import ctypes

    return ctypes.PyDLL("ucrtbase" if sys.platform == "win32" else None)
