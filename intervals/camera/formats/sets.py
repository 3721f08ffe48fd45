"""Bring in a set from glTF: a box around each node that has a mesh.

glTF 2.0 requires the least and the most of each POSITION accessor to be stated, so no vertex is
read, and neither is any file that the set refers to. Its Y is up, and its -Z is our +Y.
"""

import itertools
import json
import math
import struct
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from intervals.camera.bodies import Prop, euler_angles
from intervals.camera.scene import MOST_BODIES, RESERVED, name_key
from intervals.camera.values import Array
from intervals.errors import ModelError, ParseError, Place, UnsupportedError
from intervals.files import PathLike
from intervals.files.text import MOST_BYTES, decode, reading
from intervals.rounding_mode import in_default_rounding

FROM_GLTF = np.array([[1.0, 0, 0], [0, 0, -1], [0, 1, 0]])
_FULL_SCALE = {5120: 127, 5121: 255, 5122: 32767, 5123: 65535}  # of normalised integers
_CORNERS = np.array(list(itertools.product((0, 1), repeat=3)))


@np.errstate(all="ignore")  # a place that overflows is refused by name
@in_default_rounding
def load_set(path: PathLike, *, taken: Iterable[str] = ()) -> list[Prop]:
    """Props named after the nodes of a .gltf or .glb file, at rest. A name that is among `taken`,
    or is used twice, gets a number."""
    document, used = _document(path), {*map(name_key, taken), *RESERVED}
    try:
        props = []
        for node, matrix in _mesh_nodes(document):
            mesh = document["meshes"][node["mesh"]]
            name = _fresh(str(node.get("name") or mesh.get("name") or "").strip()[:150], used)
            if corners := list(_corners(document, mesh)):
                props.append(_box(name, np.concatenate(corners), matrix))
            if len(props) > MOST_BODIES:
                raise UnsupportedError(
                    f"a set may have at most {MOST_BODIES} meshes", Place(str(path))
                )
    except ModelError as error:
        raise ParseError(f"a mesh cannot be a prop: {error.message}", Place(str(path))) from None
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        message = f"this is not valid glTF 2.0 ({type(error).__name__}: {str(error)[:80]})"
        raise ParseError(message, Place(str(path))) from None
    return props


def _document(path: PathLike) -> Any:
    place = Place(str(path))
    with reading(path), Path(path).open("rb") as stream:
        data = stream.read(20)
        if data[:4] == b"glTF" and len(data) == 20:
            (length,) = struct.unpack("<I", data[12:16])
            data = stream.read(min(length, MOST_BYTES + 1)).rstrip(b"\0")
        else:
            data += stream.read(MOST_BYTES)
    if len(data) > MOST_BYTES:
        hint = "Export it as .glb, or without textures."
        raise UnsupportedError(
            f"the limit on a set's JSON is {MOST_BYTES // 10**6} MB", place, hint
        )
    try:
        return json.loads(decode(data, str(path)))
    except json.JSONDecodeError as error:
        place = Place(str(path), error.lineno, error.colno)
        raise ParseError(f"this is not glTF: {error.msg}", place) from None
    except (RecursionError, ValueError):
        raise ParseError("this is not glTF", place) from None


def _mesh_nodes(document: Any) -> Iterator[tuple[Any, Array]]:
    """Each node of the default scene that has a mesh, with its matrix to the world."""
    if not str(document["asset"]["version"]).startswith("2."):
        raise ValueError("its version is not 2")
    nodes = document.get("nodes", [])
    if document.get("scenes"):
        roots = document["scenes"][document.get("scene", 0)].get("nodes", [])
    else:
        children = {child for node in nodes for child in node.get("children", [])}
        roots = [index for index in range(len(nodes)) if index not in children]
    stack, visited = [(index, np.eye(4)) for index in reversed(roots)], set()
    while stack:
        index, parent = stack.pop()
        if index in visited or index < 0:
            raise ValueError(f"node {index} has two parents, or is its own")
        visited.add(index)
        node = nodes[index]
        if "EXT_mesh_gpu_instancing" in node.get("extensions", {}):
            raise ModelError("instances on the GPU are not read; export them as nodes")
        matrix = parent @ _matrix(node)
        if "mesh" in node:
            yield node, matrix
        stack += [(child, matrix) for child in reversed(node.get("children", []))]


def _matrix(node: Any) -> Array:
    if "matrix" in node:
        return np.array(node["matrix"], float).reshape(4, 4).T
    quaternion = np.array(node.get("rotation", [0, 0, 0, 1]), float)
    x, y, z, w = quaternion / (math.hypot(*quaternion) or 1)
    skew = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    matrix = np.eye(4)
    matrix[:3, :3] = (np.eye(3) + 2 * w * skew + 2 * skew @ skew) * node.get("scale", 1)
    matrix[:3, 3] = node.get("translation", 0)
    return matrix


def _corners(document: Any, mesh: Any) -> Iterator[Array]:
    for primitive in mesh["primitives"]:
        if "POSITION" in primitive["attributes"]:
            accessor = document["accessors"][primitive["attributes"]["POSITION"]]
            corners = np.array([accessor["min"], accessor["max"]], float).reshape(2, 3)
            yield corners / (
                _FULL_SCALE[accessor["componentType"]] if accessor.get("normalized") else 1
            )


def _box(name: str, points: Array, matrix: Array) -> Prop:
    """A box along the node's own axes. If those are skewed, it is along square ones near them."""
    ranges = np.stack([points.min(axis=0), points.max(axis=0)])
    corners = (ranges[_CORNERS, range(3)] @ matrix[:3, :3].T + matrix[:3, 3]) @ FROM_GLTF.T
    if not np.isfinite(corners).all():
        raise ValueError(f"{name} has no finite place")
    axes = np.linalg.qr(FROM_GLTF @ matrix[:3, :3] @ FROM_GLTF.T)[0]
    axes *= np.where(np.diag(axes) < 0, -1, 1)
    axes[:, 2] = np.cross(axes[:, 0], axes[:, 1])
    low, high = (corners @ axes).min(axis=0), (corners @ axes).max(axis=0)
    return Prop(name, "box", axes @ (low + high) / 2, high - low, euler_angles(axes))


def _fresh(name: str, used: set[str]) -> str:
    stem = name or "mesh"
    names = itertools.chain([stem], (f"{stem} {k}" for k in itertools.count(2)))
    fresh = next(each for each in names if name_key(each) not in used)
    used.add(name_key(fresh))
    return fresh
