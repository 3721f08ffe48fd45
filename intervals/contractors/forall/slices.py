"""Rules about one slice: its domain, its verdict, and where g can be least on it."""

import math

from intervals.arithmetic.primitives import larger, smaller
from intervals.arithmetic.sets import Bounds, is_empty, magnitude
from intervals.contractors.bisection import centre
from intervals.contractors.forall.structures import INNER, OUTER, CompiledClauses, Plan
from intervals.jit import rule

_FINEST = 2.0**-46  # a slice is not split below this share of its domain
_NARROWEST = 2.0**-1068  # nor so far that its centre might round to an end
_FARTHEST = 1e30  # nor a ray that starts beyond this


@rule
def domain(program: CompiledClauses, plan: Plan, axis: int) -> Bounds:
    lo = program.domains[plan.clause, axis, OUTER, 0]
    hi = program.domains[plan.clause, axis, OUTER, 1]
    return lo, hi


@rule
def witness_point(program: CompiledClauses, plan: Plan, axis: int, t: Bounds) -> Bounds:
    """The slice's centre, widened if need be until it surely holds a point of the true domain."""
    point = centre(t)
    inner_lo = program.domains[plan.clause, axis, INNER, 0]
    inner_hi = program.domains[plan.clause, axis, INNER, 1]
    return smaller(point, inner_hi), larger(point, inner_lo)


@rule
def signed(plan: Plan, g: Bounds) -> Bounds:
    """An undefined margin is false: that is g = -inf under `forall`, and +inf under `exists`."""
    false = math.inf if plan.exists else -math.inf
    return (false, false) if is_empty(g) else g


@rule
def covers(plan: Plan, lower: float) -> bool:
    return (lower > 0.0) | ((lower == 0.0) & (plan.closed != 0))


@rule
def follow(t: Bounds, whole: Bounds, slope: Bounds) -> tuple[Bounds, bool]:
    """The part of a slice where g is least, given its slope; and whether to drop the slice.

    With a strict slope, g falls on past the slice's end, unless the domain ends there too. An
    infinite end is no point, so such a slice stays as it is.
    """
    if slope[0] >= 0.0 and t[0] > -math.inf:
        return (t[0], t[0]), (slope[0] > 0.0) & (t[0] > whole[0])
    if slope[1] <= 0.0 and t[1] < math.inf:
        return (t[1], t[1]), (slope[1] < 0.0) & (t[1] < whole[1])
    return t, False


@rule
def can_split(t: Bounds, whole: Bounds) -> bool:
    if t[1] - t[0] == math.inf:
        return abs(centre(t)) < _FARTHEST
    size = magnitude(whole) if magnitude(whole) < math.inf else larger(magnitude(t), 1.0)
    return t[1] - t[0] > larger(_FINEST * size, _NARROWEST)
