"""Menus and numbers that show a value of the text, and report only what the user changes."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from PyQt6.QtCore import QSignalBlocker, Qt
from PyQt6.QtWidgets import QComboBox, QDoubleSpinBox, QMenu, QPushButton

from ..widgets import literal, sure, tip

_MOST_NAMES = 150


class Choice(QComboBox):
    def __init__(self, purpose: str, chosen: Callable[[str], object]) -> None:
        super().__init__()
        self.setAccessibleName(purpose)
        self.setToolTip(tip(purpose))
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setMaxVisibleItems(24)
        self.setMaximumWidth(200)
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
        shown = self.fontMetrics().elidedText(words, Qt.TextElideMode.ElideRight, 170)
        self.setText(f"{literal(shown)}  ▾")
        for name, entry in self._entries.items():
            entry.setChecked(name in self._ticked)
