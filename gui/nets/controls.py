"""Play, pause, step, speed, and a slider over the run so far."""

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QComboBox, QFrame, QSlider

from ..icons import icon
from ..widgets import label, row, signal, tool

_SPEEDS = (0.001, 0.01, 0.1, 0.25, 0.5, 1, 2, 5, 10, 30, 100, 1000)
_USUAL_SECONDS = 30  # at the first speed offered, a whole run takes no longer than this
_TICKS = 2000


class Controls(QFrame):
    """`sought` gives a share of the whole duration."""

    toggled = signal()
    stepped = signal()
    rewound = signal()
    sought = signal(float)

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "footer")
        self.play = tool("play", "Play", self.toggled.emit)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(0, _TICKS)
        self.slider.setPageStep(_TICKS // 10)
        self.slider.valueChanged.connect(lambda tick: self.sought.emit(tick / _TICKS))
        self.clock = label()
        self.clock.setMinimumWidth(self.fontMetrics().horizontalAdvance("t = 0000.00"))
        self.speeds = QComboBox()
        self.speeds.setToolTip("Units of the net's time in each second")
        for speed in _SPEEDS:
            self.speeds.addItem(f"{speed:g}×", speed)
        buttons = tool("rewind", "Back to the start", self.rewound.emit), self.play
        step = tool("step", "Step", self.stepped.emit)
        layout = row(*buttons, step, 6, self.slider, 6, self.clock, self.speeds, margin=(10, 5))
        layout.setStretchFactor(self.slider, 1)
        self.setLayout(layout)

    @property
    def speed(self) -> float:
        return float(self.speeds.currentData())

    def suit(self, duration: float) -> None:
        """Choose real time if that suits the run, or else a speed at which it can be watched."""
        fast_enough = [speed for speed in _SPEEDS if duration <= speed * _USUAL_SECONDS]
        speed = 1 if 3 <= duration <= 4 * _USUAL_SECONDS else min(fast_enough, default=_SPEEDS[-1])
        self.speeds.setCurrentIndex(_SPEEDS.index(speed))

    def show_playing(self, playing: bool) -> None:
        self.play.setIcon(icon("pause" if playing else "play"))
        self.play.setAccessibleName("Pause" if playing else "Play")
        self.play.setToolTip(self.play.accessibleName())

    def show_time(self, time: float, duration: float) -> None:
        self.clock.setText(f"t = {time:.2f}" if duration >= 1 else f"t = {time:.3g}")
        if not self.slider.isSliderDown():
            self.slider.blockSignals(True)
            self.slider.setValue(round(time / duration * _TICKS))
            self.slider.blockSignals(False)
