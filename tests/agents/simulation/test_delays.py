import math

import numpy as np
import pytest

from intervals.agents import Compute, Hold, Integrate, Net, On, Sample, TransportDelay, simulate

methods = pytest.mark.parametrize("method", ["explicit", "stiff"])


@methods
def test_a_jump_through_a_delay_fires_its_event_one_delay_later(method):
    net = Net(
        [
            Hold("x", 0, on=[On("t >= 0.5", 1)]),
            TransportDelay("y", "x", by=0.1),
            Hold("heard", 0, on=[On("y = 1", "t")]),
        ]
    )
    trace = simulate(net, 1, method=method)
    assert trace.event_times.tolist() == [0.5, 0.6]
    assert trace["heard"][-1] == 0.6


@methods
def test_a_delay_equation_follows_its_closed_form(method):
    net = Net([Integrate("x", 1, "-late"), TransportDelay("late", "x", by=1, start=1)])
    trace = simulate(net, 8, method=method)
    terms = [(-np.maximum(trace.times - k + 1, 0)) ** k / math.factorial(k) for k in range(10)]
    assert trace["x"] == pytest.approx(sum(terms), abs=2e-7)


@pytest.mark.parametrize("source", ["sin(40*t)", "abs(sin(3*t))"])
def test_a_long_run_replays_a_signal_that_no_state_drives(source):
    net = Net([TransportDelay("near", source, 0.05), TransportDelay("far", "near", 2.95, start=7)])
    trace = simulate(net, 40)
    late = trace.times[trace.times > 3] - 3
    expected = np.sin(40 * late) if "40" in source else np.abs(np.sin(3 * late))
    assert trace["far"][trace.times > 3] == pytest.approx(expected, abs=1e-6)
    assert set(trace["far"][trace.times < 2.95]) == {7}


def test_a_jump_goes_round_a_loop_for_ever():
    trace = simulate(Net([TransportDelay("y", "1 - y", by=0.1)]), 100.05)
    assert trace.event_times == pytest.approx(np.arange(1, 1001) / 10)
    assert set(trace["y"]) == {0, 1}


def test_a_delayed_jump_that_is_due_at_a_tick_is_there_for_it():
    parts = [Sample("s", "t", 0.1), TransportDelay("y", "s", 0.1), Sample("read", "y", 0.1)]
    trace = simulate(Net([*parts, Compute("lag", "s - read")]), 20)
    assert len(trace.event_times) == 200
    assert trace["lag"][trace.times > 0.1] == pytest.approx(0.1)


def test_an_undefined_input_is_named():
    trace = simulate(Net([TransportDelay("y", "sqrt(1 - t)", 0.3)]), 2)
    assert "the input of the delay y is undefined or too steep to follow at t = 1" in trace.stopped


def test_a_run_may_give_a_delay_another_start():
    trace = simulate(Net([TransportDelay("y", "t", 1)]), 2, values={"y": 3})
    assert (trace.at(0.5)["y"], trace.at(1.5)["y"]) == pytest.approx((3, 0.5))
