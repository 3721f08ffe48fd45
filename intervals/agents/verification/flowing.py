"""Carry a bundle through one step, or up to the events that cut the step short.

Time is one more variable, so each run may take a step of its own length. All the runs of a bundle
therefore meet a guard together, and a tick too, and a jump costs no more accuracy than a step.

A step is read in cells. While no condition can turn true, the bundle just moves on. Over cells in
which one can, each run either has its first event at a zero of some guard, or has none: there is
one new bundle for each such guard, and one for the rest. A bundle is dropped only when its signs
contradict each other, which is how a clean crossing leaves just one.
"""

import operator
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from intervals.agents.verification.bundles import Bundle
from intervals.agents.verification.conditions import assume, value
from intervals.agents.verification.instants import Instants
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
from intervals.agents.verification.taylor.stepping import Pace, Trouble
from intervals.agents.verification.views import (
    CELLS,
    Suspects,
    View,
    cells_of,
    suspects_in,
    union,
    view_of,
)
from intervals.arithmetic.rounding import add_up, div_down, sub_up
from intervals.jit import Floats

_TROUBLES = {
    Trouble.ESCAPES: "the enclosure grows without bound",
    Trouble.UNDEFINED: "a rate may be undefined",
    Trouble.SLIDES: "a run may slide along a jump of a rate",
}


class Flow:
    """Moves bundles on, over a time `span` in all. A higher `level` takes finer steps and cells."""

    def __init__(self, instants: Instants, span: float, level: int) -> None:
        self.instants, self.plant, self.integrator = instants, instants.plant, instants.integrator
        self.lookout, self._span = instants.lookout, span
        self._longest, self._shortest = span / (8 << level), span * 1e-11
        self._finest, self._is_coarse = span * 1e-3 / 8**level, level < 2
        self._tolerance = max(1e-9 * 0.1**level, 1e-13)
        self._fine_cells = min(2 * CELLS * 4**level, 512)

    def step(self, bundle: Bundle) -> list[Bundle]:
        """What a bundle has become a little later."""
        remaining = sub_up(bundle.stop.bounds[1], bundle.time)
        wanted = min(bundle.pace, self._longest)
        longest = remaining if remaining < 1.1 * wanted else wanted
        pace = Pace(self._shortest, max(longest, self._shortest), self._tolerance)
        length, trouble = self.integrator.step(bundle.states, pace)
        if trouble:
            return [bundle.halt(_TROUBLES[trouble])]
        bundle = replace(bundle, pace=length if length < longest else max(1.3 * length, wanted))
        view = self._view(bundle, length)
        if bundle.left_at_zero:
            return self._resting(bundle, view)
        if length > self._finest and self._is_vague(bundle, view):
            return [replace(bundle, pace=length / 4)]
        while True:
            suspects = suspects_in(view, bundle, self.plant.triggers)
            quiet = next((cell for cell, found in enumerate(suspects) if found), len(suspects))
            if quiet:
                return self._pass(bundle, view.first(quiet), {})
            busy = next((cell for cell, found in enumerate(suspects) if not found), len(suspects))
            window, merged = view.first(busy), _merged(suspects[:busy])
            guard = _only_guard(window, merged)
            if guard is not None and (nearer := self._approach(bundle, window, guard)) is not None:
                return nearer
            is_sharp = length < (self._shortest if guard is None else self._finest)
            if is_sharp or 2 * busy > len(suspects) or (guard is not None and self._is_coarse):
                return [*self._pass(bundle, window, merged), *self._cross(bundle, window, merged)]
            length = window.length
            view = view_of(bundle, self.plant, self.integrator, length, 4 * CELLS)

    def _resting(self, bundle: Bundle, view: View) -> list[Bundle]:
        """An event just after a guard's zero may stop it there, where other conditions hold."""
        moves, bends = view.moves[0], view.bends[0]
        resting = {f for f in bundle.left_at_zero if moves[f] & RESTS and bends[f] & ZERO}
        bundle = replace(bundle, left_at_zero=frozenset())
        signs = tuple(s & ~ZERO if f in resting else s for f, s in enumerate(bundle.signs))
        raised = self.lookout.raised(replace(bundle, signs=signs), bundle, resting)
        return [bundle, *self._firing(bundle, raised)]

    def _firing(self, bundle: Bundle, candidates: Collection[int]) -> Iterator[Bundle]:
        """The cases in which something fires just after an instant, once they have settled."""
        for seen, fired in self.lookout.look(bundle, candidates):
            if fired or seen.halted:
                after, raised = self.instants.fire(seen, fired, just_after=True)
                yield from self.instants.settle(after, raised, just_after=True)

    def _view(self, bundle: Bundle, length: float) -> View:
        """Few cells, unless a sign may change."""
        least = 1 if bundle.time + length >= bundle.stop.bounds[0] else CELLS // 2
        cells = min(max(int(256 * length / self._span), least), CELLS)
        view = view_of(bundle, self.plant, self.integrator, length, cells)
        several = view.signs[1:] & (view.signs[1:] - 1) != 0
        if (several & (view.moves != RESTS)).any():
            return view_of(bundle, self.plant, self.integrator, length, self._fine_cells)
        return view

    def _is_vague(self, bundle: Bundle, view: View) -> bool:
        """Whether a sign is lost only because the step is too long for its function."""
        lost = [
            self.plant.watched.start + function
            for function, (first, later) in enumerate(
                zip(bundle.signs, union(view.signs), strict=True)
            )
            if first in (NEGATIVE, POSITIVE) and later != first
        ]
        return bool(lost) and not self.integrator.doubts(view.length)[lost].max() < 0.25

    def _pass(self, bundle: Bundle, view: View, suspects: Suspects) -> list[Bundle]:
        """The runs that have no event in a view, at its end or at the next stop."""
        deadline, length, share = bundle.stop.bounds, view.length, None
        if add_up(bundle.states.box[0, 1], length) < deadline[0]:
            time = self.integrator.constant((length, length))
        else:
            # No run passes the stop, and the one furthest from it just reaches the view's end.
            remaining = sub_up(deadline[1], bundle.time)
            share = 1.0 if remaining <= length else div_down(length, remaining)
            time = self.integrator.share_of_wait(bundle.states, deadline, share)
        moved = self._move(bundle, view, time)
        if moved is not None and suspects and not moved.halted:
            moved = self._without_event(bundle, moved, view, suspects)
        if moved is None or moved.halted:
            return [] if moved is None else [moved]
        moved = self.lookout.noting(self._recorded(moved, view, time))
        return self.instants.arrive(moved) if share == 1.0 else [moved]

    def _approach(self, bundle: Bundle, view: View, guard: int) -> list[Bundle] | None:
        """Flatten a bundle against a guard that it is too wide to cross in one step.

        Each run goes on for less than its distance from the guard over the greatest slope, so none
        gets there. None if that would not help.
        """
        sign, output = bundle.signs[guard], self.plant.watched.start + guard
        has_room = add_up(bundle.states.box[0, 1], view.length) < bundle.stop.bounds[0]
        if sign not in (NEGATIVE, POSITIVE) or not view.signs[-1, guard] & sign or not has_room:
            return None
        furthest = np.abs(self.integrator.observe(bundle.states).bounds[output]).max()
        factor = 0.9 * min(1 / np.abs(view.slopes[:, output]).max(), view.length / furthest)
        if not factor * furthest > 0.25 * view.length:
            return None
        time = self.integrator.multiple_of(output, factor if sign == POSITIVE else -factor)
        moved = self._move(bundle, view, time)
        if moved is not None and not moved.halted:
            signs = [s & sign if f == guard else s for f, s in enumerate(moved.signs)]
            moved = self.lookout.narrowed(moved, signs)
            moved = moved and self.lookout.noting(self._recorded(moved, view, time))
        return [] if moved is None else [moved]

    def _without_event(
        self, start: Bundle, moved: Bundle, view: View, suspects: Suspects
    ) -> Bundle | None:
        """A condition that was false and has not fired was never true since."""
        during, moves = union(view.signs), union(view.moves)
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
        return None if signs is None else self.lookout.narrowed(moved, signs)

    def _cross(self, bundle: Bundle, view: View, suspects: Suspects) -> Iterator[Bundle]:
        """The runs that have their first event in a view, just after it."""
        for function in sorted(set().union(*suspects.values())):
            time = self.integrator.zero_of(self.plant.watched.start + function, view.length)
            moved = self._move(bundle, view, time)
            if moved is not None and moved.halted:
                yield moved
            elif moved is not None and (moved := self._at_zero(moved, view, suspects, function)):
                instant = self.lookout.cell(moved)._replace(precede_event=True)
                moved = self._recorded(moved, view, time).with_cells(instant)
                # A condition that held at the start may have been false since.
                held = (None if n in suspects and was else was for n, was in enumerate(moved.held))
                moved = replace(moved, held=tuple(held))
                yield from self._fire(moved, view, suspects, function)
                # Firing in one round with an alarm is not the same as firing before or after it.
                may_be_at_stop = moved.states.box[0, 1] >= moved.stop.bounds[0]
                if may_be_at_stop and moved.stop.time in self.plant.alarms.values():
                    yield from self.instants.arrive(moved, suspects)

    def _at_zero(
        self, moved: Bundle, view: View, suspects: Suspects, function: int
    ) -> Bundle | None:
        """The runs whose first event comes at a zero of `function`, as they reach it.

        A continuous function that is past zero now was so just before, and would have fired then.
        """
        during, moves, signs = union(view.signs), union(view.moves), list(moved.signs)
        for number in (number for number in suspects if moved.held[number] is False):
            possible = assume(self.plant.triggers[number].condition, False, during)
            for f in (f for f in suspects[number] if possible and not moves[f] & JUMPS):
                signs[f] &= possible[f] | ZERO  # type: ignore[index]
        if not moves[function] & JUMPS:
            signs[function] &= ZERO
        return self.lookout.narrowed(moved, signs)

    def _fire(
        self, bundle: Bundle, view: View, suspects: Suspects, function: int
    ) -> Iterator[Bundle]:
        """The runs in which something fires at a guard's zero or, failing that, just after it."""
        instants, during, moves = self.instants, union(view.signs), union(view.moves)
        for seen, fired in self.lookout.look(bundle, suspects):
            if fired or seen.halted:
                yield from instants.settle(*instants.fire(seen, fired))
                continue
            signs = [
                sign | (possible if move & JUMPS else signs_after(sign & ZERO, move))
                for sign, possible, move in zip(seen.signs, during, moves, strict=True)
            ]
            if not moves[function] & JUMPS:
                signs[function] &= ~ZERO
            for settled in self._firing(replace(seen, signs=tuple(signs)), suspects):
                yield self.lookout.still_at_zero(seen, settled)

    def _move(self, bundle: Bundle, view: View, time: Floats) -> Bundle | None:
        """The runs after `time`, if any can be there."""
        states, times = self.integrator.advance(time), self.integrator.bounds(time)
        if not np.isfinite(states.models).all():
            return bundle.halt(_TROUBLES[Trouble.ESCAPES])
        first, last = np.minimum(view.nodes.searchsorted(times), len(view.moves)).tolist()
        box, there = states.box, view.values[max(first - 1, 0) : max(last, 1), : len(states.box)]
        np.maximum(box[:, 0], there[..., 0].min(axis=0), out=box[:, 0])
        np.minimum(box[:, 1], there[..., 1].max(axis=0), out=box[:, 1])
        box[0] = max(box[0, 0], bundle.time), min(box[0, 1], bundle.stop.bounds[1])
        if (box[:, 0] > box[:, 1]).any():
            return None
        seen = self.lookout.signs(self.integrator.observe(states))
        for function in self.plant.alarms:
            seen[function] = bundle.signs[function]
        signs = tuple(map(operator.and_, seen, union(view.signs[first : last + 1])))
        return replace(bundle, states=states, signs=signs) if all(signs) else None

    def _recorded(self, moved: Bundle, view: View, time: Floats) -> Bundle:
        """Add the cells on the way to where the runs now are."""
        soonest, latest = self.integrator.bounds(time)
        view = view.first(max(int(view.nodes.searchsorted(latest)), 1))
        if soonest < view.length:
            view = view.short_of(self.integrator.observe(moved.states).bounds, moved.signs)
        return moved.with_cells(cells_of(moved, view, (soonest, latest), self.plant.locations))


def _merged(cells: list[Suspects]) -> Suspects:
    merged: Suspects = {}
    for suspects in cells:
        for number, functions in suspects.items():
            merged[number] = merged.get(number, set()) | functions
    return merged


def _only_guard(view: View, suspects: Suspects) -> int | None:
    """The guard that matters, if only one does and it moves one way."""
    function, *others = set().union(*suspects.values())
    return function if not others and union(view.moves)[function] in (FALLS, RISES) else None
