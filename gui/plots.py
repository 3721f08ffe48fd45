"""Plots of pyqtgraph in the theme's colours."""

import html
from typing import Any

import pyqtgraph as pg

from . import theme


def new_plot(**options: Any) -> Any:
    """A `PlotWidget` without pyqtgraph's own menu and button. Pass it to `dress` on `retheme`."""
    plot = pg.PlotWidget(enableMenu=False, **options)
    plot.hideButtons()
    plot.setAntialiasing(True)
    dress(plot)
    return plot


def dress(plot: Any) -> None:
    """Give a `PlotWidget`, or a `PlotItem`, the current theme's background and axes."""
    colours = theme.current()
    if hasattr(plot, "setBackground"):
        plot.setBackground(colours.canvas)
    for side in ("left", "bottom", "right", "top"):
        axis = plot.getAxis(side)
        axis.setPen(colours.line)
        axis.setTickPen(theme.colour(colours.muted, 0.6))
        axis.setTextPen(colours.muted)
        axis.enableAutoSIPrefix(False)


def name_axis(plot: Any, side: str, name: str) -> None:
    """Label an axis with plain text: pyqtgraph reads labels, titles and legends as HTML."""
    plot.setLabel(side, html.escape(name))
