"""Play and pause, in real time and in a loop."""

import time

from PyQt6.QtCore import QObject, Qt, QTimer

from ..widgets import signal
from .desk import Desk

_TICK_MS = 28


class Clock(QObject):
    toggled = signal()

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self.desk = desk
        self.fps = 24
        self._ticked = 0.0
        self._timer = QTimer(self)
        self._timer.setTimerType(Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)

    def toggle(self) -> None:
        self.desk.is_playing = not self.desk.is_playing
        if self.desk.is_playing:
            self._ticked = time.monotonic()
            self._timer.start(_TICK_MS)
        else:
            self._timer.stop()
        self.toggled.emit()
        self.desk.time_changed.emit()

    def pause(self) -> None:
        if self.desk.is_playing:
            self.toggle()

    def go_to(self, moment: float) -> None:
        self.pause()
        self.desk.seek(moment)

    def step(self, frames: int) -> None:
        start = self.desk.script.span[0]
        self.go_to(start + (round((self.desk.time - start) * self.fps) + frames) / self.fps)

    def _tick(self) -> None:
        (start, end), before, self._ticked = self.desk.script.span, self._ticked, time.monotonic()
        self.desk.seek(start + (self.desk.time - start + self._ticked - before) % (end - start))
