"""Prove that no point as good as a given one lies far out in an unbounded domain.

On an unbounded box, intervals make x^4 - 3 x^2 into infinity less infinity. So write each unbounded
variable as u / s^w, with s > 0 such that the greatest |u| is 1, and clear the denominators. The far
points become the compact set 0 <= s <= s0, on which the leading terms decide. The weights w give
each variable's highest power in the objective the same degree.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from intervals.engine.function import Function
from intervals.jit import Floats2
from intervals.model.clauses import clauses
from intervals.model.expression import Expression, Variable, apply
from intervals.model.functions import maximum
from intervals.model.graph import postorder
from intervals.model.operations import Op
from intervals.model.statements import Statement

_MOST_DEGREE = 48
_ALIGNED = (Op.ADD, Op.SUB, Op.MIN, Op.MAX, Op.NEG, Op.ABS)


class Beyond(NamedTuple):
    """Statements that every point outside `box` which is feasible and good enough would meet."""

    variables: list[Variable]
    statements: list[Statement]
    box: Floats2


def plain_margins(statements: Iterable[Statement]) -> list[Expression]:
    """Expressions that are at least 0 at a solution. Quantifiers and `or` are left out."""
    plain = (each for part in statements if not part.quantified for each in clauses(part))
    return [each.margin for each in plain if not each.disjunctive]


def beyond(
    variables: Sequence[Variable],
    domain: Floats2,
    margins: Sequence[Expression],
    objective: Expression,
    bits: int,
) -> Beyond:
    """The far points, from s0 = 2^-bits, at which all the `margins` are at least 0."""
    weights = _weights(
        objective, [v for v, x in zip(variables, domain, strict=True) if np.isinf(x).any()]
    )
    chart = _Chart(variables, domain, weights, 2.0**-bits)
    conditions = [chart.numerator(margin) >= 0 for margin in margins]
    conditions.append(maximum(chart.s, *(abs(chart.images[v].numerator) for v in weights)) >= 1)
    exponents = [bits * weights.get(variable, math.inf) for variable in variables]
    reach = [2.0**exponent if exponent < 1024 else math.inf for exponent in exponents]
    box = np.stack([np.maximum(domain[:, 0], np.negative(reach)), np.minimum(domain[:, 1], reach)])
    return Beyond(chart.variables, [Statement(each) for each in conditions], box.T)


class _Ratio(NamedTuple):
    """numerator / s^degree"""

    numerator: Expression
    degree: int


class _Chart:
    def __init__(
        self,
        variables: Sequence[Variable],
        domain: Floats2,
        weights: dict[Variable, int],
        s0: float,
    ) -> None:
        self.originals, self.domain = variables, domain
        self.s = Variable("s", 0, s0)
        self.variables = [self.s]
        self.images: dict[Expression, _Ratio] = {}
        for variable, (lo, hi) in zip(variables, domain.tolist(), strict=True):
            if variable in weights:
                lo, hi = -1.0 if lo < 0 else 0.0, 1.0 if hi > 0 else 0.0
            self.images[variable] = _Ratio(self._fresh(lo, hi), weights.get(variable, 0))

    def numerator(self, expression: Expression) -> Expression:
        """An expression that has the same sign."""
        for node in postorder([expression], known=self.images):
            self.images[node] = _Ratio(node, 0) if node.bounds else self._image(node)
        return self.images[expression].numerator

    def _image(self, node: Expression) -> _Ratio:
        parts = [self.images[argument] for argument in node.args]
        degrees = [part.degree for part in parts]
        if node.op in _ALIGNED:
            top = max(degrees)
            terms = (x if degree == top else x * self.s ** (top - degree) for x, degree in parts)
            return _Ratio(apply(node.op, *terms), top)
        factor = _degree_factors(node, degrees)
        if factor is not None and (degree := int(np.dot(factor, degrees))) <= 4 * _MOST_DEGREE:
            return _Ratio(apply(node.op, *(part.numerator for part in parts)), degree)
        # Anything else is some number in its range.
        lo, hi = Function(self.originals, [node]).enclose(self.domain).bounds[0].tolist()
        return _Ratio(self._fresh(lo, hi) if lo <= hi else self._fresh(-math.inf, math.inf), 0)

    def _fresh(self, lo: float, hi: float) -> Variable:
        self.variables.append(Variable(f"u{len(self.variables)}", lo, hi))
        return self.variables[-1]


def _degree_factors(node: Expression, degrees: Sequence[int]) -> list[int] | None:
    """How much each argument's degree adds to the node's, if it is a product or has none."""
    if node.op is Op.MUL or not any(degrees):
        return [1] * len(degrees)
    if node.op is Op.DIV and degrees[1] == 0:
        return [1, 0]
    exponent = node.args[1].exact if node.op is Op.POWI else None
    return [exponent, 0] if isinstance(exponent, int) and exponent > 0 else None


def _weights(objective: Expression, unbounded: Sequence[Variable]) -> dict[Variable, int]:
    order = postorder([objective])
    powers = {variable: max(1, _degree(order, variable)) for variable in unbounded}
    common = math.lcm(*powers.values())
    return {v: common // power if common <= _MOST_DEGREE else 1 for v, power in powers.items()}


def _degree(order: Sequence[Expression], variable: Variable) -> int:
    degree: dict[Expression, int] = {}
    for node in order:
        degrees = [degree[argument] for argument in node.args if node.bounds is None]
        if node.op in _ALIGNED or not degrees:
            degree[node] = max(degrees, default=int(node is variable))
        else:
            total = np.dot(_degree_factors(node, degrees) or [0] * len(degrees), degrees)
            degree[node] = min(int(total), _MOST_DEGREE + 1)
    return degree[order[-1]]
