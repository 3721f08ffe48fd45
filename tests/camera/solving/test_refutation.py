"""Shots that are impossible for a reason that can be stated, and shots that only seem so."""

import numpy as np
import pytest

from intervals import camera
from intervals.camera.rules import implied
from intervals.camera.solving.moves import move_of
from intervals.camera.solving.proof import Judge
from tests.camera import random_scenes
from tests.camera.random_scenes import conflict_of
from tests.camera.texts import PAIR, STANDER, shot_text

FAR_SPOT = "[[-1, 1], [-10, -9], [1, 2]]"
POLE = "pole = { cylinder = { at = [0.1, -2, 0], radius = 0.01, height = 4 } }"
WALL = "wall = { box = [[-20, 20], [-2.1, -2], [0, 6]] }"
SHUTTLE = "ana = { path = [[0, -6, 0, 0], [3, 6, 0, 0], [6, -6, 0, 0]] }"
HARMLESS = "camera below 9 m"

IMPOSSIBLE = {
    "two thirds": (
        ["ana on screen left", "ana on screen right from 2 s to 3 s"],
        {"move": "dolly"},
    ),
    "two sizes": (["ana in long shot", "ana in close-up"], {"move": "free"}),
    "two angles": (["ana seen from high angle", "ana seen from low angle"], {"move": "pan"}),
    "two orders": (["ana left of ben", "ben left of ana"], {"actors": PAIR}),
    "in and out": (["ana in frame", "ana out of frame from 2 s"], {}),
    "a wall": (["ana not hidden"], {"move": "dolly", "within": FAR_SPOT, "props": WALL}),
    "a thin pole": (["ana not hidden"], {"move": "free", "within": FAR_SPOT, "props": POLE}),
    "a long walk": (
        ["ana in frame"],
        {"within": "[[-1, 1], [-5, -4], [1, 2]]", "camera": "lens = 50"},
    ),
    "too slow": (["camera within 2 m of ana", "camera speed under 0.2 m/s"], {"move": "free"}),
    "too sudden": (
        ["camera within 2 m of ana", "camera acceleration under 1.5 m/s^2"],
        {"move": "free", "actors": SHUTTLE},
    ),
    "a hop": (
        [
            "camera below 1 m at the start",
            "camera above 3 m at 3 s",
            "camera below 1 m at the end",
            "camera acceleration under 0.4 m/s^2",
        ],
        {"move": "free"},
    ),
    "a slow turn": (
        ["ana in frame", "camera turn rate under 10 deg/s"],
        {"move": "dolly", "actors": SHUTTLE, "within": "[[-1, 1], [-3, -2], [1, 2]]"},
    ),
    "one lens": (["lens under 30 mm at the start", "lens over 50 mm at the end"], {"move": "free"}),
    "a slow track": (["camera speed under 0.5 m/s"], {"move": "track"}),
    "a raw rule": (["camera.z > 5"], {"move": "crane"}),
    "a still pair": (
        ["ana on screen left until 2 s", "ana on screen right from 4 s"],
        {"actors": STANDER},
    ),
    "one behind": (
        ["ana and ben in frame"],
        {"actors": PAIR, "within": "[[-0.2, 0.2], [-0.2, 0.2], [1, 2]]", "move": "pan"},
    ),
    "the line": (
        [
            "camera on one side of the line between ana and ben",
            "camera.y > 1 at 0 s",
            "camera.y < -1 at 6 s",
        ],
        {"actors": PAIR, "move": "free"},
    ),
    "a stray": (
        ["ana not hidden"],
        {
            "actors": "ana = { at = [0, 0, 0], tolerance = 1 }",
            "props": "crate = { box = [[0.5, 2], [-1, 1], [0, 3]] }",
        },
    ),
}


@pytest.mark.parametrize("name", IMPOSSIBLE)
def test_an_impossible_shot_is_refuted_by_just_the_rules_that_conflict(name):
    rules, parts = IMPOSSIBLE[name]
    result = camera.shoot(camera.parse_shot(shot_text(HARMLESS, *rules, **parts)))
    assert (result.verdict, result.takes) == ("refuted", ())
    assert [rule.text for rule in result.conflict.rules] == rules
    assert str(result).startswith("Impossible: ")


def test_a_conflict_has_its_moment_and_its_obstacle():
    rules = ["ana not hidden from 4 s to 5 s"]
    conflict = camera.shoot(
        camera.parse_shot(shot_text(*rules, within=FAR_SPOT, props=WALL))
    ).conflict
    assert 4 <= conflict.start == conflict.end <= 5
    assert conflict.obstacles == ("wall",)


def test_rules_that_only_touch_are_not_called_impossible():
    text = shot_text("camera above 2 m", "camera below 2 m", actors=STANDER)
    result = camera.shoot(camera.parse_shot(text), takes=1, tries=2)
    assert (result.verdict, result.conflict, result.closest.proved) == ("undecided", None, False)
    assert result.failure.rule.text in text
    assert str(result).startswith("None found")
    with pytest.raises(ValueError, match="None found"):
        _ = result.best


def kept_rules(seed, move):
    """A take, and a shot of all the random rules that it is proved to keep."""
    random = np.random.default_rng(seed)
    parts = random_scenes.scene(random, props=3)
    take = random_scenes.wandering_take(random, move, parts)
    shot = camera.parse_shot(shot_text(*random_scenes.rules(random, 3), move=move, **parts))
    met = camera.check(shot, take).met
    assert shot.rules[0] in met
    return take, camera.parse_shot(shot_text(*map(str, met[1:]), move=move, **parts))


@pytest.mark.parametrize(("seed", "move"), [(0, "fixed"), (2, "dolly"), (4, "orbit")])
def test_a_shot_that_has_a_take_is_never_refuted(seed, move):
    take, shot = kept_rules(seed, move)
    judge = Judge(shot)
    for claim in implied.claims(shot.required, move == "fixed"):
        assert judge.failures(claim.as_rule(), take.motion) == []
    assert conflict_of(shot, effort=1) is None


@pytest.mark.parametrize("share", [0.98, 1.02])
@pytest.mark.parametrize("rate", ["speed", "acceleration", "turn rate"])
def test_a_limit_on_a_rate_is_refuted_below_the_least_that_will_do_and_not_above(rate, share):
    hop = ["camera below 1 m at the start", "camera above 3 m at 2 s"]
    corner = np.degrees(np.arctan(np.hypot(18, 18 * 9 / 16) / 85))
    rules, least, parts = {
        "speed": (hop, 1, {}),
        "acceleration": ([*hop, "camera below 1 m at the end"], 2 / (2 * 4 / 2), {}),
        "turn rate": (
            ["ana on screen at the start", "ben on screen at the end"],
            (90 - 2 * corner) / 6,
            {"actors": PAIR, "within": "[0, -1, 1.581]", "camera": "lens = 85"},
        ),
    }[rate]
    text = shot_text(*rules, f"camera {rate} under {share * least:.4f}", move="free", **parts)
    assert (conflict_of(camera.parse_shot(text), effort=4) is not None) == (share < 1)


def test_a_view_that_ends_at_a_corner_is_not_refuted_by_the_next_walk():
    scene = camera.Scene([camera.Actor("ana", path=[[0, 0, 0, 0], [3, 2, 0, 0], [6, 0, 0, 0]])])
    ahead = camera.Camera("fixed", within=[[5, 10], [-5, 5], [0.5, 4]])
    too_tight_to_find = ["camera above 2 m", "camera below 2.00001 m"]
    shot = camera.Shot(
        scene, ahead, 6, require=["ana seen from front until 3 s", *too_tight_to_find]
    )
    witness = camera.Track([0], [[8, 0, 2.000005, 180, 0, 0, 35]])
    assert camera.check(shot, witness).verdict == "proved"
    assert camera.shoot(shot, takes=1, tries=2).verdict != "refuted"


@pytest.mark.parametrize(
    ("start", "duration", "rule"),
    [
        (1.1, 2.2, "ana seen from front"),
        (1.1, 4, "ana seen from front for the first 2.2 s"),
        (0, 5.5, "ana seen from back for the last 2.2 s"),
    ],
)
def test_rounding_does_not_carry_a_span_round_a_corner(start, duration, rule):
    scene = camera.Scene([camera.Actor("ana", path=[[0, 0, 0, 0], [3.3, 2, 0, 0], [6, 0, 0, 0]])])
    ahead = camera.Camera("fixed", within=[[5, 10], [-5, 5], [0.5, 4]])
    shot = camera.Shot(scene, ahead, duration, start=start, require=[rule])
    assert camera.shoot(shot, takes=1).verdict == "proved"


@pytest.mark.parametrize("move", ["pan", "dolly"])
def test_a_piece_that_ends_one_float_before_a_corner_does_not_turn_it(move):
    scene = camera.Scene([camera.Actor("ana", path=[[0, 0, 0, 0], [1.1, 2, 0, 0], [3, 0, 0, 0]])])
    ahead = camera.Camera(move, within=[[5, 10], [-5, 5], [0.5, 4]])
    shot = camera.Shot(scene, ahead, 3.3, require=["ana seen from front until 1.1 s"])
    assert np.nextafter(1.1, 0) in move_of(shot).breaks
    assert camera.shoot(shot, takes=1).verdict == "proved"
