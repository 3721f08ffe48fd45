import math
from fractions import Fraction

import numpy as np
import pytest

import intervals_scenes
from intervals.agents import load_net, parse_net, verify
from intervals.agents.logic.specs import read_spec
from intervals.agents.verification.fixpoint.checking import prove_by_fixpoint
from intervals.runtime.controls import Budget
from tests.agents.verification import oracle
from tests.agents.verification.nets import net_of

# A press at any time lights a lamp for 2 seconds.
LAMP = """
noise.luck = { every = 0.1, within = [0, 1] }
hold.lit = { start = 0, on = [{ when = "age >= 2", set = 0 }, { when = "luck >= 0.5", set = 1 }] }
integrate.age = { start = 0, rate = "lit", on = { when = "lit = 0", set = 0 } }
"""


def proved(net, spec):
    specs = {"spec": read_spec(spec, net.system.scope)}
    return prove_by_fixpoint(net.system, specs, Fraction(10), Budget()).get("spec")


def test_an_invariant_is_proved_for_all_time_and_a_false_one_is_not():
    assert proved(net_of(LAMP), "always age <= 2.01").until == math.inf
    assert proved(net_of(LAMP), "always age <= 1.999") is None


def test_a_goal_that_may_hold_for_no_time_is_not_counted_as_met():
    assert proved(net_of(LAMP), "always (lit = 1 -> eventually[0, 5] lit = 0)") is None
    answer = proved(net_of(LAMP), "always (lit = 1 -> eventually[0, 5] (age >= 1.5))")
    assert 1.5 <= answer.time_bound < 1.6


def test_an_input_need_never_come():
    assert proved(net_of(LAMP), "eventually[0, 100] lit = 1") is None


@pytest.mark.parametrize("spec", ["always once[0, 1] age >= 0", "always eventually age >= 0"])
def test_a_spec_of_another_shape_is_left_to_other_methods(spec):
    assert proved(net_of(LAMP), spec) is None


def test_a_thermostat_with_a_noisy_sensor_stays_within_the_noise_of_its_threshold():
    blocks = """
    integrate.T = { start = [14, 16], rate = "-0.45*(T - 15) + 6*heat" }
    hold.heat = { start = 1, on = [
      { when = "T + w >= 25", set = 0 }, { when = "T + w <= 23", set = 1 }] }
    disturbance.w = { within = [-0.1, 0.1] }"""
    net, warm = net_of(blocks, 30), "always (T <= 22 -> eventually[0, 3] T >= 22.5)"
    found = verify(net, ["always T <= 25.11", warm], time_limit=None)
    rise = math.log((6 / 0.45 + 1) / (6 / 0.45 - 7.5)) / 0.45
    assert found.verdict == "proved"
    assert rise <= found[warm].time_bound < rise + 0.05
    assert proved(net, "always T <= 25.09") is None


def test_a_held_value_that_is_written_anew_may_change_within_its_range():
    # A constant k lifts x to 1.45 at most, but one that is switched in step with x to 2.59.
    blocks = """
    disturbance.w = { within = [-1, 1] }
    disturbance.press = { within = [0, 1] }
    hold.k = { start = [-1, 1], on = { when = "press >= 0.5", set = "w" } }
    integrate.x = { start = 0, rate = "v" }
    integrate.v = { start = 0, rate = "k - x - 0.5*v" }"""
    net = net_of(blocks)
    specs = {"spec": read_spec("always x <= 2.2", net.system.scope)}
    assert prove_by_fixpoint(net.system, specs, Fraction(400), Budget(time_limit=0.5)) == {}


def test_events_that_undo_each_other_bring_the_caveat():
    blocks = """
    integrate.x = { start = 0, rate = "2 - x" }
    hold.m = { start = 0, on = [
      { when = "x >= 1 and m = 0", set = 1 }, { when = "x >= 1 and m = 1", set = 0 }] }"""
    assert "for as long as a run goes on" in proved(net_of(blocks), "always x <= 1.1").reason
    assert verify(net_of(blocks, 5), "always x <= 1.1").verdict == "undecided"


def test_the_elevator_serves_every_call_however_they_come():
    found = verify(load_net(intervals_scenes.find("elevator", "net").path), time_limit=None)
    assert [str(answer.verdict) for answer in found.answers.values()] == ["proved"] * 5
    assert "goes on" not in str(found)
    move, stop = 1.5 + math.log(25) / 2, 2.5 + 0.3 * math.log(50)
    assert 6 * move + 5 * stop < found["serves_0"].time_bound < 40


@pytest.mark.parametrize("seed", [1])
def test_the_graph_holds_the_oracles_runs(seed):
    rng = np.random.default_rng(seed)
    model = oracle.switched(rng)
    net, runs = parse_net(model.text()), model.runs(rng)
    top = runs["x"].max()
    texts = {"tight": f"always x <= {top - oracle.SLACK}", "roomy": f"always x <= {top + 0.5}"}
    specs = {name: read_spec(text, net.system.scope) for name, text in texts.items()}
    assert [*prove_by_fixpoint(net.system, specs, Fraction(40), Budget())] == ["roomy"]
