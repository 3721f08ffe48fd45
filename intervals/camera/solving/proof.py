"""Prove or refute a rule for one motion, at every instant of its span.

The span is cut into *cells* at the keys of the paths and the knots of the motion, so that
everything has one formula on each cell. The core then decides `forall u`, where u runs from 0 to 1
through the cell, for each pair of a cell and an obstacle that a bounding-box test does not rule
out. The triangles of a set go to `mesh_proof` instead.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from intervals.camera.bodies import Body
from intervals.camera.rules import solids
from intervals.camera.rules.checks import Check, Rule
from intervals.camera.rules.implied import Claim
from intervals.camera.rules.presence import span_of
from intervals.camera.shot import Shot
from intervals.camera.solving.memo import Memo
from intervals.camera.solving.mesh_proof import Findings, MeshProof
from intervals.camera.solving.mesh_tests import OTHER_GROUND, REASONS
from intervals.camera.solving.motion import Cells, Motion, Rig
from intervals.camera.solving.obstacles import Selection, obstacles_of
from intervals.camera.solving.stage import MARK, Stage, extents, time_bounds
from intervals.camera.solving.templates import Route, decider, template_of
from intervals.camera.values import Array, Indices, widened
from intervals.jit import Bools
from intervals.search.prover import Decisions
from intervals.search.verdict import Verdict

_PAIRS_AT_ONCE = 30_000
_STRIDE = 0.1  # metres


@dataclass(frozen=True)
class Failure:
    """A moment at which a rule is not proved. If `certain`, it is proved to be broken then."""

    rule: Rule
    time: float
    obstacle: str | None = None
    certain: bool = True
    reason: str = ""

    def __str__(self) -> str:
        how = (
            "fails" if self.certain else "is not proved" if self.reason else "is too close to call"
        )
        because = f", because of {self.obstacle}" if self.obstacle else ""
        return (
            f"'{self.rule}' {how} at {self.time:.3f} s{because}{self.reason and ': '}{self.reason}"
        )


def verdict_of(failures: Sequence[Failure]) -> Verdict:
    if any(failure.certain for failure in failures):
        return Verdict.REFUTED
    return Verdict.UNDECIDED if failures else Verdict.PROVED


def earliest(failures: Sequence[Failure]) -> Failure | None:
    """The first certain failure or, if none is certain, the first of all."""
    return min(failures, key=lambda failure: (not failure.certain, failure.time), default=None)


class _Pairs(NamedTuple):
    """Rows to decide. Each has a motion, a cell, and an obstacle in `group` if there is a group.
    `cubics` is the camera's state on that cell."""

    check: Check
    group: tuple[Body, ...]
    rig: Rig
    cells: Cells
    cubics: Array
    motion: Indices
    which: Indices

    def pick(self, rows: Indices) -> "_Pairs":
        arrays = (self.cubics[rows], self.motion[rows], self.which[rows])
        return _Pairs(self.check, self.group, self.rig, self.cells.pick(rows), *arrays)


class Judge:
    """Proves or refutes rules for camera motions in one shot's scene. `between` is called before
    each batch of work, and may raise to stop it."""

    def __init__(self, shot: Shot, between: Callable[[], None] = lambda: None) -> None:
        self.aspect, self._between = shot.camera.aspect, between
        self.stage = Stage(shot.scene)
        self._memo = Memo()

    def failures(self, rule: Rule, motion: Motion, edges: Array | None = None) -> list[Failure]:
        """A moment in each cell on which the rule is not proved. `edges` cut and limit its span."""
        edges = np.array([rule.start, rule.end]) if edges is None else edges
        found = []
        for check in rule.checks:
            sides = []
            for side in check.sides():
                sides.append(self._check(rule, side, motion, edges))
                if not sides[-1]:
                    break
            else:
                # The rule is broken only when every side is, so the latest one says when.
                firsts = [min((not f.certain, f.time) for f in side) for side in sides]
                found += sides[firsts.index(max(firsts))]
        return found

    def first_failure(self, rule: Rule, motion: Motion) -> Failure | None:
        """As early a failure as can be shown, to about a millisecond."""
        first = earliest(self.failures(rule, motion))
        step = rule.end - rule.start
        while first is not None and first.certain and step > 1e-3:
            nearby = np.linspace(max(first.time - 2 * step, rule.start), first.time, 65)
            closer = self.failures(rule, motion, np.unique([rule.start, *nearby]))
            first, step = earliest([first, *closer]), step / 32
        return first

    def each(self, check: Check, motions: Motion, edges: Array) -> tuple[Bools, Bools]:
        """For each of many motions: whether a one-sided check is proved, and whether refuted."""
        proved, refuted = np.ones(len(motions.powers), bool), np.zeros(len(motions.powers), bool)
        for pairs in self._pairs(check, motions, edges):
            answers = self._decide(pairs)
            proved[pairs.motion[~answers.proved]] = False
            refuted[pairs.motion[answers.refuted]] = True
        for _, findings in self._on_triangles(check, motions, edges, first_only=True):
            proved[findings.motion] = False
            refuted[findings.motion[findings.certain]] = True
        if _absent_screen(check, edges) is not None:
            proved[:], refuted[:] = False, True
        return proved, refuted

    def claim(self, claim: Claim, motions: Motion) -> tuple[Bools, Bools]:
        """For each of many motions: whether a claim is proved, and whether refuted."""
        edges = np.unique([claim.start, claim.end])
        sides = [self.each(side, motions, edges) for side in claim.check.sides()]
        proved, refuted = zip(*sides, strict=True)
        return np.any(proved, axis=0), np.all(refuted, axis=0)

    def _check(self, rule: Rule, check: Check, motion: Motion, edges: Array) -> list[Failure]:
        found = []
        for pairs in self._pairs(check, motion, edges):
            answers = self._decide(pairs)
            failed = np.flatnonzero(~answers.proved)
            # Any share of the cell will do as a witness, since the instant is decided again.
            through = np.nan_to_num(answers.witness[failed, :1], nan=0.5).sum(axis=1).clip(0, 1)
            (start, end, inside), which = pairs.cells.pick(failed), pairs.which[failed]
            times = np.minimum(start + through * (end - start), end)
            certain = answers.refuted[failed]
            if certain.any():
                # A refutation counts only if it holds at one instant, whatever the errors are.
                cells = Cells(times, times, inside)
                again = pairs._replace(cells=cells, cubics=motion.over(cells), which=which)
                certain = self._decide(again).refuted
            for time, index, sure in zip(times.tolist(), which, certain.tolist(), strict=True):
                found.append(
                    Failure(rule, time, pairs.group[index].name if pairs.group else None, sure)
                )
        for selection, findings in self._on_triangles(check, motion, edges, first_only=False):
            for _, time, sure, owner, reason in zip(*(x.tolist() for x in findings), strict=True):
                part = selection.parts.get(owner if selection.moving is None else selection.moving)
                name = part.name if part and check.measure is not solids.hidden else None
                found.append(Failure(rule, time, name, sure, REASONS[reason]))
        if (absent := _absent_screen(check, edges)) is not None:
            found.append(Failure(rule, absent, reason=f"{check.bodies[1].name} is absent"))
        return found

    def _on_triangles(
        self, check: Check, motion: Motion, edges: Array, first_only: bool
    ) -> Iterator[tuple[Selection, Findings]]:
        edges = _while_present(check, edges)
        for selection in obstacles_of(check).meshes if len(edges) and motion.powers.size else ():
            moving = selection.moving
            jumps = np.empty(0) if moving is None else selection.model.moving[moving].jumps
            cells = cells_of(edges, np.append(motion.breaks, jumps), check.bodies[:1])
            if edges[-1] in jumps:  # no cell has the pose that starts as the span ends
                cells = Cells._make(np.append(each, edges[-1]) for each in cells)
            proof = MeshProof(check, selection, self.stage, motion, cells)
            found = proof.run(self._between, first_only)
            untried = len(check.obstacles or ()) > len(selection.parts)
            if check.measure is solids.near_ground and untried:
                # Another set, or a part that moves, may be below the camera.
                found.certain[:], found.reason[:] = False, OTHER_GROUND
            yield selection, found

    def _pairs(self, check: Check, motion: Motion, edges: Array) -> Iterator[_Pairs]:
        count = math.prod(motion.powers.shape[:-3])
        for group in obstacles_of(check).groups if count else ():
            if not len(own := _while_present(check, edges, group[:1])):
                continue
            every = cells_of(own, motion.breaks, (*check.bodies, *group[:1]))
            if any(body.tolerance for body in check.bodies):
                every = self._shortened(every, (*check.bodies, *group[:1]))
            size = max(_PAIRS_AT_ONCE // (count * max(len(group), 10)), 1)
            for first in range(0, len(every.start), size):
                self._between()
                cells = every.pick(slice(first, first + size))
                cubics = self._memo.get(("over", motion), cells, partial(motion.over, cells))
                cubics = cubics.reshape(count, len(cells.start), -1, 4, 2)
                near = np.ones((*cubics.shape[:2], 1), bool)
                if group:
                    reach = self._memo.get(("reach", motion), cells, partial(motion.reach, cubics))
                    near = self._near(check, group, cells, reach)
                number, index, which = np.nonzero(near)
                rows = cubics[number, index]
                pairs = _Pairs(check, group, motion.rig, cells.pick(index), rows, number, which)
                if len(index) and check.measure is solids.unhidden and check.bodies[0].tolerance:
                    enough = pairs._replace(check=replace(check, measure=solids.surely_unhidden))
                    pairs = pairs.pick(np.flatnonzero(~self._decide(enough).proved))
                if len(pairs.which):
                    yield pairs

    def _shortened(self, cells: Cells, bodies: Sequence[Body]) -> Cells:
        """Cut cells in which a body goes far. When actors walk side by side, a margin barely
        changes with time, so the core would split only their strays; yet intervals, which forget
        that the two move together, need short steps."""
        travel = np.max(
            [np.ptp(self.stage.sweep(b, cells), axis=2).max(axis=1) for b in bodies], axis=0
        )
        parts = np.ceil(np.nan_to_num(travel / _STRIDE).clip(1, 64)).astype(np.intp)
        index = np.repeat(np.arange(len(parts)), parts)
        share = (np.arange(len(index)) - (parts.cumsum() - parts)[index]) / parts[index]
        start, end, inside = cells.pick(index)
        start = np.minimum(start + share * (end - start), end)
        return Cells(start, np.append(start[1:], end[-1]), inside)

    def _near(self, check: Check, group: Sequence[Body], cells: Cells, camera: Array) -> Bools:
        """For each motion, cell and obstacle: False if the check surely holds.

        A sight line lies in the hull of its ends, so it misses a solid whose box misses that hull.
        `extents` leaves more room than the few roundings here can take.
        """
        low, high = camera[..., 0], camera[..., 1]
        for subject in check.bodies:
            sweep, reach = self.stage.sweep(subject, cells), extents([subject])
            low = np.minimum(low, sweep[..., 0] - reach)
            high = np.maximum(high, sweep[..., 1] + reach)
        if group[0].moves:
            marks = self.stage.sweep(group[0], cells)[:, None]
        else:
            marks = self.stage.standing(group)[None, :, MARK]
        reach = extents(group) + (check.numbers[0] if check.measure is solids.clear else 0)
        before = marks[..., 1] + reach < low[..., None, :]
        after = marks[..., 0] - reach > high[..., None, :]
        return np.asarray(~(before | after).any(axis=-1))

    def _decide(self, pairs: _Pairs) -> Decisions:
        check, group, cells, count = pairs.check, pairs.group, pairs.cells, len(pairs.which)
        bodies = (*check.bodies, *group[:1])
        form = template_of(check, pairs.rig, bodies)
        prover, columns = decider(form, tuple(map(Route.of, bodies)), pairs.rig.still)
        numbers = number_bounds(self.aspect, check)
        blocks = [
            pairs.cubics.reshape(count, -1, 2),
            np.stack([time_bounds(cells.start), time_bounds(cells.end)], axis=1),
            np.broadcast_to(numbers, (count, *numbers.shape)),
            *(self.stage.over(body, cells) for body in check.bodies),
        ]
        if group and group[0].moves:
            blocks.append(self.stage.over(group[0], cells))
        elif group:
            blocks.append(self.stage.standing(group)[pairs.which])
        return prover.decide(np.concatenate(blocks, axis=1)[:, columns])


def number_bounds(aspect: float, check: Check) -> Array:
    """The aspect and a check's numbers, which may be small differences of numbers near 1."""
    return widened([aspect, *check.numbers], 2.0**-45)


def _while_present(check: Check, edges: Array, obstacles: Sequence[Body] = ()) -> Array:
    """The edges, cut short to when the check's subject and these obstacles are present."""
    start, end = span_of(check, edges[0], edges[-1], obstacles)
    if (start, end) == (edges[0], edges[-1]):
        return edges
    return np.unique(edges.clip(start, end)) if start <= end else edges[:0]


def _absent_screen(check: Check, edges: Array) -> float | None:
    """A time at which the subject is to be hidden behind something that is absent."""
    if check.measure is not solids.hidden:
        return None
    ends = _while_present(check, edges)
    return next(iter(ends[~check.bodies[1].present(ends)].tolist()), None)


def cells_of(edges: Array, breaks: Array, bodies: Sequence[Body]) -> Cells:
    times = np.unique(np.concatenate([edges, breaks, *(body.breaks for body in bodies)]))
    return Cells.between(times[(edges[0] <= times) & (times <= edges[-1])])
