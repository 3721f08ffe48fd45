import threading

import numpy as np
import pytest

import intervals as iv
from intervals import camera
from intervals.camera.optics import project
from tests.camera import oracle
from tests.camera.texts import PAIR, STANDER, shot_text

PILLAR = "pillar = { box = [[-0.3, 0.3], [-2.3, -1.7], [0, 3]] }"
RULES = ("ana in frame", "ana not hidden", "camera 0.5 m clear of everything")
TIMES = np.linspace(0, 6, 61)


def take_of(text, **options):
    return camera.shoot(camera.parse_shot(text), takes=1, **options).best


def path_of(move, **parts):
    text = shot_text(*RULES, move=move, props=PILLAR, **parts)
    take = take_of(text)
    assert oracle.faults(text, take.poses, instants=1000) == {}
    poses = take.poses(TIMES)
    assert not poses[:, 5].any()
    return poses


def changes(poses):
    return [name for name, column in zip("xyzptrl", poses.T, strict=True) if np.ptp(column) > 1e-9]


def test_a_fixed_camera_changes_nothing_a_pan_its_aim_and_a_zoom_its_lens_too():
    assert changes(path_of("fixed")) == []
    assert changes(path_of("pan")) == ["p", "t"]
    assert changes(zoom := path_of("zoom")) == ["p", "t", "l"]
    assert np.ptp(zoom[:, 6]) > 20


def test_a_dolly_runs_straight_and_steadily_unless_it_eases():
    steps = np.diff(path_of("dolly")[:, :3], axis=0)
    assert np.allclose(steps, steps[0])
    assert np.linalg.norm(steps.sum(axis=0)) > 1
    steps = np.diff(path_of("dolly", camera="ease = true")[:, :3], axis=0)
    assert np.allclose(np.cross(steps, steps[30]), 0)
    assert np.linalg.norm(steps[0]) < 0.05 * np.linalg.norm(steps[30])


def test_a_track_keeps_its_offset_from_the_subject():
    poses = path_of("track")
    assert np.allclose(poses[:, :3] - poses[0, :3], np.outer(TIMES, [1, 0, 0]))


def test_an_orbit_keeps_its_radius_and_sweeps_as_told():
    poses = path_of("orbit", actors=STANDER, camera="sweep = -120")
    around = poses[:, 0] + 1j * poses[:, 1]
    assert np.allclose(abs(around), abs(around[0]))
    assert np.angle(around[-1] / around[0], deg=True) == pytest.approx(-120)


def test_a_crane_swings_on_an_arm_and_changes_height():
    take = take_of(shot_text(*RULES, move="crane", within="[[-10, 10], [-10, 10], [0.5, 8]]"))
    pivot, places = [take.settings[f"pivot {axis}"] for axis in "xyz"], take.poses(TIMES)[:, :3]
    assert np.allclose(np.linalg.norm(places - pivot, axis=1), take.settings["radius"])
    assert np.ptp(places[:, 2]) > 1


def test_a_dolly_zoom_keeps_the_subjects_size_and_place():
    poses = path_of("dolly-zoom", actors=STANDER)
    _, ups, depths = project(poses, [0, 0, 0.93 * 1.7]).T
    assert np.allclose(depths / poses[:, 6], depths[0] / poses[0, 6], rtol=0.02)
    assert np.ptp(ups) < 0.05
    assert np.ptp(poses[:, 6]) > 30


def test_a_free_camera_starts_and_ends_where_it_is_told():
    poses = path_of("free", camera="start = [-3, 5, 1.5]\nend = [[4, 5], 6, [1, 2]]")
    assert poses[0, :3] == pytest.approx([-3, 5, 1.5], abs=1e-4)
    assert poses[-1, 1] == pytest.approx(6, abs=1e-4)


@pytest.mark.parametrize("move", ["fixed", "dolly", "track", "orbit", "free"])
def test_a_range_may_be_one_number(move):
    poses = path_of(move, within="[[-10, 10], [-10, 10], [1.3, 1.3]]", camera="lens = 35.1")
    assert np.allclose(poses[:, [2, 6]], [1.3, 35.1])


def test_a_rolled_camera_is_judged_as_rolled():
    text = shot_text("ana in full shot", "ana on screen left", move="track", camera="roll = 20")
    take = take_of(text)
    assert take.poses(1)[5] == pytest.approx(20)
    assert oracle.faults(text, take.poses, instants=500) == {}


def test_takes_differ_and_come_best_first():
    takes = camera.shoot(camera.parse_shot(shot_text(*RULES, move="pan")), takes=4).takes
    places = np.array([take.poses(3)[:3] for take in takes])
    gaps = np.linalg.norm(places[:, None] - places, axis=-1) + 99 * np.eye(len(takes))
    assert (len(takes), gaps.min() > 1) == (4, True)
    assert [take.rank for take in takes] == sorted(take.rank for take in takes)


def test_takes_differ_even_where_the_preferences_lead_to_one_place():
    text = shot_text(
        "ana in frame", move="pan", within="[[-8, 8], [-6, -2], [1, 2]]", weak=["ana in full shot"]
    )
    assert len(camera.shoot(camera.parse_shot(text), takes=3).takes) == 3


def test_a_whip_pan_gets_the_pieces_that_it_needs():
    text = shot_text(
        *("ana on screen centre until 2.5 s", "ben on screen centre from 3.5 s"),
        move="pan",
        actors="ana = { at = [-5, 0, 0] }\nben = { at = [5, 0, 0] }",
        within="[[-1, 1], [-2, 0], [1, 2]]",
    )
    assert oracle.faults(text, take_of(text).poses, instants=500) == {}


def test_a_strong_preference_beats_any_number_of_weak_ones():
    weak = ["ana seen from back", "ana seen from three-quarter back", "ana on screen left"]
    text = shot_text("ana in frame", actors=STANDER, strong=["ana seen from front"], weak=weak)
    assert [rule.text for rule in take_of(text).unmet] == weak[:2]


def test_a_preference_never_costs_a_required_rule():
    text = shot_text("camera within 3 m of ana", move="free", strong=["camera.y > 8"])
    take = take_of(text)
    assert [rule.text for rule in take.unmet] == ["camera.y > 8"]
    assert oracle.faults(text, take.poses, instants=500) == {}


def test_a_spike_between_the_samples_is_found_and_cleared():
    spike = "camera.z >= 1 + 2*exp(-1e6*(t - pi)^2)"
    assert take_of(shot_text("ana in frame", spike, move="pan")).poses(0)[2] >= 3


def test_the_shot_holds_wherever_an_actor_strays():
    actors = "ana = { at = [0, 0, 0], tolerance = 0.6 }"
    text = shot_text("ana in full shot", "ana not hidden", actors=actors, props=PILLAR)
    assert oracle.faults(text, take_of(text).poses, instants=3, strays=30) == {}


def test_a_shot_may_start_later_on_the_scenes_clock():
    text = shot_text("ana in full shot", "ana on screen left at 4.5 s", start=4, duration=1)
    take = take_of(text)
    assert (take.start, take.end) == (4, 5)
    assert oracle.faults(text, take.poses, instants=100) == {}


@pytest.mark.parametrize("move", ["fixed", "dolly", "orbit"])
def test_every_corner_of_the_slack_keeps_to_the_rules(move):
    text = shot_text(*RULES, "camera speed under 2 m/s", move=move, props=PILLAR)
    take, random = take_of(text), np.random.default_rng(0)
    assert all(
        low < take.settings[name] < high or name[0] in "xyl"
        for name, (low, high) in take.slack.items()
    )
    assert min(high - low for low, high in take.slack.values()) > 0.005
    for _ in range(12):
        corner = take.adjusted({name: random.choice(ends) for name, ends in take.slack.items()})
        assert oracle.faults(text, corner.poses, instants=200) == {}


def test_margins_have_the_sign_of_the_rule_and_end_with_its_span():
    text = shot_text("ana in frame", weak=["ana on screen left until 4 s", "ana on screen right"])
    take = take_of(text)
    left, right = (take.margins(rule, TIMES) for rule in take.shot.preferred)
    across = project(take.poses(TIMES), take.shot.scene["ana"].eyes(TIMES))[:, 0]
    assert np.array_equal(np.isnan(left), TIMES > 4)
    assert np.array_equal(right > 0, across > 2 / 3)


def test_a_stop_keeps_what_is_proved_and_claims_nothing_else():
    shot, stop, seen = camera.parse_shot(shot_text("ana in frame")), threading.Event(), []

    def watch(progress):
        seen.append(progress.partial().takes)
        stop.set()

    result = camera.shoot(shot, takes=5, progress=watch, stop=stop)
    assert (result.stopped, result.takes, len(seen[0])) == ("request", seen[0], 1)
    assert camera.shoot(shot, time_limit=0).verdict == "undecided"


def test_the_same_seed_gives_the_same_take():
    text = shot_text("ana over the shoulder of ben", actors=PAIR)
    assert take_of(text, seed=3).settings == take_of(text, seed=3).settings


def test_a_scene_with_nothing_in_it_or_only_a_prop_can_be_shot():
    assert camera.shoot(camera.Shot(camera.Scene(), camera.Camera("free"), 2)).takes
    text = shot_text("pillar in full shot", move="orbit", actors="", props=PILLAR)
    assert oracle.faults(text, take_of(text).poses, instants=200) == {}


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda take: camera.shoot(take.shot, takes=0), "takes"),
        (lambda take: camera.shoot(take.shot, seed=-1), "seed"),
        (lambda take: camera.shoot(take.shot, tries=1.5), "tries"),
        (lambda take: camera.shoot(take.shot, speed=1), "unknown option"),
        (lambda take: camera.shoot("a.toml"), "expected a Shot"),
        (lambda take: camera.check(take, take), "expected a Shot"),
        (lambda take: camera.where_to_stand(take), "expected a Shot"),
        (lambda take: camera.as_problem(take), "expected a Shot"),
        (lambda take: camera.parse_shot(None), "expected text"),
        (lambda take: camera.Scene(take.shot.scene["ana"]), "actors must be a list"),
        (lambda take: camera.Camera("pan", pieces=2.0), "pieces"),
        (lambda take: camera.Camera("dolly", ease="no"), "ease"),
        (lambda take: camera.render(take.shot, take.poses(0), 0), "expected a Scene"),
        (lambda take: camera.render(take.shot.scene, [0] * 7, 0), "lens"),
        (lambda take: camera.render(take.shot.scene, take.poses(0), 0, aspect=0), "aspect"),
        (lambda take: take.poses("end"), "times"),
        (lambda take: take.margins("ana in frame", [0]), "expected a Rule"),
        (lambda take: take.adjusted({"lense": 35}), "Did you mean 'lens'"),
        (lambda take: take.adjusted({"x": np.nan}), "x must be finite"),
    ],
)
def test_a_wrong_argument_is_named(call, words):
    with pytest.raises(iv.ModelError, match=words):
        call(take_of(shot_text()))
