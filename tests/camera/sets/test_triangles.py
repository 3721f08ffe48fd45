"""Rules against still triangles."""

import importlib.util

import numpy as np
import pytest

import intervals as iv
from intervals import camera
from intervals.camera import blocking
from intervals.camera.rules import solids
from intervals.camera.rules.checks import Check, Rule
from intervals.camera.sets.mesh import Mesh
from intervals.camera.solving.proof import Judge
from intervals.camera.space import Space
from tests.camera.set_files import (
    ball,
    box,
    crossings,
    joined,
    saved,
    sheet,
    shot_on,
    track,
    turned_over,
    wall,
)

BEHIND = [[-2, 2], [-5, -2], [0.5, 2.5]]
ANYWHERE = [[-30, 30]] * 3
CLEAR = "camera 0.2 m clear of everything"
HILLS = sheet(lambda u, v: (20 * u - 10, 20 * v - 10, 2 * np.sin(2 * np.pi * u) ** 2), 20)


def boxes(centres, halves):
    return np.stack([centres - halves, centres + halves], axis=-1)


def samples_on(triangles):
    u, v = np.mgrid[0:1:41j, 0:1:41j].reshape(2, -1)
    return (np.stack([u, v, 1 - u - v], axis=-1)[u + v <= 1 + 1e-9] @ triangles).reshape(-1, 3)


@pytest.mark.parametrize("seed", range(2))
def test_what_is_proved_of_boxes_holds_for_their_points(seed):
    random = np.random.default_rng(seed)
    triangles = random.uniform(-2, 2, (30, 1, 3)) + random.normal(size=(30, 3, 3))
    triangles[0, 2], triangles[1, 1:] = triangles[0, :2].mean(axis=0), triangles[1, 0]  # degenerate
    mesh, points = Mesh.of(triangles), samples_on(triangles)
    starts = boxes(random.uniform(-4, 4, (150, 3)), random.uniform(0, 0.3, (150, 3)))
    ends = boxes(random.uniform(-4, 4, (150, 3)), 0.1 * (np.arange(150) % 2)[:, None])
    apart, blocked = mesh.obstacles(starts, ends, 0.0, 0.2) < 0, mesh.blockers(starts, ends) >= 0
    far, near = mesh.obstacles(starts, starts, 0.7) < 0, mesh.encroachers(starts, 0.7) >= 0
    assert min(apart.sum(), blocked.sum(), far.sum(), near.sum()) > 5
    for row in np.tile(np.arange(150), 3):
        start, end = (each[row, range(3), random.integers(0, 2, 3)] for each in (starts, ends))
        start += random.choice([0, random.random()]) * (starts[row].mean(axis=1) - start)
        angle, distance = random.uniform(0, 7), np.linalg.norm(points - start, axis=1).min()
        astray = end + 0.2 * np.array([np.cos(angle), np.sin(angle), 0])
        assert not (apart[row] and crossings(triangles[2:], start, astray))
        assert not blocked[row] or crossings(triangles[2:], start, end)
        assert not far[row] or distance > 0.7
        assert not near[row] or distance < 0.75


def bumpy(u, v):
    return 10 * u - 5, 0.3 * np.sin(40 * u) * np.cos(30 * v), 6 * v - 1


@pytest.mark.parametrize(
    "meshes",
    [
        [sheet(bumpy, 70)],
        [wall((-5, 0.1), quads=3), wall((0.1 + 1e-6, 5), quads=7)],  # T-junctions and a crack
        [wall((-5, 0.5), y=1), wall((-1, 5), y=-1)],  # neither alone
    ],
)
def test_a_wall_of_many_triangles_makes_a_shot_impossible(tmp_path, meshes):
    path = saved(tmp_path, wall=joined(*meshes))
    conflict = camera.shoot(shot_on(path, BEHIND, "ana on screen", "ana not hidden")).conflict
    assert (conflict.obstacles, [*map(str, conflict.rules)]) == (("wall",), ["ana not hidden"])


def test_one_missing_triangle_or_a_slit_is_never_covered():
    points, faces = sheet(bumpy, 70)
    cameras, ana = np.array([BEHIND], float), boxes(np.array([[0, 3, 1.5]]), 0)
    assert Mesh.of(points[faces]).blockers(cameras, ana) >= 0
    missing = np.linalg.norm(points[faces].mean(axis=1) - [0.4, 0, 1.7], axis=1).argmin()
    assert Mesh.of(points[np.delete(faces, missing, 0)]).blockers(cameras, ana) < 0
    points, faces = joined(wall((-5, 0.3), quads=5), wall((0.3003, 5), quads=4))
    assert Mesh.of(points[faces]).blockers(cameras, ana) < 0


def test_a_wire_that_crosses_the_sight_line_between_frames_is_found(tmp_path):
    shot = shot_on(saved(tmp_path, wire=wall((0.3, 0.3005))), ANYWHERE, "ana not hidden")
    failure = camera.check(shot, track([0, -4, -3, 1], [4, 4, -3, 1])).failure
    assert (failure.certain, failure.obstacle) == (True, "wire")
    assert failure.time == pytest.approx(2.3, abs=1e-3)


@pytest.mark.parametrize(("gap", "verdict"), [(0.2005, "proved"), (0.1995, "refuted")])
def test_clearance_is_decided_to_half_a_millimetre(tmp_path, gap, verdict):
    shot, side = (
        shot_on(saved(tmp_path, a=box((0, 1), (0, 1), (0, 3))), ANYWHERE, CLEAR),
        gap * 2**0.5,
    )
    assert camera.check(shot, track([0, -3 - side, 3, 1], [4, 2 - side, -2, 1])).verdict == verdict


@pytest.mark.parametrize(("tolerance", "verdict"), [(0.55, "proved"), (0.65, "refuted")])
def test_an_actor_may_stray_until_a_sight_line_meets_an_edge(tmp_path, tolerance, verdict):
    ana = {"at": [0, 3, 0], "tolerance": tolerance}
    shot = shot_on(saved(tmp_path, wall=wall((0.3, 5))), ANYWHERE, "ana not hidden", ana=ana)
    assert camera.check(shot, track([0, 0, -3, 1])).verdict == verdict


@pytest.mark.parametrize(("end", "verdict"), [(3, "proved"), (12, "refuted")])
def test_an_actor_is_proved_hidden_behind_many_triangles(tmp_path, end, verdict):
    ana = {"path": [[0, -3, 3, 0], [4, end, 3, 0]]}
    shot = shot_on(
        saved(tmp_path, wall=sheet(bumpy, 20)), ANYWHERE, "ana hidden behind wall", ana=ana
    )
    assert camera.check(shot, track([0, 0, -3, 1], [4, 1, -3, 2])).verdict == verdict


def test_proofs_are_as_sharp_at_the_edge_of_the_scene_and_stop_beyond_it(tmp_path):
    far = np.array([99_000.1, -99_000.2, 99_000.3])
    for crack, is_covered in ((2e-5, True), (3e-4, False)):
        points, faces = joined(wall((-5, 0.3), quads=9), wall((0.3 + crack, 5), quads=4))
        ends = np.array([BEHIND]) + far[:, None], boxes(far + np.array([[0, 3, 1.5]]), 0)
        assert (Mesh.of(points[faces] + far).blockers(*ends) >= 0) == is_covered
    shot = shot_on(saved(tmp_path, a=wall()), [[-1e5, 1e5]] * 3, CLEAR, at=far, turn=45)
    for gap, verdict in ((0.20002, "proved"), (0.19998, "refuted")):
        place = far + gap * np.array([1, -1, 0]) / 2**0.5
        assert camera.check(shot, track([0, *place])).verdict == verdict
    beyond, near = Mesh.of(points[faces] + 3 * far), boxes(np.zeros((1, 3)), 0)
    assert beyond.obstacles(near, near, 1.0) >= 0


def test_a_rule_about_one_part_ignores_the_others(tmp_path):
    path, still = saved(tmp_path, screen=wall(), post=wall((2, 3), y=1)), track([0, 0, -3, 1])
    assert camera.check(shot_on(path, ANYWHERE, "ana not hidden by post"), still)
    assert not camera.check(shot_on(path, ANYWHERE, "ana not hidden by screen"), still)


ROCK = ball([0, -4, 1], 2.5)
CLIFF = HILLS[0] + np.outer(HILLS[0][:, 1] < 0, [0, 0, 3]), HILLS[1]
FLOOR = sheet(lambda u, v: (u * 30 - 15, v * 30 - 15, -0.1), 1)


@pytest.mark.parametrize(
    "meshes",
    [
        {"rock": ROCK},
        {"rock": turned_over(ROCK)},
        {"rock": (ROCK[0], ROCK[1][:-30])},
        {"rock": ball([0, -4, 0], 2.5, lowest=-0.2), "floor": FLOOR},
        {"hills": CLIFF},
        {"hills": turned_over(CLIFF)},
        {"hills": turned_over(CLIFF), "sea": FLOOR},
    ],
)
def test_a_camera_in_a_rock_or_under_the_terrain_is_never_clear(tmp_path, meshes):
    shot = shot_on(saved(tmp_path, **meshes), [[-0.5, 0.5], [-4.5, -3.5], [0.8, 1.2]], CLEAR)
    review = camera.check(shot, track([0, 0, -4, 1]))
    assert not review
    assert review.failure.reason
    assert not camera.shoot(shot, takes=1, tries=2).takes
    assert not len(camera.where_to_stand(shot, eps=0.5).inner)


def test_bounds_within_a_closed_rock_are_impossible(tmp_path):
    shot = shot_on(saved(tmp_path, rock=ROCK), [[-1, 1], [-5, -3], [0.5, 1.5]], CLEAR)
    assert camera.shoot(shot).conflict.obstacles == ("rock",)


def test_a_camera_that_dips_under_the_terrains_edge_is_not_clear(tmp_path):
    shot = shot_on(saved(tmp_path, hills=HILLS), ANYWHERE, CLEAR)
    assert camera.check(shot, track([0, 12, 8.1, -1], [4, 8.1, 12, -1]))
    assert "under" in str(camera.check(shot, track([0, 13, 6.9, -1], [4, 7.9, 12, -1])))


ROOM = box((-5, 5), (-5, 5), (0, 3))


@pytest.mark.parametrize(
    "room",
    [
        ROOM,
        turned_over(ROOM),
        joined(turned_over(ROOM), box((-7, 7), (-7, 7), (-1, 4))),
        (ROOM[0], np.delete(ROOM[1], [4, 5], 0)),
    ],
)
def test_a_room_around_the_actor_is_no_solid_whichever_way_it_faces(tmp_path, room):
    path = saved(tmp_path, room=room, screen=wall((-2, 2), (0, 3)))
    assert camera.check(shot_on(path, ANYWHERE, CLEAR), track([0, 0, -3, 1]))
    if len(room[1]) == 24:
        assert "inside" in str(camera.check(shot_on(path, ANYWHERE, CLEAR), track([0, 0, -6, 1])))
    if len(room[1]) == 10:  # in through the missing wall
        assert camera.check(shot_on(path, ANYWHERE, CLEAR), track([0, 0, -9, 1], [4, 0, -3, 1]))


def test_the_height_above_uneven_ground_is_decided(tmp_path):
    shot = shot_on(saved(tmp_path, hills=HILLS), ANYWHERE)
    flight = track([0, -9, -7.3, 5], [4, 9, 6.1, 5]).motion  # from 3 m to 5 m above the hills

    def holds(measure, height):
        rule = Rule("", 0, 0, 4, (Check(measure, (), (height,), shot.scene.parts),))
        return not Judge(shot).failures(rule, flight)

    assert [holds(solids.off_ground, height) for height in (2.95, 3.05)] == [True, False]
    assert [holds(solids.near_ground, height) for height in (4.9, 5.1)] == [False, True]


@pytest.mark.parametrize("move", ["fixed", "dolly", "crane", "free"])
def test_the_search_finds_the_view_through_a_window(tmp_path, move):
    pieces = [wall((-9, 1)), wall((2.5, 9)), wall((1, 2.5), (-1, 0.7)), wall((1, 2.5), (2, 5))]
    path = saved(tmp_path, wall=joined(*pieces))
    rules = "ana on screen", "ana not hidden", CLEAR
    shot = shot_on(path, [[-8, 8], [-7, -1], [0.5, 3]], *rules, move=move)
    for pose in camera.shoot(shot, takes=1).best.poses(np.linspace(0, 4, 20)):
        assert not crossings(shot.scene["wall"].triangles(), pose[:3], shot.scene["ana"].eyes(0))


def test_the_map_of_where_to_stand_has_a_walls_shadow(tmp_path):
    shot = shot_on(saved(tmp_path, wall=wall((-0.5, 0.5), quads=6)), BEHIND, "ana not hidden")
    paving = camera.where_to_stand(shot, height=1.5, eps=0.1)
    shadow = 3 * (5 + 8) / 6
    inner, boundary = (
        np.ptp(each, axis=2).prod(axis=1).sum() for each in (paving.inner, paving.boundary)
    )
    assert inner <= 12 - shadow <= inner + boundary < inner + 1.2


def test_a_part_that_is_a_box_keeps_the_proofs_that_boxes_have(tmp_path):
    points, faces = box((-0.05, 0.05), (-0.05, 0.05), (0, 4))
    bounds, ana = [[-1, 1], [-5, -4], [1, 2]], {"path": [[0, -4, 3, 0], [4, 4, 3, 0]]}
    shot = shot_on(
        saved(tmp_path, pole=(points, faces)), bounds, "ana not hidden", move="free", ana=ana
    )
    assert camera.shoot(shot).conflict.obstacles == ("pole",)
    problem = camera.as_problem(shot_on(tmp_path / "set.glb", bounds, "ana not hidden"))
    assert [iv.check(problem, [x, -4.5, 1.5, 90, 0, 35]).verdict for x in (0, 0.5)] == [
        "refuted",
        "proved",
    ]
    for holed in ([*faces[:11], faces[10]], [*faces[:11], [1, 5, 3]]):
        with pytest.raises(iv.UnsupportedError, match="no formula for the triangles of pole"):
            camera.as_problem(
                shot_on(saved(tmp_path, pole=(points, holed)), bounds, "ana not hidden")
            )


def test_a_part_cannot_be_moved_away_from_its_triangles(tmp_path):
    (part,) = camera.load_set(saved(tmp_path, wall=wall()))
    with pytest.raises(iv.ModelError, match="part of a set"):
        blocking.moved(part, [1, 0, 0])


def test_space_answers_for_props_and_parts_alike(tmp_path):
    crate = camera.Prop.box("crate", [[3, 4], [3, 4], [5, 6]])
    space = Space.of(shot_on(saved(tmp_path, hills=HILLS), ANYWHERE, props=[crate]).scene)
    clearances = space.clearance([[3.5, 3.5, 6.5], [3.5, 3.5, 5.8], [0, 0, 9], [0, 0, -0.1]])
    assert clearances == pytest.approx([0.5, -0.2, 2, -0.1], abs=0.01)
    assert space.first_hit([3.5, 3.5, 8], [[3.5, 3.5, 4], [0, 0, 8]]).tolist() == [0.5, np.inf]
    assert space.gap([0, 3.5, 6.25], [9, 3.5, 6.25]) == pytest.approx(0.25)
    assert space.ground([[3.5, 3.5, 9], [0, 0, 9], [50, 0, 9]]) == pytest.approx(
        [6, 0, np.nan], nan_ok=True
    )


@pytest.mark.parametrize(
    ("name", "file", "clearance"),
    [
        ("living_room", "living_room.glb", 0),
        ("doorway", "room.glb", 0.3),
        ("window", "wall_window_open.glb", 0),
        ("town_drone", "town/town_model.gltf", 2),
    ],
)
def test_takes_on_real_sets_pass_an_independent_oracle(shared, name, file, clearance):
    pytest.importorskip("trimesh")
    folder = shared / "shots"
    spec = importlib.util.spec_from_file_location("set_oracle", folder / "oracle.py")
    spec.loader.exec_module(oracle := importlib.util.module_from_spec(spec))
    shot = camera.load_shot(folder / f"{name}.toml")
    assert camera.check(shot, camera.load_track(folder / f"{name}.works.csv"))
    faces, times = oracle.triangles(folder / "sets" / file), np.linspace(0, shot.end, 9)
    rows = np.column_stack([times, camera.shoot(shot, takes=1).best.poses(times)])
    for actor in shot.scene.actors:
        assert oracle.fault(faces, rows, actor.route.rows, actor.height, clearance) is None


@pytest.mark.parametrize(("name", "obstacle"), [("van", "van"), ("robot", "Robot")])
def test_a_real_moving_or_skinned_mesh_blocks_the_shot(shared, name, obstacle):
    shot = camera.load_shot(shared / "shots" / f"{name}.toml")
    assert camera.shoot(shot).conflict.obstacles == (obstacle,)


def test_the_height_above_the_ground_is_not_misjudged_under_it_or_with_two_sets(tmp_path):
    table = camera.load_set(saved(tmp_path, table=box((8, 9), (8, 9), (0, 1))))
    floor = saved(tmp_path, floor=sheet(lambda u, v: (40 * u - 20, 40 * v - 20, 0), 2))
    within = [[-30, 30]] * 3
    high = shot_on(floor, within, "camera at least 1 m above the ground")
    assert not camera.check(high, track([0, 0, -3, 2])).failures
    assert camera.check(high, track([0, 0, -3, -2])).failures
    low = shot_on(floor, within, "camera at most 2 m above the ground", props=table)
    assert not any(each.certain for each in camera.check(low, track([0, 0, -3, 1])).failures)


def test_a_shell_that_an_actor_enters_late_is_not_surely_solid(tmp_path):
    """She is outside at most of her keys' times, and then stays inside."""
    text = f"""duration = 20
    set = "{saved(tmp_path, room=ROOM).as_posix()}"
    camera = {{ move = "fixed", within = [[-4, -3], [-4, -3], [1, 2]] }}
    actors.ana = {{ path = [[0, 20, 0, 0], [3, 0, 0, 0]] }}
    shot.require = ["camera clear of everything"]"""
    assert (
        camera.check(
            camera.parse_shot(text), track([0, -3.5, -3.5, 1.5], [20, -3.5, -3.5, 1.5])
        ).verdict
        == "undecided"
    )
