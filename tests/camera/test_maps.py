import numpy as np
import pytest

import intervals as iv
from intervals import camera
from tests.camera import oracle
from tests.camera.texts import STANDER, shot_text

EYES = 0.93 * 1.7


def test_a_ring_around_the_actor_has_its_known_area():
    shot = camera.parse_shot(shot_text("camera 2 m to 5 m from ana", actors=STANDER))
    paving = camera.where_to_stand(shot, height=EYES, eps=0.1)
    assert np.pi * (25 - 4) in paving.volume
    assert paving.undecided_volume.hi < 6


def test_places_are_inner_only_if_the_walker_is_never_hidden_and_lost_only_if_she_is():
    props = "pillar = { box = [[-0.3, 0.3], [-2.3, -1.7], [0, 3]] }"
    text = shot_text("ana not hidden", "ana in frame", move="pan", props=props)
    paving = camera.where_to_stand(camera.parse_shot(text), eps=1)
    places = np.random.default_rng(0).uniform([-10, -10, 0.5], [10, 10, 4], (120, 3))
    verdicts = paving.classify(places)
    for place, verdict in zip(places, verdicts, strict=True):
        still = camera.Track([0], [[*place, 0, 0, 0, 35]])
        hidden = bool(oracle.faults(text, still.poses, ["ana not hidden"], instants=200))
        near = np.hypot(max(abs(place[0]) - 3, 0), place[1]) < 2.5
        assert verdict != ("proved" if hidden else "refuted") or (near and not hidden)
    assert (verdicts == "proved").sum() > 50
    assert (verdicts == "refuted").sum() > 10


def test_a_shot_size_leaves_the_distances_that_the_lenses_allow():
    text = shot_text("ana in medium shot", actors=STANDER, camera="lens = [35, 50]")
    paving = camera.where_to_stand(camera.parse_shot(text), height=EYES, eps=0.2)
    points = [[distance, 0.01] for distance in (0.9, 2.3, 4.5)]  # by depth: 1.47 m to 3.15 m
    assert paving.classify(points).tolist() == ["refuted", "proved", "refuted"]


def test_a_place_that_needs_two_lenses_is_lost_to_a_pan_but_not_to_a_zoom():
    """From there she is 3 m off, and then 9 m: more change than one lens allows."""
    parts = {"within": "[[-6.1, -5.9], [-0.1, 0.1], 1.5]", "camera": "lens = [20, 200]"}
    shots = [shot_text("ana in medium shot", move=move, **parts) for move in ("pan", "zoom")]
    pan, zoom = (camera.parse_shot(text) for text in shots)
    assert camera.shoot(zoom, takes=1).takes
    assert not camera.where_to_stand(zoom, eps=0.05).is_empty
    assert camera.where_to_stand(pan, eps=0.05).is_empty


def test_a_moving_camera_is_mapped_at_one_instant():
    rules = ("camera within 2 m of ana", "camera speed under 0.1 m/s", "camera.y > 0 until 1 s")
    shot = camera.parse_shot(shot_text(*rules, move="free"))
    first, last = (camera.where_to_stand(shot, time=time, height=EYES) for time in (None, 6))
    assert 2 * np.pi in first.volume
    assert 4 * np.pi in last.volume
    assert last.classify([3, -1]) == "proved"


def test_a_stopped_map_loses_no_place():
    shot = camera.parse_shot(shot_text("ana in frame"))
    paving = camera.where_to_stand(shot, time_limit=0)
    assert (paving.stopped, paving.volume.hi) == ("time limit", pytest.approx(1400))


def test_a_fixed_camera_is_a_problem_that_the_core_paves_whole():
    text = shot_text("ana in frame", "ana on screen left until 1 s", camera="lens = 24")
    problem = camera.as_problem(camera.parse_shot(text))
    assert problem.names == ("x", "y", "z", "pan", "tilt", "lens")
    paving = iv.pave(problem, eps=0.1, first=5)
    assert len(paving.inner) >= 5
    for x, y, z, pan, tilt, lens in paving.inner[:5].transpose(0, 2, 1).reshape(-1, 6):
        still = camera.Track([0], [[x, y, z, pan, tilt, 0, lens]])
        assert oracle.faults(text, still.poses, instants=100) == {}


def test_a_move_with_many_unknowns_is_not_paved():
    with pytest.raises(iv.UnsupportedError, match="unknowns"):
        camera.as_problem(camera.parse_shot(shot_text(move="free")))
