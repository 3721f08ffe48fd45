"""A shot's picture for the gallery: a frame through the camera, with the plan in its corner."""

from PyQt6.QtCore import QRectF
from PyQt6.QtGui import QImage, QPainter, QPainterPath

from intervals.camera import render

from .. import theme
from .desk import Desk
from .drawing import action_of, paint_moving, paint_still
from .sheet import PLAN, Sheet, image_of, pen, smaller

_WIDTH, _HEIGHT = 960, 600
_INSET = QRectF(300, 178, 170, 112)  # on a picture half the size


def poster(desk: Desk) -> QImage:
    """With no camera to look through, it is the plan alone."""
    start, end = desk.script.span
    before, desk.time = desk.time, start + 0.75 * (end - start)
    pose, _ = desk.pose()
    image = QImage(_WIDTH, _HEIGHT, QImage.Format.Format_RGB32)
    if pose is not None:
        image = image_of(render(desk.scene, pose, desk.time, _WIDTH, _WIDTH / _HEIGHT))
    area = QRectF(0, 0, _WIDTH / 2, _HEIGHT / 2) if pose is None else _INSET
    sheet = Sheet(PLAN, area.width(), area.height(), is_lettered=False).fitted(action_of(desk), 8)
    edge = QPainterPath()
    rounding = 0 if pose is None else 7
    edge.addRoundedRect(sheet.area, rounding, rounding)
    with QPainter(image) as painter:
        painter.scale(2, 2)
        painter.translate(area.topLeft())
        painter.setFont(smaller(painter.font()))
        painter.setClipPath(edge)
        paint_still(painter, sheet, desk)
        paint_moving(painter, sheet, desk)
        painter.setClipping(False)
        painter.strokePath(edge, pen(theme.current().line, 1.5))
    desk.time = before
    return image
