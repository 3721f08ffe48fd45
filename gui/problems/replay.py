"""Below the plot: replay the order in which the boxes were found."""

from PyQt6.QtWidgets import QWidget

from ..fields import Slider
from ..playback import Playback, play_button
from ..widgets import label, row, signal

_STEPS = 240


class Replay(QWidget):
    """It starts slowly, since the first boxes are the largest."""

    changed = signal()

    def __init__(self) -> None:
        super().__init__()
        self._playback = Playback(self, lambda _: self.slider.setValue(self.slider.value() + 1))
        self._playback.toggled.connect(self._rewind_if_over)
        self.play = play_button(self._playback, "Replay the order in which the boxes were found")
        self.slider = Slider("Replay", _STEPS)
        self.slider.setValue(_STEPS)
        self.slider.valueChanged.connect(self._moved)
        self.slider.sliderPressed.connect(self._playback.pause)
        self.caption = label("Replay", "muted")
        self.caption.setMinimumWidth(self.fontMetrics().horizontalAdvance("first 000,000 found"))
        self._total = 0
        self.setLayout(row(self.play, self.slider, self.caption))

    @property
    def count(self) -> int | None:
        """How many boxes to show, or None for the whole result."""
        share = self.slider.value() / _STEPS
        return None if share == 1 else min(round(self._total * share**3 + 40 * share), self._total)

    def reset(self, total: int) -> None:
        self._total = total
        self._playback.pause()
        self.slider.show_position(_STEPS)
        self.caption.setText("Replay")
        self.setEnabled(total > 0)

    def _rewind_if_over(self) -> None:
        if self._playback.is_playing and self.count is None:
            self.slider.setValue(0)

    def _moved(self) -> None:
        if self.count is None:
            self._playback.pause()
        self.caption.setText("Replay" if self.count is None else f"first {self.count:,} found")
        self.changed.emit()
