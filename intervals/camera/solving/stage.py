"""The numbers of a scene's actors and props, as the inputs of the rules' compiled formulas.

Each body is one row of numbers, in the order of `Figure.of`. Its *mark* is where its centre should
be; an actor with a tolerance may be off it.
"""

from collections.abc import Sequence

import numpy as np

from intervals.camera.bodies import Body, Glimpse
from intervals.camera.paths import Formulas
from intervals.camera.rules.symbols import Figure
from intervals.camera.scene import Scene
from intervals.camera.sets.interiors import Interior
from intervals.camera.sets.model import SetModel
from intervals.camera.solving.memo import Memo
from intervals.camera.solving.motion import Cells, cubic_range
from intervals.camera.values import ROUNDING, Array, widened

MARK, FACING, STEP = slice(0, 3), slice(3, 5), slice(Figure.SIZE, Figure.SIZE + 5)


class Stage:
    """Rows in the order of `Figure.of`, as floats at instants or as intervals over cells."""

    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        self._rows: dict[Body, Array] = {}
        self._memo = Memo()

    def at(self, bodies: Sequence[Body], times: Array) -> Array:
        """Shape (times, bodies, SIZE), with one row for all times if none of them moves."""
        return self._memo.get(("at", *bodies), [times], lambda: self._at(bodies, times))

    def _at(self, bodies: Sequence[Body], times: Array) -> Array:
        turns = any(body.moves or isinstance(body.facing, str) for body in bodies)
        rows = np.repeat([[self._row(body) for body in bodies]], len(times) if turns else 1, axis=0)
        for index, body in enumerate(bodies):
            if body.moves:
                rows[:, index, MARK] = body.centres(times)
            if body.moves or not isinstance(body.facing, float):
                angles = np.radians(self.scene.facings(body, times[: len(rows)]))
                rows[:, index, FACING] = np.stack([np.cos(angles), np.sin(angles)], axis=-1)
        return rows

    def standing(self, bodies: Sequence[Body]) -> Array:
        """Intervals of shape (bodies, SIZE + 5, 2), for solids that do not move."""
        return self._memo.get(("standing", *bodies), [], lambda: self._standing(bodies))

    def _standing(self, bodies: Sequence[Body]) -> Array:
        rows = np.zeros((len(bodies), Figure.SIZE + 5))
        rows[:, : Figure.SIZE] = [self._row(body) for body in bodies]
        error = np.zeros_like(rows)
        # A box's centre and half-size are sums of its corners, and its axes products of sines.
        sizes = np.abs(rows[:, MARK]).max(axis=1) + rows[:, 5:8].max(axis=1)
        error[:, : Figure.SIZE] = ROUNDING
        error[:, [0, 1, 2, 5, 6, 7, 9]] = ROUNDING * sizes[:, None]
        error[:, 5:8] += np.array([body.size_error for body in bodies])[:, None]
        return widened(rows, error)

    def over(self, body: Body, cells: Cells) -> Array:
        """Intervals of shape (cells, SIZE + 5, 2). The last five are the steps that the mark and
        the facing make in the cell. Formulas are left out: a template adds them to the mark."""
        return self._memo.get(("over", body), cells, lambda: self._over(body, cells))

    def _over(self, body: Body, cells: Cells) -> Array:
        rows = np.repeat(self.standing([body]), len(cells.start), axis=0)
        route = body.route
        if isinstance(body, Glimpse):
            rows[:, MARK] = self.sweep(body.body, Cells.between(np.array([body.time])))
        elif body.moves and not isinstance(route, Formulas):
            first, last = body.centres(cells.start), body.centres(cells.end)
            error = route.error + ROUNDING * np.abs([*body.offset, *body.half]).max()
            rows[:, MARK], rows[:, STEP][:, :3] = widened(first, error), widened(last - first)
            rows[:, FACING] = widened(body.headings(cells.inside), route.heading_error)
            if (turning := body.turning) is not None:
                first, last = turning.at(cells.start), turning.at(cells.end)
                rows[:, FACING] = widened(first, turning.error(cells.start, cells.end)[:, None])
                rows[:, STEP][:, 3:] = widened(last - first)
        return rows

    def sweep(self, body: Body, cells: Cells) -> Array:
        """A box around the mark on each cell. Where a formula may be undefined, it is endless."""
        return self._memo.get(("sweep", body), cells, lambda: self._sweep(body, cells))

    def _sweep(self, body: Body, cells: Cells) -> Array:
        rows = self.over(body, cells)
        cubics = np.zeros((len(rows), 3, 4, 2))
        cubics[:, :, 0], cubics[:, :, 1] = rows[:, MARK], rows[:, STEP][:, :3]
        if not isinstance(body.route, Formulas):
            return cubic_range(cubics)
        times = np.stack([time_bounds(cells.start)[:, 0], time_bounds(cells.end)[:, 1]], axis=-1)
        found = body.route.function.enclose(times[:, None])
        cubics[:, :, 1] = np.nan_to_num(found.bounds, posinf=1e300, neginf=-1e300)
        boxes = cubics.sum(axis=2) + ROUNDING * np.abs(cubics).sum(axis=2) * np.array([-1, 1])
        return np.where(found.defined[:, None, None], boxes, np.array([-np.inf, np.inf]))

    def interior(self, model: SetModel, moving: int | None) -> Interior:
        """Which of a set's surfaces are solid, given where this scene's actors are."""
        if moving is None:
            return model.interior(None, self.scene.viewpoints)
        on_foot = [actor for actor in self.scene.actors if actor.leader is None]
        return model.interior(moving, [np.nan_to_num(actor.eyes([0.0])) for actor in on_foot])

    def _row(self, body: Body) -> Array:
        if body not in self._rows:
            mark = body.offset if isinstance(body.route, Formulas) else body.centres(0.0)
            facing = body.headings(0.0)
            sizes = [body.eye, 2 * body.extent[2], body.tolerance]
            self._rows[body] = np.concatenate([mark, facing, body.half, sizes, body.axes.T.flat])
        return self._rows[body]


def time_bounds(times: Array) -> Array:
    """Intervals that hold the decimals which these times were read from. A multiple of 1/1024 s
    stands for itself, so that `sqrt(6 - t)` is defined up to the end of a shot of 6 s."""
    return np.where((times * 1024 % 1 == 0)[:, None], times[:, None], widened(times))


def extents(bodies: Sequence[Body]) -> Array:
    """More than each may reach from its mark, along x, y and z."""
    return np.array([body.extent + body.tolerance for body in bodies]) * (1 + 1e-9) + 1e-6
