"""Random nets of modules with contracts, and their runs by a simulator of its own.

Each module has one output, which follows `gain * input + bias`. The first module reads the last,
unless the net is a chain. Nothing here comes from the toolkit: the order of an instant is that of
the manual, and the flow between ticks is a matrix exponential.
"""

import itertools
from typing import NamedTuple

import numpy as np
from scipy.linalg import expm

UNTIL, PERIOD, STEPS = 2, 0.5, 50  # steps in a period
SPIKE = 9


class Module(NamedTuple):
    """It assumes that its input is at most `assumed` in size, and guarantees that of its output.

    A `lag` starts anywhere within `start` of 0. A `pulse` ignores its input: it is `bias`, except
    that each tick sets it to `SPIKE`, which an event undoes in the same instant.
    """

    kind: str
    gain: float
    bias: float
    start: float
    assumed: float = 0.0
    guaranteed: float = 0.0

    def peak_alone(self):
        """The greatest size of the output up to `UNTIL`, for any input that is as assumed."""
        goal = abs(self.gain) * self.assumed + abs(self.bias)
        return {
            "lag": max(self.start, goal + (self.start - goal) * np.exp(-UNTIL)),
            "sample": goal,
            "delay": max(self.start, goal),
            "pulse": abs(self.bias),
        }[self.kind]

    def block(self, own, source):
        goal, start = f"{self.gain}*{source} + {self.bias}", self.start
        spikes = f'{{ every = {PERIOD}, set = {SPIKE} }}, {{ when = "{own} >= {SPIKE}", set = '
        return {
            "lag": f'integrate.{own} = {{ start = [{-start}, {start}], rate = "{goal} - {own}" }}',
            "sample": f'sample.{own} = {{ of = "{goal}", every = {PERIOD} }}',
            "delay": f'delay.{own} = {{ of = "{goal}", every = {PERIOD}, start = {start} }}',
            "pulse": f"hold.{own} = {{ start = {self.bias}, on = [{spikes}{self.bias} }}] }}",
        }[self.kind]


class Model(NamedTuple):
    """Module k is called mk and writes yk. It reads the output of module k - 1."""

    modules: list[Module]

    def text(self):
        lines = [f"until = {UNTIL}"]
        for k, module in enumerate(self.modules):
            source = f"y{(k - 1) % len(self.modules)}"
            lines += [
                f"[modules.m{k}]",
                f"assume.{source} = [{-module.assumed}, {module.assumed}]" * bool(module.gain),
                f"guarantee.y{k} = [{-module.guaranteed}, {module.guaranteed}]",
                module.block(f"y{k}", source if module.gain else "t"),
            ]
        return "\n".join(lines)

    def peaks(self, starts=None):
        """The greatest size of each output, in the run from some starts or else in all runs.

        Runs are affine in their starts, so the corners of the ranges are the worst.
        """
        if starts is None:
            lags = {f"y{k}": m.start for k, m in enumerate(self.modules) if m.kind == "lag"}
            corners = itertools.product(*((-size, size) for size in lags.values()))
            return np.max([self.peaks(dict(zip(lags, x, strict=True))) for x in corners], axis=0)
        count, of_kind = len(self.modules), self._of_kind
        goals = np.zeros((count + 1, count + 1))  # the last coordinate is the constant 1
        y = np.append([m.start * (m.kind == "delay") for m in self.modules], 1.0)
        for k, module in enumerate(self.modules):
            goals[k, (k - 1) % count], goals[k, -1] = module.gain, module.bias
            y[k] = starts.get(f"y{k}", module.bias if module.kind == "pulse" else y[k])
        rates = np.zeros_like(goals)
        rates[of_kind("lag")] = (goals - np.eye(count + 1))[of_kind("lag")]
        step, memory, seen = expm(rates * PERIOD / STEPS), y.copy(), []
        for number in range(round(UNTIL / PERIOD) * STEPS + 1):
            if number % STEPS == 0:
                seen += [y.copy()] if number else []
                y[of_kind("delay")] = memory[of_kind("delay")]
                for k in of_kind("sample"):  # the first module is none, so this order is causal
                    y[k] = goals[k] @ y
                spiked = y.copy()
                spiked[of_kind("pulse")] = SPIKE
                memory = goals @ spiked
            seen.append(y)
            y = step @ y
        return np.abs(seen).max(axis=0)[:-1]

    def _of_kind(self, kind):
        return [k for k, module in enumerate(self.modules) if module.kind == kind]


def random_model(rng):
    """Most ranges have a little room and some are too tight, so each rule is needed somewhere."""

    def number(lo, hi):
        return round(float(rng.uniform(lo, hi)), 2)

    def near(size):
        return round(float(size * rng.choice([0.7, 1.05, 1.2], p=[0.15, 0.45, 0.4])) + 0.005, 3)

    is_loop, is_smooth = rng.random() < 0.6, rng.random() < 0.5
    modules, incoming = [], number(0.5, 2)
    for k in range(rng.integers(2, 4)):
        later = ["sample", "delay"] if k else ["pulse"]
        kind = "lag" if is_smooth else str(rng.choice(["lag", "delay", *later]))
        reads = (k or is_loop) and kind != "pulse"
        gain = number(0.3, 1.6) * float(rng.choice([-1, 1])) if reads else 0
        module = Module(kind, gain, number(-1, 1), number(0.1, 0.6), near(incoming))
        modules.append(module._replace(guaranteed=near(module.peak_alone())))
        incoming = modules[-1].guaranteed
    return Model(modules)
