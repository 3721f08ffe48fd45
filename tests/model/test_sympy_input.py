from fractions import Fraction

import pytest

import intervals as iv
from intervals.model.exact import ExactPoint
from tests.model import oracle

sp = pytest.importorskip("sympy")

x, y = sp.symbols("x y")
X, Y = VARIABLES = [iv.Variable("x", -3, 3), iv.Variable("y", -3, 3)]
POINTS = [(0.375, 1.25), (-1.5, 0.75), (2.25, -0.5), (0.0, 2.0), (-1.5, 3.0)]

EXPRESSIONS = [
    -x / 3 + y**2 / (7 * (x + 2)) - 1,
    sp.sqrt(y) + 1 / sp.sqrt(y + 1) + (y + 1) ** sp.Rational(-2, 3) + 2**x,
    sp.E**x * sp.pi + sp.E + sp.GoldenRatio + sp.EulerGamma + sp.sqrt(2),
    sp.log(y, 3) + sp.log(y + 1, 5, evaluate=False) + sp.erf(x) * sp.erfc(y),
    sp.sec(x) + sp.csc(y) + sp.cot(y) + sp.sech(x) + sp.csch(y) + sp.coth(y),
    sp.acot(x) + sp.asec(y + 2) + sp.acsc(y + 2) + sp.acoth(y + 2) + sp.atan2(y, x),
    sp.Abs(x) * sp.sign(y) + sp.floor(x) - sp.ceiling(y) + sp.Mod(x, y) + sp.frac(x),
    sp.Min(x, y, 1) + sp.Max(x, y) + sp.Heaviside(x) + sp.sinc(x),
    sp.Piecewise((sp.log(x), x > 1), (1 / x, (x < 0) & (y > 0)), (y, True)),
    sp.Float(0.1) * x + sp.Float("0.1", 30) * y**2.0,
    x**y,
    x ** (y - 2) + (-2) ** sp.floor(y),
    x ** sp.ceiling(y),
]


@pytest.mark.parametrize("expression", EXPRESSIONS, ids=range(len(EXPRESSIONS)))
def test_an_expression_has_sympys_real_values(expression):
    function = iv.Function(VARIABLES, [iv.from_sympy(expression, VARIABLES)])
    for point in POINTS:
        value = expression.subs(dict(zip((x, y), map(sp.Rational, point), strict=True))).evalf(40)
        (found,) = function.enclose(iv.Interval(point)).intervals
        assert found.is_empty != bool(value.is_real), point
        assert found.is_empty or (found.lo <= value <= found.hi and found.width < 1e-12), point


@pytest.mark.parametrize(
    "formula",
    [
        sp.Eq(x, 0) | sp.Ne(y, 2) & (x < y),
        sp.Implies(x > 0, y >= 1),
        sp.Xor(x > 0, y > 0),
        sp.Equivalent(x > 0, y > 1),
        sp.ITE(x <= 0, y > 1, ~((y < 1) & (x > 1))),
        sp.true,
    ],
    ids=str,
)
def test_a_formula_has_sympys_truth(formula):
    constraint = iv.from_sympy(formula, VARIABLES)
    for a, b in POINTS:
        expected = bool(formula.subs({x: sp.Rational(a), y: sp.Rational(b)}))
        assert oracle.truth(constraint, {X: a, Y: b}) == expected


@pytest.mark.parametrize(
    ("condition", "values"),
    [
        ((x <= 0) | (1 / x > 1), [1, 1, 2]),
        (sp.Ne(x, 0) & (1 / x > 1), [2, 1, 2]),
        ((x > 1) | (1 / x > 1), [None, 1, 1]),
    ],
    ids=str,
)
def test_one_part_of_a_condition_may_decide_it(condition, values):
    term = iv.from_sympy(sp.Piecewise((1, condition), (2, True)), VARIABLES)
    assert [ExactPoint({X: a}).value(term) for a in (0, Fraction(1, 2), 2)] == values


def test_numbers_stay_exact():
    assert iv.from_sympy(sp.Rational(1, 3)).exact == Fraction(1, 3)
    assert iv.from_sympy(sp.Float(0.1)).exact == Fraction(0.1)
    assert iv.from_sympy(sp.Integer(10) ** 30 + 1).exact == 10**30 + 1
    assert repr(iv.from_sympy(sp.pi * x / 10 - y**-2, VARIABLES)) == "pi*x/10 - 1/y^2"


def test_lists_matrices_and_indexed_symbols_are_taken():
    p, base = iv.vector("p", 2), sp.IndexedBase("p")
    jacobian = iv.from_sympy(sp.Matrix([base[0] * base[1]]).jacobian([base[0], base[1]]), p)
    assert repr(jacobian) == "array([[p[1], p[0]]])"
    assert repr(iv.from_sympy([x <= 1, y], VARIABLES)) == "[x <= 1, y]"


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (sp.Symbol("z"), "z is not among"),
        (sp.Symbol("x", positive=True), "nonnegative"),
        (sp.Symbol("x", integer=True), "integer"),
        (sp.gamma(x), "no counterpart"),
        (sp.Function("sin")(x), "no counterpart"),
        (sp.Function("log")(x, y), "no counterpart"),
        (sp.Implies(x, y > 0), "expected a constraint"),
        (sp.Eq(x > 0, y > 0, evaluate=False), "Equivalent"),
        (sp.Eq(sp.ImmutableMatrix([x, y]), sp.ImmutableMatrix([1, 2])), "entry by entry"),
        (sp.Piecewise((x > 0, y > 0), (x < 0, True)), "ITE"),
        (sp.I * x, "no counterpart"),
        (x < sp.oo, "no counterpart"),
        (sp.Derivative(x**2, x), "doit"),
        (sp.Piecewise((x, x > 0)), "everywhere"),
        (x == 1, "Eq"),
        ("x + 1", "expected a SymPy"),
        (sp.And(x, y > 0), "expected a constraint"),
    ],
    ids=str,
)
def test_what_has_no_meaning_here_is_refused(given, cause):
    with pytest.raises(iv.IntervalsError, match=cause):
        iv.from_sympy(given, VARIABLES)


@pytest.mark.parametrize(("assumption", "word"), [("positive", "nonzero"), ("even", "even")])
def test_an_assumption_that_a_value_of_the_domain_breaks_is_refused(assumption, word):
    """SymPy has already made sign(n) + n into 1 + n, which is wrong at 0."""
    n = sp.Symbol("n", **{assumption: True})
    with pytest.raises(iv.ModelError, match=word):
        iv.from_sympy(sp.sign(n) + n, [iv.Variable("n", 0, 4, integer=True)])
