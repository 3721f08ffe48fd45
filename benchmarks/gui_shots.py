"""How smoothly shots play and drag: python -m benchmarks.gui_shots [--cold] [--cpu]

A real window of 1920x1080 is driven by events, offscreen unless QT_QPA_PLATFORM says otherwise.
"""

import math
from collections.abc import Iterator

from PyQt6.QtCore import QPoint, Qt
from PyQt6.QtTest import QTest

from benchmarks.gui import SECONDS_OF_MOTION, heartbeat, repeat, report
from benchmarks.timing import duration
from intervals_gui import application
from intervals_gui.window import Window

Row = tuple[str, str, str]


def playing(page, about: str) -> Iterator[Row]:
    view, pictures = page.view, []
    view.viewfinder.shown.connect(lambda: pictures.append(view.viewfinder.image.width()))
    with heartbeat() as longest:
        view.clock.toggle()
        application.pause(round(1000 * SECONDS_OF_MOTION))
        view.clock.toggle()
    rate = f"{len(pictures) / SECONDS_OF_MOTION:.0f} frames/s, {pictures[-1]} pixels wide"
    yield f"play {about}", rate, "24 frames/s"
    yield f"longest UI stall while playing {about}", duration(longest[0]), "100 ms"


def dragging(page, about: str) -> Iterator[Row]:
    """The largest prop is dragged in a circle and let go, which edits the text and solves it."""
    plan, left, stamp = page.view.plan, Qt.MouseButton.LeftButton, page.document.stamp
    prop = max(page.view.desk.scene.props, key=lambda each: each.extent[:2].prod())
    start = plan.sheet.point(prop.offset + prop.half / 2).toPoint()

    def move(step: int) -> None:
        offset = QPoint(round(9 * math.sin(step / 9)), round(9 * math.cos(step / 9)))
        QTest.mouseMove(plan, start + offset)

    with heartbeat() as longest:
        QTest.mousePress(plan, left, pos=start)
        repeat(move, SECONDS_OF_MOTION)
        QTest.mouseRelease(plan, left, pos=start)
        application.settle(page, 60)
    assert page.document.stamp != stamp
    yield f"longest UI stall while dragging in {about}", duration(longest[0]), "100 ms"


def measure(window: Window, name: str) -> Iterator[Row]:
    window.show_document(application.open_named(name))
    page = window.page
    application.pause(1)
    with heartbeat() as longest:
        application.settle(page, 60)
    yield f"longest UI stall while solving {name}", duration(longest[0]), "100 ms"
    yield from playing(page, f"{name} ({len(page.view.desk.scene.props)} props)")
    yield from dragging(page, name)


if __name__ == "__main__":
    report(lambda window: (row for n in ("drone_chase", "dialogue") for row in measure(window, n)))
