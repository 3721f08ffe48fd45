"""Random nets with disturbances, sliding, events and contracts, judged by a simulator of their own.

It takes small fixed steps in NumPy, for many runs at once, and shares no code with the product.
Chattering across a jump tends to Filippov's solution. Its inputs and choices are mostly extreme.
For a long run: `python -m tests.agents.verification.oracle 300`.
"""

import sys
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from intervals.agents import flowpipe, parse_net, verify

STEPS_PER_SECOND, RUNS, UNTIL, SLACK = 500, 96, 4, 0.02
FUNCTIONS = {name: getattr(np, name) for name in ("sin", "tanh", "sign", "floor", "abs")}
FUNCTIONS |= {"min": np.minimum, "max": np.maximum}


@dataclass
class Model:
    """Formulas are text that both Python and a net can read. A condition has no `and`."""

    flows: dict  # name: (range of the start, rate)
    disturbances: dict = field(default_factory=dict)  # name: radius
    noises: dict = field(default_factory=dict)  # name: (radius, period)
    samples: dict = field(default_factory=dict)  # name: (formula, period)
    holds: list = field(default_factory=list)  # they start at 0
    events: list = field(default_factory=list)  # (conditions that must all hold, target, value)
    arbiter: tuple | None = None  # (period, least, most, fallback) of the action a in [-2, 2]

    def text(self):
        def on(name):
            own = [(" and ".join(c), value) for c, target, value in self.events if target == name]
            listed = ", ".join(f'{{ when = "{c}", set = "{value}" }}' for c, value in own)
            return f", on = [{listed}]" if own else ""

        lines = [f"until = {UNTIL}", "[modules.m]"]
        for name, (start, rate) in self.flows.items():
            lines.append(
                f'integrate.{name} = {{ start = {list(start)}, rate = "{rate}"{on(name)} }}'
            )
        lines += [f"hold.{name} = {{ start = 0{on(name)} }}" for name in self.holds]
        lines += [
            f"disturbance.{n} = {{ within = [{-r}, {r}] }}" for n, r in self.disturbances.items()
        ]
        for name, (radius, period) in self.noises.items():
            lines.append(f"noise.{name} = {{ every = {period}, within = [{-radius}, {radius}] }}")
        for name, (formula, period) in self.samples.items():
            lines.append(f'sample.{name} = {{ of = "{formula}", every = {period} }}')
        if self.arbiter:
            period, least, most, fallback = self.arbiter
            lines += ["[modules.m.arbiter.ok]", f"every = {period}", "choose.a = [-2, 2]"]
            lines += [f'require = ["a >= {least}", "a <= {most}"]', f'otherwise.a = "{fallback}"']
        return "\n".join(lines)

    def runs(self, rng, values=None):
        """Each location's values, by step and run. `values` fixes some starts and signals."""
        values, h, codes = values or {}, 1 / STEPS_PER_SECOND, {}
        now = {name: np.zeros(RUNS) for name in (*self.holds, *self.samples, *self.noises, "a")}
        for name, ((lo, hi), _) in self.flows.items():
            now[name] = np.full(RUNS, values[name]) if name in values else extreme(rng, lo, hi)
        pace = rng.choice([0, 0.3, 1, 5], RUNS) * h  # how often each run's inputs change
        pushes = {
            name: extreme(rng, -1, 1) for name in (*self.disturbances, *self.noises, "a", "ok")
        }
        held, rows = [np.zeros(RUNS, bool) for _ in self.events], []

        def value(text, state=now):
            if text not in codes:
                codes[text] = compile(text, "formula", "eval")
            return eval(codes[text], FUNCTIONS, state) + np.zeros(RUNS, int)

        def settle():
            for _ in range(10 * bool(self.events)):
                holds = [np.all([value(c) for c in each[0]], axis=0) for each in self.events]
                fired = [new & ~old for new, old in zip(holds, held, strict=True)]
                held[:] = holds
                if not np.any(fired):
                    return
                writes = [(f, e[1], value(e[2])) for f, e in zip(fired, self.events, strict=True)]
                for fires, target, new in reversed(writes):
                    now[target] = np.where(fires, new, now[target])

        for step in range(UNTIL * STEPS_PER_SECOND + 1):

            def ticks(period, step=step):
                return step % round(period * STEPS_PER_SECOND) == 0

            def signal(name, radius, step=step):
                if name in values:
                    return np.full(RUNS, values[name].at(step / STEPS_PER_SECOND))
                return radius * pushes[name]

            for name in pushes if step % 10 == 0 else ():
                pushes[name] = np.where(rng.random(RUNS) < 10 * pace, -pushes[name], pushes[name])
            now |= {name: signal(name, radius) for name, radius in self.disturbances.items()}
            settle()
            if any(ticks(each[1]) for each in (*self.noises.values(), *self.samples.values())):
                now |= {n: signal(n, r) for n, (r, every) in self.noises.items() if ticks(every)}
                now |= {n: value(f) for n, (f, every) in self.samples.items() if ticks(every)}
                settle()
            if self.arbiter and ticks(self.arbiter[0]):
                least, most, fallback = map(value, self.arbiter[1:])
                least, most = np.maximum(least, -2), np.minimum(most, 2)
                chosen = least + (most - least) * (pushes["a"] + 1) / 2
                now["a"] = np.where((least <= most) & (pushes["ok"] > -0.9), chosen, fallback)
            rows.append(dict(now))
            rates = {name: value(rate) for name, (_, rate) in self.flows.items()}
            ahead = now | {name: now[name] + h * rate for name, rate in rates.items()}
            for name, (_, rate) in self.flows.items():
                rates[name] = (rates[name] + value(rate, ahead)) / 2
            now |= {name: now[name] + h * rate for name, rate in rates.items()}
        return {name: np.array([row[name] for row in rows]) for name in (*self.flows, *self.holds)}


def extreme(rng, lo, hi):
    return np.clip(rng.uniform(2 * lo - hi, 2 * hi - lo, RUNS), lo, hi)


def number(rng, lo, hi):
    return round(float(rng.uniform(lo, hi)), 2)


def span(rng):
    lo = number(rng, -1, 1)
    return lo, round(lo + float(rng.choice([0.01, 0.2])), 2)


def disturbed(rng):
    """An oscillator whose spring, damper and disturbance are of all kinds."""
    spring = rng.choice(["x", "2*x", "sin(x)", "max(-0.5, min(0.5, 2*x))", "x + 0.3*abs(x)"])
    damper = rng.choice(["0.5*v", "v", "0.4*sign(v)", "tanh(2*v)"])
    push = rng.choice(["w", "w", "w*x", "sin(3*w)", "w*w", "0.1*sign(w)"])
    flows = {
        "x": (span(rng), rng.choice(["v", "v + w", "v - z"])),
        "v": (span(rng), f"{push} - ({spring}) - {damper}"),
    }
    return Model(flows, {"w": number(rng, 0.05, 0.5), "z": 0.1})


def digital(rng):
    """A sampled loop with a quantiser, a relay or a saturation, and with noise."""
    laws = ["-floor(8*(x + n))/8", "-sign(x + n)", "max(-0.4, min(0.4, -3*x - n))", "w - x"]
    flows = {"x": (span(rng), rng.choice(["u + w", "u + 0.2*x", "u - sin(x)*w"]))}
    period = float(rng.choice([0.05, 0.2]))
    return Model(flows, {"w": 0.2}, {"n": (0.05, period)}, {"u": (rng.choice(laws), period)})


def switched(rng):
    """A tank with a pump that has hysteresis, and a button that starts a timed drain."""
    seen = rng.choice(["x", "x + w"])
    low, wait = number(rng, 0, 0.3), number(rng, 0.2, 0.8)
    flows = {"x": (span(rng), f"2*m - x - 0.3*c + {rng.choice(['0', 'w'])}"), "y": ((0, 0), "c")}
    events = [([f"{seen} >= {low + 0.6:.2f}"], "m", "0"), ([f"{seen} <= {low}"], "m", "1")]
    events += [
        ([f"y >= {wait}", rng.choice(["y >= 0", "m <= 0"])], "c", "0"),
        (["n > 0"], "c", "1"),
    ]
    events += [(["c <= 0"], "y", "0")]
    return Model(flows, {"w": 0.1}, {"n": (1, 0.2)}, holds=["m", "c"], events=events)


def arbitrated(rng):
    """An integrator whose arbiter keeps it from a wall, or near a law, more or less well."""
    gain = number(rng, 1, 9)
    least, most = [("-2", f"{gain}*(1 - x)"), ("-x - 0.2", "0.2 - x")][rng.integers(2)]
    fallback = rng.choice(["-1", "-x", "0.1", "-sign(x)"])
    flows = {"x": ((-0.5, 0.5), rng.choice(["a + w", "a", "a - 0.3*x + w"]))}
    return Model(flows, {"w": 0.2}, arbiter=(0.1, least, most, fallback))


def sensed(rng):
    """A heater with hysteresis, and perhaps a lag, that reads a noisy sensor at each tick."""
    low, period = number(rng, 0.2, 0.6), float(rng.choice([0.1, 0.2]))
    flows = {"x": (span(rng), rng.choice(["2*m - x + w", "2*m - x - 0.2*sin(x)", "r - x + w"]))}
    flows |= {"r": ((0, 0.2), "4*(2*m - r)")} if "r" in flows["x"][1] else {}
    seen = rng.choice(["s", "s + n", "2*s - 0.5"])
    events = [([f"{seen} >= {low + 0.5:.2f}"], "m", "0"), ([f"{seen} <= {low}"], "m", "1")]
    samples = {"s": (rng.choice(["x + n", "x + w", "x - 0.5*n*x"]), period)}
    return Model(flows, {"w": 0.1}, {"n": (0.1, period)}, samples, ["m"], events)


KINDS = (disturbed, digital, switched, arbitrated)


def longest_stay(inside):
    """The most steps in a row for which some run is inside a set, as a time."""
    count, most = np.zeros(inside.shape[1]), 0
    for row in inside:
        count = (count + 1) * row
        most = max(most, count.max())
    return most / STEPS_PER_SECOND


def judge(seed, kind=None, **limits):
    """Fail if the verifier contradicts the oracle's runs. Return the verdicts, for a tally."""
    rng = np.random.default_rng(seed)
    model = (kind or KINDS[seed % len(KINDS)])(rng)
    net, runs = parse_net(model.text()), model.runs(rng)
    x, top = runs["x"], float(runs["x"].max())
    broken = {
        "top": f"always x <= {top - SLACK:.4f}",
        "floor": f"always x >= {x.min() + SLACK:.4f}",
    }
    specs = {**broken, "roomy": f"always x <= {top + 0.5:.4f}"}
    if "c" in runs:
        wait = longest_stay(runs["c"][: 2 * STEPS_PER_SECOND] > 0)
        broken["hasty"] = f"always (c = 1 -> eventually[0, {wait - SLACK:.4f}] c = 0)"
        specs |= broken
    found = verify(net, specs, **limits)
    for name in broken:
        assert found[name].verdict != "proved", f"a false proof of {specs[name]}:\n{model.text()}"
    for name, answer in found.answers.items():
        example = answer.counterexample
        if example and name != "hasty" and example.values.keys() >= model.noises.keys():
            again, level = model.runs(rng, example.values)["x"], float(specs[name].split()[-1])
            excess = level - again.min() if name == "floor" else again.max() - level
            assert excess > -SLACK, f"a false refutation of {specs[name]}:\n{model.text()}"
    if not model.arbiter:
        pipe = flowpipe(net, max_pieces=1, time_limit=limits.get("time_limit"))
        for step in range(7, int(pipe.until * STEPS_PER_SECOND), 50):
            there = pipe.at(step / STEPS_PER_SECOND)["x"]
            assert there.lo - SLACK <= x[step].min() <= x[step].max() <= there.hi + SLACK, (
                model.text()
            )
    return {name: str(answer.verdict) for name, answer in found.answers.items()}


if __name__ == "__main__":
    tally, first = Counter(), int(sys.argv[2]) if len(sys.argv) > 2 else 0
    for each in range(first, first + int(sys.argv[1])):
        kind = (*KINDS, sensed)[each % (len(KINDS) + 1)]
        verdicts = judge(each, kind, max_pieces=4, time_limit=8)
        print(each, kind.__name__, verdicts, flush=True)
        tally.update(verdicts.values())
    print("no fault;", dict(tally))
