"""Falsification: look for a run that breaks a spec, by simulating and minimising its robustness.

What is found here is only a proposal. It refutes the spec once its run has been enclosed too.

Source: Annpureddy, Liu, Fainekos and Sankaranarayanan, "S-TaLiRo" (2011).
"""

import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from intervals.agents.logic import Automaton, Judgement, Outcome, monitor
from intervals.agents.logic.formulas import atoms, normal_form
from intervals.agents.logic.margins import Margins
from intervals.agents.logic.specs import Specification
from intervals.agents.logic.stl_monitor import columns_of
from intervals.agents.nets.net import Net
from intervals.agents.nets.system import Draw, System
from intervals.agents.signals import Signal
from intervals.agents.simulation.simulation import simulate
from intervals.agents.trace import Trace
from intervals.agents.verification.plant import draws
from intervals.agents.verification.robustness_search import RobustnessSearch
from intervals.agents.verification.sensitivity import Candidate
from intervals.arithmetic.sets import Bounds
from intervals.jit import Floats, Floats2
from intervals.model.expression import Expression, Variable
from intervals.runtime.controls import Budget, Progress, Stop

_SHARE = 0.25  # of the time limit, so that the rest is left for proof
_LEAST_CELLS = 1000  # of time, at whose edges a signal may change
_PROFILE_TIMES = 400
_MOST_KEPT = 64  # trials, each with its trace

Limits = Mapping[str, tuple[Fraction | None, Fraction]]
"""For a spec: where an endless `always` is cut off, if it is, and the last time that counts."""


@dataclass(frozen=True, eq=False)
class Trial:
    """One simulated run.

    `point` has the ranged starts and parameters. `values` has them by name, with a signal for each
    disturbance and for each noise that was not left to `seed`. `judgement` monitors a spec, by its
    name, when it is first asked for: that costs more than the simulation.
    """

    point: Floats
    values: Mapping[str, float | Signal]
    seed: int
    trace: Trace
    judgement: Callable[[str], Judgement]

    def margin(self, name: str) -> float:
        """The run's robustness for a spec, which is negative only if the run seems to break it."""
        judgement = self.judgement(name)
        margin, is_broken = judgement.robustness or 0.0, judgement.verdict is Outcome.VIOLATED
        return min(margin, -math.ulp(0.0)) if is_broken else max(margin, 0.0)

    def settles(self, name: str) -> bool:
        """Whether the run satisfies or violates a spec whatever follows."""
        return self.judgement(name).verdict is not Outcome.UNDECIDED

    @property
    def signals(self) -> dict[str, Signal]:
        return {name: each for name, each in self.values.items() if isinstance(each, Signal)}

    def drawn(self, draw: Draw, now: Fraction) -> Bounds:
        """What the noise drew in this run, kept to the values that it surely can draw."""
        value = self.trace.at(min(float(now), self.trace.end))[draw.target.name]
        assert draw.first.bounds is not None
        assert draw.second.bounds is not None
        if draw.normal:
            return (value, value) if draw.second.bounds[0] > 0 else draw.first.bounds
        lo, hi = draw.first.bounds[1], draw.second.bounds[0]
        return (min(max(value, lo), hi),) * 2 if lo <= hi else draw.first.bounds


class _Input(NamedTuple):
    """A disturbance, or a bounded noise with its `period`. `lo` and `hi` lie in its range."""

    name: str
    lo: float
    hi: float
    period: Fraction | None

    def at_share(self, shares: Floats) -> Floats:
        return np.clip((1 - shares) * self.lo + shares * self.hi, self.lo, self.hi)


class Falsifier:
    """Simulates a net up to `end`, and judges the runs. `specs` are over the columns of its traces.

    `runs` counts the simulations, and each passes on the progress that `measure` gives.
    """

    def __init__(
        self,
        net: Net,
        specs: Mapping[str, Specification],
        end: Fraction,
        budget: Budget,
        limits: Limits | None = None,
    ) -> None:
        self.net, self.specs, self._end, self._budget = net, specs, end, budget
        self._limits = {name: (limits or {}).get(name, (None, end)) for name in specs}
        self._inner = np.array([v.inner for v in net.system.unknowns]).reshape(-1, 2)
        self._noises = [draw.target.name for draw in draws(net.system)]
        self._inputs = _bounded_inputs(net.system)
        self._cell = Fraction(10) ** math.floor(math.log10(end / _LEAST_CELLS))
        self.measure: Callable[[float], Progress] = lambda s: Progress(0, self.runs, s, list)
        self._trials: dict[Hashable, Trial] = {}
        self.runs, self._time_left = 0, _SHARE * budget.time_limit

    @property
    def is_spent(self) -> bool:
        """Whether there is no more time for a run that might only help."""
        return self._time_left <= 0 or self.must_stop()

    def must_stop(self) -> bool:
        """Whether the whole search has reached a limit, or was asked to stop."""
        return self._budget.reason() is not None

    def box_of(self, trial: Trial) -> Floats2:
        """A box that holds the trial's point, or the true value of a range that holds no float."""
        box = np.stack([trial.point, trial.point], axis=1)
        for row, unknown in enumerate(self.net.system.unknowns):
            if unknown in self.net.system.choices:
                box[row] = self._choice(unknown, trial.point[row]).bounds
            elif unknown.inner[0] > unknown.inner[1]:
                box[row] = unknown.outer
        return box

    def described(self, trial: Trial) -> str:
        chosen = [
            f"{name} = {value}" if isinstance(value, Signal) else f"{name} = {value:.15g}"
            for name, value in trial.values.items()
        ]
        if any(name not in trial.values for name in self._noises):
            chosen.append(f"noise from seed {trial.seed}")
        return f"the run with {', '.join(chosen)}" if chosen else "the net's one run"

    def run(
        self,
        point: Floats,
        seed: int = 0,
        *,
        signals: Mapping[str, Signal] | None = None,
        is_needed: bool = False,
    ) -> Trial:
        """Simulate from the point of the true ranges that is nearest to `point`.

        `signals` are clipped to their ranges, and a disturbance that has none stays at its middle.
        Unless the run `is_needed`, it is cut short when falsification has had its share of time.
        """
        point = np.clip(point, self._inner[:, 0], self._inner[:, 1])
        for row, unknown in enumerate(self.net.system.unknowns):
            if unknown in self.net.system.choices:
                point[row] = float(self._choice(unknown, point[row]))
        signals = self._completed(signals or {})
        key = _key(point, seed, signals)
        if key not in self._trials or (is_needed and self._trials[key].trace.stopped is Stop.TIME):
            if len(self._trials) > _MOST_KEPT:
                self._trials.clear()
            names = (unknown.name for unknown in self.net.system.unknowns)
            values = {**dict(zip(names, point.tolist(), strict=True)), **signals}
            started = self._budget.seconds
            trace = self._simulate(values, seed, math.inf if is_needed else self._time_left)
            judgement = cache(partial(self._judge, trace))
            self._trials[key] = Trial(point, values, seed, trace, judgement)
            self._time_left -= self._budget.seconds - started
        return self._trials[key]

    def worst(self, name: str, box: Floats2, later: int = 0) -> Trial:
        """The run that comes nearest to breaking a spec, or breaks it most, of those tried.

        The starts and parameters are searched within `box`, and the inputs over their ranges. An
        equal share of the time is left for each of the specs that come `later`.
        """
        reserve = self._time_left * later / (later + 1) if self._time_left < math.inf else 0.0
        best = self.run(box.mean(axis=1))
        cells = math.ceil(self._limits[name][1] / self._cell)
        times = np.array([float(k * self._cell) for k in range(cells if self._inputs else 0)])
        seen: dict[Hashable, float] = {}

        def arguments(candidate: Candidate) -> tuple[Floats, int, dict[str, Signal]]:
            point = self._point_at(candidate.point, box)
            signals = {
                each.name: Signal(times, each.at_share(shares))
                for each, shares in zip(self._inputs, candidate.levels, strict=True)
                if each.period is None or not candidate.seed
            }
            return point, candidate.seed, signals

        def tried(point: Floats, seed: int, signals: Mapping[str, Signal]) -> Trial:
            nonlocal best
            trial = self.run(point, seed, signals=signals)
            best = trial if trial.margin(name) < best.margin(name) else best
            return trial

        def is_over() -> bool:
            return self.is_spent or self._time_left <= reserve

        def robustness(candidate: Candidate) -> float:
            if is_over():
                return math.inf
            if (key := _key(*(given := arguments(candidate)))) not in seen:
                seen[key] = tried(*given).margin(name)
            return seen[key]

        def profile(candidate: Candidate) -> Floats2 | None:
            return None if is_over() else self._profile(name, tried(*arguments(candidate)).trace)

        finest = [max(1, math.floor((each.period or 0) / self._cell)) for each in self._inputs]
        free = (box[:, 1] > box[:, 0]).tolist()
        search = RobustnessSearch(robustness, profile, free, finest, max(len(times), 1))
        search.run(is_noisy=bool(self._noises))
        return best

    def _choice(self, unknown: Variable, near: float) -> Expression:
        return min(self.net.system.choices[unknown], key=lambda each: abs(float(each) - near))

    def _point_at(self, shares: Floats, box: Floats2) -> Floats:
        """Each of a `one_of`'s values in the box has an equal part of the shares."""
        point = (1 - shares) * box[:, 0] + shares * box[:, 1]
        for row, unknown in enumerate(self.net.system.unknowns):
            values = [float(each) for each in self.net.system.choices.get(unknown, ())]
            if values := [each for each in values if box[row, 0] <= each <= box[row, 1]]:
                point[row] = values[min(int(shares[row] * len(values)), len(values) - 1)]
        return point

    def _completed(self, signals: Mapping[str, Signal]) -> dict[str, Signal]:
        completed = {}
        for each in self._inputs:
            if (given := signals.get(each.name)) is not None:
                completed[each.name] = Signal(given.times, given.values.clip(each.lo, each.hi))
            elif each.period is None:
                completed[each.name] = Signal([0], each.at_share(np.array([0.5])))
        return completed

    def _judge(self, trace: Trace, name: str) -> Judgement:
        (until, last), started = self._limits[name], self._budget.seconds
        trace = trace.up_to(float(last))
        cutoff = None if until is None else float(until)
        judgement = monitor(self.specs[name], trace.times, columns_of(trace), until=cutoff)
        self._time_left -= self._budget.seconds - started
        return judgement

    def _profile(self, name: str, trace: Trace) -> Floats2:
        """The margin of each of a spec's comparisons at evenly spaced times."""
        spec, times = self.specs[name], np.linspace(0, float(self._limits[name][1]), _PROFILE_TIMES)
        formulas = spec.conditions if isinstance(spec, Automaton) else [spec]
        margins = Margins(atoms(*map(normal_form, formulas)), trace.times, columns_of(trace))
        rows = [np.interp(times, trace.times, each) for each in margins.values.values()]
        return np.array(rows).reshape(-1, len(times))

    def _simulate(self, values: Mapping[str, float | Signal], seed: int, seconds: float) -> Trace:
        self.runs += 1
        limits = self._budget.remaining()
        limits["time_limit"] = min(limits["time_limit"] or 0.0, max(seconds, 0.0))
        limits["progress"] = lambda _: self._budget.report(self.measure)
        return simulate(self.net, self._end, values=values, seed=seed, **limits)  # type: ignore[arg-type]


def _bounded_inputs(system: System) -> list[_Input]:
    found = [_input(each.variable.name, each.lo, each.hi, None) for each in system.disturbances]
    bounded = (draw for draw in draws(system) if not draw.normal)
    return found + [_input(d.target.name, d.first, d.second, d.clock.period) for d in bounded]


def _input(name: str, lo: Expression, hi: Expression, period: Fraction | None) -> _Input:
    assert lo.bounds is not None
    assert hi.bounds is not None
    if lo.bounds[1] > hi.bounds[0]:  # no float lies in the range, so the nearest stands for it
        return _Input(name, float(lo), float(lo), period)
    return _Input(name, lo.bounds[1], hi.bounds[0], period)


def _key(point: Floats, seed: int, signals: Mapping[str, Signal]) -> Hashable:
    steps = ((name, each.times.tobytes(), each.values.tobytes()) for name, each in signals.items())
    return (point.tobytes(), seed, *steps)
