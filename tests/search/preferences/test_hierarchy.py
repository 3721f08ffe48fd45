import math
import threading

import numpy as np
import pytest

import intervals as iv
from intervals.search.comparators import Ranking

GLOBAL = ["weighted-sum", "worst-case", "least-squares"]
THREE_WISHES = "prefer strong: x = 0; prefer strong: x = 2; prefer strong: x = 10;"


def problem(constraints, variables="x in [-20, 20];"):
    return iv.parse(f"variables {variables} constraints {constraints} end")


def covers(best, points):
    points = np.reshape(points, (-1, 1, len(best.names)))
    inside = (best.boxes[..., 0] <= points) & (points <= best.boxes[..., 1])
    return inside.all(axis=2).any(axis=1).all()


@pytest.mark.parametrize("solve", [iv.compromise, iv.minimize])
@pytest.mark.parametrize(
    ("comparator", "x", "total"), list(zip(GLOBAL, (2, 5, 4), (10, 5, 56), strict=True))
)
def test_each_global_comparator_has_its_own_compromise(solve, comparator, x, total):
    best = solve(problem(THREE_WISHES), comparator=comparator)
    assert best["x"] == pytest.approx(x, abs=1e-5)
    assert [error.mid for error in best.errors] == pytest.approx([x, x - 2, 10 - x], abs=1e-5)
    assert total in best.levels[1]
    assert best.levels[1].width <= best.tolerance[1]
    assert best.gap_met
    assert covers(best, [x])


def test_locally_better_leaves_the_whole_stretch_between_the_wishes():
    best = iv.compromise(problem(THREE_WISHES), comparator="locally better", eps=0.05)
    assert covers(best, np.linspace(0, 10, 1001))
    assert best.hull[0] == pytest.approx([0, 10], abs=0.1)
    assert 0 <= best["x"] <= 10


def test_under_locally_better_a_weak_wish_decides_among_exact_ties():
    wishes = "prefer strong: x = 0; prefer strong: x = 10; prefer weak: y = 3;"
    best = iv.compromise(
        problem(wishes, "x in [-20, 20]; y in [-9, 9];"), comparator="locally-better", eps=0.2
    )
    assert covers(best, [(x, 3) for x in np.linspace(0, 10, 101)])
    assert best.hull.ravel() == pytest.approx([0, 10, 3, 3], abs=0.4)


def test_under_locally_better_a_strong_equation_leaves_a_segment():
    wishes = "prefer strong: x + y = 1; prefer weak: x = 5; prefer weak: y = 3;"
    best = iv.compromise(
        problem(wishes, "x in [-9, 9]; y in [-9, 9];"), comparator="locally-better", eps=0.1
    )
    assert covers(best, [(x, 1 - x) for x in np.arange(-2, 5.1, 0.125)])
    assert best.hull.ravel() == pytest.approx([-2, 5, -4, 3], abs=0.3)


@pytest.mark.parametrize("comparator", iv.Comparator)
def test_integer_hierarchies_agree_with_brute_force(comparator):
    random = np.random.default_rng(0)
    x, y = (iv.Variable(name, 0, 5, integer=True) for name in "xy")
    grid = np.array([(a, b) for a in range(6) for b in range(6) if a * b <= 9])
    for _ in range(8):
        rows, targets = random.integers(-2, 3, (4, 2)), random.integers(-3, 8, 4)
        levels, weights, boolean = (
            random.integers(1, 3, 4),
            random.integers(1, 4, 4),
            random.random(4) < 0.3,
        )
        wishes = [
            iv.prefer(
                int(p) * x + int(q) * y == int(t), k, weight=w, error="boolean" if b else "metric"
            )
            for (p, q), t, k, w, b in zip(rows, targets, levels, weights, boolean, strict=True)
        ]
        errors = abs(grid @ rows.T - targets)
        errors = np.where(boolean, errors > 0, errors)
        expected = Ranking.of(wishes, comparator).best(errors)
        best = iv.compromise(iv.Problem([x, y], [x * y <= 9, *wishes]), comparator=comparator)
        (row,) = np.flatnonzero((grid == best.point).all(axis=1))
        assert row in expected
        assert [error.bounds for error in best.errors] == [(e, e) for e in errors[row]]
        assert covers(best, grid[expected])
        assert best.gap_met


@pytest.mark.parametrize("comparator", GLOBAL)
def test_no_weight_lets_a_weak_wish_outbid_a_strong_one(comparator):
    wishes = "prefer strong weight 1e-6: x <= 1; prefer weak weight 1e9: x = 15;"
    best = iv.compromise(problem(wishes), comparator=comparator)
    assert best["x"] == pytest.approx(1, abs=1e-7)
    assert best.met == (True, False)


def test_weights_count_within_a_level():
    wishes = problem("prefer weak: x = 0; prefer weak weight 3: x = 8;")
    assert [iv.compromise(wishes, comparator=each)["x"] for each in GLOBAL] == pytest.approx(
        [8, 6, 6]
    )


def test_boolean_errors_count_the_wishes_that_are_met():
    wishes = ["x >= 15", "x <= 1", "x^2 <= 4", "sqrt(x - 3) >= 0"]
    best = iv.compromise(problem("".join(f"prefer strong boolean: {each};" for each in wishes[:3])))
    assert [error.bounds for error in best.errors] == [(1, 1), (0, 0), (0, 0)]
    undefined = iv.compromise(problem(f"x <= 2; prefer strong boolean: {wishes[3]};"))
    assert undefined.met == (False,)


@pytest.mark.parametrize(
    ("wish", "x", "error"),
    [
        ("forall t in [0, 1]: x >= 4*t*(1 - t) + 1", 2, 0),
        ("forall t in [0, 1]: x >= 4*t*(1 - t) + 3", 3, 1),
        ("forall t in [0, 3]: x = sin(t) + 1", 1.5, 0.5),
        ("exists t in [0, 1]: x >= 5 - 4*t*(1 - t)", 3, 1),
        ("x >= 2.5 or (x >= 1 and x <= 2)", 1, 0),
    ],
)
def test_a_wish_may_be_quantified_or_compound(wish, x, error):
    best = iv.compromise(problem(f"prefer strong: {wish}; prefer weak: x = 0;", "x in [0, 3];"))
    assert best.gap_met
    assert best["x"] == pytest.approx(x, abs=1e-5)
    assert best.errors[0].bounds == pytest.approx((error, error), abs=1e-5)


def test_a_boolean_wish_may_be_quantified():
    wishes = "prefer strong boolean: forall t in [0, 1]: x >= t + 1; prefer weak: x = 0;"
    best = iv.compromise(problem(wishes))
    assert (best["x"], best.met) == (pytest.approx(2, abs=1e-5), (True, False))


def test_the_objective_comes_after_the_last_level():
    x, y = iv.Variable("x", -2, 2), iv.Variable("y", -2, 2)
    wishes = [x**2 + y**2 == 1, iv.prefer(x <= 0.6, "weak")]
    best = iv.minimize(iv.Problem([x, y], wishes, maximize=3 * x + y))
    assert best.point == pytest.approx([0.6, 0.8])
    assert best.value.lo == pytest.approx(2.6)
    assert best.equation_tolerance == 0


def test_a_tolerance_on_equations_is_granted_to_every_level():
    best = iv.compromise(problem("(x^2 - 2)^2 = 0; prefer strong: x <= 9; prefer weak: x = -5;"))
    assert best["x"] == pytest.approx(-math.sqrt(2), abs=1e-4)
    assert best.equation_tolerance == 1e-8
    assert best.gap_met


def test_required_constraints_that_conflict_are_proved_infeasible():
    for comparator in ("weighted-sum", "locally-better"):
        best = iv.compromise(problem("x^2 <= -1; prefer strong: x = 1;"), comparator=comparator)
        assert (best.verdict, best.errors, best.levels) == ("refuted", (), {})


@pytest.mark.parametrize("first", ["x <= -1;", "prefer strong: x <= -1;"])
def test_a_metric_wish_with_no_value_is_refused_and_not_called_infeasible(first):
    with pytest.raises(iv.ModelError, match=r"gives a value to `sqrt\(x\) = 1`"):
        iv.compromise(problem(f"{first} prefer weak: sqrt(x) = 1;"))


@pytest.mark.parametrize("comparator", GLOBAL)
def test_a_compiled_hierarchy_follows_its_parameters(comparator):
    u, wish, limit = iv.Variable("u", -1, 1), iv.Variable("wish"), iv.Variable("limit")
    rules = [iv.prefer(u <= limit), iv.prefer(u == wish, "weak")]
    hierarchy = iv.Hierarchy(iv.Problem([u, wish, limit], rules), comparator=comparator)
    for a, b in np.random.default_rng(0).uniform(-2, 2, (40, 2)):
        best = hierarchy.solve({wish: a, "limit": b})
        assert best[u] == pytest.approx(np.clip(min(a, b), -1, 1), abs=1e-5)
        assert best.gap_met
        assert best.examined < 30


def test_an_integer_that_is_given_a_range_stays_whole():
    n = iv.Variable("n", 0, 9, integer=True)
    assert iv.Hierarchy(iv.Problem([n], [iv.prefer(n == 0)])).solve({n: (1.5, 4.2)})[n] == 2


@pytest.mark.parametrize(
    ("given", "message"),
    [({"xx": 1}, "Did you mean 'x'"), ({"x": 99}, "outside"), ({"x": math.nan}, "not finite")],
)
def test_bad_parameters_are_refused(given, message):
    with pytest.raises(iv.ModelError, match=message):
        iv.Hierarchy(problem(THREE_WISHES)).solve(given)


def test_a_stop_keeps_the_point_of_the_levels_so_far():
    stop, partials = threading.Event(), []

    def progress(report):
        partials.append(report.partial())
        stop.set()

    wishes = problem("prefer strong: x >= 1; prefer weak: x = 0;")
    best = iv.compromise(wishes, progress=progress, stop=stop)
    assert (best.stopped, best.verdict, best.met[0]) == ("request", "undecided", True)
    assert partials[0].names == ("x",)


@pytest.mark.parametrize(("domain", "top"), [("[0, 0.1]", math.nextafter(0.1, 0)), ("[0, 1]", 0.1)])
def test_a_given_float_just_past_the_domain_is_not_proved_feasible(domain, top):
    wish = problem("prefer strong: x = u;", f"u in {domain}; x in [-1, 1];")
    assert iv.Hierarchy(wish).solve({"u": 0.1}).proof[0].tolist() == [top, top]


@pytest.mark.parametrize("required", [True, False])
def test_the_locally_better_cover_is_of_the_relaxed_problem_if_the_point_is(required):
    x = iv.Variable("x", 0, 5)
    double_root = (x**2 - 2) ** 2 == 0
    first = double_root if required else iv.prefer(double_root, error="boolean")
    wishes = iv.Problem([x], [first, iv.prefer(x == 0, "weak")])
    best = iv.compromise(wishes, comparator="locally-better")
    assert best.equation_tolerance == 1e-8
    assert covers(best, [math.sqrt(2 - 1e-4), best["x"]])
    assert np.ptp(best.hull) < 1e-4


def test_a_parameter_may_be_given_as_an_interval_but_not_as_a_ragged_list():
    hierarchy = iv.Hierarchy(problem("prefer strong: x = 0;"))
    assert hierarchy.solve({"x": iv.Interval(2, 3)})["x"] == 2
    with pytest.raises(iv.ModelError, match="expected"):
        hierarchy.solve({"x": (1, [2, 3])})


def test_a_level_that_misses_its_gap_leaves_the_weaker_ones_open():
    """The strong wish is met only at the double root, where no point can be proved."""
    x = iv.Variable("x", 0, 5)
    wishes = [iv.prefer((x**2 - 2) ** 2 <= 0, error="boolean"), iv.prefer(x == 4, "weak")]
    best = iv.compromise(iv.Problem([x], wishes))
    assert (best.verdict, best["x"]) == ("undecided", pytest.approx(4))
    assert covers(best, [math.sqrt(2)])
    assert 4 - math.sqrt(2) in best.levels[3]
    assert 4 - math.sqrt(2) in best.value
