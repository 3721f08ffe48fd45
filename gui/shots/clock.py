"""Move the playhead: in real time and in a loop, or frame by frame."""

from PyQt6.QtCore import QObject

from ..playback import Playback
from .desk import Desk


class Clock(Playback):
    def __init__(self, parent: QObject, desk: Desk) -> None:
        super().__init__(parent, self._run_on)
        self.desk = desk
        self.fps = 24
        self.toggled.connect(self._tell_desk)

    def go_to(self, moment: float) -> None:
        self.pause()
        self.desk.seek(moment)

    def step(self, frames: int) -> None:
        start = self.desk.script.span[0]
        self.go_to(start + (round((self.desk.time - start) * self.fps) + frames) / self.fps)

    def _run_on(self, seconds: float) -> None:
        start, end = self.desk.script.span
        self.desk.seek(start + (self.desk.time - start + seconds) % (end - start))

    def _tell_desk(self) -> None:
        self.desk.is_playing = self.is_playing
        self.desk.time_changed.emit()
