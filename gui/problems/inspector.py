"""The panel beside the plot: sections that come and go, and the facts of the result."""

from collections.abc import Mapping, Sequence

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QFormLayout, QLabel, QScrollArea, QWidget

from ..widgets import column, delayed, frame, label
from .answers import Fact


class Inspector(QScrollArea):
    def __init__(self, contents: Mapping[str, QWidget]) -> None:
        super().__init__()
        self.sections = {
            title: frame("bar", column(label(title, "heading"), content, margin=(12, 10), gap=7))
            for title, content in contents.items()
        }
        self.setWidget(frame("panel", column(*self.sections.values(), None, gap=0)))
        self.setWidgetResizable(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._scroller = delayed(self, 30, self._scroll)
        self.setMinimumWidth(21 * self.fontMetrics().height())

    def bring_up(self, title: str) -> None:
        """Scroll just enough to show the start of a section, once it has been laid out."""
        self._wanted = self.sections[title]
        self._scroller.start()

    def _scroll(self) -> None:
        self.ensureVisible(0, self._wanted.y() + min(self._wanted.height(), 200), 0, 0)


class Facts(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._rows: list[tuple[QLabel, QLabel]] = []
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.setVerticalSpacing(4)

    def show_facts(self, facts: Sequence[Fact]) -> None:
        while len(self._rows) < len(facts):
            name, value = label(role="muted"), label(wrap=True)
            name.setMinimumWidth(68)
            value.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            self._rows.append((name, value))
            self._form.addRow(name, value)
        for index, (name, value) in enumerate(self._rows):
            self._form.setRowVisible(index, index < len(facts))
            if index < len(facts):
                name.setText(facts[index][0])
                value.setText(facts[index][1])
