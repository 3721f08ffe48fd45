import math
from fractions import Fraction

import pytest

import intervals as iv
from intervals.model.language import parse_expression
from tests.model.oracle import X, mp, value

CIRCULAR = ["sin", "cos", "tan", "asin", "acos", "atan"]
HEAD = """
constants
  n = 3; M[2][3] = ((1, 2, 3); (4, 5, 6)); c[2] = (10; 20); r[1][2] = (7, 8); D in [0.1, 0.3];
  Z[2][2] = 0; A[2][2][3] = (M; 2*M);
variables x; v[n] in [0, 1], w[2][2];
function f(a, b[2]) n = a + 1; return n*b(2) end
function twice(a) return (f(a, c); f(a, c)); end
"""


def written(constraints):
    problem = iv.parse(f"{HEAD} constraints {constraints} end")
    return "; ".join(map(repr, problem.constraints))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 - 2 - 3", -4),
        ("12/3/2", 2),
        ("-2^2", -4),
        ("2^-1*4", 2),
        ("8/-2*2", -8),
        ("2**3 + +1", 9),
        ("(-2)^2.0", 4),
        ("0.1 + .2 + 3.E-1", Fraction(6, 10)),
        ("#3fb999999999999a", Fraction(0.1)),
        ("sqr(3) + pow(2, 3)", 17),
        ("max(1, 5, 2) - min(c)", -5),
        ("chi(0, 1, 2) + chi(1, 10, 20)", 21),
        ("M(2, 1) + M[0][2] + M(2)(2)", 12),
        ("M(:, 2)'*c", 120),
        ("r*M*(1; 0; 0)", 39),
        ("M(1:2, 2:3)(2, :)(1)", 5),
        ("r(2) + r[0] + Z(2, 2)", 15),
        ("A(2, 1, 3) + A(2)(2, 1) + A[0][0][1]", 16),
        ("((c, c); r)(3, 2)", 8),
        ("(c/10 - 1)(2)", 1),
        ("sum(i = 1:n, sum(j = 1:i, j))", 10),
        ("sum(i = 2:1, i) + sum(c)", 30),
        ("sum(i = 1:2, M(i, :))(3)", 9),
        ("trace(M*M') + dot(c, r)", 91 + 230),
        ("cross(M(1), M(2))(2)", 6),
        ("f(1, c) + twice(2)(2)", 100),
        ("inf(D) + sup(2*D - 1) + mid(-D)", Fraction(-5, 10)),
        ("sup(<1, 0.5>)", Fraction(3, 2)),
    ],
)
def test_a_constant_expression_has_its_exact_value(text, expected):
    problem = iv.parse(f"{HEAD} minimize {text};")
    assert problem.objective.exact == expected


@pytest.mark.parametrize(
    "name", ["sqrt", "exp", "ln", "log", *CIRCULAR, *(f + "h" for f in CIRCULAR)]
)
def test_each_function_is_the_one_of_that_name(name):
    at = 1.5 if name == "acosh" else 0.5
    assert value(parse_expression(f"{name.upper()}(x)", {"x": X}), {X: at}) == getattr(mp, name)(at)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("for i = 1:2; v(i) <= v[i]; end", "v(1) <= v(2); v(2) <= v(3)"),
        ("for i=1:2; for j=i:1; w(i,j) = 0 end; end x > 0", "w(1,1) = 0; x > 0"),
        ("w*c = 1", "w(1,1)*10 + w(1,2)*20 = 1 and w(2,1)*10 + w(2,2)*20 = 1"),
        ("v(1:2) != c", "v(1) != 10 or v(2) != 20"),
        ("v'*v <= norm(c)", "v(1)^2 + v(2)^2 + v(3)^2 <= sqrt(10^2 + 20^2)"),
        ("x in D; x in [-oo, 1]; x in 2", "x >= 0.1 and x <= 0.3; x <= 1; x = 2"),
        ("u = x + 1; u*u = 2;", "(x + 1)*(x + 1) = 2"),
        ("for i = 1:2; u = i; x > u; end u = 5; x < u", "x > 1; x > 2; x < 5"),
        ("(x == 1); /* x = 2; */ // x = 3\n", "x = 1"),
        ("integer(2*x)", "floor(2*x) = 2*x"),
        ("diff(x^3, x) = 1", "3*x^2 = 1"),
        ("diff(ln(x), x) < 0", "1/x + 0*ln(x) < 0"),
        ("diff(v(1)*v(2), v)(2) = 1", "v(1) = 1"),
        ("x(1) = 0", "x = 0"),
        (";", ""),
    ],
)
def test_constraints_are_written_out(text, expected):
    assert written(text) == expected


def test_variables_get_their_names_and_domains():
    problem = iv.parse(
        "Variables a, b[2] in ([0, 1]; [2, +oo]); m[1][2] in -[1, 2];"
        "k[2][1][1] in 5; t in [0.1, pi];"
    )
    assert problem.names == ("a", "b(1)", "b(2)", "m(1,1)", "m(1,2)", "k(1,1,1)", "k(2,1,1)", "t")
    inf = math.inf
    assert problem.domain[:6].tolist() == [
        [-inf, inf],
        [0, 1],
        [2, inf],
        [-2, -1],
        [-2, -1],
        [5, 5],
    ]
    assert problem.inner_domain[-1].tolist() == [0.1, math.pi]
    assert problem.domain[-1].tolist() == [math.nextafter(0.1, 0), math.nextafter(math.pi, 4)]


def test_an_interval_constant_is_one_unknown_number():
    objective = iv.parse("constants * e in [2, 3]; variables x; maximize e").objective
    assert (objective.bounds, objective.exact) == ((2, 3), None)


@pytest.mark.parametrize("interval", ["[-1, 1]", "2*[0, 1] - 1"])
def test_an_interval_that_fills_a_vector_is_another_number_in_each_entry(interval):
    text = f"constants c[2] in {interval}; variables x; minimize (x*c(1))*(x*c(2))"
    problem = iv.parse(text)
    product = iv.Function(problem.variables, [problem.objective])
    assert product.enclose([[1, 1]]).bounds.tolist() == [[-1, 1]]


def test_a_choice_between_irrational_constants_is_a_constant():
    problem = iv.parse("constants c = chi(-pi, pi, 0); variables x in [0, c];")
    assert problem.domain.tolist() == [[0, iv.pi.hi]]


def test_integer_marks_variables_and_adds_no_constraint():
    problem = iv.parse(
        "variables x[3] in [0.5, 3.5]; minimize x(1); "
        "constraints x(1) >= 2; for i = 1:2; integer(x(i)); end end"
    )
    assert [variable.integer for variable in problem.variables] == [True, True, False]
    assert problem.domain[0].tolist() == [1, 3]
    assert problem.objective is problem.constraints[0].left is problem.variables[0]


def test_a_file_may_use_the_newer_words_as_names():
    text = (
        "constants PI = 3; variables weight, norm, metric; constraints weight*norm = PI*metric end"
    )
    assert repr(iv.parse(text).constraints[0]) == "weight*norm = 3*metric"


def test_every_shared_problem_loads(shared):
    paths = [*shared.glob("minibex/*/*.bch"), *shared.glob("forall/*.mbx")]
    assert len(paths) == 40
    for path in paths:
        problem = iv.load(path)
        if path.parent.name == "solve":
            assert len(problem.constraints) == len(problem.variables), path
        assert (problem.objective is not None) == (path.parent.name == "minimize")
