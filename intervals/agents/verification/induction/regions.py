"""Sets of states, as formulas in normal form with no temporal operator."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping

from intervals.agents.logic.formulas import Formula, atoms, difference, normal_form
from intervals.agents.verification.conditions import Watch, functions_of, value_by_cases
from intervals.agents.verification.signs import NEGATIVE, POSITIVE, ZERO
from intervals.model.clauses import conditions
from intervals.model.constraints import And, Comparison, Or, all_of, any_of
from intervals.model.expression import Expression, Operand, Variable, as_expression
from intervals.model.graph import sides, substitute_in, variables_of

EVERYWHERE, NOWHERE = all_of([]), any_of([])

Values = Mapping[Variable, Expression]
Ranges = Mapping[Variable, tuple[Expression, Expression]]


def is_everywhere(region: Formula) -> bool:
    return isinstance(region, And) and not region.parts


def is_nowhere(region: Formula) -> bool:
    return isinstance(region, Or) and not region.parts


def at_least(left: Operand, right: Operand) -> Formula:
    return normal_form(Comparison(as_expression(left), ">=", as_expression(right)))


def equal(left: Expression, right: Expression) -> Formula:
    return normal_form(Comparison(left, "=", right))


def outside(region: Formula) -> Formula:
    return normal_form(region, negated=True)


def rewritten(region: Formula, change: Callable[[Comparison], Formula]) -> Formula:
    """The region with each comparison changed, and all that is constant folded away."""
    if isinstance(region, Comparison):
        return change(region)
    assert isinstance(region, And | Or)
    parts = [rewritten(part, change) for part in region.parts]
    if isinstance(region, And):
        return NOWHERE if any(map(is_nowhere, parts)) else all_of(parts)
    return EVERYWHERE if any(map(is_everywhere, parts)) else any_of(parts)


def given(region: Formula, values: Values) -> Formula:
    """The region with values in the place of some variables."""
    return rewritten(substitute_in(region, values), _folded)


def with_edges(region: Formula, moving: Collection[Variable], relation: str = ">=") -> Formula:
    """A region's closure along the `moving` variables or, for the relation `>`, its interior."""

    def change(atom: Comparison) -> Formula:
        return Comparison(atom.left, relation, atom.right) if moves(atom, moving) else atom

    return rewritten(region, change)


def moves(atom: Comparison, moving: Collection[Variable]) -> bool:
    return any(variable in moving for variable in variables_of(atom.left, atom.right))


def conjuncts(region: Formula) -> list[Formula]:
    return (
        [c for part in region.parts for c in conjuncts(part)]
        if isinstance(region, And)
        else [region]
    )


def edges_of(region: Formula, moving: Collection[Variable]) -> Iterator[tuple[Comparison, Formula]]:
    """Each comparison by which a flow could leave a region, and where that one matters.

    It does where the other parts of each `and` around it hold, and those of each `or` do not hold
    with room to spare.
    """
    if isinstance(region, Comparison):
        yield from [(region, EVERYWHERE)] if moves(region, moving) else []
        return
    assert isinstance(region, And | Or)
    for index, part in enumerate(region.parts):
        others = [*region.parts[:index], *region.parts[index + 1 :]]
        if isinstance(region, Or):
            others = [outside(with_edges(other, moving, ">")) for other in others]
        yield from ((atom, all_of([where, *others])) for atom, where in edges_of(part, moving))


def is_evident(claim: Formula) -> bool:
    """Whether a claim holds whatever the signs of its comparisons, as `x < 1 or x >= 1` does."""
    watch = Watch(variables_of(*sides(claim)))
    condition = watch.condition(claim)
    signs = [NEGATIVE | ZERO | POSITIVE] * (max(functions_of(condition), default=0) + 1)
    return value_by_cases(condition, signs) is True


def defined(expressions: Iterable[Expression]) -> Formula:
    """The states at which some expressions all have a value."""
    return normal_form(all_of(conditions(*expressions)))


def margins(*regions: Formula) -> list[Expression]:
    return [difference(atom) for atom in atoms(*regions)]


def _folded(atom: Comparison) -> Formula:
    margin = difference(atom)
    if margin.bounds is None:
        return atom
    lo, hi = margin.bounds if margin.exact is None else (margin.exact, margin.exact)
    if lo > 0 or (lo == 0 and atom.relation == ">="):
        return EVERYWHERE
    return NOWHERE if hi < 0 or (hi == 0 and atom.relation == ">") else atom
