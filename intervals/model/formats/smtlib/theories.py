"""The functions of SMT-LIB's theories Core and Reals_Ints, and those that dReal adds.

SMT-LIB's division is total: `(/ a 0)` is some real number, which depends on `a` alone, and which a
model may choose. So a quotient is `ite(b = 0, z, a / b)`, with a new unknown z for each numerator.
`div` and `mod` are alike. `cases` adds that equal numerators have equal unknowns.
"""

import functools
import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from intervals.errors import ParseError, counted
from intervals.model.constraints import Constraint
from intervals.model.expression import Expression, Variable
from intervals.model.formats.powers import power
from intervals.model.formats.terms import Terms
from intervals.model.operations import Op

Value = Expression | Constraint

_UNARY = {
    **{name: Op[name.upper()] for name in ("abs", "sqrt", "exp", "log", "sin", "cos", "tan")},
    **{name: Op[name.upper()] for name in ("sinh", "cosh", "tanh", "asin", "acos", "atan")},
    **{"arcsin": Op.ASIN, "arccos": Op.ACOS, "arctan": Op.ATAN, "to_int": Op.FLOOR},
}
_BINARY = {"atan2": Op.ATAN2, "arctan2": Op.ATAN2}
_POWERS = ("^", "pow")
_FOLDED = {"+": Op.ADD, "*": Op.MUL, "min": Op.MIN, "max": Op.MAX}

MAYBE_PARTIAL = {*_UNARY, *_BINARY, *_POWERS}
"""Among these are all the functions that lack a value somewhere."""


class Function(NamedTuple):
    """`sort` is the class of every argument, or None where the function checks them itself."""

    sort: type[Any] | None
    least: int
    most: float
    build: Callable[..., Value]


class ByZero(NamedTuple):
    """What an unknown stands for: `(function numerator 0)`."""

    function: str
    numerator: Expression


class Theories:
    """The built-in `functions`, and the `quotients` and unknowns `by_zero` that they have made."""

    def __init__(self, terms: Terms, variable: Callable[[str, bool], Variable]) -> None:
        self.terms, self._variable = terms, variable
        self.by_zero: dict[Expression, ByZero] = {}
        self.quotients: set[Expression] = set()
        self._unknowns: dict[tuple[str, int], Variable] = {}
        bind, many = functools.partial, math.inf
        self.functions = {
            "not": Function(Constraint, 1, 1, lambda part: ~part),
            "and": Function(Constraint, 0, many, lambda *parts: terms.every(parts)),
            "or": Function(Constraint, 0, many, lambda *parts: terms.some(parts)),
            "=>": Function(Constraint, 2, many, self._implication),
            "xor": Function(Constraint, 2, many, lambda *p: functools.reduce(self._differ, p)),
            "=": Function(None, 2, many, self._equal),
            "distinct": Function(None, 2, many, self._distinct),
            "ite": Function(None, 3, 3, self._ite),
            "-": Function(Expression, 1, many, self._minus),
            "/": Function(Expression, 2, many, bind(self._quotient, "/")),
            "div": Function(Expression, 2, many, bind(self._quotient, "div")),
            "mod": Function(Expression, 2, 2, bind(self._quotient, "mod")),
            "to_real": Function(Expression, 1, 1, lambda x: x),
            "is_int": Function(Expression, 1, 1, self._is_int),
        }
        for relation in ("<", "<=", ">", ">="):
            self.functions[relation] = Function(Expression, 2, many, bind(self._chain, relation))
        for name in _POWERS:
            self.functions[name] = Function(Expression, 2, 2, bind(power, terms))
        for name, op in _FOLDED.items():
            self.functions[name] = Function(Expression, 1, many, bind(self._folded, op))
        for count, table in ((1, _UNARY), (2, _BINARY)):
            for name, op in table.items():
                self.functions[name] = Function(Expression, count, count, bind(terms.apply, op))

    def call(self, name: str, args: Sequence[Value]) -> Value:
        sort, least, most, build = self.functions[name]
        if not least <= len(args) <= most:
            wanted = "at least " * (most > least) + counted(least, "argument")
            raise ParseError(f"{name} takes {wanted}, not {len(args)}")
        if sort is not None and not all(isinstance(arg, sort) for arg in args):
            raise ParseError(f"{name} takes {'numbers' if sort is Expression else 'formulas'}")
        return build(*args)

    def _implication(self, *parts: Constraint) -> Constraint:
        return self.terms.some([*(~part for part in parts[:-1]), parts[-1]])

    def _differ(self, a: Constraint, b: Constraint) -> Constraint:
        return self.terms.branch(a, ~b, b)

    def _equal(self, *args: Any) -> Constraint:
        if _are_numbers("=", args):
            return self._chain("=", *args)
        return self.terms.every([self.terms.branch(a, b, ~b) for a, b in itertools.pairwise(args)])

    def _distinct(self, *args: Any) -> Constraint:
        if _are_numbers("distinct", args):
            return self.terms.distinct(args)
        return self._differ(*args) if len(args) == 2 else self.terms.some([])

    def _ite(self, condition: Value, *branches: Any) -> Value:
        if not isinstance(condition, Constraint):
            raise ParseError("ite takes a formula first")
        choose = self.terms.choose if _are_numbers("ite", branches) else self.terms.branch
        return choose(condition, *branches)

    def _chain(self, relation: str, *args: Expression) -> Constraint:
        links = [self.terms.compare(a, relation, b) for a, b in itertools.pairwise(args)]
        return self.terms.every(links)

    def _folded(self, op: Op, *args: Expression) -> Expression:
        return self.terms.folded(op, args)

    def _minus(self, *args: Expression) -> Expression:
        return self.terms.folded(Op.SUB, args) if args[1:] else self.terms.apply(Op.NEG, *args)

    def _is_int(self, x: Expression) -> Constraint:
        return self.terms.compare(self.terms.apply(Op.FLOOR, x), ">=", x)

    def _quotient(self, function: str, a: Expression, *divisors: Expression) -> Expression:
        terms = self.terms
        if function != "/" and not all(map(terms.is_whole, (a, *divisors))):
            raise ParseError(f"{function} takes integers", hint="to_int rounds a real number down.")
        for b in divisors:
            value = terms.apply(Op.DIV, a, b) if function == "/" else self._euclid(function, a, b)
            if b.bounds is None or b.bounds[0] <= 0 <= b.bounds[1]:
                is_zero = terms.compare(b, "=", terms.zero)
                whole = terms.choose(is_zero, self._unknown(function, a), value)
                # The file may have written the same node as an `ite` with another condition.
                if whole in terms.conditionals and terms.conditionals[whole].condition is is_zero:
                    self.quotients.add(whole)
                value = whole
            a = value
        return a

    def _euclid(self, function: str, a: Expression, b: Expression) -> Expression:
        """`div` or `mod`, whose remainder is never negative."""
        apply, size = self.terms.apply, self.terms.apply(Op.ABS, b)
        times = apply(Op.FLOOR, apply(Op.DIV, a, size))
        if function == "div":
            return apply(Op.MUL, apply(Op.SIGN, b), times)
        return apply(Op.SUB, a, apply(Op.MUL, size, times))

    def _unknown(self, function: str, numerator: Expression) -> Variable:
        if (key := (function, id(numerator))) not in self._unknowns:
            name = f"{'division' if function == '/' else function}_by_zero"
            self._unknowns[key] = self._variable(name, function != "/")
            self.by_zero[self._unknowns[key]] = ByZero(function, numerator)
        return self._unknowns[key]


def _are_numbers(name: str, args: Sequence[Value]) -> bool:
    kinds = {isinstance(arg, Expression) for arg in args}
    if len(kinds) > 1:
        raise ParseError(f"{name} takes numbers or formulas, not both")
    return kinds.pop()
