"""Assume-guarantee reasoning on random chains and loops of modules, against `module_oracle`."""

import numpy as np
import pytest

from intervals.agents import parse_net, verify
from intervals.agents.verification.contracts import modules, stand_ins
from tests.agents.verification.contracts.module_oracle import random_model

SLACK = 1e-3  # for the oracle's grid of times


def judged(seed):
    """The answers for a random net, and the names of those that the oracle contradicts."""
    model = random_model(np.random.default_rng(seed))
    last, peaks = len(model.modules) - 1, model.peaks()
    limits = {"tight": 0.98 * peaks[last], "promised": 1.01 * model.modules[last].guaranteed}
    specs = "".join(f'\n{name} = "always abs(y{last}) <= {x}"' for name, x in limits.items())
    found = verify(parse_net(f"{model.text()}\n[spec]{specs}"), time_limit=None, max_pieces=1)
    claims = {name: (last, limit) for name, limit in limits.items()}
    claims |= {f"m{k}.assume": (k - 1, each.assumed) for k, each in enumerate(model.modules)}
    alone = {f"m{k}.guarantee": each for k, each in enumerate(model.modules)}
    wrong = []
    for name, answer in found.answers.items():
        if name in alone:
            excess = alone[name].peak_alone() - alone[name].guaranteed
        else:
            output, limit = claims[name]
            example = answer.counterexample
            excess = (model.peaks(example.values) if example else peaks)[output] - limit
        if {"proved": excess > 1e-9, "refuted": excess < -SLACK}.get(answer.verdict):
            wrong.append(name)
    return found, wrong


@pytest.mark.parametrize("seed", [7, 12, 48])
def test_the_oracle_contradicts_no_answer(seed):
    found, wrong = judged(seed)
    assert (wrong, found["tight"].verdict) == ([], "refuted")


@pytest.mark.parametrize(
    ("place", "rule", "seed"),
    [
        (modules, "includes", 26),  # in a loop, any guarantee meets any assumption
        (stand_ins, "_stays", 48),  # a guarantee holds within an instant too
    ],
)
def test_the_oracle_catches_a_rule_that_is_broken(monkeypatch, place, rule, seed):
    monkeypatch.setattr(place, rule, lambda *_: True)
    assert judged(seed)[1]
