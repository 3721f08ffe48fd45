"""The simulator and the verifier share no code for events, and must mean the same by a net."""

import random

import numpy as np
import pytest

from intervals.agents import Hold, Integrate, Net, On, Sample, UnitDelay, simulate
from intervals.agents.verification import flowpipe


def tangle(seed):
    """A net whose events and ticks often coincide."""
    pick = random.Random(seed).choice

    def comparison():
        name = pick("txabd")
        relation = pick([">=", "<=", ">", "<", *(["=", "!="] if name in "ab" else [])])
        return f"{name} {relation} {pick([0, 0.5, 1, 1.5, 2])}"

    def condition():
        return pick([comparison(), f"{comparison()} {pick(['and', 'or'])} {comparison()}"])

    def jumps():
        values = ["0", "1", "2", "a + 1", "b + 1", "b", "1 - a"]
        return [On(condition(), pick(values), every=pick([None, None, 0.5, 1])) for _ in range(2)]

    rate = pick(["0.77", "a - 0.37", "0.93 - 0.31*x + 0.1*b"])
    return [
        Integrate("x", pick([0, 0.3, 1]), rate, on=pick([[], [On(condition(), 0.21)]])),
        Hold("a", pick([0, 1]), on=jumps()),
        Hold("b", 0, on=jumps()),
        Sample("s", pick(["a + b", "x", "d"]), pick([0.5, 1])),
        UnitDelay("d", pick(["s", "a", "d + b"]), 0.5),
    ]


@pytest.mark.parametrize("seed", range(25))
def test_a_run_lies_in_the_flowpipe(seed):
    net = Net(tangle(seed), until=2.7)
    trace, pipe = simulate(net, dt=0.07), flowpipe(net)
    assert (trace.stopped, pipe.stopped) == (None, None)
    for time in np.arange(1, 38) * 0.07:
        values = np.array(list(trace.at(time).values()))
        boxes = pipe.bounds[(pipe.times[:, 0] <= time) & (time <= pipe.times[:, 1])]
        inside = (boxes[..., 0] - 1e-6 <= values) & (values <= boxes[..., 1] + 1e-6)
        assert inside.all(axis=1).any()
