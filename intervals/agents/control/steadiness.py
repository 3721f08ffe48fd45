"""Which values are proved to stand still from one tick of a block to its next.

It is read off the flat system, where modules, ports and computed locations are gone. A value stands
still only if it is a ranged parameter, or a state with no rate and no event whose every writer runs
before the block, at the block's own ticks. All else may change, whatever wrote it.
"""

from intervals.agents.nets.system import Procedure, System, Ticks, targets_of
from intervals.model.expression import Variable


def steady_variables(system: System, block: Procedure) -> set[Variable]:
    """Those that keep the value which a block read, until its next tick."""
    writes = _writes(system)
    turn, clock = next((k, clock) for target, k, clock in writes if target is block.targets[0])
    held = {s.variable for s in system.states if s.rate is None or s.rate.exact == 0}
    held -= {event.target for event in system.events}
    held -= {target for target, k, other in writes if k >= turn or not _in_step(other, clock)}
    return held.union(system.unknowns)


def reset_integrators(system: System) -> set[Variable]:
    """The states that have a rate, and jump as well."""
    jumping = {event.target for event in system.events}
    jumping.update(target for target, _, _ in _writes(system))
    return jumping & {state.variable for state in system.states if state.rate is not None}


def _writes(system: System) -> list[tuple[Variable, int, Ticks | None]]:
    """Each target of an action, with the number of its stage and its clock."""
    stages = enumerate(system.stages)
    return [(v, k, each.clock) for k, stage in stages for each in stage for v in targets_of(each)]


def _in_step(other: Ticks | None, clock: Ticks | None) -> bool:
    """Whether no tick of `other` falls between two of `clock`."""
    if other is None or clock is None:
        return False
    return other.period % clock.period == 0 == (other.offset - clock.offset) % clock.period
