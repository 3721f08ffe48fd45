from pathlib import Path

import pytest

import intervals_scenes
from intervals.agents import Proof, flowpipe, parse_net, verify
from intervals.agents.logic.specs import read_spec
from intervals.agents.verification.contracts.barriers import prove_by_contract
from intervals.runtime.controls import Budget
from tests.agents.verification.nets import net_of

CRUISE = """
integrate.v = { start = [0, 20], rate = "a" }
[modules.m.arbiter.ok]
every = 0.1
choose.a = [-3, 1]
require = "v + 0.1*a <= 30"
prefer.weak = "a = 1"
otherwise.a = FALLBACK
"""


def scene(name, *changes):
    text = Path(intervals_scenes.find(name, "net").path).read_text("utf-8")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return parse_net(text)


def by_barrier(net, spec):
    return prove_by_contract(net.system, read_spec(spec, net.system.scope), None, None, Budget())


def test_a_requirement_and_a_safe_fallback_prove_a_limit_for_all_time():
    answer = verify(net_of(CRUISE.replace("FALLBACK", "-1"), 5), "always v < 30.01")["spec"]
    assert str(answer).startswith("proved for every run and all time, by the contract of the arb")


@pytest.mark.parametrize(
    ("fallback", "spec", "complaint"),
    [
        ("0.5", "always v <= 30.01", "is kept under the fallback"),
        ("-1", "always v <= 29.9", "is kept under each action that is allowed"),
        ("-1", "always v <= 19", "at the start"),
        ("-4", "always a >= -3", "holds under the fallback"),
    ],
)
def test_whatever_the_contract_allows_must_be_safe(fallback, spec, complaint):
    answer = by_barrier(net_of(CRUISE.replace("FALLBACK", fallback)), spec)
    assert (answer.verdict, complaint in answer.reason) == ("undecided", True)


def test_a_flowpipe_covers_any_action_near_a_control_law():
    blocks = """
    integrate.x = { start = [1, 1.5], rate = "a" }
    [modules.m.arbiter.ok]
    every = 0.1
    choose.a = [-2, 2]
    require = ["a <= 0.1 - x", "a >= -0.1 - x"]
    otherwise.a = "-x"
    """
    specs = ["eventually[0, 3] x <= 0.2", "eventually[0, 3] x <= 0.1", "always[3, 3] x >= 1"]
    found = verify(net_of(blocks, 3), specs, time_limit=None)
    assert [str(x.verdict) for x in found.answers.values()] == ["proved", "undecided", "undecided"]
    assert "in simulation it is broken by" in found[specs[2]].reason


def test_the_follower_misses_the_pillar():
    assert verify(scene("tracking"), "misses_the_pillar", time_limit=None)


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (('0.7, within = ["-gust", "gust"]', "0.7, within = [-0.3, 0.3]"), "range for push_x"),
        (('rate = "go_x + wind_x"', 'rate = "2*go_x + wind_x"'), "range for push_x"),
        (("sign(x - post_x)", "0"), "under the fallback"),
        (("start = [-4, -2]", "start = [-4, 3]"), "at the start"),
    ],
)
def test_a_filter_proves_nothing_if_its_model_or_its_fallback_is_wrong(change, complaint):
    answer = by_barrier(scene("tracking", change), "always[0, 40] clearance >= 0")
    assert (answer.verdict, complaint in answer.reason) == ("undecided", True)


def test_the_soccer_player_is_safe():
    specs = ["avoids_obstacles", "accelerates_gently"]
    assert verify(scene("soccer"), specs, time_limit=None).verdict == "proved"


LOOP = """
until = 10
[modules.first]
assume.y = [-1, 1]
guarantee.x = [-0.6, 0.6]
integrate.x = { start = [-0.5, 0.5], rate = "0.5*y - x" }
[modules.second]
assume.x = [-0.6, 0.6]
guarantee.y = [-1, 1]
integrate.y = { start = 0, rate = "GAIN*x - y" }
[spec]
small = "always x + y <= 1.7"
"""


def test_modules_in_a_loop_are_proved_alone_and_their_guarantees_prove_the_whole():
    found = verify(parse_net(LOOP.replace("GAIN", "1.5")), time_limit=None)
    assert (len(found.answers), found.verdict) == (5, "proved")
    assert "given the guarantees of first, second" in found["small"].reason


def test_a_guarantee_that_fails_alone_is_refuted_and_not_used():
    found = verify(parse_net(LOOP.replace("GAIN", "1.9")), time_limit=None)
    assert found["second.guarantee"].verdict == "refuted"
    assert "second" not in found["small"].reason


def test_a_guarantee_is_not_used_where_its_assumption_is_broken():
    text = """
    until = 3
    [modules.first]
    assume.y = [-1, 1]
    guarantee.x = [-1, 1]
    compute.x = "y"
    [modules.second]
    hold.y = { start = 0, on = { when = "t >= 1", set = 5 } }
    [spec]
    small = "always x <= 1"
    """
    found = verify(parse_net(text), time_limit=None)
    verdicts = {name: str(answer.verdict) for name, answer in found.answers.items()}
    assert verdicts == {"small": "refuted", "first.guarantee": "proved", "first.assume": "refuted"}


def test_one_part_of_a_contract_can_be_asked_for():
    found = verify(parse_net(LOOP.replace("GAIN", "1")), "first.guarantee", time_limit=None)
    assert [*found.answers] == ["first.guarantee"]
    assert "with its inputs as it assumes" in str(found)


def with_guarantee(ends, writer, reader, spec):
    text = f"until = 2\n[modules.a]\nguarantee.u = {ends}\n{writer}\n[modules.b]\n{reader}"
    return verify(parse_net(text), {"spec": spec}, time_limit=None, max_pieces=1)["spec"]


@pytest.mark.parametrize(
    ("writer", "reader"),
    [
        (  # a tick writes 100, and an event takes it back in the same instant
            'hold.u = { start = 1, on = [{ every = 1, set = 100 }, { when = "u > 9", set = 1 }] }',
            'delay.d = { of = "u", every = 1 }',
        ),
        (  # the first tick replaces the start
            "sample.u = { of = 1.5, every = 1, start = 100 }",
            'hold.d = { start = 1, on = { when = "t >= 0", set = "u" } }',
        ),
        (  # the two terms change in different stages of a tick
            'delay.p = { of = "p + 100", every = 1 }\n'
            'hold.q = { start = 0, on = { every = 1, set = "p" } }\n'
            'compute.u = "1 + p - q"',
            'sample.d = { of = "u", every = 1 }',
        ),
    ],
)
def test_a_guarantee_says_nothing_of_the_values_within_an_instant(writer, reader):
    assert with_guarantee([1, 2], writer, reader, "always d <= 3").verdict == "refuted"


@pytest.mark.parametrize(
    "writer",
    [
        'sample.u = { of = "1.5 + sin(t)/4", every = 1 }',
        'hold.u = { start = 1, on = { when = "t >= 0.5", set = 2 } }',
    ],
)
def test_a_guarantee_stands_in_for_a_jumping_value_that_is_in_range_when_it_is_read(writer):
    answer = with_guarantee([1, 2], writer, 'delay.d = { of = "u", every = 1 }', "always d <= 3")
    assert (answer.verdict, "given the guarantees of a" in answer.reason) == ("proved", True)


def test_two_reads_of_a_guaranteed_value_in_one_instant_may_differ():
    writer = 'hold.u = { start = 0, on = { every = 1, set = "1 - u" } }'
    reader = 'sample.s = { of = "u", every = 1 }\ndelay.d = { of = "u - s", every = 1 }'
    net = parse_net(f"[modules.a]\n{writer}\n{reader}").cut({"u": (0, 1)})
    assert flowpipe(net, 1.5, max_pieces=1).at(1.2)["d"].hi >= 1


def test_a_module_that_stops_time_proves_no_goal_by_its_guarantee():
    writer = """
    integrate.x = { start = 0, rate = "2 - x" }
    hold.u = { start = 0, on = [
      { when = "x >= 1 and u = 0", set = 1 }, { when = "x >= 1 and u = 1", set = 0 }] }"""
    reader = 'integrate.z = { start = 0, rate = "1 + u" }'
    answer = with_guarantee([0, 1], writer, reader, "eventually[0, 1.5] z >= 1.2")
    assert (answer.verdict, "lock-up" in answer.reason) == ("undecided", True)


@pytest.mark.parametrize("outputs", [{"safe": (0, 1)}, {"safe": (0, 1), "u": (-1, 1)}])
def test_the_outputs_of_a_filter_can_be_cut(outputs):
    blocks = """
    integrate.x = { start = 0, rate = "u" }
    filter.safe = { every = 0.1, choose.u = [-1, 1], model.x = "u", keep = "x <= 1" }"""
    assert net_of(blocks).cut(outputs).system.inputs == tuple(outputs)


RAMP = """
hold.n = 2
integrate.x = { start = -1, rate = "a" }
arbiter.ok = { every = 0.1, choose.a = [0.9, 1], require = "a >= 0.9", otherwise.a = 1 }
"""


def test_a_window_that_opens_after_until_is_not_proved_by_being_empty():
    proof = Proof(invariant="x <= 1.1*t")
    found = verify(net_of(RAMP, 1), ["always[0.5, oo] x <= 2", "always[5, oo] x <= 2"], proof=proof)
    assert [str(answer.verdict) for answer in found.answers.values()] == ["proved", "undecided"]


def test_a_held_exponent_does_not_define_a_power_of_a_negative_base():
    assert not by_barrier(net_of(RAMP), "always x^n + a >= 0")


def test_the_answer_names_a_part_of_the_invariant_that_is_left_unchecked():
    proof = Proof(invariant="x >= -2 and (x <= 0 or x >= 1)")
    answer = verify(net_of(RAMP, 1), "always x >= -3", proof=proof)["spec"]
    assert (answer.verdict, "x >= 1 is neither used nor" in answer.reason) == ("proved", True)
