import pytest

import intervals as iv
from intervals.engine.tape import TapeBuilder
from intervals.model.language import parse_expression
from tests.model.oracle import X, Y


def test_equal_subexpressions_are_computed_once():
    assert TapeBuilder([X, Y]).add([iv.sin(X * Y), iv.cos(Y * X)]).stop == 2


def test_two_constants_with_one_enclosure_are_not_taken_for_the_same():
    product = parse_expression("(x + [-1, 1])*(x + [-1, 1])", {"x": X})
    assert iv.Function([X], [product]).enclose([[0, 0]]).bounds.tolist() == [[-1, 1]]


def test_what_is_added_aside_is_written_again_afterwards():
    builder = TapeBuilder([X])
    with builder.aside():
        first = builder.add([iv.exp(X)])
    second = builder.add([iv.exp(X)])
    assert (second.start, second.stop, second.slots) == (1, 2, first.slots)


def test_a_variable_that_has_no_slot_is_named():
    with pytest.raises(iv.ModelError, match="y has no value"):
        iv.Function([X], [X + Y])
