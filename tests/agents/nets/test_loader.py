from fractions import Fraction

import pytest

import intervals as iv
from intervals.agents import parse_net, simulate
from tests.test_docs import ROOT, blocks

EVERY_BLOCK = """
format = 1
kind = "net"
until = 2.1

[parameters]
rate = [1, 3]
period = 0.5

[templates.doubler]
inputs = "u"
outputs = ["y"]
parameters = { gain = 2 }
compute.y = "gain*u"

[modules.source]
clock.tick = { period = "period", offset = 0.25 }
integrate.x = { start = 0, rate = "rate", on = { when = "x >= 3", set = 0 } }
sample.s = { of = "x", every = "tick", start = -1 }
delay.d = { of = "s", every = "tick" }
hold.on = true
delay.late = { of = "x", by = 1 }
noise.w = { every = 1, within = [5, 5] }

[modules.source.modules.inner]
use = "doubler"
connect = { u = "s", y = "tripled" }
parameters = { gain = 3 }
"""


def test_every_block_is_read_in_the_order_written():
    net = parse_net(EVERY_BLOCK)
    assert net.horizon().exact == Fraction("2.1")
    assert list(simulate(net).at(2).items()) == [
        (name, pytest.approx(value))
        for name, value in {
            "x": 1,
            "s": 0.5,
            "d": 2.5,
            "on": 1,
            "late": 2,
            "w": 5,
            "tripled": 1.5,
        }.items()
    ]


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ('rate = "rate"', 'rate = "rate*haet"', 18, "module source reads 'haet', which nothing"),
        ('rate = "rate"', 'rate = "2*(x"', 18, r"\)"),
        ('rate = "rate"', 'rat = "rate"', 18, "unknown key 'rat'.*Did you mean 'rate'"),
        ('start = 0, rate = "rate"', "start = 0", 18, "needs the key 'rate'"),
        ('"x >= 3"', '"x + 3"', 18, "comparison|constraint"),
        ("sample.s", "sampel.s", 19, "Did you mean 'sample'"),
        ("hold.on = true", "hold.x = 1", 21, r"'x' has two writers: module source \(line 18\)"),
        ('of = "x", every', 'of = "tripled", every', 19, "algebraic loop: s -> tripled -> s"),
        ("by = 1", "by = 1, every = 1", 22, "needs one of 'every' and 'by'"),
        ("by = 1", "by = 0", 22, "above 0"),
        ("[1, 3]", "[3, 1]", 7, "range of rate is reversed"),
        ("[1, 3]", "[1, 2, 3]", 7, "an array of 2"),
        ("until = 2.1", "until = 0", 4, "a positive number"),
        ('use = "doubler"', 'use = "dubler"', 26, "Did you mean 'doubler'"),
        ("gain = 3", "gian = 3", 25, "no parameter 'gian'"),
        ('compute.y = "gain*u"', 'modules.again.use = "doubler"', 14, "uses itself"),
        ('use = "doubler"', 'use = "doubler"\nhold.z = 1', 27, "cannot have 'hold' too"),
        ("gain = 3 }", 'gain = 3 }\n[spec]\nlow = "always (xx < 3)"', 30, "'xx'"),
        ("gain = 3 }", 'gain = 3 }\n[proof]\ninvarant = "x > 0"', 30, "Did you mean 'invariant'"),
        ("gain = 3 }", 'gain = 3 }\nrole = "boddy"', 29, "Did you mean 'body'"),
    ],
)
def test_a_mistake_has_its_file_line_and_cause(old, new, line, words):
    assert old in EVERY_BLOCK
    with pytest.raises(iv.IntervalsError, match=words) as caught:
        parse_net(EVERY_BLOCK.replace(old, new, 1), file="a.toml")
    assert (caught.value.place.file, caught.value.place.line) == ("a.toml", line)


def test_an_unknown_name_is_placed_at_its_column():
    with pytest.raises(iv.IntervalsError) as caught:
        parse_net('[modules.m]\ncompute.y = "1 + zed"')
    assert (caught.value.place.line, caught.value.place.column) == (2, 18)


def test_templates_that_multiply_are_refused_before_they_are_expanded():
    lines = ["[templates.t0]", "outputs = []", "hold.x = 0"]
    for level in range(1, 25):
        lines += [f"[templates.t{level}]", *(f'modules.{n}.use = "t{level - 1}"' for n in "abc")]
    with pytest.raises(iv.IntervalsError, match="at most 100000 locations"):
        parse_net("\n".join([*lines, "[modules.all]", 'use = "t24"']))


def test_many_uses_of_a_large_template_are_refused_too():
    lines = ["[templates.t0]", "outputs = []", "hold.x = 0"]
    for level in range(1, 10):
        lines += [f"[templates.t{level}]", *(f'modules.{n}.use = "t{level - 1}"' for n in "abc")]
    with pytest.raises(iv.IntervalsError, match="at most 100000 locations"):
        parse_net("\n".join([*lines, "[modules]", *(f'm{k}.use = "t9"' for k in range(200))]))


@pytest.mark.parametrize("page", ["nets.md", "tutorial-agents.md"])
def test_the_nets_in_the_manual_run(page):
    texts = [text for text in blocks(ROOT / "docs" / page, "toml") if "[modules." in text]
    assert texts
    for text in texts:
        assert simulate(parse_net(text, file=page), 1).stopped is None
