import math
import random

import numpy as np
import pytest

import intervals as iv
from tests.model import oracle
from tests.model.oracle import EXAMPLES, X, Y, value


def check_enclosures(expression, rng, count):
    boxes = [oracle.random_box(rng, 2) for _ in range(count)]
    found = iv.Function([X, Y], [expression]).enclose(boxes)
    for box, ((lo, hi),), defined in zip(boxes, found.bounds.tolist(), found.defined, strict=True):
        for _ in range(3):
            expected = value(
                expression, dict(zip((X, Y), oracle.random_point(rng, box), strict=True))
            )
            assert not defined if expected is None else lo - 1e-50 <= expected <= hi + 1e-50, box
    return found


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_enclosure_holds_every_value_and_admits_any_undefined_point(name):
    assert check_enclosures(EXAMPLES[name], random.Random(name), 150).defined.any()


def test_random_expressions_are_enclosed():
    rng, checked = random.Random(5), 0
    for _ in range(150):
        try:
            checked += check_enclosures(oracle.random_expression(rng, [X, Y]), rng, 6).defined.sum()
        except OverflowError:
            continue
    assert checked > 300


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_point_is_enclosed_tightly_and_floats_agree(name):
    rng, function = random.Random(name), iv.Function([X, Y], [EXAMPLES[name]])
    points = np.array([[rng.uniform(-2, 2), rng.uniform(-2, 2)] for _ in range(30)])
    bounds = function.enclose(np.stack([points, points], axis=2)).bounds
    for (x, y), (estimate,), (enclosure,) in zip(points, function(points), bounds, strict=True):
        expected = value(EXAMPLES[name], {X: x, Y: y})
        near = pytest.approx([math.nan if expected is None else float(expected)] * 3, nan_ok=True)
        assert [estimate, *enclosure] == near


@pytest.mark.parametrize("name", EXAMPLES)
def test_where_no_hazard_is_raised_the_mean_value_theorem_holds(name):
    rng, expression = random.Random(name), EXAMPLES[name]
    boxes = [oracle.random_box(rng, 2) for _ in range(100)]
    smooth = iv.Function([X, Y], [expression]).enclose(boxes).continuous
    slopes = iv.Function([X, Y], iv.gradient(expression, [X, Y])).enclose(boxes).bounds
    assert smooth.any()
    for box, slope in zip(np.array(boxes)[smooth].tolist(), slopes[smooth].tolist(), strict=True):
        a, b = (dict(zip((X, Y), oracle.random_point(rng, box), strict=True)) for _ in "ab")
        steps = [oracle.mp.mpf(b[v]) - a[v] for v in (X, Y)]
        terms = [sorted(s * d for s in each) for each, d in zip(slope, steps, strict=True) if d]
        change = value(expression, b) - value(expression, a)
        assert sum(t[0] for t in terms) - 1e-45 <= change <= sum(t[1] for t in terms) + 1e-45, box


@pytest.mark.parametrize(
    ("expression", "x", "defined"),
    [
        (iv.sqrt(X), [0, 1], True),
        (iv.asin(X), [0, 1], True),
        (iv.floor(X), [1, 1.5], True),
        (iv.ceil(X), [0.5, 1], True),
        (iv.sign(X), [0, 1], True),
        (iv.chi(X, 0, 1), [-1, 0], True),
        (iv.atan2(X, -1), [0, 1], True),
        (iv.tan(X), [1.5, 1.6], False),
        (1 / X, [0, 1], False),
        (iv.log(X), [0, 1], False),
        (X + 1 / iv.sin(iv.pi * X**0), [0, 1], False),
    ],
)
def test_a_box_that_touches_a_jump_or_an_edge_is_not_continuous(expression, x, defined):
    found = iv.Function([X], [expression]).enclose([x])
    assert (found.defined, found.continuous) == (defined, False)


def test_a_batch_keeps_its_shape_and_a_wrong_one_is_refused():
    function = iv.Function([X, Y], [X, X + Y, 3])
    assert function.enclose(np.ones((4, 0, 2, 2))).bounds.shape == (4, 0, 3, 2)
    assert function(np.ones((300, 2))).tolist() == [[1, 2, 3]] * 300
    with pytest.raises(iv.ModelError, match="shape"):
        function([1, 2, 3])


@pytest.mark.parametrize(
    "side", [(2, 1), (math.nan, 1), (0, math.nan), (math.inf, math.inf), ("0.1", "0.1")]
)
def test_what_is_no_box_of_floats_is_refused(side):
    with pytest.raises(iv.IntervalsError):
        iv.Function([X, Y], [X + Y]).enclose([(0, 1), side])
