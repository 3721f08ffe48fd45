import contextlib
import re
from pathlib import Path

import numpy as np
import pytest

import intervals as iv
from intervals.camera import Actor, Camera, Prop, Scene, Shot
from intervals.camera.rules.freeform.grammar import vocabulary

SCENE = Scene(
    [Actor("ana", path=[[0, 0, 0, 0], [6, 6, 0, 0]]), Actor("ben", at=[2, 2, 0], facing="ana")],
    [Prop.box("car", [[5, 9], [5, 7], [0, 1.4]]), Prop.box("wall", [[0, 9], [4, 4.2], [0, 2]])],
)
HERE = Path(__file__).parent
TUTORIALS = re.findall(r"(?m)^([^#].*) => (.*)$", (HERE / "tutorial_phrases.txt").read_text())
MANUAL = (HERE.parents[2] / "docs" / "shots.md").read_text("utf-8").partition("| you write |")[2]
EXAMPLES = re.findall(r"(?m)^\| `(.*)` \| `(.*)` \|$", MANUAL.partition("\n\n")[0])


def rules(*texts, camera=None, scene=SCENE, **options):
    return Shot(scene, camera or Camera("free"), 6, require=texts, **options).rules[1:]


def reading(text, **options):
    return rules(text, **options)[0].reading.partition(" (")[0] or "="


def claims(found):
    return {(r.start, r.end, c.measure, c.bodies, c.numbers) for r in found for c in r.checks}


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        *EXAMPLES,
        *TUTORIALS,
        ("camera 3 m from ana", "camera at least 2.7 m from ana; camera within 3.3 m of ana"),
        ("bird's eye view of ana", "ana seen from overhead angle; ana on screen"),
        (
            "camera 1 m to ana's right",
            "ana seen from right profile; camera 0.9 m to 1.1 m from ana in plan",
        ),
        (
            "camera 5 m beside ana, 12 m behind ana",
            "ana seen from three-quarter back; camera 11.7 m to 14.3 m from ana in plan",
        ),
        ("ana stays the same size", "ana at a steady size"),
        ("camera does not rotate", "camera turn rate under 0 deg/s"),
        ("keep the 180 degree rule", "camera on one side of the line between ana and ben"),
        ("ana not blocked by ben", "ana not hidden by ben"),
        ("the wall must not block ana", "ana not hidden by wall"),
        ("avoid obstacles", "camera clear of everything"),
        ("wall blocks ana", "ana hidden behind wall"),
        ("ana behind ben", "ben nearer than ana"),
        ("over the shoulder of ben", "ana over the shoulder of ben"),
        ("OTS on ben", "ben over the shoulder of ana"),
        ("ana on the left with ben on the right", "ana on screen left; ben on screen right"),
        ("camera never goes below 2 m", "camera above 2 m"),
        ("max speed of 36 km/h", "camera speed under 10 m/s"),
        ("camera 50 cm clear of everything", "camera 0.5 m clear of everything"),
        ("camera at least two metres from ana", "camera at least 2 m from ana"),
        ("ana in frame for the first 48 frames", "ana in frame until 2 s"),
        ("ana in frame, frames 24-48", "ana in frame from 1 s to 2 s"),
        ("ana in frame at 00:00:03:12", "ana in frame at 3.5 s"),
        (
            "ana wide until 2 s, then close-up",
            "ana in long shot until 2 s; ana in close-up from 2 s",
        ),
    ],
)
def test_a_sentence_is_proved_as_the_phrases_that_the_answer_shows(text, meant):
    assert reading(text) == meant
    if meant != "=":
        assert claims(rules(text)) == claims(rules(*meant.split("; ")))


@pytest.mark.parametrize(
    "text",
    [
        "ana in frame but not ben",
        "wide shot of ana, then close-up",
        "camera does not move towards ana",
        "camera does not move left of ana",
        "ana in frame, camera does not move right",
    ],
)
def test_a_sentence_is_refused_rather_than_given_another_meaning(text):
    with pytest.raises(iv.IntervalsError):
        rules(text)


def test_the_examples_were_found():
    assert len(EXAMPLES) > 10
    assert len(TUTORIALS) >= 50


def test_frames_count_at_the_shots_rate():
    assert reading("ana in frame from frame 30 to 90", fps=30) == "ana in frame from 1 s to 3 s"


def test_a_plural_names_all_of_a_kind_and_a_name_may_be_a_word():
    posts = [Prop.sphere(name, [k, 3, 1], 0.2) for k, name in enumerate(["post1", "Post.002"])]
    scene = Scene([Actor("ana", at=[0, 0, 0])], [*posts, Prop.sphere("Frame", [9, 9, 9], 1)])
    assert reading("avoid the posts", scene=scene) == "camera clear of post1 and Post.002"
    assert reading("keep the subject in frame", scene=scene) == "ana in frame"


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("50 mm lens", {"lens": 50}),
        ("dutch angle 15 degrees", {"roll": 15}),
        ("orbit 360 degrees around ana", {"move": "orbit", "sweep": 360}),
        ("camera circles ana clockwise", {"move": "orbit", "sweep": -90}),
        ("slow push in on ana", {"move": "dolly"}),
        ("zoom in on ana", {"move": "zoom"}),
        ("fov 90 degrees", {"lens": 18}),
    ],
)
def test_words_for_a_key_name_it_and_are_accepted_once_it_is_set(text, keys):
    with pytest.raises(iv.IntervalsError) as error:
        rules(text, camera=Camera())
    for key, value in keys.items():
        assert f"{key} = {value!r}".replace("'", '"') in error.value.hint
    assert rules(text, camera=Camera(**keys))[0].reading


@pytest.mark.parametrize(
    "text",
    [
        "rack focus to ben",
        "handheld close-up of ana",
        "ana not in close-up",
        "camera not behind ana",
        "ana or ben in frame",
        "ben follows ana",
        "ana moves up",
        "ana 3 m from ben",
        "ana faces ben in close-up",
        "close-up of ana behind ben",
    ],
)
def test_a_wish_that_no_rule_states_is_not_taken_for_another(text):
    with pytest.raises(iv.IntervalsError) as error:
        rules(text)
    assert error.value.hint.startswith("This wish is not supported")


def test_a_jumble_of_known_words_is_a_rule_or_a_plain_error():
    random = np.random.default_rng(0)
    words = sorted(vocabulary()) + ["ana", "ben", "car", "everyone", "camera", ",", "not"] * 25
    words += ["3 m", "0 m", "-2 ft", "40 deg", "150%", "2-1 m", "at 2 s", "at the end", "9 mm"] * 12
    understood = 0
    for _ in range(1500):
        with contextlib.suppress(iv.IntervalsError):
            understood += bool(rules(" ".join(random.choice(words, random.integers(1, 5)))))
    assert understood > 30


def test_a_comma_that_may_part_thousands_is_pointed_out():
    assert "1,500 is read as 1.5" in rules("camera within 1,500 m of ana")[0].reading
    assert "read as" not in rules("camera within 1,5 m of ana")[0].reading


def test_the_answer_says_how_steady_is_steady():
    assert "within 20%" in rules("camera follows ana")[0].reading
