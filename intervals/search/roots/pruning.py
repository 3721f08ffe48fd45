"""Contract the boxes in hand, by each method for as long as it pays.

Progress is counted in halvings of a box's volume, since one halving is what a split buys.
Shaving takes the variables in order of merit, and stops when several in a row have gained little,
much as ACID does (Neveu, Trombettoni and Araya, 2015).
"""

import math

from intervals.arithmetic.primitives import larger
from intervals.contractors.affine.narrowing import tighten
from intervals.contractors.affine.rows import Tableau
from intervals.contractors.cuts import extent
from intervals.contractors.disjunction import shave, spread
from intervals.contractors.propagation import announce, load, propagate, store
from intervals.contractors.system import Batch, System, padded
from intervals.engine.lanes import get
from intervals.jit import Floats, Floats2, Ints, rule, subroutine
from intervals.search.roots.state import Gauge, Precision, Ranking, Room, Stage

WORTH_ANOTHER_VISIT = 4.0  # halvings
_WORTH_ANOTHER_ROUND = 1.0
_WORTH_A_SHAVE = 0.1
_WORTH_OF_EMPTYING = 2.0
_PATIENCE = 2.0  # shaves
_MOST_PIECES = 16
_MOST_ROUNDS = 10
_MOST_WORK = 15_000_000
_RATIO = 0.9
_MANY_VARIABLES = 16
_LARGE_TABLEAU = 100_000

# The rows and the columns of `Room.ledger`: what each method has lately gained and cost.
_GAINS, _WORKS = range(2)
_RELAXING, _SHAVING = range(2)
_MEMORY = 0.9


@rule
def is_large(tableau: Tableau) -> bool:
    """Whether matrices cost so much that they should wait until shaving has stalled."""
    return bool(tableau.entries.size > _LARGE_TABLEAU or len(tableau.basic) == 0)


@subroutine
def prune(stage: Stage, precision: Precision, room: Room) -> int:
    """Contract `room.current`, leaving empty boxes NaN. Return the work done.

    The gauge gets the halvings that the last method was worth to each box.
    """
    count = room.current.size[0]
    boxes = room.current.boxes[:count]
    load(stage.system, boxes, room.batch)
    work = _propagate(stage.system, room.batch, count)
    if not is_large(room.tableau) and _is_relaxing_due(room.ledger):
        work += _relax(stage, precision, room, count)
    work += _shave_some(stage, precision, room, count)
    if is_large(room.tableau) and _is_stalled(room.batch.alive, room.gauge.gains, count):
        work += _relax(stage, precision, room, count)
    store(room.batch, boxes)
    return work


@rule
def _is_relaxing_due(ledger: Floats2) -> bool:
    """While it gains much less for its work than shaving, it gets only a small share of that."""
    gains, works = ledger[_GAINS], ledger[_WORKS]
    for method in (_RELAXING, _SHAVING):
        gains[method] *= _MEMORY
        works[method] *= _MEMORY
    pays = gains[_RELAXING] * works[_SHAVING] >= 0.25 * gains[_SHAVING] * works[_RELAXING]
    return bool(pays or works[_RELAXING] < 0.1 * works[_SHAVING])


@rule
def _nanoseconds(instructions: int, lanes: int) -> int:
    """A rough cost, which unlike a clock makes every run the same."""
    return instructions * (20 + 3 * padded(lanes))


@rule
def _propagate(system: System, batch: Batch, count: int) -> int:
    return _nanoseconds(propagate(system, batch, count, _RATIO, 1 + count // 8), count)


@rule
def _alive(alive: Ints, count: int) -> int:
    total = 0
    for i in range(count):
        total += alive[i]
    return total


@rule
def _is_stalled(alive: Ints, gains: Floats, count: int) -> bool:
    stalled = False
    for i in range(count):
        stalled |= alive[i] != 0 and gains[i] <= WORTH_ANOTHER_VISIT
    return stalled


@subroutine
def _relax(stage: Stage, precision: Precision, room: Room, count: int) -> int:
    """Leaning planes are worth their cost only where there are too many variables to split."""
    system, work = stage.system, 0
    leaning = stage.movable >= _MANY_VARIABLES and len(stage.layout.curves.table) > 0
    _start_measuring(room.batch, precision, room.gauge, count)
    for lean in (0, 1, -1):
        for _ in range(_MOST_ROUNDS if lean == 0 or leaning else 0):
            alive = _alive(room.batch.alive, count)
            if alive == 0 or work > 4 * _MOST_WORK:
                break
            work += tighten(system, stage.layout, room.batch, count, lean, room.rows, room.tableau)
            for slot in range(len(system.whole)):
                announce(system, slot, room.batch, count, _RATIO)
            work += _propagate(stage.system, room.batch, count)
            gain = _measure(room.batch, precision, room.gauge, count)
            emptied = alive - _alive(room.batch.alive, count)
            room.ledger[_GAINS, _RELAXING] += gain + _WORTH_OF_EMPTYING * emptied
            if gain < _WORTH_ANOTHER_ROUND * (alive - emptied):
                break
    room.ledger[_WORKS, _RELAXING] += work
    return work


@subroutine
def _shave_some(stage: Stage, precision: Precision, room: Room, count: int) -> int:
    if _alive(room.batch.alive, count) == 0:
        return 0
    pieces = min(len(room.slices.alive) // count, _MOST_PIECES)
    spread(room.batch, count, room.slices, pieces)
    _rank(room.ranking)
    _start_measuring(room.batch, precision, room.gauge, count)
    most_patience = _PATIENCE + stage.movable // _MANY_VARIABLES * 4
    work, patience = 0, most_patience
    for variable in room.ranking.order:
        alive = _alive(room.batch.alive, count)
        if alive == 0 or patience <= 0.0 or work > _MOST_WORK:
            break
        cost = shave(stage.system, variable, room.batch, count, room.slices, pieces)
        work += _nanoseconds(cost, count * pieces) + 4 * stage.movable * count
        gain = _measure(room.batch, precision, room.gauge, count)
        gain += _WORTH_OF_EMPTYING * (alive - _alive(room.batch.alive, count))
        patience = min(patience - 1.0 + gain / alive / _WORTH_A_SHAVE, most_patience)
        room.ledger[_GAINS, _SHAVING] += gain
    room.ledger[_WORKS, _SHAVING] += work
    return work


@rule
def _rank(ranking: Ranking) -> None:
    """Order the variables by their merit as splits in the last boxes, which were like these."""
    order, merits = ranking.order, ranking.merits
    for place in range(1, len(order)):
        variable = order[place]
        while place > 0 and merits[order[place - 1]] < merits[variable]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = variable
    for j in range(len(merits)):
        merits[j] = 0.0


@rule
def _start_measuring(batch: Batch, precision: Precision, gauge: Gauge, count: int) -> None:
    _measure(batch, precision, gauge, count)
    for i in range(count):
        gauge.gains[i] = 0.0


@subroutine
def _measure(batch: Batch, precision: Precision, gauge: Gauge, count: int) -> float:
    """Add to `gauge.gains` what each live box has shrunk since the last call; return the sum."""
    kept, total = gauge.kept, 0.0
    for i in range(count):
        kept[i] = 1.0
    for j in range(len(gauge.widths)):
        least = precision.widths[j] + 1e-100
        for i in range(count):
            width = larger(extent(get(batch.lanes.bounds, j, i)), least)
            kept[i] = larger(kept[i] * (width / gauge.widths[j, i]), 1e-30)
            gauge.widths[j, i] = width
    for i in range(count):
        gain = -math.log2(kept[i]) if batch.alive[i] else 0.0
        gauge.gains[i] += gain
        total += gain
    return total
