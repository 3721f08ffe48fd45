import itertools
import math
import threading
from dataclasses import replace

import numpy as np
import pytest

import intervals as iv
import intervals_scenes
from intervals import camera
from intervals.camera import Actor, Camera, Prop, Scene, sequence
from intervals.camera.exporting import FORMATS
from intervals.camera.sequence import Beat, Candidate, Sequence
from intervals.camera.sequence.cuts import CutJudge
from intervals.camera.sequence.reviews import Reviewer

ALONE = Scene([Actor("ana", at=[0, 0, 0])])
PAIR = Scene([Actor("ana", at=[1, 0, 0], facing="ben"), Actor("ben", at=[-1, 0, 0], facing="ana")])


def standing(name, bearing, require="ana on screen centre"):
    """A candidate 4 m from the origin, at the height of the eyes."""
    turn = math.radians(bearing)
    place = [4 * math.cos(turn), 4 * math.sin(turn), 1.581]
    return Candidate(name, Camera(within=place, lens=35), require=require)


def in_turn(scene, *candidates, **rules):
    beats = [Beat(f"beat {k}", 1, each) for k, each in enumerate(candidates)]
    return Sequence(scene, beats, **rules)


def degrees_between(u, v):
    return math.degrees(math.acos(u @ v / np.linalg.norm(u) / np.linalg.norm(v)))


def forward(pose):
    pan, tilt = np.radians(pose[3:5])
    return np.array([np.cos(pan) * np.cos(tilt), np.sin(pan) * np.cos(tilt), np.sin(tilt)])


def cut_is_good(first, second, scene):
    """In floats, from the poses alone."""
    time = second.take.start
    poses = first.take.poses(time), second.take.poses(time)
    if np.array_equal(*poses):
        return True
    eyes = [body.eyes(time) for body in first.subjects if body in second.subjects]
    angles = [degrees_between(*(pose[:3] - each for pose in poses)) for each in eyes]
    ana, ben = (scene[name].eyes(time) for name in ("ana", "ben"))
    sides = [np.cross(ben - ana, pose[:3] - ana)[2] for pose in poses]
    return min([degrees_between(*map(forward, poses)), *angles]) > 30 and sides[0] * sides[1] > 0


@pytest.fixture(scope="module")
def dialogue():
    return sequence.plan(sequence.load_sequence(intervals_scenes.find("dialogue").path))


def test_the_dialogue_keeps_to_every_rule_of_its_edit(dialogue):
    scene, chosen = dialogue.sequence.scene, dialogue.chosen
    assert [len(each) for each in dialogue.trials] == [6] * 8
    assert all(cut_is_good(*pair, scene) for pair in itertools.pairwise(chosen))
    assert all(camera.check(take.shot, take).verdict == "proved" for take in dialogue.takes)
    poses = [take.poses(take.start) for take in dialogue.takes]
    assert len({(*pose[:3], pose[6]) for pose in poses}) == max(dialogue.set_ups) <= 5
    assert sum(option.close_up for option in chosen) == sum("close" in o.name for o in chosen) <= 3
    assert all(sum(actor in option.subjects for option in chosen) >= 3 for actor in scene.actors)


def test_no_edit_of_the_dialogues_takes_misses_fewer_preferences(dialogue):
    def misses(options):
        return [sum(n == level for o in options for n, _ in o.misses) for level in (1, 2, 3)]

    scene, bar = dialogue.sequence.scene, misses(dialogue.chosen)
    edits = [()]
    for trials in dialogue.trials:
        options = [option for trial in trials for option in trial.options]
        edits = [
            edit
            for edit in ((*start, option) for start in edits for option in options)
            if misses(edit) <= bar
            and sum(option.close_up for option in edit) <= 3
            and len({option.set_up for option in edit}) <= 5
            and (len(edit) == 1 or cut_is_good(*edit[-2:], scene))
        ]
    covered = [e for e in edits if all(sum(a in o.subjects for o in e) >= 3 for a in scene.actors)]
    assert dialogue.settled
    assert min(map(misses, covered)) == bar


@pytest.mark.parametrize("suffix", FORMATS)
def test_the_dialogue_exports_in_every_format(dialogue, tmp_path, suffix):
    written = camera.export(dialogue.takes, tmp_path / f"edit{suffix}", fps=4)
    assert (written.proved, written.frames) == (True, 89)
    if suffix == ".csv":
        rows = np.loadtxt(written.path, delimiter=",", skiprows=1)
        jumps = rows[1:, 0][np.abs(np.diff(rows[:, 1:4], axis=0)).max(axis=1) > 0]
        assert jumps.tolist() == [cut.time for cut in dialogue.cuts]


def test_a_pinned_beat_is_planned_around_with_the_earlier_takes(dialogue):
    again = sequence.plan(dialogue.sequence, pinned={7: "Two-shot"}, earlier=dialogue)
    assert again.take_at(21).shot.title == "two-shot"
    assert max(again.set_ups) <= 5
    assert all(cut_is_good(*p, again.sequence.scene) for p in itertools.pairwise(again.chosen))


def test_the_storyboard_names_each_beat_and_its_shot(tmp_path):
    plan = sequence.plan(in_turn(ALONE, standing("$a$", 0), standing("side", 90)))
    figure = sequence.storyboard(plan, tmp_path / "board.png")
    assert [a.get_title("left") for a in figure.axes if a.images] == ["beat 0: $a$", "beat 1: side"]


@pytest.mark.parametrize(
    ("bearing", "tolerance", "verdict"),
    [(30.3, 0, "proved"), (29.99, 0, "undecided"), (31, 0.3, "undecided"), (36, 0.3, "proved")],
)
def test_the_thirty_degrees_hold_wherever_the_actor_strays(bearing, tolerance, verdict):
    scene = Scene([Actor("ana", at=[0, 0, 0], tolerance=tolerance)])
    edit = in_turn(scene, standing("front", 0), standing("near it", bearing))
    plan = sequence.plan(edit, tries=2)
    assert plan.verdict == verdict
    assert plan.obstacles == (() if plan.chosen else ("every cut turns by 30 degrees",))


def test_a_cut_across_the_line_is_refused_unless_the_rule_is_lifted():
    edit = in_turn(PAIR, standing("south", -90), standing("north", 10), cover=[])
    plan = sequence.plan(edit, tries=2)
    assert (plan.verdict, plan.obstacles) == ("undecided", ("no cut crosses the line",))
    assert sequence.plan(replace(edit, line=[])).verdict == "proved"


def test_a_camera_on_the_line_is_on_neither_side():
    edit = in_turn(PAIR, standing("on it", 0), standing("north", 90), cover=[], line=[])
    before, after = ([option] for option in sequence.plan(edit).chosen)
    verdicts = CutJudge(replace(edit, line=None)).judge(1, before, after)
    assert (verdicts.angle.item(), verdicts.line.item()) == (True, False)


def test_a_take_is_shot_again_to_mend_a_jump_cut():
    shots = [Candidate(size, require=f"ana in {size}") for size in ("full shot", "medium shot")]
    plan = sequence.plan(in_turn(ALONE, *shots, shots[1], hold=False))
    assert len(plan.cuts) == 2
    for first, second in itertools.pairwise(plan.takes):
        ways = (take.poses(second.start)[:3] - [0, 0, 1.581] for take in (first, second))
        assert degrees_between(*ways) > 30


def test_a_held_camera_makes_no_cut():
    front = standing("front", 0)
    plan = sequence.plan(in_turn(ALONE, front, front, set_ups=1))
    assert (plan.cuts, plan.set_ups) == ((), (1, 1))


@pytest.mark.parametrize(("resumed", "verdict"), [(0.5, "proved"), (0.6, "refuted")])
def test_rules_whose_spans_touch_keep_a_subject_in_the_picture_together(resumed, verdict):
    rules = [f"ana on screen centre from {resumed} s", "ana on screen until 0.5 s"]
    assert sequence.plan(in_turn(ALONE, standing("front", 0, rules))).verdict == verdict


def test_the_side_of_the_line_does_not_change_whom_an_orbit_goes_round():
    scene = Scene([Actor("ana", at=[0, 0, 0]), Actor("ben", at=[8, 0, 0])])
    wide = Candidate("wide", require="ana and ben on screen")
    orbit = Candidate("orbit", Camera("orbit", radius=1), require="camera within 2 m of ben")
    plan = sequence.plan(in_turn(scene, wide, orbit, angle=0))
    assert plan.verdict == "proved"
    assert math.dist(plan.takes[1].poses(1.5)[:2], [8, 0]) == pytest.approx(1)


def test_each_beat_starts_at_the_very_end_of_the_last():
    front = standing("front", 0)
    shots = [each[front] for each in Sequence(ALONE, [Beat("a third", 1 / 3, front)] * 7).shots]
    assert [shot.end for shot in shots[:-1]] == [shot.start for shot in shots[1:]]


def test_a_fixed_camera_is_proved_in_just_the_beats_where_it_holds():
    """A bird crosses the sight line within beats 2 and 17, and at the cut from beat 8 to beat 9."""
    passes = enumerate([2.5, 9, 17.5])
    keys = [[t + s / 10, 2, s * (-1) ** k, 0] for k, t in passes for s in (-1, 1)]
    scene = Scene(ALONE.actors, [Prop.sphere("bird", [0, 0, 1.58], 0.1, path=keys)])
    front = standing("front", 0)
    edit = in_turn(scene, *[front] * 20)
    take = camera.shoot(edit.shots[0][front], takes=1).best
    reviewer, proved = Reviewer(edit), []
    for index, shots in enumerate(edit.shots):
        motion = replace(take.motion, breaks=np.array(edit.times[index : index + 2]))
        proved.append(reviewer.met(index, shots[front], motion) is not None)
    assert [index for index, good in enumerate(proved) if not good] == [2, 8, 9, 17]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda edit: sequence.plan(edit, earlier=edit), "a plan of the same sequence"),
        (lambda edit: sequence.plan(edit, pinned=["front"]), "pinned must map"),
        (lambda edit: sequence.plan(edit, pinned={0.0: "front"}), "no beat 0.0"),
        (lambda edit: replace(edit, hold="no"), "true or false"),
        (sequence.storyboard, "expected a Plan"),
        (sequence.parse_sequence, "expected the text of a file"),
    ],
)
def test_a_wrong_argument_is_named(call, message):
    with pytest.raises(iv.ModelError, match=message):
        call(in_turn(ALONE, standing("front", 0)))


def test_one_place_is_found_for_an_actor_who_walks_out_of_the_first():
    scene = Scene([Actor("ana", path=[[0, -3, 0, 0], [3, 3, 0, 0]])])
    pan = Candidate("pan", Camera("pan", lens=35), require="ana in full shot")
    plan = sequence.plan(in_turn(scene, pan, pan, pan, set_ups=1, angle=0))
    assert len({tuple(take.poses(take.start)[[0, 1, 2, 6]]) for take in plan.takes}) == 1


def single(who, *more):
    return Candidate(who + " ".join(more), require=[f"{who} in close-up", *more])


@pytest.mark.parametrize(
    ("edit", "obstacles"),
    [
        (in_turn(PAIR, single("ana")), ["ben is covered"]),
        (in_turn(PAIR, single("ana"), single("ben"), close_ups=1), ["at most 1 close-up"]),
        (
            in_turn(
                PAIR, *[[standing("a", 90), standing("b", 45, "ben on screen")]] * 2, set_ups=1
            ),
            ["ana is covered", "ben is covered", "at most 1 set-up"],
        ),
        (
            in_turn(
                PAIR,
                single("ana", "camera left of the line from ana to ben"),
                single("ben", "camera left of the line from ben to ana"),
            ),
            ["no cut crosses the line"],
        ),
        (
            in_turn(ALONE, standing("far", 0, "ana in close-up")),
            ["the beat 'beat 0' must have a take"],
        ),
    ],
)
def test_an_impossible_edit_names_the_rules_at_fault(edit, obstacles):
    plan = sequence.plan(edit)
    assert (plan.verdict, list(plan.obstacles)) == ("refuted", obstacles)
    with pytest.raises(iv.ModelError, match="Impossible"):
        _ = plan.takes


def test_a_hidden_actor_is_not_covered():
    scene = Scene(ALONE.actors, [Prop.box("wall", [[1, 1.2], [-2, 2], [0, 3]])])
    plan = sequence.plan(in_turn(scene, [standing("walled", 0), standing("open", 180)]))
    assert [trial.verdict for trial in plan.trials[0]] == ["refuted", "proved"]


def test_a_take_that_turns_out_close_counts_as_a_close_up():
    near = Candidate("near", Camera(within=[1, 0, 1.6], lens=85), require="ana on screen")
    plan = sequence.plan(in_turn(ALONE, near, close_ups=0))
    assert (plan.verdict, plan.obstacles) == ("undecided", ("at most 0 close-ups",))


def test_a_stop_chooses_from_the_takes_proved_so_far():
    event, edit = threading.Event(), in_turn(ALONE, [standing("a", 0), standing("b", 90)])
    plan = sequence.plan(edit, stop=event, progress=lambda _: event.set())
    assert (plan.verdict, plan.stopped) == ("proved", "request")
    assert [trial.verdict for trial in plan.trials[0]] == ["proved", "undecided"]
    assert sequence.plan(edit, time_limit=0).verdict == "undecided"
