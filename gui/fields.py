"""Menus, numbers and sliders. Each shows a value, and reports only what the user changes."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from PyQt6.QtCore import QSignalBlocker, QSize, Qt
from PyQt6.QtGui import QMouseEvent, QWheelEvent
from PyQt6.QtWidgets import QComboBox, QDoubleSpinBox, QMenu, QPushButton, QSlider

from .painting import elided
from .widgets import literal, sure, tip

_MOST_NAMES = 150
_WIDEST_CHOICE = 200


class Choice(QComboBox):
    """The wheel is left to the panel that scrolls around it."""

    def __init__(self, purpose: str, chosen: Callable[[str], object]) -> None:
        super().__init__()
        self.setAccessibleName(purpose)
        self.setToolTip(tip(purpose))
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setMaxVisibleItems(24)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.textActivated.connect(chosen)

    def offering(self, options: Iterable[str], current: str) -> "Choice":
        """A value that is not among the options is listed after them."""
        listed = list(dict.fromkeys([*options, current]))
        if listed != [self.itemText(index) for index in range(self.count())]:
            self.clear()
            self.addItems(listed)
        self.setCurrentIndex(listed.index(current))
        return self

    def sizeHint(self) -> QSize:
        return super().sizeHint().boundedTo(QSize(_WIDEST_CHOICE, 1000))

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        sure(event).ignore()


class Number(QDoubleSpinBox):
    def __init__(
        self,
        purpose: str,
        unit: str,
        limits: tuple[float, float],
        step: float,
        changed: Callable[[float], object],
    ) -> None:
        super().__init__()
        self.setAccessibleName(purpose)
        self.setToolTip(tip(purpose))
        self.setSuffix(unit if unit == "%" else f" {unit}")
        self.setDecimals(3)
        self.setRange(*limits)
        self.setSingleStep(step)
        self.setKeyboardTracking(False)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        widest = ("000" if step >= 1 else "00.00") + self.suffix()
        self.setFixedWidth(self.fontMetrics().horizontalAdvance(widest) + 34)
        self.valueChanged.connect(changed)

    def showing(self, value: float) -> "Number":
        with QSignalBlocker(self):
            self.setValue(value)
        return self

    def textFromValue(self, value: float) -> str:
        return f"{value:g}".replace(".", self.locale().decimalPoint())


class Names(QPushButton):
    """Ticks one name or more, or else one of the `groups`, such as "everything"."""

    def __init__(
        self,
        names: Sequence[str],
        groups: Sequence[str],
        ticked: tuple[str, ...],
        changed: Callable[[tuple[str, ...]], object],
    ) -> None:
        super().__init__()
        self._groups, self._ticked, self._changed = groups, ticked, changed
        self.setMenu(menu := QMenu(self))
        menu.setStyleSheet("menu-scrollable: 1")
        self._entries = {}
        for name in dict.fromkeys([*groups, *names[:_MOST_NAMES], *ticked]):
            self._entries[name] = entry = sure(menu.addAction(literal(name)))
            entry.setCheckable(True)
            entry.triggered.connect(partial(self._toggle, name))
        self.setAccessibleName("Names")
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._show()

    def _toggle(self, name: str) -> None:
        kept = [each for each in self._ticked if each != name and each not in self._groups]
        if name in self._groups:
            self._ticked = (name,)
        else:
            self._ticked = (*kept, name) if name not in self._ticked else tuple(kept) or (name,)
        self._show()
        self._changed(self._ticked)

    def _show(self) -> None:
        words = " and ".join(self._ticked)
        shown = elided(self, words, 170)
        self.setText(f"{literal(shown)}  ▾")
        for name, entry in self._entries.items():
            entry.setChecked(name in self._ticked)


class Slider(QSlider):
    """Jumps to a click, and leaves the wheel to the panel that scrolls around it."""

    def __init__(self, purpose: str, last: int = 0) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setAccessibleName(purpose)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setRange(0, last)

    def show_position(self, position: int) -> None:
        with QSignalBlocker(self):
            self.setValue(position)

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        self.setSliderDown(True)
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        if self.isSliderDown():
            share = (sure(event).position().x() - 7) / max(self.width() - 14, 1)
            self.setValue(round(min(max(share, 0), 1) * self.maximum()))

    def mouseReleaseEvent(self, _: QMouseEvent | None) -> None:
        self.setSliderDown(False)

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        sure(event).ignore()
