"""Choose the variable to split, by its relative smear (Trombettoni and others, 2011).

A variable's smear in an equation is its width times the size of the derivative. Each equation
shares one point among its variables in that proportion, and the most points win.
"""

import math

from intervals.arithmetic.primitives import larger, round_down, smaller
from intervals.arithmetic.sets import Bounds, magnitude, mignitude
from intervals.contractors.cuts import cut
from intervals.contractors.propagation import extent
from intervals.engine.lanes import get
from intervals.jit import Floats2, rule, subroutine
from intervals.model import hazards
from intervals.search.roots.state import Pile, Precision, Room, Stage, push

_OFF_CENTRE = 0.46  # round numbers are often roots, and a root on a cut is found twice
_FEW_VALUES = 64
_HORIZON = 1e9
_FAR_PRECISION = 1e-2
_LARGE = 1e140
_EXACT_INTEGERS = 2.0**53


@rule
def _is_splittable(x: Bounds, j: int, precision: Precision, whole: bool) -> bool:
    least, width = mignitude(x), x[1] - x[0]
    spacing = 0.0 if whole and magnitude(x) < _EXACT_INTEGERS else least * 2.0**-50
    if precision.unbounded[j] and least > _HORIZON:
        spacing = least * _FAR_PRECISION
    if not (width > spacing and least < 1e300):
        return False
    if precision.by_angle[j]:
        width = math.atan(x[1]) - math.atan(x[0])
    return bool(width > precision.widths[j])


@subroutine
def choose(stage: Stage, precision: Precision, room: Room, lane: int) -> int:
    """The variable to split in a box that has been differentiated, or -1 if none is wide enough."""
    box = room.current.boxes[lane]
    if not (_score_integers(stage, box, room) or _score_smear(stage, box, room, lane)):
        for j in range(stage.movable):
            room.scores[j] = extent((box[j, 0], box[j, 1])) / larger(precision.widths[j], 1e-8)
    best, total = -1, 1e-300
    for j in range(stage.movable):
        total += room.scores[j]
        better = best < 0 or room.scores[j] > room.scores[best]
        if better and _is_splittable((box[j, 0], box[j, 1]), j, precision, stage.system.whole[j]):
            best = j
    for j in range(stage.movable):
        room.merits[j] += smaller(room.scores[j] / total, 1.0)
    return best


@rule
def _score_integers(stage: Stage, box: Floats2, room: Room) -> bool:
    """An integer with few values left goes first, and the fewest first of all."""
    found = False
    for j in range(stage.movable):
        width = box[j, 1] - box[j, 0]
        few = stage.system.whole[j] and 0.0 < width < _FEW_VALUES
        room.scores[j] = 1.0 / width if few else 0.0
        found |= few
    return found


@rule
def _score_smear(stage: Stage, box: Floats2, room: Room, lane: int) -> bool:
    square, lanes = stage.square, room.algebra.lanes
    if not stage.isolating or lanes.flags[lane] & hazards.ROUGH:
        return False
    for j in range(len(square.values), stage.movable):
        if box[j, 0] < box[j, 1]:
            return False
    smears = room.algebra.radii
    for k in range(len(square.values)):
        first, last, total = square.columns.starts[k], square.columns.starts[k + 1], 1e-300
        for entry in range(first, last):
            j = square.columns.items[entry]
            slope = smaller(magnitude(get(lanes.bounds, square.entries[entry], lane)), _LARGE)
            smears[entry] = slope * smaller(box[j, 1] - box[j, 0], _LARGE)
            total += smears[entry]
        for entry in range(first, last):
            room.scores[square.columns.items[entry]] += smears[entry] / total
    return True


@subroutine
def split(source: Pile, row: int, j: int, whole: bool, target: Pile) -> None:
    """Push the two parts of a box. The one nearer to zero goes on top."""
    lo, hi = source.boxes[row, j, 0], source.boxes[row, j, 1]
    end = start = cut((lo, hi), _OFF_CENTRE)
    if whole and abs(end) < _EXACT_INTEGERS:
        end = smaller(round_down(end), hi - 1.0)
        start = end + 1.0
    source.shares[row] *= 0.5
    under, over = push(source, row, target), push(source, row, target)
    low, high = (over, under) if end >= 0.0 else (under, over)
    target.boxes[low, j, 1], target.boxes[high, j, 0] = end, start
