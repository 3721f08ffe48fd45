"""The node for "some aim and lens keep to these rules", on boxes of places.

The core's `exists` decides that for the rules at a few instants, the *stations*. Its hidden
variables are the camera's aim and lens there. Often that is the whole question: for a map of one
instant, or a fixed camera in a scene where nothing moves. Otherwise the stations can only refute.
To prove a box, the core's witness is then made into a whole move, which goes to the judge.
"""

from collections.abc import Sequence

import numpy as np

from intervals.camera.rules.checks import Check
from intervals.camera.rules.implied import Claim
from intervals.camera.shot import Shot
from intervals.camera.solving.aim_curves import AimCurves
from intervals.camera.solving.motion import Cells
from intervals.camera.solving.proof import Judge
from intervals.camera.solving.relaxations import Stations, constant
from intervals.camera.solving.stage import Stage
from intervals.camera.solving.templates import reads_time
from intervals.camera.values import ROUNDING, Array, Indices
from intervals.jit import Bools
from intervals.model.constraints import Constraint, all_of, any_of
from intervals.model.expression import Variable
from intervals.model.graph import substitute_in
from intervals.model.statements import Statement, statements
from intervals.search.quantifiers.block import Block
from intervals.search.quantifiers.exists import Exists
from intervals.search.quantifiers.matrices import exact
from intervals.search.quantifiers.nodes import (
    FALSE,
    OPEN,
    TRUE,
    Conjunction,
    Flat,
    Meter,
    Node,
    State,
    Step,
)
from intervals.search.quantifiers.witnesses import WitnessSearch

JUDGING_COST = 20_000  # operations to judge one claim on one box

_MOST_STATIONS = 5
_MOST_SLICES = 24  # of aims, for one box of places


def some_aim(shot: Shot, judge: Judge, claims: Sequence[Claim], implied: Sequence[Claim]) -> Node:
    """For `claims` that depend on the aim or the lens. The `implied` ones help to refute."""
    times = _stations(claims)
    every = _AtStations(shot, judge.stage, times, claims, implied)
    if shot.camera.move == "fixed" and every.is_exact:
        return every.exists()
    if shot.camera.move == "fixed" or len(times) == 1:
        return _WholeMove(every, [every], judge, claims)
    # Each station has its own aim. To refute them apart takes far fewer slices than together.
    parts = [_AtStations(shot, judge.stage, [time], claims, implied) for time in times]
    if implied and not shot.camera.zooms:  # the stations still share one lens
        parts.append(_AtStations(shot, judge.stage, times, implied, (), aimed=False))
    return _WholeMove(every, parts, judge, claims)


def _stations(claims: Sequence[Claim]) -> list[float]:
    """The ends of the claims' spans, and the middles of those in which something moves."""
    times: list[float] = []
    for claim in claims:
        start, end = claim.start, claim.end
        times += [start] if _is_timeless(claim) else [start, end, (start + end) / 2]
    return sorted(list(dict.fromkeys(times))[:_MOST_STATIONS])


def _is_timeless(claim: Claim) -> bool:
    """Whether a claim asks the same of the camera at each of its instants."""
    changes = reads_time(claim.check) or any(body.moves for body in claim.check.bodies)
    return claim.start == claim.end or not changes


class _AtStations:
    """Some claims at some instants, with the actors on their marks, as a `block` for the core.

    `is_exact` says that for a fixed camera this leaves nothing out.
    """

    def __init__(
        self,
        shot: Shot,
        stage: Stage,
        times: Sequence[float],
        claims: Sequence[Claim],
        hints: Sequence[Claim],
        aimed: bool = True,
    ) -> None:
        self.family = family = Stations(shot, stage, times, aimed)
        self._twins = {each: _with_true_domain(each) for each in family.unknowns.variables}
        variables, stated = tuple(self._twins.values()), self._statements(claims)
        self.is_exact = not any(each.quantified for each in stated) and all(
            _is_timeless(claim)
            and self._can_state(claim.check)
            and any(claim.start <= time <= claim.end for time in times)
            for claim in claims
        )
        self.block = Block(
            variables[:3],
            variables[3:],
            tuple(map(_on_marks, stated)),
            tuple(map(_on_marks, self._statements(hints))),
            np.array([each.outer for each in variables]),
        )

    def exists(self) -> Exists:
        block = self.block
        body = all_of(each.body for each in block.statements)
        plain = Flat(block.variables, block.statements)
        return Exists(range(3), block, body, plain, None, _MOST_SLICES)

    def _can_state(self, check: Check) -> bool:
        """A check with dozens of sides would cost far more here than it could refute."""
        return self.family.knows(check) and check.obstacles is None and len(check.sides()) <= 2

    def _statements(self, claims: Sequence[Claim]) -> list[Statement]:
        family = self.family
        due: list[Constraint] = []
        for time, _ in family.spans:
            for claim in claims:
                if claim.start <= time <= claim.end and self._can_state(check := claim.check):
                    # The judge gives a claim that ends at a corner the facing before the turn.
                    inside = np.nextafter(time, -np.inf) if claim.turns_as_it_ends(time) else time
                    cell = Cells(*np.array([[time], [time], [inside]]))
                    sides = (family.constraint(side, check.bodies, cell) for side in check.sides())
                    due.append(any_of(sides))
        return statements(substitute_in(all_of(due), self._twins))


def _on_marks(statement: Statement) -> Statement:
    """The instance of a statement in which no actor strays."""
    return Statement(substitute_in(statement.body, dict.fromkeys(statement.quantified, 0)))


def _with_true_domain(widened: Variable) -> Variable:
    """An unknown's domain is rounded outward, as refuting needs. A witness must also lie within
    the true domain, so here each end is an interval that holds the true end."""
    low, high = widened.outer
    doubt = 4 * ROUNDING * max(abs(low), abs(high))
    ends = np.array([[low, low + doubt], [high - doubt, high]])
    if high - low <= 3 * doubt:
        ends[:] = low, high
    return Variable(widened.name, *map(constant, ends))


class _WholeMove(Node):
    """Refutes a box if one of the `parts` has no aim there. Proves it by a move through the aims
    that the core proposes for `every` station. The state's notes are those aims, or NaN."""

    def __init__(
        self,
        every: _AtStations,
        parts: Sequence[_AtStations],
        judge: Judge,
        claims: Sequence[Claim],
    ) -> None:
        self.family, self.judge, self.claims = every.family, judge, claims
        self.search, self.limits = WitnessSearch(every.block), np.sort(every.block.inner_domain)
        self.necessary = Conjunction([part.exists() for part in parts])
        self.columns = [_columns_in(self.family, part.family) for part in parts]
        self.curves = AimCurves(self.family)

    def start(self, count: int) -> State:
        aims = np.full((count, len(self.limits)), np.nan)
        return super().start(count)._replace(notes=aims, parts=(self.necessary.start(count),))

    def _step(self, boxes: Array, state: State, active: Bools, meter: Meter) -> Step:
        aims = self._improved(boxes, state.notes, active, meter)
        # A box with an aim at its centre cannot be refuted.
        lacks_aim = active & np.isnan(aims[:, 0])
        below, kept, need = self.necessary.step(boxes, state.parts[0], lacks_aim, meter)
        for columns, part in zip(self.columns, below.parts, strict=True):
            aims[np.flatnonzero(lacks_aim)[:, None], columns] = part.notes[lacks_aim]
        truth = np.where(below.truth == FALSE, FALSE, state.truth)
        aims = self._improved(boxes, aims, lacks_aim & (truth == OPEN), meter)
        rows = np.flatnonzero(active & (truth == OPEN) & ~np.isnan(aims[:, 0]))
        truth[rows[self._proved(boxes[rows], aims[rows], meter)]] = TRUE
        return Step(state._replace(truth=truth, notes=aims, parts=(below,)), kept, need)

    def _improved(self, boxes: Array, starts: Array, active: Bools, meter: Meter) -> Array:
        """The aims, with those of `active` boxes made best for their centres, or NaN if none do."""
        aims, rows = starts.copy(), np.flatnonzero(active & ~np.isnan(starts).any(axis=1))
        aims[active] = np.nan
        if len(rows):
            centres = boxes[rows].mean(axis=2)
            limits = np.broadcast_to(self.limits, (len(rows), *self.limits.shape))
            points, room = self.search.improve(
                np.hstack([centres, starts[rows]]), np.hstack([exact(centres), limits]), meter
            )
            aims[rows[room > 0]] = points[room > 0, 3:]
        return aims

    def _proved(self, boxes: Array, aims: Array, meter: Meter) -> Indices:
        """The boxes from all of which the move through their `aims` keeps to the claims."""
        rows = np.arange(len(boxes))
        if not len(rows):
            return rows
        points = np.hstack([boxes.mean(axis=2), aims])
        unknowns = self.curves.through(points * self.family.unknowns.steps)
        radii = np.ptp(boxes, axis=2) / 2
        for claim in self.claims:
            meter.add(len(rows), JUDGING_COST)
            motions = self.curves.move.motion(unknowns[rows])
            motions.error[..., :3] += radii[rows, None]
            rows = rows[self.judge.claim(claim, motions)[0]]
        return rows


def _columns_in(whole: Stations, part: Stations) -> list[int]:
    """Where the hidden variables of some of the stations stand among those of them all."""
    found = {
        column: whole.columns[time][entry]
        for time, columns in part.columns.items()
        for entry, column in columns.items()
    }
    return [found[column] - 3 for column in sorted(found)[3:]]
