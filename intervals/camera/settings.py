"""The camera: how it moves, and the limits within which its settings are chosen."""

import re
from dataclasses import KW_ONLY, dataclass
from numbers import Integral
from typing import Any

from intervals.camera import values
from intervals.camera.values import SettingError, settle
from intervals.errors import did_you_mean
from intervals.rounding_mode import in_default_rounding

MOVES = ("fixed", "pan", "dolly", "crane", "orbit", "track", "zoom", "dolly-zoom", "free")
SENSOR = 36.0  # millimetres across
MOST_PIECES = 60

ONLY_FOR = {
    "subject": ("orbit", "track", "dolly-zoom"),
    "radius": ("orbit", "crane"),
    "sweep": ("orbit", "crane"),
    "ease": ("dolly", "crane", "orbit", "zoom", "dolly-zoom"),
    "pieces": ("pan", "dolly", "crane", "orbit", "track", "zoom", "free"),
}


@dataclass(frozen=True, eq=False)
class Camera:
    """A kind of move, and its limits. A range may be one number.

    - `within`: ranges of x, y and z that hold the camera; by default 10 m around the scene.
    - `start`, `end`: ranges that hold it at its first and last instants.
    - `lens`: millimetres, on a sensor 36 mm wide. `aspect`: width over height, such as "16:9".
    - `roll`: degrees clockwise; the horizon is level unless this says otherwise.
    - `subject`: whom an orbit, a track or a dolly zoom goes with; by default those in the picture.
    - `radius`, `sweep`: of an orbit, or of a crane's arm, in metres and degrees anticlockwise.
    - `ease`: whether the move starts and ends at rest. Cranes and zooms do unless told not to.
    - `pieces`: how many cubic pieces make a spline; by default one for each 1.5 s.
    """

    move: str = "fixed"
    _: KW_ONLY
    within: Any = None
    lens: Any = (24.0, 85.0)
    aspect: Any = 16 / 9
    roll: Any = 0.0
    start: Any = None
    end: Any = None
    subject: Any = None
    radius: Any = None
    sweep: Any = None
    ease: bool | None = None
    pieces: int | None = None

    @in_default_rounding
    def __post_init__(self) -> None:
        if self.move not in MOVES:
            hint = did_you_mean(str(self.move), MOVES) or f"The moves are {', '.join(MOVES)}."
            raise SettingError("move", f"unknown move {self.move!r}", hint)
        for key, moves in ONLY_FOR.items():
            if getattr(self, key) is not None and self.move not in moves:
                message = f"{key} means nothing for the move '{self.move}'"
                raise SettingError(key, message, f"It is for {', '.join(moves)}.")
        for key in ("within", "start", "end"):
            if (given := getattr(self, key)) is not None:
                settle(self, **{key: values.region(key, given)})
        limits = {"lens": (1, 5000), "roll": (-180, 180), "radius": (0.01, 1e4)}
        for key, (least, most) in (limits | {"sweep": (-3600, 3600)}).items():
            if (given := getattr(self, key)) is not None or key in ("lens", "roll"):
                low, high = values.bounds(key, given)
                if low < least or high > most:
                    raise SettingError(key, f"{key} must be from {least:g} to {most:g}")
                settle(self, **{key: (low, high)})
        if self.ease not in (None, True, False):
            raise SettingError("ease", f"ease must be True or False, not {self.ease!r:.60}")
        is_count = isinstance(self.pieces, Integral) and 1 <= int(self.pieces) <= MOST_PIECES
        if self.pieces is not None and not is_count:
            raise SettingError("pieces", f"pieces must be a whole number from 1 to {MOST_PIECES}")
        settle(self, aspect=checked_aspect(self.aspect))

    @property
    def level(self) -> bool:
        """Whether the horizon stays level."""
        return bool(self.roll == (0, 0))

    @property
    def stands(self) -> bool:
        """Whether the camera stays at one point."""
        return self.move in ("fixed", "pan", "zoom")

    @property
    def zooms(self) -> bool:
        """Whether the lens changes during the shot."""
        return self.move in ("zoom", "dolly-zoom")


def checked_aspect(value: Any) -> float:
    if isinstance(value, str):
        match = re.fullmatch(r"\s*(\d+\.?\d*)\s*(?:[:/x×∶]\s*(\d+\.?\d*)\s*)?", value)
        if not match or float(match[2] or 1) == 0:
            raise SettingError("aspect", f'aspect must be like "16:9" or 2.39, not "{value[:40]}"')
        value = float(match[1]) / float(match[2] or 1)
    if not 0.1 <= (ratio := values.number("aspect", value)) <= 10:
        raise SettingError("aspect", f"aspect must be from 1:10 to 10:1, not {ratio:g}")
    return ratio
