"""Paint a net as modules and wires, with the value of each location."""

import math
from collections.abc import Mapping

from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPen, QPolygonF, QResizeEvent
from PyQt6.QtWidgets import QWidget

from intervals.agents.nets.diagram import Diagram, Node
from intervals.errors import Place

from .. import theme
from ..painting import RIGHT, paint_arrowhead, pen, write
from ..widgets import signal, tip
from .stacking import GAP, HEADER, PADDING, Link, Slot, links, stack

_CELL_WIDTH, _VALUE_WIDTH, _CELL_HEIGHT, _LANE = 140, 44, 18, 17
_MOST_LANES = 8
_HUES = {"constraint": 0, "report": 1, "action": 2, "reaction": 3}


class DiagramCanvas(QWidget):
    """It is as tall as it needs to be, for a scroll area. `chosen` is a clicked module's place."""

    chosen = signal(Place)

    def __init__(self) -> None:
        super().__init__()
        self.diagram = Diagram((), ())
        self.values: Mapping[str, float] = {}
        self.slots: list[Slot] = []
        self._links: list[Link] = []
        self._lanes = 0
        self.setMouseTracking(True)

    def show_diagram(self, diagram: Diagram) -> None:
        self.diagram = diagram
        lanes = (link.lane for link in links(diagram, stack(diagram, lambda *_: 0)))
        self._lanes = min(max(lanes, default=0), _MOST_LANES)
        self._arrange()

    def show_values(self, values: Mapping[str, float]) -> None:
        self.values = values
        self.update()

    def area_of(self, slot: Slot) -> QRectF:
        left = PADDING * (slot.depth + 1)
        return QRectF(left, slot.top, self._width_at(slot.depth), slot.bottom - slot.top)

    def resizeEvent(self, _: QResizeEvent | None) -> None:
        self._arrange()

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        card = event and self._card_at(event.position())
        if card and card.node.blocks and (place := card.node.blocks[0].block.place):
            self.chosen.emit(place)

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        card = event and self._card_at(event.position())
        inputs = (link for link in self._links if link.target is card)
        lines = [f"from {_title(link.source.node)}: {', '.join(link.locations)}" for link in inputs]
        self.setToolTip(tip("\n".join(lines)))

    def paintEvent(self, event: QPaintEvent | None) -> None:
        assert event is not None
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), theme.colour(theme.current().canvas))
            for slot in self.slots:
                if self.area_of(slot).intersects(QRectF(event.rect())):
                    self._draw_module(painter, slot)
            for link in self._links:
                painter.setPen(pen(_shade(link), 1.4))
                (self._draw_aside if link.lane else self._draw_between)(painter, link)

    def _arrange(self) -> None:
        def height(node: Node, depth: int) -> float:
            rows = math.ceil(len(_written(node)) / self._columns(depth))
            return HEADER + rows * _CELL_HEIGHT + PADDING / 2

        self.slots = stack(self.diagram, height)
        self._links = links(self.diagram, self.slots)
        self.setMinimumHeight(int(max((slot.bottom for slot in self.slots), default=0)) + PADDING)
        self.update()

    def _width_at(self, depth: int) -> float:
        margin = _LANE * self._lanes + PADDING * bool(self._lanes)
        return max(self.width() - 2 * PADDING * (depth + 1) - margin, 60)

    def _columns(self, depth: int) -> int:
        return max(int(self._width_at(depth) // _CELL_WIDTH), 1)

    def _card_at(self, point: QPointF) -> Slot | None:
        return next((s for s in self.slots if s.is_card and self.area_of(s).contains(point)), None)

    def _draw_module(self, painter: QPainter, slot: Slot) -> None:
        colours, area = theme.current(), self.area_of(slot)
        style = Qt.PenStyle.SolidLine if slot.is_card else Qt.PenStyle.DashLine
        painter.setPen(QPen(theme.colour(colours.muted, 0.55), 1, style))
        painter.setBrush(theme.colour(colours.window, float(slot.is_card)))
        painter.drawRoundedRect(area, 6, 6)
        is_own = slot.is_card and slot.depth == len(slot.node.path) > 0  # inside its own frame
        head = QRectF(area.left() + PADDING, area.top(), area.width() - 2 * PADDING, HEADER)
        if slot.node.role not in (None, _title(slot.node)) and not is_own:
            write(painter, head, str(slot.node.role), colours.muted, RIGHT)
        font = self.font()
        font.setBold(not is_own)
        painter.setFont(font)
        title = "own blocks" if is_own else _title(slot.node)
        shade = colours.text if slot.is_card and not is_own else colours.muted
        write(painter, head.adjusted(0, 0, -80, 0), title, shade)
        painter.setFont(self.font())
        if slot.is_card:
            self._draw_values(painter, slot, head)

    def _draw_values(self, painter: QPainter, slot: Slot, head: QRectF) -> None:
        colours, count = theme.current(), self._columns(slot.depth)
        width = (head.width() + 2 * PADDING) / count
        room = min(width - PADDING, _CELL_WIDTH) - _VALUE_WIDTH
        for index, name in enumerate(_written(slot.node)):
            line, place = divmod(index, count)
            left, top = head.left() + place * width, head.bottom() + line * _CELL_HEIGHT
            cell = QRectF(left, top, room - 8, _CELL_HEIGHT)
            write(painter, cell, name.rpartition(".")[2], colours.muted, RIGHT)
            if name in self.values:
                cell = QRectF(left + room, top, _VALUE_WIDTH + 20, _CELL_HEIGHT)
                write(painter, cell, f"{round(self.values[name], 9) + 0.0:.3g}", colours.text)

    def _draw_between(self, painter: QPainter, link: Link) -> None:
        """Down on the left, and up on the right."""
        down = link.source.top < link.target.top
        upper, lower = (link.source, link.target) if down else (link.target, link.source)
        half = self._width_at(0) / 2
        x = half * (0.5 if down else 1.25)
        ends = QPointF(x, upper.bottom), QPointF(x, lower.top)
        tail, head = ends if down else ends[::-1]
        painter.drawLine(tail, head)
        paint_arrowhead(painter, tail, head, painter.pen().color())
        closing = max(upper.depth - lower.depth, 0) * PADDING
        beside = QRectF(x + 7, upper.bottom + closing, 0.7 * half, GAP)
        write(painter, beside, _label(link), _shade(link))

    def _draw_aside(self, painter: QPainter, link: Link) -> None:
        lane = (link.lane - 1) % _MOST_LANES + 1
        x = PADDING + self._width_at(0) + _LANE * lane
        source, target = self.area_of(link.source), self.area_of(link.target)
        leaves, enters = source.bottom() - 4 * lane - 2, target.top() + 4 * lane + 4
        corners = [(source.right(), leaves), (x, leaves), (x, enters), (target.right(), enters)]
        points = [QPointF(*corner) for corner in corners]
        painter.drawPolyline(QPolygonF(points))
        paint_arrowhead(painter, points[2], points[3], painter.pen().color())
        painter.save()
        painter.translate(x, max(leaves, enters))
        painter.rotate(-90)
        beside = QRectF(6, -_LANE, abs(leaves - enters) - 12, _LANE)
        write(painter, beside, _label(link), _shade(link))
        painter.restore()


def _title(node: Node) -> str:
    return node.path[-1] if node.path else "net"


def _written(node: Node) -> list[str]:
    return [name for placed in node.blocks for name in placed.writes]


def _shade(link: Link) -> str:
    colours = theme.current()
    return colours.nth(_HUES[link.kind]) if link.kind in _HUES else colours.muted


def _label(link: Link) -> str:
    names = ", ".join(name.rpartition(".")[2] for name in link.locations)
    return names if link.kind == "signal" else f"{link.kind}: {names}"
