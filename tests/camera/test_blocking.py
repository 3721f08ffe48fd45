import numpy as np
import pytest

from intervals import IntervalsError
from intervals.camera import Actor, Camera, Prop, Scene, Shot, blocking
from intervals.camera.optics import project, view_corners
from intervals.camera.pictures.figures import footprint
from intervals.camera.rules.drafts import Draft
from intervals.camera.rules.phrases import PHRASES

SCENE = Scene([Actor("ana", at=[0, 0, 0]), Actor("ben", at=[2, 0, 0])])


def test_a_corner_of_a_turned_box_follows_the_pull_and_the_opposite_one_stays():
    box = Prop.box("crate", [[0, 2], [0, 1], [0, 1]], turn=30)
    pulled = blocking.resized(box, (1, 1, 0), [0.3, 0.7, 0])
    for side, step in (((1, 1, 0), [0.3, 0.7, 0]), ((-1, -1, 0), [0, 0, 0])):
        change = blocking.point_on(pulled, side, 0) - blocking.point_on(box, side, 0)
        assert change == pytest.approx(step, abs=1e-3)


def test_round_things_keep_their_axis_and_their_base():
    post = blocking.resized(Prop.cylinder("post", [1, 1, 0], 0.5, 2), (1, 0, 1), [0.25, 0, 1])
    assert (post.half.tolist(), post.offset.tolist()) == ([0.75, 0.75, 1.5], [1, 1, 1.5])
    assert blocking.resized(SCENE["ana"], (0, 0, 1), [0, 0, 0.3]).height == 2


def test_a_body_is_never_turned_inside_out():
    box = blocking.resized(Prop.box("crate", [[0, 1]] * 3), (1, 0, 0), [-5, 0, 0])
    assert blocking.point_on(box, (1, 0, 0), 0)[0] == pytest.approx(blocking.SMALLEST)


@pytest.mark.parametrize("body", [SCENE["ben"], Prop.sphere("ball", [2, 0, 0], 1)])
def test_a_key_is_a_place_in_the_scene_and_moves_with_its_body(body):
    walker = blocking.moved(blocking.keyed(body, 5, [4, 2, 0], start=1), [0, 1, 0])
    assert blocking.keys_of(walker).tolist() == [[1, 2, 1, 0], [5, 4, 3, 0]]
    assert walker.centres(3)[:2].tolist() == [3, 2]


def test_a_path_of_formulas_is_not_moved():
    with pytest.raises(IntervalsError, match="formulas"):
        blocking.moved(Actor("ana", path={"x": "t"}), [1, 0, 0])


def test_turning_faces_the_point():
    assert blocking.turned(SCENE["ben"], [2.01, 3, 0], 0).facing == 90


def test_an_elevation_shows_the_height():
    assert np.ptp(footprint(SCENE["ana"], (0, 2)), axis=0).tolist() == [0.5, 1.7]


def test_the_corners_of_the_view_project_to_those_of_the_picture():
    pose = [1, 2, 3, 40, -20, 10, 50]
    seen = project(pose, view_corners(pose, 4, 2.39), 2.39)
    assert seen == pytest.approx(np.array([[0, 0, 4], [1, 0, 4], [1, 1, 4], [0, 1, 4]]))


@pytest.mark.parametrize("phrase", PHRASES, ids=lambda phrase: phrase.pattern)
def test_a_draft_finds_the_phrase_that_wrote_it(phrase):
    text = phrase.write(who="ana", one="ana", other="ben", others="ben") + " from 1 s to 2 s"
    draft = Draft.of(text, SCENE)
    assert draft.phrase is phrase
    assert str(draft.filled()) == text


@pytest.mark.parametrize("span", [(0, 6), (0, 2.5), (1, 6), (1, 2), (3, 3)])
@pytest.mark.parametrize("text", ["ana in frame for the last 2 s", "camera.z >= 1 until 1 s"])
def test_a_draft_is_read_with_its_new_span(text, span):
    written = str(Draft.of(text, SCENE).timed(span, (0, 6)))
    rule = Shot(SCENE, Camera(), 6, require=[written]).rules[-1]
    assert (rule.start, rule.end) == span
