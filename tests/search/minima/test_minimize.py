import csv
import itertools
import math
import pickle
import threading
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from scipy.optimize import linprog

import intervals as iv
from intervals.contractors.forall.decide import KERNELS
from intervals.runtime.controls import Budget
from intervals.search.minima.optimizer import Optimizer
from intervals.search.minima.settings import Settings

CAMEL = "minimize 4*x^2 - 2.1*x^4 + x^6/3 + x*y - 4*y^2 + 4*y^4;"
HARD = """variables x[12] in [-5, 5];
minimize sum(i=1:11, sin(7*x(i)*x(i+1) + i) + cos(5*x(i) + i*x(12)));"""


def solved(variables, objective, constraints="", **options):
    text = f"variables {variables} {objective}; constraints {constraints} end"
    return iv.minimize(iv.parse(text), **options)


def in_some_box(best, point):
    return ((best.boxes[..., 0] <= point) & (point <= best.boxes[..., 1])).all(axis=1).any()


def test_the_ibex_benchmarks_are_enclosed_to_the_gap_and_agree(shared):
    with (shared / "minibex/minimize.tsv").open() as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    for row in rows:
        best = iv.minimize(iv.load(shared / "minibex/minimize" / row["file"]))
        assert best.gap_met, row
        assert best.value.width <= max(1e-7, 1e-3 * best.value.mig), row
        assert not best.value.is_disjoint(iv.Interval(row["low"], row["high"])), row
        assert best.equation_tolerance == 0, row
    assert len(rows) >= 14


def test_rastrigins_function_is_minimised_over_islands():
    best = solved(
        "x[10] in [-5.12, 5.12];",
        "minimize 100 + sum(i=1:10, x(i)^2 - 10*cos(2*pi*x(i)))",
        "for i=1:10; abs((x(i) - 4.2)*(x(i) + 3.2)) <= 0.1; end",
    )
    x = (1 - mpmath.sqrt(1 + 4 * 13.34)) / 2
    assert float(10 * (10 + x**2 - 10 * mpmath.cos(2 * mpmath.pi * x))) == pytest.approx(
        best.value.hi
    )
    assert best.gap_met
    assert best.value.lo < 162.6652 < best.value.hi + 1e-3


@pytest.mark.parametrize(
    ("variables", "objective", "constraints", "value"),
    [
        ("x in [-2, 2]; y in [-2, 2];", "maximize x*y", "x^2 + y^2 <= 2;", 1),
        ("x in [-2, 2]; y in [-2, 2];", "minimize x + 2*y", "x^2 + y^2 = 1;", -math.sqrt(5)),
        ("x in [0, 9]; y in [0, 9];", "minimize (x - 1)^2 + (y - 2)^2", "x*y = 0;", 1),
        ("x in [-1, 1];", "minimize sqrt(x) + x", "", 0),
        ("x in [-1, 1];", "minimize x", "x > 0;", 0),
        ("x in [0, 1];", "minimize x*ln(x)", "", -1 / math.e),
        ("x in [-4, 4];", "minimize abs(x - 1) + abs(x + 2)/2", "", 1.5),
        ("x in [-9, 9];", "minimize (x - 1)^2", "x <= -1 or x >= 4;", 4),
        ("x in [-9, 9];", "minimize x", "sqrt(x) >= 1 or x^2 <= 4;", -2),
        ("x in [-9, 9];", "minimize x", "not (sqrt(x) > 2);", 0),
        ("x in [0, 9];", "minimize x", "floor(x) >= 2.5;", 3),
        ("x; y;", "minimize 3*x + 2*y", "x + y >= 1; x - y >= -3; y >= -x/3;", 1),
        ("x; y;", "minimize x^4 + y^4 - 4*x*y", "", -2),
        ("x; y;", "minimize x^2 - x*y + y^2 - 3e5*x", "", -3e10),
        ("x;", "minimize exp(x)", "", 0),
        ("x; y;", "maximize x + y", "exists t in [0, 1]: (x - t)^2 + y^2 <= 0.25;", 1 + 0.5**0.5),
        ("x in [0, 2];", "minimize x", "forall t in [0, 10]: x >= exp(-1e8*(t - pi)^2);", 1),
        ("x in [-1, 2];", "minimize x", "forall y in [-1, 2]: y >= 1 or y <= 0 or x >= y;", 1),
        (
            "x;",
            "minimize x",
            "forall s in [0, 1], t in [0, 2]: x >= t*sin(3*s + t);",
            2 * math.sin(2),
        ),
        ("a; b; e;", "minimize e", "forall t in [-1, 1]: abs(t^3 - a*t - b) <= e;", 0.25),
        (
            "x in [-5, 5]; y in [-5, 5];",
            "maximize x^2 + y^2",
            "x^2 + y^2 <= 6;"
            "forall t in [-pi, pi]: (2.5*sin(t) - x)^2 + (2.5*cos(t) - y)^2 >= 0.25;",
            4,
        ),
    ],
)
def test_known_optima_are_enclosed(variables, objective, constraints, value):
    best = solved(variables, objective, constraints)
    assert best.verdict == "proved"
    assert best.equation_tolerance == 0
    assert best.value.lo - 1e-15 <= value <= best.value.hi + 1e-15
    assert best.value.width <= max(1e-7, 1e-3 * abs(value))


@pytest.mark.parametrize("domain", ["x in [-3, 3]; y in [-2, 2];", "x; y;"])
def test_the_boxes_hold_every_minimiser(domain):
    best = iv.minimize(iv.parse(f"variables {domain} {CAMEL}"), rel_gap=1e-9)
    slopes = (lambda x, y: 8 * x - 8.4 * x**3 + 2 * x**5 + y, lambda x, y: x - 8 * y + 16 * y**3)
    root = np.array(mpmath.findroot(slopes, (0.09, -0.7)).tolist(), float).ravel()
    best.boxes[...] += [-1e-14, 1e-14]
    assert in_some_box(best, root)
    assert in_some_box(best, -root)
    assert np.ptp(best.boxes, axis=2).max() < 1e-2


@pytest.mark.parametrize(
    ("term", "reach", "least"),
    [
        ("-x(i)*sin(sqrt(abs(x(i))))", 500, -418.9828872724337),
        ("(x(i)^4 - 16*x(i)^2 + 5*x(i))/2", 5, -39.16616570377141),
    ],
)
def test_a_separable_objective_takes_few_boxes_in_many_dimensions(term, reach, least):
    best = solved(f"x[30] in [-{reach}, {reach}];", f"minimize sum(i=1:30, {term})")
    assert best.gap_met
    assert best.value.lo <= 30 * least <= best.value.hi + 1e-9
    assert best.examined < 1000


def test_a_whole_circle_of_minimisers_is_covered():
    best = solved("x in [-2, 2]; y in [-2, 2];", "minimize x^2 + y^2", "x^2 + y^2 >= 1;")
    assert all(in_some_box(best, [math.cos(a), math.sin(a)]) for a in np.linspace(0.1, 6.3, 200))


def test_the_point_lies_within_a_domain_whose_bound_is_no_float():
    best = solved("x in [0.3, 1]; y in [0, 0.1];", "minimize x - y")
    assert Fraction(best["x"]) >= Fraction("0.3")
    assert Fraction(best["y"]) <= Fraction("0.1")
    assert Fraction(best.value.lo) <= Fraction("0.2") <= Fraction(best.value.hi)


def test_a_domain_that_holds_no_float_is_proved_whole():
    best = solved("x in [0.1, 0.1]; y in [0, 1];", "minimize y", "y^2 = x;")
    lo, hi = map(Fraction, best.proof[1])
    assert lo**2 < Fraction("0.1") < hi**2
    assert best.gap_met


def test_the_proof_box_holds_an_exact_root():
    best = solved("x in [0, 9]; y in [0, 9];", "minimize x + y", "x^2 = 2; x*y = 3;")
    (a, b), (c, d) = (map(Fraction, side) for side in best.proof)
    assert a**2 < 2 < b**2
    assert c**2 < Fraction(9, 2) < d**2
    assert max(b - a, d - c) < 1e-14


@pytest.mark.parametrize("constraint", ["(x^2 - 2)^2 = 0;", "x^2 = 2 or x >= 5;"])
def test_equations_that_cannot_be_proved_are_relaxed_and_the_result_says_so(constraint):
    best = solved("x in [-10, 11];", "minimize x", constraint, equation_tolerance=1e-6)
    residual = (Fraction(best["x"]) ** 2 - 2) ** (2 if "(" in constraint else 1)
    assert best.gap_met
    assert best.equation_tolerance == 1e-6
    assert abs(residual) <= 1e-6
    assert best.value.lo < -math.sqrt(2)
    assert "equations within 1e-06" in repr(best)


def test_a_search_that_restarted_with_relaxed_equations_says_so_though_its_point_is_exact():
    text = "variables x in [0, 9]; minimize x; constraints (x^2 - 2)^2 = 0 or x >= 2; end"
    problem = iv.parse(text)
    optimizer = Optimizer(problem.variables, problem.objective, problem.statements[0])
    limits = (Settings(1e-3, 1e-7, 1e-8, descend=False, most_boxes=n) for n in range(1, 12))
    stopped = [optimizer.run(each, Budget(), None, np.array([2.0])) for each in limits]
    restarted = [each for each in stopped if each.boxes.tolist() == [[[0, 9]]]]
    assert {(each["x"], each.equation_tolerance) for each in restarted} == {(2, 1e-8)}


def test_without_a_tolerance_a_double_root_stays_undecided():
    best = solved("x in [-10, 11];", "minimize x", "(x^2 - 2)^2 = 0;", equation_tolerance=0)
    assert (best.verdict, best.point, best.stopped) == ("undecided", None, None)


def test_a_near_miss_is_never_called_an_exact_solution():
    domains = "x in [-0.01, 0.01]; y in [-0.01, 0.01];"
    best = solved(domains, "minimize y", "x^2 - 2*x*y + y^2 = -1e-10;", equation_tolerance=1e-8)
    assert best.is_empty or best.equation_tolerance > 0


@pytest.mark.parametrize(
    ("objective", "constraints"),
    [
        ("minimize x", "x^2 >= 2;"),
        ("minimize sqrt(x - 2)", ""),
        ("minimize x", "x > 1;"),
        ("minimize x", "x^2 = -1e-12;"),
        ("minimize x", "forall t in [0, 1]: x/(t - 0.5)^2 >= -1;"),
        ("minimize x", "integer(x); 2*x = 1;"),
    ],
)
def test_an_empty_problem_is_proved_infeasible(objective, constraints):
    best = solved("x in [0, 1];", objective, constraints)
    assert (best.is_empty, best.verdict, best.point, best.hull) == (True, "refuted", None, None)
    assert best.value.is_empty
    with pytest.raises(iv.ModelError, match="no feasible point"):
        best["x"]


@pytest.mark.parametrize(
    ("variables", "objective", "unbounded"),
    [
        ("x; y;", "minimize x - y", True),
        ("x; y;", "maximize x^3 - y^2", True),
        ("x in [-1, 1];", "minimize 1/x", True),
        ("x in [0, 1];", "minimize ln(x)", False),
        ("x in [-1, 1]; y in [-1, 1];", "minimize 1/(x - y)", False),
    ],
)
def test_an_objective_with_no_bound_ends_undecided(variables, objective, unbounded):
    best = solved(variables, objective)
    assert (best.verdict, best.stopped, best.seems_unbounded) == ("undecided", None, unbounded)
    assert best.value.mig > 50
    assert not best.value.is_bounded


def test_integer_programs_agree_with_brute_force():
    random = np.random.default_rng(0)
    xs = [iv.Variable(name, -4, 4, integer=True) for name in "abc"]
    for _ in range(15):
        p, q, limit = random.integers(-5, 6, 4).tolist(), random.integers(-5, 6, 3).tolist(), 3

        def cost(a, b, c, p=p):
            return p[0] * a * b + p[1] * c**2 + p[2] * a * c + p[3] * b

        def load(a, b, c, q=q):
            return q[0] * a + q[1] * b * c + q[2] * c

        grid = itertools.product(range(-4, 5), repeat=3)
        values = [cost(*point) for point in grid if load(*point) == limit]
        best = iv.minimize(iv.Problem(xs, [load(*xs) == limit], minimize=cost(*xs)))
        assert best.is_empty == (not values)
        if values:
            assert best.value.hi == cost(*best.point) == min(values)
            assert load(*best.point) == limit
            assert (best.point % 1 == 0).all()


def test_a_strict_comparison_of_integers_is_decided_under_an_or():
    best = solved("n in [0, 9];", "minimize n", "integer(n); n^2 - 3*n > 0 or n >= 7;")
    assert (best.verdict, best["n"]) == ("proved", 4)


def test_a_mixed_problem_moves_only_its_real_variables_onto_an_equation():
    best = solved("n in [1, 9]; x in [0, 9];", "minimize (x - 1.5)^2", "integer(n); n*x^2 = 10;")
    assert (best["n"], best["x"]) == (4, pytest.approx(2.5**0.5))
    assert best.gap_met


def test_linear_programs_agree_with_highs():
    random = np.random.default_rng(1)
    xs = np.array([iv.Variable(f"x{i}", 0, math.inf) for i in range(12)])
    for _ in range(4):
        rows, cost = random.uniform(0, 1, (9, 12)), random.uniform(1, 2, 12)
        problem = iv.Problem(xs, [xs @ row >= 1 for row in rows], minimize=xs @ cost)
        best = iv.minimize(problem, rel_gap=1e-7)
        assert best.gap_met
        assert best.value.mid == pytest.approx(linprog(cost, -rows, -np.ones(9)).fun, rel=1e-6)


def test_a_convex_problem_in_many_variables_takes_few_boxes():
    objective = "minimize sum(i=1:60, (x(i) - 1)^2)"
    best = solved("x[60] in [-5, 5];", objective, "for i=1:59; x(i) + x(i+1) <= 1; end")
    assert 15 in best.value
    assert best.gap_met
    assert best.examined < 20


def test_maximize_turns_the_objective_round_and_minimize_follows_the_problem():
    x = iv.Variable("x", -1, 2)
    assert iv.maximize(iv.Problem([x], minimize=x**2))[x] == 2
    assert iv.minimize(iv.Problem([x], maximize=x**2)).value.lo == 4
    assert repr(iv.maximize(iv.Problem([x], maximize=x))) == "<Maximum [2, 2] at x = 2>"


def test_threads_find_the_same_minimum():
    problem = iv.parse(HARD.replace("12", "3").replace("11", "2"))
    alone, together = (iv.minimize(problem, workers=count) for count in (1, 3))
    assert together.gap_met
    assert not alone.value.is_disjoint(together.value)


def test_a_search_that_is_stopped_keeps_a_true_enclosure():
    stop, seen = threading.Event(), []

    def progress(report):
        seen.append((report.fraction, report.partial().value))
        stop.set()

    best = iv.minimize(iv.parse(HARD), progress=progress, stop=stop)
    assert (best.stopped, best.verdict) == ("request", "undecided")
    assert best.value.is_subset(seen[0][1])
    assert in_some_box(best, best.point)
    assert all(0 <= fraction < 1 for fraction, _ in seen)
    assert pickle.loads(pickle.dumps(best)).value == best.value


def test_limits_stop_the_search():
    untouched = iv.minimize(iv.parse(HARD), time_limit=0)
    assert (untouched.stopped, untouched.point) == ("time limit", None)
    assert untouched.value.is_entire
    assert iv.minimize(iv.parse(HARD), memory_limit=20_000).stopped == "memory limit"


def test_a_checkpoint_is_resumed(tmp_path):
    problem, path = iv.parse(HARD), tmp_path / "state.npz"
    first = iv.minimize(problem, memory_limit=20_000, checkpoint=path)
    second = iv.minimize(problem, time_limit=0, checkpoint=path)
    assert (second.examined, second.value) == (first.examined, first.value)
    assert first.examined > 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rel_gap": -1}, "rel_gap must be"),
        ({"abs_gap": math.nan}, "abs_gap must be"),
        ({"rel_gap": 0, "abs_gap": 0}, "cannot both be 0"),
        ({"rel_gap": np.zeros(2)}, "rel_gap must be"),
        ({"eps": -1}, "eps must be"),
        ({"comparator": "worst"}, "Did you mean 'worst-case'"),
        ({"time_limt": 1}, "Did you mean 'time_limit'"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(iv.ModelError, match=message):
        solved("x in [0, 1];", "minimize x", **options)


def test_what_cannot_be_minimised_is_refused():
    with pytest.raises(iv.ModelError, match="nothing to minimise"):
        iv.minimize(iv.Problem([iv.Variable("x")]))
    with pytest.raises(iv.ModelError, match="expected a Problem"):
        iv.minimize("problem.mbx")
    with pytest.raises(iv.UnsupportedError, match="at most 1,000 variables"):
        solved("x[1001];", "minimize x(1)")


def test_the_prover_is_compiled_before_the_clock_starts(monkeypatch):
    loaded = set()
    monkeypatch.setattr("intervals.runtime.driver.load_kernels", loaded.update)
    x, t = iv.Variable("x", 0, 2), iv.Variable("t", 0, 1)
    assert 1 in iv.minimize(iv.Problem([x], [iv.forall(t, x >= t)], minimize=x)).value
    assert loaded.issuperset(KERNELS)


def test_a_corner_where_too_many_constraints_meet_is_proved_if_it_is_round():
    constraints = "c*b - 7*d + a = 65; d*c - 3*e + b = 33; e*a - 7*c + d = -65; c*b - 3*d + a = 85;"
    best = solved(" ".join(f"{v} in [0, 10];" for v in "abcde"), "minimize a - b", constraints)
    assert (best.point.tolist(), best.equation_tolerance) == ([0, 10, 10, 5, 9], 0)
