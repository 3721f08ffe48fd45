"""Between metres and pixels, for a plan or an elevation; and what painted panels share."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QFont, QImage, QPainter, QPen, QPolygonF

from .. import theme
from .outcome import Array, Pixels

PLAN, FRONT, SIDE = (0, 1), (0, 2), (1, 2)
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
CENTRE = Qt.AlignmentFlag.AlignCenter


@dataclass(frozen=True)
class Sheet:
    """`axes` of the scene run across and up. `centre` is in metres, `scale` in pixels a metre."""

    axes: tuple[int, int]
    width: float = 1
    height: float = 1
    centre: tuple[float, float] = (0, 0)
    scale: float = 30
    is_lettered: bool = True

    @property
    def area(self) -> QRectF:
        return QRectF(0, 0, self.width, self.height)

    @property
    def notch(self) -> float:
        """The step of a drag, in metres: a round number that spans a few pixels."""
        return round_step(2 / self.scale)

    def pixels(self, points: ArrayLike) -> Array:
        """Of points in the scene, or of points that have only this sheet's two coordinates."""
        given = np.asarray(points, float)
        flat = given[..., list(self.axes)] if given.shape[-1] == 3 else given
        scaled = (flat - self.centre) * [self.scale, -self.scale]
        return np.asarray(np.clip(scaled + np.array([self.width, self.height]) / 2, -1e6, 1e6))

    def point(self, point: ArrayLike) -> QPointF:
        return QPointF(*self.pixels(point).tolist())

    def polygon(self, points: ArrayLike) -> QPolygonF:
        return polygon(self.pixels(points))

    def metres(self, pixel: QPointF, base: ArrayLike = (0, 0, 0)) -> Array:
        """The point under a pixel. The coordinate that this sheet hides is that of `base`."""
        point = np.array(base, float)
        offset = np.array([pixel.x() - self.width / 2, self.height / 2 - pixel.y()])
        point[list(self.axes)] = self.centre + offset / self.scale
        return point

    def snapped(self, point: Array) -> Array:
        result, shown = point.copy(), list(self.axes)
        result[shown] = np.round(np.round(point[shown] / self.notch) * self.notch, 6)
        return result

    def fitted(self, box: Array, margin: float) -> "Sheet":
        """Showing a box of shape (3, 2), with a margin in pixels."""
        low, high = box[list(self.axes)].T
        room = np.maximum(np.array([self.width, self.height]) - 2 * margin, 10)
        scale = float((room / np.maximum(high - low, 1)).min())
        return replace(self, centre=tuple(((low + high) / 2).tolist()), scale=scale)

    def panned(self, by: QPointF) -> "Sheet":
        x, y = self.centre
        return replace(self, centre=(x - by.x() / self.scale, y + by.y() / self.scale))

    def zoomed(self, factor: float, about: QPointF) -> "Sheet":
        closer = replace(self, scale=min(max(self.scale * factor, 0.005), 2000))
        return closer.panned(about - closer.point(self.metres(about)))


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10 and so on, at any power of ten, that is at least this."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(each * power for each in (1, 2, 5, 10) if each * power >= least)


def ticks(low: float, high: float, step: float) -> list[float]:
    return [round(n * step, 9) for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


def polygon(pixels: Array) -> QPolygonF:
    return QPolygonF([QPointF(x, y) for x, y in pixels.tolist()])


def diamond(painter: QPainter, at: QPointF, size: float) -> None:
    corners = ((size, 0), (0, size), (-size, 0), (0, -size))
    painter.drawPolygon(QPolygonF([at + QPointF(*corner) for corner in corners]))


def pen(colour: str, width: float = 1, alpha: float = 1, dashed: bool = False) -> QPen:
    style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
    return QPen(theme.colour(colour, alpha), width, style, Qt.PenCapStyle.RoundCap)


def smaller(font: QFont, bold: bool = False) -> QFont:
    result = QFont(font)
    result.setPointSizeF(font.pointSizeF() * 0.88)
    result.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
    return result


def write(
    painter: QPainter, area: QRectF, text: str, colour: str, align: Qt.AlignmentFlag = LEFT
) -> None:
    """One line of plain text, cut short if it does not fit."""
    shown = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(area.width()))
    painter.setPen(QColor(colour))
    painter.drawText(area, align, shown)


def pill(painter: QPainter, at: QPointF, text: str, ink: str, paper: QColor) -> QRectF:
    """A word on a rounded ground, with its top left corner `at` a point."""
    metrics = painter.fontMetrics()
    area = QRectF(at.x(), at.y(), metrics.horizontalAdvance(text) + 14, metrics.height() + 4)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(paper)
    painter.drawRoundedRect(area, 5, 5)
    write(painter, area, text, ink, CENTRE)
    return area


def image_of(pixels: Pixels) -> QImage:
    height, width, _ = pixels.shape
    shared = QImage(pixels.tobytes(), width, height, 3 * width, QImage.Format.Format_RGB888)
    return shared.convertToFormat(QImage.Format.Format_RGB32)


def letterboxed(area: QRectF, aspect: float) -> QRectF:
    """The largest rectangle of this aspect in the middle of an area."""
    width = max(min(area.width(), area.height() * aspect), 1)
    frame = QRectF(0, 0, width, width / aspect)
    frame.moveCenter(area.center())
    return QRectF(frame.toRect())
