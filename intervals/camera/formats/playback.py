"""How far a player's camera may be from the one that runs straight between the keys."""

import numpy as np

from intervals.camera.optics import POSE, field_of_view
from intervals.camera.settings import SENSOR
from intervals.camera.solving.motion import CHANNELS, Channel, Motion, Rig
from intervals.camera.tracks import Track
from intervals.camera.values import Array

_SINGLE = 2.0**-22  # four times the relative error of a 32-bit float


def with_field_of_view(track: Track, aspect: float) -> Motion:
    """The lens is stored in 32 bits, or as an angle, and either may be what is interpolated."""
    return _strayed(track, _lens_error(track, aspect))


def with_quaternions(track: Track, aspect: float) -> Motion:
    """As above, and the camera turns along great circles between 32-bit quaternions.

    Let S be the sum of a step's changes of pan, tilt and roll, in radians. The quaternion's second
    derivative is at most (S/2)^2 long on both curves, and they share their ends. So they differ by
    at most S^2/16, which is a turn of less than S^2/7 while S < 1. Such a turn changes the tilt by
    no more than itself, and pan and roll by that over the cosine of the tilt.
    """
    error, angles = _lens_error(track, aspect), np.radians(track.keys[:, 3:6])
    swing = np.abs(np.diff(angles, axis=0)).sum(axis=1)
    turn = swing**2 / 7 + 4 * _SINGLE
    steepest = np.maximum(np.abs(angles[:-1, 1]), np.abs(angles[1:, 1])) + turn
    bounded = (swing < 1) & (steepest < 1.57)
    error[:, Channel.TILT] = np.where(swing < 1, np.degrees(turn), 180)
    error[:, Channel.PAN] = np.where(bounded, np.degrees(turn / np.cos(steepest)), 180)
    error[:, Channel.ROLL] = error[:, Channel.PAN]
    motion = _strayed(track, error)
    if len(swing):
        doubt = np.pad(_turn_rate_error(track), 1, "edge")
        motion.error[:, [CHANNELS + Channel.PAN, CHANNELS + Channel.TILT]] += doubt[:, None]
    return motion


def _turn_rate_error(track: Track) -> Array:
    """For each step, how far a great circle's rate of turn may be from the straight curve's.

    A take's roll is constant. So steps p of pan and t of tilt turn the camera through hypot(p, t),
    while the great circle's angle d has cos(d/2) = cos(p/2) cos(t/2).
    """
    pan, tilt = np.radians(np.diff(track.keys[:, [Channel.PAN, Channel.TILT]], axis=0)).T
    sine = np.hypot(np.sin(pan / 2), np.cos(pan / 2) * np.sin(tilt / 2))
    direct = 2 * np.arctan2(sine, np.abs(np.cos(pan / 2) * np.cos(tilt / 2)))
    saved = np.abs(np.hypot(pan, tilt) - direct)
    return np.asarray(np.degrees(saved + 8 * _SINGLE) / np.diff(track.times))


def _strayed(track: Track, error: Array) -> Motion:
    """An enclosure of any motion that keeps within `error[step, channel]` of the track's."""
    motion = track.motion
    wider = motion.error.copy()
    wider[:, : len(POSE)] += np.pad(error, ((1, 1), (0, 0)), "edge") if len(error) else 0.0
    rig = Rig(level=motion.rig.level and not wider[:, Channel.ROLL].any())
    return Motion(rig, motion.breaks, motion.powers, wider)


def _lens_error(track: Track, aspect: float) -> Array:
    """With f = c cot(y/2), a line in y is within max f'' dy^2 / 8 of the line in f."""
    lens, half = track.keys[:, Channel.LENS], SENSOR / 2 / aspect
    angle = np.radians(field_of_view(lens, aspect)[1])
    longest = np.maximum(lens[:-1], lens[1:])
    error = np.zeros((len(longest), len(POSE)))
    error[:, Channel.LENS] = 1.01 * np.diff(angle) ** 2 / 16 * longest * (1 + (longest / half) ** 2)
    error[:, Channel.LENS] += _SINGLE * longest * (angle / np.sin(angle)).max()
    return error
