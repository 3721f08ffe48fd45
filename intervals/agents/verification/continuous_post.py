"""The continuous post operator: advance a branch by one step, or to the events within that step.

Time is a state variable, so each run may take a step of its own length. All the runs of a branch
can therefore be moved onto a guard at once, and the intersection with the guard stays a Taylor
model. In the field's terms, this evaluates a Poincare map.

A step is scanned in cells. While no event's condition can turn true, the branch just moves on. Over
cells in which one can, each run either has its first event at a zero of some guard, or has none. So
there is one new branch for each such guard, and one for the rest. A branch is dropped only when its
signs contradict each other, which is how a transversal crossing leaves just one.
"""

import itertools
import operator
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace

import numpy as np

from intervals.agents.verification.branches import Branch
from intervals.agents.verification.conditions import assume, deciders, value
from intervals.agents.verification.discrete_post import DiscretePost
from intervals.agents.verification.linear.affine import LinearModel
from intervals.agents.verification.linear.post import LinearPost
from intervals.agents.verification.plant import Plant
from intervals.agents.verification.signs import (
    FALLS,
    JUMPS,
    NEGATIVE,
    POSITIVE,
    RESTS,
    RISES,
    ZERO,
    signs_after,
)
from intervals.agents.verification.step_scans import (
    CELLS,
    Candidates,
    StepScan,
    candidates_in,
    cells_of,
    scan_step,
    union,
)
from intervals.agents.verification.taylor.stepping import StepLimits, Trouble
from intervals.arithmetic.rounding import add_up, div_down, sub_up
from intervals.jit import Floats
from intervals.model.derivatives import directional

_LARGE = 16  # states with a rate
_TROUBLES = {
    Trouble.ESCAPES: "the enclosure grows without bound",
    Trouble.UNDEFINED: "a rate may be undefined",
}


class ContinuousPost:
    """Advances branches over a time `span` in all. A higher `level` takes finer steps."""

    def __init__(
        self, discrete: DiscretePost, span: float, level: int, must_stop: Callable[[], bool]
    ) -> None:
        self.discrete, self.plant, self.integrator = discrete, discrete.plant, discrete.integrator
        self.guards, self._span = discrete.guards, span
        self._longest, self._shortest = span / (8 << level), span * 1e-11
        if self.integrator.ranges:  # the error of a disturbance is of first order in the step
            self._longest /= 16
        self._finest, self._is_coarse = span * 1e-3 / 8**level, level < 2
        self._at_jump = span / (512 << level)
        # One run is past a jump at once, but a set lies across it however short the steps are.
        self._least_at_jump = self._at_jump / 2 if self.integrator.monomials > 1 else 0.0
        self._tolerance = max(1e-9 * 0.1**level, 1e-13)
        self._fine_cells = min(2 * CELLS * 4**level, 512)
        functions = [self.plant.watch.functions[f] for f in sorted(self.plant.guards)]
        slopes = zip(
            sorted(self.plant.guards), directional(functions, self.plant.rates), strict=True
        )
        self._steady_guards = {f for f, slope in slopes if slope.bounds is not None}
        model = _suitable_linear_model(self.plant, bool(self.integrator.ranges), level)
        self._linear = model and LinearPost(
            self.plant, model, self.integrator, span, level, must_stop
        )

    def step(self, branch: Branch) -> list[Branch]:
        """The branches that hold the runs of `branch` one step later."""
        if self._linear and (found := self._linear.advance(branch)):
            moved, has_arrived = found
            return self.discrete.arrive(moved) if has_arrived else [moved]
        remaining = sub_up(branch.stop.bounds[1], branch.time)
        wanted = min(branch.step_size, self._longest)
        longest = remaining if remaining < 1.1 * wanted else wanted
        limits = StepLimits(
            self._shortest, max(longest, self._shortest), self._tolerance, self._least_at_jump
        )
        length, trouble = self.integrator.step(branch.states, limits)
        if trouble:
            return [branch.halt(_TROUBLES[trouble])]
        next_size = length if length < longest else max(1.3 * length, wanted)
        if self.integrator.is_at_jump:
            if length > 1.5 * self._at_jump:
                return [replace(branch, step_size=max(length / 4, self._at_jump))]
            next_size = min(next_size, self._at_jump)
        branch = replace(branch, step_size=next_size)
        scan = self._scan(branch, length)
        if branch.left_at_zero:
            return self._resting(branch, scan)
        if length > self._finest and self._needs_shorter_step(branch, scan):
            return [replace(branch, step_size=length / 4)]
        while True:
            candidates = candidates_in(scan, branch, self.plant.triggers)
            branch, candidates = self._without_idle(branch, scan, candidates)
            quiet = next((cell for cell, found in enumerate(candidates) if found), len(candidates))
            if (
                quiet == len(candidates)
                and (guard := self._wide_guard_ahead(branch, scan)) is not None
            ):
                return self._approach(branch, scan, guard) or self._pass(branch, scan, {})
            if quiet:
                return self._pass(branch, scan.first(quiet), {})
            busy = next(
                (cell for cell, found in enumerate(candidates) if not found), len(candidates)
            )
            window, merged = scan.first(busy), _merged(candidates[:busy])
            guard = _only_guard(window, merged)
            if guard is not None and (nearer := self._approach(branch, window, guard)) is not None:
                return nearer
            is_sharp = length < (self._shortest if guard is None else self._finest)
            if is_sharp or 2 * busy > len(candidates) or (guard is not None and self._is_coarse):
                return [*self._pass(branch, window, merged), *self._cross(branch, window, merged)]
            length = window.length
            scan = self._scan_in(branch, length, 4 * CELLS, self.plant.judged)

    def _without_idle(
        self, branch: Branch, scan: StepScan, candidates: list[Candidates]
    ) -> tuple[Branch, list[Candidates]]:
        """Pass over the first cells in which only events that would change nothing can fire.

        A disturbance can take a run back and forth across a guard that it has just crossed, and
        each such event would split the branch. What their conditions held becomes unknown.
        """
        if not self.integrator.ranges:
            return branch, candidates
        # In one round with an alarm, a write of the old value may override that of a new one.
        may_arrive = add_up(branch.states.box[0, 1], scan.length) >= branch.stop.bounds[0]
        contested = self.plant.written_at(branch.stop.time) if may_arrive else set()
        idle = {n for n in set().union(*candidates) if self._is_idle(n, branch, contested)}
        count = len(list(itertools.takewhile(idle.issuperset, candidates)))
        if not (passed := set().union(*candidates[:count])):
            return branch, candidates
        held = tuple(None if number in passed else was for number, was in enumerate(branch.held))
        return replace(branch, held=held), [*[{}] * count, *candidates[count:]]

    def _is_idle(self, trigger: int, branch: Branch, contested: set[int]) -> bool:
        plant, box = self.plant, branch.states.box
        return all(
            plant.flow.rates[row] < 0
            and row not in contested
            and plant.held_values.stays(row, tuple(box[row]), plant.written[k].bounds)
            for k, row in plant.triggers[trigger].writes
        )

    def _resting(self, branch: Branch, scan: StepScan) -> list[Branch]:
        """Handle guards that an event stopped exactly at zero, which may enable other events."""
        moves, curvature_signs = scan.moves[0], scan.curvature_signs[0]
        resting = {f for f in branch.left_at_zero if moves[f] & RESTS and curvature_signs[f] & ZERO}
        branch = replace(branch, left_at_zero=frozenset())
        signs = tuple(s & ~ZERO if f in resting else s for f, s in enumerate(branch.signs))
        raised = self.guards.raised(replace(branch, signs=signs), branch, resting)
        return [branch, *self._firing(branch, raised)]

    def _firing(self, branch: Branch, candidates: Collection[int]) -> Iterator[Branch]:
        """The cases in which an event fires just after an instant, once all events have settled."""
        for seen, fired in self.guards.look(branch, candidates):
            if fired or seen.halted:
                after, raised = self.discrete.fire(seen, fired, just_after=True)
                yield from self.discrete.settle(after, raised, just_after=True)

    def _scan(self, branch: Branch, length: float) -> StepScan:
        """Scan the step in a few cells, and again in many if a sign that matters is unclear."""
        may_arrive = branch.time + length >= branch.stop.bounds[0]
        cells = min(max(int(256 * length / self._span), 1 if may_arrive else CELLS // 2), CELLS)
        scan, judged = self._scan_in(branch, length, cells), self.plant.judged
        several = scan.signs[1:] & (scan.signs[1:] - 1) != 0
        unclear = set(np.flatnonzero((several & (scan.moves != RESTS)).any(axis=0)).tolist())
        # With no event or tick ahead, a sign matters only while it leaves some condition open.
        if unclear and unclear <= judged and not may_arrive:
            signs = union(scan.signs)
            unclear &= set().union(*(deciders(each, signs) for each in self.plant.watch.conditions))
        if not unclear:
            return scan
        return self._scan_in(branch, length, self._fine_cells, unclear & judged)

    def _scan_in(
        self, branch: Branch, length: float, cells: int, sharp: Collection[int] = ()
    ) -> StepScan:
        return scan_step(branch, self.plant, self.integrator, length, cells, sharp)

    def _needs_shorter_step(self, branch: Branch, scan: StepScan) -> bool:
        """Whether a sign becomes unknown only because the Taylor remainder is too large."""
        lost = [
            self.plant.watched.start + function
            for function, (first, later) in enumerate(
                zip(branch.signs, union(scan.signs), strict=True)
            )
            if first in (NEGATIVE, POSITIVE) and later != first
        ]
        return bool(lost) and not self.integrator.remainder_shares(scan.length)[lost].max() < 0.25

    def _pass(self, branch: Branch, scan: StepScan, candidates: Candidates) -> list[Branch]:
        """Advance the runs that have no event in `scan`, to its end or to the next sync point."""
        deadline, length, share = branch.stop.bounds, scan.length, None
        if add_up(branch.states.box[0, 1], length) < deadline[0]:
            time = self.integrator.constant((length, length))
        else:
            # No run passes the stop, and the one furthest from it just reaches the scan's end.
            remaining = sub_up(deadline[1], branch.time)
            share = 1.0 if remaining <= length else div_down(length, remaining)
            time = self.integrator.share_of_wait(branch.states, deadline, share)
        moved = self._move(branch, scan, time)
        if moved is not None and candidates and not moved.halted:
            moved = self._without_event(branch, moved, scan, candidates)
        if moved is None or moved.halted:
            return [] if moved is None else [moved]
        moved = self.guards.update_held(self._recorded(moved, scan, time))
        return self.discrete.arrive(moved) if share == 1.0 else [moved]

    def _wide_guard_ahead(self, branch: Branch, scan: StepScan) -> int | None:
        """The next guard, if the runs near it steadily but will take many steps to cross it.

        `t >= p`, for a ranged p, is one. It is approached early, while every run still has far to
        go: errors grow in a step that some runs take in full and others hardly at all.
        """
        if not self._steady_guards:
            return None
        waits, first = {}, self.plant.watched.start
        for trigger, held in zip(self.plant.triggers, branch.held, strict=True):
            for f in trigger.functions & self.plant.guards if held is False else ():
                towards = FALLS if branch.signs[f] == POSITIVE else RISES
                past = [
                    NEGATIVE | ZERO | POSITIVE if g == f else s for g, s in enumerate(branch.signs)
                ]
                if scan.moves[-1, f] == towards and value(trigger.condition, past) is None:
                    speed = np.abs(scan.slopes[-1, first + f]).max()
                    waits[f] = sorted(np.abs(scan.values[-1, first + f]) / speed)
        guard = min(waits, key=waits.__getitem__, default=None)
        if guard not in self._steady_guards:
            return None
        near, far = waits[guard]
        is_wide = far - near > max(16 * scan.length, near / 4)
        return guard if is_wide and branch.time + far < branch.stop.bounds[0] else None

    def _approach(self, branch: Branch, scan: StepScan, guard: int) -> list[Branch] | None:
        """Flatten a branch against a guard that it is too wide to cross in one step.

        Each run goes on for less than its distance from the guard over the greatest slope, so none
        gets there. None if that would not help.
        """
        sign, output = branch.signs[guard], self.plant.watched.start + guard
        has_room = add_up(branch.states.box[0, 1], scan.length) < branch.stop.bounds[0]
        if sign not in (NEGATIVE, POSITIVE) or not scan.signs[-1, guard] & sign or not has_room:
            return None
        furthest = np.abs(self.integrator.observe(branch.states).bounds[output]).max()
        factor = 0.9 * min(1 / np.abs(scan.slopes[:, output]).max(), scan.length / furthest)
        if not factor * furthest > 0.25 * scan.length:
            return None
        time = self.integrator.multiple_of(output, factor if sign == POSITIVE else -factor)
        moved = self._move(branch, scan, time)
        if moved is not None and not moved.halted:
            signs = [s & sign if f == guard else s for f, s in enumerate(moved.signs)]
            moved = self.guards.narrowed(moved, signs)
            moved = moved and self.guards.update_held(self._recorded(moved, scan, time))
        return [] if moved is None else [moved]

    def _without_event(
        self, start: Branch, moved: Branch, scan: StepScan, candidates: Candidates
    ) -> Branch | None:
        """Narrow `moved` to the runs in which no event fired; None if there can be none.

        A condition that was false and has not fired was false all along.
        """
        during, moves = union(scan.signs), union(scan.moves)
        signs: list[int] | None = list(moved.signs)
        for number in (number for number in candidates if start.held[number] is False):
            condition = self.plant.triggers[number].condition
            for f in candidates[number]:
                crossed = {start.signs[f], moved.signs[f]} == {NEGATIVE, POSITIVE}
                at_zero = [*during[:f], ZERO, *during[f + 1 :]]
                if crossed and not moves[f] & JUMPS and value(condition, at_zero):
                    return None
            if signs is None or (signs := assume(condition, False, signs)) is None:
                return None
        return None if signs is None else self.guards.narrowed(moved, signs)

    def _cross(self, branch: Branch, scan: StepScan, candidates: Candidates) -> Iterator[Branch]:
        """The branches of the runs that have their first event in `scan`, just after that event."""
        for function in sorted(set().union(*candidates.values())):
            time = self.integrator.zero_of(self.plant.watched.start + function, scan.length)
            moved = self._move(branch, scan, time)
            if moved is not None and moved.halted:
                yield moved
            elif moved is not None and (moved := self._at_zero(moved, scan, candidates, function)):
                instant = self.guards.cell(moved)._replace(precede_event=True)
                moved = self._recorded(moved, scan, time).with_cells(instant)
                # A condition that held at the start may have been false since.
                held = (
                    None if n in candidates and was else was for n, was in enumerate(moved.held)
                )
                moved = replace(moved, held=tuple(held))
                yield from self._fire(moved, scan, candidates, function)
                # Firing in one round with an alarm is not the same as firing before or after it.
                may_be_at_stop = moved.states.box[0, 1] >= moved.stop.bounds[0]
                if may_be_at_stop and self.discrete.is_alarm(moved.stop.time):
                    yield from self.discrete.arrive(moved, candidates)

    def _at_zero(
        self, moved: Branch, scan: StepScan, candidates: Candidates, function: int
    ) -> Branch | None:
        """The runs whose first event comes at a zero of `function`, as they reach it.

        A continuous function that is past zero now was so just before, and would have fired then.
        """
        during, moves, signs = union(scan.signs), union(scan.moves), list(moved.signs)
        for number in (number for number in candidates if moved.held[number] is False):
            possible = assume(self.plant.triggers[number].condition, False, during)
            for f in (f for f in candidates[number] if possible and not moves[f] & JUMPS):
                signs[f] &= possible[f] | ZERO  # type: ignore[index]
        if not moves[function] & JUMPS:
            signs[function] &= ZERO
        return self.guards.narrowed(moved, signs)

    def _fire(
        self, branch: Branch, scan: StepScan, candidates: Candidates, function: int
    ) -> Iterator[Branch]:
        """The runs in which something fires at a guard's zero or, failing that, just after it."""
        discrete, during, moves = self.discrete, union(scan.signs), union(scan.moves)
        for seen, fired in self.guards.look(branch, candidates):
            if fired or seen.halted:
                yield from discrete.settle(*discrete.fire(seen, fired))
                continue
            signs = [
                sign | (possible if move & JUMPS else signs_after(sign & ZERO, move))
                for sign, possible, move in zip(seen.signs, during, moves, strict=True)
            ]
            if not moves[function] & JUMPS:
                signs[function] &= ~ZERO
            for settled in self._firing(replace(seen, signs=tuple(signs)), candidates):
                yield self.guards.still_at_zero(seen, settled)

    def _move(self, branch: Branch, scan: StepScan, time: Floats) -> Branch | None:
        """Advance each run by `time`, a Taylor model. None if the result is provably empty."""
        states, times = self.integrator.advance(time), self.integrator.bounds(time)
        if not np.isfinite(states.models).all():
            return branch.halt(_TROUBLES[Trouble.ESCAPES])
        first, last = np.minimum(scan.nodes.searchsorted(times), len(scan.moves)).tolist()
        box, there = states.box, scan.values[max(first - 1, 0) : max(last, 1), : len(states.box)]
        np.maximum(box[:, 0], there[..., 0].min(axis=0), out=box[:, 0])
        np.minimum(box[:, 1], there[..., 1].max(axis=0), out=box[:, 1])
        box[0] = max(box[0, 0], branch.time), min(box[0, 1], branch.stop.bounds[1])
        if (box[:, 0] > box[:, 1]).any():
            return None
        seen = self.guards.signs(self.integrator.observe(states))
        for function in self.plant.alarms:
            seen[function] = branch.signs[function]
        signs = tuple(map(operator.and_, seen, union(scan.signs[first : last + 1])))
        return replace(branch, states=states, signs=signs) if all(signs) else None

    def _recorded(self, moved: Branch, scan: StepScan, time: Floats) -> Branch:
        """Add to the history the cells that the runs passed through in `time`."""
        soonest, latest = self.integrator.bounds(time)
        scan = scan.first(max(int(scan.nodes.searchsorted(latest)), 1))
        if soonest < scan.length:
            scan = scan.short_of(self.integrator.observe(moved.states).bounds, moved.signs)
        return moved.with_cells(cells_of(moved, scan, (soonest, latest), self.plant.locations))


def _suitable_linear_model(plant: Plant, is_disturbed: bool, level: int) -> LinearModel | None:
    """Taylor steps are exact enough for a small linear flow with no disturbance.

    They also enclose a nonlinear condition more tightly, so finer levels go back to them for one.
    """
    is_large = len(plant.rates) > _LARGE
    if not (is_large or is_disturbed) or plant.linear is None:
        return None
    moving = plant.reading(plant.rows[variable] for variable in plant.rates)
    is_affine = all(plant.watched.start + f in plant.linear.outputs for f in moving)
    return plant.linear if is_large or is_affine or level < 2 else None


def _merged(cells: list[Candidates]) -> Candidates:
    merged: Candidates = {}
    for candidates in cells:
        for number, functions in candidates.items():
            merged[number] = merged.get(number, set()) | functions
    return merged


def _only_guard(scan: StepScan, candidates: Candidates) -> int | None:
    """The one guard that can cause an event, if there is just one and it is monotone."""
    function, *others = set().union(*candidates.values())
    return function if not others and union(scan.moves)[function] in (FALLS, RISES) else None
