"""Random nets with straight runs on a coarse grid, so that events, ticks and windows keep meeting.

Their runs are found here in fractions, by the rules of `nets.system` and with no code of ours.
"""

import operator
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from intervals.agents import Hold, Integrate, Net, On, Sample, UnitDelay, locations
from intervals.agents.logic import Automaton, State

RELATIONS = {
    **{"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge},
    **{"=": operator.eq, "!=": operator.ne},
}
HALF, HAIR = Fraction(1, 2), Fraction(1, 2**20)
GRID = [k * HALF for k in range(5)]


class UnclearError(Exception):
    """The run never ends, or it depends on how soon after an instant a second round looks."""


class Jump(NamedTuple):
    """`tests` are (name, relation, level), joined by `and` if `every`, and else by `or`."""

    target: str
    value: str
    tests: list
    every: bool
    period: Fraction | None

    def block(self):
        tests = [f"{name} {relation} {float(level)}" for name, relation, level in self.tests]
        return On((" and " if self.every else " or ").join(tests), self.value, every=self.period)

    def holds(self, state, slopes):
        """With `slopes`, just after this state."""
        found = [
            RELATIONS[relation]((state[name], slopes.get(name, 0)), (level, 0))
            for name, relation, level in self.tests
        ]
        return all(found) if self.every else any(found)


def value_of(text, state):
    return Fraction(eval(text, {}, dict(state)))


@dataclass
class ExactNet:
    starts: dict
    rates: dict
    jumps: list
    sampled: str
    delayed: str
    until: Fraction

    @classmethod
    def random(cls, rng):
        pick = rng.choice

        def test():
            name = pick("ttxxyyabd")
            if name == "y" and rng.random() < 0.7:  # which fires as y sets off from rest
                return name, pick("<>"), starts["y"][0]
            return name, pick(list(RELATIONS)[: 6 if name in "abd" else 5]), pick(GRID)

        def jump(target, values):
            tests = [test() for _ in range(pick([1, 1, 2]))]
            return Jump(target, pick(values), tests, pick([True, False]), pick([None] * 4 + [1]))

        first = pick(GRID[:3])
        starts = {"x": (first, first + pick([0, 0, HALF / 2])), "y": (pick(GRID[:3]),) * 2}
        rates = {
            "x": pick(["1", "1 - 2*a", "1 - a", "a + 1"]),
            "y": pick(["1", "b", "-s", "d", "a - b"]),
        }
        jumps = [jump("x", ["0", "1", "x - 1"]) for _ in range(pick([0, 1]))]
        jumps += [jump("a", ["0", "1", "1 - a", "b"]) for _ in range(pick([1, 2]))]
        jumps += [jump("b", ["0", "1", "b + 1", "a"]) for _ in range(pick([1, 2]))]
        return cls(starts, rates, jumps, pick("xab"), pick(["s", "a", "d + b"]), pick(GRID[2:]))

    def net(self):
        on = {name: [j.block() for j in self.jumps if j.target == name] for name in "xyab"}
        starts = {
            name: ends if ends[0] < ends[1] else ends[0] for name, ends in self.starts.items()
        }
        blocks = [Integrate(name, starts[name], self.rates[name], on=on[name]) for name in "xy"]
        blocks += [Hold(name, 0, on=on[name]) for name in "ab"]
        blocks += [Sample("s", self.sampled, every=1), UnitDelay("d", self.delayed, every=1)]
        return Net(blocks, until=self.until)

    def rows(self, x):
        """The states of the run from this `x`, around each instant, until well past `until`."""
        state = dict.fromkeys(("t", "a", "b", "s", "d", "memory"), Fraction(0))
        state |= {"x": Fraction(x), "y": self.starts["y"][0]}
        rows, held = [], set()
        while len(rows) < 300:
            rows += [dict(state)] if rows else []
            self._instant(state, held, rows)
            if state["t"] >= self.until + 2:
                return rows
            slopes = self._slopes(state)
            waits = [
                (level - state[name]) / slopes[name]
                for jump in self.jumps
                for name, _, level in jump.tests
                if slopes.get(name)
            ]
            wait = min(each for each in (*waits, 1 - state["t"] % 1) if each > 0)
            state |= {name: state[name] + wait * slope for name, slope in slopes.items()}
        raise UnclearError

    def _instant(self, state, held, rows):
        self._settle(state, held)
        if state["t"] % 1 == 0:
            self._tick(state)
            self._settle(state, held)
        rows.append(dict(state))
        before = self._slopes(state)
        fired = self._look(state, held, before)
        for _ in range(20):
            if not fired:
                return rows.append(dict(state))
            self._write(state, fired)
            others = [self._look(state, set(held), slopes) for slopes in ({}, before)]
            fired = self._look(state, held, self._slopes(state))
            if any(other != fired for other in others):
                break
        raise UnclearError

    def _slopes(self, state):
        return {"t": 1, **{name: value_of(rate, state) for name, rate in self.rates.items()}}

    def _look(self, state, held, slopes):
        true = {i for i, j in enumerate(self.jumps) if not j.period and j.holds(state, slopes)}
        fired = [self.jumps[i] for i in sorted(true - held)]
        held.clear()
        held.update(true)
        return fired

    def _settle(self, state, held):
        for _ in range(20):
            if not (fired := self._look(state, held, {})):
                return
            self._write(state, fired)
        raise UnclearError

    def _write(self, state, fired):
        state |= {jump.target: value_of(jump.value, state) for jump in reversed(fired)}

    def _tick(self, state):
        state["d"] = state["memory"]
        state["s"] = state[self.sampled]
        self._write(state, [j for j in self.jumps if j.period and j.holds(state, {})])
        state["memory"] = value_of(self.delayed, state)


def close_spec(rng, rows, until):
    """A formula whose levels and windows are those of a run, or a hair to one side."""
    pick = rng.choice
    times = sorted({row["t"] for row in rows if row["t"] <= until})

    def near(value):
        return float(value + pick([0, 0, HAIR, -HAIR]))

    def window():
        start, stop = sorted(min(max(near(pick(times)), 0), float(until)) for _ in "ab")
        return pick([0, start]), pick([stop, stop, float(until)])

    def atom(start=0, stop=until):
        name = pick("xxyaabbsd")
        values = [row[name] for row in rows if start <= row["t"] <= stop] or [0]
        level = pick([min(values), max(values), pick(values)])
        relation = pick(["<", "<=", ">", ">="])
        return f"({name} {relation} {near(level) if name in 'xy' else float(level)!r})"

    start, stop = window()
    span, wait = f"[{start!r}, {stop!r}]", f"[0, {max(near(pick(GRID[:3])), 0)!r}]"
    return pick(
        [
            *[f"always{span} {atom(start, stop)}", f"eventually{span} {atom(start, stop)}"] * 3,
            f"{atom()} until{span} {atom(start, stop)}",
            f"not ({atom()} until{span} {atom(start, stop)})",
            f"eventually{span} always{wait} {atom()}",
            f"always{span} ({atom()} -> eventually{wait} {atom()})",
        ]
    )


def close_automaton(rng, rows):
    """States for the two sides of a level, and perhaps a guess, with limits close to some stay."""
    pick, name = rng.choice, rng.choice("xxyab")
    (location,) = locations(name)
    high = pick([operator.gt, operator.ge])(location, pick(rows)[name])

    def limit():
        stay = abs(pick(rows)["t"] - pick(rows)["t"]) or HALF
        return pick([None, stay, stay + HAIR, stay - HAIR])

    moves = {"high": high, "low": ~high, **pick([{}, {}, {"guess": high}])}
    kinds = rng.sample(["recurrent", "stable", "bad"], 3)
    states = {
        "high": State(kinds[0], moves, entry=high, within=limit()),
        "low": State(kinds[1], moves, entry=~high, within=limit()),
        "guess": State(kinds[2], {"guess": high, "low": ~high}, within=limit()),
    }
    return Automaton(states, bad_time=limit() or 2)
