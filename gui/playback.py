"""Play and pause: for a shot, for the run of a net, and for the replay of a search."""

import time
from collections.abc import Callable

from PyQt6.QtCore import QObject, Qt, QTimer
from PyQt6.QtWidgets import QToolButton

from .icons import icon
from .widgets import as_parent, signal, tip, tool

_TICK_MS = 27


class Playback(QObject):
    """While it plays, it calls `advance` with the seconds that have passed since the last call."""

    toggled = signal()

    def __init__(self, parent: QObject, advance: Callable[[float], None]) -> None:
        super().__init__(as_parent(parent))
        self._advance, self._ticked = advance, 0.0
        self._timer = QTimer(self)
        self._timer.setTimerType(Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)

    @property
    def is_playing(self) -> bool:
        return self._timer.isActive()

    def play(self) -> None:
        if not self.is_playing:
            self._ticked = time.monotonic()
            self._timer.start(_TICK_MS)
            self.toggled.emit()

    def pause(self) -> None:
        if self.is_playing:
            self._timer.stop()
            self.toggled.emit()

    def toggle(self) -> None:
        (self.pause if self.is_playing else self.play)()

    def _tick(self) -> None:
        before, self._ticked = self._ticked, time.monotonic()
        self._advance(self._ticked - before)


def play_button(playback: Playback, purpose: str) -> QToolButton:
    """Its icon and its name say what a click will do."""
    button = tool("play", "Play", playback.toggle)
    button.setToolTip(tip(purpose))

    def follow() -> None:
        action = "Pause" if playback.is_playing else "Play"
        button.setIcon(icon(action.lower()))
        button.setAccessibleName(action)

    playback.toggled.connect(follow)
    return button
