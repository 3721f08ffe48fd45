"""Pavings under quantifiers, against closed forms."""

import math

import numpy as np
import pytest

import intervals as iv
from tests.search.fits import FIT_RANGES, four_parameter_fit

ARM = (
    "exists a in [0, 1.5], b in [0.3, 2.5]: x = 2*cos(a) + cos(a + b) and y = 2*sin(a) + sin(a + b)"
)
ARM_AREA = 3 * (math.cos(0.3) - math.cos(2.5))
SQUARE = "x in [-4, 4]; y in [-4, 4];"


def problem(variables, constraints):
    return iv.parse(f"variables {variables} constraints {constraints}; end")


def assert_measures(paving, true, share=0.05):
    assert paving.is_complete
    assert paving.volume.lo <= true * (1 + 1e-12)
    assert paving.volume.hi >= true * (1 - 1e-12)
    assert paving.undecided_volume.hi < share * true


@pytest.mark.parametrize(
    ("variables", "constraints", "measure"),
    [
        (SQUARE, ARM, ARM_AREA),
        (SQUARE, "exists a in [0, 1], b in [0, 1]: x = a and y = b", 1),
        ("x in [0, 3]; y in [0, 3];", "exists r in [1, 2]: y = x/r", 2.25),
        ("x in [0, 3];", "forall w in [-1, 1]: exists u in [-1, 1]: abs(x + w + u - 1) <= 0.5", 1),
        (
            "x in [0, 3];",
            "exists u in [-1, 1]: forall w in [-0.25, 0.25]: abs(x + w + u - 1) <= 0.5",
            2.25,
        ),
        ("k in [0.1, 4];", "forall t in [0, oo]: t*exp(-k*t) <= 1", 4 - 1 / math.e),
        ("x in [0, 3];", "forall t in [0, x]: t*(3 - t) <= 2", 1),
    ],
)
def test_textbook_cases_are_tight_with_no_option(variables, constraints, measure):
    assert_measures(iv.pave(problem(variables, constraints)), measure)


def test_a_controller_is_robust_at_all_frequencies():
    bound = "w^2*(1 + w^2)^3 <= 2.25*((w^4 - 3*w^2 + ki)^2 + (w*(1 + kp) - 3*w^3)^2)"
    paving = iv.pave(problem("kp in [0, 5]; ki in [0.01, 5];", f"forall w in [0, oo]: {bound}"))
    assert 2.88 <= paving.volume.lo <= paving.volume.hi <= 3


@pytest.mark.parametrize(
    ("constraints", "measure"),
    [
        ("exists a in [0, 1], b in [0, 1], c in [0, 1]: x = a + c and y = b + c", 3),
        ("exists r in [1, 2], a in [0, 3]: x = r*cos(a) and y = r*sin(a) and r + a <= 3", 13 / 6),
        ("not (exists a in [0, 2], b in [0, 1]: x = a + b and y = a - b)", 60),
        ("exists a in [0, 1], b in [0, 1]: (x = a or x = a + 2) and y = a + b", 2),
        ("(exists a in [0, 1], b in [0, 1]: x = a + b and y = b) or forall t in [2, 3]: x >= t", 9),
        (
            "forall w in [-0.5, 0.5]: "
            "exists a in [-1, 1], b in [-1, 1]: x + w = a + b and y = a - b",
            4.5,
        ),
        (
            "exists a in [-oo, oo], b in [-oo, oo]: x = a + b and y = a - b and a^2 + b^2 <= 1",
            2 * math.pi,
        ),
    ],
)
def test_equations_under_exists_give_inner_boxes(constraints, measure):
    assert_measures(iv.pave(problem(SQUARE, constraints), 0.04), measure, share=0.2)


@pytest.mark.parametrize(
    ("constraints", "lo", "hi"),
    [
        (
            "exists a in [0, 1]: forall w in [-1, 1]: "
            "exists u in [-1, 1]: abs(x + w + u - a) <= 0.25",
            -0.25,
            1.25,
        ),
        (
            "forall v in [0, 1]: exists u in [-1, 1]: "
            "forall w in [0, 0.5]: abs(x + v + u + w) <= 0.5",
            -1.5,
            0,
        ),
        ("exists u in [0, 1]: u^2 = x and forall w in [0, u]: w*(2 - w) <= 0.75", 0, 0.25),
        ("forall a in [0, 1], b in [0, a]: abs(x + a - b) <= 2", -2, 1),
        ("exists t in [x, 2*x]: t^2 = 4", 1, 2),
        ("x <= 2; forall t in [x, oo]: t^2 - t >= 0", 1, 2),
        ("forall t in [-oo, oo]: t^4 - x*t^2 + 1 >= 0 and (x*t^2 + t)/(1 + t^2) >= -1", -0.75, 2),
        ("forall w in [0, oo]: exists u in [-1, 1]: abs(x + u - w^2/(1 + w^2)) <= 0.5", -0.5, 1.5),
    ],
)
def test_nested_dependent_and_unbounded_ranges(constraints, lo, hi):
    paving = iv.pave(problem("x in [-3, 3];", constraints), 0.004)
    assert_measures(paving, hi - lo)
    assert lo <= paving.inner.min() <= paving.inner.max() <= hi


def test_a_tolerable_solution_set_needs_no_nesting():
    text = "forall a in [2, 4], b in [-1, 1]: exists e in [-pi, 2]: a*x + b*y = e"
    tolerable = problem(SQUARE, text)
    assert not any(each.nested for each in tolerable.statements[0])
    # The extremes lie at the corners: 4x + |y| <= 2 and 4x - |y| >= -pi, or 2x in place of 4x.
    x = np.linspace(-1, 1, 200_001)
    heights = np.minimum(2 - np.maximum(2 * x, 4 * x), math.pi + np.minimum(2 * x, 4 * x))
    assert iv.pave(tolerable, 0.002).volume.mid == pytest.approx(4 * heights.clip(0).mean(), 0.01)


def test_a_workspace_is_proved_close_to_its_folds():
    text = ARM.replace("[0, 1.5]", "[-pi, pi]").replace("[0.3, 2.5]", "[-pi, pi]")
    assert_measures(iv.pave(problem(SQUARE, text), 0.04), 8 * math.pi, share=0.15)


def test_a_quantifier_fails_where_its_body_is_undefined():
    text = "forall w in [0, 1]: exists u in [0, 1]: sqrt(x - w) + u >= 0.5"
    assert_measures(iv.pave(problem("x in [-3, 3];", text), 0.01), 2)


@pytest.mark.parametrize("unit", ["1e-9", "1e9"])
def test_the_units_of_a_workspace_do_not_matter(unit):
    side = f"[-4*{unit}, 4*{unit}]"
    text = f"exists r in [{unit}, 2*{unit}], a in [0, 1]: x = r*cos(a) and y = r*sin(a)"
    paving = iv.pave(problem(f"x in {side}; y in {side};", text), "0.25%")
    assert_measures(paving, 1.5 * float(unit) ** 2, share=0.1)


def test_a_fit_is_projected_on_two_parameters():
    fit = four_parameter_fit()
    paving = iv.pave(fit, 0.003, onto=["d", "b"])
    assert paving.names == ("d", "b")
    assert paving.undecided_share < 0.25
    assert paving.hull == pytest.approx(np.array([FIT_RANGES[3], FIT_RANGES[1]]), abs=0.004)
    for d, b in paving.inner[::25, :, 0].tolist():
        assert iv.pave(fit, 1e-4, within={"b": b, "d": d}, first=1).verdict == "proved"


def test_a_ball_in_eight_variables_is_projected_to_a_disc():
    v = iv.vector("v", 8, -2, 2)
    mixed = [v[0], v[1], *(v[k] + v[k - 1] / 2 - v[k - 2] / 4 for k in range(2, 8))]
    ball = iv.Problem(v, [sum(each**2 for each in mixed) <= 1])
    assert_measures(iv.pave(ball, 0.05, onto=v[:2]), math.pi, share=0.15)


def test_within_narrows_the_hidden_variables_too():
    cone = problem("x in [-4, 4]; z in [0, 3];", "abs(x) <= z")
    assert_measures(iv.pave(cone, onto="x", within={"z": (0, 2)}), 4)
    assert_measures(iv.pave(cone, onto="x", within={"z": 1}), 2)


def test_a_projection_keeps_quantifiers_and_integers():
    text = "integer(n); forall t in [0, 1]: abs(x - 2*n - z*t) <= 0.25; z >= 0.25"
    paving = iv.pave(problem("x in [-4, 4]; n in [0, 1]; z in [0, 1];", text), 0.004, onto=["x"])
    assert_measures(paving, 0.5)


def test_hiding_an_integer_exponent_adds_no_negative_bases():
    x, n = iv.Variable("x", -2, 2), iv.Variable("n", 1, 3, integer=True)
    assert iv.pave(iv.Problem([x, n], [x**n <= -1]), onto=x).verdict == "refuted"
    assert_measures(iv.pave(iv.Problem([x, n], [x**n <= 1]), 0.01, onto=x), 1)


def test_onto_takes_a_vector_among_other_variables():
    x, y, v = iv.Variable("x", 0, 1), iv.Variable("y", 0, 1), iv.vector("v", 2, 0, 1)
    paving = iv.pave(iv.Problem([x, y, v], [x + v[0] >= y]), 0.5, onto=[v, x])
    assert paving.names == ("v[0]", "v[1]", "x")


@pytest.mark.parametrize(
    ("onto", "words"), [(["x", "q"], "'q', which is no"), (["x", "x"], "twice"), ([], "at least")]
)
def test_a_bad_projection_is_refused(onto, words):
    with pytest.raises(iv.ModelError, match=words):
        iv.pave(problem(SQUARE, "x <= y"), onto=onto)


def sorted_rows(boxes):
    return sorted(boxes.reshape(len(boxes), -1).tolist())


def test_threads_and_a_checkpoint_give_the_same_projection(tmp_path):
    solid = problem(f"{SQUARE} a in [0, 1]; b in [0, 1];", "x = a + b^2; y = a - b")
    options = {"eps": 0.05, "onto": ["x", "y"]}
    alone, threaded = iv.pave(solid, **options), iv.pave(solid, workers=2, **options)
    file = tmp_path / "run.npz"

    def interrupt(progress):
        raise KeyboardInterrupt

    assert len(iv.pave(solid, checkpoint=file, progress=interrupt, **options).pending)
    for other in (threaded, iv.pave(solid, checkpoint=file, **options)):
        assert sorted_rows(other.inner) == sorted_rows(alone.inner)


def test_a_classic_method_refuses_nested_quantifiers():
    nested = problem("x in [0, 3];", "forall w in [-1, 1]: exists u in [-1, 1]: x + w + u <= 1")
    with pytest.raises(iv.UnsupportedError, match="both forall and exists"):
        iv.pave(nested, method="icab5")
