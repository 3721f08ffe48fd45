"""When a disturbance can stand in for a location that is known to keep within a range.

A contract speaks of the values that a trace shows, which are those before and after each instant.
But the events and the ticks of an instant run one after another, and also read the values between.
Such a *transient* value may be out of range: a start that the first tick replaces, say, or what one
event writes and the next undoes. So a location is cut only if nothing can read such a value.

A location that jumps can also have several values in one instant, where a disturbance has one. A
written value cannot tell, as proofs let it read a disturbance afresh each time. A condition can,
since it fires on a change, so it may read only continuous locations.
"""

from collections.abc import Mapping

from intervals.agents.logic.formulas import rational_bounds
from intervals.agents.nets.net import Net
from intervals.agents.nets.system import Action, Event, System, Update, targets_of
from intervals.agents.verification.abstractions import read_by
from intervals.agents.verification.dependence import jumps_in
from intervals.errors import ModelError
from intervals.model.expression import Expression, Variable, as_expression
from intervals.model.graph import sides, variables_of

Range = tuple[Expression, Expression]
Ranges = Mapping[str, Range]


def with_stand_ins(net: Net, ranges: Ranges) -> Net | str:
    """The net with a disturbance for each location of `ranges`, or why that would lose runs."""
    try:
        cut = net.cut(ranges)
    except ModelError as error:
        return f"with its inputs as disturbances, {error.message}"
    system = net.system
    for reader in (*cut.system.events, *(each for stage in cut.system.stages for each in stage)):
        condition = reader.condition if isinstance(reader, Event | Update) else None
        for name in _names_in([] if condition is None else sides(condition), ranges):
            if not is_continuous(system, name):
                return f"the condition of an event reads {name}, which may jump"
        for name in _names_in(read_by(reader), ranges):
            value = system.locations[name]
            if not (_is_settled_for(system, value, reader) or _stays(system, value, ranges[name])):
                return f"an event or a tick may read {name} between the jumps of one instant"
    return cut


def is_continuous(system: System, name: str) -> bool:
    """Whether a location is a function without jumps of states that only flow."""
    smooth = {system.time, *system.unknowns, *(state.variable for state in system.states)}
    smooth -= {*_stages(system), *(event.target for event in system.events)}
    value = system.locations[name]
    return smooth.issuperset(variables_of(value)) and not list(jumps_in([value], smooth))


def includes(outer: Range, inner: Range) -> bool:
    """Whether one range holds another. Their ends may be equal decimals, which no float shows."""
    (lo, hi), (least, most) = ([rational_bounds(end) for end in each] for each in (outer, inner))
    return lo[1] <= least[0] and most[1] <= hi[0]


def _names_in(expressions: list[Expression], ranges: Ranges) -> list[str]:
    return [variable.name for variable in variables_of(*expressions) if variable.name in ranges]


def _stages(system: System) -> dict[Variable, int]:
    """For each state that ticks write, the number of the last stage that does."""
    stages = enumerate(system.stages)
    return {v: k for k, stage in stages for action in stage for v in targets_of(action)}


def _is_settled_for(system: System, value: Expression, reader: Action | Event) -> bool:
    """Whether a reader, of the cut net, runs after all that can change `value` in an instant."""
    sources, stages = set(variables_of(value)), _stages(system)
    own = set() if isinstance(reader, Event) else {each.name for each in targets_of(reader)}
    turn = min((k for target, k in stages.items() if target.name in own), default=0)
    is_last = all(stages[each] < turn for each in sources & stages.keys())
    return is_last and sources.isdisjoint(event.target for event in system.events)


def _stays(system: System, value: Expression, ends: Range) -> bool:
    """Whether `value` is a state whose transient values are all plainly within a range."""
    starts = [state.start for state in system.states if state.variable is value]
    transients = [*starts, *_overwritten(system, value)]
    extremes = [_extremes(each, system) for each in transients]
    return bool(starts) and all(each is not None and includes(ends, each) for each in extremes)


def _overwritten(system: System, state: Expression) -> list[Expression]:
    """What may be written to a state and replaced within the same instant.

    Events can fire in several rounds, and before and after a tick. The ticks alone write it once.
    """
    by_events = [event.value for event in system.events if event.target is state]
    updates = (each for stage in system.stages for each in stage if isinstance(each, Update))
    return by_events and [*by_events, *(each.value for each in updates if each.target is state)]


def _extremes(value: Expression, system: System) -> Range | None:
    """The range of a constant, or of a ranged start or parameter."""
    if isinstance(value, Variable) and value in set(system.unknowns):
        return as_expression(value.outer[0]), as_expression(value.outer[1])
    return None if value.bounds is None else (value, value)
