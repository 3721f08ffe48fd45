"""The buttons and keys that move both the flat view and the solid one."""

from collections.abc import Callable

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QKeyEvent
from PyQt6.QtWidgets import QWidget

from ..widgets import as_parent, column, frame, tool


def zoom_tools(parent: QWidget, zoom: Callable[[float], None], home: Callable[[], None]) -> QWidget:
    """The buttons that float in a corner of a view."""
    closer = tool("plus", "Zoom in (+)", lambda: zoom(1.6))
    farther = tool("minus", "Zoom out (-)", lambda: zoom(1 / 1.6))
    tools = frame(
        "card", column(closer, farther, tool("fit", "Show all (0)", home), margin=2, gap=0)
    )
    tools.setParent(as_parent(parent))
    tools.adjustSize()
    return tools


def zoom_by_key(event: QKeyEvent, zoom: Callable[[float], None], home: Callable[[], None]) -> bool:
    if event.text() in ("+", "=", "-"):
        zoom(1 / 1.6 if event.text() == "-" else 1.6)
    elif event.text() == "0":
        home()
    return event.text() in ("+", "=", "-", "0")


def arrow_of(event: QKeyEvent) -> tuple[int, int] | None:
    key = Qt.Key
    steps = {
        key.Key_Left: (-1, 0),
        key.Key_Right: (1, 0),
        key.Key_Up: (0, 1),
        key.Key_Down: (0, -1),
    }
    return next((step for each, step in steps.items() if each == event.key()), None)
