"""Eliminate existential variables that an equation defines outright (the one-point rule).

`exists e in [a, b]: e = f and rest` says just that f lies in [a, b], and that `rest` holds with f
for e. So a tolerable solution set, `forall A: exists b: A x = b`, needs no nested quantifier.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from intervals.arithmetic import Interval
from intervals.model.constraints import (
    And,
    AtLeast,
    Comparison,
    Constraint,
    Or,
    Quantified,
    all_of,
)
from intervals.model.expression import Expression, Variable, as_expression
from intervals.model.graph import substitute_in, variables_of

_MOST_ELIMINATED = 32  # under one quantifier; each walks the whole body


def eliminated(constraint: Constraint) -> Constraint:
    """The same constraint, in negation normal form as this one is; itself if nothing changes."""
    if isinstance(constraint, And | Or | AtLeast):
        parts = tuple(map(eliminated, constraint.parts))
        is_same = all(new is old for new, old in zip(parts, constraint.parts, strict=True))
        return constraint if is_same else replace(constraint, parts=parts)
    if not isinstance(constraint, Quantified):
        return constraint
    variables, body = list(constraint.variables), eliminated(constraint.body)
    for _ in range(_MOST_ELIMINATED * constraint.exists):
        parts = body.parts if isinstance(body, And) else (body,)
        if (found := next(_definitions(variables, parts), None)) is None:
            break
        equation, variable, value = found
        rest = substitute_in(all_of(p for p in parts if p is not equation), {variable: value})
        body = all_of([*_in_domain(value, variable), rest])
        variables = [each for each in variables if each is not variable]
    if body is constraint.body:
        return constraint
    return Quantified(tuple(variables), body, constraint.exists) if variables else body


def _definitions(
    variables: Sequence[Variable], parts: Sequence[Constraint]
) -> Iterator[tuple[Comparison, Variable, Expression]]:
    bound = set(variables)
    for part in parts:
        if isinstance(part, Comparison) and part.relation == "=":
            for side, value in ((part.left, part.right), (part.right, part.left)):
                # A constant value is left alone: as a whole exponent, it would define a power at
                # negative bases. So is a domain of one point, which would leave no margin.
                used = set(variables_of(value)) if side in bound else set()
                if isinstance(side, Variable) and used and side not in used:
                    yield from [(part, side, value)] if side.inner[0] < side.inner[1] else []


def _in_domain(value: Expression, variable: Variable) -> list[Constraint]:
    """That the value is defined, and lies in the variable's true domain."""
    found: list[Constraint] = []
    for side, relation in enumerate((">=", "<=")):
        end, (lo, hi) = variable.ends[side], sorted((variable.outer[side], variable.inner[side]))
        if lo != hi or math.isfinite(lo):
            bound = as_expression(Interval.from_bounds((lo, hi)) if end is None else end)
            found.append(Comparison(value, relation, bound))
    return found or [0 * value <= 1]
