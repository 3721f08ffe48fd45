"""Expressions and constraints as text in the problem language."""

from decimal import Decimal, localcontext
from fractions import Fraction

from intervals.arithmetic import Interval, pi
from intervals.model.constraints import And, Comparison, Constraint, Not, Or, Quantified
from intervals.model.expression import Expression, Variable
from intervals.model.operations import Op

_SUM, _PRODUCT, _SIGN, _POWER, _ATOM = range(5)
_INFIX = {
    Op.ADD: (" + ", _SUM),
    Op.SUB: (" - ", _SUM),
    Op.MUL: ("*", _PRODUCT),
    Op.DIV: ("/", _PRODUCT),
    Op.POW: ("^", _POWER),
    Op.POWI: ("^", _POWER),
}
_MOST_PIECES = 4000  # a graph with sharing can be exponentially long as text

Piece = str | tuple[Expression, int]


def expression_text(expression: Expression) -> str:
    """The expression with the fewest brackets, cut short with `...` if it is very long."""
    written: list[str] = []
    stack: list[Piece] = [(expression, _SUM)]
    while stack and len(written) < _MOST_PIECES:
        piece = stack.pop()
        if isinstance(piece, str):
            written.append(piece)
        else:
            pieces, binding = _pieces(piece[0])
            stack.extend(reversed(pieces if binding >= piece[1] else ["(", *pieces, ")"]))
    return "".join(written) + ("..." if stack else "")


def constraint_text(constraint: Constraint) -> str:
    match constraint:
        case Comparison(left, relation, right):
            return f"{left!r} {relation} {right!r}"
        case And(parts):
            return " and ".join(map(_bracketed, parts)) or "0 = 0"
        case Or(parts):
            return " or ".join(map(_bracketed, parts)) or "0 = 1"
        case Not(part):
            return f"not ({part!r})"
    assert isinstance(constraint, Quantified)
    ranges = ", ".join(f"{v.name} in {v.domain}" for v in constraint.variables)
    return f"{'exists' if constraint.exists else 'forall'} {ranges}: {constraint.body!r}"


def _bracketed(part: Constraint) -> str:
    return repr(part) if isinstance(part, Comparison | Not) else f"({part!r})"


def _pieces(node: Expression) -> tuple[list[Piece], int]:
    if isinstance(node, Variable):
        return [node.name], _ATOM
    if node.op is Op.CONSTANT:
        text = _constant_text(node)
        return [text], _PRODUCT if "/" in text else _SIGN if text.startswith("-") else _ATOM
    if node.op is Op.NEG:
        return ["-", (node.args[0], _POWER)], _SIGN
    if node.op in _INFIX:
        symbol, binding = _INFIX[node.op]
        left = binding + (binding == _POWER)
        return [(node.args[0], left), symbol, (node.args[1], binding + 1)], binding
    listed: list[Piece] = [piece for arg in node.args for piece in (", ", (arg, _SUM))]
    return ["ln" if node.op is Op.LOG else node.op.name.lower(), "(", *listed[1:], ")"], _ATOM


def _constant_text(node: Expression) -> str:
    assert node.bounds is not None
    if node.exact is None:
        return "pi" if node.bounds == pi.bounds else str(Interval.from_bounds(node.bounds))
    with localcontext(prec=40):
        decimal = (Decimal(node.exact.numerator) / node.exact.denominator).normalize()
    if node.bounds[0] == node.bounds[1]:
        return repr(node.bounds[0]).removesuffix(".0")
    if Fraction(decimal) == node.exact or node.exact.denominator.bit_length() > 130:
        return str(decimal).lower()
    return str(node.exact)
