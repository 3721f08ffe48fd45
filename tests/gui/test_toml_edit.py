import tomllib

import numpy as np
import pytest

from intervals.errors import ParseError
from intervals_gui.toml_edit import with_item, with_value, with_values, without

TEXT = """\
# A walk
[actors.ana]   # the lead
Height = 1.70  # metres
path = [
  [0, -3.0, 0, 0],  # enters
  [6, 3, 0, 0],     # leaves
]

[shot]
require = ["ana in frame"]  # always
"""


def test_only_the_numbers_that_differ_are_rewritten():
    path = np.array([[0, -3, 0, 0], [6, 0.1 + 0.2, 2, 0]])
    changed = with_values(TEXT, {("actors", "ana", "path"): path, ("actors", "ana", "height"): 1.7})
    assert changed == TEXT.replace("[6, 3, 0, 0]", "[6, 0.3, 2, 0]")


def test_tables_and_items_come_and_go_with_every_other_comment_kept():
    text = with_value(TEXT, ("actors", "bo b"), {"at": (1, 2, 0)})
    text = with_item(text, ("shot", "prefer", "weak"), 'say "hi"')
    text = with_item(text, ("actors", "ana", "path"), [3, 0, 1, 0], index=1)
    text = without(text, ("shot", "require", 0))
    values = tomllib.loads(text)
    assert values["actors"]["bo b"] == {"at": [1, 2, 0]}
    assert values["shot"] == {"require": [], "prefer": {"weak": ['say "hi"']}}
    assert [key[0] for key in values["actors"]["ana"]["path"]] == [0, 3, 6]
    assert text.count("#") == TEXT.count("#")


def test_text_from_a_word_processor_can_be_edited():
    assert with_value("a = “x” # why\nb = −1\n", ("b",), 2) == 'a = "x" # why\nb = 2\n'


@pytest.mark.parametrize(
    ("text", "path"), [("a = ", ("a",)), ("a = 1", ("a", "b")), ("a = []", ("a", 3))]
)
def test_a_change_with_no_place_is_refused(text, path):
    with pytest.raises(ParseError):
        with_value(text, path, 1)


def test_a_table_is_made_under_a_dotted_key():
    text = with_value("[shots]\nwide.a = 1\nclose.a = 2\n", ("shots", "wide", "camera", "lens"), 50)
    wide = {"a": 1, "camera": {"lens": 50}}
    assert tomllib.loads(text) == {"shots": {"wide": wide, "close": {"a": 2}}}


def test_removing_a_table_keeps_the_comment_above_the_next():
    text = "x = 1\n\n[a]\ny = 1\n\n# about b\n[b]\ny = 2\n"
    assert without(text, ("a",)) == "x = 1\n\n# about b\n[b]\ny = 2\n"
