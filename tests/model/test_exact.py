import pytest

import intervals as iv
from intervals.model.exact import ExactPoint
from tests.model.oracle import X, Y


@pytest.mark.parametrize(
    ("constraint", "truth"),
    [
        (X * "0.1" + Y * "0.2" == "0.5", True),
        (iv.sqrt(X / 9) * 3 != 1, False),
        (iv.sqrt(Y) ** 2 == 2, None),
        (iv.log(X - 1) <= 0, False),
        ((1 / (X - 1) > 0) | (Y**Y == 4), True),
    ],
)
def test_a_constraint_is_judged_exactly_or_left_open(constraint, truth):
    assert ExactPoint({X: 1, Y: 2}).satisfies(constraint) is truth
