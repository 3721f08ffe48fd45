"""Filters for the constraints of the core, on integer variables.

A linear comparison with rational coefficients is scaled to whole numbers and filtered exactly.
Any other constraint is put to the core's prover, which may leave a point undecided.
"""

import math
import operator
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from intervals.finite.domains import (
    MOST_LISTED,
    Domain,
    Domains,
    Inconsistent,
    between,
    domain_of,
    hull,
    points,
    volume,
)
from intervals.finite.tables import supported
from intervals.model.constraints import Comparison, Constraint
from intervals.model.expression import Expression, Variable
from intervals.model.folding import Rational
from intervals.model.graph import postorder
from intervals.model.operations import Op
from intervals.model.problem import Problem
from intervals.search.prover import Prover

_FEW_POINTS = 1024  # are judged one by one
_RELATIONS = {"<=": operator.le, "=": operator.eq, "!=": operator.ne}


def linear_form(expression: Expression) -> tuple[dict[Variable, Rational], Rational] | None:
    """The coefficient of each variable and the constant term, if the expression is linear.

    >>> x = Variable("x")
    >>> linear_form(3 * (x - 1) / 2 - x)
    ({x: Fraction(1, 2)}, Fraction(-3, 2))
    """
    factors: dict[Expression, Rational] = defaultdict(int, {expression: 1})
    coefficients: dict[Variable, Rational] = {}
    constant: Rational = 0
    for node in reversed(postorder([expression])):
        if isinstance(node, Variable):
            coefficients[node] = factors[node]
        elif node.exact is not None:
            constant += factors[node] * node.exact
        elif node.bounds is None and (slopes := _slopes(node)):
            for argument, slope in zip(node.args, slopes, strict=True):
                factors[argument] += factors[node] * slope
        else:
            return None
    return coefficients, constant


def _slopes(node: Expression) -> tuple[Rational, ...] | None:
    first, last = node.args[0].exact, node.args[-1].exact
    if node.op is Op.MUL:
        return (0, first) if first is not None else None if last is None else (last, 0)
    if node.op is Op.DIV:
        return (1 / Fraction(last), 0) if last else None
    return {Op.ADD: (1, 1), Op.SUB: (1, -1), Op.NEG: (-1,)}.get(node.op)


@dataclass(frozen=True)
class Linear:
    """The sum of `coefficients` times the variables is `<=`, `=` or `!=` to `total`."""

    coefficients: tuple[int, ...]
    relation: str
    total: int

    @classmethod
    def of(cls, constraint: Constraint) -> tuple[list[Variable], Self] | None:
        """The variables and the filter of a constraint, if it is linear."""
        if not isinstance(constraint, Comparison):
            return None
        if (form := linear_form(constraint.left - constraint.right)) is None:
            return None
        terms, relation = {v: a for v, a in form[0].items() if a}, constraint.relation
        scale = math.lcm(form[1].denominator, *(a.denominator for a in terms.values()))
        scale *= -1 if relation[0] == ">" else 1
        total = int(-form[1] * scale) - (relation in ("<", ">"))
        whole = tuple(int(a * scale) for a in terms.values())
        return list(terms), cls(whole, "<=" if relation[0] in "<>" else relation, total)

    def cells(self, domains: Domains) -> NDArray[np.bool_]:
        """Whether it holds at each point of the domains."""
        pairs = zip(self.coefficients, hull(domains), strict=True)
        largest = abs(self.total) + sum(abs(a) * max(-lo, hi, 1) for a, (lo, hi) in pairs)
        sums: Any = 0
        for a, domain in zip(self.coefficients, domains, strict=True):
            sums = np.add.outer(sums, a * np.array(domain, np.int64 if largest < 2**63 else object))
        return np.asarray(_RELATIONS[self.relation](sums, self.total), bool)

    def __call__(self, domains: Domains) -> tuple[Sequence[Domain], bool]:
        least = most = step = fixed = 0
        for a, domain in zip(self.coefficients, domains, strict=True):
            least += a * domain[0 if a > 0 else -1]
            most += a * domain[-1 if a > 0 else 0]
            if len(domain) > 1:
                step = math.gcd(step, a)
            else:
                fixed += a * domain[0]
        reachable = least <= self.total <= most and (self.total - fixed) % (step or 1) == 0
        if self.relation == "!=":
            return self._excluding(domains, self.total - fixed) if reachable else (domains, True)
        if least > self.total or (self.relation == "=" and not reachable):
            raise Inconsistent
        if most <= self.total and (self.relation == "<=" or least == most):
            return domains, True
        free = [k for k, domain in enumerate(domains) if len(domain) > 1]
        few = len(free) == 2 and min(len(domains[k]) for k in free) <= _FEW_POINTS
        if few and self.relation == "=":
            return self._paired(domains, free, self.total - fixed)
        rise, fall = self.total - least, most - (self.total if self.relation == "=" else least)
        kept = []
        for a, domain in zip(self.coefficients, domains, strict=True):
            up, down = (rise, fall) if a > 0 else (fall, rise)
            lo, hi = domain[-1] - down // abs(a), domain[0] + up // abs(a)
            kept.append(domain if lo <= domain[0] and domain[-1] <= hi else between(domain, lo, hi))
        return kept, False

    def _paired(self, domains: Domains, free: list[int], rest: int) -> tuple[list[Domain], bool]:
        """An equation in two variables passes holes on, as well as bounds."""
        i, j = sorted(free, key=lambda k: len(domains[k]))
        a, b, kept = self.coefficients[i], self.coefficients[j], list(domains)
        partners = domains[j] if isinstance(domains[j], range) else set(domains[j])
        pairs = {x: (rest - a * x) // b for x in domains[i] if (rest - a * x) % b == 0}
        kept[i] = domain_of(x for x, y in pairs.items() if y in partners)
        kept[j] = domain_of(pairs[x] for x in kept[i])
        return kept, len(kept[i]) == 1

    def _excluding(self, domains: Domains, rest: int) -> tuple[Sequence[Domain], bool]:
        free = [k for k, domain in enumerate(domains) if len(domain) > 1]
        if not free:
            raise Inconsistent
        if len(free) > 1 or len(domains[k := free[0]]) > MOST_LISTED:
            return domains, False
        kept = domain_of(set(domains[k]) - {rest // self.coefficients[k]})
        return (*domains[:k], kept, *domains[k + 1 :]), True


class Judged:
    """Any constraint of the core. Real variables may be quantified in it."""

    def __init__(self, variables: Sequence[Variable], constraint: Constraint) -> None:
        self.prover = Prover(Problem(variables, [constraint]))

    def cells(self, domains: Domains) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Where it surely holds, and where it may."""
        decisions = self.prover.decide(points(domains))
        shape = [len(domain) for domain in domains]
        return decisions.proved.reshape(shape), ~decisions.refuted.reshape(shape)

    def __call__(self, domains: Domains) -> tuple[Sequence[Domain], bool]:
        if volume(domains) <= _FEW_POINTS:
            sure, possible = self.cells(domains)
            kept, entailed = supported(possible, domains)
            return kept, entailed and bool((sure == possible).all())
        decisions = self.prover.decide([hull(domains)])
        if decisions.refuted[0]:
            raise Inconsistent
        pairs = zip(domains, decisions.kept[0].tolist(), strict=True)
        return [between(domain, lo, hi) for domain, (lo, hi) in pairs], bool(decisions.proved[0])
