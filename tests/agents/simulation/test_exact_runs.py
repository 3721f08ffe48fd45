"""Random nets whose guards share thresholds, against their runs in fractions."""

import itertools
import random
from fractions import Fraction

import pytest

from intervals.agents import simulate
from tests.agents.verification.exact_nets import ExactNet, UnclearError


def off_the_grid(rng):
    """No crossing meets a tick by chance, for floats could put the two in either order."""
    exact = ExactNet.random(rng)
    y = exact.starts["y"][0]
    levels = {"x": [Fraction(379, 1024), Fraction(833, 1024)], "y": [y, y + Fraction(299, 1024)]}
    for jump in exact.jumps:
        jump.tests[:] = [(n, r, rng.choice(levels.get(n, [level]))) for n, r, level in jump.tests]
    for name, speed in (("x", "1129/1024"), ("y", "733/1024")):
        exact.rates[name] = f"({exact.rates[name]})*{speed}"
    exact.starts["x"] = (Fraction(0),) * 2
    return exact


def test_a_simulation_is_the_exact_run():
    compared = 0
    for seed in range(250):
        exact = off_the_grid(random.Random(seed))
        try:
            rows = exact.rows(0)
        except UnclearError:
            continue
        trace = simulate(exact.net(), rows[-1]["t"])
        for first, last in itertools.pairwise(rows):
            if first["t"] < last["t"]:
                middle = {name: float(first[name] + last[name]) / 2 for name in "txyabsd"}
                assert trace.at(middle.pop("t")) == pytest.approx(middle, abs=1e-9), seed
        compared += 1
    assert compared > 200
