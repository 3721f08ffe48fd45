"""A net compiled as a hybrid system: its flow, its jumps, and the functions of its conditions.

A function is *watched* if a guard or a spec depends on its sign.
"""

import bisect
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from intervals.agents.logic.formulas import atoms, normal_form
from intervals.agents.nets.system import Action, Draw, System, Ticks, Update
from intervals.agents.verification.conditions import Condition, Watch, functions_of
from intervals.agents.verification.dependence import jumps_in
from intervals.agents.verification.held_values import HeldValues
from intervals.agents.verification.linear.affine import LinearModel, linear_model
from intervals.agents.verification.taylor.programs import make_program
from intervals.arithmetic.sets import Bounds
from intervals.engine.function import Function
from intervals.model.clauses import conditions
from intervals.model.constraints import Constraint
from intervals.model.derivatives import ONE, ZERO
from intervals.model.expression import Expression, Variable
from intervals.model.graph import postorder, variables_of

MOST_STATES = 300
MOST_UNKNOWNS = 300


class Write(NamedTuple):
    """The variable `row` becomes the output `value` of the jumps. The lowest `value` wins."""

    value: int
    row: int


class Trigger(NamedTuple):
    """The events that share one condition."""

    condition: Condition
    functions: set[int]
    writes: list[Write]


class Tick(NamedTuple):
    """A clocked action. `noise` is set if it draws its value."""

    clock: Ticks
    condition: Condition | None
    write: Write
    noise: Draw | None


def obstacle(system: System) -> str | None:
    """What in a net no flowpipe can follow, if anything."""
    for procedure in system.procedures:
        names = ", ".join(target.name for target in procedure.targets)
        return f"{procedure.description} writes {names}, and no proof can see inside it"
    for lag in system.lags:
        return f"{lag.variable.name} is a transport delay, which proofs do not cover"
    if len(system.states) > MOST_STATES or len(system.unknowns) > MOST_UNKNOWNS:
        return f"a proof covers at most {MOST_STATES} states and {MOST_UNKNOWNS} ranges"
    return None


def draws(system: System) -> list[Draw]:
    """A net's sources of noise."""
    return [action for stage in system.stages for action in stage if isinstance(action, Draw)]


def unbounded_noise(system: System) -> str | None:
    """Why no flowpipe can hold every run, though one can hold a single run."""
    for draw in (draw for draw in draws(system) if draw.normal):
        return f"{draw.target.name} is normal noise, which has no bound; give it 'within'"
    return None


def base_variables(system: System) -> list[Variable]:
    """The time, the states, and the ranged parameters."""
    ranged = variables_of(*system.parameters.values())
    others = set(system.unknowns).difference(ranged)
    read = [
        *system.locations.values(),
        *(state.rate for state in system.states if state.rate is not None),
    ]
    for action in (*system.events, *(each for stage in system.stages for each in stage)):
        read += [action.value] if hasattr(action, "value") else []
        condition = getattr(action, "condition", None)
        for atom in atoms(condition) if condition is not None else ():
            read += [atom.left, atom.right]
    ranged += [variable for variable in variables_of(*read) if variable in others]
    return [system.time, *(state.variable for state in system.states), *ranged]


def _is_rough(function: Expression) -> bool:
    jumps = any(node.op.jumps for node in postorder([function]))
    return jumps or bool(list(conditions(function)))


class Plant:
    """The compiled net. Add the conditions of the specs to `watch`, and then call `finish`.

    - `flow`: its outputs are the variables, the watched functions, and the other locations.
    - `inputs`: the range of each disturbance, by its row among the variables.
    - `jumps`: its outputs are `written`, the values that events and ticks write.
    - `starts`: its outputs are `initial`, the variables at time 0.
    - `judged`: the functions that only specs and ticks test, and that a flow changes.
    - `guards`: the functions of the events' conditions that can change between instants, except
      alarms.
    - `continuous`: the functions that are defined everywhere and have no jump.
    - `rough_guards`: the guards that may jump or be undefined.
    - `discontinuous`: the outputs of `jumps` that may jump between instants.
    """

    def __init__(self, system: System) -> None:
        self.system = system
        self.variables = [*base_variables(system), *(x.variable for x in system.disturbances)]
        self.rows = {variable: row for row, variable in enumerate(self.variables)}
        self.inputs = {self.rows[x.variable]: x.ranged().outer for x in system.disturbances}
        self.watch = Watch(self.variables, system.time)
        self.written: list[Expression] = []
        shared: dict[Condition, list[Write]] = {}
        for event in system.events:
            writes = shared.setdefault(self._guard(event.condition), [])
            writes.append(self._write(event.target, event.value))
        self.triggers = [Trigger(c, functions_of(c), writes) for c, writes in shared.items()]
        self.stages = [[self._tick(action) for action in stage] for stage in system.stages if stage]
        self.clocks = system.clocks
        self.alarms = self.watch.alarms
        self._alarm_times = sorted(set(self.alarms.values()))

    def finish(self) -> None:
        system, functions = self.system, self.watch.functions
        rates = {s.variable: s.rate for s in system.states if s.rate is not None}
        outputs = [*self.variables, *functions]
        self.watched = slice(len(self.variables), len(outputs))
        self.locations = []
        for location in system.locations.values():
            self.locations.append(self.rows.get(location, len(outputs)))  # type: ignore[call-overload]
            outputs += [] if location in self.rows else [location]
        self.outputs, self.rates = outputs, {system.time: ONE, **rates}
        self.flow = make_program(self.variables, outputs, self.rates)
        self.jumps = make_program(self.variables, self.written, {})
        disturbances = {each.variable for each in system.disturbances}
        self.discontinuous = {
            k
            for k, written in enumerate(self.written)
            if any(True for _ in jumps_in([written], self.rates.keys()))
            or disturbances.intersection(variables_of(written))
        }
        starts = dict.fromkeys([system.time, *disturbances], ZERO)
        starts |= {state.variable: state.start for state in system.states}
        self.initial = [starts.get(variable, variable) for variable in self.variables]
        self.starts = make_program(system.unknowns, self.initial, {})
        self.readers: list[set[int]] = [set() for _ in self.variables]
        for number, function in enumerate(functions):
            for variable in variables_of(function):
                self.readers[self.rows[variable]].add(number)
        flowing = self.reading(self.rows[each] for each in (*self.rates, *disturbances))
        tested = set().union(*(trigger.functions for trigger in self.triggers))
        self.judged = flowing - tested
        self.guards = (tested & flowing) - self.alarms.keys()
        self.continuous = {f for f, each in enumerate(functions) if not _is_rough(each)}
        self.rough_guards = self.guards - self.continuous
        self.rough_guards |= self.guards & self.reading(self.inputs)
        self.thresholds: dict[int, tuple[int, Bounds]] = {
            number: (self.rows[left], right.bounds)
            for number, (left, right) in enumerate(self.watch.sides)
            if isinstance(left, Variable) and right.bounds is not None and left is not system.time
        }

    @cached_property
    def linear(self) -> LinearModel | None:
        """The matrices of the flow, if it is piecewise linear."""
        inputs = [self.variables[row] for row in self.inputs]
        return linear_model(self.variables, self.rates, inputs, self.outputs)

    @cached_property
    def function(self) -> Function:
        """The outputs of `flow`, for interval evaluation on many boxes."""
        return Function(self.variables, self.outputs)

    @cached_property
    def is_noisy(self) -> bool:
        """Whether new uncertainty keeps coming in: by noise, disturbances or sampled jumps."""
        sampled = [self.written[tick.write.value] for stage in self.stages for tick in stage]
        quantisers = list(jumps_in(sampled, self.rates.keys()))
        return bool(self.inputs or draws(self.system) or quantisers)

    @cached_property
    def event_times(self) -> set[Variable]:
        """The ranged parameters that a guard compares with the time alone."""
        read = (set(variables_of(self.watch.functions[f])) for f in self.guards)
        timed = (each - {self.system.time} for each in read if self.system.time in each)
        return set().union(*(each for each in timed if each.issubset(self.system.unknowns)))

    @cached_property
    def held_values(self) -> HeldValues:
        """The values of the held variables that are only ever set to exact numbers."""
        found = {self.rows[s.variable]: [s.start] for s in self.system.states if s.rate is None}
        writes = [write for trigger in self.triggers for write in trigger.writes]
        for value, row in (*writes, *(tick.write for stage in self.stages for tick in stage)):
            found.get(row, []).append(self.written[value])
        return HeldValues(found)

    @cached_property
    def has_jumping_rates(self) -> bool:
        return any(True for _ in jumps_in(self.rates.values(), self.rates.keys()))

    def next_stop(self, after: Fraction, end: Fraction) -> Fraction:
        """The next tick or alarm, or else the end."""
        later = bisect.bisect_right(self._alarm_times, after)
        ticks = (
            clock.offset + max((after - clock.offset) // clock.period + 1, 0) * clock.period
            for clock in self.clocks
        )
        return min([end, *self._alarm_times[later : later + 1], *ticks])

    def due(self, now: Fraction) -> set[Ticks]:
        return {c for c in self.clocks if now >= c.offset and (now - c.offset) % c.period == 0}

    def written_at(self, time: Fraction) -> set[int]:
        """The rows that are written by the events whose conditions read an alarm at this time."""
        due = {function for function, alarm in self.alarms.items() if alarm == time}
        return {row for each in self.triggers if each.functions & due for _, row in each.writes}

    def reading(self, rows: Iterable[int]) -> set[int]:
        """The watched functions that depend on some variables."""
        return set().union(*(self.readers[row] for row in rows))

    def _guard(self, condition: Constraint) -> Condition:
        return self.watch.condition(normal_form(condition), is_guard=True)

    def _write(self, target: Variable, value: Expression) -> Write:
        self.written.append(value)
        return Write(len(self.written) - 1, self.rows[target])

    def _tick(self, action: Action) -> Tick:
        if isinstance(action, Draw):
            return Tick(action.clock, None, self._write(action.target, action.target), action)
        assert isinstance(action, Update)
        condition = None if action.condition is None else self._guard(action.condition)
        return Tick(action.clock, condition, self._write(action.target, action.value), None)
