import numpy as np
import pytest

from intervals import camera
from intervals.camera import Actor, Prop, Scene
from intervals.camera.optics import project
from intervals.camera.pictures.figures import footprint, solids
from tests.camera.texts import shot_text

POSE = [0, -8, 1, 90, 0, 15, 35]


def where(image, channel):
    """The rows and columns in which one colour is far above the others."""
    others = np.delete(image, channel, axis=2).max(axis=2)
    return np.nonzero(image[..., channel].astype(int) > others + 60.0)


@pytest.mark.parametrize("shape", ["box", "sphere", "cylinder"])
def test_a_solid_is_drawn_where_it_projects(shape):
    prop = Prop("p", shape, [2, 0, 2], [0.6] * 3, turn=[20, 30, 40], colour="#FF0000")
    rows, columns = where(camera.render(Scene([], [prop]), POSE, 0, width=320), 0)
    across, up, _ = project(POSE, prop.centres(0))
    assert (columns.mean() + 0.5, rows.mean() + 0.5) == pytest.approx(
        (320 * across, 180 * (1 - up)), abs=1
    )


@pytest.mark.parametrize("order", [1, -1])
def test_the_nearer_solid_hides_the_further_and_nothing_behind_shows(order):
    props = [
        Prop.sphere("near", [0, -4, 1], 1, colour="#FF0000"),
        Prop.sphere("far", [0, 0, 1], 1, colour="#00FF00"),
        Prop.box("behind", [[-9, 9], [-10, -9], [0, 9]], colour="#00FF00"),
    ]
    image = camera.render(Scene([], props[::order]), POSE, 0, width=96, samples=1)
    assert (len(where(image, 0)[0]) > 100, len(where(image, 1)[0])) == (True, 0)


def test_a_figure_has_its_actors_height_and_looks_the_way_it_faces():
    parts = solids(Scene([Actor("ana", at=[1, 2, 0], height=2, facing=90)]), 0)
    assert max(part.centre[2] + part.half[2] for part in parts) == pytest.approx(2)
    eyes = np.array([part.centre for part in parts if part.centre[2] == pytest.approx(1.86)])
    assert eyes.mean(axis=0) == pytest.approx([1, 2.1, 1.86], abs=0.02)


def test_an_elevation_shows_the_height():
    assert np.ptp(footprint(Actor("ana", at=[0, 0, 0]), (0, 2)), axis=0).tolist() == [0.5, 1.7]


def test_a_storyboard_has_its_panels_and_keeps_a_name_as_text(tmp_path):
    text = shot_text("everyone in frame", actors='"$a^$ <b>" = { at = [0, 0, 0] }')
    take = camera.shoot(camera.parse_shot(text), takes=1).best
    figure = camera.storyboard(take, tmp_path / "a.svg", panels=2, title="$x^$")
    assert [len(axes.images) for axes in figure.axes].count(1) == 2
    assert "&lt;b&gt;" in (tmp_path / "a.svg").read_text()
