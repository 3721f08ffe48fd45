"""The discrete post operator: apply the events and clock ticks of one instant to a branch.

The order is that of `nets.system`: events fire in rounds until none does, clocks tick, and events
fire again. Where the signs leave open whether something happens, the branch splits and both cases
are followed. An *alarm* is a guard `t >= constant`; its time is known exactly.
"""

import bisect
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from intervals.agents.nets.system import Ticks
from intervals.agents.verification.branches import Branch, SyncPoint
from intervals.agents.verification.clipping import Clipper
from intervals.agents.verification.conditions import Condition, tests_of
from intervals.agents.verification.guards import MOST_CASES, TOO_MANY, GuardEvaluator
from intervals.agents.verification.inputs import AllInputs, Inputs
from intervals.agents.verification.plant import Plant, Tick, Write
from intervals.agents.verification.signs import NEGATIVE, POSITIVE, ZERO
from intervals.agents.verification.taylor.integrator import Integrator, States
from intervals.arithmetic.sets import Bounds

_MOST_ROUNDS = 1000
_PAST_END = 1 + Fraction(1, 2**32)


class DiscretePost:
    """The events and ticks of `plant`, whose runs are followed up to `end`."""

    def __init__(self, plant: Plant, integrator: Integrator, inputs: Inputs, end: Fraction) -> None:
        self._end = end
        self.plant, self.integrator, self._inputs = plant, integrator, inputs
        self._switch_times = sorted(inputs.switches)
        self.guards = GuardEvaluator(plant, integrator)
        self.clipper = (
            Clipper(plant, integrator) if plant.is_noisy and isinstance(inputs, AllInputs) else None
        )
        self._storage = integrator.storage(plant.jumps)

    def begin(self, states: States) -> list[Branch]:
        """The branches after all the events and ticks at time 0."""
        states = self.integrator.with_constants(states, self._inputs.switches.get(Fraction(0), {}))
        signs = self.guards.signs(self.integrator.observe(states))
        for function, time in self.plant.alarms.items():
            signs[function] = POSITIVE if time < 0 else NEGATIVE if time else ZERO
        now, triggers = Fraction(0), len(self.plant.triggers)
        first = Branch(states, tuple(signs), (False,) * triggers, self._stop(now))
        return self._tick(self.settle(first, range(triggers)), now)

    def arrive(self, branch: Branch, candidates: Collection[int] = ()) -> list[Branch]:
        """The branches after all the events and ticks at the branch's next sync point.

        The triggers in `candidates` may fire in the same round as its alarms.
        """
        now, bounds = branch.stop
        states = self.integrator.with_constants(branch.states, {0: bounds})
        there = replace(branch, states=states, since=now, stop=self._stop(now))
        branches = self._tick(self._reach_alarms(there, candidates), now)
        return [self._ended(each) for each in branches] if now == self._end else branches

    def settle(
        self, branch: Branch, candidates: Collection[int], just_after: bool = False
    ) -> list[Branch]:
        """Evaluate conditions and fire events, in rounds, until none fires.

        Only the triggers in `candidates` can fire in the first round. With `just_after`, conditions
        are evaluated just after the instant, as a strict guard needs.
        """
        settled: list[Branch] = []
        waiting = [(branch, candidates, 0)]
        while waiting:
            case, candidates, rounds = waiting.pop()
            if rounds > _MOST_ROUNDS + len(case.held):
                return [branch.halt("the events do not settle")]
            if len(settled) + len(waiting) > MOST_CASES:
                return [branch.halt(TOO_MANY)]
            for part, fired in self.guards.look(case, candidates):
                seen = self._clipped(part, case)
                if fired:
                    waiting.append((*self.fire(seen, fired, just_after), rounds + 1))
                else:
                    settled.append(seen)
        return settled

    def fire(
        self, branch: Branch, fired: Sequence[int], just_after: bool = False
    ) -> tuple[Branch, list[int]]:
        """The branch after one round's writes, and the triggers that these may have enabled."""
        writes = [write for number in fired for write in self.plant.triggers[number].writes]
        after, changed = self._write(branch, writes, {}, just_after)
        if just_after and not after.halted:
            after, changed = self._allow_reset_onto_guard(after, writes, changed)
        return after, self.guards.raised(branch, after, changed)

    def _allow_reset_onto_guard(
        self, branch: Branch, writes: list[Write], changed: set[int]
    ) -> tuple[Branch, set[int]]:
        """A state that is reset to the threshold that it is just leaving may be on it again."""
        rows = (write.row for write in writes if self.plant.flow.rates[write.row] >= 0)
        back = self.plant.reading(rows) - changed
        seen = self.guards.signs(self.integrator.observe(branch.states))
        signs = tuple(s | seen[f] if f in back else s for f, s in enumerate(branch.signs))
        return replace(branch, signs=signs), changed | back

    def next_stop(self, after: Fraction, end: Fraction) -> SyncPoint:
        """The next tick, alarm or switch of a replayed disturbance, or else `end`."""
        later = bisect.bisect_right(self._switch_times, after)
        end = min([end, *self._switch_times[later : later + 1]])
        return SyncPoint.at(self.plant.next_stop(after, end))

    def _stop(self, after: Fraction) -> SyncPoint:
        return self.next_stop(after, max(self._end, after))

    def _ended(self, branch: Branch) -> Branch:
        """Record the last instant. An event just after it counts, so go on if one may come."""
        if branch.halted:
            return branch
        if self.guards.about_to_change(branch):
            stop = self.next_stop(self._end, self._end * _PAST_END)
            return replace(branch, stop=stop)
        return branch.with_cells(self.guards.cell(branch)._replace(is_last=True))

    def _reach_alarms(self, branch: Branch, candidates: Collection[int]) -> list[Branch]:
        """Switch the disturbances, set the alarms that are due to zero, and fire what follows."""
        due = self._due_alarms(branch)
        switched = {} if branch.halted else self._inputs.switches.get(branch.since, {})
        if not (due or switched):
            return [branch]
        after, changed = _with_sign(branch, due, ZERO), self.plant.reading(switched)
        if switched:
            states = self.integrator.with_constants(after.states, switched)
            seen = self.guards.signs(self.integrator.observe(states))
            signs = tuple(seen[f] if f in changed else s for f, s in enumerate(after.signs))
            after = replace(after, states=states, signs=signs)
        raised = self.guards.raised(branch, after, due | changed)
        return self.settle(after, sorted({*raised, *candidates}))

    def is_alarm(self, time: Fraction) -> bool:
        """Whether a condition may turn true at exactly this time, by an alarm or a switch."""
        return time in self._inputs.switches or time in self.plant.alarms.values()

    def _pass_alarms(self, branch: Branch) -> list[Branch]:
        """Set the alarms that were due to positive, and fire what that enables just after now."""
        if not (due := self._due_alarms(branch)):
            return [branch]
        after = _with_sign(branch, due, POSITIVE)
        leaving = self._leaving(after, due, bool(self.guards.raised(branch, after, due)))
        later = replace(after, signs=tuple(leaving.get(f, s) for f, s in enumerate(after.signs)))
        if raised := self.guards.raised(branch, later, due | leaving.keys()):
            replaced = self.guards.cell(branch)._replace(before=branch.since, precede_event=True)
            later = later.with_cells(replaced._replace(visited=0))
        settled = self.settle(later, raised, just_after=True)
        return [self.guards.still_at_zero(after, each) for each in settled] if leaving else settled

    def _due_alarms(self, branch: Branch) -> set[int]:
        alarms = () if branch.halted else self.plant.alarms.items()
        return {function for function, time in alarms if time == branch.since}

    def _leaving(self, branch: Branch, due: set[int], fires: bool) -> dict[int, int]:
        """The guards that may change sign just after now and matter, with their possible signs.

        A guard matters if it shares a condition with a due alarm or, when an alarm `fires`, if it
        may turn some condition true in the same round.
        """
        later = self.guards.about_to_change(branch)
        return {
            f: later[f]
            for trigger, held in zip(self.plant.triggers, branch.held, strict=True)
            for f, wanted in tests_of(trigger.condition)
            if f in later
            if trigger.functions & due
            or (fires and not held and (f in self.plant.rough_guards or not wanted & ZERO))
        }

    def _tick(self, branches: list[Branch], now: Fraction) -> list[Branch]:
        if due := self.plant.due(now):
            branches = [new for branch in branches for new in self._run_stages(branch, due)]
        return [new for branch in branches for new in self._pass_alarms(branch)]

    def _run_stages(self, branch: Branch, due: set[Ticks]) -> list[Branch]:
        found: list[tuple[Branch, set[int]]] = [(branch, set())]
        for stage in self.plant.stages:
            ticks = [tick for tick in stage if tick.clock in due]
            found = [
                (after, earlier | changed)
                for case, earlier in found
                for after, changed in self._run_stage(case, ticks)
            ]
            if len(found) > MOST_CASES:
                return [branch.halt(TOO_MANY)]
        return [
            settled
            for case, changed in found
            for settled in self.settle(case, self.guards.raised(branch, case, changed))
        ]

    def _run_stage(self, branch: Branch, ticks: list[Tick]) -> list[tuple[Branch, set[int]]]:
        found: list[tuple[Branch, set[Condition | None]]] = [(branch, {None})]
        for condition in dict.fromkeys(t.condition for t in ticks if t.condition is not None):
            found = [
                (self._clipped(case, whole), holding | {condition} if holds else holding)
                for whole, holding in found
                for case, holds in self.guards.cases(whole, condition)
            ]
            if len(found) > MOST_CASES:
                return [(branch.halt(TOO_MANY), set())]
        drawn = {t.write.row: self._inputs.noise(t.noise, branch.since) for t in ticks if t.noise}
        return [
            self._write(case, [t.write for t in ticks if t.condition in holding], drawn)
            for case, holding in found
        ]

    def _clipped(self, part: Branch, whole: Branch) -> Branch:
        """A part of a split branch. Under noise, its models are cut down to its own runs."""
        return self.clipper.within_signs(part, whole) if self.clipper else part

    def _write(
        self,
        branch: Branch,
        writes: list[Write],
        drawn: Mapping[int, Bounds],
        just_after: bool = False,
    ) -> tuple[Branch, set[int]]:
        """The branch after some simultaneous writes, and the functions that they may change."""
        if not writes or branch.halted:
            return branch, set()
        compute = partial(self.integrator.compute, self.plant.jumps, self._storage)
        at_instant = compute(branch.states)
        # Just after an instant, a value that jumps there may be on another side of its jump.
        discontinuous = self.plant.discontinuous.intersection(w.value for w in writes if just_after)
        nearby = compute(self.guards.around(branch.states)) if discontinuous else at_instant
        models, box = branch.states.models.copy(), branch.states.box.copy()
        for write in sorted(writes, reverse=True):
            values, undefined = nearby if write.value in discontinuous else at_instant
            if undefined[write.value] or not abs(values.box[write.value]).max() < math.inf:
                name = self.plant.variables[write.row].name
                return branch.halt(f"the new value of {name} may be undefined"), set()
            models[write.row] = values.models[write.value]
            box[write.row] = values.box[write.value]
        states = self.integrator.with_constants(States(models, box), drawn)
        old, new = branch.states.box.tolist(), states.box.tolist()
        rows = [w.row for w in writes if not old[w.row] == new[w.row] == new[w.row][::-1]]
        states, changed = self.integrator.tidy(states), self.plant.reading(rows)
        signs = branch.signs
        if changed:
            seen = self.guards.signs(self.integrator.observe(states))
            signs = tuple(seen[f] if f in changed else each for f, each in enumerate(signs))
        return replace(branch, states=states, signs=signs), changed


def _with_sign(branch: Branch, functions: set[int], sign: int) -> Branch:
    signs = tuple(sign if f in functions else each for f, each in enumerate(branch.signs))
    return replace(branch, signs=signs)
