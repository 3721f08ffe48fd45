"""Nested quantifiers in `check`, `solve`, `minimize`, `satisfy` and `bounds`."""

import math

import numpy as np
import pytest

import intervals as iv
from intervals import finite
from intervals.search.profiles import profile

# Some input answers every disturbance exactly for x in [0.5, 1.5].
REJECTS = "forall w in [-1, 1]: exists u in [-1, 1]: abs(x + w + u - 1) <= 0.5"
# One input serves for all disturbances exactly for x in [-0.25, 2.25].
ROBUST = "exists u in [-1, 1]: forall w in [-0.25, 0.25]: abs(x + w + u - 1) <= 0.5"


def problem(constraints, variables="x in [-3, 3];", goal=""):
    return iv.parse(f"variables {variables} {goal} constraints {constraints}; end")


def test_check_names_the_disturbance_that_has_no_answer():
    found = iv.check(problem(f"x >= -3; {REJECTS}"), [1.75])
    assert (found.verdict, str(found.constraint)) == ("refuted", REJECTS)
    assert list(found.witness) == ["w"]
    assert 0.75 < found.witness["w"] <= 1


def test_check_proves_points_and_boxes():
    prover = iv.Prover(problem(REJECTS))
    verdicts = [prover.check([side]).verdict for side in ([1, 1], [0.6, 1.4], [1, 2], [1.6, 3])]
    assert verdicts == ["proved", "proved", "undecided", "refuted"]


def test_check_finds_the_angles_that_reach_a_point():
    text = (
        "exists a in [0, 2], b in [0.3, 2.5]: x = cos(a) + cos(a + b) and y = sin(a) + sin(a + b)"
    )
    arm = problem(text, "x in [-3, 3]; y in [-3, 3];")
    assert [iv.check(arm, p).verdict for p in ([0.5, 1.5], [1.5, 1.5])] == ["proved", "refuted"]


def test_a_witness_in_a_dependent_range_is_the_variable_itself():
    found = iv.check(problem("forall t in [0, x]: t*(3 - t) <= 2"), [3])
    assert 1 < found.witness["t"] < 2


def test_solve_keeps_the_roots_that_meet_a_nested_constraint():
    roots = iv.solve(problem(f"sin(4*x) = 0; {REJECTS}"))
    assert roots.certified.mean(axis=2).ravel() == pytest.approx([math.pi / 4])
    assert len(roots.undecided) == 0


@pytest.mark.parametrize(
    ("constraints", "goal", "best"),
    [
        (REJECTS, "minimize x^2 + y^2 + 1;", 1.25),
        (ROBUST, "maximize x - y^2;", 2.25),
        (f"{REJECTS}; x^2 + y^2 = 4", "minimize x + y;", 0.5 - math.sqrt(3.75)),
        (f"{REJECTS}; integer(y); y >= 2*x + 0.5", "minimize y + x;", 2.5),
        ("forall w in [-1, 1]: exists u in [-0.5, 0.5]: (x + w + u)^2 <= y", "minimize y;", 0.25),
    ],
)
def test_optima_under_nested_quantifiers(constraints, goal, best):
    found = iv.minimize(problem(constraints, "x in [-3, 3]; y in [-3, 3];", goal))
    assert found.gap_met
    assert best in found.value


def test_a_worst_case_at_the_end_of_a_range_is_not_missed():
    """The errors at w = -1, 0 and 1 alone force z >= (cosh 1 - 1.3)/2."""
    text = "forall w in [-1, 1]: exists u in [-0.3, 0.3]: abs(exp(w) - k*w - m + u*w^2) <= z"
    fit = problem(text, "k in [-3, 3]; m in [-3, 3]; z in [0, 10];", "minimize z;")
    found = iv.minimize(fit, rel_gap=0.05)
    assert found.gap_met
    assert (math.cosh(1) - 1.3) / 2 <= found.value.hi < 0.15


def test_satisfy_prove_and_bounds_under_nested_quantifiers():
    assert 0.5 <= iv.satisfy(problem(REJECTS))["x"] <= 1.5
    assert iv.satisfy(problem(f"{REJECTS}; x^2 >= 2.3")).verdict == "refuted"
    assert iv.prove(problem(REJECTS, "x in [0.6, 1.4];"))
    assert iv.prove(problem(REJECTS, "x in [0.6, 1.6];"))["x"] > 1.5
    assert iv.bounds(problem(REJECTS)).inner == pytest.approx(np.array([[0.5, 1.5]]), abs=1e-3)


def test_a_finite_problem_takes_them():
    found = finite.solve(problem(f"integer(x); {ROBUST}"))
    assert found.paving.hull.tolist() == [[0, 2]]


def test_a_profile_follows_the_outer_variable():
    nested = problem(REJECTS)
    found = profile(nested, nested.constraints[0], [1.75])
    assert found.margin == pytest.approx(-0.25)
    assert [(curve.variable, curve.exists) for curve in found.curves] == [("w", False)]


def test_a_nested_preference_is_refused():
    with pytest.raises(iv.UnsupportedError, match="a preference cannot"):
        problem(f"prefer strong: {REJECTS}")


def test_an_inner_quantifier_does_not_capture_the_end_of_a_range():
    x, w, t = iv.Variable("x", -2, 2), iv.Variable("w", 0, 1), iv.Variable("t")
    beyond_one = iv.forall(w, iv.forall_between(t, 0, w, iv.forall(w, t <= w + x)))
    verdicts = [iv.check(iv.Problem([x], [beyond_one]), [at]).verdict for at in (0.5, 1.5)]
    assert verdicts == ["refuted", "proved"]


def test_an_inner_quantifier_does_not_capture_a_definition():
    x, w, e = iv.Variable("x", -2, 2), iv.Variable("w", 0, 1), iv.Variable("e", 0, 2)
    beyond_two = iv.forall(w, iv.exists(e, (e == 2 * w) & iv.forall(w, e <= w + x + 0.5)))
    verdicts = [iv.check(iv.Problem([x], [beyond_two]), [at]).verdict for at in (1.0, 1.75)]
    assert verdicts == ["refuted", "proved"]


def test_a_quantifier_over_no_constraints_counts_as_one_that_holds():
    x, w = iv.Variable("x", -2, 2), iv.Variable("w", 0, 1)
    positive = iv.Problem([x], [iv.at_least(2, [iv.forall(w, []), x >= 0, x >= 1])])
    assert [iv.check(positive, [at]).verdict for at in (-0.5, 0.5)] == ["refuted", "proved"]


def test_an_unbounded_variable_is_minimised_under_exists_and_forall():
    constraints = "exists u in [-oo, oo]: u^2 <= x^4 - x^3 and forall w in [0, 1]: u >= w"
    best = iv.minimize(problem(constraints, "x;", "minimize x^4 - 4*x^3;"))
    assert best.gap_met
    assert -27 in best.value


def test_two_quantifiers_may_give_their_variables_one_name():
    covers = "(exists u in [0, 1]: forall w in [0, 1]: u + x >= {}*w)"
    both = problem(f"{covers.format(1)}; {covers.format(2)}", goal="minimize x;")
    assert 1 in iv.minimize(both).value


def test_the_witnesses_of_a_batch_lie_in_their_dependent_ranges():
    decisions = iv.Prover(problem("forall t in [0, x]: t <= 1.5")).decide([[2.0], [3.0]])
    assert decisions.refuted.all()
    assert ((decisions.witness > 1.5) & (decisions.witness <= [[2], [3]])).all()


def test_a_witness_that_is_not_known_is_left_out():
    answer = iv.check(problem("forall integer k in [1, 3]: forall t in [0, k]: t <= x"), [2.0])
    assert (answer.verdict, answer.witness) == ("refuted", {})


def test_many_variables_are_minimised_under_forall_exists(tmp_path):
    # The variables must sum to at most 1.5, so each is 0.25.
    spread = problem(
        REJECTS.replace("x +", "sum(x) +"), "x[6] in [-2, 2];", "minimize x'*x - 2*sum(x);"
    )
    file = tmp_path / "run.npz"
    assert iv.minimize(spread, checkpoint=file, time_limit=0).stopped
    for best in (
        iv.minimize(spread, time_limit=20),
        iv.minimize(spread, checkpoint=file, time_limit=20),
    ):
        assert best.gap_met
        assert -2.625 in best.value
        assert ((best.hull[:, 0] <= 0.25) & (best.hull[:, 1] >= 0.25)).all()


def test_a_few_disturbances_show_that_no_point_of_many_variables_is_feasible():
    text = "forall w in [-2, 2]: exists u in [-1, 1]: abs(sum(x) + w + u^3) <= 0.5"
    assert iv.satisfy(problem(text, "x[8] in [-2, 2];"), time_limit=20).verdict == "refuted"


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_witness_on_a_vast_domain_overflows_quietly():
    vast = "forall w in [-1e308, 1e308]: exists u in [-1e308, 1e308]: abs(u/2 - w/2) <= x*1e307"
    assert iv.pave(problem(vast), 1, time_limit=0.3).volume.hi >= 3
