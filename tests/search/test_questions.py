import pytest

import intervals as iv
from intervals.search.questions import question_of


@pytest.mark.parametrize(
    ("rest", "question"),
    [
        ("minimize x; constraints x = y; x = 1;", "minimize"),
        ("constraints prefer weak: x = 1;", "minimize"),
        ("constraints integer(x); y^2 = x;", "solve"),
        ("constraints integer(x); integer(y); y^2 = x;", "pave"),
        ("constraints x = y; exists t in [0, 1]: x = t;", "pave"),
    ],
)
def test_the_likely_question_follows_the_goal_and_the_count_of_equations(rest, question):
    assert question_of(iv.parse(f"variables x in [0, 5]; y in [0, 5]; {rest} end")) == question
