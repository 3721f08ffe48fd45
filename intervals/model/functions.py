"""The mathematical functions, for expressions, intervals and numbers alike.

An expression among the arguments gives an expression; anything else gives an `Interval`. A
function of one argument also takes a `Vector`, and acts on each component.

>>> sqrt(4) == Interval(2)
True
"""

import functools
from decimal import Decimal
from fractions import Fraction
from typing import Any, Protocol, overload

from intervals.arithmetic import Interval
from intervals.errors import ModelError, counted
from intervals.model.expression import Expression, Operand, apply, as_expression
from intervals.model.operations import Op
from intervals.model.vectors import Vector

Number = Interval | float | Fraction | Decimal | str


class Unary(Protocol):
    @overload
    def __call__(self, x: Expression, /) -> Expression: ...
    @overload
    def __call__(self, x: Vector, /) -> Vector: ...
    @overload
    def __call__(self, x: Number, /) -> Interval: ...


class Binary(Protocol):
    @overload
    def __call__(self, x: Expression, y: Operand, /, *more: Operand) -> Expression: ...
    @overload
    def __call__(self, x: Number, y: Expression, /, *more: Operand) -> Expression: ...
    @overload
    def __call__(self, x: Number, y: Number, /, *more: Number) -> Interval: ...


def _evaluate(op: Op, *args: Any) -> Any:
    if any(isinstance(argument, Vector) for argument in args):
        if len(args) > 1:
            raise ModelError(f"{op.name.lower()} takes single expressions, not vectors")
        return args[0].map(functools.partial(apply, op))
    if any(isinstance(argument, Expression) for argument in args):
        return apply(op, *map(as_expression, args))
    first, *rest = (x if isinstance(x, Interval) else Interval(x) for x in args)
    return getattr(first, op.name.lower())(*rest)


def _function(op: Op, summary: str, arity: int = 1) -> Any:
    name = op.name.lower()

    def function(*args: Any) -> Any:
        if op in (Op.MIN, Op.MAX) and len(args) > arity:
            return functools.reduce(function, args)
        if len(args) != arity:
            raise ModelError(f"{name} takes {counted(arity, 'argument')}, not {len(args)}")
        return _evaluate(op, *args)

    function.__name__ = function.__qualname__ = name
    function.__doc__ = summary
    return function


sqrt: Unary = _function(Op.SQRT, "The square root, for x >= 0.")
exp: Unary = _function(Op.EXP, "The exponential.")
log: Unary = _function(Op.LOG, "The natural logarithm, for x > 0.")
ln = log
sin: Unary = _function(Op.SIN, "The sine of an angle in radians.")
cos: Unary = _function(Op.COS, "The cosine of an angle in radians.")
tan: Unary = _function(Op.TAN, "The tangent of an angle in radians, away from its poles.")
asin: Unary = _function(Op.ASIN, "The inverse sine, for x in [-1, 1].")
acos: Unary = _function(Op.ACOS, "The inverse cosine, for x in [-1, 1].")
atan: Unary = _function(Op.ATAN, "The inverse tangent.")
sinh: Unary = _function(Op.SINH, "The hyperbolic sine.")
cosh: Unary = _function(Op.COSH, "The hyperbolic cosine.")
tanh: Unary = _function(Op.TANH, "The hyperbolic tangent.")
asinh: Unary = _function(Op.ASINH, "The inverse hyperbolic sine.")
acosh: Unary = _function(Op.ACOSH, "The inverse hyperbolic cosine, for x >= 1.")
atanh: Unary = _function(Op.ATANH, "The inverse hyperbolic tangent, for x in (-1, 1).")
absolute: Unary = _function(Op.ABS, "The absolute value.")
sign: Unary = _function(Op.SIGN, "-1, 0 or 1.")
floor: Unary = _function(Op.FLOOR, "The greatest integer that is at most x.")
ceil: Unary = _function(Op.CEIL, "The least integer that is at least x.")
atan2: Binary = _function(Op.ATAN2, "atan2(y, x): the angle of (x, y), in (-pi, pi].", arity=2)
minimum: Binary = _function(Op.MIN, "The least of two or more values.", arity=2)
maximum: Binary = _function(Op.MAX, "The greatest of two or more values.", arity=2)


def chi(test: Operand, at_most_zero: Operand, above_zero: Operand) -> Expression:
    """One of two values, chosen by the sign of `test`. It is defined only where all three are."""
    return apply(Op.CHI, *map(as_expression, (test, at_most_zero, above_zero)))
