"""A shot's picture for the gallery: a frame through the camera, with the plan in its corner."""

from PyQt6.QtCore import QRectF
from PyQt6.QtGui import QColor, QImage, QPainter, QPainterPath

from intervals.camera import Take, render

from .. import theme
from .desk import Desk
from .drawing import action_of, paint_moving, paint_still
from .sheet import PLAN, Sheet, image_of, pen

_WHOLE = QRectF(0, 0, 480, 300)
_INSET = QRectF(300, 178, 170, 112)
_DENSITY = 2


def poster(desk: Desk) -> QImage:
    """Of a long edit, it is four of its shots. With no camera to look through, it is the plan."""
    image = QImage((_WHOLE.size() * _DENSITY).toSize(), QImage.Format.Format_RGB32)
    image.fill(QColor(theme.current().canvas))
    takes = list({take.shot.title: take for take in desk.takes}.values())
    before = desk.time, desk.is_playing
    with QPainter(image) as painter:
        painter.scale(_DENSITY, _DENSITY)
        if len(takes) >= 4:
            for place, each in enumerate(takes[:4]):
                quarter = QRectF(0, 0, 238, 148).translated(242 * (place % 2), 152 * (place // 2))
                _paint_frame(painter, quarter, each)
            return image
        if take := desk.card.take:  # as if playing, so that the map of another instant is left out
            desk.time, desk.is_playing = _paint_frame(painter, _WHOLE, take), True
        _paint_plan(painter, _INSET if take else _WHOLE, desk)
    desk.time, desk.is_playing = before
    return image


def _paint_frame(painter: QPainter, area: QRectF, take: Take) -> float:
    """Say the time that is shown."""
    time, width = take.start + 0.75 * take.shot.duration, round(_DENSITY * area.width())
    pixels = render(
        take.shot.scene, take.poses(time), time, width=width, aspect=area.width() / area.height()
    )
    painter.drawImage(area, image_of(pixels))
    return time


def _paint_plan(painter: QPainter, area: QRectF, desk: Desk) -> None:
    sheet = Sheet(PLAN, area.width(), area.height(), is_lettered=False).fitted(action_of(desk), 8)
    edge = QPainterPath()
    edge.addRoundedRect(sheet.area, 7, 7)
    painter.translate(area.topLeft())
    painter.setClipPath(edge)
    paint_still(painter, sheet, desk)
    paint_moving(painter, sheet, desk)
    painter.setClipping(False)
    painter.strokePath(edge, pen(theme.current().line, 1.5))
