import re

import numpy as np
import pytest

import intervals as iv
from intervals import camera
from tests.camera.texts import shot_text


def scene_of(**parts):
    return camera.parse_shot(shot_text(**parts)).scene


def test_an_actor_follows_keys_formulas_or_a_table(tmp_path):
    (tmp_path / "walk.csv").write_text("T (s);X;Y\n0;0;1\n6;1,5;1\n")
    actors = (
        "ana = { path = [[1, 0, 0, 0], [3, 4, 0, 2]] }\n"
        'ben = { path = { x = "3*cos(t)", y = 2 } }\n'
        'cleo = { path = "walk.csv" }'
    )
    (tmp_path / "a.toml").write_text(shot_text(actors=actors))
    feet = [actor.route.at([0, 2]) for actor in camera.load_shot(tmp_path / "a.toml").scene.actors]
    expected = [
        [[0, 0, 0], [2, 0, 1]],
        [[3, 2, 0], [3 * np.cos(2), 2, 0]],
        [[0, 1, 0], [0.5, 1, 0]],
    ]
    assert np.allclose(feet, expected)


def test_an_actor_faces_the_way_it_walks_unless_told():
    scene = scene_of(
        actors="a = { path = [[1,0,0,0], [2,0,0,0], [3,0,1,0], [4,-1,1,0], [5,-1,1,0]] }\n"
        'b = { at = [0, -2, 0], facing = "a" }\nc = { at = [0, 0, 0], facing = [1, -1] }\n'
        'd = { at = [0, 0, 0], facing = 30 }\ne = { path = { x = "cos(t)", y = "sin(t)" } }'
    )
    assert scene.facings(scene["a"], [0, 1.5, 2.5, 3.5, 9]) == pytest.approx([90, 90, 90, 180, 180])
    assert [scene.facings(scene[name], 0.0) for name in "bcde"] == pytest.approx([90, -45, 30, 90])


def test_a_prop_turns_about_its_centre_and_moves_by_its_path():
    path = [[0, 0, 0, 0], [2, 4, 0, 0]]
    props = f"door = {{ box = [[0, 2], [0, 0.2], [0, 2]], turn = 90, path = {path} }}"
    door = scene_of(props=props)["door"]
    assert door.extent == pytest.approx([0.1, 1, 1])
    assert door.centres(1) == pytest.approx([3, 0.1, 1])


def test_without_bounds_the_camera_has_room_around_the_scene():
    shot = camera.parse_shot("duration = 2\n[actors.ana]\nat = [0, 0, 5]")
    assert shot.within.tolist() == [[-11, 11], [-11, 11], [5.3, 17]]


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("duration = 6", "duration = 0", 1, "duration must be from"),
        ('"fixed"', '"doly"', 4, "Did you mean 'dolly'?"),
        ("[0.5, 4]]", "[4, 0.5]]", 5, "reversed range"),
        ("[0.5, 4]]", "[0.5, 4], [1, 2]]", 5, "three ranges"),
        ("lens = 35", "lense = 35", 6, "Did you mean 'lens'?"),
        ("lens = 35", "lens = [0, 35]", 6, "lens must be from 1"),
        ("lens = 35", 'aspect = "wide"', 6, "aspect must be like"),
        ("lens = 35", "sweep = 90", 6, "means nothing for the move 'fixed'"),
        ("[6, 3, 0, 0]", "[0, 3, 0, 0]", 8, "times must increase"),
        ("[6, 3, 0, 0]", "[6, 3, 0]", 8, "an array of 4"),
        ("[6, 3, 0, 0]", "[6, 1e9, 0, 0]", 8, "within 100000"),
        ("0]] }", "0]], height = -1 }", 8, "height must be above zero"),
        ("0]] }", '0]], facing = "bob" }', 8, "no actor or prop is called 'bob'"),
        ("0]] }", "0]], at = [0, 0, 0] }", 8, "either `at` or `path`"),
        ("[[0, -3, 0, 0], [6, 3, 0, 0]]", '{ x = "sqrt(3 - t)" }', 8, "undefined"),
        ("[[0, -3, 0, 0], [6, 3, 0, 0]]", '{ x = "3*coss(t)" }', 8, "cos"),
        ("ball =", "Ana =", 10, "two things are called"),
        ("ball =", "camera =", 10, "word of the rules"),
        ("radius = 1", "radius = 0", 10, "radius must be above zero"),
        ("sphere =", "box = [1, 1, 1], sphere =", 10, "exactly one"),
        ("ana in frame", "ana in fram", 12, "Did you mean 'ana in frame'?"),
        ("ana in frame", "camera.z >", 12, ""),
        ("require", "prefer.strng", 12, "Did you mean 'strong'?"),
    ],
)
def test_a_fault_is_reported_at_its_line(old, new, line, words):
    props = "ball = { sphere = { centre = [0, 3, 1], radius = 1 } }"
    text = shot_text("ana in frame", camera="lens = 35", props=props).replace(old, new)
    with pytest.raises(iv.IntervalsError, match=re.escape(words) or None) as caught:
        camera.parse_shot(text, file="a.toml")
    assert (caught.value.place.file, caught.value.place.line) == ("a.toml", line)


def test_a_missing_table_or_set_names_its_file(tmp_path):
    for text in (shot_text(actors='ana = { path = "no.csv" }'), 'set = "no.glb"\n' + shot_text()):
        with pytest.raises(iv.FileError, match=r"no\.\w+: there is no such file"):
            camera.parse_shot(text, file=tmp_path / "a.toml")


def test_times_out_of_order_in_a_csv_are_reported_at_their_row(tmp_path):
    (tmp_path / "walk.csv").write_text("t,x,y\n0,0,1\n2,1,1\n1,2,1\n")
    with pytest.raises(iv.ParseError, match=r"walk\.csv:4: the times must increase"):
        camera.parse_shot(shot_text(actors='ana = { path = "walk.csv" }'), file=tmp_path / "a.toml")


def test_too_many_props_are_refused_before_any_is_read():
    text = "duration = 1\n" + "".join(f"props.p{k}.box = 0\n" for k in range(2001))
    with pytest.raises(iv.UnsupportedError, match=r"line 2.*at most 2000"):
        camera.parse_shot(text)
