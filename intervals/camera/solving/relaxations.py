"""Relaxations of a shot: families of cameras with few unknowns, each of which covers every take.

If no member of a family keeps to some of the rules, then no take does. A family turns a check on a
cell of time into a constraint of the core, over its own variables. `Stations` is the camera at a
few instants, and `WholeMove` is a move with some of its settings left out.
"""

from collections.abc import Sequence

import numpy as np

from intervals.arithmetic import Interval
from intervals.camera.bodies import Body
from intervals.camera.rules import solids
from intervals.camera.rules.checks import Check
from intervals.camera.rules.presence import span_of
from intervals.camera.rules.symbols import Figure, Kind, Vector, Viewpoint, minus
from intervals.camera.sets.parts import Part
from intervals.camera.settings import Camera
from intervals.camera.shot import Shot
from intervals.camera.solving.box_parts import box_for, may_be_under_ground
from intervals.camera.solving.emptiness import Piece, Unknowns
from intervals.camera.solving.motion import (
    ASPECT,
    NOW,
    STATE,
    Cells,
    Channel,
    Motion,
    Rig,
    locate,
    shifts,
)
from intervals.camera.solving.moves import ANY_TILT, Move
from intervals.camera.solving.proof import number_bounds
from intervals.camera.solving.stage import STEP, Stage, time_bounds
from intervals.camera.solving.templates import THROUGH, Route, entries_of, horner, template_of
from intervals.camera.values import ROUNDING, Array, widened
from intervals.errors import UnsupportedError
from intervals.model.constraints import Constraint, all_of, any_of
from intervals.model.derivatives import ZERO
from intervals.model.expression import Expression, Operand, Variable, as_expression

WHOLE_TURN = (-180.0, 180.0)


class Family:
    """Cameras for which some `entries` of the state are functions of `unknowns` on `spans` of time.
    `links` are constraints that tie the spans together."""

    rig: Rig
    entries: set[int]
    spans: list[tuple[float, float]]
    links: list[Piece]

    def __init__(self, shot: Shot, stage: Stage) -> None:
        self.shot, self.stage, self.unknowns, self.links = shot, stage, Unknowns(), []

    def state(self, cell: Cells) -> dict[int, Expression]:
        """The entries on one cell, in terms of `THROUGH`."""
        raise NotImplementedError

    def motion(self, values: Array, time: float) -> Motion:
        """The member with these values of the unknowns, on the span that starts at `time`."""
        raise NotImplementedError

    def knows(self, check: Check) -> bool:
        """Whether the family determines all of the camera's state that the check reads."""
        return self.entries >= entries_of(check, self.rig)

    def constraint(self, check: Check, bodies: Sequence[Body], cell: Cells) -> Constraint:
        """A one-sided check on these bodies, its obstacle among them, for all of one cell."""
        obstacle = bodies[len(check.bodies) :]
        if (obstacle or check.measure is solids.hidden) and isinstance(bodies[-1], Part):
            bodies = (*bodies[:-1], self._box_for(bodies[-1], check))
        start, end = span_of(check, float(cell.start[0]), float(cell.end[0]), obstacle)
        if start > end:
            return all_of([])
        cell = Cells(np.array([start]), np.array([end]), cell.inside)
        if check.measure is solids.hidden and not bodies[1].present([start, end]).all():
            return any_of([])
        form = template_of(check, self.rig, bodies)
        values: dict[Variable, Operand] = {STATE[i]: x for i, x in self.state(cell).items()}
        values |= zip([ASPECT, *form.numbers], numbers_of(self.shot, check), strict=True)
        values[NOW] = clock(cell)
        return form.statement([row_of(self.stage, b, cell) for b in bodies], values, joined=False)

    def _box_for(self, part: Part, check: Check) -> Body:
        shot, stage = self.shot, self.stage
        box, is_clear = (
            box_for(part, check, stage, shot.start, shot.end),
            check.measure is solids.clear,
        )
        if box is None or (is_clear and may_be_under_ground(part, stage, shot.within[2, 0])):
            message = f"this rule has no formula for the triangles of {part.name}"
            raise UnsupportedError(message, hint="Use shoot, check or where_to_stand.")
        return box


class Stations(Family):
    """A camera at a few instants, which share only what its kind of move never changes. Unless it
    is `aimed`, its aim is left out. `columns[time][entry]` says which unknown that entry is."""

    def __init__(self, shot: Shot, stage: Stage, times: Sequence[float], aimed: bool) -> None:
        super().__init__(shot, stage)
        camera, self.spans = shot.camera, [(time, time) for time in times]
        limits = {axis: (shot.within[axis], 1.0) for axis in range(3)}
        limits[Channel.LENS] = (camera.lens, 0.25 * camera.lens[1])
        if aimed:
            limits |= {Channel.PAN: (WHOLE_TURN, 8.0), Channel.TILT: (ANY_TILT, 8.0)}
            limits |= {} if camera.level else {Channel.ROLL: (camera.roll, 8.0)}
        self.rig, self.entries = Rig(level=camera.level), set(limits)
        self._values: list[Expression] = []
        self.columns: dict[float, dict[int, int]] = {time: {} for time in times}
        for entry, (bounds, step) in limits.items():
            for number, time in enumerate(times):
                if number == 0 or _changes(camera, entry):
                    name = f"{STATE[entry].name} {number}"
                    self._values.append(self.unknowns.add(name, bounds, step))
                self.columns[time][entry] = len(self._values) - 1

    def place(self, time: float) -> Vector:
        return tuple(self._values[self.columns[time][axis]] for axis in range(3))

    def camera(self, time: float) -> Viewpoint:
        """Its place and lens at a station, with no aim."""
        lens = self._values[self.columns[time][Channel.LENS]]
        aspect = constant(widened(self.shot.camera.aspect))
        return Viewpoint(self.place(time), ZERO, ZERO, ZERO, lens, aspect)

    def way_to(self, body: Body, time: float) -> Vector:
        """From the camera at a station to the eyes of a body on its mark."""
        return minus(figure_at(self.stage, body, time).eyes, self.place(time))

    def state(self, cell: Cells) -> dict[int, Expression]:
        columns = self.columns[float(cell.start[0])]
        return {entry: self._values[column] for entry, column in columns.items()}

    def motion(self, values: Array, time: float) -> Motion:
        powers, columns = np.zeros((1, len(STATE), 4)), self.columns[time]
        powers[0, list(columns), 0] = values[list(columns.values())]
        breaks = np.array([self.shot.start, self.shot.end])
        return Motion(self.rig._replace(still=True), breaks, powers, np.zeros(powers.shape[:2]))


def _changes(camera: Camera, entry: int) -> bool:
    """Whether an entry of the pose may differ between two instants of one take."""
    if entry == Channel.LENS:
        return camera.zooms
    if entry in (Channel.PAN, Channel.TILT):
        return camera.move != "fixed"
    return entry != Channel.ROLL and not camera.stands


class WholeMove(Family):
    """The move itself over all of the shot, less the unknowns of the groups `without`."""

    def __init__(
        self, shot: Shot, stage: Stage, move: Move, without: Sequence[str], scaled: bool = True
    ) -> None:
        super().__init__(shot, stage)
        self.move, self.rig = move, move.rig._replace(still=False)
        self.spans = [(shot.start, shot.end)]
        left_out = [index for group in without for index in move.groups[group]]
        self._kept = [index for index in range(len(move.names)) if index not in left_out]
        self.entries = set(np.flatnonzero(~move.sizes[:, left_out].any(axis=1)).tolist())
        self._values = []
        for index in self._kept:
            name, step = move.names[index], move.steps[index] if scaled else 1.0
            repeats = name in ("pan", "bearing") and np.ptp(move.domain[index]) > 360
            limits = WHOLE_TURN if repeats else move.domain[index]
            self._values.append(self.unknowns.add(name, limits, step))

    def state(self, cell: Cells) -> dict[int, Expression]:
        move, (piece,) = self.move, locate(self.move.breaks, cell.inside)[0]
        origin, length = move.breaks[piece], move.breaks[piece + 1] - move.breaks[piece]
        (shift,) = shifts((cell.start - origin) / length, (cell.end - cell.start) / length)
        weights = np.einsum("skn,kj->sjn", move.matrix[piece], shift)[..., [*self._kept, -1]]
        # Weights that are mere rounding are dropped. `error` covers them, and all that is left.
        weights[np.abs(weights) < ROUNDING / 8 * move.sizes[:, None, [*self._kept, -1]]] = 0
        error = 2 * ROUNDING * move.sizes @ np.append(np.abs(move.domain).max(axis=1), 1)
        return {i: self._cubic(weights[i], error[i]) for i in self.entries}

    def _cubic(self, weights: Array, error: float) -> Expression:
        degree = max(np.flatnonzero(weights.any(axis=1)), default=0)
        sums = [
            sum(
                (w * value for w, value in zip(row.tolist(), self._values, strict=False) if w),
                constant(widened(row[-1], error * (power == 0))),
            )
            for power, row in enumerate(weights[: degree + 1])
        ]
        return horner(sums)

    def motion(self, values: Array, time: float) -> Motion:
        unknowns = np.zeros(len(self.move.names))
        unknowns[self._kept] = values
        return self.move.motion(unknowns)


def constant(bounds: Array) -> Expression:
    return as_expression(Interval(*bounds.tolist()))


def numbers_of(shot: Shot, check: Check) -> list[Expression]:
    return [constant(each) for each in number_bounds(shot.camera.aspect, check)]


def clock(cell: Cells) -> Expression:
    first, last = constant(time_bounds(cell.start)[0]), constant(time_bounds(cell.end)[0])
    return first if cell.start == cell.end else first + THROUGH * (last - first)


def figure_at(stage: Stage, body: Body, time: float) -> Figure:
    """A body on its mark."""
    return Figure.of(Kind.of(body), row_of(stage, body, Cells.between(np.array([time]))))


def row_of(stage: Stage, body: Body, cell: Cells) -> list[Expression]:
    (row,) = stage.over(body, cell)
    route = Route.of(body)
    step = [constant(each) for each in row[STEP][: route.steps]] if row[STEP].any() else []
    return route.placed([constant(each) for each in row[: Figure.SIZE]], step, clock(cell))
