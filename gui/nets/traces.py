"""Graphs of a run's locations over time, with the flowpipe behind them."""

import html
from collections.abc import Mapping, Sequence
from typing import Any

import pyqtgraph as pg
from PyQt6.QtWidgets import QMenu, QWidget

from .. import theme
from ..plots import dress
from ..widgets import button, column, frame, label, literal, row, signal, sure
from .run import Frame, Points

MOST_GRAPHS = 8
_MOST_CHOICES = 200


class Traces(QWidget):
    """One graph for each of `groups`. `regrouped` says that the user has chosen others."""

    regrouped = signal()

    def __init__(self) -> None:
        super().__init__()
        self.groups: list[list[str]] = []
        self.bands: Mapping[str, Points] = {}
        self.curves: dict[str, Any] = {}
        self.menu = QMenu(self)
        self._plots: list[Any] = []
        self._cursors: list[Any] = []
        self._sheet = pg.GraphicsLayoutWidget()
        self._sheet.ci.setSpacing(2)
        self._key = label("", "muted")
        chooser = button("Locations")
        chooser.setMenu(self.menu)
        bar = frame(
            "bar", row(label("Traces", "heading"), self._key, None, chooser, margin=(10, 3))
        )
        self.setLayout(layout := column(bar, self._sheet, gap=0))
        layout.setStretch(1, 1)
        self.setMinimumWidth(260)

    @property
    def names(self) -> list[str]:
        return [name for group in self.groups for name in group]

    def offer(self, names: Sequence[str], groups: Sequence[Sequence[str]]) -> None:
        self.groups = [list(group) for group in groups][:MOST_GRAPHS]
        self.menu.clear()
        for name in names[:_MOST_CHOICES]:
            action = sure(self.menu.addAction(literal(name)))
            action.setCheckable(True)
            action.setChecked(name in self.names)
            action.triggered.connect(lambda wanted, name=name: self._choose(name, wanted))
        self.show_bands({})

    def show_bands(self, bands: Mapping[str, Points]) -> None:
        self.bands = bands
        self._key.setText("shaded: every possible run" if bands else "")
        self.rebuild()

    def show_frame(self, shown: Frame, duration: float) -> None:
        for name, curve in self.curves.items():
            if name in shown.curves:
                curve.setData(*shown.curves[name].T, connect="finite")
        for plot, cursor in zip(self._plots, self._cursors, strict=True):
            plot.setXRange(0, duration, padding=0.005)
            cursor.setValue(shown.time)

    def rebuild(self) -> None:
        colours = theme.current()
        self._sheet.clear()
        self._sheet.setBackground(colours.canvas)
        self.curves, self._plots, self._cursors = {}, [], []
        for index, group in enumerate(self.groups):
            plot = self._sheet.addPlot(row=index, col=0, enableMenu=False)
            plot.hideButtons()
            plot.setMouseEnabled(False, False)
            dress(plot)
            plot.getAxis("left").setWidth(44)
            plot.getAxis("bottom").setStyle(showValues=group is self.groups[-1])
            spans = (
                f"<span style='color:{colours.nth(k)}'>━ {html.escape(name)}</span>"
                for k, name in enumerate(group)
            )
            plot.setTitle("&nbsp; ".join(spans), justify="left", size="9pt")
            plot.layout.setRowFixedHeight(0, 20)
            for k, name in enumerate(group):
                self._add_band(plot, name, colours.nth(k))
                self.curves[name] = pg.PlotCurveItem(pen=pg.mkPen(colours.nth(k)), antialias=True)
                plot.addItem(self.curves[name])
            self._cursors.append(pg.InfiniteLine(pen=pg.mkPen(theme.colour(colours.text, 0.5))))
            plot.addItem(self._cursors[-1], ignoreBounds=True)
            self._plots.append(plot)

    def _add_band(self, plot: Any, name: str, shade: str) -> None:
        if len(self.bands.get(name, ())):
            times, lo, hi = self.bands[name].T
            edges = [pg.PlotCurveItem(times, side, pen=None) for side in (lo, hi)]
            for item in (*edges, pg.FillBetweenItem(*edges, brush=theme.colour(shade, 0.28))):
                plot.addItem(item)

    def _choose(self, name: str, wanted: bool) -> None:
        groups = ([each for each in group if each != name] for group in self.groups)
        self.groups = [group for group in groups if group]
        if wanted and len(self.groups) < MOST_GRAPHS:
            self.groups.append([name])
        elif wanted:
            self.groups[-1].append(name)
        self.rebuild()
        self.regrouped.emit()
