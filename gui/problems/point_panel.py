"""The clicked point: whether it is a solution, and a card for each constraint."""

import math
from collections.abc import Sequence

import numpy as np
from PyQt6.QtCore import QPointF, QRectF, QSize, Qt
from PyQt6.QtGui import QColor, QPainter, QPaintEvent
from PyQt6.QtWidgets import QAbstractButton, QWidget

from intervals.errors import Place
from intervals.search.profiles import Curve, Profile

from .. import theme
from ..messages import SIGNS, TONES
from ..painting import CENTRE, LEFT, RIGHT, paint_curve, pen, smaller, write
from ..widgets import clear, column, label, set_role, signal, tip
from .probing import Probe

_PLOT_HEIGHT = 74
_MOST_PLOTS = 4
_MOST_NAMED = 8


class PointPanel(QWidget):
    line_chosen = signal(Place)

    def __init__(self) -> None:
        super().__init__()
        self.verdict, self.where = label(wrap=True), label(role="muted", wrap=True)
        self.where.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.cards: list[ConstraintCard] = []
        self._list = column()
        self.setLayout(column(self.verdict, self.where, self._list, gap=4))
        self.show_hint("")

    def show_hint(self, hint: str) -> None:
        self._show_cards(())
        self.verdict.hide()
        self.where.setText(hint)

    def show_probe(self, probe: Probe, names: Sequence[str], has_goal: bool) -> None:
        tone = TONES[probe.check.verdict]
        words = {"good": "A solution", "bad": "Not a solution", "unsure": "Undecided"}[tone]
        if has_goal:
            words = {"good": "Meets the constraints", "bad": "Not feasible"}.get(tone, words)
        self.verdict.setText(f"{SIGNS[tone]} {'Outside the domain' if probe.is_outside else words}")
        set_role(self.verdict, tone)
        self.verdict.show()
        pairs = zip(names[:_MOST_NAMED], probe.decimals, strict=False)
        where = ", ".join(f"{name}\u00a0=\u00a0{decimal}" for name, decimal in pairs)
        where += ", …" * (len(names) > _MOST_NAMED)
        if probe.chosen:
            where += "\nA slice lets you set the variables not shown."
        self.where.setText(where)
        self._show_cards(probe.profiles)

    def _show_cards(self, profiles: Sequence[Profile]) -> None:
        clear(self._list)
        self.cards = [ConstraintCard(each) for each in profiles]
        for card in self.cards:
            place = card.profile.constraint.place or Place()
            card.clicked.connect(lambda _, place=place: self.line_chosen.emit(place))
            self._list.addWidget(card)


def outcome_of(profile: Profile) -> str:
    """Such as "fails at t = 1.2"."""
    check = profile.check
    margin = "undefined" if math.isnan(profile.margin) else f"margin ≈ {profile.margin + 0.0:.3g}"
    if check.verdict == "refuted" and check.witness and not any(c.exists for c in profile.curves):
        return "fails at " + ", ".join(f"{name} ≈ {at:.4g}" for name, at in check.witness.items())
    word = {"proved": "holds", "refuted": "fails", "undecided": "undecided"}[check.verdict]
    return f"{word}, {margin}"


class ConstraintCard(QAbstractButton):
    """A constraint's verdict, and its margin along each quantified variable."""

    def __init__(self, profile: Profile) -> None:
        super().__init__()
        self.profile = profile
        self.plots: dict[str, list[Curve]] = {}
        for curve in profile.curves:
            if curve.variable in self.plots or len(self.plots) < _MOST_PLOTS:
                self.plots.setdefault(curve.variable, []).append(curve)
        line = profile.constraint.place.line if profile.constraint.place else None
        self.setText(f"Line {line} {outcome_of(profile)}")
        self.setToolTip(tip(f"{profile.constraint}\n{self.text()}"))
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self._top = 2 * self.fontMetrics().height() + 16
        self.setFixedHeight(self._top + len(self.plots) * _PLOT_HEIGHT)

    def sizeHint(self) -> QSize:
        return QSize(120, self.minimumHeight())

    def paintEvent(self, _: QPaintEvent | None) -> None:
        colours, tone = theme.current(), TONES[self.profile.check.verdict]
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor(colours.bad if tone == "bad" else colours.line))
            painter.setBrush(QColor(colours.canvas))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 7, 7)
            lines = (
                (f"{SIGNS[tone]} {self.text()}", colours.tone(tone)),
                (str(self.profile.constraint), colours.muted),
            )
            for index, (text, shade) in enumerate(lines):
                height = self.fontMetrics().height() + 2
                write(
                    painter, QRectF(9, 6 + index * height, self.width() - 18, height), text, shade
                )
            painter.setFont(smaller(self.font()))
            for index, curves in enumerate(self.plots.values()):
                top = self._top + index * _PLOT_HEIGHT
                _paint_plot(painter, QRectF(22, top, self.width() - 32, _PLOT_HEIGHT - 22), curves)


def _paint_plot(painter: QPainter, area: QRectF, curves: Sequence[Curve]) -> None:
    colours = theme.current()
    start, end = min(each.at[0] for each in curves), max(each.at[-1] for each in curves)
    lo, hi = _heights(curves)
    zero = area.bottom() + lo / (hi - lo) * area.height()
    below = QRectF(QPointF(area.left(), zero), area.bottomRight())
    painter.fillRect(below, theme.colour(colours.bad, 0.13))
    painter.setPen(QColor(colours.muted))
    painter.drawLine(below.topLeft(), below.topRight())
    painter.drawText(QRectF(area.left() - 16, zero - 8, 12, 16), CENTRE, "0")
    foot = QRectF(area.left(), area.bottom() + 2, area.width(), 16)
    captions = (f"{start:.3g}", f"margin along {curves[0].variable}", f"{end:.3g}")
    for text, side in zip(captions, (LEFT, CENTRE, RIGHT), strict=True):
        write(painter, foot, text, colours.muted, side)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for curve in curves:
        xs = area.left() + (curve.at - start) / (end - start or 1) * area.width()
        ys = zero - np.clip(curve.margin, lo, hi) / (hi - lo) * area.height()
        painter.setPen(pen(colours.accent, 1.6))
        paint_curve(painter, xs, ys)
        failing = np.where(curve.margin < 0, ys, np.where(np.isnan(ys), area.bottom(), np.nan))
        painter.setPen(pen(colours.bad, 2.4))
        paint_curve(painter, xs, failing)


def _heights(curves: Sequence[Curve]) -> tuple[float, float]:
    """A range that holds zero and the margins, with some room on each side of zero."""
    margins = np.concatenate([each.margin for each in curves])
    finite = margins[np.abs(margins) < 1e300]
    lo, hi = float(finite.min(initial=0)), float(finite.max(initial=0))
    room = (hi - lo) / 7 or 1.0
    return min(lo * 1.05, -room), max(hi * 1.05, room)
