"""Edits of the text, judged by reading it again."""

import numpy as np
import pytest

import intervals_scenes
from intervals.camera import Actor, blocking
from intervals_gui.shots import edits
from intervals_gui.shots.script import read_script

SCENES = intervals_scenes.catalogue("shot")
TEXT = """\
# the title
kind = "shot"
duration = 6

[Camera]
move = "orbit"  # round them
radius = [2, 4]
subject = "ben"

[actors.ana]  # the lead
path = [
  [0, -3, 0, 0],  # enters
  [6, 3, 0, 0],  # leaves
]
facing = "Ben"

[actors.ben]
AT = [0, 1, 0]  # waits here

[props.table]
box = [[0, 1], [2, 3], [0, 0.75]]  # oak

# what we want
[shot]
require = [
  "ana and ben in frame until 2 s",  # both
  "ben not hidden",
  "camera.z >= ben.z",
  "camera 0.5 m clear of everything",  # safety
]
prefer = "ana left of ben"
"""


def read(text, file=None):
    return read_script(text, file)


def comments(text):
    return [line[line.index("# ") :] for line in text.splitlines() if "# " in line]


def rules(text):
    return [(rule.strength, rule.text) for rule in read(text).rules.values()]


@pytest.mark.parametrize("scene", SCENES, ids=lambda scene: scene.name)
def test_every_scene_takes_each_kind_of_edit_and_keeps_its_comments(scene):
    text = original = scene.path.read_text()
    script = read(text, str(scene.path))
    by_kind = {(type(b), b.shape): b for b in script.scene.bodies if script.can_move(b)}
    wanted = []
    for body in by_kind.values():
        after = blocking.resized(blocking.moved(body, [0.1, -0.2, 0]), (0, 0, 1), [0, 0, 0.3])
        wanted.append(blocking.keyed(after, 1.234, [5, 5, 1]))
        text = edits.with_body(text, body, wanted[-1])
    for kind in ("actor", "cylinder"):
        wanted.append(edits.new_body(script.scene, kind, 1.5, 2))
        text = edits.with_new_body(text, wanted[-1])
    owner = ("shots", script.shots[0][-1].title) if script.is_sequence else ("shot",)
    added = [edits.with_rule(text, owner, "medium", "lens over 1 mm")]
    added.append(edits.with_rule(added[0][0], owner, "required", "lens over 2 mm"))
    camera = (*owner, "camera") if script.is_sequence else ("camera",)
    text = edits.with_move(added[1][0], camera, "free")
    result, times = read(text, str(scene.path)), [0, 1.234, 3]
    for body in wanted:
        assert result.scene[body.name].centres(times) == pytest.approx(body.centres(times))
        assert result.scene[body.name].half == pytest.approx(body.half)
    assert [result.rules[at].text for _, at in added] == ["lens over 1 mm", "lens over 2 mm"]
    assert result.shots[0][-1].camera.move == "free"
    assert comments(text) == comments(original)


def test_a_move_rewrites_only_the_numbers_that_change():
    table = read(TEXT).scene["table"]
    text = edits.with_body(TEXT, table, blocking.moved(table, [0.1, 0, 0]))
    assert text == TEXT.replace("[[0, 1], [2, 3]", "[[0.1, 1.1], [2, 3]")


def test_a_first_key_turns_a_place_into_a_path_on_the_same_line():
    ben = read(TEXT).scene["ben"]
    text = edits.with_body(TEXT, ben, blocking.keyed(ben, 4, [2, 1, 0]))
    assert "path = [[0, 0, 1, 0], [4, 2, 1, 0]]  # waits here" in text


def test_a_key_goes_in_and_out_between_commented_rows():
    ana = read(TEXT).scene["ana"]
    keyed = blocking.keyed(ana, 3, [0, 2, 0])
    text = edits.with_body(TEXT, ana, keyed)
    assert "# enters\n  [3, 0, 2, 0],\n  [6, 3, 0, 0],  # leaves" in text
    fewer = blocking.with_keys(keyed, np.delete(blocking.keys_of(keyed), 1, 0))
    assert edits.with_body(text, keyed, fewer) == TEXT


def test_resizing_leaves_a_path_of_formulas_alone():
    text = 'duration = 2\n[actors.ana]\npath = { x = "cos(t)" }\n'
    ana = read(text).scene["ana"]
    assert not read(text).can_move(ana)
    assert edits.with_body(text, ana, blocking.resized(ana, (0, 0, 1), [0, 0, 0.1])) == (
        text + "height = 1.8\n"
    )


def test_deleting_a_body_takes_it_out_of_the_rules_and_of_what_else_names_it():
    script = read(TEXT)
    text = edits.without_body(TEXT, script, script.scene["ben"])
    assert rules(text) == [
        ("required", "ana in frame until 2 s"),
        ("required", "camera 0.5 m clear of everything"),
    ]
    assert [body.name for body in read(text).scene.bodies] == ["ana", "table"]
    assert comments(text) == [each for each in comments(TEXT) if each != "# waits here"]


def test_deleting_a_table_keeps_the_comment_above_the_next():
    script = read(TEXT)
    assert "# what we want\n[shot]" in edits.without_body(TEXT, script, script.scene["table"])


def test_a_rule_changes_strength_however_the_preferences_are_written():
    text, address = edits.with_strength(TEXT, ("shot", "require", 1), "weak", "ben not hidden")
    assert rules(text)[-2:] == [("strong", "ana left of ben"), ("weak", "ben not hidden")]
    assert read(text).rules[address].text == "ben not hidden"


def test_another_move_drops_the_settings_that_mean_nothing_for_it():
    text = edits.with_move(TEXT, ("camera",), "crane")
    camera = read(text).subject.camera
    assert (camera.move, camera.radius, camera.subject) == ("crane", (2, 4), None)
    assert '"crane"  # round them' in text


def test_new_bodies_get_names_that_are_free():
    body = edits.new_body(read(TEXT).scene, "actor", 0, 0)
    assert isinstance(body, Actor)
    assert body.name == "cleo"
