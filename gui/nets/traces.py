"""Graphs of a run's locations over time, with the flowpipe behind them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from PyQt6.QtCore import QLineF, QRectF, Qt
from PyQt6.QtGui import QImage, QPainter, QPaintEvent
from PyQt6.QtWidgets import QMenu, QWidget

from intervals.jit import Floats

from .. import theme
from ..painting import (
    CENTRE,
    RIGHT,
    Backdrop,
    paint_boxes,
    paint_curve,
    pen,
    round_step,
    smaller,
    ticks,
    write,
)
from ..widgets import Elided, button, column, frame, label, literal, row, signal, sure
from .run import Frame, Points

_MOST_GRAPHS = 8
_MOST_CHOICES = 200
_FARTHEST = 1e300  # a value beyond this leaves no room to scale it
_LEFT, _RIGHT, _HEAD, _FOOT = 52, 14, 24, 26  # pixels around the graphs


class Traces(QWidget):
    """The graphs, and the menu of what they show. `regrouped` says that the user has used it."""

    regrouped = signal()

    def __init__(self) -> None:
        super().__init__()
        self.graphs = Graphs()
        self.menu = QMenu(self)
        self._key = Elided("", "muted")
        chooser = button("Locations")
        chooser.setMenu(self.menu)
        bar = frame("bar", row(label("Traces", "heading"), self._key, chooser, margin=(10, 3)))
        self.setLayout(layout := column(bar, self.graphs, gap=0))
        layout.setStretch(1, 1)
        self.setMinimumWidth(260)

    @property
    def names(self) -> list[str]:
        return [name for group in self.graphs.groups for name in group]

    def offer(self, names: Sequence[str], groups: Sequence[Sequence[str]]) -> None:
        self.graphs.groups = [list(group) for group in groups][:_MOST_GRAPHS]
        self.menu.clear()
        for name in names[:_MOST_CHOICES]:
            action = sure(self.menu.addAction(literal(name)))
            action.setCheckable(True)
            action.setChecked(name in self.names)
            action.triggered.connect(lambda wanted, name=name: self._choose(name, wanted))
        self.show_bands({})

    def show_bands(self, bands: Mapping[str, Points]) -> None:
        self.graphs.bands = bands
        self.graphs.backdrop.renew()
        self._key.setText("shaded: every possible run" if bands else "")

    def _choose(self, name: str, wanted: bool) -> None:
        others = ([each for each in group if each != name] for group in self.graphs.groups)
        self.graphs.groups = groups = [group for group in others if group]
        if wanted and len(groups) < _MOST_GRAPHS:
            groups.append([name])
        elif wanted:
            groups[-1].append(name)
        self.graphs.backdrop.renew()
        self.regrouped.emit()


@dataclass(frozen=True)
class _Plot:
    """Between the times and values of one graph, and its pixels."""

    area: QRectF
    duration: float
    low: float
    high: float

    def xs(self, times: Floats) -> Floats:
        return self.area.left() + times / self.duration * self.area.width()

    def ys(self, values: Floats) -> Floats:
        """What is out of range goes to the edge."""
        shares = (values.clip(self.low, self.high) - self.low) / (self.high - self.low)
        return np.asarray(self.area.bottom() - shares * self.area.height())


class Graphs(QWidget):
    """One graph for each of `groups`. A row of a band is a start, an end, a least and a most."""

    def __init__(self) -> None:
        super().__init__()
        self.groups: list[list[str]] = []
        self.bands: Mapping[str, Points] = {}
        self.curves: Mapping[str, Points] = {}
        self.backdrop = Backdrop(self, self._paint_graphs)
        self._time, self._duration = 0.0, 1.0
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def show_frame(self, shown: Frame, duration: float) -> None:
        if shown.curves is not self.curves:
            self.backdrop.renew()
        self.curves, self._time, self._duration = shown.curves, shown.time, duration
        self.update()

    def plot_of(self, index: int) -> _Plot:
        """A graph's range holds all that is finite in it, with a little to spare."""
        height = (self.height() - _FOOT) / len(self.groups)
        width = self.width() - _LEFT - _RIGHT
        area = QRectF(_LEFT, index * height + _HEAD, width, max(height - _HEAD, 1))
        group = self.groups[index]
        curves = [self.curves[name][:, 1] for name in group if name in self.curves]
        bands = [self.bands[name][:, 2:].ravel() for name in group if name in self.bands]
        values = np.concatenate([[], *curves, *bands])
        finite = values[np.abs(values) < _FARTHEST]
        low, high = (float(finite.min()), float(finite.max())) if len(finite) else (0.0, 0.0)
        spare = 0.05 * (high - low)
        if spare <= max(1e-13 * abs(high), 1 / _FARTHEST):
            spare = max(0.05 * abs(high), 0.5)
        return _Plot(area, self._duration, low - spare, high + spare)

    def portrait(self) -> QImage:
        """The fullest graph alone, for the gallery."""
        alone = Graphs()
        alone.groups = sorted(self.groups, key=len)[-1:]
        alone.curves, alone._duration = self.curves, self._duration
        alone.resize(400, 250)
        return alone.grab().toImage()

    def paintEvent(self, _: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            painter.setFont(smaller(self.font()))
            self.backdrop.draw(painter, self.rect(), self._duration)
            x = _LEFT + round(self._time / self._duration * (self.width() - _LEFT - _RIGHT))
            painter.setPen(pen(theme.current().text, alpha=0.5 * bool(self.groups)))
            painter.drawLine(x, _HEAD, x, self.height() - _FOOT)

    def _paint_graphs(self, painter: QPainter, whole: QRectF) -> None:
        colours = theme.current()
        painter.fillRect(whole, theme.colour(colours.canvas))
        for index, group in enumerate(self.groups):
            plot = self.plot_of(index)
            _paint_axes(painter, plot, is_last=group is self.groups[-1])
            key = QRectF(plot.area.left(), plot.area.top() - 18, plot.area.width(), 18)
            for place, name in enumerate(group):
                write(painter, key, f"━ {name}", colours.nth(place))
                key.adjust(painter.fontMetrics().horizontalAdvance(f"━ {name}   "), 0, 0, 0)
                self._paint_location(painter, plot, name, colours.nth(place))

    def _paint_location(self, painter: QPainter, plot: _Plot, name: str, shade: str) -> None:
        if name in self.bands:
            start, end, least, most = self.bands[name].T
            sides = plot.xs(start), np.floor(plot.ys(most)), plot.xs(end), np.ceil(plot.ys(least))
            paint_boxes(painter, np.column_stack(sides), theme.colour(shade, 0.28))
        if name in self.curves:
            times, values = self.curves[name].T
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(pen(shade))
            paint_curve(
                painter, plot.xs(times), plot.ys(np.where(np.isinf(values), np.nan, values))
            )


def _paint_axes(painter: QPainter, plot: _Plot, is_last: bool) -> None:
    colours, area = theme.current(), plot.area
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    step = round_step((plot.high - plot.low) * min(max(24 / area.height(), 0.12), 0.35))
    values = ticks(plot.low, plot.high, step)
    for value, y in zip(values, plot.ys(np.array(values)).round().tolist(), strict=True):
        painter.setPen(pen(colours.grid if value else colours.line))
        painter.drawLine(QLineF(area.left(), y, area.right(), y))
        write(painter, QRectF(0, y - 8, _LEFT - 5, 16), _label(value), colours.muted, RIGHT)
    times = ticks(0, plot.duration, round_step(plot.duration * 48 / area.width()))
    for time, x in zip(times, plot.xs(np.array(times)).round().tolist(), strict=True):
        painter.setPen(pen(colours.grid if time else colours.line))
        painter.drawLine(QLineF(x, area.top(), x, area.bottom()))
        if is_last:
            below = QRectF(x - 30, area.bottom() + 3, 60, 16)
            write(painter, below, f"{time:g}", colours.muted, CENTRE)


def _label(value: float) -> str:
    """Plain if that fits the margin, and else in whichever form is shorter."""
    plain = f"{value:.14g}"
    short = np.format_float_scientific(value, trim="-", exp_digits=1).replace("+", "")
    return plain if len(plain) <= 6 else min(plain, short, key=len)
