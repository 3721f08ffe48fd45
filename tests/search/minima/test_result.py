import json
from fractions import Fraction

import numpy as np
import pytest

import intervals as iv

x, n = iv.Variable("x", -2, 2), iv.Variable("n", 0, 3, integer=True)
RESULTS = {
    "proved": lambda: iv.maximize(iv.Problem([x, n], [x**2 == 2], maximize=x**2 + n / 7)),
    "relaxed": lambda: iv.minimize(iv.Problem([x], [(x**2 - 2) ** 2 == 0], minimize=x)),
    "empty": lambda: iv.minimize(iv.Problem([x], [x >= 3], minimize=x)),
    "stopped": lambda: iv.minimize(iv.Problem([x], minimize=x), time_limit=0),
}


@pytest.mark.parametrize("suffix", ["npz", "csv", "json"])
@pytest.mark.parametrize("kind", RESULTS)
def test_a_saved_minimum_loads_back_whole(tmp_path, kind, suffix):
    best = RESULTS[kind]()
    best.save(tmp_path / f"best.{suffix}")
    loaded = iv.load_minimum(tmp_path / f"best.{suffix}")
    assert (repr(loaded), loaded.verdict) == (repr(best), best.verdict)
    for name in ("boxes", "proof", "domain", "integer", "examined", "equation_tolerance"):
        assert np.array_equal(getattr(loaded, name), getattr(best, name))
    np.testing.assert_array_equal(loaded.value.bounds, best.value.bounds)


def test_the_saved_value_rounds_outward_and_may_not_be_missing(tmp_path):
    best, path = RESULTS["proved"](), tmp_path / "best.json"
    best.save(path)
    content = json.loads(path.read_text())
    lo, hi = map(Fraction, content.pop("value"))
    assert lo <= best.value.lo <= best.value.hi <= hi
    path.write_text(json.dumps(content))
    with pytest.raises(iv.ParseError, match="damaged"):
        iv.load_minimum(path)


def test_the_picture_marks_the_point_and_every_optimum():
    best = iv.minimize(iv.Problem([x], minimize=x**4 - 4 * x**2), rel_gap=1e-9)
    dots = [line.get_xdata() for line in best.plot().lines]
    assert {round(value, 2) for each in dots for value in each} == {-1.41, 1.41}
