import json

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import intervals as iv
from intervals import camera
from tests.camera.texts import shot_text

LOW, HIGH = [-1, 0, -0.5], [1, 3, 0.25]
CORNERS = np.array([[x, y, z] for x in (-1, 1) for y in (0, 3) for z in (-0.5, 0.25)])


def written(folder, nodes, **changes):
    document = {
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": nodes,
        "meshes": [{"name": "Cube", "primitives": [{"attributes": {"POSITION": 0}}]}],
        "accessors": [{"min": LOW, "max": HIGH, "componentType": 5126}],
    }
    (folder / "set.gltf").write_text(json.dumps(document | changes))
    return folder / "set.gltf"


def test_a_set_may_be_saved_as_utf_16(tmp_path):
    path = written(tmp_path, [{"mesh": 0}])
    path.write_text(path.read_text(), "utf-16")
    assert len(camera.load_set(path)) == 1


def test_y_up_becomes_z_up(tmp_path):
    (prop,) = camera.load_set(written(tmp_path, [{"mesh": 0, "translation": [10, 0, 5]}]))
    assert prop.name == "Cube"
    assert prop.centres(0) == pytest.approx([10, -4.875, 1.5])
    assert prop.extent == pytest.approx([1, 0.375, 1.5])


@pytest.mark.parametrize("seed", range(8))
def test_a_box_holds_its_mesh_under_any_chain_of_transforms(tmp_path, seed):
    random = np.random.default_rng(seed)
    outer, inner = Rotation.from_quat(random.normal(size=(2, 4)))
    if seed < 2:
        outer, inner = Rotation.identity(), Rotation.from_euler("z", 90 + 180 * seed, degrees=True)
    skews, scale = seed > 4, random.uniform(0.5, 2, 3) * [1, -1, 1]
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = outer.as_matrix() * ([1, 2, 3] if skews else 2), [1, 2, 3]
    child = {"mesh": 0, "rotation": inner.as_quat().tolist(), "scale": scale.tolist()}
    path = written(tmp_path, [{"matrix": matrix.T.ravel().tolist(), "children": [1]}, child])
    (prop,) = camera.load_set(path)
    x, y, z = (inner.apply(CORNERS * scale) @ matrix[:3, :3].T + matrix[:3, 3]).T
    local = np.abs((np.column_stack([x, -z, y]) - prop.centres(0)) @ prop.axes)
    assert local.max(axis=0) == pytest.approx(prop.half)
    assert skews or np.allclose(local, prop.half)


def test_a_shot_takes_its_props_from_a_set_and_keeps_names_apart(tmp_path):
    nodes = [{"children": [1, 2, 3]}, *({"mesh": 0, "name": n} for n in ("Ana", "wall", "Wall"))]
    written(tmp_path, nodes)
    shot = camera.parse_shot(
        'set = "set.gltf"\n' + shot_text("wall 2 in frame"), file=tmp_path / "a.toml"
    )
    assert [prop.name for prop in shot.scene.props] == ["Ana 2", "wall", "Wall 2"]


@pytest.mark.parametrize(
    ("nodes", "changes"),
    [
        ([{"children": [0]}], {}),
        ([{"mesh": 3}], {}),
        ([{"mesh": 0, "scale": "big"}], {}),
        ([{"mesh": 0, "translation": [1e30, 0, 0]}], {}),
        ([{"mesh": 0}], {"accessors": [{}]}),
        ([{"mesh": 0}], {"asset": {"version": "1.0"}}),
    ],
)
def test_a_broken_set_is_refused(tmp_path, nodes, changes):
    with pytest.raises(iv.ParseError, match=r"set\.gltf"):
        camera.load_set(written(tmp_path, nodes, **changes))
