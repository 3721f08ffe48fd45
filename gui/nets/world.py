"""Paint a net's world, and let its shapes be dragged."""

from PyQt6.QtCore import QLineF, QPointF, QRectF, Qt
from PyQt6.QtGui import (
    QMouseEvent,
    QPainter,
    QPainterPath,
    QPaintEvent,
    QPolygonF,
    QTransform,
)
from PyQt6.QtWidgets import QWidget

from intervals.agents import Figure
from intervals.agents.world.shapes import COLOURS

from .. import theme
from ..painting import paint_arrowhead, pen, polygon
from ..widgets import signal
from .run import Frame, Points

Extent = tuple[tuple[float, float], tuple[float, float]]

_MARGIN = 14
_REACH = 10  # in pixels: a small shape can be picked up this far from its anchor


class WorldCanvas(QWidget):
    """`dragged` gives a shape's name and where its anchor should go."""

    dragged = signal(str, float, float)

    def __init__(self) -> None:
        super().__init__()
        self.extent: Extent = ((0.0, 1.0), (0.0, 1.0))
        self.shown: Frame | None = None
        self._held: tuple[str, QPointF] | None = None
        self.setMouseTracking(True)
        self.setMinimumSize(260, 180)

    def show_frame(self, frame: Frame) -> None:
        self.shown = frame
        self.update()

    def to_screen(self) -> QTransform:
        (left, right), (bottom, top) = self.extent
        room = self.width() - 2 * _MARGIN, self.height() - 2 * _MARGIN
        scale = min(room[0] / (right - left), room[1] / (top - bottom))
        x, y = self.width() - scale * (left + right), self.height() + scale * (bottom + top)
        return QTransform(scale, 0, 0, -scale, x / 2, y / 2)

    def paintEvent(self, _: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), theme.colour(theme.current().canvas))
            if self.shown is None:
                return
            for figure in self.shown.figures:
                if figure.name in self.shown.trails:
                    painter.setPen(pen(_shade(figure), alpha=0.55))
                    painter.drawPolyline(self._polygon(self.shown.trails[figure.name]))
                self._draw(painter, figure)
            movable = [figure.name for figure in self.shown.figures if figure.drags]
            if movable and self.isEnabled():
                painter.setPen(theme.colour(theme.current().muted))
                corner = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignBottom
                painter.drawText(self.rect().adjusted(8, 0, 0, -4), corner, _hint(movable))

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event and event.button() is Qt.MouseButton.LeftButton:
            figure = self._movable_at(event.position())
            if figure is not None:
                self._held = figure.name, self._anchor(figure) - event.position()

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        assert event is not None
        if self._held is None:
            over = self._movable_at(event.position())
            self.setCursor(Qt.CursorShape.OpenHandCursor if over else Qt.CursorShape.ArrowCursor)
            return
        name, offset = self._held
        place = self.to_screen().inverted()[0].map(event.position() + offset)
        self.dragged.emit(name, place.x(), place.y())

    def mouseReleaseEvent(self, _: QMouseEvent | None) -> None:
        self._held = None

    def _movable_at(self, point: QPointF) -> Figure | None:
        for figure in reversed(self.shown.figures if self.shown else []):
            near = QLineF(point, self._anchor(figure)).length() <= _REACH
            if figure.drags and (near or self._outline(figure).contains(point)):
                return figure
        return None

    def _anchor(self, figure: Figure) -> QPointF:
        return self.to_screen().map(QPointF(*figure.at))

    def _polygon(self, points: Points) -> QPolygonF:
        return self.to_screen().map(polygon(points))

    def _outline(self, figure: Figure) -> QPainterPath:
        path = QPainterPath()
        if figure.kind == "circle":
            radius = figure.radius * self.to_screen().m11()
            path.addEllipse(self._anchor(figure), radius, radius)
        elif figure.kind != "text":
            path.addPolygon(self._polygon(figure.points))
            if figure.kind == "polygon":
                path.closeSubpath()
        return path

    def _draw(self, painter: QPainter, figure: Figure) -> None:
        colour, outline = theme.colour(_shade(figure), figure.opacity), self._outline(figure)
        if figure.fill:
            painter.fillPath(outline, colour)
        else:
            painter.strokePath(outline, pen(_shade(figure), 2, figure.opacity))
        if figure.kind == "arrow":
            shaft = self._polygon(figure.points[-2:])
            paint_arrowhead(painter, shaft.first(), shaft.last(), colour)
        if figure.text:
            painter.setPen(colour if figure.kind == "text" else theme.colour(theme.current().text))
            area = QRectF(0, 0, 400, 40)
            area.moveCenter(self._anchor(figure))
            painter.drawText(area, Qt.AlignmentFlag.AlignCenter, figure.text)


def _shade(figure: Figure) -> str:
    colours = theme.current()
    return {"ink": colours.text, "blue": colours.accent}.get(figure.colour, COLOURS[figure.colour])


def _hint(names: list[str]) -> str:
    return f"Drag {', '.join(names[:4])}{'…' * (len(names) > 4)}"
