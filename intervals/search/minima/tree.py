"""Best-first search over a pool of boxes, for a given number of them."""

from typing import NamedTuple

from intervals.arithmetic.primitives import larger, smaller
from intervals.arithmetic.rounding import LARGEST
from intervals.contractors.cuts import cut, extent
from intervals.engine.lanes import get
from intervals.jit import Floats, Floats2, Floats3, Ints, kernel, rule, subroutine
from intervals.model.hazards import EDGE
from intervals.search.minima.branching import loosest, relative_width, split, widest
from intervals.search.minima.candidates import gap, try_point
from intervals.search.minima.instants import move_instants, store_instants
from intervals.search.minima.relaxing import raise_bound, tighten
from intervals.search.minima.slicing import shave_parts
from intervals.search.minima.stationary import keep_stationary
from intervals.search.minima.structures import PROVED, Best, Goal, Model, Room, Slicing
from intervals.search.minima.sweeps import contract, enclose, enclose_slopes

OPEN, STUCK, EXAMINED = range(3)

_MOST_PASSES = 6
_SLICINGS = 3
_FINE = 1e-9
_FAIR_TURN = 7  # every so many boxes the widest unknown is split, so that none is starved


class Pool(NamedTuple):
    """Boxes, and an order of them: a heap of the open ones, free places, and the stuck ones.

    A box is stuck when its bound is too low but splitting it is no use. `counts` says how many
    are `OPEN` and `STUCK`, and how many have been `EXAMINED`. Among equal bounds the box with the
    latest stamp goes first, so that the search dives.
    """

    boxes: Floats3
    order: Ints
    stamps: Ints
    counts: Ints
    relaxed: Floats
    widths: Floats


@kernel
def explore(
    model: Model, goal: Goal, slicing: Slicing, pool: Pool, best: Best, room: Room, quota: int
) -> None:
    """Examine boxes until `quota` have been, or all bounds are within the gap.

    Under a `forall` it also returns at each better point, which the caller has yet to prove.
    """
    bound, counts = len(model.integer), pool.counts
    while counts[OPEN] > 0 and counts[EXAMINED] < quota:
        value, enough = best.values[PROVED], _enough(goal, best)
        if pool.boxes[pool.order[0], bound, 0] >= enough:
            return
        box = pool.boxes[_pop(pool, bound)]
        counts[EXAMINED] += 1
        alive = True
        for _ in range(_SLICINGS if len(slicing.parts.slots) > 0 else 0):
            box[bound, 1] = smaller(value, box[bound, 1])
            alive = alive and shave_parts(slicing, box, pool.relaxed)
        if alive and len(slicing.parts.slots) > 0:
            try_point(model, goal, pool.relaxed, box, best, room.trial, room.lanes)
        alive = alive and _examine(model, goal, box, pool, best, room, value)
        proposed = len(model.universals.clauses) > 0 and best.values[PROVED] < value
        if alive and box[bound, 0] >= (enough if proposed else _enough(goal, best)):
            _push(pool, bound)
        elif alive:
            _branch(model, goal, box, pool, room)
        if proposed:
            return


@rule
def _enough(goal: Goal, best: Best) -> float:
    """The bound from which a box needs no more work."""
    value: float = best.values[PROVED]
    return value - gap(goal, value)


@subroutine
def _examine(
    model: Model, goal: Goal, box: Floats2, pool: Pool, best: Best, room: Room, proved: float
) -> bool:
    """Narrow a box and try points of it; false if it holds no point as good as the best."""
    unknowns = len(model.integer)
    quantified = len(model.universals.clauses) > 0
    for turn in range(_MOST_PASSES):
        # Under a `forall`, a value found since `proved` is only a proposal, and must not prune.
        ceiling = proved if quantified else best.values[PROVED]
        enough = ceiling - gap(goal, ceiling)
        box[unknowns, 1] = smaller(ceiling, box[unknowns, 1])
        if not _contract(model, goal, box, room):
            return False
        for j in range(unknowns):
            pool.widths[j] = extent((box[j, 0], box[j, 1]))
        if box[unknowns, 0] >= enough:
            return True
        if not raise_bound(model, box, room, best.box, enough):
            return False
        if box[unknowns, 0] >= enough:
            return True
        for j in range(unknowns):
            pool.relaxed[j] = min(max(room.program.point[j], box[j, 0]), box[j, 1])
        if not tighten(model, box, room, False):
            return False
        again = quantified and _move_instants(model, goal, box, pool.relaxed, room)
        for j in range(unknowns):
            again |= extent((box[j, 0], box[j, 1])) < 0.7 * pool.widths[j]
        if turn == 0 or not again:
            try_point(model, goal, pool.relaxed, box, best, room.trial, room.lanes)
        if not again:
            break
    for j in range(unknowns):
        pool.widths[j] = cut((box[j, 0], box[j, 1]), 0.5)
    try_point(model, goal, pool.widths, box, best, room.trial, room.lanes)
    return True


@subroutine
def _contract(model: Model, goal: Goal, box: Floats2, room: Room) -> bool:
    least, most = box[len(model.integer), 0], box[len(model.integer), 1]
    return (
        least <= most
        and keep_stationary(model, goal, box, room.lanes, room.reached)
        and contract(model, box, room.lanes, room.binding)
    )


@kernel
def narrow(model: Model, goal: Goal, box: Floats2, best: Best, room: Room) -> bool:
    """Narrow a box that needs no more work to where it may be as good as the best point."""
    box[len(model.integer), 1] = best.values[PROVED]
    for _ in range(2):
        if not (
            _contract(model, goal, box, room)
            and raise_bound(model, box, room, best.box, LARGEST)
            and tighten(model, box, room, True)
        ):
            return False
    return True


@subroutine
def _move_instants(model: Model, goal: Goal, box: Floats2, relaxed: Floats, room: Room) -> bool:
    point = room.trial.point
    for j in range(len(box)):
        point[j] = relaxed[j] if j < len(model.integer) else box[j, 0]
    moved = move_instants(model.universals, goal.instants, point, room.trial.scan, False)
    store_instants(model.universals, point, box)
    return moved


@subroutine
def _branch(model: Model, goal: Goal, box: Floats2, pool: Pool, room: Room) -> None:
    """Put back the box that was just taken: in two halves, or among the stuck."""
    bound, counts = len(model.integer), pool.counts
    j = _choose(model, goal, box, pool, room)
    if j < 0:
        counts[STUCK] += 1
        _swap(pool.order, counts[OPEN], len(pool.order) - counts[STUCK])
        return
    other = pool.boxes[pool.order[counts[OPEN] + 1]]
    split(model, j, pool.relaxed[j], box, other)
    if pool.relaxed[j] < box[j, 1]:
        _swap(pool.order, counts[OPEN], counts[OPEN] + 1)
    _push(pool, bound)
    _push(pool, bound)


@subroutine
def _choose(model: Model, goal: Goal, box: Floats2, pool: Pool, room: Room) -> int:
    equations, required, choices = enclose(model, box, room.lanes)
    lo, hi = get(room.lanes.bounds, model.objective, 0)
    coarsest = 0.0
    for j in range(len(model.integer)):
        width = box[j, 1] - box[j, 0] if model.integer[j] else relative_width(box, j)
        coarsest = larger(width, coarsest)
    if coarsest < _FINE and hi - lo < 0.01 * gap(goal, lo):
        return -1
    enclose_slopes(model, room.lanes)
    turn = 2 if (equations | required | choices) & EDGE else _FAIR_TURN
    j = loosest(model, box, room, pool.relaxed)
    return j if j >= 0 and pool.counts[EXAMINED] % turn else widest(model, goal, box)


@rule
def _swap(order: Ints, i: int, j: int) -> None:
    order[i], order[j] = order[j], order[i]


@rule
def _precedes(pool: Pool, bound: int, i: int, j: int) -> bool:
    a, b = pool.order[i], pool.order[j]
    ours, theirs = pool.boxes[a, bound, 0], pool.boxes[b, bound, 0]
    result: bool = ours < theirs or (ours == theirs and pool.stamps[a] > pool.stamps[b])
    return result


@subroutine
def _push(pool: Pool, bound: int) -> None:
    """Take the box in the first free place into the heap."""
    place = pool.counts[OPEN]
    pool.counts[OPEN] += 1
    pool.stamps[pool.order[place]] = pool.counts[EXAMINED] * len(pool.order) + place
    while place > 0 and _precedes(pool, bound, place, (place - 1) // 2):
        _swap(pool.order, place, (place - 1) // 2)
        place = (place - 1) // 2


@subroutine
def _pop(pool: Pool, bound: int) -> int:
    """Move the first box to the first free place, and return its index."""
    pool.counts[OPEN] -= 1
    size, place = pool.counts[OPEN], 0
    _swap(pool.order, 0, size)
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += child + 1 < size and _precedes(pool, bound, child + 1, child)
        if not _precedes(pool, bound, child, place):
            break
        _swap(pool.order, place, child)
        place = child
    index: int = pool.order[size]
    return index
