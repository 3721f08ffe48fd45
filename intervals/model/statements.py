"""Bring a constraint to a conjunction of statements, each under one kind of quantifier.

Negations move down to the comparisons and quantifiers move up, which is valid because no domain
is empty. `forall` and `exists` may be joined by `and` at the top; anything else that mixes them is
refused.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from intervals.errors import UnsupportedError
from intervals.model.constraints import (
    OPPOSITE,
    And,
    Comparison,
    Constraint,
    Not,
    Or,
    Quantified,
    all_of,
    any_of,
)
from intervals.model.expression import Variable
from intervals.model.graph import comparisons, substitute_in

MOST_INTEGER_VALUES = 10_000
MOST_COMPARISONS = 100_000


@dataclass(frozen=True, eq=False)
class Statement:
    """`body`, of comparisons, `and` and `or`, for all (or, if `exists`, some) `quantified`."""

    body: Constraint
    quantified: tuple[Variable, ...] = ()
    exists: bool = False


def statements(constraint: Constraint) -> list[Statement]:
    """The conjuncts of a constraint. `forall` is distributed over `and`."""
    return [_prenex(part) for part in _conjuncts(_without_not(constraint, negated=False))]


def _without_not(constraint: Constraint, negated: bool) -> Constraint:
    while isinstance(constraint, Not):
        constraint, negated = constraint.part, not negated
    match constraint:
        case Comparison(left, relation, right):
            return Comparison(left, OPPOSITE[relation], right) if negated else constraint
        case And(parts) | Or(parts):
            join = all_of if isinstance(constraint, And) != negated else any_of
            return join(_without_not(part, negated) for part in parts)
    if not isinstance(constraint, Quantified):
        raise UnsupportedError(
            f"{constraint!r} belongs in a finite problem", hint="Use intervals.finite.Problem."
        )
    exists = constraint.exists != negated
    body = _without_not(constraint.body, negated)
    for variable in constraint.variables:
        if variable.integer:
            values = _values(variable)
            if len(values) * len(list(comparisons(body))) > MOST_COMPARISONS:
                raise UnsupportedError(
                    f"written out, quantifiers over integers pass {MOST_COMPARISONS} comparisons"
                )
            cases = (substitute_in(body, {variable: value}) for value in values)
            body = any_of(cases) if exists else all_of(cases)
    real = tuple(dict.fromkeys(v for v in constraint.variables if not v.integer))
    return Quantified(real, body, exists) if real else body


def _values(variable: Variable) -> range:
    lo, hi = variable.outer
    if variable.inner != variable.outer or hi - lo >= MOST_INTEGER_VALUES:
        raise UnsupportedError(
            f"a quantifier over the integer {variable.name} needs known bounds "
            f"and at most {MOST_INTEGER_VALUES} values"
        )
    return range(int(lo), int(hi) + 1)


def _conjuncts(constraint: Constraint) -> Iterator[Constraint]:
    match constraint:
        case And(parts):
            for part in parts:
                yield from _conjuncts(part)
        case Quantified(variables, body, exists=False):
            yield from (Quantified(variables, part) for part in _conjuncts(body))
        case _:
            yield constraint


def _prenex(constraint: Constraint) -> Statement:
    if isinstance(constraint, Quantified):
        inner = _prenex(constraint.body)
        if inner.quantified and inner.exists != constraint.exists:
            outside, inside = ("exists", "forall") if constraint.exists else ("forall", "exists")
            raise _mixed(f"'{inside}' inside '{outside}'")
        return Statement(inner.body, constraint.variables + inner.quantified, constraint.exists)
    if isinstance(constraint, And | Or):
        parts = [_prenex(part) for part in constraint.parts]
        kinds = {part.exists for part in parts if part.quantified}
        if len(kinds) > 1:
            raise _mixed("'forall' and 'exists' under one 'or'")
        parts = [_renamed(part) for part in parts]
        body = (all_of if isinstance(constraint, And) else any_of)(part.body for part in parts)
        return Statement(body, tuple(v for part in parts for v in part.quantified), any(kinds))
    return Statement(constraint)


def _renamed(statement: Statement) -> Statement:
    """Give a statement variables of its own, so that its quantifier captures nothing else."""
    if not statement.quantified:
        return statement
    twins = {variable: variable.copy() for variable in statement.quantified}
    return Statement(substitute_in(statement.body, twins), tuple(twins.values()), statement.exists)


def _mixed(what: str) -> UnsupportedError:
    return UnsupportedError(
        f"{what} is not supported",
        hint="A constraint may nest quantifiers of one kind; 'not' turns each into the other.",
    )
