"""What the user chooses: the axes and the slice, and how to search."""

from collections.abc import Mapping, Sequence

import numpy as np
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QStandardItemModel, QWheelEvent
from PyQt6.QtWidgets import (
    QAbstractButton,
    QButtonGroup,
    QComboBox,
    QFormLayout,
    QFrame,
    QLineEdit,
    QWidget,
)

import intervals as iv
from intervals.jit import Floats2
from intervals.search.boxes.raster import Axis
from intervals.search.questions import Question

from ..widgets import button, clear, column, label, row, signal, sure, tip
from .answers import MOST_AXES, Answer
from .sliders import MOST_SLIDERS, Scale, ValueSlider, number_in
from .solving import Options

_QUESTIONS = {"All solutions": "pave", "Roots": "solve", "The optimum": "minimize"}
_METHODS = {"Default": "default", "EIA4": "eia4", "ICAb3": "icab3", "ICAb5": "icab5"}
_ORDERS = {"Semi-depth-first": "semi-depth-first", "Depth-first": "depth-first"}


class Choice(QComboBox):
    """`activated` tells of the user's changes. The wheel is left to the panel around it."""

    def __init__(self, name: str, items: Mapping[str, str] | None = None) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        for title, value in (items or {}).items():
            self.addItem(title, value)

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        sure(event).ignore()


class AxesBar(QFrame):
    """Which variables are shown, and whether the others are projected away or sliced.

    `cuts` is the panel of the slice's sliders, for the view to place.
    """

    changed = signal()

    def __init__(self) -> None:
        super().__init__()
        self.choices = [Choice(name) for name in ("Across", "Up", "Third axis")]
        self.sliders: dict[int, ValueSlider] = {}
        self.cuts = QWidget()
        self.cuts.setLayout(column(gap=4))
        self._limits: Sequence[Axis] = ()
        self._names: Sequence[str] = ()
        self._domain: Floats2 = np.empty((0, 2))
        self._seed = self._domain
        self._order: list[int] = []
        self._values: dict[int, str] = {}
        self.flat, self.solid = self._switch(
            ("2D", "Show two variables"), ("3D", "Show three variables, and orbit them")
        )
        self.project, self.slice = self._switch(
            ("Projection", "Show the solutions for any value of the other variables"),
            ("Slice", "Hold the other variables at the values of their sliders"),
        )
        for place, choice in enumerate(self.choices):
            choice.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
            choice.setMinimumWidth(56)
            choice.setMaximumWidth(130)
            choice.activated.connect(lambda variable, place=place: self._choose(place, variable))
        modes = row(self.project, self.slice, 10, self.flat, self.solid, gap=2)
        self.setLayout(row(label("Axes", "muted"), *self.choices, None, modes, margin=(12, 6)))
        self.setProperty("role", "bar")

    @property
    def shown(self) -> list[int]:
        return self._order[: 3 if self.solid.isChecked() else 2]

    @property
    def held(self) -> dict[int, str]:
        """The decimal at which the slice holds each variable."""
        return {k: slider.text for k, slider in self.sliders.items()}

    @property
    def is_projection(self) -> bool:
        return len(self.shown) + len(self.sliders) < len(self._names)

    def window_of_slice(self) -> Floats2:
        """The box that a box must meet to be shown. A decimal is held as the floats around it."""
        window = np.tile([-np.inf, np.inf], (len(self._names), 1))
        for variable, decimal in self.held.items():
            window[variable] = iv.Interval(decimal).bounds
        return window

    def set_variables(self, problem: iv.Problem, answer: Answer) -> None:
        """The choices stand while the names do. A new slice passes through a solution."""
        limits, solid = answer.limits, not isinstance(answer.result, iv.Minimum)
        found = (each.boxes[0] for each in (*answer.points, *answer.layers) if len(each.boxes))
        self._seed = next(found, problem.domain)
        is_same = problem.names == self._names
        if is_same and np.array_equal(problem.domain, self._domain):
            self._limits = limits
            return
        self._names, self._domain, self._limits = problem.names, problem.domain, limits
        if not is_same:
            self._order, self._values = _first_axes(limits), {}
            (self.solid if solid and len(limits) == 3 else self.flat).setChecked(True)
            for choice in self.choices:
                choice.clear()
                choice.addItems(problem.names[:MOST_AXES])
        self._arrange()

    def _switch(self, *sides: tuple[str, str]) -> list[QAbstractButton]:
        group = QButtonGroup(self)
        buttons: list[QAbstractButton] = [button(title, self._rearrange) for title, _ in sides]
        for side, (_, purpose) in zip(buttons, sides, strict=True):
            side.setCheckable(True)
            side.setChecked(not group.buttons())
            side.setToolTip(tip(purpose))
            group.addButton(side)
        return buttons

    def _choose(self, place: int, variable: int) -> None:
        if variable in self._order:
            self._order[self._order.index(variable)] = self._order[place]
        self._order[place] = variable
        self._rearrange()

    def _rearrange(self) -> None:
        self._arrange()
        self.changed.emit()

    def _arrange(self) -> None:
        shown = self.shown
        hidden = [k for k in range(len(self._limits)) if k not in shown]
        for place, choice in enumerate(self.choices):
            choice.setVisible(place < len(shown))
            choice.setCurrentIndex(shown[place] if place < len(shown) else -1)
        for side in (self.flat, self.solid):
            side.setVisible(len(self._names) > 2)
        for side in (self.project, self.slice):
            side.setVisible(bool(hidden))
        clear(sure(self.cuts.layout()))
        sliced = hidden[:MOST_SLIDERS] if self.slice.isChecked() else []
        self.sliders = {variable: self._new_slider(variable) for variable in sliced}

    def _new_slider(self, variable: int) -> ValueSlider:
        axis = self._limits[variable]
        scale = Scale(axis.start + axis.margin, axis.end - axis.margin, axis.margin > 0)
        value = float(self._values.get(variable, "nan"))
        if not scale.lo <= value <= scale.hi:
            lo, hi = np.clip(self._seed[variable], scale.lo, scale.hi).tolist()
            middle = scale.rounded(scale.lo / 2 + scale.hi / 2)
            value = middle if lo <= middle <= hi else scale.rounded(lo / 2 + hi / 2)
        slider = ValueSlider(self._names[variable], value, scale)
        slider.changed.connect(lambda decimal: self._slid(variable, decimal))
        sure(self.cuts.layout()).addWidget(slider)
        return slider

    def _slid(self, variable: int, decimal: str) -> None:
        self._values[variable] = decimal
        self.changed.emit()


def _first_axes(limits: Sequence[Axis]) -> list[int]:
    """Up to three variables in their order. Of more, the widest come first."""
    widths = [float(f"{axis.end - axis.start:.1g}") * (len(limits) > 3) for axis in limits]
    return sorted(range(len(limits)), key=lambda k: -widths[k])[:3]


class SearchPanel(QWidget):
    changed = signal()

    def __init__(self) -> None:
        super().__init__()
        self.question = Choice("Find", _QUESTIONS)
        self.method = Choice("Method", _METHODS)
        self.method.setToolTip(tip("The other three are Benhamou and Goualard's, and slower."))
        self.order = Choice("Order", _ORDERS)
        self.order.setToolTip(tip("Replay shows the difference."))
        names = {each.value.replace("-", " ").capitalize(): each.value for each in iv.Comparator}
        self.comparator = Choice("Weigh by", names)
        self.comparator.setCurrentIndex(self.comparator.findData(Options.comparator))
        self.eps = _Tolerance(
            "Precision", "automatic", "An undecided box is split down to this width"
        )
        self.gap = _Tolerance(
            "Gap", "0.001", "How wide the optimum's bounds may be, as a share of it"
        )
        self._likely: Question | None = None
        self._has_wishes = False
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        for field in (self.question, self.method, self.order, self.comparator, self.eps, self.gap):
            title = label(field.accessibleName(), "muted")
            title.setMinimumWidth(68)
            self._form.addRow(title, field)
        for choice in (self.question, self.method, self.order, self.comparator):
            choice.activated.connect(self._chosen)
        self.eps.changed.connect(self.changed)
        self.gap.changed.connect(self.changed)

    @property
    def options(self) -> Options:
        question, method, order = (
            c.currentData() for c in (self.question, self.method, self.order)
        )
        comparator = self.comparator.currentData()
        return Options(question, method, order, self.eps.value, self.gap.value, comparator)

    def suit(self, problem: iv.Problem, likely: Question) -> None:
        """The user's question stands until an edit makes another one likely."""
        if likely != self._likely:
            self._likely = likely
            self.question.setCurrentIndex(self.question.findData(likely))
        self._has_wishes = bool(problem.preferences)
        items = self.question.model()
        assert isinstance(items, QStandardItemModel)
        sure(items.item(self.question.findData("minimize"))).setEnabled(likely == "minimize")
        self._show_fields()

    def _show_fields(self) -> None:
        question = self.question.currentData()
        self._form.setRowVisible(self.method, question == "pave")
        self._form.setRowVisible(self.order, question == "pave")
        self._form.setRowVisible(self.eps, question != "minimize")
        self._form.setRowVisible(self.gap, question == "minimize")
        self._form.setRowVisible(self.comparator, question == "minimize" and self._has_wishes)

    def _chosen(self) -> None:
        self._show_fields()
        self.changed.emit()


class _Tolerance(QLineEdit):
    """A positive number, or None while it is left empty."""

    changed = signal()

    def __init__(self, name: str, default: str, purpose: str) -> None:
        super().__init__()
        self.value: float | None = None
        self.setAccessibleName(name)
        self.setPlaceholderText(default)
        self.setToolTip(tip(purpose))
        self.editingFinished.connect(self._typed)

    def _typed(self) -> None:
        number = number_in(self.text())
        value = number if number is not None and number > 0 else None
        if value is None:
            self.clear()
        if value != self.value:
            self.value = value
            self.changed.emit()
