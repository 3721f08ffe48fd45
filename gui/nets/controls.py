"""Play, pause, step, speed, and a slider over the run so far."""

from PyQt6.QtWidgets import QFrame

from ..fields import Choice, Slider
from ..playback import play_button
from ..widgets import label, row, tool
from .player import Player

_SPEEDS = {f"{n:g}×": n for n in (0.001, 0.01, 0.1, 0.25, 0.5, 1, 2, 5, 10, 30, 100, 1000)}
_USUAL_SECONDS = 30  # at the first speed offered, a whole run takes no longer than this
_TICKS = 2000


class Controls(QFrame):
    def __init__(self, player: Player) -> None:
        super().__init__()
        self._player = player
        self.setProperty("role", "footer")
        self.slider = Slider("Time", _TICKS)
        self.slider.setPageStep(_TICKS // 10)
        self.slider.valueChanged.connect(lambda tick: player.seek(tick / _TICKS))
        self.clock = label()
        self.clock.setMinimumWidth(self.fontMetrics().horizontalAdvance("t = 0000.00"))
        self.speeds = Choice("Units of the net's time in each second", self._set_speed)
        self._set_speed("1×")
        buttons = (
            tool("rewind", "Back to the start", player.rewind),
            play_button(player, "Play or pause"),
            tool("step", "Step", player.step),
        )
        layout = row(*buttons, 6, self.slider, 6, self.clock, self.speeds, margin=(10, 5))
        layout.setStretchFactor(self.slider, 1)
        self.setLayout(layout)

    def suit(self, duration: float) -> None:
        """Choose real time if that suits the run, or else a speed at which it can be watched."""
        fast = (name for name, speed in _SPEEDS.items() if duration <= speed * _USUAL_SECONDS)
        self._set_speed("1×" if 3 <= duration <= 4 * _USUAL_SECONDS else next(fast, "1000×"))

    def show_time(self, time: float, duration: float) -> None:
        self.clock.setText(f"t = {time:.2f}" if duration >= 1 else f"t = {time:.3g}")
        if not self.slider.isSliderDown():
            self.slider.show_position(round(time / duration * _TICKS))

    def _set_speed(self, name: str) -> None:
        self.speeds.offering(_SPEEDS, name)
        self._player.speed = _SPEEDS[name]
