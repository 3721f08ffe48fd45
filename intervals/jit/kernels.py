"""The decorators for functions that get machine code of their own."""

import functools
import inspect
import threading
from collections.abc import Callable, Iterable
from typing import Generic, ParamSpec, TypeVar

from intervals.interrupts import interrupts_put_off
from intervals.jit.clock import clock
from intervals.jit.definitions import Routine
from intervals.jit.loading import load
from intervals.jit.object_code import KernelError
from intervals.rounding_mode import default_rounding, in_default_rounding

P = ParamSpec("P")
R = TypeVar("R")

_loading = threading.RLock()


class Kernel(Routine, Generic[P, R]):
    """A function that is compiled, or read from the cache, when it is first called."""

    has_entry = True
    function: Callable[P, R]
    entry: Callable[..., R] | None

    def __init__(self, function: Callable[P, R]) -> None:
        functools.update_wrapper(self, function)
        super().__init__(function)

    def load(self) -> None:
        """Make the machine code ready."""
        load_kernels([self])

    @in_default_rounding
    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        if self.entry is None:
            self.load()
            assert self.entry is not None
        try:
            if kwargs:
                return self.entry(*inspect.signature(self.function).bind(*args, **kwargs).args)
            return self.entry(*args)
        except KernelError as raised:
            raise raised.original() from None

    def __reduce__(self) -> str:
        return self.function.__qualname__


class Subroutine(Kernel[P, R]):
    """A kernel whose machine code only other kernels can enter. Python runs it as it is written."""

    has_entry = False

    @in_default_rounding
    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        return self.function(*args, **kwargs)


def kernel(function: Callable[P, R], /) -> Kernel[P, R]:
    """Compile a module-level function for the signature that its annotations give.

    Arguments are numbers, the arrays of `intervals.jit`, and tuples and named tuples of those. A
    named tuple of more than four arrays is passed by address, and is read only by its fields'
    names. The result is None, a number or a plain tuple of numbers. A kernel allocates nothing and
    counts no references: it works in its caller's arrays. It may raise an exception with a constant
    message. Division by zero gives an infinity or a NaN, as in NumPy.
    """
    return Kernel(function)


def subroutine(function: Callable[P, R], /) -> Kernel[P, R]:
    """As `kernel`, with no code to unpack Python's arguments."""
    return Subroutine(function)


def load_kernels(kernels: Iterable[Routine]) -> None:
    """Make kernels ready. Asking for several at once lets them compile on several cores."""
    if missing := [each for each in kernels if each.address is None]:
        with _loading, interrupts_put_off(), clock.stopped(), default_rounding():
            load(missing)
