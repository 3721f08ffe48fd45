"""Sliders: for the variables of a slice, and for the constants of the text."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from PyQt6.QtCore import QSignalBlocker, Qt
from PyQt6.QtWidgets import QLineEdit, QWidget

from intervals.files.symbols import plain
from intervals.model.language import Constant

from ..document import Document
from ..fields import Slider
from ..painting import elided, round_step
from ..widgets import clear, column, label, row, signal, sure, tip

MOST_SLIDERS = 16


@dataclass(frozen=True)
class Scale:
    """The values that a slider offers: whole multiples of a round step."""

    lo: float
    hi: float
    whole: bool = False

    @staticmethod
    def around(value: float, whole: bool) -> "Scale":
        """From zero to a round number that is at least twice the value."""
        size = min(abs(value), 1e300)
        if size < 1e-300:
            return Scale(-5, 5, whole)
        end = round_step(2 * size)
        return Scale(int(whole), end, whole) if value > 0 else Scale(-end, 0, whole)

    @property
    def step(self) -> float:
        return max(10.0 ** math.floor(math.log10((self.hi - self.lo or 1) / 100)), self.whole)

    def rounded(self, value: float) -> float:
        return round(value / self.step) * self.step


class ValueSlider(QWidget):
    """A name, a slider and a field. `changed` gives the decimal that the user chose."""

    changed = signal(str)
    released = signal()

    def __init__(self, name: str, value: float, scale: Scale) -> None:
        super().__init__()
        self.scale, self.text = scale, ""
        self.slider, self.field = Slider(name), QLineEdit()
        self.field.setAccessibleName(f"Value of {name}")
        self.field.textChanged.connect(self._fit)
        self.field.setAlignment(Qt.AlignmentFlag.AlignRight)
        title = label(elided(self, name, 62))
        title.setFixedWidth(62)
        title.setToolTip(tip(name))
        self.setLayout(row(title, self.slider, self.field))
        self.show_value(value, scale)
        self.slider.valueChanged.connect(self._slid)
        self.slider.sliderReleased.connect(self.released)
        self.slider.sliderReleased.connect(lambda: self._fit(self.text))
        self.field.editingFinished.connect(self._typed)

    def show_value(self, value: float, scale: Scale) -> None:
        self.scale, self.text = scale, _decimal(value)
        last = max(math.floor(scale.hi / scale.step + 1e-9) - self._first(), 0)
        with QSignalBlocker(self.slider):
            self.slider.setRange(0, last)
            self.slider.setValue(min(max(round(value / scale.step) - self._first(), 0), last))
        self.field.setText(self.text)
        self.field.setCursorPosition(0)

    def _fit(self, text: str) -> None:
        """A number that is cut off reads as another. The slider keeps its length under a drag."""
        if not self.slider.isSliderDown():
            needed = self.field.fontMetrics().horizontalAdvance(text) + 22
            self.field.setFixedWidth(min(max(needed, 62), 170))

    def _first(self) -> int:
        return math.ceil(self.scale.lo / self.scale.step - 1e-9)

    def _slid(self, position: int) -> None:
        self.text = _decimal((self._first() + position) * self.scale.step)
        self.field.setText(self.text)
        self.changed.emit(self.text)

    def _typed(self) -> None:
        value = number_in(self.field.text())
        if value is None or self.field.text() == self.text:
            self.field.setText(self.text)
            return
        self.show_value(round(value) if self.scale.whole else value, self.scale)
        self.changed.emit(self.text)
        self.released.emit()


class Constants(QWidget):
    """A slider rewrites its constant in the text. One that is a formula of others has none."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.sliders: dict[str, ValueSlider] = {}
        self._document = document
        self._constants: dict[str, Constant] = {}
        self._text = ""  # the text in which the constants' spans hold
        self.setLayout(column(gap=4))

    def show_constants(self, constants: Sequence[Constant]) -> None:
        self._text = text = self._document.text
        names = {each.name for each in constants}
        free = (c for c in constants if names.isdisjoint(re.findall(r"\w+", text[slice(*c.span)])))
        chosen = [each for each in free if math.isfinite(each.value)][:MOST_SLIDERS]
        self._constants = {each.name: each for each in chosen}
        if list(self._constants) != list(self.sliders):
            clear(sure(self.layout()))
            self.sliders = {each.name: self._new_slider(each) for each in chosen}
        for each in chosen:
            slider = self.sliders[each.name]
            kept = slider.scale.lo <= each.value <= slider.scale.hi
            slider.show_value(each.value, slider.scale if kept else self._scale(each))
        self.setEnabled(True)

    def outdate(self) -> None:
        self.setEnabled(self._text == self._document.text)

    def _scale(self, constant: Constant) -> Scale:
        """A constant that gives a size, or ends a loop, takes whole values."""
        name = re.escape(constant.name)
        counts = re.search(rf"\w\[\s*{name}\b|\bfor\b[^;]*\b{name}\b", self._text)
        return Scale.around(constant.value, bool(counts) and constant.value.is_integer())

    def _new_slider(self, constant: Constant) -> ValueSlider:
        slider = ValueSlider(constant.name, constant.value, self._scale(constant))
        slider.changed.connect(lambda decimal: self._rewrite(constant.name, decimal))
        slider.released.connect(self._document.end_gesture)
        sure(self.layout()).addWidget(slider)
        return slider

    def _rewrite(self, name: str, decimal: str) -> None:
        if self._text != self._document.text:
            return
        start, end = self._constants[name].span
        growth = len(decimal) - (end - start)
        for other, constant in self._constants.items():
            first, last = (at + growth * (at >= end) for at in constant.span)
            self._constants[other] = replace(constant, span=(first, last))
        self._text = self._text[:start] + decimal + self._text[end:]
        self._document.edit(self._text, gesture=("constant", name))


def number_in(text: str) -> float | None:
    try:
        value = float(plain(text).text)
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def _decimal(value: float) -> str:
    """To 14 digits, with an exponent where that is shorter for a very large or small number."""
    positional = f"{value + 0.0:.14g}"
    if len(positional) <= 6:
        return positional
    digits, _, exponent = f"{value:.13e}".partition("e")
    return min(positional, f"{digits.rstrip('0').rstrip('.')}e{int(exponent)}", key=len)
