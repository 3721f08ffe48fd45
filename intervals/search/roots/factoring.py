"""Rewrite a system so that interval arithmetic loses less on it.

A nonlinear monomial that several polynomials have is written once, so that linear algebra can
cancel it between them. Out of the other terms, the atom that most of them have is taken as a
factor (Ceberio and Kreinovich's greedy Horner scheme, 2004), and squares are completed.

The result equals the original wherever that is defined. It is defined in more places if an atom
cancels, so it may rule points out, but proves nothing of them.
"""

import functools
import math
import operator
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from intervals.model.expression import Expression, Variable, apply, as_expression
from intervals.model.operations import Op
from intervals.search.roots.polynomials import Atoms, Coefficient, Monomial, Polynomial

_Part = tuple[Coefficient, Expression | None]  # their product; None stands for 1

_MOST_DEPTH = 24
_MOST_SHIFT = 1000  # a square completed further away than this loses too many digits


def factored(expressions: Sequence[Expression]) -> list[Expression]:
    """Equal expressions in which variables occur less often.

    >>> from intervals import Variable
    >>> x, y = Variable("x"), Variable("y")
    >>> factored([x * y + 3 * x - y * x * 2, x * (x + 2) + 1])
    [x*(-y + 3), (x + 1)^2]
    """
    atoms = Atoms(expressions)
    polynomials = [source for source in atoms.sources if isinstance(source, dict)]
    counts = Counter([m for each in polynomials for m in each if len(m) > 1 or (m and m[0][1] > 1)])
    images: list[Expression] = []
    for source in atoms.sources:
        if isinstance(source, dict):
            parts = [(c, _product(m, images)) for m, c in source.items() if counts.get(m, 0) > 1]
            own = {m: c for m, c in source.items() if counts.get(m, 0) < 2}
            source = _sum(parts + _horner(own, images, 0))
        elif source.args and source.bounds is None:
            source = apply(source.op, *[images[atoms.number[arg]] for arg in source.args])
        images.append(source)
    return [images[atoms.number[expression]] for expression in expressions]


def _horner(polynomial: Polynomial, images: list[Expression], depth: int) -> list[_Part]:
    """Take the terms out of `polynomial`, in groups that share an atom."""
    having: dict[int, list[Monomial]] = {}
    for monomial in polynomial if depth < _MOST_DEPTH else ():
        for atom, _ in monomial:
            having.setdefault(atom, []).append(monomial)
    parts = []
    for atom in sorted([a for a in having if len(having[a]) > 1], key=lambda a: -len(having[a])):
        members = [monomial for monomial in having[atom] if monomial in polynomial]
        if len(members) > 1:
            parts += _take_out(atom, {m: polynomial.pop(m) for m in members}, images, depth)
    return parts + [(c, _product(monomial, images)) for monomial, c in polynomial.items()]


def _take_out(atom: int, group: Polynomial, images: list[Expression], depth: int) -> list[_Part]:
    if len(group) == 2 and all(len(monomial) == 1 for monomial in group):
        square, linear = group.get(((atom, 2),)), group.get(((atom, 1),))
        if isinstance(square, int | Fraction) and isinstance(linear, int | Fraction):
            shift = Fraction(linear, 2 * square)
            if abs(shift) <= _MOST_SHIFT:
                return [(square, (images[atom] + shift) ** 2), (-square * shift * shift, None)]
        # Two powers are best left apart, each with an exact range and an exact inverse, unless
        # they can overflow together.
        if not (isinstance(base := images[atom], Variable) and math.inf in map(abs, base.outer)):
            return [(c, _product(monomial, images)) for monomial, c in group.items()]
    least = min(dict(monomial)[atom] for monomial in group)
    inner = {
        tuple((a, p - least * (a == atom)) for a, p in monomial if a != atom or p > least): c
        for monomial, c in group.items()
    }
    return [(1, _power(images[atom], least) * _sum(_horner(inner, images, depth + 1)))]


def _power(base: Expression, exponent: int) -> Expression:
    return base if exponent == 1 else apply(Op.POWI, base, _constant(exponent))


def _product(monomial: Monomial, images: list[Expression]) -> Expression | None:
    factors = [_power(images[atom], power) for atom, power in monomial]
    return functools.reduce(operator.mul, factors) if factors else None


def _sum(parts: list[_Part]) -> Expression:
    """The constant goes last, so that sums which differ only in that share the rest."""
    total, constant = None, 0
    for c, term in parts:
        if term is None:
            constant = c + constant if isinstance(constant, Expression) or constant else c
            continue
        unit = not isinstance(c, Expression) and c.denominator == 1 and abs(c.numerator) == 1
        if unit and c < 0:
            total = -term if total is None else apply(Op.SUB, total, term)
        else:
            term = term if unit else apply(Op.MUL, _constant(c), term)
            total = term if total is None else apply(Op.ADD, total, term)
    if total is None:
        return _constant(constant)
    return total + _constant(constant) if isinstance(constant, Expression) or constant else total


def _constant(c: Coefficient) -> Expression:
    return _integer(c) if isinstance(c, int) else as_expression(c)


_integer = functools.lru_cache(maxsize=256)(as_expression)
