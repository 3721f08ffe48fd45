"""What a person does to the view of a shot, in its own terms: metres, seconds and rules."""

from PyQt6.QtCore import QPoint
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QWidget

from intervals.camera import parse_shot
from intervals_gui.shots.lanes import RuleRow

STILL = """\
# Two people wait.
kind = "shot"
duration = 4

[camera]
move = "fixed"
within = [[-4, 4], [-6, -2], [1, 2]]

[actors.ana]
path = [[0, -1, 0, 0], [4, 1, 0, 0]]  # strolls

[props]
crate = { box = [[2, 4], [0, 2], [0, 1]] }  # heavy

[shot]
require = ["ana in frame"]
"""


def shot_of(user):
    return parse_shot(user.text)


def pixel(stage, *point):
    return stage.sheet.point(point).toPoint()


def field(user, name):
    QTest.qWait(1)  # a new field is shown when its layout has run
    widgets = user.view.findChildren(QWidget)
    return next(each for each in widgets if each.accessibleName() == name and each.isVisible())


def add_rule(user, topic, rule):
    menu = user.view.timeline.rule_menu
    menu.popup(user.view.timeline.add_rule.mapToGlobal(QPoint()))
    user.choose(menu, topic)
    inner = next(each.menu() for each in menu.actions() if each.text() == topic)
    user.wait(inner.isVisible)
    user.choose(inner, rule)


def rule_rows(user):
    rows = user.view.timeline.lanes.rows
    return {row.lane.rule.text: row for row in rows if isinstance(row, RuleRow)}


def on_row(user, row, time=None):
    """The pixel of the timeline at a time in a row or, with none, on its name."""
    timeline = user.view.timeline
    x = 60 if time is None else timeline.ruler.scale.x(time)
    return QPoint(round(x), round(timeline.lanes.area_of(row).center().y()))
