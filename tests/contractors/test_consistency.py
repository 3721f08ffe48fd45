import math
import random

import numpy as np
import pytest

import intervals as iv
from intervals.contractors import BC3, BC4, HC4
from tests.model import oracle
from tests.model.oracle import X, Y

every_kind = pytest.mark.parametrize("kind", [HC4, BC3, BC4])


@every_kind
def test_no_solution_of_a_random_constraint_is_lost(kind):
    rng, solutions, shrunk = random.Random(7), 0, 0
    for _ in range(120):
        constraint = oracle.random_constraint(rng, [X, Y])
        boxes = np.array([oracle.random_box(rng, 2) for _ in range(8)])
        for box, after in zip(boxes, kind([X, Y], constraint)(boxes), strict=True):
            assert not ((after[:, 0] < box[:, 0]) | (after[:, 1] > box[:, 1])).any()
            shrunk += (after != box).any()
            for point in (oracle.random_point(rng, box.tolist()) for _ in range(3)):
                at = dict(zip((X, Y), point, strict=True))
                if not oracle.is_close_call(constraint, at) and oracle.truth(constraint, at):
                    solutions += 1
                    assert ((after[:, 0] <= point) & (point <= after[:, 1])).all(), constraint
    assert min(solutions, shrunk) > 300


@every_kind
@pytest.mark.parametrize(
    ("constraint", "expected"),
    [
        (X**2 == 2, [-math.sqrt(2), math.sqrt(2)]),
        (iv.sqrt(X) <= 2, [0, 4]),
        (~(iv.log(X) > 0), [0, 1]),
        ((iv.sqrt(X) <= 1) | (X == -3), [-3, 1]),
        (((X <= -1) | (X >= 5)) & (abs(X - 3) <= 3), [5, 6]),
        ((X == Y + 1) & (Y == 2 * X), None),
        (iv.exp(X) <= -1, [math.nan] * 2),
        (iv.any_of([]), [math.nan] * 2),
        (iv.all_of([]), [-math.inf, math.inf]),
        (X**0 - X**0 + iv.pi <= 3, [math.nan] * 2),
    ],
    ids=str,
)
def test_the_whole_plane_contracts_to_the_closed_form(kind, constraint, expected):
    (x, _) = kind([X, Y], constraint)()
    assert x.tolist() == pytest.approx(expected or [-math.inf, math.inf], abs=1e-9, nan_ok=True)


@every_kind
def test_constraints_are_propagated_to_a_fixpoint(kind):
    x, y = iv.Variable("x", 0, 10), iv.Variable("y", 0, 10)
    box = kind(iv.Problem([x, y], [x == y / 2 + 1, y == x / 2 + 1]))()
    assert box == pytest.approx(np.full((2, 2), 2.0))


@pytest.mark.parametrize("kind", [BC3, BC4])
def test_box_consistency_is_not_misled_by_a_recurring_variable(kind):
    constraint, box = X * (2 - X) >= "0.75", [[-10, 10]]
    assert kind(X, constraint)(box)[0] == pytest.approx([0.5, 1.5])
    assert HC4(X, constraint)(box).tolist() == box


@every_kind
def test_an_integer_is_rounded_inward(kind):
    n = iv.Variable("n", -9, 9, integer=True)
    assert kind(n, n**2 <= 8)().tolist() == [[-2, 2]]
    assert np.isnan(kind(n, 2 * n == 3)()).all()


@every_kind
def test_more_boxes_than_lanes_each_get_their_own_answer(kind):
    y = np.linspace(1, 9, 1000)
    boxes = np.stack([np.tile([0.0, 5.0], (1000, 1)), np.stack([y, y], axis=1)], axis=1)
    after = kind([X, Y], X**2 == Y)(boxes)
    assert after[:, 0] == pytest.approx(np.sqrt(boxes[:, 1]))


@every_kind
def test_a_quantifier_is_refused_by_name(kind):
    t = iv.Variable("t", 0, 1)
    with pytest.raises(iv.UnsupportedError, match="forall"):
        kind(X, iv.forall(t, X >= t))
