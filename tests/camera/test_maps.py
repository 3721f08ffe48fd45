import threading
import tomllib

import numpy as np
import pytest

import intervals as iv
from intervals import camera
from tests.camera import oracle
from tests.camera.texts import PAIR, STANDER, shot_text

EYES = 0.93 * 1.7


def test_a_ring_around_the_actor_has_its_known_area():
    shot = camera.parse_shot(shot_text("camera 2 m to 5 m from ana", actors=STANDER))
    paving = camera.where_to_stand(shot, height=EYES, eps=0.1)
    assert np.pi * (25 - 4) in paving.volume
    assert paving.undecided_volume.hi < 6


def test_places_are_inner_only_if_the_walker_is_never_hidden_and_lost_only_if_she_is():
    props = "pillar = { box = [[-0.3, 0.3], [-2.3, -1.7], [0, 3]] }"
    within = "[[-10, 10], [-10, 10], [2.6, 3.6]]"
    text = shot_text("ana not hidden", "ana in frame", move="pan", props=props, within=within)
    paving = camera.where_to_stand(camera.parse_shot(text), eps=1)
    places = np.random.default_rng(0).uniform([-10, -10, 2.6], [10, 10, 3.6], (120, 3))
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


def test_places_that_only_the_aim_rules_out_are_lost():
    """From behind the pair, ana is on the right. From afar, they fit in one third."""
    text = shot_text("ana on screen left", "ben on screen right", actors=PAIR, camera="lens = 35")
    paving = camera.where_to_stand(camera.parse_shot(text), height=EYES, eps=0.4)
    points = [[0.1, -3.9], [0.1, 3.9], [0.1, -9]]
    assert paving.classify(points).tolist() == ["proved", "refuted", "refuted"]


def test_a_map_that_is_stopped_agrees_with_the_whole_one():
    text = shot_text("ana on screen left", "ben on screen right", actors=PAIR, camera="lens = 35")
    shot, stop = camera.parse_shot(text), threading.Event()
    early = camera.where_to_stand(shot, height=EYES, stop=stop, progress=lambda _: stop.set())
    assert (early.stopped, early.names) == ("request", ("x", "y"))
    assert len(early.pending)
    whole = camera.where_to_stand(shot, height=EYES)
    assert "refuted" not in early.classify(whole.inner.mean(axis=2))


def test_the_aim_may_move_with_the_place():
    """Some aim centres her from anywhere, but one aim does so only from a thin wedge."""
    text = shot_text("ana centered", actors=STANDER, camera="lens = 85")
    assert camera.where_to_stand(camera.parse_shot(text), height=EYES).volume.lo > 380


def test_a_still_scene_is_not_mapped_at_one_instant_if_a_rule_reads_the_time():
    """At the start, middle and end any lens will do, but at 1.5 s none."""
    text = shot_text("ana on screen", "camera.lens >= 90*sin(pi*t/3)", actors=STANDER)
    assert not len(camera.where_to_stand(camera.parse_shot(text), height=EYES, eps=5).inner)


def test_a_rule_with_many_ways_to_hold_is_refuted_only_if_all_fail():
    text = shot_text("ana stays the same size", actors=STANDER)
    paving = camera.where_to_stand(camera.parse_shot(text), height=EYES, eps=3)
    assert "refuted" not in paving.classify([[5, 1], [-2, 3], [9, 9]])


def test_the_places_of_a_fixed_camera_that_must_hold_a_whole_walk():
    """In plan, both ends of her walk must lie within the lens's angle of view."""
    text = shot_text("ana on screen", camera="lens = 36")
    paving = camera.where_to_stand(camera.parse_shot(text), height=EYES, eps=1)
    places = np.random.default_rng(0).uniform(-10, 10, (2000, 2))
    ends = np.array([-3, 3]) - (places[:, :1] + 1j * places[:, 1:])
    spanned = np.abs(np.angle(ends[:, 0] / ends[:, 1])) / (2 * np.arctan(0.5))
    verdicts = paving.classify(places)
    assert spanned[verdicts == "proved"].max() < 1.05  # a tilt widens the angle in plan a little
    assert spanned[verdicts == "refuted"].min() > 1
    assert (verdicts == "undecided").mean() < 0.2


def test_no_place_is_lost_from_which_the_oracle_finds_an_aim():
    rules = ["ana on screen left", "ben on screen right"]
    text = shot_text(*rules, actors=PAIR, camera="roll = 10")
    paving = camera.where_to_stand(camera.parse_shot(text), height=3, eps=0.7)
    random, count = np.random.default_rng(0), 100_000
    poses = random.uniform([-10, -10, 3, -30, -35, 10, 24], [10, 10, 3, 30, 0, 10, 85], (count, 7))
    poses[:, 3] += np.degrees(np.arctan2(-poses[:, 1], -poses[:, 0]))
    for rule in rules:
        moment = oracle.Moment(tomllib.loads(text), lambda _, p=poses: p, 0 * poses[:, 0], [0] * 3)
        poses = poses[oracle.holds(moment, rule)]
    assert len(poses) > 200
    assert "refuted" not in paving.classify(poses[:, :2])
    assert paving.volume.hi < 250


def test_the_last_instant_of_a_view_has_the_facing_of_the_walk_that_ends():
    actors = "ana = { path = [[0, 0, 0, 0], [3, 2, 0, 0], [6, 0, 0, 0]] }"
    shot = camera.parse_shot(shot_text("ana seen from front until 3 s", move="free", actors=actors))
    paving = camera.where_to_stand(shot, time=3, height=EYES)
    assert paving.classify([[8, 0.1], [-8, 0.1]]).tolist() == ["proved", "refuted"]


THERE_AND_BACK = "path = [[0, 0, 0, 0], [3, 2, 0, 0], [6, 0, 0, 0]]"


@pytest.mark.parametrize(("move", "time"), [("fixed", None), ("pan", None), ("free", 3)])
def test_an_aim_is_not_asked_to_suit_the_turn_at_which_its_rule_ends(move, time):
    """From the south she walks to the right until 3 s, and from the north to the left."""
    parts = {"move": move, "actors": f"ana = {{ {THERE_AND_BACK} }}"}
    rule, maps = "ana facing screen right until 3 s", []
    for y in ([-8.5, -8], [8, 8.5]):
        shot = camera.parse_shot(shot_text(rule, within=f"[[1, 1.5], {y}, 1.6]", **parts))
        maps.append(camera.where_to_stand(shot, time=time, height=1.6, eps=0.3))
    assert maps[0].volume.lo == pytest.approx(0.25)
    assert maps[1].is_empty


def test_an_actor_who_leaves_at_a_corner_is_last_seen_before_the_turn():
    actors = f"ana = {{ {THERE_AND_BACK}, leaves = 3 }}"
    shot = camera.parse_shot(shot_text("ana seen from front", move="free", actors=actors))
    paving = camera.where_to_stand(shot, time=3, height=EYES)
    assert paving.classify([[8, 0.1], [-8, 0.1]]).tolist() == ["proved", "refuted"]


def test_an_obstacle_that_leaves_at_a_corner_is_last_in_the_way_before_the_turn():
    """The van lies along x until it leaves. It would have lain along y next."""
    path = "path = [[0, -1, 0, 0], [3, 0, 0, 0], [6, 0, 1, 0]], steer = true, leaves = 3"
    props = f"van = {{ box = [[-3, 3], [-0.5, 0.5], [0, 3]], {path} }}"
    text = shot_text("camera 0.2 m clear of everything", move="free", actors="", props=props)
    paving = camera.where_to_stand(camera.parse_shot(text), time=3, height=EYES)
    assert paving.classify([[0.1, 2.2], [2.2, 0.1]]).tolist() == ["proved", "refuted"]


def test_the_map_of_a_last_instant_is_not_about_those_before_it():
    shot = camera.parse_shot(shot_text("camera.x > 0 or t >= 6", move="free"))
    assert camera.where_to_stand(shot, time=6, height=EYES).classify([-3, 1]) == "proved"


def test_a_path_that_ends_with_the_shot_can_be_mapped_there():
    actors = 'ana = { path = { x = "sqrt(6 - t)" } }'
    shot = camera.parse_shot(shot_text("camera within 2 m of ana", move="free", actors=actors))
    assert 4 * np.pi in camera.where_to_stand(shot, time=6, height=EYES).volume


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
