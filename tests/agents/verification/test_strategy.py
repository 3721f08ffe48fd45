"""The end of a run, lock-ups, what is left out, and the outside benchmark nets."""

import pytest

from intervals.agents import Call, Integrate, Net, Proof, load_net, locations, verify
from intervals.agents.logic import Automaton, State
from intervals.errors import ModelError
from tests.agents.verification.nets import net_of

# The event spreads the runs in time, so that some are followed past the end.
SPREAD = """
integrate.x = { start = [0, 1], rate = 1 }
hold.m = { start = 0, on = { when = "x >= 2", set = 1 } }
"""
X, _ = locations("x m")
BELOW = Automaton({"low": State("stable", entry=X <= 5, to={"low": X <= 11.05})})


@pytest.mark.parametrize(
    "spec", ["always x <= 11.05", BELOW, "always (x <= 11.05 and eventually[0, 3] x >= 0)"]
)
def test_nothing_after_until_refutes_a_spec(spec):
    assert verify(net_of(SPREAD, 10), spec, time_limit=None).verdict == "proved"


def test_a_window_that_passes_until_is_not_refuted_there_either():
    assert verify(net_of(SPREAD, 10), "always[0, 20] x <= 11.05").verdict == "undecided"


def test_a_net_that_stops_time_does_not_prove_a_goal():
    blocks = """
    integrate.x = { start = 0, rate = 1 }
    hold.m = { start = 0, on = [
      { when = "x >= 1 and m = 0", set = 1 }, { when = "x >= 1 and m = 1", set = 0 }] }"""
    proof = Proof(timing="-x", within={"x": (0, 1)})
    for options in ({"proof": proof}, {"until": 2}):
        answer = verify(net_of(blocks), "eventually[0, 2] x >= 100", **options)["spec"]
        assert (answer.verdict, "t = 1" in answer.reason) == ("undecided", True)


def test_python_code_that_a_spec_does_not_depend_on_is_left_out():
    net = Net([Integrate("x", start=(1, 2), rate="-x"), Call("y", abs, inputs=["x"])], until=3)
    found = verify(net, {"x": "always x <= 2.01", "y": "always y <= 2.01", "z": "always x <= 1.5"})
    assert [str(x.verdict) for x in found.answers.values()] == ["proved", "undecided", "refuted"]
    assert "does not depend on y" in found["x"].reason


def test_a_run_that_is_stopped_by_a_part_left_out_refutes_nothing_later():
    tank = Integrate("h", start=1, rate=-1), Integrate("y", start=0, rate="sqrt(h)")
    net = Net([Integrate("x", 0, 1), *tank, Call("c", abs, inputs=["x"], every=1)], until=3)
    early, late = verify(net, ["always x <= 0.5", "always x <= 2"]).answers.values()
    assert (early.verdict, "only a simulation shows" in early.reason) == ("refuted", True)
    assert (late.verdict, "stops short" in late.reason) == ("undecided", True)


def test_a_wait_that_is_too_long_to_simulate_is_still_proved():
    net = Net([Integrate("x", start=1, rate="-1e-20"), Integrate("y", start=0, rate="-y^3")])
    answer = verify(net, "eventually x <= 0", proof=Proof(timing="x", invariant="x <= 1"))["spec"]
    assert (answer.verdict, "for as long as a run goes on" in answer.reason) == ("proved", True)


def test_a_start_that_is_one_of_some_values_takes_none_between_them():
    net = net_of("hold.m = { start = { one_of = [-1, 2, 3] } }", 1)
    found = verify(net, ["always abs(m) >= 0.5", "always abs(m - 2) >= 0.5"])
    assert [str(x.verdict) for x in found.answers.values()] == ["proved", "refuted"]
    assert found.counterexample.values == {"m": 2}


def test_past_operators_are_verified():
    specs = ["always (x >= 5 -> once[0, 4] x <= 2)", "always (x >= 5 -> once[0, 2] x <= 2)"]
    found = verify(net_of(SPREAD, 4.5), specs, time_limit=None)
    assert [str(x.verdict) for x in found.answers.values()] == ["proved", "refuted"]


@pytest.mark.parametrize(
    "name", ["past_until", "pid_quantised", "pid_sat_noise", "arch/lovo21", "arch/plad01_bnd42"]
)
def test_an_outside_net_is_proved(shared, name):
    assert verify(load_net(shared / "nets" / f"{name}.toml"), time_limit=None).verdict == "proved"


def test_with_no_end_a_spec_is_tried_for_all_time_before_an_end_is_asked_for():
    blocks = 'integrate.x = { start = [-1, 1], rate = "u" }\nsample.u = { of = "-x", every = 0.1 }'
    assert verify(net_of(blocks), "always abs(x) <= 1.01")["spec"].until == float("inf")
    with pytest.raises(ModelError, match="when a run ends"):
        verify(net_of(blocks), "always abs(x) <= 0.5")
