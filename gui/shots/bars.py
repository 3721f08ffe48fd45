"""Above the viewfinder, the camera's settings. Above the plan, the tools."""

from functools import partial

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QResizeEvent
from PyQt6.QtWidgets import QFrame, QMenu, QToolButton, QWidget

from intervals.camera.settings import MOVES

from ..fields import Choice, Number
from ..toml_edit import with_value
from ..widgets import row, signal, sure, tool
from . import edits
from .model import ShotModel
from .set_edits import OPENINGS

_HEIGHT = 40
_ZOOMS = ((14, 24), (18, 35), (24, 85), (35, 65), (50, 135), (70, 200), (14, 200))
_PRIMES = (14, 18, 24, 35, 50, 85, 135)
_ASPECTS = {"16:9": 16 / 9, "1.85:1": 1.85, "2.39:1": 2.39, "4:3": 4 / 3, "1:1": 1, "9:16": 9 / 16}
_TOOLS = {
    "actor": "Add an actor",
    "box": "Add a box",
    "cylinder": "Add a cylinder",
    "sphere": "Add a sphere",
    "key": "Add a key to the selected actor or prop",
}


class CameraBar(QFrame):
    """In a sequence, the move and the lens are of the shot on view, the duration of its beat."""

    def __init__(self, model: ShotModel) -> None:
        super().__init__()
        self.model = model
        self._lenses = {_lens_name(each): each for each in (*_ZOOMS, *((n, n) for n in _PRIMES))}
        self.moves = Choice("Move", self._set_move)
        self.lenses = Choice("Lens", self._set_lens)
        self.aspects = Choice("Aspect", self._set_aspect)
        self.duration = Number("Duration", "s", (0.1, 600), 0.5, self._set_duration)
        _dress(self, self.moves, self.lenses, self.aspects, self.duration, None)
        for choice in (self.moves, self.lenses, self.aspects):
            choice.setMinimumWidth(60)
        model.changed.connect(self._refresh)

    def _refresh(self) -> None:
        if self.model.is_stale:
            return
        shot, aspect = self.model.shot, self.model.shot.camera.aspect
        named = (name for name, ratio in _ASPECTS.items() if abs(ratio - aspect) < 1e-9)
        self._lenses.setdefault(_lens_name(shot.camera.lens), shot.camera.lens)
        self.moves.offering(MOVES, shot.camera.move)
        self.lenses.offering(self._lenses, _lens_name(shot.camera.lens))
        self.aspects.offering(_ASPECTS, next(named, f"{aspect:.4g}:1"))
        if self.duration.value() != shot.duration:
            self.duration.showing(shot.duration)

    def _set_move(self, move: str) -> None:
        self.model.edit(lambda text: edits.with_move(text, self.model.camera, move))

    def _set_lens(self, name: str) -> None:
        low, high = self._lenses[name]
        lens = low if low == high else [low, high]
        self.model.edit(lambda text: with_value(text, (*self.model.camera, "lens"), lens))

    def _set_aspect(self, name: str) -> None:
        if name in _ASPECTS:
            self.model.edit(lambda text: with_value(text, ("camera", "aspect"), name))

    def _set_duration(self, seconds: float) -> None:
        owner = ("beats", self.model.beat_index) if self.model.script.is_sequence else ()
        self.model.edit(lambda text: with_value(text, (*owner, "duration"), seconds), self.duration)


class ToolBar(QFrame):
    set_wanted = signal()

    def __init__(self, model: ShotModel) -> None:
        super().__init__()
        self.model = model
        self.tools = {name: self._tool(name, purpose) for name, purpose in _TOOLS.items()}
        self.map_button = tool("problem", "Paint where the camera may stand")
        self.map_button.setCheckable(True)
        self.map_button.setChecked(True)
        self.fit = tool("fit", "Fit the action in view")
        self.more = tool("plus", "Add a wall, a door, a set, a beat or a candidate")
        self.more.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.more.setStyleSheet("QToolButton::menu-indicator { image: none }")
        self.more_menu = QMenu(self)
        self.more_menu.aboutToShow.connect(self._list_more)
        self.more.setMenu(self.more_menu)
        _dress(self, *self.tools.values(), self.more, None, self.map_button, self.fit, gap=1)
        for changed in (model.selected, model.presented):
            changed.connect(self._refresh)

    def resizeEvent(self, _: QResizeEvent | None) -> None:
        """A narrow bar has icons alone."""
        self._set_style(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        if self.sizeHint().width() > self.width():
            self._set_style(Qt.ToolButtonStyle.ToolButtonIconOnly)

    def _set_style(self, style: Qt.ToolButtonStyle) -> None:
        for each in self.tools.values():
            each.setToolButtonStyle(style)

    def _list_more(self) -> None:
        model, menu = self.model, self.more_menu
        menu.clear()
        for name in ("wall", *OPENINGS):
            menu.addAction(name.capitalize(), partial(self._take_up, name))
        menu.addAction("Set from a file…", self.set_wanted.emit)
        menu.addSeparator()
        script, index = model.script, model.beat_index
        about = model.selection.body or next((actor.name for actor in model.scene.actors), None)
        changes = {
            "Beat": lambda text: edits.with_beat(text, script, index),
            "Candidate shot": lambda text: edits.with_candidate(text, index, about),
        }
        for title, change in changes.items():
            sure(menu.addAction(title, partial(model.edit, change))).setEnabled(script.is_sequence)

    def _tool(self, name: str, purpose: str) -> QToolButton:
        result = tool(name, purpose, partial(self._take_up, name))
        result.setText(name.capitalize())
        result.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        result.setCheckable(True)
        return result

    def _take_up(self, name: str) -> None:
        self.model.select(self.model.selection, None if self.model.tool == name else name)

    def _refresh(self) -> None:
        for name, each in self.tools.items():
            each.setChecked(name == self.model.tool)
        self.tools["key"].setEnabled(self.model.selection.body in self.model.script.keyable)


def _dress(bar: QFrame, *parts: QWidget | int | None, gap: int = 6) -> None:
    bar.setLayout(row(*parts, margin=(8, 0), gap=gap))
    bar.setProperty("role", "bar")
    bar.setFixedHeight(max(_HEIGHT, bar.sizeHint().height() + 8))
    bar.setMinimumWidth(280)


def _lens_name(lens: tuple[float, float]) -> str:
    return f"{lens[0]:g} mm" if lens[0] == lens[1] else f"{lens[0]:g}–{lens[1]:g} mm"
