"""Carry a bundle through one step, or up to the events that cut the step short.

Time is one more variable, so each run may take a step of its own length. All the runs of a bundle
therefore meet a guard together, and a tick too, and a jump costs no more accuracy than a step.

A step is read in cells. While no condition can turn true, the bundle just moves on. Over cells in
which one can, each run either has its first event at a zero of some guard, or has none: there is
one new bundle for each such guard, and one for the rest. A bundle is dropped only when its signs
contradict each other, which is how a clean crossing leaves just one.
"""

import functools
import operator
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from intervals.agents.verification.bundles import Bundle, Cells
from intervals.agents.verification.conditions import assume, raisers, value
from intervals.agents.verification.instants import Instants
from intervals.agents.verification.signs import (
    FALLS,
    JUMPS,
    NEGATIVE,
    POSITIVE,
    RESTS,
    RISES,
    ZERO,
    follow_signs,
    signs_after,
)
from intervals.agents.verification.taylor.stepping import Pace, Trouble
from intervals.arithmetic.exact import enclose
from intervals.arithmetic.rounding import add_up, div_down, sub_up
from intervals.jit import Floats, Floats3, Ints2

_CELLS = 8
_TROUBLES = {
    Trouble.ESCAPES: "the enclosure grows without bound",
    Trouble.UNDEFINED: "a rate may be undefined",
    Trouble.SLIDES: "a run may slide along a jump of a rate",
}


class View(NamedTuple):
    """A step in cells. `signs[0]` is at its start, and `signs[i + 1]` in cell i after its start."""

    nodes: Floats
    values: Floats3
    slopes: Floats3
    signs: Ints2
    moves: Ints2

    def first(self, cells: int) -> "View":
        nodes, values, slopes, signs, moves = self
        return View(
            nodes[: cells + 1], values[:cells], slopes[:cells], signs[: cells + 1], moves[:cells]
        )


Suspects = dict[int, set[int]]
"""The triggers that may fire, each with the functions that may make it."""


class Flow:
    """Moves bundles towards the time `end`. A higher `level` takes finer steps and cells."""

    def __init__(self, instants: Instants, end: Fraction, level: int) -> None:
        self.instants, self.plant, self.integrator = instants, instants.plant, instants.integrator
        self.end = end
        self._longest = float(end) / (8 << level)
        self._shortest = float(end) * 1e-11
        self._tolerance = max(1e-9 * 0.1**level, 1e-13)
        self._fine_cells = min(_CELLS * 4**level, 512)
        self._alarms = list(self.plant.alarms)
        self._next_stop = functools.lru_cache(64)(self._find_stop)

    def step(self, bundle: Bundle) -> list[Bundle]:
        """What a bundle has become a little later."""
        remaining = sub_up(self._next_stop(bundle.since)[1][1], bundle.time)
        wanted = min(bundle.pace, self._longest)
        longest = remaining if remaining < 1.1 * wanted else wanted
        pace = Pace(self._shortest, max(longest, self._shortest), self._tolerance)
        length, trouble = self.integrator.step(bundle.states, pace)
        if trouble:
            return [bundle.halt(_TROUBLES[trouble])]
        bundle = replace(bundle, pace=length if length < longest else max(1.3 * length, wanted))
        while True:
            view = self._view(bundle, length)
            suspects = self._suspects(bundle, view)
            quiet = next((cell for cell, found in enumerate(suspects) if found), len(suspects))
            if quiet:
                return self._pass(bundle, view.first(quiet), {})
            busy = next((cell for cell, found in enumerate(suspects) if not found), len(suspects))
            window, merged = view.first(busy), _merged(suspects[:busy])
            if 2 * busy > len(suspects) or length < self._shortest or _is_clean(window, merged):
                return [*self._pass(bundle, window, merged), *self._cross(bundle, window, merged)]
            length = float(window.nodes[-1])

    def final_cells(self, bundle: Bundle) -> Cells:
        """The cell of the last instant."""
        return self._instant(bundle)._replace(before=None)

    def _find_stop(self, since: Fraction) -> tuple[Fraction, tuple[float, float]]:
        stop = self.plant.next_stop(since, self.end)
        return stop, enclose(stop)

    def _view(self, bundle: Bundle, length: float) -> View:
        """As few cells as leave the signs no more open than they must be."""
        cells = min(int(256 * length / float(self.end)) + 1, _CELLS)
        view = self._scan(bundle, length, cells)
        changing = (view.signs[1:] & (view.signs[1:] - 1) != 0) & (view.moves != RESTS)
        if cells < self._fine_cells and changing.any():
            return self._scan(bundle, length, self._fine_cells)
        return view

    def _scan(self, bundle: Bundle, length: float, cells: int) -> View:
        nodes = np.arange(cells + 1) / cells * length
        values, slopes = self.integrator.scan(nodes)
        signs = np.empty((cells + 1, len(bundle.signs)), np.int64)
        signs[0], moves = bundle.signs, np.empty_like(signs[1:])
        follow_signs(values, slopes, self.integrator.orders, self.plant.watched.start, signs, moves)
        if self._alarms:
            signs[1:, self._alarms], moves[:, self._alarms] = signs[0, self._alarms], RESTS
        return View(nodes, values, slopes, signs, moves)

    def _suspects(self, bundle: Bundle, view: View) -> list[Suspects]:
        found: list[Suspects] = []
        signs, moves = view.signs.tolist(), view.moves.tolist()
        for cell in range(len(moves)):
            if (
                cell > 1
                and signs[cell + 1] == signs[cell] == signs[cell - 1]
                and moves[cell] == moves[cell - 1]
            ):
                found.append(found[-1])
                continue
            during = list(map(operator.or_, signs[cell], signs[cell + 1]))
            suspects = {}
            for number, trigger in enumerate(self.plant.triggers):
                still_holds = (
                    cell == 0 and bundle.held[number] and value(trigger.condition, signs[1])
                )
                functions = raisers(trigger.condition, during, during, moves[cell])
                if functions and not still_holds:
                    suspects[number] = functions
            found.append(suspects)
        return found

    def _pass(self, bundle: Bundle, view: View, suspects: Suspects) -> list[Bundle]:
        """The runs that have no event in a view, at its end or at the next stop."""
        (stop, deadline), length = self._next_stop(bundle.since), float(view.nodes[-1])
        share = None
        if add_up(bundle.states.box[0, 1], length) < deadline[0]:
            time = self.integrator.constant((length, length))
        else:
            # No run passes the stop, and the one furthest from it just reaches the view's end.
            remaining = sub_up(deadline[1], bundle.time)
            share = 1.0 if remaining <= length else div_down(length, remaining)
            time = self.integrator.share_of_wait(bundle.states, deadline, share)
        moved = self._move(bundle, view, time)
        if moved is not None and suspects:
            moved = self._without_event(bundle, moved, view, suspects)
        if moved is None:
            return []
        moved = self.instants.noting(self._recorded(bundle, moved, view, time))
        return self.instants.arrive(moved, stop) if share == 1.0 and not moved.halted else [moved]

    def _without_event(
        self, start: Bundle, moved: Bundle, view: View, suspects: Suspects
    ) -> Bundle | None:
        """A condition that was false and has not fired was never true since."""
        during, moves = _union(view.signs), _union(view.moves)
        signs: list[int] | None = list(moved.signs)
        for number in (number for number in suspects if start.held[number] is False):
            condition = self.plant.triggers[number].condition
            for f in suspects[number]:
                crossed = {start.signs[f], moved.signs[f]} == {NEGATIVE, POSITIVE}
                at_zero = [*during[:f], ZERO, *during[f + 1 :]]
                if crossed and not moves[f] & JUMPS and value(condition, at_zero):
                    return None
            if signs is None or (signs := assume(condition, False, signs)) is None:
                return None
        return None if signs is None else replace(moved, signs=tuple(signs))

    def _cross(self, bundle: Bundle, view: View, suspects: Suspects) -> Iterator[Bundle]:
        """The runs that have their first event in a view, just after it."""
        moves = _union(view.moves)
        for function in sorted(set().union(*suspects.values())):
            output = self.plant.watched.start + function
            time = self.integrator.zero_of(output, float(view.nodes[-1]))
            moved = self._move(bundle, view, time)
            if moved is not None and not moves[function] & JUMPS:
                signs = list(moved.signs)
                signs[function] &= ZERO
                moved = self.instants.narrowed(moved, signs) if signs[function] else None
            if moved is None:
                continue
            moved = self._recorded(bundle, moved, view, time)
            if moved.halted:
                yield moved
                continue
            # A condition that held at the start may have been false since.
            held = tuple(None if n in suspects and was else was for n, was in enumerate(moved.held))
            moved = replace(moved.with_cells(self._instant(moved)), held=held)
            yield from self._fire(moved, suspects, function, moves)

    def _fire(
        self, bundle: Bundle, suspects: Suspects, function: int, moves: list[int]
    ) -> Iterator[Bundle]:
        """The runs in which something fires at a guard's zero or, failing that, just after it."""
        instants = self.instants
        for seen, fired in instants.look(bundle, suspects):
            if fired or seen.halted:
                yield from instants.settle(*instants.fire(seen, fired))
                continue
            signs = [
                s | signs_after(s & ZERO, m & ~JUMPS)
                for s, m in zip(seen.signs, moves, strict=True)
            ]
            if not moves[function] & JUMPS:
                signs[function] &= ~ZERO
            for later, fired in instants.look(replace(seen, signs=tuple(signs)), suspects):
                if fired or later.halted:
                    for settled in instants.settle(*instants.fire(later, fired)):
                        yield self._still_at_zero(seen, settled)

    def _still_at_zero(self, before: Bundle, after: Bundle) -> Bundle:
        """An event just after an instant leaves the guards at their zeros, unless it moves them."""
        possible = self.instants.signs(self.integrator.observe(after.states))
        kept = zip(before.signs, after.signs, possible, strict=True)
        return replace(after, signs=tuple(new | (old & now & ZERO) for old, new, now in kept))

    def _move(self, bundle: Bundle, view: View, time: Floats) -> Bundle | None:
        """The runs after `time`, if any can be there."""
        states, (soonest, latest) = self.integrator.advance(time), self.integrator.bounds(time)
        if not np.isfinite(states.models).all():
            return bundle.halt(_TROUBLES[Trouble.ESCAPES])
        clock = states.box[0]
        clock[:] = max(clock[0], bundle.time), min(clock[1], self._next_stop(bundle.since)[1][1])
        if (states.box[:, 0] > states.box[:, 1]).any():
            return None
        first, last = np.minimum(view.nodes.searchsorted([soonest, latest]), len(view.nodes) - 1)
        seen = self.instants.signs(self.integrator.observe(states))
        for function in self._alarms:
            seen[function] = bundle.signs[function]
        signs = tuple(map(operator.and_, seen, _union(view.signs[first : last + 1])))
        return replace(bundle, states=states, signs=signs) if all(signs) else None

    def _recorded(self, start: Bundle, moved: Bundle, view: View, time: Floats) -> Bundle:
        """Add the cells on the way from `start`. What is monotone stays short of where it ends."""
        if moved.halted:
            return moved
        soonest, latest = self.integrator.bounds(time)
        view = view.first(max(int(view.nodes.searchsorted(latest)), 1))
        values, signs = view.values, view.signs[:-1] | view.signs[1:]
        if soonest < view.nodes[-1]:
            ends = self.integrator.observe(moved.states).bounds
            rises, falls = (view.slopes[..., 0] >= 0).all(0), (view.slopes[..., 1] <= 0).all(0)
            lowest, highest = (
                np.where(falls, ends[:, 0], -np.inf),
                np.where(rises, ends[:, 1], np.inf),
            )
            values = np.fmin(np.fmax(values, lowest[:, None]), highest[:, None])
            backwards = [
                m & (RESTS | JUMPS) | RISES * bool(m & FALLS) | FALLS * bool(m & RISES)
                for m in _union(view.moves)
            ]
            signs = signs & np.array(
                [s | signs_after(s, m) for s, m in zip(moved.signs, backwards, strict=True)],
                np.int64,
            )
        lengths = np.empty((len(signs), 2))
        lengths[:, 0] = np.diff(np.minimum(view.nodes, max(soonest, 0.0)))
        lengths[:, 1] = np.diff(np.minimum(view.nodes, max(latest, 0.0)))
        visited = int(view.nodes[:-1].searchsorted(soonest))
        bounds, stop = values[:, self.plant.locations], self._next_stop(start.since)[0]
        return moved.with_cells(
            Cells(values[:, 0], lengths, signs, bounds, visited, start.since, stop)
        )

    def _instant(self, bundle: Bundle) -> Cells:
        bounds = self.integrator.observe(bundle.states).bounds[None]
        signs, stop = np.array([bundle.signs], np.int64), self._next_stop(bundle.since)[0]
        locations = bounds[:, self.plant.locations]
        return Cells(bounds[:, 0], np.zeros((1, 2)), signs, locations, 1, bundle.since, stop)


def _union(rows: Ints2) -> list[int]:
    union: list[int] = np.bitwise_or.reduce(rows, axis=0).tolist()
    return union


def _merged(cells: list[Suspects]) -> Suspects:
    merged: Suspects = {}
    for suspects in cells:
        for number, functions in suspects.items():
            merged[number] = merged.get(number, set()) | functions
    return merged


def _is_clean(view: View, suspects: Suspects) -> bool:
    """Whether only one guard matters, and it moves one way."""
    function, *others = set().union(*suspects.values())
    return not others and _union(view.moves)[function] in (FALLS, RISES)
