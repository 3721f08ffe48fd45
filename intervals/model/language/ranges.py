"""Intervals as they are written: `[a, b]`, whose ends stay exact.

After `in`, an interval is a set. Elsewhere it is one real number known only to lie in that set.
"""

import math
from typing import TypeAlias

from intervals.errors import ModelError, UnsupportedError
from intervals.model.constraints import Constraint, all_of
from intervals.model.expression import Endpoint, Expression, apply, is_reversed
from intervals.model.operations import Op

End: TypeAlias = Expression | float  # the float is an infinity

_DEEPEST = 8


class Range(Expression):
    """An interval constant that remembers its two ends."""

    __slots__ = ("ends",)

    def __init__(self, lo: End, hi: End) -> None:
        first, last = _bound(lo), _bound(hi)
        least, greatest = first.bounds[0], last.bounds[1]
        if is_reversed(first, last):
            shown = [repr(end).replace("inf", "oo") for end in (lo, hi)]
            raise ModelError(
                f"the interval [{shown[0]}, {shown[1]}] is reversed",
                hint=f"Write [{shown[1]}, {shown[0]}].",
            )
        if least == math.inf or greatest == -math.inf:
            raise ModelError("this interval holds no real number", hint="The line is [-oo, oo].")
        exact = first.exact if first.exact == last.exact else None
        super().__init__(Op.CONSTANT, (), (least, greatest), exact)
        self.ends = (lo, hi)


def ends(value: Expression, depth: int = _DEEPEST) -> tuple[End, End]:
    """The least and the greatest number that a constant may be."""
    if value.bounds is None:
        raise ModelError(f"expected a constant or an interval, not {value!r}")
    if isinstance(value, Range):
        return value.ends
    if not holds_range(value):
        return value, value
    if depth and value.op in (Op.ADD, Op.SUB, Op.MUL, Op.DIV, Op.NEG):
        # A divisor avoids zero, or there would be no bounds: so the extremes lie at corners.
        corners: list[tuple[End, ...]] = [()]
        for argument in value.args:
            corners = [(*c, end) for end in ends(argument, depth - 1) for c in corners]
        if all(isinstance(end, Expression) for corner in corners for end in corner):
            lo, *others = (apply(value.op, *corner) for corner in corners)  # type: ignore[arg-type]
            hi = lo
            for other in others:
                lo, hi = apply(Op.MIN, lo, other), apply(Op.MAX, hi, other)
            return lo, hi
    raise UnsupportedError(
        f"the ends of {value!r} are not known exactly", hint="Write it as [least, greatest]."
    )


def within(value: Expression, interval: Expression) -> Constraint:
    """The constraint that `value` lies between the ends of `interval`."""
    lo, hi = ends(interval)
    if isinstance(lo, Expression) and (lo is hi or interval.exact is not None):
        return value == lo
    parts = [value >= lo] if isinstance(lo, Expression) else []
    parts += [value <= hi] if isinstance(hi, Expression) else []
    return all_of(parts or [0 * value <= 1])  # on the whole line, it need only be defined


def independent(value: Expression) -> Expression:
    """A constant with the same ends that, if it is an interval, may be another of its numbers."""
    return Range(*ends(value)) if holds_range(value) else value


def holds_range(value: Expression) -> bool:
    """Whether a constant depends on an interval that is more than one number."""
    stack, seen = [value], set()
    while stack:
        node = stack.pop()
        if node.exact is None and node not in seen:
            if isinstance(node, Range):
                return True
            seen.add(node)
            stack.extend(node.args)
    return False


def _bound(end: End) -> Endpoint:
    if isinstance(end, float):
        return Endpoint((end, end))
    if end.bounds is None:
        raise ModelError(
            f"an end of an interval must be a constant with a value, not {end!r}",
            hint="To bound by a variable, compare: a <= x <= b.",
        )
    return Endpoint(end.bounds, end.exact)
