import pytest

from intervals.agents.logic import monitor
from intervals.agents.logic.specs import parse_formula
from intervals.errors import IntervalsError, Place
from intervals.model.expression import Variable, as_expression

SCOPE = {"x": Variable("x"), "y": Variable("y"), "limit": as_expression(3)}


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("eventually[0, 6] always (abs(x) <= 1)", "eventually[0, 6] (always (abs(x) <= 1))"),
        ("(x < 1) until[0, 1] (x >= 1)", "(x < 1) until[0, 1] (x >= 1)"),
        ("x < 1 UNTIL y > 2", "(x < 1) until (y > 2)"),
        ("always x > 0 and eventually y > 0", "(always (x > 0)) and (eventually (y > 0))"),
        ("always (x > 0) and y > 0", "(always (x > 0)) and y > 0"),
        ("x > 0 -> y > 0 implies x > 1", "not (x > 0) or not (y > 0) or x > 1"),
        ("always [1, oo] -x < 1", "always[1, oo] (-x < 1)"),
        ("eventually[0, limit] x in [1, 2]", "eventually[0, 3] (x >= 1 and x <= 2)"),
        ("always true", "always (0 = 0)"),
    ],
)
def test_reads_the_operators(text, meaning):
    assert repr(parse_formula(text, SCOPE)) == meaning


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("always x > 0 and y > 0", "3:5: it is unclear how far 'always' reaches"),
        ("always x > 0 -> eventually y > 0", "unclear how far"),
        ("y > 0 until always x > 0 and y > 1", "unclear how far"),
        ("always[2, 1] x > 0", "reversed"),
        ("always[0, y] x > 0", "must be a constant"),
        ("always x", "not a constraint"),
        ("always (z > 0)", "3:13: unknown name 'z'"),
        ("forall k in [0, 1]: always x > k", "cannot hold 'forall'"),
        ("eventualy (x > 0)", "Did you mean 'eventually'"),
        ("eventualy[0, 1] (x > 0)", "Did you mean 'eventually'"),
        ("allways x > 0", "Did you mean 'always'"),
        ("always " * 500 + "x > 0", "nested"),
    ],
)
def test_says_what_is_wrong_and_where(text, message):
    with pytest.raises(IntervalsError, match=message):
        parse_formula(text, SCOPE, Place("net.toml", 3, 5))


def test_the_monitor_takes_text():
    assert monitor("always (t >= 1 -> x >= 2)", [0, 3], {"x": [0, 3]}).violated_at == 1
