"""Between metres and pixels, for a plan or an elevation."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from PyQt6.QtCore import QPointF, QRectF
from PyQt6.QtGui import QPolygonF

from ..painting import polygon, round_step
from .outcome import Array

PLAN, FRONT, SIDE = (0, 1), (0, 2), (1, 2)

_FAR = 1e6  # pixels


@dataclass(frozen=True)
class Sheet:
    """`axes` of the scene run across and up. `centre` is in metres, `scale` in pixels a metre."""

    axes: tuple[int, int]
    width: float = 1
    height: float = 1
    centre: tuple[float, float] = (0, 0)
    scale: float = 30
    is_lettered: bool = True

    @property
    def area(self) -> QRectF:
        return QRectF(0, 0, self.width, self.height)

    @property
    def notch(self) -> float:
        """The step of a drag, in metres: a round number that spans a few pixels."""
        return round_step(2 / self.scale)

    def pixels(self, points: ArrayLike) -> Array:
        """Of points in the scene, or of points that have only this sheet's two coordinates."""
        given = np.asarray(points, float)
        flat = given[..., list(self.axes)] if given.shape[-1] == 3 else given
        scaled = (flat - self.centre) * [self.scale, -self.scale]
        return np.asarray(scaled + np.array([self.width / 2, self.height / 2])).clip(-_FAR, _FAR)

    def point(self, point: ArrayLike) -> QPointF:
        """As `pixels`, for one point: plain floats are ten times as quick."""
        given = np.asarray(point, float).tolist()
        across, up = (given[self.axes[0]], given[self.axes[1]]) if len(given) == 3 else given
        x = self.width / 2 + (across - self.centre[0]) * self.scale
        y = self.height / 2 - (up - self.centre[1]) * self.scale
        return QPointF(min(max(x, -_FAR), _FAR), min(max(y, -_FAR), _FAR))

    def polygon(self, points: ArrayLike) -> QPolygonF:
        return polygon(self.pixels(points))

    def metres(self, pixel: QPointF, base: ArrayLike = (0, 0, 0)) -> Array:
        """The point under a pixel. The coordinate that this sheet hides is that of `base`."""
        point = np.array(base, float)
        offset = np.array([pixel.x() - self.width / 2, self.height / 2 - pixel.y()])
        point[list(self.axes)] = self.centre + offset / self.scale
        return point

    def snapped(self, point: Array) -> Array:
        result, shown = point.copy(), list(self.axes)
        result[shown] = np.round(np.round(point[shown] / self.notch) * self.notch, 6)
        return result

    def fitted(self, box: Array, margin: float) -> "Sheet":
        """Showing a box of shape (3, 2), with a margin in pixels."""
        low, high = box[list(self.axes)].T
        room = np.maximum(np.array([self.width, self.height]) - 2 * margin, 10)
        scale = float((room / np.maximum(high - low, 1)).min())
        return replace(self, centre=tuple(((low + high) / 2).tolist()), scale=scale)

    def panned(self, by: QPointF) -> "Sheet":
        x, y = self.centre
        return replace(self, centre=(x - by.x() / self.scale, y + by.y() / self.scale))

    def zoomed(self, factor: float, about: QPointF) -> "Sheet":
        closer = replace(self, scale=min(max(self.scale * factor, 0.005), 2000))
        return closer.panned(about - closer.point(self.metres(about)))
