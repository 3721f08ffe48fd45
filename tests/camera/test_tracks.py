import numpy as np
import pytest

import intervals as iv
from intervals import camera
from tests.camera import oracle, random_scenes
from tests.camera.texts import STANDER, shot_text

POSE = [0, -10, 1.5, 90, 0, 0, 35]
FRAMES = np.arange(145) / 24


def review(*rules, keys=(POSE, POSE), times=(0, 6), **parts):
    return camera.check(camera.parse_shot(shot_text(*rules, **parts)), camera.Track(times, keys))


@pytest.mark.parametrize(("seed", "move"), [(0, "fixed"), (1, "pan"), (4, "orbit"), (8, "free")])
def test_each_phrase_means_what_the_oracle_says(seed, move):
    random = np.random.default_rng(seed)
    parts = random_scenes.scene(random)
    take, rules = random_scenes.wandering_take(random, move, parts), random_scenes.rules(random)
    text = shot_text(*rules, move=move, **parts)
    seen = oracle.faults(text, take.poses, instants=400)
    failures = camera.check(camera.parse_shot(text), take).failures
    assert 5 < len(seen) < len(rules) - 5
    assert {each.rule.text: each.time for each in failures} == pytest.approx(seen, abs=0.02)
    assert all(each.certain for each in failures)


@pytest.mark.parametrize("shape", range(3))
def test_sight_lines_agree_with_the_oracle_from_every_side(shape):
    """The places are on a grid, so many lines run exactly along an axis, or straight up."""
    props = [
        "p = { box = [[-0.6, 1.3], [0.7, 2.2], [0.2, 2.6]] }\n"
        "q = { box = [[-1, 1], [-1, 1], [2.4, 2.5]] }",
        "p = { cylinder = { at = [0, 1.2, 0.9], radius = 0.7, height = 0.4 } }\n"
        "q = { cylinder = { at = [0.1, 0, 2.2], radius = 0.6, height = 0.3 } }",
        "p = { sphere = { centre = [1.2, 0, 1], radius = 0.7 } }\n"
        "q = { cylinder = { at = [0, 1.5, 0], radius = 0.4, height = 3 }, turn = [0, 90, 0] }",
    ][shape]
    grid = np.stack(np.meshgrid([-3, 0, 3], [-3, 0, 2, 4], [0.85, 1.581, 4]), -1).reshape(-1, 3)
    places = grid[np.abs(grid).sum(axis=1) > 2]
    track = camera.Track(range(len(places)), [[*place, 0, 0, 0, 35] for place in places])
    rules = [f"ana not hidden at {time} s" for time in range(len(places))]
    text = shot_text(*rules, actors=STANDER, props=props, duration=len(places) - 1)
    failures = camera.check(camera.parse_shot(text), track).failures
    assert {each.rule.text for each in failures if each.certain} == set(
        oracle.faults(text, track.poses)
    )
    assert 0 < len(failures) < len(places)


@pytest.mark.parametrize(("gap", "verdict"), [(0.055, "proved"), (0.045, "refuted")])
def test_a_stray_moves_a_sight_line_less_near_the_camera(gap, verdict):
    actors = "ana = { at = [0, 0, 0], tolerance = 0.5 }"
    post = f"post = {{ box = [[{gap}, 1], [-9.1, -9], [0, 3]] }}"  # a tenth of the way to her
    assert review("ana not hidden", actors=actors, props=post).verdict == verdict


def test_a_thin_pole_between_two_frames_refutes_not_hidden():
    runner = "ana = { path = [[0, -18.12, 0, 0], [6, 17.88, 0, 0]] }"
    pole = "pole = { cylinder = { at = [0, -5, 0], radius = 0.01, height = 4 } }"
    parts = {"actors": runner, "props": pole}
    track = camera.Track(FRAMES, [POSE] * 145)
    assert oracle.faults(shot_text("ana not hidden", **parts), track.poses, instants=145) == {}
    found = review("ana not hidden", keys=track.keys, times=FRAMES, **parts)
    assert (found.verdict, found.failure.obstacle) == ("refuted", "pole")
    assert found.failure.time == pytest.approx((18.12 - 0.02) / 6, abs=1e-3)


@pytest.mark.parametrize("rule", ["ana in frame", "ana on screen centre", "ana in long shot"])
def test_an_actor_behind_the_camera_is_not_in_the_picture(rule):
    away = [0, -10, 1.5, -90, 0, 0, 35]
    assert review(rule, actors=STANDER).verdict == "proved"
    assert review(rule, keys=[away, away], actors=STANDER).verdict == "refuted"


def test_the_first_rule_to_break_comes_first_with_its_time():
    rising = [POSE, [0, -10, 3.9, 90, 0, 0, 35]]
    found = review("camera below 3.5 m", "camera below 2.5 m", "ana not hidden", keys=rising)
    assert [each.time for each in found.failures] == pytest.approx([2.5, 5], abs=2e-3)
    assert found.failure.rule.text == "camera below 2.5 m"


def test_the_bounds_and_the_lens_are_checked_too():
    found = review(keys=[POSE, [0, -11, 1.5, 90, 0, 0, 135]])
    assert [str(each.rule) for each in found.failures] == [
        "camera within its bounds",
        "lens within its range",
    ]


def test_a_rule_that_is_kept_with_no_room_is_undecided():
    assert review("camera below 1.5 m").verdict == "undecided"


def test_rates_come_from_the_keys():
    keys = [[0.25 * t**2, -10, 1.5, 90 + 4 * t, 0, 0, 35] for t in FRAMES]
    for rule, true in (
        ("speed under {} m/s", 3),
        ("acceleration under {} m/s^2", 0.5),
        ("turn rate under {} deg/s", 4),
    ):
        verdicts = [
            review(f"camera {rule.format(true * share)}", keys=keys, times=FRAMES).verdict
            for share in (1.01, 0.99)
        ]
        assert verdicts == ["proved", "refuted"]


def test_a_pan_that_wraps_goes_the_short_way():
    keys = [[10, 0, 1.5, 175, 0, 0, 35], [10, 0, 1.5, -175, 0, 0, 35]]
    assert review("ana in frame", keys=keys, actors=STANDER).verdict == "proved"


@pytest.mark.parametrize(
    ("rule", "verdict"),
    [
        ("sqrt(t - 1) >= 0", "refuted"),
        ("t < 2 or sqrt(t - 1) >= 0", "proved"),
        ("sqrt(t - 1) >= 0 from 2 s", "proved"),
        ("camera.y <= Ana.y - 9 and abs(camera.pan - 90) < 1", "proved"),
        ("ana.x < 2.9", "refuted"),
        ("ana.z + ana.height > camera.z + camera.speed", "proved"),
    ],
)
def test_a_raw_rule_is_the_problem_languages_constraint(rule, verdict):
    assert review(rule).verdict == verdict


def test_an_actor_under_two_spellings_strays_as_one():
    actors = "ana = { at = [0, 0, 0], tolerance = 1 }"
    assert review("Ana.x < 0.1 or ana.x > -0.1", actors=actors).verdict == "proved"


def test_a_formula_that_leaps_between_samples_is_seen():
    actors = 'ana = { path = { x = "50*exp(-1e8*(t - pi)^2)" } }'
    assert review("ana in frame", actors=actors).failure.time == pytest.approx(np.pi, abs=1e-3)


def test_a_track_must_cover_the_shot_to_within_a_step():
    assert review("ana in frame", keys=[POSE] * 144, times=FRAMES[:-1]).verdict == "proved"
    with pytest.raises(iv.ModelError, match="runs from 0 s to 3 s"):
        review(times=(0, 3))


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("t,x,y,z,pan,tilt,lens\n0,0,0,1,0,0,35\n0,0,0,1,0,0,35", "3: the times must increase"),
        ("t,x,y,z,pan,tilt,lens\n0,0,0,1,0,0,0", "2: the lens must be above zero"),
        ("t,x,y,z,pan,lens\n0,0,0,1,0,35", "no column 'tilt'"),
        ("t,x,y,z,pan (rad),tilt,lens\n0,0,0,1,0,0,35", "must be in deg"),
    ],
)
def test_a_bad_track_is_refused_at_its_line(tmp_path, rows, words):
    (tmp_path / "a.csv").write_text(rows)
    with pytest.raises(iv.ParseError, match=words):
        camera.load_track(tmp_path / "a.csv")


@pytest.mark.parametrize("last", [6, 5.9])
def test_a_track_that_runs_to_its_end_does_not_stop_there(last):
    moving = {"keys": (POSE, [6, -10, 1.5, 120, 0, 0, 35]), "times": (0, last)}
    for rule in ("camera speed under 0.5 m/s", "camera turn rate under 1 deg/s"):
        assert review(f"{rule} at the end", **moving).verdict == "refuted"
    assert review("camera.speed >= 0.9 at the end", **moving).verdict == "proved"


def test_a_review_is_true_only_if_it_is_proved():
    assert review("camera above 1 m")
    assert not review("camera above 2 m")
