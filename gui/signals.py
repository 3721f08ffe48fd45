"""How a model tells its observers of a change. No Qt here."""

from collections.abc import Callable


class Signal:
    """Like Qt's signal, but for plain objects, and within one thread."""

    def __init__(self) -> None:
        self._observers: list[Callable[..., object]] = []

    def connect(self, observer: Callable[..., object]) -> None:
        self._observers.append(observer)

    def emit(self, *arguments: object) -> None:
        for observer in list(self._observers):
            observer(*arguments)
