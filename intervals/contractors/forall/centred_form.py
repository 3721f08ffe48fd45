"""Step 2: expand g about the centres of box and slice, and draw covers and witnesses from that.

With c the slice's centre, m the box's, and G the gradient in x enclosed on box x {c}:

    g(x, c) lies in g(m, c) + G . (x - m)          the mean-value form
    g(x, t) >= g(x, c) + loss                      for every t in the slice
"""

import math

from intervals.arithmetic.basic import add, div, mul, sub
from intervals.arithmetic.primitives import larger, select, smaller
from intervals.arithmetic.rounding import LARGEST, add_down, add_up, div_up, mul_up
from intervals.arithmetic.sets import Bounds, magnitude
from intervals.contractors.bisection import centre
from intervals.contractors.forall.gathering import add_cover, add_witness
from intervals.contractors.forall.loading import load_boxes, load_slices
from intervals.contractors.forall.slices import covers, domain, follow, signed
from intervals.contractors.forall.structures import (
    AXIS,
    CLOSED,
    CURVATURE_HI,
    CURVATURE_LO,
    LOSS,
    LOWER,
    NEED,
    OWNER,
    SCORE,
    TIE,
    CompiledClauses,
    Findings,
    Frontier,
    Plan,
    read,
    write,
)
from intervals.engine.forward import forward
from intervals.engine.lanes import Lanes, get, put
from intervals.jit import Floats3, Ints, rule, subroutine
from intervals.model.hazards import ROUGH

_COARSE = 1.5  # HC4 takes over where the linear forms are this much wider than plain evaluation

# Scratch slots, counted from the end of the tape's.
_LINEAR, _FLOORS, _COVER, _WITNESS = range(4)


@subroutine
def instant(
    program: CompiledClauses,
    plan: Plan,
    frontier: Frontier,
    chunk: Ints,
    lanes: Lanes,
    findings: Findings,
) -> None:
    """Gather covers and witnesses for `chunk`. Afterwards `lanes.flags` marks those for HC4."""
    tape, bounds, count = program.tape, lanes.bounds, len(chunk)
    load_slices(program, plan, frontier, chunk, lanes, True)
    load_boxes(program, plan, frontier, chunk, lanes, True)
    forward(tape, plan.start, plan.slopes_start, lanes, count)
    for i in range(count):
        put(bounds, tape.slots + _LINEAR, i, get(bounds, plan.value, i))
        lo, hi = signed(plan, get(bounds, plan.value, i))
        findings.facts[chunk[i], SCORE] = larger(hi, -LARGEST)
        findings.facts[chunk[i], TIE] = covers(plan, hi) and not covers(plan, lo)
    load_boxes(program, plan, frontier, chunk, lanes, False)
    forward(tape, plan.value_start, plan.curvature_start, lanes, count)
    forward(tape, plan.gradient_start, plan.stop, lanes, count)
    for row in range(plan.first_partial, plan.last_partial):
        _add_term(bounds, program.partials[row, 0], program.partials[row, 1], tape.slots, count)
    _judge(program, plan, frontier, chunk, lanes, findings)
    for row in range(plan.first_partial, plan.last_partial):
        axis = program.partials[row, 0]
        _shrink(bounds, axis, program.partials[row, 1], tape.slots, count)
        for i in range(count):
            owner = frontier.tags[chunk[i], OWNER]
            add_witness(plan, findings, owner, axis, get(bounds, tape.slots + _WITNESS, i), True)
            if findings.facts[chunk[i], NEED] != CLOSED and not lanes.flags[i]:
                add_cover(plan, findings, owner, axis, get(bounds, tape.slots + _COVER, i), True)


@subroutine
def _add_term(bounds: Floats3, axis: int, partial: int, scratch: int, count: int) -> None:
    for i in range(count):
        x = get(bounds, axis, i)
        term = mul(get(bounds, partial, i), sub(x, (centre(x), centre(x))))
        put(bounds, scratch + _LINEAR, i, add(get(bounds, scratch + _LINEAR, i), term))


@subroutine
def _judge(
    program: CompiledClauses,
    plan: Plan,
    frontier: Frontier,
    chunk: Ints,
    lanes: Lanes,
    findings: Findings,
) -> None:
    """Decide each slice's fate, and leave in `_FLOORS` the least of g and of -g(., c)."""
    bounds, facts, scratch = lanes.bounds, findings.facts, program.tape.slots
    for i in range(len(chunk)):
        s = chunk[i]
        plain = signed(plan, get(bounds, plan.value, i))
        smooth = lanes.flags[i] & ROUGH == 0
        linear = get(bounds, scratch + _LINEAR, i) if smooth else (-math.inf, math.inf)
        at_centre = (larger(plain[0], linear[0]), smaller(plain[1], linear[1]))
        if not covers(plan, at_centre[1]):
            findings.witness[frontier.tags[s, OWNER], 0, 0] = math.nan
            facts[s, SCORE], facts[s, NEED], lanes.flags[i] = -math.inf, 0.0, 0
            put(bounds, scratch + _FLOORS, i, (-math.inf, -math.inf))
            continue
        swept, loss, dropped, moving = plain[0], 0.0, False, False
        if plan.quantified > 0:
            swept, loss = facts[s, LOWER], facts[s, LOSS]
        if smooth and facts[s, CURVATURE_LO] == facts[s, CURVATURE_LO] and plan.quantified > 0:
            t, slope = read(frontier.slices, s, 0), get(bounds, program.slopes[plan.clause, 0], i)
            curvature = (facts[s, CURVATURE_LO], facts[s, CURVATURE_HI])
            loss = larger(_second_order_loss(t, slope, curvature[0]), loss)
            least, dropped = _newton(t, domain(program, plan, 0), slope, curvature)
            moving = least[1] - least[0] < 0.5 * (t[1] - t[0])
            write(frontier.slices, s, 0, least)
        lower = larger(add_down(at_centre[0], loss), swept)
        floor = add_down(linear[0], loss)
        put(bounds, scratch + _FLOORS, i, (floor, -linear[1]))
        if dropped or covers(plan, lower):
            facts[s, NEED], lanes.flags[i] = CLOSED, 0
            continue
        if moving:
            facts[s, AXIS] = -1
        can_improve = plan.quantified > 0 and (moving or facts[s, AXIS] >= 0)
        facts[s, NEED] = _need(at_centre, lower) if can_improve else 0.0
        lanes.flags[i] = not linear[1] - floor < _COARSE * (plain[1] - swept)


@rule
def _second_order_loss(t: Bounds, slope: Bounds, curvature: float) -> float:
    """A lower bound of slope * d + curvature * d^2 / 2, for d = t - c."""
    offset = sub(t, (centre(t), centre(t)))
    steepest, reach = magnitude(slope), magnitude(offset)
    if curvature > 0.0 and steepest < curvature * reach:
        return -mul_up(div_up(mul_up(steepest, steepest), curvature), 0.5)
    bend = mul_up(mul_up(reach, reach), mul_up(-curvature, 0.5)) if curvature < 0.0 else 0.0
    return add_down(mul(slope, offset)[0], -bend)


@rule
def _newton(t: Bounds, whole: Bounds, slope: Bounds, curvature: Bounds) -> tuple[Bounds, bool]:
    """As `follow`, from the slope at the centre and the curvature on the slice."""
    c = centre(t)
    if not curvature[0] > 0.0:
        return follow(t, whole, add(slope, mul(curvature, sub(t, (c, c)))))
    # g is convex: its slope is negative left of `zero` and positive right of it.
    zero = sub((c, c), div(slope, curvature))
    if zero[1] < t[0] or zero[0] > t[1]:
        return follow(t, whole, (1.0, 1.0) if zero[1] < t[0] else (-1.0, -1.0))
    return (larger(zero[0], t[0]), smaller(zero[1], t[1])), False


@rule
def _need(at_centre: Bounds, lower: float) -> float:
    """What the slice's width costs, over what the box's does. It only steers the search."""
    if at_centre[0] == math.inf:
        return math.inf
    need = (at_centre[0] - lower) / (at_centre[1] - at_centre[0])
    return need if need > 0.0 else 0.0


@subroutine
def _shrink(bounds: Floats3, axis: int, partial: int, scratch: int, count: int) -> None:
    for i in range(count):
        x, slope, floors = (
            get(bounds, axis, i),
            get(bounds, partial, i),
            get(bounds, scratch + _FLOORS, i),
        )
        put(bounds, scratch + _COVER, i, _not_above_zero(x, slope, floors[0]))
        put(bounds, scratch + _WITNESS, i, _not_above_zero(x, (-slope[1], -slope[0]), floors[1]))


@rule
def _not_above_zero(x: Bounds, slope: Bounds, floor: float) -> Bounds:
    """The part of `x` where a linear form whose least value is `floor` can be at most zero.

    Along an axis on which it rises, this axis's share of `floor` is taken at x.lo with the
    steepest slope. The form climbs from there at that slope up to the centre, and at the gentlest
    one after it. An axis on which it falls is mirrored.
    """
    falls = slope[1] < 0.0
    gentle, steep = select(falls, -slope[1], slope[0]), select(falls, -slope[0], slope[1])
    start, middle = select(falls, -x[1], x[0]), select(falls, -centre(x), centre(x))
    at_middle = add_down(floor, -mul_up(add_up(start, -middle), steep))
    end = add_up(middle, div_up(-at_middle, select(at_middle > 0.0, steep, gentle)))
    end = select((gentle > 0.0) & (floor > -math.inf) & (end == end), larger(end, start), math.inf)
    return select(falls, larger(-end, x[0]), x[0]), select(falls, x[1], smaller(end, x[1]))
