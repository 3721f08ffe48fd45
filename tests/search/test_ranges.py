import math

import numpy as np
import pytest

import intervals as iv
from tests.search.fits import FIT_RANGES, four_parameter_fit


def assert_brackets(found, true, gap=1e-4):
    true = np.array(true, float)
    assert found.verdict == "proved"
    assert (found.outer[:, 0] <= true[:, 0]).all()
    assert (true[:, 0] <= found.inner[:, 0]).all()
    assert (found.inner[:, 1] <= true[:, 1]).all()
    assert (true[:, 1] <= found.outer[:, 1]).all()
    assert (np.abs(found.outer - found.inner) <= gap * np.diff(true)).all()


@pytest.mark.parametrize(("unit", "centre"), [(1, 0), (1e-9, 0), (1e9, 0), (1, 1e4)])
def test_an_ellipse_is_bounded_alike_in_any_units(unit, centre):
    x, y = iv.Variable("x", centre - 50 * unit, centre + 90 * unit), iv.Variable("y", -9, 9)
    u = (x - centre) / unit
    found = iv.bounds(iv.Problem([x, y], [u**2 + u * y + y**2 <= 1]))
    reach = 2 / math.sqrt(3)
    assert_brackets(found, [[centre - reach * unit, centre + reach * unit], [-reach, reach]])


def test_the_fit_spans_its_known_ranges():
    found = iv.bounds(problem := four_parameter_fit())
    assert found.outer == pytest.approx(np.array(FIT_RANGES), rel=2e-4)
    assert found.inner == pytest.approx(np.array(FIT_RANGES), rel=2e-4)
    assert iv.Prover(problem).decide(found.points.reshape(-1, 4)).proved.all()


def test_expressions_are_given_as_objects_or_as_text():
    problem = iv.parse("variables v[2]; constraints v(1)^2 + v(2)^2 = 1; end")
    found = iv.bounds(problem, ["v(1) + v(2)", 3 * problem.variables[0]])
    assert_brackets(found, [[-math.sqrt(2), math.sqrt(2)], [-3, 3]])
    assert 3 in found["3*v(1)"]


def test_an_expression_counts_only_where_it_is_defined():
    x = iv.Variable("x", -4, 4)
    found = iv.bounds(iv.Problem([x], [x <= 1]), [iv.sqrt(x), iv.sqrt(x - 2), x])
    assert found.outer == pytest.approx(np.array([[0, 1], [np.nan] * 2, [-4, 1]]), nan_ok=True)


def test_no_solution_is_refuted():
    x = iv.Variable("x", -4, 4)
    found = iv.bounds(iv.Problem([x], [iv.sin(x) >= 2]))
    assert (found.verdict, repr(found)) == ("refuted", "<Ranges: proved empty>")


def test_an_unbounded_range_ends_undecided():
    x = iv.Variable("x")
    found = iv.bounds(iv.Problem([x], [x**3 >= 8]))
    assert (found.verdict, found.stopped, found.outer[0, 1]) == ("undecided", None, math.inf)
    assert found.outer[0, 0] == pytest.approx(2)


def test_with_no_time_the_domain_is_the_bound():
    found = iv.bounds(problem := four_parameter_fit(), time_limit=0)
    assert (found.stopped, found.outer.tolist()) == ("time limit", problem.domain.tolist())
    assert np.isnan(found.inner).all()


def test_a_foreign_variable_is_refused():
    with pytest.raises(iv.ModelError, match="z is not a variable of the problem"):
        iv.bounds(four_parameter_fit(), iv.Variable("z"))


def test_a_domain_whose_width_overflows_meets_no_gap_by_itself():
    x = iv.Variable("x", -1e308, 1e308)
    assert iv.bounds(iv.Problem([x], [iv.sin(x) >= 2])).verdict == "refuted"
    assert_brackets(iv.bounds(iv.Problem([x], [abs(x) <= 2])), [[-2, 2]])
