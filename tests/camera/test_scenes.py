"""Every take of every ready shot, judged by the oracle at 10,000 instants."""

import pytest

import intervals_scenes
from intervals import camera
from tests.camera import oracle

NAMES = "corridor crane_reveal dolly_zoom drone_chase orbit over_the_shoulder pan walk_and_talk"


@pytest.mark.parametrize("name", NAMES.split())
def test_every_take_keeps_to_the_rules_that_it_claims(name):
    path = intervals_scenes.find(name, "shot").path
    result = camera.shoot(camera.load_shot(path), takes=2)
    assert result.best.unmet == ()
    for take in result.takes:
        claimed = [rule.text for rule in take.met if rule.place]
        assert oracle.faults(path.read_text(), take.poses, claimed, strays=2) == {}


def test_the_impossible_scene_names_the_two_rules_that_clash():
    result = camera.shoot(camera.load_shot(intervals_scenes.find("impossible", "shot").path))
    assert [rule.text for rule in result.conflict.rules] == ["ana in frame", "ben in frame"]
    assert result.conflict.start > 1
