"""Step 1: evaluate g and its derivatives along t on whole slices."""

import math

from intervals.arithmetic.basic import mul, sub
from intervals.arithmetic.rounding import add_down
from intervals.arithmetic.sets import Bounds, magnitude
from intervals.contractors.bisection import centre
from intervals.contractors.forall.loading import load_boxes, load_slices
from intervals.contractors.forall.slices import can_split, covers, domain, follow, signed
from intervals.contractors.forall.structures import (
    AXIS,
    CLOSED,
    CURVATURE_HI,
    CURVATURE_LO,
    LOSS,
    LOWER,
    NEED,
    CompiledClauses,
    Frontier,
    Plan,
    read,
    write,
)
from intervals.engine.forward import forward
from intervals.engine.lanes import Lanes, get
from intervals.jit import Floats2, Ints, rule, subroutine
from intervals.model.hazards import ROUGH

# A flat axis may still be what widens the slopes along the others, so none is left out for ever.
_MOST_UNEVEN = 40.0


@subroutine
def sweep(
    program: CompiledClauses,
    plan: Plan,
    frontier: Frontier,
    chunk: Ints,
    lanes: Lanes,
    facts: Floats2,
) -> None:
    """Close or shrink each slice in `chunk`, and note what `centred_form` needs of the open ones.

    `LOWER` bounds g from below on box x slice, and `LOSS` bounds g(x, t) - g(x, centre).
    """
    load_boxes(program, plan, frontier, chunk, lanes, False)
    load_slices(program, plan, frontier, chunk, lanes, False)
    forward(program.tape, plan.start, plan.gradient_start, lanes, len(chunk))
    for i in range(len(chunk)):
        s = chunk[i]
        lower = signed(plan, get(lanes.bounds, plan.value, i))[0]
        done, loss = covers(plan, lower), 0.0
        best, widest = (-1.0, 0.0, -1), (0.0, -1)
        smooth = lanes.flags[i] & ROUGH == 0
        curvature = (math.nan, math.nan)
        if plan.curvature >= 0 and lanes.flags[i] == 0:
            curvature = get(lanes.bounds, plan.curvature, i)
        for axis in range(0 if done else plan.quantified):
            t, whole = read(frontier.slices, s, axis), domain(program, plan, axis)
            slope = get(lanes.bounds, program.slopes[plan.clause, axis], i)
            if smooth:
                t, dropped = follow(t, whole, slope)
                if curvature[1] < 0.0 and t[0] < t[1]:
                    t, dropped = _ends_of_arch(t, whole)
                done |= dropped
                write(frontier.slices, s, axis, t)
                loss = add_down(loss, mul(slope, sub(t, (centre(t), centre(t))))[0])
            if can_split(t, whole):
                share = _share(t, whole)
                gain = _gain(t, share, slope, smooth)
                best = (gain, share, axis) if gain > best[0] else best
                widest = (share, axis) if share > widest[0] else widest
        facts[s, NEED] = CLOSED if done else 0.0
        facts[s, AXIS] = widest[1] if widest[0] > _MOST_UNEVEN * best[1] else best[2]
        facts[s, LOWER] = lower
        facts[s, LOSS] = loss if smooth else -math.inf
        facts[s, CURVATURE_LO], facts[s, CURVATURE_HI] = curvature


@rule
def _ends_of_arch(t: Bounds, whole: Bounds) -> tuple[Bounds, bool]:
    """A strictly concave g has no local minimum, so only the domain's own ends count."""
    at_start, at_end = t[0] <= whole[0], t[1] >= whole[1]
    if (at_start and at_end) or t[1] - t[0] == math.inf:
        return t, False
    end = t[0] if at_start else t[1]
    return (end, end), not (at_start or at_end)


@rule
def _share(t: Bounds, whole: Bounds) -> float:
    size = whole[1] - whole[0]
    return (t[1] - t[0]) / size if size < math.inf else t[1] - t[0]


@rule
def _gain(t: Bounds, share: float, slope: Bounds, smooth: bool) -> float:
    """How much there is to win by splitting along this axis."""
    width = t[1] - t[0]
    if smooth and magnitude(slope) < math.inf:
        return width * magnitude(slope) if width < math.inf else math.inf
    return 1e200 * share
