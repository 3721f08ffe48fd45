"""Put Ctrl-C off while stopping would break something for the rest of the process.

A half-imported NumPy or Numba cannot be imported again, and LLVM drops an exception that is raised
in one of its callbacks.
"""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

_Handler = Callable[[int, Any], object]

_waiting: list[_Handler] = []  # the handler that each Ctrl-C was meant for


class _Postponer:
    def __init__(self, handler: _Handler) -> None:
        self.handler = handler

    def __call__(self, *_: object) -> None:
        _waiting.append(self.handler)


@contextmanager
def interrupts_put_off(*, forget: bool = False) -> Iterator[None]:
    """Answer Ctrl-C after the outermost such block, or where it calls `answer_interrupts`."""
    handler = signal.getsignal(signal.SIGINT)
    if not callable(handler) or isinstance(handler, _Postponer) or not _is_main_thread():
        yield
        return
    signal.signal(signal.SIGINT, _Postponer(handler))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if forget:
            _waiting.clear()
        answer_interrupts()


def answer_interrupts() -> None:
    """Handle any Ctrl-C that has been put off: here it is safe to raise `KeyboardInterrupt`."""
    if _waiting and _is_main_thread():
        handlers, _waiting[:] = _waiting[:], []
        for handler in handlers:
            handler(signal.SIGINT, None)


def _is_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()
