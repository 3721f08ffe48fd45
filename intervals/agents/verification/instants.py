"""What happens to a bundle in no time, by the rules of `nets.system`.

Wherever the signs leave open whether something happens, the bundle parts and both cases are
followed. So every run is in some bundle, though a bundle may hold no run.
"""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from intervals.agents.nets.system import Draw, Ticks
from intervals.agents.verification.bundles import Bundle, Cells, Stop
from intervals.agents.verification.conditions import Condition, assume, raisers, tests_of, value
from intervals.agents.verification.plant import Plant, Tick, Write
from intervals.agents.verification.signs import (
    FALLS,
    NEGATIVE,
    POSITIVE,
    RESTS,
    RISES,
    UNDEFINED,
    ZERO,
    signs_of,
)
from intervals.agents.verification.taylor.integrator import Integrator, States, Values
from intervals.arithmetic.sets import Bounds

Noise = Callable[[Draw, Fraction], Bounds]
"""The values that a source of noise may draw at a tick."""

_MOST_ROUNDS = 1000
_MOST_CASES = 256
_TOO_MANY = "too many events may or may not happen at once"
_PAST_END = 1 + Fraction(1, 2**32)


class Instants:
    """The events and ticks of `plant`, whose runs are followed up to `end`."""

    def __init__(self, plant: Plant, integrator: Integrator, noise: Noise, end: Fraction) -> None:
        self._end = end
        self.plant, self.integrator, self._noise = plant, integrator, noise
        self._storage = integrator.storage(plant.jumps)

    def signs(self, values: Values) -> list[int]:
        """The signs that the watched functions may have, by their enclosures alone."""
        part = self.plant.watched
        pairs = zip(values.bounds[part].tolist(), values.undefined[part].tolist(), strict=True)
        return [signs_of(lo, hi) | UNDEFINED * undefined for (lo, hi), undefined in pairs]

    def begin(self, states: States) -> list[Bundle]:
        """The runs once the instant 0 is over."""
        signs = self.signs(self.integrator.observe(states))
        for function, time in self.plant.alarms.items():
            signs[function] = POSITIVE if time < 0 else NEGATIVE if time else ZERO
        first = Bundle(
            states, tuple(signs), (False,) * len(self.plant.triggers), self._stop(Fraction(0))
        )
        return self._tick(self.settle(first, range(len(self.plant.triggers))), Fraction(0))

    def arrive(self, bundle: Bundle, suspects: Collection[int] = ()) -> list[Bundle]:
        """The runs once the instant of their stop is over. `suspects` may fire with its alarms."""
        now, states = bundle.stop.time, self._with_constants(bundle.states, {0: bundle.stop.bounds})
        there = replace(bundle, states=states, since=now, stop=self._stop(now))
        bundles = self._tick(self._ring(there, suspects), now)
        return [self._ended(each) for each in bundles] if now == self._end else bundles

    def cell(self, bundle: Bundle) -> Cells:
        """Where the runs are, as a cell that takes no time."""
        bounds = self.integrator.observe(bundle.states).bounds[None]
        signs, locations = np.array([bundle.signs], np.int64), bounds[:, self.plant.locations]
        stops = bundle.since, bundle.stop.time
        return Cells(bounds[:, 0], np.zeros((1, 2)), signs, locations, 1, *stops)

    def settle(self, bundle: Bundle, candidates: Collection[int]) -> list[Bundle]:
        """Look and fire until nothing does. Only the `candidates` can fire at the first look."""
        settled: list[Bundle] = []
        waiting = [(bundle, candidates, 0)]
        while waiting:
            case, suspects, rounds = waiting.pop()
            if rounds > _MOST_ROUNDS + len(case.held):
                return [bundle.halt("the events do not settle")]
            if len(settled) + len(waiting) > _MOST_CASES:
                return [bundle.halt(_TOO_MANY)]
            for seen, fired in self.look(case, suspects):
                if fired:
                    waiting.append((*self.fire(seen, fired), rounds + 1))
                else:
                    settled.append(seen)
        return settled

    def look(self, bundle: Bundle, candidates: Collection[int]) -> list[tuple[Bundle, list[int]]]:
        """Each case of one look at the conditions, with the triggers that fire in it."""
        if bundle.halted:
            return [(bundle, [])]
        found: list[tuple[Bundle, list[int]]] = [(bundle, [])]
        for number in candidates:
            found = [new for case in found for new in self._look_at(number, *case)]
            if len(found) > _MOST_CASES:
                return [(bundle.halt(_TOO_MANY), [])]
        return [(self.noting(case, skip=candidates), fired) for case, fired in found]

    def noting(self, bundle: Bundle, skip: Collection[int] = ()) -> Bundle:
        """Bring `held` up to date for conditions that cannot have turned true."""
        held = tuple(
            was if was is False or number in skip else value(trigger.condition, bundle.signs)
            for number, (trigger, was) in enumerate(
                zip(self.plant.triggers, bundle.held, strict=True)
            )
        )
        return bundle if held == bundle.held else replace(bundle, held=held)

    def fire(self, bundle: Bundle, fired: Sequence[int]) -> tuple[Bundle, list[int]]:
        """The bundle after one round's writes, and the triggers that these may have raised."""
        writes = [write for number in fired for write in self.plant.triggers[number].writes]
        after, changed = self._write(bundle, writes, {})
        return after, self._raised(bundle, after, changed)

    def narrowed(self, bundle: Bundle, signs: Sequence[int]) -> Bundle | None:
        """The runs of a bundle that have some signs, if there can be any."""
        if not all(signs):
            return None
        states = bundle.states
        for function, (row, (lo, hi)) in self.plant.thresholds.items():
            sign = signs[function]
            if sign == ZERO != bundle.signs[function]:
                states = self._with_constants(states, {row: (lo, hi)})
            elif sign != bundle.signs[function]:
                box = states.box.copy()
                box[row] = box[row].clip(
                    -math.inf if sign & NEGATIVE else lo, math.inf if sign & POSITIVE else hi
                )
                states = States(states.models, box)
        if states is not bundle.states:
            # The signs may be those of just after now. Then a function that may be zero can have
            # left it, and one that jumps can have a sign that the states never showed.
            shown, seen = (self.signs(self.integrator.observe(s)) for s in (bundle.states, states))
            signs = [
                sign if now & ZERO or f in self.plant.alarms else sign & (now | ~was)
                for f, (sign, was, now) in enumerate(zip(signs, shown, seen, strict=True))
            ]
        return replace(bundle, states=states, signs=tuple(signs)) if all(signs) else None

    def still_at_zero(self, before: Bundle, after: Bundle) -> Bundle:
        """An event just after an instant leaves the guards at their zeros, unless it moves them."""
        possible = self.signs(self.integrator.observe(after.states))
        kept = zip(before.signs, after.signs, possible, strict=True)
        return replace(after, signs=tuple(new | (old & now & ZERO) for old, new, now in kept))

    def _stop(self, after: Fraction) -> Stop:
        return Stop.at(self.plant.next_stop(after, max(self._end, after)))

    def _ended(self, bundle: Bundle) -> Bundle:
        """An event just after the end still counts at it, so where one may come, go on a little."""
        if bundle.halted:
            return bundle
        if self._unsteady(bundle):
            stop = Stop.at(self.plant.next_stop(self._end, self._end * _PAST_END))
            return replace(bundle, stop=stop)
        return bundle.with_cells(self.cell(bundle)._replace(is_last=True))

    def _unsteady(self, bundle: Bundle) -> dict[int, int]:
        """The guards whose sign may change just after now, each with all that it may then have."""
        plant, signs = self.plant, bundle.signs
        later = {f: signs[f] | NEGATIVE | POSITIVE for f in plant.guards if signs[f] & ZERO}
        if plant.rough_guards:  # a box with room around the states holds them for a while
            box, rows = bundle.states.box.copy(), plant.flow.rates >= 0
            box[rows] = np.nextafter(box[rows], (-math.inf, math.inf))
            around = self._with_constants(bundle.states, dict(enumerate(map(tuple, box.tolist()))))
            near = self.signs(self.integrator.observe(around))
            for f in (f for f in plant.rough_guards if near[f] not in (NEGATIVE, POSITIVE)):
                later[f] = later.get(f, signs[f]) | near[f]
        return later

    def _cases(self, bundle: Bundle, condition: Condition) -> Iterator[tuple[Bundle, bool]]:
        if (known := value(condition, bundle.signs)) is not None:
            yield bundle, known
            return
        for holds in (False, True):
            signs = assume(condition, holds, bundle.signs)
            if signs is not None and (case := self.narrowed(bundle, signs)) is not None:
                yield case, holds

    def _look_at(
        self, number: int, bundle: Bundle, fired: list[int]
    ) -> Iterator[tuple[Bundle, list[int]]]:
        condition, was = self.plant.triggers[number].condition, bundle.held[number]
        unparted = [(bundle, value(condition, bundle.signs))]
        for case, holds in unparted if was is True else self._cases(bundle, condition):
            seen = replace(case, held=(*case.held[:number], holds, *case.held[number + 1 :]))
            if holds and was is not True:
                yield seen, [*fired, number]
            if not holds or was is not False:
                yield seen, fired

    def _raised(self, before: Bundle, after: Bundle, changed: set[int]) -> list[int]:
        moves = [FALLS | RISES if f in changed else RESTS for f in range(len(after.signs))]
        return [
            number
            for number, trigger in enumerate(self.plant.triggers)
            if not changed.isdisjoint(trigger.functions)
            and raisers(trigger.condition, before.signs, after.signs, moves)
        ]

    def _ring(self, bundle: Bundle, suspects: Collection[int]) -> list[Bundle]:
        """The alarms of this instant reach zero."""
        if not (ringing := self._ringing(bundle)):
            return [bundle]
        after = _with_sign(bundle, ringing, ZERO)
        return self.settle(after, sorted({*self._raised(bundle, after, ringing), *suspects}))

    def _ring_off(self, bundle: Bundle) -> list[Bundle]:
        """Just after their instant the alarms are positive. A guard may change at the same look."""
        if not (ringing := self._ringing(bundle)):
            return [bundle]
        after = _with_sign(bundle, ringing, POSITIVE)
        leaving = self._leaving(after, ringing, bool(self._raised(bundle, after, ringing)))
        later = replace(after, signs=tuple(leaving.get(f, s) for f, s in enumerate(after.signs)))
        if raised := self._raised(bundle, later, ringing | leaving.keys()):
            replaced = self.cell(bundle)._replace(before=bundle.since, precede_event=True)
            later = later.with_cells(replaced._replace(visited=0))
        settled = self.settle(later, raised)
        return [self.still_at_zero(after, each) for each in settled] if leaving else settled

    def _ringing(self, bundle: Bundle) -> set[int]:
        alarms = () if bundle.halted else self.plant.alarms.items()
        return {function for function, time in alarms if time == bundle.since}

    def _leaving(self, bundle: Bundle, ringing: set[int], fires: bool) -> dict[int, int]:
        """The signs of the guards that may change just after now, where that matters: in one
        condition with an alarm or, if an alarm `fires`, in a condition that it may turn true."""
        later = self._unsteady(bundle)
        return {
            f: later[f]
            for trigger, held in zip(self.plant.triggers, bundle.held, strict=True)
            for f, wanted in tests_of(trigger.condition)
            if f in later
            if trigger.functions & ringing
            or (fires and not held and (f in self.plant.rough_guards or not wanted & ZERO))
        }

    def _tick(self, bundles: list[Bundle], now: Fraction) -> list[Bundle]:
        if due := self.plant.due(now):
            bundles = [new for bundle in bundles for new in self._run_stages(bundle, due)]
        return [new for bundle in bundles for new in self._ring_off(bundle)]

    def _run_stages(self, bundle: Bundle, due: set[Ticks]) -> list[Bundle]:
        found: list[tuple[Bundle, set[int]]] = [(bundle, set())]
        for stage in self.plant.stages:
            ticks = [tick for tick in stage if tick.clock in due]
            found = [
                (after, earlier | changed)
                for case, earlier in found
                for after, changed in self._run_stage(case, ticks)
            ]
            if len(found) > _MOST_CASES:
                return [bundle.halt(_TOO_MANY)]
        return [
            settled
            for case, changed in found
            for settled in self.settle(case, self._raised(bundle, case, changed))
        ]

    def _run_stage(self, bundle: Bundle, ticks: list[Tick]) -> list[tuple[Bundle, set[int]]]:
        found: list[tuple[Bundle, set[Condition | None]]] = [(bundle, {None})]
        for condition in dict.fromkeys(t.condition for t in ticks if t.condition is not None):
            found = [
                (case, holding | {condition} if holds else holding)
                for whole, holding in found
                for case, holds in self._cases(whole, condition)
            ]
            if len(found) > _MOST_CASES:
                return [(bundle.halt(_TOO_MANY), set())]
        drawn = {t.write: self._noise(t.noise, bundle.since) for t in ticks if t.noise is not None}
        return [
            self._write(case, [t.write for t in ticks if t.condition in holding], drawn)
            for case, holding in found
        ]

    def _write(
        self, bundle: Bundle, writes: list[Write], drawn: Mapping[Write, Bounds]
    ) -> tuple[Bundle, set[int]]:
        """The bundle after some simultaneous writes, and the functions that they may change."""
        if not writes or bundle.halted:
            return bundle, set()
        values, undefined = self.integrator.compute(self.plant.jumps, self._storage, bundle.states)
        models, box = bundle.states.models.copy(), bundle.states.box.copy()
        for write in sorted(writes, reverse=True):
            if undefined[write.value] or not abs(values.box[write.value]).max() < math.inf:
                name = self.plant.variables[write.row].name
                return bundle.halt(f"the new value of {name} may be undefined"), set()
            if write in drawn:
                models[write.row], box[write.row] = (
                    self.integrator.constant(drawn[write]),
                    drawn[write],
                )
            else:
                models[write.row], box[write.row] = (
                    values.models[write.value],
                    values.box[write.value],
                )
        old, new = bundle.states.box.tolist(), box.tolist()
        rows = [w.row for w in writes if not old[w.row] == new[w.row] == new[w.row][::-1]]
        states, changed = self.integrator.tidy(States(models, box)), self.plant.reading(rows)
        signs = bundle.signs
        if changed:
            seen = self.signs(self.integrator.observe(states))
            signs = tuple(seen[f] if f in changed else each for f, each in enumerate(signs))
        return replace(bundle, states=states, signs=signs), changed

    def _with_constants(self, states: States, values: Mapping[int, Bounds]) -> States:
        models, box = states.models.copy(), states.box.copy()
        for row, bounds in values.items():
            models[row], box[row] = self.integrator.constant(bounds), bounds
        return States(models, box)


def _with_sign(bundle: Bundle, functions: set[int], sign: int) -> Bundle:
    signs = tuple(sign if f in functions else each for f, each in enumerate(bundle.signs))
    return replace(bundle, signs=signs)
