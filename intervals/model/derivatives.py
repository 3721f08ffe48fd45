"""Symbolic derivatives, from one table of each operation's partial derivatives.

A derivative is valid where its function raises no hazard (see `hazards`). At a kink of `abs`,
`min` or `max` it encloses every one-sided slope, which is what the mean-value theorem needs.
"""

from collections.abc import Callable, Iterable, Sequence

from intervals.errors import ModelError
from intervals.model.constraints import variable_tuple
from intervals.model.expression import Expression, Operand, Variable, apply, as_expression
from intervals.model.graph import postorder
from intervals.model.operations import Op

ZERO, ONE, MINUS_ONE, TWO = map(as_expression, (0, 1, -1, 2))
_NEGATED_ONE = -ONE
# Looking a member up in its enum costs as much as making a node.
_ADD, _SUB, _MUL, _NEG = Op.ADD, Op.SUB, Op.MUL, Op.NEG


def derivative(expression: Operand, variable: Variable) -> Expression:
    """The partial derivative with respect to `variable`.

    It is that only where the expression is defined and has no jump, though it may have a value
    elsewhere. At a kink, its enclosure holds the slopes on both sides.

    >>> x = Variable("x")
    >>> derivative(x**3 - 2 * x, x)
    3*x^2 - 2
    """
    if not isinstance(variable, Variable):
        raise ModelError(
            f"expected a Variable, not {variable!r}", hint="For several, use gradient."
        )
    return directional([as_expression(expression)], {variable: ONE})[0]


def directional(
    expressions: Sequence[Expression], rates: dict[Variable, Expression]
) -> list[Expression]:
    """How fast each expression changes when the variables change at `rates` (forward mode)."""
    slopes: dict[Expression, Expression] = dict(rates.items())
    for node in postorder(expressions, known=slopes):
        if node.bounds is not None:
            continue
        inner = [slopes.get(argument, ZERO) for argument in node.args]
        if node.op in _CHOICES and any(slope is not ZERO for slope in inner):
            # One choice between the slopes is tighter than a sum over both arguments.
            first, second = inner if node.op is Op.MIN else inner[::-1]
            slopes[node] = apply(Op.BRANCH, node.args[0] - node.args[1], first, second)
            continue
        total = ZERO
        for index, slope in enumerate(inner):
            if slope is not ZERO:
                total = _plus(total, _chain(node, index, slope))
        if total is not ZERO:
            slopes[node] = total
    return [slopes.get(expression, ZERO) for expression in expressions]


def gradient(expression: Operand, variables: Iterable[Variable]) -> list[Expression]:
    """The partial derivatives, together a few times the expression's size (reverse mode)."""
    variables = variable_tuple(variables)
    partials = sparse_gradient(as_expression(expression), set(variables))
    return [partials.get(variable, ZERO) for variable in variables]


def sparse_gradient(
    expression: Expression, variables: set[Variable] | None = None
) -> dict[Variable, Expression]:
    """The partial derivative for each variable that occurs, or for each such among `variables`."""
    order = postorder([expression])
    wanted = [v for v in order if isinstance(v, Variable) and (variables is None or v in variables)]
    active: set[Expression] = set(wanted)
    for node in order:
        if not active.isdisjoint(node.args):
            active.add(node)
    adjoints = {expression: ONE}
    for node in reversed(order):
        adjoint = adjoints.get(node, ZERO)
        if adjoint is ZERO or not node.args:
            continue
        for index, argument in enumerate(node.args):
            if argument in active:
                term = adjoint if node.op is _ADD else _chain(node, index, adjoint)
                known = adjoints.get(argument)
                adjoints[argument] = term if known is None else _plus(known, term)
    return {variable: adjoints.get(variable, ZERO) for variable in wanted}


def _plus(a: Expression, b: Expression) -> Expression:
    if a is ZERO or b is ZERO:
        return b if a is ZERO else a
    return apply(_SUB, a, b.args[0]) if b.op is _NEG else apply(_ADD, a, b)


def _negative(a: Expression) -> Expression:
    return a.args[0] if a.op is _NEG else _NEGATED_ONE if a is ONE else apply(_NEG, a)


def _times(a: Expression, b: Expression) -> Expression:
    """The product, with signs moved outwards, where a sum can absorb them."""
    if a is ONE or b is ONE:
        return b if a is ONE else a
    (a, first), (b, second) = _unsigned(a), _unsigned(b)
    product = b if a is ONE else a if b is ONE else apply(_MUL, a, b)
    return _negative(product) if first != second else product


def _unsigned(a: Expression) -> tuple[Expression, bool]:
    """`a` without the minus signs before it, and whether they negate it."""
    negated = False
    while a.op is _NEG:
        a, negated = a.args[0], not negated
    return a, negated


def _chain(node: Expression, index: int, factor: Expression) -> Expression:
    """`factor` times the partial derivative of `node` by its argument number `index`."""
    op, args = node.op, node.args
    if op is _ADD:
        return factor
    if op is _SUB or op is _NEG:
        return factor if op is _SUB and index == 0 else _negative(factor)
    if op is _MUL:
        return _times(args[1 - index], factor)
    if op is Op.DIV:
        return factor / args[1] if index == 0 else _negative(_times(node, factor / args[1]))
    if op in _DIVISORS:
        return factor / _DIVISORS[op](args[0], node)
    if op in _FACTORS:
        return _times(_FACTORS[op](args[0], node), factor)
    if op is Op.POWI:
        return _times(_power_slope(*args), factor)
    if op is Op.POW:
        base, exponent = args
        slope = exponent * base ** (exponent - 1) if index == 0 else node * apply(Op.LOG, base)
        return _times(slope, factor)
    if op is Op.ATAN2:
        y, x = args
        return _times(x if index == 0 else -y, factor) / (x**2 + y**2)
    return _piecewise_chain(node, index, factor)


def _piecewise_chain(node: Expression, index: int, factor: Expression) -> Expression:
    op, args = node.op, node.args
    if op in _CHOICES:
        test, below = args[0] - args[1], (index == 0) == (op is Op.MIN)
    elif op in (Op.CHI, Op.BRANCH) and index > 0:
        test, below = args[0], index == 1
    else:
        return ZERO  # sign, floor, ceil and the test of a choice are flat between their jumps
    return apply(Op.BRANCH, test, *((factor, ZERO) if below else (ZERO, factor)))


def _power_slope(base: Expression, exponent: Expression) -> Expression:
    assert isinstance(exponent.exact, int)
    if exponent.exact in (0, 1):
        return exponent if exponent.exact == 0 else ONE
    if exponent.exact == 2:
        return apply(_MUL, exponent, base)
    # Not `**`, whose limit on exponents is for users: a slope may pass it.
    return apply(_MUL, exponent, apply(Op.POWI, base, as_expression(exponent.exact - 1)))


_CHOICES = (Op.MIN, Op.MAX, Op.EITHER)

# For y = f(x): f'(x), and for other functions 1 / f'(x).
_FACTORS: dict[Op, Callable[[Expression, Expression], Expression]] = {
    Op.EXP: lambda x, y: y,
    Op.SIN: lambda x, y: apply(Op.COS, x),
    Op.COS: lambda x, y: -apply(Op.SIN, x),
    Op.TAN: lambda x, y: ONE + y**2,
    Op.SINH: lambda x, y: apply(Op.COSH, x),
    Op.COSH: lambda x, y: apply(Op.SINH, x),
    Op.TANH: lambda x, y: ONE - y**2,
    Op.ABS: lambda x, y: apply(Op.BRANCH, x, MINUS_ONE, ONE),
}
_DIVISORS: dict[Op, Callable[[Expression, Expression], Expression]] = {
    Op.SQRT: lambda x, y: TWO * y,
    Op.LOG: lambda x, y: x,
    Op.ASIN: lambda x, y: apply(Op.SQRT, ONE - x**2),
    Op.ACOS: lambda x, y: -apply(Op.SQRT, ONE - x**2),
    Op.ATAN: lambda x, y: ONE + x**2,
    Op.ASINH: lambda x, y: apply(Op.SQRT, x**2 + ONE),
    Op.ACOSH: lambda x, y: apply(Op.SQRT, x**2 - ONE),
    Op.ATANH: lambda x, y: ONE - x**2,
}
