"""Walks over expression graphs. None recurses, so a sum of any length is safe."""

import functools
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from intervals.model.constraints import (
    And,
    AtLeast,
    Comparison,
    Constraint,
    Not,
    Or,
    Quantified,
    all_of,
    any_of,
)
from intervals.model.expression import Expression, Operand, Variable, apply, as_expression
from intervals.model.watch import report_work


def postorder(roots: Iterable[Expression], known: Container[Expression] = ()) -> list[Expression]:
    """Each node once, after its arguments. A constant is a leaf, and `known` nodes are left out."""
    order: list[Expression] = []
    seen: set[Expression] = set()
    stack: list[Any] = list(roots)[::-1]  # None lies on a node that waits for its arguments
    while stack:
        node = stack.pop()
        if node is None:
            order.append(stack.pop())
        elif node not in seen and node not in known:
            seen.add(node)
            if node.bounds is None and node.args:
                stack += (node, None)
                stack += node.args[::-1]
            else:
                order.append(node)
    report_work(len(order))
    return order


def variables_of(*roots: Expression) -> list[Variable]:
    """The variables that the expressions depend on, in order of first appearance."""
    return [node for node in postorder(roots) if isinstance(node, Variable)]


def substitute(roots: Iterable[Expression], values: Mapping[Variable, Operand]) -> list[Expression]:
    """The expressions with each variable in `values` replaced. What they shared stays shared.

    A power whose exponent becomes a whole number turns into the integer power, and so gains values
    at negative bases.
    """
    roots = list(roots)
    images: dict[Expression, Expression] = {v: as_expression(x) for v, x in values.items()}
    for node in postorder(roots, known=images):
        if node.bounds is None and any(argument in images for argument in node.args):
            images[node] = apply(node.op, *(images.get(arg, arg) for arg in node.args))
    return [images.get(root, root) for root in roots]


def comparisons(constraint: Constraint) -> Iterator[Comparison]:
    """The comparisons in a constraint, from left to right."""
    stack = [constraint]
    while stack:
        match stack.pop():
            case Comparison() as comparison:
                yield comparison
            case And(parts) | Or(parts) | AtLeast(parts=parts):
                stack.extend(parts[::-1])
            case Not(part) | Quantified(body=part):
                stack.append(part)


def sides(constraint: Constraint) -> list[Expression]:
    """Both sides of each comparison in a constraint."""
    return [side for part in comparisons(constraint) for side in (part.left, part.right)]


def substitute_in(constraint: Constraint, values: Mapping[Variable, Operand]) -> Constraint:
    """The constraint with the free occurrences of each variable in `values` replaced.

    A quantifier whose variable occurs in a value gets a copy of it, so as not to capture it.
    """
    originals = sides(constraint)
    images = dict(zip(originals, substitute(originals, values), strict=True))

    @functools.cache
    def incoming() -> set[Variable]:
        return set(variables_of(*(x for x in values.values() if isinstance(x, Expression))))

    def rebuild(part: Constraint) -> Constraint:
        match part:
            case Comparison(left, _, right):
                return replace(part, left=images[left], right=images[right])
            case And(parts) | Or(parts) | AtLeast(parts=parts):
                return replace(part, parts=tuple(map(rebuild, parts)))
            case Not(inner):
                return replace(part, part=rebuild(inner))
        assert isinstance(part, Quantified)
        free = {v: x for v, x in values.items() if v not in part.variables}
        twins = {v: v.copy() for v in part.variables if free and v in incoming()}
        if len(free) == len(values) and not twins:
            return replace(part, body=rebuild(part.body))
        variables = tuple(twins.get(v, v) for v in part.variables)
        return replace(part, variables=variables, body=substitute_in(part.body, {**free, **twins}))

    return rebuild(constraint)


def map_comparisons(body: Constraint, change: Callable[[Comparison], Constraint]) -> Constraint:
    """A statement's body with each comparison replaced by its `change`."""
    if isinstance(body, AtLeast):
        return AtLeast(body.count, tuple(map_comparisons(part, change) for part in body.parts))
    if isinstance(body, Quantified):
        return Quantified(body.variables, map_comparisons(body.body, change), body.exists)
    if isinstance(body, And | Or):
        join = all_of if isinstance(body, And) else any_of
        return join(map_comparisons(part, change) for part in body.parts)
    assert isinstance(body, Comparison)
    return change(body)
