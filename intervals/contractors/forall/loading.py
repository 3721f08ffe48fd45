"""Move boxes and slices into the lanes."""

from intervals.contractors.bisection import centre
from intervals.contractors.forall.slices import witness_point
from intervals.contractors.forall.structures import OWNER, CompiledClauses, Frontier, Plan, read
from intervals.engine.lanes import Lanes, put
from intervals.jit import Ints, subroutine


@subroutine
def load_boxes(
    program: CompiledClauses,
    plan: Plan,
    frontier: Frontier,
    chunk: Ints,
    lanes: Lanes,
    centres: bool,
) -> None:
    """Load the boxes that own the slices in `chunk`, or their centres."""
    for row in range(plan.first_partial, plan.last_partial):
        axis = program.partials[row, 0]
        for i in range(len(chunk)):
            put(lanes.bounds, axis, i, read(frontier.boxes, frontier.tags[chunk[i], OWNER], axis))
        if centres:
            for i in range(len(chunk)):
                point = centre((lanes.bounds[axis, 0, i], lanes.bounds[axis, 1, i]))
                put(lanes.bounds, axis, i, (point, point))


@subroutine
def load_slices(
    program: CompiledClauses,
    plan: Plan,
    frontier: Frontier,
    chunk: Ints,
    lanes: Lanes,
    centres: bool,
) -> None:
    """Load the slices in `chunk`, or their witness points, and clear the flags."""
    for i in range(len(chunk)):
        lanes.flags[i] = 0
    for axis in range(plan.quantified):
        slot = len(program.integer) + axis
        for i in range(len(chunk)):
            t = read(frontier.slices, chunk[i], axis)
            put(lanes.bounds, slot, i, witness_point(program, plan, axis, t) if centres else t)
