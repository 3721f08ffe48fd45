"""Small nets for these tests, and the means to compare a flowpipe with runs."""

import numpy as np

from intervals.agents import parse_net

THERMOSTAT = """
integrate.T = { start = START, rate = "-loss*(T - 15) + 5*heat" }
hold.heat = { start = 1, on = [{ when = "T >= 25", set = 0 }, { when = "T <= 23", set = 1 }] }
"""


def net_of(blocks, until=None, parameters="", rest=""):
    ending = "" if until is None else f"until = {until}"
    return parse_net(f"{ending}\n[parameters]\n{parameters}\n[modules.m]\n{blocks}\n{rest}")


def thermostat(start="15", loss="0.45", until=30, rest=""):
    return net_of(THERMOSTAT.replace("START", start), until, f"loss = {loss}", rest)


def random_values(net, rng):
    """A value for each range; a fifth of them are at an end."""
    ends = {unknown.name: unknown.inner for unknown in net.system.unknowns}
    shares = np.clip(rng.uniform(-0.125, 1.125, len(ends)), 0, 1)
    pairs = zip(ends.items(), shares, strict=True)
    return {name: min(lo + share * (hi - lo), hi) for (name, (lo, hi)), share in pairs}


def distance_outside(pipe, times, values, slack=1e-8):
    """How far the worst row of a run is from the nearest box of its time; negative if inside."""
    worst = -np.inf
    for time, row in zip(times, values, strict=True):
        there = pipe.bounds[(pipe.times[:, 0] - slack <= time) & (time <= pipe.times[:, 1] + slack)]
        gaps = np.maximum(there[..., 0] - row, row - there[..., 1]).max(axis=1)
        worst = max(worst, gaps.min(initial=np.inf))
    return worst


def random_hybrid(rng):
    """An oscillator with a mode, a counter and perhaps a clock, which events of all kinds drive."""

    def number(lo, hi):
        return round(float(rng.uniform(lo, hi)), 2)

    def start():
        lo = number(-1, 1)
        return f"[{lo}, {lo + rng.choice([0, 0.01, 0.1]):.2f}]"

    def test():
        side = rng.choice(["x", "v", "x + v", "x*v", "abs(x)", "x - t/4"])
        return f"{side} {rng.choice(['<', '<=', '>', '>='])} {number(-0.7, 0.7)}"

    def when():
        both, either = f"{test()} and {test()}", f"{test()} or {test()}"
        options = [test(), test(), both, either, f"m = 1 and {test()}", f"x = {number(-0.5, 0.5)}"]
        every = ", every = 0.25" if rng.random() < 0.2 else ""
        return f'when = "{rng.choice([*options, f"t >= {number(0, 4)}"])}"{every}'

    force = rng.choice(["x", "sin(x)", "x^3", "max(-0.5, min(0.5, x))", "s", "tanh(2*x)"])
    kick = rng.choice(["-0.7*v", "v + 0.3", "0", "x"])
    # Floats step just past an equation, so a run that turns round there would meet it twice.
    reset = ""
    if rng.random() < 0.5:
        reset = f', on = {{ {when().replace("x = ", "x >= ")}, set = "{kick}" }}'
    lines = [
        f'integrate.x = {{ start = {start()}, rate = "v" }}',
        f'integrate.v = {{ start = {start()}, rate = "m/2 - {force} - 0.2*v"{reset} }}',
        f"hold.m = {{ start = 0, on = [{{ {when()}, set = 1 }}, {{ {when()}, set = 0 }}] }}",
        f'hold.n = {{ start = 0, on = {{ {when()}, set = "n + 1" }} }}',
        'delay.s = { of = "x", every = 0.5 }' if force == "s" else "",
    ]
    return "\n".join(lines)


def random_spec(rng, trace):
    """A formula over a net of `random_hybrid`, with thresholds that the run comes close to."""

    def atom():
        name = rng.choice(["x", "v", "m", "n"])
        column = trace[name]
        if name in "mn":
            return f"({name} {rng.choice(['=', '<=', '>='])} {rng.choice(column):g})"
        level = rng.choice([column.min(), column.max(), rng.choice(column)]) + rng.normal() * 0.02
        return f"({name} {rng.choice(['<', '>='])} {level:.3f})"

    def formula(depth):
        if depth == 0:
            return atom()
        a, b = np.sort(rng.integers(0, 11, 2) * (rng.random() < 0.5, 1)) / 4
        p, q = formula(depth - 1), formula(rng.integers(depth))
        forms = [f"always[{a}, {b}] {p}", f"eventually[{a}, {b}] {p}"] * 2
        return f"({rng.choice([*forms, f'{p} until[{a}, {b}] {q}', f'{p} -> {q}', f'not {p}'])})"

    return rng.choice([formula(2), formula(2), f"always[{rng.integers(6)}, 5] {atom()}"])
