import pickle

import pytest

from intervals.errors import ModelError, ParseError, Place, checked_choice


@pytest.mark.parametrize(
    ("word", "message"),
    [
        ("plane", "unknown method 'plane'. Did you mean 'plain'"),
        (None, "unknown method 'None'. Choose from chac, plain"),
    ],
)
def test_an_unknown_choice_gets_the_nearest_or_else_all(word, message):
    with pytest.raises(ModelError, match=message):
        checked_choice("method", word, ["chac", "plain"])


def test_an_error_from_another_process_keeps_its_place_and_hint():
    error = ParseError("no such name.", Place("a.mbx", 3, 7), "Declare it.")
    assert str(pickle.loads(pickle.dumps(error))) == "a.mbx:3:7: no such name. Declare it."
