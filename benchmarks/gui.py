"""How quickly the application answers: python -m benchmarks.gui [--cold] [--cpu]

A real window of 1920x1080 is driven by events, offscreen unless QT_QPA_PLATFORM says otherwise.
`--cold` starts from an empty kernel cache, and so times the UI thread during a first compilation.
`--cpu` is for a busy machine: it counts the CPU time of all threads together, and no waiting.
"""

import itertools
import math
import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from PyQt6.QtCore import QEvent, QEventLoop, QObject, QPoint, QPointF, Qt, QTimer
from PyQt6.QtGui import QWheelEvent
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication

from benchmarks.timing import duration, hardware, markdown_table
from intervals_gui import application
from intervals_gui.window import Window

SECONDS_OF_MOTION = 3.0
MILLION_EPS = "0.00018"

clock = time.process_time if "--cpu" in sys.argv else time.perf_counter


class Frames(QObject):
    """The times at which a newly rasterised picture was painted. Shifted old ones do not count."""

    def __init__(self, plane):
        super().__init__()
        self.times, self._easel, self._seen = [], plane.easel, plane.easel.count
        plane.surface.installEventFilter(self)

    def eventFilter(self, _, event):
        if event.type() == QEvent.Type.Paint and self._easel.count != self._seen:
            self._seen = self._easel.count
            QTimer.singleShot(0, lambda: self.times.append(clock()))
        return False


@contextmanager
def heartbeat() -> Iterator[list[float]]:
    """Yields a list that ends up with the longest gap between the ticks of a 2 ms timer."""
    ticks, longest = [clock()], []
    timer = QTimer(interval=2, timeout=lambda: ticks.append(clock()))
    timer.setTimerType(Qt.TimerType.PreciseTimer)
    timer.start()
    yield longest
    timer.stop()
    longest.append(max(b - a for a, b in itertools.pairwise([*ticks, clock()])))


def repeat(step: Callable[[int], object], seconds: float) -> None:
    """Call `step` 125 times a second, as a mouse does."""
    counter, loop = itertools.count(), QEventLoop()
    timer = QTimer(interval=8, timeout=lambda: step(next(counter)))
    timer.start()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()
    timer.stop()


def frame_rate(plane, step: Callable[[int], object]) -> float:
    frames, started = Frames(plane), clock()
    repeat(step, SECONDS_OF_MOTION)
    return len(frames.times) / (clock() - started)


def pan_rate(plane) -> float:
    middle = plane.surface.rect().center()

    def move(step: int) -> None:
        offset = QPointF(math.sin(step / 12), math.cos(step / 12) - 1) * 40
        QTest.mouseMove(plane.surface, middle + offset.toPoint())

    QTest.mousePress(plane.surface, Qt.MouseButton.LeftButton, pos=middle)
    rate = frame_rate(plane, move)
    QTest.mouseRelease(plane.surface, Qt.MouseButton.LeftButton, pos=middle)
    return rate


def zoom_rate(plane) -> float:
    at = QPointF(plane.surface.rect().center())
    rest = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase

    def turn(step: int) -> None:
        notch = QPoint(0, 4 if step // 30 % 2 else -4)  # out and back, so all boxes stay in view
        where = plane.surface.mapToGlobal(at)
        QApplication.sendEvent(plane.surface, QWheelEvent(at, where, QPoint(), notch, *rest, False))

    return frame_rate(plane, turn)


def edit_delay(page, digit: str) -> float:
    """From a key that changes a radius to the first painting of the new text's boxes."""
    start = page.document.text.rindex(">= 0.") + len(">= 0.")
    cursor = page.editor.textCursor()
    cursor.setPosition(start)
    cursor.setPosition(start + 1, cursor.MoveMode.KeepAnchor)
    page.editor.setTextCursor(cursor)
    frames, pressed = Frames(page.view.plane), clock()
    QTest.keyClicks(page.editor, digit)
    application.settle(page, 60)
    application.pause(50)
    return frames.times[0] - pressed


def set_precision(page, text: str) -> None:
    page.view.search.eps.setText(text)
    QTest.keyClick(page.view.search.eps, Qt.Key.Key_Return)


def measure(window: Window, is_cold: bool) -> Iterator[tuple[str, str, str]]:
    window.show_document(application.open_named("circle3"))
    page = window.page
    application.pause(1)
    with heartbeat() as longest:
        application.settle(page, 60)
    first = "compiling" if is_cold else "loading the kernels"
    yield f"longest UI stall while {first}", duration(longest[0]), "100 ms"
    delays = [edit_delay(page, digit) for digit in "343434342"]
    yield "edit to first boxes, circle3: median", duration(statistics.median(delays)), "200 ms"
    yield "edit to first boxes, circle3: worst of 9", duration(max(delays)), "200 ms"
    with heartbeat() as longest:
        set_precision(page, MILLION_EPS)
        application.settle(page, 60)
    boxes = sum(len(layer.boxes) for layer in page.view.answer.layers)
    yield f"longest UI stall while solving for {boxes:,} boxes", duration(longest[0]), "100 ms"
    for name, rate in (("pan", pan_rate), ("zoom", zoom_rate)):
        yield f"{name} over {boxes:,} boxes", f"{rate(page.view.plane):.0f} frames/s", "30 frames/s"
    for name in ("saucer", "projection", "pendulums", "gearbox"):
        window.show_document(application.open_named(name))
        application.pause(1)
        with heartbeat() as longest:
            application.settle(window.page, 60)
        yield f"longest UI stall while solving {name}", duration(longest[0]), "100 ms"


def report(measures: Callable[[Window], Iterator[tuple[str, str, str]]]) -> None:
    """Open the window, take the measures, and print their table."""
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["INTERVALS_STATE_DIR"] = folder
        if "--cold" in sys.argv:
            os.environ["INTERVALS_CACHE_DIR"] = folder
        application.start()
        window = Window()
        window.resize(1920, 1080)
        window.show()
        application.pause(100)
        rows = list(measures(window))
        window.dismiss()
        window.wait_for_threads(60)
    print(markdown_table(("measure", "result", "goal"), rows))
    print(f"\n{hardware()}")


if __name__ == "__main__":
    report(lambda window: measure(window, "--cold" in sys.argv))
