"""Powers and angles with the values that C's `pow` and `atan2` have, as other tools assume.

Our own power with a varying exponent has no value at a negative base, nor at 0^0, and our `atan2`
has none at the origin. Read so, another tool's model would lose solutions such as (-2)^n = 4.
"""

import math
from fractions import Fraction

from intervals.model.expression import Expression
from intervals.model.formats.signs import Range, range_of
from intervals.model.formats.terms import Terms
from intervals.model.graph import postorder
from intervals.model.operations import Op


def power(terms: Terms, x: Expression, y: Expression) -> Expression:
    """x^y wherever that is real: at x < 0 too if y is whole, and with 0^0 = 1.

    It is the plain power where the domains show that neither case can arise.
    """
    apply = terms.apply
    if y.exact is not None:
        return apply(Op.POW, x, y)
    base, exponent = _range(terms, x), _range(terms, y)
    has_sign = base.lo < 0 and (math.isinf(exponent.lo) or math.ceil(exponent.lo) <= exponent.hi)
    size = apply(Op.ABS, x) if has_sign else x
    if not (base.nonzero or exponent.nonzero):
        size = _one_at_origin(terms, size, y)
    value = apply(Op.POW, size, y)
    if not has_sign:
        return value

    def if_negative(term: Expression) -> Expression:
        """The term where x < 0, and 1 elsewhere."""
        return term if base.hi < 0 else apply(Op.CHI, apply(Op.NEG, x), terms.one, term)

    value = apply(Op.MUL, if_negative(_minus_one_to(terms, y)), value)
    if terms.is_whole(y):
        return value
    # floor(y) - y is negative unless y is whole, so this adds 0 exactly where x^y is real.
    root = apply(Op.SQRT, if_negative(apply(Op.SUB, apply(Op.FLOOR, y), y)))
    return apply(Op.ADD, value, apply(Op.MUL, terms.zero, root))


def angle(terms: Terms, y: Expression, x: Expression) -> Expression:
    """atan2(y, x), which is 0 at the origin."""
    avoids_origin = _range(terms, x).nonzero or _range(terms, y).nonzero
    return terms.apply(Op.ATAN2, y, x if avoids_origin else _one_at_origin(terms, x, y))


def _range(terms: Terms, term: Expression) -> Range:
    terms.spend(len(postorder([term])))
    return range_of(term)


def _one_at_origin(terms: Terms, x: Expression, y: Expression) -> Expression:
    """x, but 1 where both x and y are 0."""
    distance = terms.apply(Op.MAX, terms.apply(Op.ABS, x), terms.apply(Op.ABS, y))
    return terms.apply(Op.CHI, distance, terms.one, x)


def _minus_one_to(terms: Terms, n: Expression) -> Expression:
    """(-1)^n for a whole n: n/2 - floor(n/2) is 0 if it is even, and 1/2 if it is odd."""
    half = terms.apply(Op.DIV, n, terms.number(2))
    rest = terms.apply(Op.SUB, half, terms.apply(Op.FLOOR, half))
    test = terms.apply(Op.SUB, rest, terms.number(Fraction(1, 4)))
    return terms.apply(Op.CHI, test, terms.one, terms.number(-1))
