import pytest
from hypothesis import given
from hypothesis import strategies as st

from intervals_gui.document import TYPING, Document, Splice, kind_of_text

texts = st.text("ab\n😀", max_size=8)


@given(texts, texts)
def test_a_splice_turns_one_text_into_the_other_and_back(before, after):
    splice = Splice.between(before, after)
    assert splice.applied(before) == after
    assert splice.reversed().applied(after) == before


@given(st.lists(st.tuples(texts, st.sampled_from([None, TYPING, "drag"]))))
def test_undoing_everything_gives_the_first_text_and_redoing_the_last(edits):
    document = Document("start")
    for text, gesture in edits:
        document.edit(text, gesture)
    last = document.text
    while document.can_undo:
        document.undo()
    assert (document.text, document.is_modified) == ("start", False)
    while document.can_redo:
        document.redo()
    assert document.text == last


def test_a_drag_and_a_word_each_undo_as_one_step():
    document = Document("r = 1")
    for text in ("r = 2", "r = 30"):
        document.edit(text, "drag")
    document.end_gesture()
    document.edit("r = 4", "drag")
    for text in ("r = 4;", "r = 4; ", "r = 4; x"):
        document.edit(text, TYPING)
    steps = [(document.undo(), document.text)[1] for _ in range(3)]
    assert steps == ["r = 4", "r = 30", "r = 1"]


def test_a_stamp_is_never_used_twice_even_for_the_same_text():
    document = Document("a")
    first = document.stamp
    document.edit("b")
    second = document.stamp
    document.undo()
    assert len({first, second, document.stamp, Document("a").stamp}) == 4


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ('kind = "shot"\n[unclosed', "shot"),
        ("[modules.a]\ncompute.x = '1'", "net"),
        ("// note\nVariables x;", "problem"),
        ("[half", "as before"),
    ],
)
def test_the_kind_follows_the_text_where_it_tells(text, kind):
    assert kind_of_text(text, "as before") == kind
