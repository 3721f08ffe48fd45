"""Contract the boxes in hand: propagate, then shave for as long as that pays."""

import math

from intervals.arithmetic.primitives import larger
from intervals.contractors.propagation import extent, load, padded, propagate, store
from intervals.contractors.shaving import shave, spread
from intervals.engine.lanes import get
from intervals.jit import Floats, kernel, rule
from intervals.search.roots.state import Precision, Room, Stage

_MOST_WORK = 30_000_000


@rule
def _nanoseconds(instructions: int, lanes: int) -> int:
    """A rough cost, which unlike a clock makes every run the same."""
    return instructions * (20 + 3 * padded(lanes))


@kernel
def prune(stage: Stage, precision: Precision, room: Room, P: Floats) -> int:
    """Contract `room.current`, leaving empty boxes NaN. Return the work done.

    `room.gains` gets the halvings that the last round of shaving was worth to each box.
    """
    count = room.current.size[0]
    boxes = room.current.boxes[:count]
    load(stage.system, boxes, room.batch)
    work = _nanoseconds(propagate(stage.system, room.batch, count, P[0], 1 + count // 8), count)
    for i in range(count):
        room.gains[i] = 0.0
    if _alive(room, count) > 0 and P[1] > 0:
        _rank(room)
        work += _shave_some(stage, precision, room, count, P)
    store(room.batch, boxes)
    return work


@rule
def _alive(room: Room, count: int) -> int:
    total = 0
    for i in range(count):
        total += room.batch.alive[i]
    return total


@rule
def _rank(room: Room) -> None:
    """Order the variables by their merit as splits in the last boxes, which were like these."""
    order, merits = room.order, room.merits
    for place in range(1, len(order)):
        variable = order[place]
        while place > 0 and merits[order[place - 1]] < merits[variable]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = variable
    for j in range(len(merits)):
        merits[j] = 0.0


@kernel
def _shave_some(stage: Stage, precision: Precision, room: Room, count: int, P: Floats) -> int:
    pieces = min(len(room.slices.alive) // count, int(P[2]))
    spread(room.batch, count, room.slices, pieces)
    _measure(stage, precision, room, count)
    for i in range(count):
        room.gains[i] = 0.0
    work, credit = 0, P[3]
    for step in range(int(P[1] * stage.movable)):
        alive = _alive(room, count)
        if alive == 0 or credit <= 0.0 or work > _MOST_WORK:
            break
        variable = room.order[step % stage.movable]
        cost = shave(stage.system, variable, room.batch, count, room.slices, pieces)
        work += _nanoseconds(cost, count * pieces) + 4 * stage.movable * count
        gain = _measure(stage, precision, room, count) + P[5] * (alive - _alive(room, count))
        credit = min(credit - 1.0 + gain / alive / P[4], P[3])
    return work


@kernel
def _measure(stage: Stage, precision: Precision, room: Room, count: int) -> float:
    """Add to `room.gains` what each live box has shrunk since the last call, and return the sum."""
    total = 0.0
    for i in range(count):
        if room.batch.alive[i]:
            kept = 1.0
            for j in range(stage.movable):
                width = extent(get(room.batch.lanes.bounds, j, i))
                width = larger(width, precision.widths[j] + 1e-300)
                kept *= width / room.widths[j, i]
                room.widths[j, i] = width
            gain = -math.log2(larger(kept, 1e-30))
            room.gains[i] += gain
            total += gain
    return total
