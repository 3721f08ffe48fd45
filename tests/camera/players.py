"""Read an exported camera back, and play it as its format says, with no code of the product."""

import ast
import base64
import json
import re

import numpy as np
from scipy.spatial.transform import Rotation, Slerp

TO_Z_UP = Rotation.from_euler("x", 90, degrees=True)
LOOKS_ALONG_X = Rotation.from_matrix([[0, -1, 0], [0, 0, 1], [-1, 0, 0]])  # and not along -Z
HALF_HEIGHT = 10.125  # of the sensor at 16:9, in millimetres


def gltf_channels(path):
    if path.suffix == ".glb":
        raw = path.read_bytes()
        end = 20 + int.from_bytes(raw[12:16], "little")
        document, data = json.loads(raw[20:end]), raw[end + 8 :]
    else:
        document = json.loads(path.read_text())
        data = base64.b64decode(document["buffers"][0]["uri"].partition(",")[2])

    def values(index):
        accessor = document["accessors"][index]
        view = document["bufferViews"][accessor["bufferView"]]
        flat = np.frombuffer(data, "<f4", view["byteLength"] // 4, view["byteOffset"])
        return flat.reshape(accessor["count"], -1).astype(float)

    (animation,), channels = document["animations"], {}
    for channel in animation["channels"]:
        target, sampler = channel["target"], animation["samplers"][channel["sampler"]]
        name = document["nodes"][target["node"]]["name"] if "node" in target else "camera"
        channels[name, target["path"]] = values(sampler["input"])[:, 0], values(sampler["output"])
    return document, channels


def lerp(times, keys, rows):
    return np.column_stack([np.interp(times, keys, column) for column in rows.T])


def player(path, start, fps):
    """The poses of a 16:9 camera as a function of the scene's time."""
    play = {".csv": _csv, ".chan": _chan, ".usda": _usd}.get(path.suffix, _gltf)(path, fps)
    return lambda t: play(t if path.suffix == ".csv" else t - start)


def _poses(places, turns, lenses):
    angles = (turns * LOOKS_ALONG_X).as_euler("ZYX", degrees=True) * [1, -1, 1]
    return np.column_stack([places, angles, lenses])


def _csv(path, _):
    rows = np.loadtxt(path, delimiter=",", skiprows=1)
    return lambda t: lerp(t, rows[:, 0], rows[:, 1:])


def _chan(path, fps):
    def play(t):
        row = lerp(1 + t * fps, rows[:, 0], rows)
        turns = TO_Z_UP * Rotation.from_euler("zxy", row[:, [6, 4, 5]], degrees=True)
        lenses = HALF_HEIGHT / np.tan(np.radians(row[:, 7]) / 2)
        return _poses(TO_Z_UP.apply(row[:, 1:4]), turns, lenses)

    rows = np.loadtxt(path)
    return play


def _usd(path, fps):
    def attribute(name):
        found = re.search(rf"{name}(?:\.timeSamples = (\{{[^}}]*\}})| = (.*))", text)
        samples = ast.literal_eval(found[1] or f"{{1: {found[2]}}}")
        return list(samples), np.reshape(list(samples.values()), (len(samples), -1))

    def play(t):
        places, *angles, lenses = (lerp(1 + t * fps, *each) for each in attributes)
        turns = Rotation.from_euler("ZXZ", np.column_stack(angles), degrees=True)
        return _poses(places, turns, 100 * lenses)

    text = path.read_text()
    attributes = [attribute(name) for name in (":translate", ":pan", ":tilt", ":roll", "Length")]
    return play


def _gltf(path, _):
    def play(t):
        places = TO_Z_UP.apply(lerp(t, *channels["camera", "translation"]))
        lenses = HALF_HEIGHT / np.tan(lerp(t, *channels.get(("camera", "pointer"), first)) / 2)
        return _poses(places, TO_Z_UP * turning(t.clip(keys[0], keys[-1])), lenses)

    document, channels = gltf_channels(path)
    keys, rows = channels["camera", "rotation"]
    first = (keys[:1], np.array([[document["cameras"][0]["perspective"]["yfov"]]]))
    turning = Slerp(keys, Rotation.from_quat(rows))
    return play
