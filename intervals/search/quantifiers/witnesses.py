"""Propose witnesses in floats: a value of y for a given x, and how it should move with x.

The value is one that leaves the most room: it maximises the least of the margins and of the
distances to the domain's ends, each in a unit of its own, subject to the equations. That is a local
search by the optimiser's SQP. Nothing here is trusted.
"""

import numpy as np

from intervals.engine.function import Function
from intervals.jit import Floats, Floats2, Floats3
from intervals.model.clauses import clauses
from intervals.model.derivatives import gradient
from intervals.model.expression import Expression, Variable
from intervals.search.minima.compiler import Compiled, compile_rows
from intervals.search.minima.structures import make_room
from intervals.search.quantifiers.batch_kernels import descend_each
from intervals.search.quantifiers.block import Block
from intervals.search.quantifiers.existence import Witness
from intervals.search.quantifiers.nodes import Meter
from intervals.search.quantifiers.relaxation import plain_goal
from intervals.search.quantifiers.splitting import points_in, scales_at

_SAMPLES = 33
_ON_EQUATIONS = 1e-9  # in their units
_ROOM = (-1e6, 1.0)


class WitnessSearch:
    def __init__(self, block: Block) -> None:
        self.outer, self.domain = len(block.outer), block.domain
        equations = block.equations
        hinted = [clause for each in block.hints for clause in clauses(each)]
        margins = _in_doubt(block, [clause.margin for clause in (*block.inequalities, *hinted)])
        for y in block.hidden:
            lo, hi = y.inner
            margins += [y - lo] if -np.inf < lo < hi else []
            margins += [hi - y] if lo < hi < np.inf else []
        self.count, self.rows = len(equations), len(equations) + len(margins)
        self.values = Function(block.variables, margins)
        slopes = [
            slope for row in (*equations, *margins) for slope in gradient(row, block.variables)
        ]
        self.jacobian = Function(block.variables, slopes)
        self.units = self._units()
        self.compiled = self._model(block, equations, margins)
        self.cost = 3000 + 150 * len(self.compiled.model.tape.code)

    def improve(self, starts: Floats2, within: Floats3, meter: Meter) -> tuple[Floats2, Floats]:
        """Search from each point (x, y) within its box. Return the points, and the room at each.

        The room is negative if the point is no solution.
        """
        count, model = len(starts), self.compiled.model
        meter.add(count, self.cost)
        starts = np.minimum(np.maximum(starts, within[..., 0]), within[..., 1])
        scales = np.where(within[..., 0] < within[..., 1], scales_at(self.domain, starts), 0.0)
        with np.errstate(all="ignore"):
            least = (self.values(starts) / self.units[self.count :]).min(axis=1, initial=_ROOM[1])
        points = np.column_stack([starts, np.nan_to_num(least).clip(*_ROOM)])
        boxes = np.hstack([within, np.broadcast_to(_ROOM, (count, 1, 2))])
        room = make_room(model, self.compiled.curves, len(self.compiled.start))
        goal, errors = plain_goal(self.compiled), np.empty((count, 2))
        scales = np.column_stack([scales, np.ones(count)])
        boxes, scales, points = map(np.ascontiguousarray, (boxes, scales, points))
        descend_each(model, goal, room.trial, room.descent, boxes, scales, points, errors)
        spare = points[:, -1] - errors[:, 0]
        spare = np.where(errors[:, 1] > _ON_EQUATIONS, np.minimum(spare, 0) - errors[:, 1], spare)
        is_usable = np.isfinite(points).all(axis=1) & np.isfinite(spare)
        found = np.where(is_usable[:, None], points[:, :-1], starts)
        return found, np.where(is_usable, spare, -np.inf)

    def moving(self, points: Floats2) -> Witness:
        """The witnesses at `points`, with slopes that keep the equations and spare the margins.

        Among the moves of y that keep the equations, take the one that changes the margins least,
        each relative to its size. That is how an analytic centre moves.
        """
        outer, equations, hidden = self.outer, self.count, points.shape[1] - self.outer
        scales = scales_at(self.domain, points)[:, outer:]
        with np.errstate(all="ignore"):
            slopes = self._slopes(points) / self.units[:, None]
            slopes[..., outer:] *= scales[:, None]
            sizes = np.maximum(np.nan_to_num(self.values(points) / self.units[equations:]), 1e-12)
            weights = sizes.min(axis=1, keepdims=True, initial=1.0) / sizes
            h, g = slopes[:, :equations], slopes[:, equations:] * weights[..., None]
            normal = g[..., outer:].transpose(0, 2, 1) @ g
        # The conditions of a constrained least-squares problem, kept regular by a small diagonal.
        matrix = np.zeros((len(points), hidden + equations, hidden + equations))
        matrix[:, :hidden, :hidden], matrix[:, hidden:, :hidden] = (
            normal[..., outer:],
            h[..., outer:],
        )
        matrix[:, :hidden, hidden:] = h[..., outer:].transpose(0, 2, 1)
        matrix += np.diag([1e-14] * hidden + [-1e-22] * equations)
        right = np.zeros((len(points), hidden + equations, outer + equations))
        right[..., :outer] = -np.hstack([normal[..., :outer], h[..., :outer]])
        right[:, hidden:, outer:] = np.diag(1 / self.units[:equations])
        with np.errstate(all="ignore"):
            moves = _finite(_solved(matrix, right)[:, :hidden] * scales[..., None])
        return Witness(points, moves[..., :outer], moves[..., outer:])

    def _slopes(self, points: Floats2) -> Floats3:
        slopes = self.jacobian(points)
        return _finite(slopes.reshape(len(points), self.rows, points.shape[1]))

    def _units(self) -> Floats:
        """For each row, about how much it changes across the domain. A margin's slopes are taken
        where it is nearest to zero: by a pole they are vast, and say nothing of the room."""
        shares = np.random.default_rng(0).random((_SAMPLES, len(self.domain)))
        points = points_in(np.broadcast_to(self.domain, (*shares.shape, 2)), shares)
        scales = _finite(scales_at(self.domain, points)[:, None])
        changes = np.abs(self._slopes(points) * scales).sum(axis=2)
        typical = np.median(changes, axis=0)
        with np.errstate(all="ignore"):
            nearest = np.abs(self.values(points)).argsort(axis=0)[: _SAMPLES // 4]
        typical[self.count :] = np.median(
            np.take_along_axis(changes[:, self.count :], nearest, 0), 0
        )
        typical = np.where(typical > 0, typical, changes.max(axis=0))
        return np.where((typical > 1e-100) & (typical < 1e100), typical, 1.0)

    def _model(
        self, block: Block, equations: list[Expression], margins: list[Expression]
    ) -> Compiled:
        room = Variable("room", *_ROOM)
        factors = (1 / self.units).tolist()
        rows = [factor * row for factor, row in zip(factors, [*equations, *margins], strict=True)]
        spare = [row - room for row in rows[self.count :]]
        return compile_rows([*block.variables, room], -room, rows[: self.count], spare)


def _in_doubt(block: Block, margins: list[Expression]) -> list[Expression]:
    """The margins that may be negative somewhere. One that cannot, such as a sum of squares under
    a root, would still seem to leave no room near its zeros, and trap the search."""
    bounds = Function(block.variables, margins).enclose(block.domain[None]).bounds[0]
    return [margin for margin, (least, _) in zip(margins, bounds, strict=True) if not least >= 0]


def _solved(matrix: Floats3, right: Floats3) -> Floats3:
    try:
        return np.asarray(np.linalg.solve(matrix, right))
    except np.linalg.LinAlgError:  # for the whole batch, though one matrix is singular
        if len(matrix) == 1:
            return np.zeros_like(right)
        half = len(matrix) // 2
        return np.vstack([_solved(matrix[part], right[part]) for part in np.s_[:half, half:]])


def _finite(values: Floats3) -> Floats3:
    return np.where(np.abs(values) < 1e140, values, 0.0)
