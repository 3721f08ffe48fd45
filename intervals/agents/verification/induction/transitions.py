"""A net as a transition system: its modes, and in each the flow and the jumps.

A held state that only ever takes some constants is a mode, and is enumerated. A jump is one round
of any events whose conditions hold, or one whole tick of any clocks. That is more than the net can
do, which is sound for rules that must hold at every jump.
"""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from intervals.agents.logic.formulas import Formula, normal_form
from intervals.agents.nets.system import Draw, Event, System, Ticks, Update, memory_name
from intervals.agents.verification.conditions import Condition, Watch
from intervals.agents.verification.dependence import jumps_in
from intervals.agents.verification.induction import regions
from intervals.agents.verification.induction.filippov import (
    convexified,
    is_affine_in_jumps,
    with_own_kinks,
)
from intervals.agents.verification.induction.obligations import UnprovedError
from intervals.agents.verification.induction.regions import EVERYWHERE, Values, given, with_edges
from intervals.agents.verification.plant import base_variables
from intervals.model.constraints import all_of
from intervals.model.derivatives import ONE, ZERO, directional
from intervals.model.expression import Expression, Variable
from intervals.model.graph import sides, substitute, variables_of
from intervals.symbolic.cancellation import cancelled

MOST_CASES = 256


class Jump(NamedTuple):
    """Where `guard` holds, the variables may take the values `after`, which include the mode's.

    `triggers` are those that fire in it. It `counts` towards a bound on a wait if it is a tick of
    every clock, other than the first.
    """

    guard: Formula
    after: Values
    name: str
    triggers: frozenset[int] = frozenset()
    counts: bool = False

    def alters(self, mode: Values) -> set[Variable]:
        return {v for v, x in self.after.items() if v not in mode or x.exact != mode[v].exact}


class Transitions:
    """`moving` are the variables that change while time passes: the time, the states that have
    `flows`, and the `disturbances`. Each of `triggers` is a condition with its events.
    """

    def __init__(self, system: System) -> None:
        self.system = system
        self.actions = [a for stage in system.stages for a in stage if isinstance(a, Update | Draw)]
        rates = {s.variable: s.rate for s in system.states if s.rate is not None}
        self.flows = {system.time: ONE, **rates}
        self.disturbances = [each.variable for each in system.disturbances]
        self.moving = {*self.flows, *self.disturbances}
        self.written = {each.target for each in (*system.events, *self.actions)}
        watch = Watch([*base_variables(system), *self.disturbances])
        shared: dict[Condition, list[Event]] = {}
        for event in system.events:
            if (self.moving - {event.target}).intersection(variables_of(event.value)):
                # It may fire on the boundary of its guard and store a value from there. So the
                # guard's closure is needed, which `with_edges` gives only if the guard has no jump.
                self.require_continuous(sides(event.condition))
            shared.setdefault(watch.condition(normal_form(event.condition)), []).append(event)
        self.triggers = [(normal_form(events[0].condition), events) for events in shared.values()]
        self._choices = {
            unknown: options
            for unknown, options in system.choices.items()
            if all(each.exact is not None for each in options)
        }
        self.modes = self._find_modes()

    @cached_property
    def rates(self) -> dict[Variable, Expression]:
        """The flows, with each jump standing for all that lies between its sides."""
        return dict(zip(self.flows, convexified([*self.flows.values()], self.moving), strict=True))

    @cached_property
    def starts(self) -> list[Values]:
        """The values at time 0, for each way to pick the starts and parameters of a `one_of`."""
        states, starts = self.system.states, list[Values]()
        for chosen in _combinations(self._choices, "combinations of discrete starts"):
            values = substitute([state.start for state in states], chosen)
            first = dict(zip((state.variable for state in states), values, strict=True))
            starts.append({self.system.time: ZERO, **chosen, **first})
        return starts

    @cached_property
    def delay_outputs(self) -> dict[Variable, Variable]:
        """The output of each unit delay, by its memory."""
        states = {state.variable.name: state.variable for state in self.system.states}
        return {states[memory_name(x)]: v for x, v in states.items() if memory_name(x) in states}

    def jumps(self) -> Iterator[tuple[Values, Jump]]:
        """Each mode with each jump from it."""
        for mode, jumps in zip(self.modes, self._jumps, strict=True):
            yield from ((mode, jump) for jump in jumps)

    def throughout(self, condition: Formula) -> Formula:
        """The states of this system that stand only for moments at which a condition holds."""
        return condition

    def require_undisturbed(self, functions: Sequence[Expression], what: str) -> None:
        for variable in (v for v in variables_of(*functions) if v in self.disturbances):
            raise UnprovedError(f"{what} reads the disturbance {variable.name}, which may jump")

    @cached_property
    def _jumps(self) -> list[list[Jump]]:
        return [list(self._jumps_from(mode)) for mode in self.modes]

    def _jumps_from(self, mode: Values) -> Iterator[Jump]:
        return itertools.chain(self._rounds(mode), self._ticks(mode))

    def slope(self, function: Expression, mode: Values) -> Expression:
        """How fast a function changes along the flow. It must be continuous there."""
        (function,) = substitute([function], mode)
        self.require_continuous([function])
        self.require_undisturbed([function], "a claim of the proof")
        rates = dict(zip(self.rates, substitute(self.rates.values(), mode), strict=True))
        (slope,) = directional([function], rates)
        return cancelled(slope if self._slides_linearly else with_own_kinks(slope, rates.values()))

    @cached_property
    def _slides_linearly(self) -> bool:
        return is_affine_in_jumps(self.rates.values())

    def require_continuous(self, functions: Sequence[Expression]) -> None:
        for node in jumps_in(functions, self.moving):
            raise UnprovedError(f"{node!r} may jump, so it cannot be part of a proof")

    def _find_modes(self) -> list[Values]:
        kept = set(
            base_variables(self.system)
        )  # a start's unknown is of no more use once it has begun
        options = {v: list(values) for v, values in self._choices.items() if v in kept}
        for state in self.system.states:
            writers = [
                a for a in (*self.system.events, *self.actions) if a.target is state.variable
            ]
            values = [
                *(start[state.variable] for start in self.starts),
                *(getattr(writer, "value", state.variable) for writer in writers),
            ]
            if state.rate is None and all(value.exact is not None for value in values):
                options[state.variable] = list({value.exact: value for value in values}.values())
        return _combinations(options, "modes")

    @cached_property
    def _memories(self) -> dict[Variable, tuple[Ticks, Expression, Expression]]:
        """For each unit delay's memory: its clock, and its value before and after the first tick.

        Between ticks it equals what it was set to, if nothing that this reads has changed since.
        """
        found: dict[Variable, tuple[Ticks, Expression, Expression]] = {}
        updates = [action for action in self.actions if isinstance(action, Update)]
        for closer in (update for update in updates if update.target in self.delay_outputs):
            output = self.delay_outputs[closer.target]
            others = {a.target for a in self.actions if a.clock != closer.clock}
            changing = self.moving | others | {event.target for event in self.system.events}
            if not changing.isdisjoint(variables_of(closer.value)):
                raise UnprovedError(
                    f"the unit delay {output.name} reads what changes between its ticks, "
                    "which these proofs do not cover"
                )
            found[closer.target] = (closer.clock, output, closer.value)
        return found

    def _rounds(self, mode: Values) -> Iterator[Jump]:
        guards = [given(with_edges(condition, self.moving), mode) for condition, _ in self.triggers]
        possible = [number for number, guard in enumerate(guards) if not regions.is_nowhere(guard)]
        _check_count(2 ** len(possible), "sets of events that may fire together")
        for size in range(1, len(possible) + 1):
            for chosen in itertools.combinations(possible, size):
                firing = {event for number in chosen for event in self.triggers[number][1]}
                events = [event for event in self.system.events if event in firing]
                name = " with ".join(
                    f"the event '{self.triggers[n][1][0].condition}'" for n in chosen
                )
                guard = all_of(guards[number] for number in chosen)
                yield Jump(guard, _written(events, mode), name, frozenset(chosen))

    def _ticks(self, mode: Values) -> Iterator[Jump]:
        clocks = self.system.clocks
        phases = ("idle", "due", "first") if self._memories else ("idle", "due")
        _check_count(len(phases) ** len(clocks), "sets of clocks that may tick together")
        for chosen in itertools.product(phases, repeat=len(clocks)):
            phase = dict(zip(clocks, chosen, strict=True))
            known = {
                memory: substitute([first if phase[clock] == "first" else later], mode)[0]
                for memory, (clock, first, later) in self._memories.items()
            }
            cases: list[tuple[Formula, Values]] = [(EVERYWHERE, {**mode, **known})]
            for stage in self.system.stages:
                due = [a for a in self.actions if a in stage and phase[a.clock] != "idle"]
                cases = after_stage(due, cases)
            if set(chosen) - {"idle"}:
                counts = set(chosen) == {"due"}
                yield from (Jump(guard, after, "a tick", counts=counts) for guard, after in cases)


def after_stage(
    actions: list[Update | Draw], cases: list[tuple[Formula, Values]]
) -> list[tuple[Formula, Values]]:
    """Take each case of a tick, its guard and its values so far, through one more stage."""
    cases = [new for case in cases for new in _split_by_stage(actions, *case)]
    _check_count(len(cases), "cases of one tick")
    return cases


def _split_by_stage(
    actions: list[Update | Draw], guard: Formula, values: Values
) -> Iterator[tuple[Formula, Values]]:
    cases: list[tuple[Formula, list[Update | Draw]]] = [(guard, [])]
    for action in actions:
        condition = getattr(action, "condition", None)
        holds = EVERYWHERE if condition is None else given(normal_form(condition), values)
        options = ((holds, [action]), (regions.outside(holds), actions[:0]))
        cases = [
            (all_of([before, where]), taken + more)
            for before, taken in cases
            for where, more in options
            if not regions.is_nowhere(where)
        ]
        _check_count(len(cases), "cases of one tick")
    return ((where, _written(taken, values)) for where, taken in cases)


def _written(actions: Sequence[Event | Update | Draw], values: Values) -> Values:
    """The values after some simultaneous writes, of which the first wins."""
    after = dict(values)
    for action in reversed(actions):
        if isinstance(action, Draw):
            after[action.target] = drawn(action, f"the next {action.target.name}")
        else:
            after[action.target] = substitute([action.value], values)[0]
    return after


def drawn(draw: Draw, name: str) -> Variable:
    """A variable over all that some noise can draw."""
    return Variable(name) if draw.normal else Variable(name, draw.first, draw.second)


def _combinations(options: Mapping[Variable, Sequence[Expression]], what: str) -> list[Values]:
    found = list(itertools.islice(itertools.product(*options.values()), MOST_CASES + 1))
    _check_count(len(found), what)
    return [dict(zip(options, values, strict=True)) for values in found]


def _check_count(count: int, what: str) -> None:
    if count > MOST_CASES:
        raise UnprovedError(f"the net has more than {MOST_CASES} {what}")
