from contextlib import suppress
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from intervals.errors import IntervalsError, ParseError, UnsupportedError
from intervals.files.toml_tables import kind_of, parse_toml

NET = """\
format = 1
kind = "net"   # a comment with "quotes" and [brackets
[modules.room]
integrate.T = { start = 15.10, rate = "a\\t+ b" }
integrate.t = { start = -1e-3, on = [{ when = 'x' }, { when = true }] }
[spec]
rows = [
  [0, 1],  # first
  [2, false],
]
[modules."the hall"]
[[runs]]
n = 1
[[runs]]
n = 0x10
"""


def at(value):
    return value.place.line, value.place.column


def value_of(text):
    return parse_toml(f"a = {text}").table("a")["a"]


def test_every_key_and_item_knows_its_place():
    top = parse_toml(NET, "net.toml", "net").table("modules", "spec", "runs")
    modules = top["modules"].entries()
    states = modules["room"].table("integrate")["integrate"].entries()
    upper, lower = (states[name].table("start", "rate", "on") for name in "Tt")
    assert at(modules["the hall"]) == (11, 10)
    assert (at(upper["start"]), str(upper["start"].key_place)) == ((4, 25), "net.toml:4:17")
    assert upper["rate"].place_in_text(upper["rate"].text().index("b")).column == 45
    assert at(lower["on"].items()[1].table("when")["when"]) == (5, 63)
    last = top["spec"].table("rows")["rows"].items(2)[1].items(2)[1]
    assert (at(last), last.boolean()) == ((9, 7), False)
    run = top["runs"].items()[1].table("n")["n"]
    assert (at(run), run.integer()) == ((15, 5), 16)


def test_an_inline_table_may_span_lines():
    table = value_of("{  # first\n  b = [1,\n 2],\n  c = 3,\n}").table("b", "c")
    assert (at(table["c"]), table["c"].integer()) == ((4, 7), 3)
    with pytest.raises(ParseError, match="line 3, column 7"):
        value_of("{\n  b = 1,\n  c = oops }")


def test_a_decimal_is_kept_exactly():
    assert value_of("0.1").exact() == Fraction(1, 10)
    assert value_of("+1_000.000000000000000000001").decimal() == "1000.000000000000000000001"


def test_a_word_processors_changes_are_survived():
    text = "KIND\u00a0=\u00a0“Shot”\r\n[Actors.Zoé]\r\nAt = [−1.5,\u200b 2]\r\nb = TRUE\r\n"
    top = parse_toml(text + 'c = [“Zoé’s”, "d”, "e", ‘it’s’, "a “b”"]', kind="shot")
    zoe = top.table("actors")["actors"].entries()["Zoé"].table("at", "b", "c")
    assert [item.number() for item in zoe["at"].items()] == [-1.5, 2]
    assert at(zoe["at"].items()[1]) == (3, 14)
    assert zoe["b"].boolean()
    assert [item.text() for item in zoe["c"].items()] == ["Zoé’s", "d", "e", "it’s", "a “b”"]


@pytest.mark.parametrize(
    ("text", "method", "message"),
    [
        ("nan", "number", "finite number, not nan"),
        ("−∞", "exact", "finite number, not -inf"),
        ("1e999999999", "exact", "range"),
        ("1e-999999999", "exact", "range"),
        ("true", "number", "a must be a number, not true"),
        ('"3"', "number", "Leave out the quotes"),
        ('"3"', "integer", "Leave out the quotes"),
        ("1.5", "integer", "whole number"),
        ("1", "boolean", "true or false"),
        ("[1]", "text", "not an array of 1"),
        ("2020-01-01", "items", "an array, not 2020-01-01"),
        ("1", "entries", "a table"),
    ],
)
def test_a_wrong_type_is_refused_at_its_place(text, method, message):
    with pytest.raises(ParseError, match=f"line 1, column 5: .*{message}"):
        getattr(value_of(text), method)()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\nlenz = 1", "line 2, column 1: unknown key 'lenz'. Did you mean 'lens'"),
        ("lens = 1\nLENS = 2", "line 2, column 1: 'lens' is given twice"),
        ("lens = 1\nlens = 2\n\n", "line 2, column 1: 'lens' is given twice"),
        ("[lens]\na = 1\na = 2\n", "line 3, column 1: 'a' is given twice"),
        ("", "the file needs the key 'lens'"),
        ("\nlens = 1,5", "line 2.*decimal with a point"),
        ("\nlens = wide\n", "line 2.*quotes"),
        ('\nlens = "wide\n', "line 2.*closing quote"),
        ("lens = 16:9", "line 1.*ratio goes in quotes"),
        ('lens = [\n"a"\n"b",\n]', "line 3.*A comma or a closing ]"),
        ("lens = { a = 1 b = 2 }", "A comma or a closing }"),
        ("lens = [1]\nlens.a = 2", "line 2.*already has a value"),
        ("```toml\nlens = 1\n```", "line 1.*backticks"),
        ('kind = "net"', "this file is a net, not a shot"),
        ('kind = "shoot"', "Did you mean 'shot'"),
    ],
)
def test_a_mistake_gets_its_place_and_cause(text, message):
    with pytest.raises(ParseError, match=message):
        parse_toml(text, kind="shot").table("lens")["lens"]


@pytest.mark.parametrize("text", ["format = 2", "a = " + "[" * 9999, "a." * 9999 + "a = 1"])
def test_future_formats_and_deep_nesting_are_refused(text):
    with pytest.raises(UnsupportedError):
        parse_toml(text)


def test_too_many_keys_are_refused_before_any_is_parsed(monkeypatch):
    monkeypatch.setattr("tomllib.loads", pytest.fail)
    with pytest.raises(UnsupportedError, match="at most 100,000 keys"):
        parse_toml("".join(f"p{k}.box = [0, 1]\n" for k in range(50_001)))


def test_comments_and_numbers_do_not_count_as_keys(monkeypatch):
    monkeypatch.setattr("intervals.files.toml_source.MOST_NAMES", 1)
    items = value_of("[1e-3, -2.5,  30,]  # many more words").items()
    assert [(item.number(), item.place.column) for item in items] == [
        (1e-3, 6),
        (-2.5, 12),
        (30, 19),
    ]


def test_the_kind_is_stated_or_inferred():
    texts = (NET, "[camera]", "a = 1")
    assert [kind_of(parse_toml(text)) for text in texts] == ["net", "shot", None]


def walk(value):
    assert 1 <= value.place.line <= 30
    if value.is_table or value.is_array:
        for child in value.entries().values() if value.is_table else value.items():
            walk(child)
    elif value.is_text:
        value.place_in_text(len(value.text()))
    elif not value.is_boolean:
        value.exact()


@settings(max_examples=200)
@given(st.integers(0, len(NET)), st.integers(0, 9), st.text("[]{}=,.\n\"'“’\\#aé1− ", max_size=5))
def test_damaged_text_raises_only_our_errors(start, length, inserted):
    with suppress(IntervalsError):
        walk(parse_toml(NET[:start] + inserted + NET[start + length :]))


def test_a_text_that_is_read_twice_is_parsed_once(monkeypatch):
    parse_toml("lens = 35", "a.toml")
    monkeypatch.setattr("tomllib.loads", pytest.fail)
    assert parse_toml("lens = 35", "a.toml").table("lens")["lens"].number() == 35
