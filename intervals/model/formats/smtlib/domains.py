"""Turn bounds on variables into their domains.

SMT-LIB has no ranges: `forall x: x < 0 or x > 1 or P` is how it says "for all x in [0, 1]". The
searches do far better with the domain, and a quantifier over integers needs it.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from intervals.model.constraints import (
    OPPOSITE,
    And,
    Comparison,
    Constraint,
    Or,
    Quantified,
    all_of,
    any_of,
)
from intervals.model.expression import Variable
from intervals.model.folding import Rational
from intervals.model.formats.signs import MIRRORED
from intervals.model.formats.terms import FALSE, TRUE
from intervals.model.graph import substitute_in

_End = Rational | float  # a float is an infinity


class _Bound(NamedTuple):
    """`variable relation value`, and the part of a formula that says so."""

    relation: str
    value: Rational
    part: Constraint


def quantified(variables: Sequence[Variable], body: Constraint, exists: bool) -> Constraint:
    """A quantifier over new variables, whose domains are as narrow as its body's guards allow.

    The body is in negation normal form.
    """
    if isinstance(body, Quantified) and body.exists == exists:
        variables, body = (*variables, *body.variables), body.body
    if not exists and isinstance(body, And):
        return all_of(quantified(variables, part, exists) for part in body.parts)
    parts = body.parts if isinstance(body, And if exists else Or) else (body,)
    bounds = _bounds(variables, parts, negated=not exists)
    if any(_is_empty(variable, given) for variable, given in bounds.items()):
        return FALSE if exists else TRUE
    twins, rest = narrowed(variables, parts, negated=not exists)
    body = substitute_in((all_of if exists else any_of)(rest), twins)
    return Quantified(tuple(twins.values()), body, exists) if twins else body


def narrowed(
    variables: Iterable[Variable], parts: Sequence[Constraint], *, negated: bool = False
) -> tuple[dict[Variable, Variable], list[Constraint]]:
    """A twin of each variable, within the bounds that the parts, or their negations, set on it.

    Also the parts that these domains do not imply. Domains are closed, so a strict bound on a real
    variable is among them.
    """
    twins, implied = {}, set()
    for variable, given in _bounds(variables, parts, negated).items():
        ends = _ends(variable, given)
        if ends is None or _is_empty(variable, given):  # the parts stay, and say the same
            twins[variable] = variable.copy()
        else:
            twins[variable] = Variable(variable.name, *ends, integer=variable.integer)
            implied |= {each.part for each in given if "=" in each.relation or variable.integer}
    return twins, [part for part in parts if part not in implied]


def _bounds(
    variables: Iterable[Variable], parts: Sequence[Constraint], negated: bool
) -> dict[Variable, list[_Bound]]:
    bounds: dict[Variable, list[_Bound]] = {variable: [] for variable in variables}
    for part in parts:
        if isinstance(part, Comparison):
            relation = OPPOSITE[part.relation] if negated else part.relation
            left, right = part.left, part.right
            for side, said, other in ((left, relation, right), (right, MIRRORED[relation], left)):
                is_bound = said != "!=" and isinstance(side, Variable) and side in bounds
                if is_bound and other.exact is not None:
                    assert isinstance(side, Variable)
                    bounds[side].append(_Bound(said, other.exact, part))
    return bounds


def _is_empty(variable: Variable, bounds: list[_Bound]) -> bool:
    ends = _ends(variable, bounds)
    return ends is not None and ends[0] > ends[1]


def _ends(variable: Variable, bounds: list[_Bound]) -> tuple[_End, _End] | None:
    """The closed range that the bounds leave. None if an end of the domain is irrational."""
    pairs = list(zip(variable.ends, variable.outer, strict=True))
    if any(end is None and math.isfinite(outer) for end, outer in pairs):
        return None
    lo, hi = (outer if end is None else end for end, outer in pairs)
    for relation, value, _ in bounds:
        if relation in (">", ">=", "="):
            lo = max(lo, math.floor(value) + 1 if variable.integer and relation == ">" else value)
        if relation in ("<", "<=", "="):
            hi = min(hi, math.ceil(value) - 1 if variable.integer and relation == "<" else value)
    if variable.integer:
        lo = lo if isinstance(lo, float) else math.ceil(lo)
        hi = hi if isinstance(hi, float) else math.floor(hi)
    return lo, hi
