import pytest

from intervals.agents import locations, simulate, verify
from intervals.agents.logic import Automaton, State, judge
from intervals.errors import IntervalsError
from tests.agents.verification.nets import net_of, thermostat

RESTS = """
[automata.rests.states]
on = { kind = "recurrent", entry = true, to = { on = "heat = 1", off = "heat = 0" } }
off = { kind = "bad", within = LIMIT, to = { on = "heat = 1", off = "heat = 0" } }
"""
SETTLES = """
[automata.settles]
bad_time = LIMIT
states.cold = { kind = "bad", entry = "T < 22", to = { cold = "T < 22", warm = "T >= 22" } }
states.warm = { kind = "stable", entry = "T >= 22", to = { cold = "T < 22", warm = "T >= 22" } }
"""
GUESSES = """
[automata.answers.states]
idle = { kind = "recurrent", entry = true, to = { idle = true, waiting = "T <= 23.5" } }
waiting = { kind = "bad", within = LIMIT, to = { waiting = "T < 24.5", done = "T >= 24.5" } }
done = { kind = "stable", to = { done = true } }
"""
SAFE = """
[automata.safe.states]
fine = { kind = "stable", entry = "T < LIMIT", to = { fine = "T < LIMIT" } }
"""


@pytest.mark.parametrize(
    ("table", "true", "false"),
    [(RESTS, 0.5, 0.49), (SETTLES, 2.45, 2.35), (GUESSES, 4.55, 4.4), (SAFE, 25.001, 24.9)],
)
def test_decides_an_automaton_on_flowpipes(table, true, false):
    def net(limit):
        return thermostat("[14, 16]", rest=table.replace("LIMIT", str(limit)))

    assert verify(net(true)).verdict == "proved"
    example = verify(net(false)).counterexample
    (judgement,) = judge(net(false), example.trace).values()
    assert judgement.violated_at <= example.time


def test_runs_that_change_state_at_unknown_times_are_not_refuted_for_staying():
    moves = 'within = 1, to = { high = "y >= 0", low = "y < 0" }'
    swings = f"""[automata.swings.states]
    high = {{ kind = "recurrent", entry = "y >= 0", {moves} }}
    low = {{ kind = "recurrent", entry = "y < 0", {moves} }}"""
    net = net_of('compute.y = "sin(5*t + phase)"', 3, "phase = [0, 7]", swings)
    assert verify(net).verdict == "proved"


def test_bad_states_with_no_time_bound_need_a_proof_for_all_time():
    net = thermostat(rest=SETTLES.replace("bad_time = LIMIT", ""))
    assert "give a [proof]" in verify(net)["settles"].reason
    assert judge(net, simulate(net))["settles"].detail == "it ends in 'warm'"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"bad"', '"bda"', "line 12.*Did you mean 'bad'"),
        ("within", "withn", "line 12.*Did you mean 'within'"),
        ("{ on =", "{ no =", "line 11.*no state 'no'"),
        ("heat = 0", "heet = 0", "line 11.*Did you mean 'heat'"),
        ("LIMIT", "-1", "line 12.*not negative"),
        ("entry = true,", "", "no state of the automaton has an 'entry'"),
    ],
)
def test_a_mistake_in_the_table_is_placed(old, new, message):
    with pytest.raises(IntervalsError, match=message):
        thermostat(rest=RESTS.replace(old, new).replace("LIMIT", "1"))


def test_runs_followed_past_until_for_one_spec_do_not_count_for_another():
    (x,) = locations("x")
    specs = {
        "response": "always (x >= 1 -> eventually[0, 15] x >= 2)",
        "window": "always[0, 20] x <= 12",
        "kept": Automaton({"low": State("stable", entry=x <= 5, to={"low": x <= 11.05})}),
        "broken": Automaton({"low": State("stable", entry=x <= 5, to={"low": x <= 10.999})}),
    }
    found = verify(net_of("integrate.x = { start = [0, 1], rate = 1 }", 10), specs)
    verdicts = [answer.verdict for answer in found.answers.values()]
    assert verdicts == ["proved", "undecided", "proved", "refuted"]
