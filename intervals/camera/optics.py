"""A pose in floats: its axes, its field of view, and where it shows a point.

A pose is x, y, z, pan, tilt, roll and lens. These serve pictures and exports, and prove nothing.
"""

import numpy as np
from numpy.typing import ArrayLike

from intervals.camera.settings import SENSOR
from intervals.camera.values import Array

POSE = ("x", "y", "z", "pan", "tilt", "roll", "lens")


def camera_axes(poses: ArrayLike) -> Array:
    """Rows for the picture's right, its up and the way ahead, with shape (..., 3, 3)."""
    pan, tilt, roll = np.moveaxis(np.radians(np.asarray(poses, float)[..., 3:6]), -1, 0)
    ahead = np.stack([np.cos(tilt) * np.cos(pan), np.cos(tilt) * np.sin(pan), np.sin(tilt)], -1)
    level = np.stack([np.sin(pan), -np.cos(pan), np.zeros_like(pan)], axis=-1)
    above, cos, sin = np.cross(level, ahead), np.cos(roll)[..., None], np.sin(roll)[..., None]
    return np.stack([cos * level - sin * above, cos * above + sin * level, ahead], axis=-2)


def field_of_view(lens: ArrayLike, aspect: float = 16 / 9) -> tuple[Array, Array]:
    """Degrees across the picture, and up it.

    >>> [round(float(angle), 2) for angle in field_of_view(50)]
    [39.6, 22.9]
    """
    half = SENSOR / 2 / np.asarray(lens, float)
    return np.degrees(2 * np.arctan(half)), np.degrees(2 * np.arctan(half / aspect))


def view_corners(pose: ArrayLike, depth: float, aspect: float = 16 / 9) -> Array:
    """The picture's corners at a depth, anticlockwise from its bottom left, as rows of x, y, z.

    >>> view_corners([0, 0, 1, 0, 0, 0, 36], 2, aspect=2).tolist()
    [[2.0, 1.0, 0.5], [2.0, -1.0, 0.5], [2.0, -1.0, 1.5], [2.0, 1.0, 1.5]]
    """
    camera = np.asarray(pose, float)
    half = SENSOR / 2 / camera[6]
    signs = np.array([[-1, -1, 1], [1, -1, 1], [1, 1, 1], [-1, 1, 1]])
    return np.asarray(camera[:3] + depth * signs * [half, half / aspect, 1] @ camera_axes(camera))


def project(poses: ArrayLike, points: ArrayLike, aspect: float = 16 / 9) -> Array:
    """Rows of across, up and depth. The first two run from 0 to 1 over the picture, from its
    bottom left corner, and are NaN for a point that is not in front of the camera.

    >>> project([0, 0, 0, 0, 0, 0, 36], [[2, -1, 0], [-2, 0, 0]]).tolist()
    [[1.0, 0.5, 2.0], [nan, nan, -2.0]]
    """
    pose = np.asarray(poses, float)
    offsets = np.asarray(points, float) - pose[..., :3]
    right, up, depth = np.moveaxis((camera_axes(pose) @ offsets[..., None])[..., 0], -1, 0)
    scale = pose[..., 6] / SENSOR / np.where(depth > 0, depth, np.nan)
    return np.stack([0.5 + right * scale, 0.5 + up * scale * aspect, depth], axis=-1)
