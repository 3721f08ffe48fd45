"""Translate SymPy's expressions and relations, keeping every number exact."""

import functools
import operator
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

from intervals.arithmetic import Interval, pi
from intervals.errors import ModelError, UnsupportedError, did_you_mean, import_extra
from intervals.model.arrays import array
from intervals.model.clauses import conditions
from intervals.model.constraints import (
    Comparison,
    Constraint,
    all_of,
    any_of,
    as_constraint,
    variable_tuple,
)
from intervals.model.definitions import Formula
from intervals.model.expression import Expression, Variable, as_expression
from intervals.model.formats.powers import power
from intervals.model.formats.terms import Terms
from intervals.model.formulas import expand
from intervals.model.graph import map_comparisons, sides
from intervals.model.operations import Op
from intervals.model.piecewise import where
from intervals.model.statements import without_not


def _calling(name: str) -> Formula:
    return lambda m, *arguments: getattr(m, name)(*arguments)


_SAME_NAME = """
    exp log sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh erf sign floor
    expm1 log1p log2 log10 hypot
"""
_FUNCTIONS: dict[str, Formula] = {
    **{name: _calling(name) for name in _SAME_NAME.split()},
    "Abs": _calling("abs"),
    "ceiling": _calling("ceil"),
    "Min": lambda m, *values: functools.reduce(m.min, values),
    "Max": lambda m, *values: functools.reduce(m.max, values),
    "Mod": lambda m, x, y: x - m.floor(x / y) * y,
    "frac": lambda m, x: x - m.floor(x),
    "erfc": lambda m, x: 1 - m.erf(x),
    "sec": lambda m, x: 1 / m.cos(x),
    "csc": lambda m, x: 1 / m.sin(x),
    "cot": lambda m, x: m.cos(x) / m.sin(x),
    "sech": lambda m, x: 1 / m.cosh(x),
    "csch": lambda m, x: 1 / m.sinh(x),
    "coth": lambda m, x: 1 / m.tanh(x),
    "asec": lambda m, x: m.acos(1 / x),
    "acsc": lambda m, x: m.asin(1 / x),
    "acoth": lambda m, x: m.atanh(1 / x),
    "acot": lambda m, x: where(x >= 0, m.pi / 2, -m.pi / 2) - m.atan(x),
    "sinc": lambda m, x: where(x == 0, as_expression(1), m.sin(x) / x),
    "Heaviside": lambda m, x, at_zero: m.chi(x, m.chi(-x, at_zero, 0), 1),
    "UnevaluatedExpr": lambda m, x: x,
    "Pi": lambda m: as_expression(pi),
    "Exp1": lambda m: m.exp(1),
    "GoldenRatio": lambda m: (1 + m.sqrt(5)) / 2,
    "And": lambda m, *parts: all_of(parts),
    "Or": lambda m, *parts: any_of(parts),
    "Not": lambda m, part: ~as_constraint(part),
    "BooleanTrue": lambda m: all_of([]),
    "BooleanFalse": lambda m: any_of([]),
}
_ASSUMPTIONS: dict[str, Callable[[Variable], bool]] = {
    "nonnegative": lambda variable: variable.outer[0] >= 0,
    "nonpositive": lambda variable: variable.outer[1] <= 0,
    "nonzero": lambda variable: variable.outer[0] > 0 or variable.outer[1] < 0,
    "integer": lambda variable: variable.integer,
    # No variable's domain says any of these.
    **dict.fromkeys(("even", "odd", "prime", "composite", "irrational"), lambda _: False),
}


def from_sympy(expression: Any, variables: Variable | Iterable[Variable] = ()) -> Any:
    """The expression for one of SymPy's, or the constraint for a relation or a Boolean formula.

    Symbols are matched to `variables` by name. Rationals and constants such as `pi` stay exact, and
    a `Float` is the binary number that it holds. A list gives a list, and a matrix an array. Values
    are real: where any part is complex, as in `Abs(sqrt(x))` at x = -1, there is none.

    >>> import sympy
    >>> s, x = sympy.Symbol("x"), Variable("x", 0, 1)
    >>> from_sympy(sympy.sin(sympy.pi * s) / 3 <= sympy.sqrt(s), [x])
    sin(pi*x)/3 <= sqrt(x)
    """
    return _Translator(variable_tuple(variables)).anything(expression)


class _Translator:
    def __init__(self, variables: tuple[Variable, ...]) -> None:
        self._sympy = import_extra("sympy", "sympy", "from_sympy")
        self._variables = {variable.name: variable for variable in variables}
        if len(self._variables) < len(set(variables)):
            raise ModelError("two of the variables have the same name")
        self._known: dict[Any, Any] = {}

    def anything(self, given: Any) -> Any:
        sympy = self._sympy
        if isinstance(given, list | tuple):
            return [self.anything(item) for item in given]
        if isinstance(given, sympy.MatrixBase | sympy.NDimArray):
            return array(self.anything(given.tolist()))
        if isinstance(given, bool):
            hint = "SymPy's == compares the forms of two expressions. Write Eq(a, b)."
            raise ModelError(f"expected a SymPy expression or relation, not {given}", hint=hint)
        if isinstance(given, int | float | Fraction):
            return as_expression(given)
        if not isinstance(given, sympy.Basic):
            raise ModelError(f"expected a SymPy expression or relation, not {given!r:.60}")
        if given not in self._known:
            self._known[given] = self._node(given)
        return self._known[given]

    def _node(self, node: Any) -> Any:
        sympy, name = self._sympy, type(node).__name__
        if node.is_Symbol or isinstance(node, sympy.Indexed):
            return self._variable(node)
        if node.is_Rational or node.is_Float:
            exact = sympy.Rational(node)
            return as_expression(Fraction(int(exact.p), int(exact.q)))
        if node.is_Add:
            return self._sum(node)
        if node.is_Mul or (node.is_Pow and node.exp.is_Number and node.exp.is_negative):
            return self._product(node)
        if node.is_Pow:
            return self._power(node.base, node.exp)
        if node.is_Relational:
            relation = "=" if node.rel_op == "==" else node.rel_op
            return Comparison(self._number(node.lhs), relation, self._number(node.rhs))
        if isinstance(node, sympy.Piecewise):
            return self._piecewise(node)
        if isinstance(node, sympy.Implies | sympy.Equivalent | sympy.Xor | sympy.ITE):
            return self.anything(node.to_nnf(simplify=False))
        # A user's own Function("sin") has the name, but not the meaning.
        is_sympys = str(type(node).__module__).startswith("sympy.")
        if is_sympys and name == "log" and len(node.args) == 2:
            top, bottom = (expand(_FUNCTIONS["log"], self.anything(x)) for x in node.args)
            return top / bottom
        if is_sympys and name in _FUNCTIONS:
            return expand(_FUNCTIONS[name], *map(self.anything, node.args))
        if node.is_NumberSymbol:  # such as Euler's constant, of which SymPy gives true digits
            near, error = Fraction(str(node.evalf(40))), Fraction(1, 10**30)
            return as_expression(Interval(near - error, near + error))
        is_pending = isinstance(node, sympy.Derivative | sympy.Integral | sympy.Sum | sympy.Product)
        raise UnsupportedError(
            f"SymPy's {str(node)[:60]} has no counterpart here",
            hint="Evaluate it first, with .doit()."
            if is_pending
            else "Write it with finite real numbers and elementary functions.",
        )

    def _number(self, node: Any) -> Expression:
        if not isinstance(value := self.anything(node), Expression):
            raise UnsupportedError(
                f"expected one number, not SymPy's {' '.join(str(node).split())[:60]}",
                hint="Join formulas with Equivalent or ITE, and compare matrices entry by entry.",
            )
        return value

    def _variable(self, symbol: Any) -> Variable:
        name = str(symbol)
        if name not in self._variables:
            hint = did_you_mean(name, self._variables) or "List a variable of that name."
            raise ModelError(f"the symbol {name} is not among the variables", hint=hint)
        variable = self._variables[name]
        for assumption, holds in _ASSUMPTIONS.items():
            if getattr(symbol, f"is_{assumption}") and not holds(variable):
                raise ModelError(
                    f"the symbol {name} is {assumption}, but its variable need not be",
                    hint="SymPy may have simplified on that assumption. Make the two agree.",
                )
        return variable

    def _sum(self, node: Any) -> Expression:
        first, *others = node.as_ordered_terms()
        total: Expression = self.anything(first)
        for term in others:
            is_negative = term.as_coeff_Mul()[0].is_negative
            total = total - self.anything(-term) if is_negative else total + self.anything(term)
        return total

    def _product(self, node: Any) -> Expression:
        """SymPy writes x / y as x * y**-1, and -x / 3 as (-1/3) * x."""
        above, below, is_negative = [], [], False
        for factor in self._sympy.Mul.make_args(node):
            if factor.is_Rational:
                is_negative ^= factor.p < 0
                above += [as_expression(abs(int(factor.p)))] * (abs(factor.p) != 1)
                below += [as_expression(int(factor.q))] * (factor.q != 1)
            elif factor.is_Pow and factor.exp.is_Number and factor.exp.is_negative:
                below.append(self._power(factor.base, -factor.exp))
            else:
                above.append(self.anything(factor))
        product: Expression = functools.reduce(operator.mul, above or [as_expression(1)])
        if below:
            product = product / functools.reduce(operator.mul, below)
        return -product if is_negative else product

    def _power(self, base: Any, exponent: Any) -> Expression:
        x: Expression = self.anything(base)
        y: Expression = self.anything(exponent)
        if y.exact in (1, Fraction(1, 2)):
            return x if y.exact == 1 else expand(lambda m: m.sqrt(x))
        return power(Terms(), x, y)

    def _piecewise(self, node: Any) -> Expression:
        *pieces, (last, otherwise) = node.args
        if otherwise != self._sympy.true:
            hint = "End it with a piece (value, True)."
            raise UnsupportedError("a Piecewise must have a value everywhere", hint=hint)
        value = self._number(last)
        for piece, condition in reversed(pieces):
            value = _piece(as_constraint(self.anything(condition)), self._number(piece), value)
        return value


def _piece(condition: Constraint, then: Expression, otherwise: Expression) -> Expression:
    """As `where`, but as in SymPy one part may decide an `or` or an `and` by itself.

    So `(x <= 0) | (1 / x > 1)` chooses at x = 0, whichever of its parts comes first.
    """
    if isinstance(condition, Comparison) or not list(conditions(*sides(condition))):
        return where(condition, then, otherwise)
    terms = Terms()
    no_value = terms.apply(Op.DIV, terms.one, terms.zero)
    otherwise = terms.choose(_false_where_undefined(~condition), otherwise, no_value)
    return terms.choose(_false_where_undefined(condition), then, otherwise)


def _false_where_undefined(condition: Constraint) -> Constraint:
    """Each comparison comes after the tests of its domain, for `Terms.choose` to try in order."""
    return map_comparisons(
        without_not(condition), lambda each: all_of([*conditions(each.left, each.right), each])
    )
