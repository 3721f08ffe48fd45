"""The operators of `.nl` files, by number."""

from collections.abc import Callable
from typing import Any, NamedTuple

from intervals.model.constraints import Constraint
from intervals.model.expression import Expression
from intervals.model.formats.powers import angle, power
from intervals.model.formats.terms import Terms
from intervals.model.operations import Op

PIECEWISE_LINEAR = 64

REFUSED = {56: "precision", 57: "round", 58: "trunc", 61: "numberof over strings", 65: "a string"}
"""The operators that are known, but not supported."""


class Opcode(NamedTuple):
    """`sorts` has N for each number that it takes and L for each formula.

    A star after one letter stands for any count of them, which the file then gives.
    """

    sorts: str
    build: Callable[..., Any]  # from `Terms` and the arguments


def _plain(op: Op, count: int = 1) -> Opcode:
    return Opcode("N" * count, lambda terms, *args: terms.apply(op, *args))


def _folded(op: Op) -> Opcode:
    return Opcode("N*", lambda terms, *args: terms.folded(op, args))


def _comparing(relation: str) -> Opcode:
    return Opcode("NN", lambda terms, a, b: terms.compare(a, relation, b))


def _whole_quotient(terms: Terms, a: Expression, b: Expression) -> Expression:
    """Rounded towards zero."""
    apply, quotient = terms.apply, terms.apply(Op.DIV, a, b)
    return apply(Op.MUL, apply(Op.SIGN, quotient), apply(Op.FLOOR, apply(Op.ABS, quotient)))


def _remainder(terms: Terms, a: Expression, b: Expression) -> Expression:
    return terms.apply(Op.SUB, a, terms.apply(Op.MUL, b, _whole_quotient(terms, a, b)))


def _less(terms: Terms, a: Expression, b: Expression) -> Expression:
    return terms.apply(Op.MAX, terms.apply(Op.SUB, a, b), terms.zero)


def _count(terms: Terms, *parts: Constraint) -> Expression:
    ones = [terms.choose(part, terms.one, terms.zero) for part in parts]
    return terms.folded(Op.ADD, ones or [terms.zero])


def _number_of(terms: Terms, value: Expression, *among: Expression) -> Expression:
    return _count(terms, *(terms.compare(each, "=", value) for each in among))


def _piecewise_linear(terms: Terms, *args: Expression) -> Expression:
    """From slopes with breakpoints between them, and then the variable. It is 0 at 0."""
    *numbers, x = args
    slopes, apply = numbers[::2], terms.apply
    total = apply(Op.MUL, slopes[0], x)
    for before, point, after in zip(slopes, numbers[1::2], slopes[1:], strict=False):
        past = apply(Op.SUB, _less(terms, x, point), _less(terms, terms.zero, point))
        total = apply(Op.ADD, total, apply(Op.MUL, apply(Op.SUB, after, before), past))
    return total


_UNARY = {
    **{13: Op.FLOOR, 14: Op.CEIL, 15: Op.ABS, 16: Op.NEG, 37: Op.TANH, 38: Op.TAN, 39: Op.SQRT},
    **{40: Op.SINH, 41: Op.SIN, 42: Op.LOG10, 43: Op.LOG, 44: Op.EXP, 45: Op.COSH, 46: Op.COS},
    **{47: Op.ATANH, 49: Op.ATAN, 50: Op.ASINH, 51: Op.ASIN, 52: Op.ACOSH, 53: Op.ACOS},
}
_BINARY = {0: Op.ADD, 1: Op.SUB, 2: Op.MUL, 3: Op.DIV}
_RELATIONS = {22: "<", 23: "<=", 24: "=", 28: ">=", 29: ">", 30: "!="}
# atleast, atmost, exactly and their negations, each between a number and a count.
_COUNTS = {62: "<=", 63: ">=", 66: "=", 67: ">", 68: "<", 69: "!="}

OPCODES = {
    **{code: _plain(op) for code, op in _UNARY.items()},
    **{code: _plain(op, 2) for code, op in _BINARY.items()},
    **{code: _comparing(relation) for code, relation in (_RELATIONS | _COUNTS).items()},
    4: Opcode("NN", _remainder),
    5: Opcode("NN", power),
    6: Opcode("NN", _less),
    11: _folded(Op.MIN),
    12: _folded(Op.MAX),
    20: Opcode("LL", lambda terms, *parts: terms.some(parts)),
    21: Opcode("LL", lambda terms, *parts: terms.every(parts)),
    34: Opcode("L", lambda terms, part: ~part),
    35: Opcode("LNN", Terms.choose),
    48: Opcode("NN", angle),
    54: _folded(Op.ADD),
    55: Opcode("NN", _whole_quotient),
    59: Opcode("L*", _count),
    60: Opcode("N*", _number_of),
    PIECEWISE_LINEAR: Opcode("N*", _piecewise_linear),
    70: Opcode("L*", lambda terms, *parts: terms.every(parts)),
    71: Opcode("L*", lambda terms, *parts: terms.some(parts)),
    72: Opcode("LLL", Terms.branch),
    73: Opcode("LL", lambda terms, a, b: terms.branch(a, b, ~b)),
    74: Opcode("N*", lambda terms, *args: terms.distinct(args)),
    75: Opcode("N*", lambda terms, *args: ~terms.distinct(args)),
    76: Opcode("NN", power),  # with a constant exponent
    77: Opcode("N", lambda terms, x: power(terms, x, terms.number(2))),
    78: Opcode("NN", power),  # with a constant base
}
