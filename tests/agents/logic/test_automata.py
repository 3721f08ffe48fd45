import numpy as np
import pytest

from intervals.agents.logic import Automaton, State, always, eventually, implies, monitor
from intervals.errors import ModelError
from intervals.model.constraints import all_of
from intervals.model.expression import Variable

x = Variable("x")
TRUE, LOW, HIGH = all_of([]), x < 1, x >= 1
FOLLOW = {"low": LOW, "high": HIGH}
TIMES, PULSES = [0, 1, 1, 3, 3, 4, 4, 7, 7, 8], {"x": [0, 0, 1, 1, 0, 0, 1, 1, 0, 0]}


def two_states(low, within=None, bad_time=None):
    states = {
        "low": State(low, FOLLOW, entry=LOW),
        "high": State("bad", FOLLOW, entry=HIGH, within=within),
    }
    return Automaton(states, bad_time=bad_time)


def test_a_state_has_a_time_bound_for_each_stay():
    assert monitor(two_states("recurrent", within=3), TIMES, PULSES).verdict == "undecided"
    judgement = monitor(two_states("recurrent", within=2.5), TIMES, PULSES)
    assert judgement.violated_at == 6.5
    assert "'high' for more than 2.5" in str(judgement)


def test_bad_time_adds_up_across_stable_states_and_not_across_recurrent_ones():
    assert monitor(two_states("stable", bad_time=4), TIMES, PULSES).violated_at == 6
    assert monitor(two_states("recurrent", bad_time=4), TIMES, PULSES).verdict == "undecided"


def test_a_run_with_no_move_is_rejected():
    safe = Automaton({"low": State("stable", {"low": LOW}, entry=LOW)})
    assert monitor(safe, [0, 4], {"x": [0, 2]}).violated_at == 2
    assert "no entry condition" in monitor(safe, [0, 1], {"x": 5}).detail


def test_a_bad_trap_rejects_and_a_good_one_accepts():
    def ending_in(kind):
        states = {"low": State("bad", FOLLOW, entry=LOW), "high": State(kind, {"high": TRUE})}
        return monitor(Automaton(states), TIMES, PULSES).verdict

    assert (ending_in("stable"), ending_in("bad")) == ("satisfied", "violated")


@pytest.mark.parametrize("seed", range(20))
def test_every_run_counts_so_a_guessing_automaton_means_the_formula(seed):
    rng = np.random.default_rng(seed)
    times = np.cumsum(rng.uniform(0.1, 1, 30))
    columns = {"x": rng.uniform(-3, 3, 30)}
    asked, answered = x >= 2, x <= -1
    states = {
        "idle": State("recurrent", {"idle": TRUE, "waiting": asked}, entry=TRUE),
        "waiting": State("bad", {"waiting": ~answered, "done": answered}, entry=asked, within=3),
        "done": State("stable", {"done": TRUE}),
    }
    ours = monitor(Automaton(states), times, columns)
    formula = monitor(always(implies(asked, eventually(answered, within=(0, 3)))), times, columns)
    assert (ours.verdict, ours.violated_at) == (formula.verdict, pytest.approx(formula.violated_at))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: State("stabel", {}), "Did you mean 'stable'"),
        (lambda: State("bad", {"a": always(LOW)}), "no temporal operator"),
        (lambda: State("bad", {}, within=-1), "not negative"),
        (lambda: Automaton({"low": State("bad", {"lwo": LOW}, entry=LOW)}), "Did you mean 'low'"),
        (lambda: Automaton({"low": State("bad", {"low": LOW})}), "'entry'"),
    ],
)
def test_a_malformed_automaton_is_refused(make, message):
    with pytest.raises(ModelError, match=message):
        make()
