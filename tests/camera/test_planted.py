"""No answer contradicts a planted take. `python -m tests.camera.test_planted 0 300` tries more."""

import dataclasses
import re
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest

from intervals import camera
from intervals.camera import sequence
from intervals.camera.exporting import FORMATS
from intervals.camera.rules import implied
from intervals.camera.solving.moves import move_of
from intervals.camera.solving.proof import Failure, Judge
from tests.camera import oracle, planting
from tests.camera.planting import pick, some
from tests.camera.players import player
from tests.camera.random_scenes import conflict_of

ABOUT_THE_PLACE = re.compile("seen from|hidden|clear|within|least|above|below|line|eye level")
BETWEEN_KEYS = planting.RATES[:-1]  # a track's acceleration is a convention


def surely_kept(plant, moving, rules):
    """Those that `check` proves. Where it refutes one, the oracle must agree on a closer look."""
    found = camera.check(plant.shot(*rules), moving)
    for failure in found.failures:
        if failure.certain and (failure.rule.text in rules or moving is plant.take):
            assert not plant.keeps(moving.poses, failure.rule.text, failure.time), failure
    return [rule.text for rule in found.met if rule.text in rules]


def never_impossible(plant, rules, seconds):
    shot, take = plant.shot(*rules), plant.take
    low, high = move_of(shot).domain.T
    assert oracle.between(np.array([*take.settings.values()]), low, high).all()
    for claim in implied.claims(shot.required, plant.move == "fixed"):
        failures = Judge(shot).failures(claim.as_rule(), take.motion)
        assert not any(each.certain for each in failures), claim
    assert camera.shoot(shot, takes=1, tries=2, time_limit=seconds).conflict is None
    ends = [time for rule in shot.rules for time in (rule.start, rule.end)]
    failures = [
        Failure(rule, rule.end, pick(plant.random, shot.scene.bodies).name)
        for rule in [*(rule for rule in shot.rules if "not hidden" in rule.text), shot.rules[-1]]
    ]
    moments = some(plant.random, ends, 5)
    assert conflict_of(shot, 8, moments, failures, time_limit=2 * seconds) is None


def verdict_on_its_place(plant, rules, time):
    place = plant.take.poses(plant.start if time is None else time)[:3]
    shot = plant.shot(*rules, within=(place[:, None] + [-0.003, 0.005]).round(6).tolist())
    return camera.where_to_stand(shot, time=time, eps=0.005, time_limit=2).classify(place)


def never_off_the_map(plant, rules):
    ends = [time for rule in plant.shot(*rules).rules for time in (rule.start, rule.end)]
    for time in [None, pick(plant.random, ends)]:
        assert verdict_on_its_place(plant, rules, time) != "refuted", time


def never_refuted_at_a_corner(plant):
    for corner in plant.corners:
        rules = surely_kept(plant, plant.take, plant.views_at(corner))
        assert verdict_on_its_place(plant, rules, float(corner)) != "refuted", rules
        assert conflict_of(plant.shot(*rules), 1, [corner], time_limit=0.2) is None


def never_without_an_edit(plants, rules, seconds):
    """Whoever is kept on screen by two spans that touch must be covered."""
    scene, beats, cover = plants[0].take.shot.scene, [], {"ana": 0, "ben": 0}
    for number, (plant, own) in enumerate(zip(plants, rules, strict=True)):
        shot, time = plant.shot(), plant.time()
        for name in cover:
            more = [f"{name} on screen until {time} s", f"{name} on screen from {time} s"]
            more += [f"{name} not hidden"]
            if not camera.check(plant.shot(*more), plant.take):
                own = [rule for rule in own if name not in rule or ABOUT_THE_PLACE.search(rule)]
            elif not any("shoulder" in rule or "hidden behind" in rule for rule in own):
                own, cover[name] = [*own, *more[:2]], cover[name] + 1
        only = sequence.Candidate(f"shot {number}", shot.camera, require=own)
        beats.append(sequence.Beat(only.name, shot.duration, [only]))
    cut = np.array([plants[1].start])
    left = [p.moment(p.take.poses, cut, 30, 1e-3) for p in plants]
    left = [oracle.holds(each, "camera left of the line from ana to ben") for each in left]
    line = None if np.ptp(np.array(left, int)) == 0 else ()
    script = sequence.Sequence(
        scene, beats, start=plants[0].start, cover=cover, angle=0, line=line, set_ups=2
    )
    shots = [shot for each in script.shots for shot in each.values()]
    if all(camera.check(shot, plant.take) for shot, plant in zip(shots, plants, strict=True)):
        found = sequence.plan(script, tries=2, time_limit=seconds)
        assert found.verdict != "refuted", found.obstacles


def never_proved_when_broken(plant):
    broken = dict(plant.broken(plant.take.poses, 10))
    met = camera.check(plant.shot(*broken), plant.take).met
    assert not broken.keys() & {rule.text for rule in met}
    for rule in some(plant.random, [x for x in broken if ABOUT_THE_PLACE.search(x)], 1):
        if plant.take.shot.camera.stands or "one side" not in rule:
            time = None if plant.take.shot.camera.stands else float(broken[rule])
            assert verdict_on_its_place(plant, [rule], time) != "proved", (rule, time)


def never_exported_as_proved(plants, path):
    """The rules are tightened past the curve that the file plays, with a cut or without."""
    random, fps = plants[0].random, pick(plants[0].random, [2, 7, 10, 24])
    plants = plants[: pick(random, [1, 2])]
    takes = [dataclasses.replace(p.take, shot=p.shot(within=[[-99, 99]] * 3)) for p in plants]
    if not camera.export(takes, path, fps=fps).proved:
        return
    poses, index = player(path, plants[0].start, fps), random.integers(len(plants))
    jump = 1 / fps if path.suffix in (".csv", ".chan") else 0.003
    without = plants[1].start + np.array([-jump, jump]) if len(plants) > 1 else (0, 0)
    plant = plants[index]
    for rule, _ in plant.broken(poses, fps, BETWEEN_KEYS, plants[0].start, without):
        shot = plant.shot(rule, within=[[-99, 99]] * 3)
        takes[index] = dataclasses.replace(plant.take, shot=shot)
        assert not camera.export(takes, path, fps=fps).proved, (rule, fps, len(takes), index)
    if path.suffix == ".csv" and len(plants) == 1 and fps > 2:
        track = camera.load_track(path)
        rates = BETWEEN_KEYS if track.times[-1] > plant.end - 1e-9 else []  # else `poses` stops
        surely_kept(plant, track, plant.kept(track.poses, 2, rates))


def try_seed(seed, folder, formats=FORMATS, seconds=0.3):
    plants = planting.planted(seed)
    first = plants[0]
    rules = [surely_kept(p, p.take, p.kept(p.take.poses, 4 if p is first else 1)) for p in plants]
    assert rules[0]
    never_impossible(first, rules[0], seconds)
    never_without_an_edit(plants, [some(first.random, each, 8) for each in rules], seconds)
    never_off_the_map(first, rules[0])
    for plant in plants:
        never_refuted_at_a_corner(plant)
        never_proved_when_broken(plant)
    for suffix in formats:
        never_exported_as_proved(plants, folder / f"camera{suffix}")


@pytest.mark.parametrize("seed", [4, 7])
def test_no_answer_contradicts_a_planted_take(seed, tmp_path):
    try_seed(seed, tmp_path, FORMATS[seed % 2 :: 2], seconds=0.15)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for number in range(*map(int, sys.argv[1:])):
            print("seed", number, flush=True)
            try_seed(number, Path(scratch))
