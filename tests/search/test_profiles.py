import numpy as np
import pytest

import intervals as iv
from intervals.search.profiles import profile


def profiled(constraint, x):
    problem = iv.parse(f"variables x in [-9, 9]; constraints {constraint}; end")
    return profile(problem, problem.constraints[0], [x])


def test_the_curve_is_the_margin_along_the_quantified_variable():
    found = profiled("forall t in [0, 6]: x >= sin(t)", 0.5)
    (curve,) = found.curves
    assert curve.margin == pytest.approx(0.5 - np.sin(curve.at))
    assert (curve.at[0], curve.at[-1], found.check.verdict) == (0, 6, "refuted")
    assert found.margin == pytest.approx(-0.5, abs=1e-3)


def test_a_spike_between_the_samples_shows_through_its_witness():
    found = profiled("forall t in [0, 10]: x >= exp(-1e8*(t - pi)^2)", 0.5)
    assert found.check.verdict == "refuted"
    assert found.curves[0].margin.min() < 0


def test_the_other_quantified_variables_are_held_at_their_worst():
    found = profiled("forall a in [0, 1], b in [-2, 0]: x >= a - b", 4)
    assert [curve.margin.min() for curve in found.curves] == [1, 1]
    assert found.check.verdict == "proved"


def test_exists_is_measured_at_its_best_value():
    found = profiled("exists t in [0, 1]: x <= t", 0.25)
    assert (found.margin, found.curves[0].exists) == (0.75, True)


def test_a_plain_constraint_has_a_margin_and_no_curve():
    found = profiled("1 <= x <= 2", 1.75)
    assert (found.margin, found.curves) == (0.25, ())
    assert np.isnan(profiled("sqrt(x) >= 0", -1).margin)
