import pytest

from intervals import IntervalsError
from intervals.camera import Actor, Prop, Scene, blocking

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
