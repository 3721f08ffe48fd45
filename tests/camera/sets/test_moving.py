"""Rules against triangles that move, and bodies that follow them."""

import numpy as np
import pytest

from intervals import camera
from intervals.camera import notes
from intervals.camera.notes import notes_on
from intervals.camera.sets.animation import Spans
from tests.camera.set_files import TO_GLTF, Gltf, ball, box, crossings, shot_on, track, wall

ANYWHERE = [[-30, 30]] * 3
STILL = track([0, 0, -3, 1.2])


def creature(path, seed):
    """A skinned and morphing ball on three joints, under every kind of animation."""
    random, file = np.random.default_rng(seed), Gltf()
    points, faces = ball([0, 0, 1], 0.5, 6)
    weights = random.dirichlet([0.5] * 3, len(points))
    skinned = {"JOINTS_0": file.accessor([[0, 1, 2, 0]] * len(points), "u1")}
    skinned["WEIGHTS_0"] = file.accessor(np.pad(weights, ((0, 0), (0, 1))))
    targets = [{"POSITION": file.accessor(random.normal(0, 0.1, points.shape))} for _ in range(2)]
    joints = [file.node("tip")]
    joints += [file.node(name, children=joints[-1:]) for name in ["middle"]]
    joints += [file.node("root", children=joints[-1:])]
    skin = file.add("skins", {"joints": joints})
    node = file.node("creature", file.mesh(points, faces, skinned, targets=targets), skin=skin)
    rests = {"translation": [0, 0, 0], "rotation": [0, 0, 0, 1], "scale": [1, 1, 1]}
    channels = [(joint, *each) for joint in joints for each in rests.items()]
    for target, name, rest in [*channels, (node, "weights", [0.5, 0.5])]:
        kind = random.choice(["LINEAR", "STEP", "CUBICSPLINE"])
        values = random.normal(0, 0.2, (4, 3, len(rest))) + np.outer([0, 1, 0], rest)
        if name == "rotation":
            values[:, 1] /= np.linalg.norm(values[:, 1], axis=1, keepdims=True)
        values = values.reshape(12, -1) if kind == "CUBICSPLINE" else values[:, 1]
        if random.random() < 0.6:
            file.animate(target, name, np.sort(random.uniform(0, 4, 4)), values, str(kind))
    return file.save(path)


@pytest.mark.parametrize("seed", range(5))
def test_the_box_of_an_animated_part_holds_the_poses_between_its_samples(tmp_path, seed):
    file, turns = Gltf(), np.radians(45 + seed + 90 * np.arange(31)) / 2
    node = file.node("blade", box((-2, 2), (-0.05, 0.05), (1, 1.1)))
    quaternions = np.transpose([0 * turns, np.sin(turns), 0 * turns, np.cos(turns)])
    file.animate(node, "rotation", np.arange(31) / 30, quaternions)
    (part,) = camera.load_set(file.save(tmp_path / "set.glb"))
    assert 4 <= min(part.size[:2]) <= max(part.size) < 4.3


@pytest.mark.parametrize("seed", range(5))
def test_no_vertex_leaves_its_box_or_moves_further_than_the_drift(tmp_path, seed):
    (part,) = camera.load_set(creature(tmp_path / "set.glb", seed))
    moving = part.model.moving[0]
    edges = np.unique([*np.linspace(0, 4, 9), *moving.jumps])
    spans = Spans(edges[:-1], (edges[:-1] + edges[1:]) / 2, edges[1:])
    poses = moving.poses(spans)
    for index, (start, _, end) in enumerate(zip(*spans, strict=True)):
        middle, (low, high) = moving.points(poses, index), poses.boxes[index].T
        assert ((low - 1e-9 <= middle) & (middle <= high + 1e-9)).all()
        for time in (start, end - 1e-9, 0.3 * start + 0.7 * end):
            moved = np.linalg.norm(part.model.points(0, time) - middle, axis=1)
            assert moved.max() <= poses.drift[index]


@pytest.mark.parametrize("path", ["translation", "rotation", "scale", "weights"])
@pytest.mark.parametrize("kind", ["LINEAR", "CUBICSPLINE"])
def test_the_drift_is_tight_for_each_property_alone(tmp_path, path, kind):
    file, point = Gltf(), [2.0, 0, 0]
    targets = [{"POSITION": file.accessor([[0, 1, 0]] * 3)}]
    node = file.node("a", file.mesh(point + 1e-3 * np.eye(3), targets=targets))
    file.node("parent", children=[node], scale=[3, 3, 3])
    first, last = {"rotation": ([0, 0, 0, 1], [0, 0.6, 0, 0.8]), "weights": ([0], [1])}.get(
        path, ([1, 1, 1], [2, 1, 1])
    )
    slope = np.subtract(last, first)
    values = [first, last] if kind == "LINEAR" else [slope, first, slope, slope, last, slope]
    file.animate(node, path, [0, 1], values, kind)
    (part,) = camera.load_set(file.save(tmp_path / "set.glb"))
    (drift,) = part.model.moving[0].poses(Spans(*np.array([[0.45], [0.5], [0.55]]))).drift
    moved = np.linalg.norm(part.triangles(0.55) - part.triangles(0.5), axis=-1).max()
    assert moved <= drift <= 1.1 * moved


def test_an_order_in_the_picture_is_not_judged_while_one_of_the_two_is_absent():
    ben = camera.Actor("ben", path=[[0, -3, 3, 0], [2, 1, 3, 0]], enters=2)
    scene = camera.Scene([camera.Actor("ana", at=[0, 3, 0]), ben])
    for rule, holds in (("ben right of ana", True), ("ben left of ana", False)):
        shot = camera.Shot(scene, camera.Camera("fixed"), 4, require=[rule])
        assert (not camera.check(shot, STILL).failures) == holds


def test_verdicts_on_deforming_meshes_agree_with_brute_force(tmp_path):
    verdicts = []
    for seed in range(0, 10, 2):
        shot = shot_on(creature(tmp_path / "set.glb", seed), ANYWHERE, "ana not hidden")
        part, ana, place = shot.scene["creature"], shot.scene["ana"], [0.5 * seed - 2, -3, 1.2]
        review = camera.check(shot, track([0, *place]))
        times = (
            np.linspace(0, 4, 30) if review else [review.failure.time + 1e-3 * k for k in range(4)]
        )
        ends = ana.eyes(0), ana.centres(0)
        cuts = [crossings(part.triangles(t), place, end) for t in times for end in ends]
        assert review.verdict == ("refuted" if any(cuts) else "proved")
        verdicts.append(bool(review))
    assert 1 <= sum(verdicts) <= 4


def moving(folder, mesh, times, places, kind="LINEAR"):
    file = Gltf()
    file.animate(file.node("van", mesh), "translation", times, np.array(places) @ TO_GLTF, kind)
    return file.save(folder / "set.glb")


def test_a_bullet_between_frames_is_found(tmp_path):
    path = moving(tmp_path, wall((0, 0.01)), [1.01, 1.03], [[-9, 0, 0], [9, 0, 0]])
    failure = camera.check(shot_on(path, ANYWHERE, "ana not hidden"), STILL).failure
    assert (failure.certain, failure.time) == (True, pytest.approx(1.02, abs=1e-4))


def test_a_step_jumps_over_the_sight_line_and_counts_from_its_instant(tmp_path):
    places = [[-3, 0, 0], [3, 0, 0], [0, 0, 0]]
    path = moving(tmp_path, wall((-1, 1)), [0, 1, 3], places, "STEP")
    assert camera.check(shot_on(path, ANYWHERE, "ana not hidden until 2.999 s"), STILL)
    review = camera.check(shot_on(path, ANYWHERE, "ana not hidden until 3 s"), STILL)
    assert (review.verdict, review.failure.time) == ("refuted", 3)


def test_a_hole_in_a_moving_mesh_is_not_filled_in(tmp_path):
    points, faces = wall((-3, 3), (-2, 4), quads=3)
    path = moving(
        tmp_path, (points, np.delete(faces, [8, 9], 0)), [0, 4], [[-0.5, 0, 0], [0.5, 0, 0]]
    )
    assert camera.shoot(shot_on(path, [[-4, 4], -3, [1, 2]], "ana not hidden"), takes=1)


def test_an_actor_is_proved_hidden_while_a_van_passes(tmp_path):
    path = moving(tmp_path, box((-2, 2), (0, 1), (0, 2)), [0, 4], [[-8, 0, 0], [8, 0, 0]])
    for span, verdict in (("1.6 s to 2.4 s", "proved"), ("1.4 s to 2.4 s", "refuted")):
        shot = shot_on(path, ANYWHERE, f"ana hidden behind van from {span}")
        assert camera.check(shot, STILL).verdict == verdict


def test_a_camera_that_rides_inside_a_moving_solid_is_not_clear(tmp_path):
    path = moving(tmp_path, box((-2, 2), (-4, -2), (0, 2)), [0, 4], [[-1, 0, 0], [1, 0, 0]])
    assert not camera.check(shot_on(path, ANYWHERE, "camera clear of everything"), STILL)


def test_an_actor_and_a_prop_follow_a_nodes_place_and_turn(tmp_path):
    file = Gltf()
    van = file.node("van", box((-1, 1), (-2, 2), (0, 2)), translation=[5, 0, 0])
    half_turn = [[0, 0, 0, 1], [0, 1, 0, 1], [0, 1, 0, 0]]
    file.animate(file.node("pivot", children=[van]), "rotation", [0, 2, 4], half_turn)
    file.save(tmp_path / "set.glb")
    text = """
    duration = 4
    set = "set.glb"
    actors.van = { follow = "van" }
    props.boom = { box = [[2, 4], [-0.1, 0.1], [3, 3.2]], follow = "van" }
    shot.require = ["van not hidden"]
    """
    shot = camera.parse_shot(text, file=tmp_path / "a.toml")
    scene, times = shot.scene, np.linspace(0, 4, 50)
    circle = np.stack([np.cos(times * np.pi / 4), np.sin(times * np.pi / 4)], axis=-1)
    assert scene["van"].centres(times)[:, :2] == pytest.approx(5 * circle, abs=1.1e-3)
    assert scene["boom"].centres(times)[:, :2] == pytest.approx(8 * circle, abs=1.1e-3)
    assert scene["boom"].axes_at(2)[:, 0] == pytest.approx([0, 1, 0], abs=1e-3)
    assert scene.facings(scene["van"], 1) == pytest.approx(135, abs=2)
    assert camera.check(shot, track([0, 0, 0, 1]))
    assert "van is not hidden by what goes with that node: van 2." in notes_on(shot)


def test_the_answer_says_that_a_follower_slides_across_a_jump(tmp_path):
    path = moving(tmp_path, wall((-1, 1)), [0, 1], [[-3, 0, 0], [3, 0, 0]], "STEP")
    text = f"""duration = 2
    set = "{path.as_posix()}"
    camera = {{ move = "fixed", within = [[-4, 4], [-9, -8], [1, 2]] }}
    actors.rider = {{ follow = "van" }}
    shot.require = ["rider on screen"]"""
    assert any("slides across" in each for each in notes._followers(camera.parse_shot(text).scene))
