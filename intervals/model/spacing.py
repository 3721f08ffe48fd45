"""How far apart an expression's values lie, and from that a margin that rounding cannot blur.

On the integer points of their domains, a rational function of integer variables is a fraction whose
denominator has a bound D. So it is zero, or at least 1/D from zero, and `g <= 0` says exactly what
`g <= 1/(2D)` says. Intervals can decide the second at points where they cannot decide the first.
"""

import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from intervals.model.constraints import Comparison, Constraint
from intervals.model.exact import ExactPoint
from intervals.model.expression import Expression, Variable
from intervals.model.graph import map_comparisons, postorder
from intervals.model.operations import Op
from intervals.model.statements import Statement

_FINEST = 2**48  # a margin under 1 in this would be lost in rounding too
_LIKE_A_SUM = (Op.ADD, Op.SUB, Op.NEG, Op.ABS, Op.MIN, Op.MAX, Op.CHI)


class _Denominator(NamedTuple):
    """A value becomes whole when multiplied by `factor`, and by some integer from 1 to `most`."""

    factor: int = 1
    most: int = 1


_WHOLE = _Denominator()


def spaced(statement: Statement) -> Statement:
    """A statement that means the same wherever the integer variables are whole and in range.

    >>> a, b = (Variable(name, 1, 5, integer=True) for name in "ab")
    >>> spaced(Statement(a / b <= "0.4")).body
    a/b - 0.4 <= 0.02
    """
    return replace(statement, body=map_comparisons(statement.body, _spaced))


def is_whole(expression: Expression) -> bool:
    """Whether its form shows that the expression is an integer wherever its variables allow.

    >>> n, x = Variable("n", integer=True), Variable("x")
    >>> is_whole(n**3 - 2 * n), is_whole(n / 2), is_whole(x)
    (True, False, False)
    """
    return _denominator(expression) == _WHOLE


def _spaced(body: Comparison) -> Constraint:
    value = body.left - body.right
    if (found := _denominator(value)) is None or found == _WHOLE:
        return body
    gap = Fraction(1, 2 * found.factor * found.most)
    if body.relation in ("=", "!="):
        return (value <= gap) & (value >= -gap) if body.relation == "=" else abs(value) >= gap
    limit = gap if body.relation in ("<=", ">") else -gap
    return value <= limit if body.relation[0] == "<" else value >= limit


def _denominator(expression: Expression) -> _Denominator | None:
    nodes = postorder([expression])
    ranges = ExactPoint({node: node.outer for node in nodes if isinstance(node, Variable)})
    known: dict[Expression, _Denominator] = {}
    for node in nodes:
        found = _of_node(node, known, ranges)
        if found is not None and found.factor * found.most <= _FINEST:
            known[node] = found
    return known.get(expression)


def _of_node(
    node: Expression, known: dict[Expression, _Denominator], ranges: ExactPoint
) -> _Denominator | None:
    if node.bounds is not None:
        return None if node.exact is None else _Denominator(node.exact.denominator)
    if isinstance(node, Variable):
        return _WHOLE if node.integer else None
    if node.op in (Op.FLOOR, Op.CEIL, Op.SIGN):
        return _WHOLE
    if not all(argument in known for argument in node.args):
        return None
    parts = [known[argument] for argument in node.args]
    if node.op in _LIKE_A_SUM:
        return _Denominator(math.lcm(*(p.factor for p in parts)), math.prod(p.most for p in parts))
    if node.op is Op.MUL:
        return _product(parts)
    if node.op is Op.DIV:
        reciprocal = _of_reciprocal(node.args[1], parts[1], ranges)
        return None if reciprocal is None else _product([parts[0], reciprocal])
    if node.op is Op.POWI:
        power = int(node.args[1].exact or 0)
        base = parts[0] if power >= 0 else _of_reciprocal(node.args[0], parts[0], ranges)
        # By 64 factors, a denominator other than 1 has passed _FINEST.
        return None if base is None else _product([base] * min(abs(power), 64))
    return None


def _product(factors: list[_Denominator]) -> _Denominator:
    return _Denominator(math.prod(f.factor for f in factors), math.prod(f.most for f in factors))


def _of_reciprocal(node: Expression, own: _Denominator, ranges: ExactPoint) -> _Denominator | None:
    """The denominator of 1/x is the numerator of x, which is x times its own denominator."""
    if node.exact is not None:
        return _Denominator(abs(node.exact.numerator) or 1)
    bounds = ranges.enclosure(node)
    if bounds is None or (size := max(map(abs, bounds))) > _FINEST:
        return None
    return _Denominator(1, max(math.ceil(Fraction(size) * own.factor * own.most), 1))
