"""Choose the variable to split, by its relative smear (Trombettoni and others, 2011).

A variable's smear in an equation is its width times the size of the derivative. Each equation
shares one point among its variables in that proportion, and the most points win.
"""

import math

from intervals.arithmetic.primitives import larger, smaller
from intervals.arithmetic.sets import Bounds, magnitude, mignitude
from intervals.contractors.cuts import EXACT_INTEGERS, cut, extent, halves
from intervals.contractors.square import Square
from intervals.engine.lanes import Lanes, get
from intervals.jit import Bools, Floats, Floats2, rule, subroutine
from intervals.model import hazards
from intervals.search.roots.state import Pile, Precision, Ranking, push

_OFF_CENTRE = 0.46  # round numbers are often roots, and a root on a cut is found twice
_FEW_VALUES = 64
_HORIZON = 1e9
_FAR_PRECISION = 1e-2
_LARGE = 1e140


@rule
def _is_splittable(x: Bounds, j: int, precision: Precision, whole: bool) -> bool:
    least, width = mignitude(x), x[1] - x[0]
    spacing = 0.0 if whole and magnitude(x) < EXACT_INTEGERS else least * 2.0**-50
    if precision.unbounded[j] and least > _HORIZON:
        spacing = least * _FAR_PRECISION
    if not (width > spacing and least < 1e300):
        return False
    if precision.by_angle[j]:
        width = math.atan(x[1]) - math.atan(x[0])
    return bool(width > precision.widths[j])


@subroutine
def choose(
    square: Square,
    whole: Bools,
    precision: Precision,
    box: Floats2,
    slopes: Lanes,
    lane: int,
    ranking: Ranking,
) -> int:
    """The variable to split, or -1 if none is wide enough. A lane of `slopes` has the Jacobian."""
    scores = ranking.scores
    if not (_score_integers(whole, box, scores) or _score_smear(square, box, slopes, lane, scores)):
        for j in range(len(scores)):
            scores[j] = extent((box[j, 0], box[j, 1])) / larger(precision.widths[j], 1e-8)
    best, total = -1, 1e-300
    for j in range(len(scores)):
        total += scores[j]
        better = best < 0 or scores[j] > scores[best]
        if better and _is_splittable((box[j, 0], box[j, 1]), j, precision, whole[j]):
            best = j
    for j in range(len(scores)):
        ranking.merits[j] += smaller(scores[j] / total, 1.0)
    return best


@rule
def _score_integers(whole: Bools, box: Floats2, scores: Floats) -> bool:
    """An integer with few values left goes first, and the fewest first of all."""
    found = False
    for j in range(len(scores)):
        width = box[j, 1] - box[j, 0]
        few = whole[j] and 0.0 < width < _FEW_VALUES
        scores[j] = 1.0 / width if few else 0.0
        found |= few
    return found


@rule
def _score_smear(square: Square, box: Floats2, slopes: Lanes, lane: int, scores: Floats) -> bool:
    """Smear says nothing across a jump, nor of a variable that is no unknown of the square."""
    if slopes.flags[lane] & hazards.ROUGH:
        return False
    for j in range(len(square.values), len(scores)):
        if box[j, 0] < box[j, 1]:
            return False
    starts, columns = square.columns
    for k in range(len(square.values)):
        total = 1e-300
        for entry in range(starts[k], starts[k + 1]):
            total += _smear(get(slopes.bounds, square.entries[entry], lane), box, columns[entry])
        for entry in range(starts[k], starts[k + 1]):
            smear = _smear(get(slopes.bounds, square.entries[entry], lane), box, columns[entry])
            scores[columns[entry]] += smear / total
    return True


@rule
def _smear(slope: Bounds, box: Floats2, j: int) -> float:
    return smaller(magnitude(slope), _LARGE) * smaller(box[j, 1] - box[j, 0], _LARGE)


@subroutine
def split(source: Pile, row: int, j: int, whole: bool, target: Pile) -> None:
    """Push the two parts of a box. The one nearer to zero goes on top."""
    side = source.boxes[row, j, 0], source.boxes[row, j, 1]
    end, start = halves(side, cut(side, _OFF_CENTRE), whole)
    source.shares[row] *= 0.5
    under, over = push(source, row, target), push(source, row, target)
    low, high = (over, under) if end >= 0.0 else (under, over)
    target.boxes[low, j, 1], target.boxes[high, j, 0] = end, start
