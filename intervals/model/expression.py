"""Real-valued expressions: immutable graphs of operations over variables and constants."""

from __future__ import annotations

import math
import numbers
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias

from intervals.arithmetic import Interval, pi
from intervals.arithmetic.exact import enclose, parse_decimal
from intervals.arithmetic.sets import Bounds, is_empty
from intervals.errors import ModelError
from intervals.model.constraints import Comparison
from intervals.model.folding import Rational, enclosure, exact_value
from intervals.model.operations import Op

if TYPE_CHECKING:
    from collections.abc import Callable

MOST_EXPONENT = 2**31


def _arithmetic(op: Op, reflected: bool = False) -> Callable[[Expression, Operand], Expression]:
    def method(self: Expression, other: Operand) -> Expression:
        if not isinstance(other, _OPERANDS):
            return NotImplemented  # type: ignore[no-any-return]
        left, right = self, as_expression(other)
        return apply(op, right, left) if reflected else apply(op, left, right)

    return method


def _comparing(relation: str) -> Callable[[Expression, Operand], Comparison]:
    def method(self: Expression, other: Operand) -> Comparison:
        if not isinstance(other, _OPERANDS):
            return NotImplemented  # type: ignore[no-any-return]
        return Comparison(self, relation, as_expression(other))

    return method


class Expression:
    """A real function of some variables. Build one with operators and `iv.sin` and its like.

    Comparing two gives a constraint. A node that depends on no variable and surely has a value
    carries an enclosure of it in `bounds`, and the value itself in `exact` if that is rational.

    >>> x = Variable("x", -1, 1)
    >>> (x + 1) ** 2 / 3 >= "0.1"
    (x + 1)^2/3 >= 0.1
    """

    __slots__ = ("args", "bounds", "exact", "op")
    __array_priority__ = 100

    def __init__(
        self,
        op: Op,
        args: tuple[Expression, ...] = (),
        bounds: Bounds | None = None,
        exact: Rational | None = None,
    ) -> None:
        self.op = op
        self.args = args
        self.bounds = bounds
        self.exact = exact

    __add__, __radd__ = _arithmetic(Op.ADD), _arithmetic(Op.ADD, reflected=True)
    __sub__, __rsub__ = _arithmetic(Op.SUB), _arithmetic(Op.SUB, reflected=True)
    __mul__, __rmul__ = _arithmetic(Op.MUL), _arithmetic(Op.MUL, reflected=True)
    __truediv__, __rtruediv__ = _arithmetic(Op.DIV), _arithmetic(Op.DIV, reflected=True)
    __pow__, __rpow__ = _arithmetic(Op.POW), _arithmetic(Op.POW, reflected=True)
    __le__, __lt__ = _comparing("<="), _comparing("<")
    __ge__, __gt__ = _comparing(">="), _comparing(">")
    __eq__, __ne__ = _comparing("="), _comparing("!=")  # type: ignore[assignment]
    __hash__ = object.__hash__

    def __neg__(self) -> Expression:
        return apply(Op.NEG, self)

    def __pos__(self) -> Expression:
        return self

    def __abs__(self) -> Expression:
        return apply(Op.ABS, self)

    def __float__(self) -> float:
        if self.bounds is None:
            raise ModelError(
                f"{self!r} is not a number", hint="Use iv.sin and its like, not math's or NumPy's."
            )
        if self.exact is not None and math.isfinite(self.bounds[1] - self.bounds[0]):
            return float(self.exact)
        return float(Interval.from_bounds(self.bounds).mid)

    def __repr__(self) -> str:
        from intervals.model.printing import expression_text

        return expression_text(self)


class Variable(Expression):
    """A named unknown between `lo` and `hi`, which are numbers, decimal strings or constants.

    A bound may be no float, so there are two domains: `domain` holds the true one, and `inner`
    is the pair of floats that surely lie within it (reversed if no float does). `ends` has
    each true bound that is rational, and otherwise None. `ordered` is false if the bounds are so
    close that they may be reversed.

    >>> Variable("k", "0.1", 2).inner
    (0.1, 2.0)
    """

    __slots__ = ("ends", "inner", "integer", "name", "ordered", "outer")

    def __init__(
        self, name: str, lo: Operand = -math.inf, hi: Operand = math.inf, *, integer: bool = False
    ) -> None:
        super().__init__(Op.VARIABLE)
        if not isinstance(name, str) or not name:
            raise ModelError(f"a variable's name must be some text, not {name!r}")
        self.name = name
        self.integer = integer
        (low, exact_low), (high, exact_high) = _domain_bound(name, lo), _domain_bound(name, hi)
        crossed = exact_low is not None and exact_high is not None and exact_low > exact_high
        known = exact_low is not None and exact_high is not None
        if crossed or low[0] > high[1] or low[0] == math.inf or high[1] == -math.inf:
            raise ModelError(
                f"the domain of {name} is reversed: [{lo}, {hi}]", hint=f"Write [{hi}, {lo}]."
            )
        self.ends = (exact_low, exact_high)
        self.ordered = known or low[1] <= high[0] or _are_alike(lo, hi)
        self.outer: Bounds = (low[0], high[1])
        self.inner: Bounds = (low[1], high[0])
        if integer:
            self.inner = _integers_within(self.inner)
            small = max(map(abs, self.outer)) < 2**53
            self.outer = self.inner if known and small else _integers_within(self.outer)
            if self.outer[0] > self.outer[1]:
                raise ModelError(f"the domain of {name} holds no integer: [{lo}, {hi}]")

    @property
    def domain(self) -> Interval:
        return Interval.from_bounds(self.outer)

    def copy(self) -> Variable:
        """Another variable with the same name and domain."""
        twin = Variable(self.name, integer=self.integer)
        twin.outer, twin.inner, twin.ends = self.outer, self.inner, self.ends
        twin.ordered = self.ordered
        return twin


Operand: TypeAlias = Expression | Interval | float | Fraction | Decimal | str
_OPERANDS = (Expression, Interval, numbers.Real, Decimal, str)
_PI = Expression(Op.CONSTANT, (), pi.bounds)


def as_expression(value: Operand) -> Expression:
    """Make a constant of a number. A string or a `Decimal` means that decimal exactly.

    An `Interval` stands for one real number that is known only to lie in it.
    """
    if isinstance(value, Expression):
        return value
    if isinstance(value, Interval):
        return _PI if value is pi else _interval_constant(value)
    exact = _rational(value)
    return Expression(Op.CONSTANT, (), enclose(exact), exact)


def apply(op: Op, *args: Expression) -> Expression:
    """The node that applies `op` to `args`. A power whose exponent is an integer becomes `POWI`."""
    if op is Op.POW and isinstance(exponent := args[1].exact, int):
        if abs(exponent) > MOST_EXPONENT:
            raise ModelError(f"an integer exponent may be at most {MOST_EXPONENT}")
        op = Op.POWI
    for argument in args:
        if argument.bounds is None:
            return Expression(op, args)
    exact_arguments = [argument.exact for argument in args if argument.exact is not None]
    exact = exact_value(op, exact_arguments) if len(exact_arguments) == len(args) else None
    if exact is not None:
        return Expression(op, args, enclose(exact), exact)
    bounds = enclosure(op, [arg.bounds for arg in args if arg.bounds])
    pinned = bounds is not None and bounds[0] == bounds[1]
    return Expression(op, args, bounds, _rational(bounds[0]) if bounds and pinned else None)


def _rational(value: Any) -> Rational:
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, str | Decimal):
        exact = parse_decimal(str(value))
    elif isinstance(value, numbers.Rational):
        exact = Fraction(int(value.numerator), int(value.denominator))
    elif isinstance(value, numbers.Real) and math.isfinite(value):
        if value != float(value):
            raise ModelError(f"{value!r} is finer than a float", hint="Give it as a string.")
        exact = Fraction(float(value))
    else:
        raise ModelError(f"expected an expression or a finite number, not {value!r}")
    return exact.numerator if exact.denominator == 1 else exact


def _interval_constant(value: Interval) -> Expression:
    lo, hi = value.bounds
    if not isinstance(lo, float) or is_empty((lo, hi)):
        raise ModelError(f"a constant must be one interval that is not empty, not {value!r}")
    return as_expression(lo) if lo == hi else Expression(Op.CONSTANT, (), (lo, hi))


def _domain_bound(name: str, value: Operand) -> tuple[Bounds, Rational | None]:
    if isinstance(value, float) and math.isinf(value):
        return (value, value), None
    bound = as_expression(value)
    if bound.bounds is None:
        raise ModelError(f"a bound of {name} must be a constant with a value, not {bound!r}")
    return bound.bounds, bound.exact


def _are_alike(lo: Operand, hi: Operand) -> bool:
    """Whether two bounds are one number because they are written alike, as in [pi/2, pi/2]."""
    return repr(lo) == repr(hi)


def _integers_within(bounds: Bounds) -> Bounds:
    lo, hi = bounds
    return (
        float(math.ceil(lo)) if math.isfinite(lo) else lo,
        float(math.floor(hi)) if math.isfinite(hi) else hi,
    )
