"""The head of an arrow, for the world and the diagram."""

from PyQt6.QtCore import QLineF, QPointF
from PyQt6.QtGui import QColor, QPainter, QPainterPath, QPolygonF


def draw_head(painter: QPainter, tail: QPointF, head: QPointF, colour: QColor) -> None:
    back = QLineF(head, tail)
    if back.length() > 1:
        barbs = [head + QLineF.fromPolar(9, back.angle() + turn).p2() for turn in (-24, 24)]
        path = QPainterPath()
        path.addPolygon(QPolygonF([head, *barbs]))
        painter.fillPath(path, colour)
