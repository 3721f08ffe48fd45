"""A clock that stands still while kernels compile, so a first run gets its whole time limit."""

import time
from collections.abc import Iterator
from contextlib import contextmanager


class Clock:
    def __init__(self) -> None:
        # The seconds left out so far, and since when it has stood. One value, for other threads.
        self._state: tuple[float, float | None] = (0.0, None)

    def __call__(self) -> float:
        left_out, since = self._state
        return (time.monotonic() if since is None else since) - left_out

    @contextmanager
    def stopped(self) -> Iterator[None]:
        """Blocks may nest. One thread at a time may be in them."""
        left_out, since = self._state
        if since is not None:
            yield
            return
        self._state = left_out, (since := time.monotonic())
        try:
            yield
        finally:
            self._state = left_out + time.monotonic() - since, None


clock = Clock()
