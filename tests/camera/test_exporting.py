"""Each format is read back by other code, and played as its own specification says."""

import functools
import json
import shutil
import subprocess

import numpy as np
import pytest
from scipy.spatial.transform import Rotation, Slerp

import intervals as iv
from intervals import camera
from intervals.camera.exporting import FORMATS
from intervals.camera.formats import playback
from intervals.camera.optics import field_of_view
from tests.camera import oracle
from tests.camera.players import TO_Z_UP, gltf_channels, lerp
from tests.camera.texts import STANDER, shot_text

PROPS = (
    '"a \\"crate\\"" = { box = [[4, 5], [4, 6], [0, 1]], turn = [10, 20, 30] }\n'
    "2nd = { sphere = { centre = [0, 7, 1], radius = 1 }, path = [[0, 0, 0, 0], [6, 3, 0, 0]] }"
)
TEXTS = {
    "zoom": shot_text("ana in frame", move="zoom", props=PROPS, camera="roll = 10"),
    "orbit": shot_text(
        "ana in frame", move="orbit", actors=STANDER, camera="sweep = 400\nlens = 50"
    ),
}
BETWEEN_FRAMES = np.linspace(0, 6, 50)


@functools.cache
def take_of(name):
    return camera.shoot(camera.parse_shot(TEXTS[name]), takes=1).best


@pytest.fixture(scope="module")
def cut():
    texts = [shot_text("ana in frame", start=a, duration=b) for a, b in ((1, 1.3), (2.3, 1.7))]
    return [camera.shoot(camera.parse_shot(text), takes=2).takes[k] for k, text in enumerate(texts)]


def assert_plays(take, times, places, turns, fields):
    """`turns` take a camera that looks along -Z, with +Y up, into the Z-up world."""
    poses = take.poses(times)
    attitude = Rotation.from_euler("ZYX", poses[:, 3:6] * [1, -1, 1], degrees=True)
    assert np.allclose(places, poses[:, :3], atol=0.01)
    assert np.allclose(turns.apply([0, 0, -1]), attitude.apply([1, 0, 0]), atol=1e-3)
    assert np.allclose(turns.apply([0, 1, 0]), attitude.apply([0, 0, 1]), atol=1e-3)
    assert np.allclose(fields, 2 * np.arctan(10.125 / poses[:, 6]), atol=1e-3)


def test_the_csv_has_a_row_for_each_frame_and_is_proved_when_read_back(tmp_path):
    take, path = take_of("zoom"), tmp_path / "a.csv"
    written = camera.export(take, path, fps=25)
    rows = np.loadtxt(path, delimiter=",", skiprows=1)
    assert path.read_text().startswith("t,x,y,z,pan,tilt,roll,lens\n")
    assert (written.frames, written.proved, written.warnings) == (151, True, ())
    assert rows[:, 0] == pytest.approx(np.arange(151) / 25)
    track = camera.load_track(path)
    assert camera.check(take.shot, track).verdict == "proved"
    assert oracle.faults(TEXTS["zoom"], track.poses, instants=1000) == {}


@pytest.mark.parametrize("name", TEXTS)
def test_gltf_plays_the_take(tmp_path, name):
    written = camera.export(take_of(name), tmp_path / "a.gltf")
    document, channels = gltf_channels(tmp_path / "a.gltf")
    keys, rows = channels["camera", "rotation"]
    first = (keys[:1], np.array([[document["cameras"][0]["perspective"]["yfov"]]]))
    assert_plays(
        take_of(name),
        BETWEEN_FRAMES,
        TO_Z_UP.apply(lerp(BETWEEN_FRAMES, *channels["camera", "translation"])),
        TO_Z_UP * Slerp(keys, Rotation.from_quat(rows))(BETWEEN_FRAMES),
        lerp(BETWEEN_FRAMES, *channels.get(("camera", "pointer"), first))[:, 0],
    )
    assert written.proved
    assert ("KHR_animation_pointer" in "".join(written.warnings)) == (name == "zoom")


def test_a_50_mm_lens_has_its_known_field_of_view(tmp_path):
    camera.export(take_of("orbit"), tmp_path / "a.gltf")
    document, _ = gltf_channels(tmp_path / "a.gltf")
    assert field_of_view(50)[0] == pytest.approx(39.60, abs=0.005)
    assert document["cameras"][0]["perspective"]["yfov"] == pytest.approx(0.39960, abs=5e-6)


def test_a_pan_through_180_degrees_never_spins_the_long_way(tmp_path):
    for suffix in ("csv", "chan", "gltf"):
        camera.export(take_of("orbit"), tmp_path / f"a.{suffix}")
    pans = [
        np.loadtxt(tmp_path / "a.csv", delimiter=",", skiprows=1)[:, 4],
        np.loadtxt(tmp_path / "a.chan")[:, 5],
    ]
    _, rows = gltf_channels(tmp_path / "a.gltf")[1]["camera", "rotation"]
    assert np.ptp(pans, axis=1).min() > 360
    assert np.abs(np.diff(pans)).max() < 5
    assert (rows[1:] * rows[:-1]).sum(axis=1).min() > 0.99


def test_the_actors_and_props_come_back_from_a_glb(tmp_path):
    take = take_of("zoom")
    camera.export(take, tmp_path / "a.glb")
    back, crate = (
        {prop.name: prop for prop in camera.load_set(tmp_path / "a.glb")},
        take.shot.scene.props[0],
    )
    assert back[crate.name].centres(0) == pytest.approx(crate.centres(0))
    assert back[crate.name].extent == pytest.approx(crate.extent)
    camera.export(take, tmp_path / "a.gltf")
    feet = lerp([3], *gltf_channels(tmp_path / "a.gltf")[1]["ana", "translation"])
    assert feet[0] == pytest.approx([0, 0, 0], abs=1e-6)


def test_the_khronos_validator_finds_nothing_wrong(tmp_path, cut):
    script = """
        const validator = require('gltf-validator'), fs = require('fs');
        Promise.all(process.argv.slice(1).map(f => validator.validateBytes(fs.readFileSync(f))))
            .then(reports => console.log(JSON.stringify(reports.flatMap(r => r.issues.messages))));
    """
    takes = {"a.glb": take_of("zoom"), "b.gltf": take_of("orbit"), "c.glb": cut}
    paths = [camera.export(take, tmp_path / name).path for name, take in takes.items()]
    if not shutil.which("node"):
        pytest.skip("node is not installed")
    ran = subprocess.run(["node", "-e", script, *paths], capture_output=True, text=True)
    if "Cannot find module" in ran.stderr:
        pytest.skip("npm's gltf-validator is not on NODE_PATH")
    assert [each for each in json.loads(ran.stdout) if each["severity"] < 2] == []


@pytest.mark.parametrize("name", TEXTS)
def test_usd_plays_the_take(tmp_path, name):
    pxr = pytest.importorskip("pxr", reason="usd-core is not installed")
    from pxr import Usd, UsdGeom

    take = take_of(name)
    assert camera.export(take, tmp_path / "a.usda", fps=30).proved
    stage = Usd.Stage.Open(str(tmp_path / "a.usda"))
    lens = UsdGeom.Camera(stage.GetPrimAtPath("/shot/camera"))
    seen = [lens.GetCamera(1 + 30 * time) for time in BETWEEN_FRAMES]
    matrices = np.array([each.transform for each in seen])
    fields = np.radians([each.GetFieldOfView(pxr.Gf.Camera.FOVVertical) for each in seen])
    turns = Rotation.from_matrix(matrices[:, :3, :3]).inv()
    assert_plays(take, BETWEEN_FRAMES, matrices[:, 3, :3], turns, fields)
    assert (UsdGeom.GetStageUpAxis(stage), stage.GetTimeCodesPerSecond()) == ("Z", 30)
    bounds = UsdGeom.BBoxCache(91, ["default"])
    for prop, prim in zip(
        take.shot.scene.props, stage.GetDefaultPrim().GetChildren()[2:], strict=True
    ):
        box = bounds.ComputeWorldBound(prim).ComputeAlignedRange()
        assert prim.GetAttribute("label").Get() == prop.name
        assert np.array(box.GetMax()) == pytest.approx(prop.centres(3) + prop.extent)


@pytest.mark.parametrize("name", TEXTS)
def test_chan_has_nukes_columns_and_order_of_rotations(tmp_path, name):
    assert camera.export(take_of(name), tmp_path / "a.chan").proved
    rows = np.loadtxt(tmp_path / "a.chan")
    turns = TO_Z_UP * Rotation.from_euler("zxy", rows[:, [6, 4, 5]], degrees=True)
    times, places = (rows[:, 0] - 1) / 24, TO_Z_UP.apply(rows[:, 1:4])
    assert_plays(take_of(name), times, places, turns, np.radians(rows[:, 7]))


@pytest.mark.parametrize("suffix", FORMATS)
def test_too_few_frames_leave_only_the_keys_proved(tmp_path, suffix):
    written = camera.export(take_of("orbit"), tmp_path / f"a{suffix}", fps=0.5)
    assert not written.proved
    assert written.warnings[0].startswith("Only the keys are proved")


def test_a_great_circle_stays_within_the_error_that_its_proof_allows():
    random = np.random.default_rng(0)
    for _ in range(100):
        first = [0, 0, 0, *random.uniform(-70, 70, 3), 20]
        track = camera.Track([0, 1], [first, np.add(first, [0, 0, 0, *random.normal(0, 6, 3), 30])])
        allowed = playback.with_quaternions(track, 16 / 9).error[1, 3:7]
        ends = Rotation.from_euler("ZYX", track.keys[:, 3:6] * [1, -1, 1], degrees=True)
        angles = Slerp([0, 1], ends)(0.5).as_euler("ZYX", degrees=True) * [1, -1, 1]
        lens = 10.125 / np.tan(np.arctan(10.125 / track.keys[:, 6]).mean())
        assert (np.abs([*angles, lens] - track.poses(0.5)[3:]) <= allowed).all()


def test_consecutive_takes_are_joined_by_a_cut(tmp_path, cut):
    assert camera.export(cut, tmp_path / "a.csv").proved
    rows = np.loadtxt(tmp_path / "a.csv", delimiter=",", skiprows=1)
    assert rows[:, 0] == pytest.approx(1 + np.arange(73) / 24)
    assert np.allclose(rows[:, 1:4], [cut[int(t >= 2.3)].poses(t)[:3] for t in rows[:, 0]])
    assert camera.export(cut, tmp_path / "a.gltf").proved
    places = lerp([1.298, 1.3001], *gltf_channels(tmp_path / "a.gltf")[1]["camera", "translation"])
    assert np.allclose(TO_Z_UP.apply(places), [take.poses(2.3)[:3] for take in cut], atol=1e-5)


def test_bad_requests_write_nothing(tmp_path, cut):
    for takes, name, fps in (
        (cut[::-1], "a.csv", 24),
        ([], "a.csv", 24),
        (cut, "a.fbx", 24),
        (cut, "a.csv", 0),
    ):
        with pytest.raises(iv.IntervalsError):
            camera.export(takes, tmp_path / name, fps=fps)
    assert list(tmp_path.iterdir()) == []


def test_gltf_is_not_proved_to_turn_faster_than_its_great_circles_do(tmp_path):
    """Pan and tilt each run at 5 degrees a second, and the great circle is a short cut."""
    text = shot_text("camera.turn_rate >= 7.0705", move="pan", camera="pieces = 1", duration=1)
    take = camera.shoot(camera.parse_shot(text), takes=1).best
    steady = {f"{name} {k + 1}": 5 * (k - 1.5) for name in ("pan", "tilt") for k in range(4)}
    take = take.adjusted(steady)
    assert camera.export(take, tmp_path / "a.csv", fps=1).proved
    assert not camera.export(take, tmp_path / "a.gltf", fps=1).proved
    ends = Rotation.from_quat(gltf_channels(tmp_path / "a.gltf")[1]["camera", "rotation"][1])
    assert np.degrees((ends[0].inv() * ends[1]).magnitude()) < 7.0705
