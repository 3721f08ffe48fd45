"""Run a net, in one go or step by step."""

import math
import numbers
import weakref
from collections.abc import Mapping
from typing import Literal, TypedDict, Unpack

from intervals.agents.logic import Automaton, Formula, Judgement, judge, specifications
from intervals.agents.logic.formulas import atoms
from intervals.agents.nets.net import Net
from intervals.agents.nets.system import System, memory_name
from intervals.agents.simulation import machine as m
from intervals.agents.simulation.faults import explain
from intervals.agents.simulation.program import Program
from intervals.agents.simulation.runner import Runner
from intervals.agents.simulation.scipy_steps import ScipySteps
from intervals.agents.trace import Trace
from intervals.agents.world.scenery import Figure
from intervals.errors import ModelError, UnsupportedError, did_you_mean
from intervals.model.constraints import Comparison
from intervals.model.expression import Variable
from intervals.search.controls import Budget, Controls, Progress, Stop, positive_number

METHODS = ("auto", "explicit", "stiff")
MOST_STOPS = 10**9
_LEAST_STEPS = 100  # over the horizon, so that no step strides over a slow input

_programs: weakref.WeakKeyDictionary[Net, Program] = weakref.WeakKeyDictionary()


class Options(TypedDict, total=False):
    """How to run a net.

    - `values`: a number for any ranged parameter or any start. Other ranges take their middles.
    - `seed`: of the noise; 0 unless given.
    - `dt`: rows at the multiples of this, and at events. By default the rows adapt to the values.
    - `rtol`, `atol`: the error allowed in a step; 1e-8 and 1e-10 unless given.
    - `max_step`: a hundredth of the run unless given.
    - `method`: "explicit", "stiff", or by default "auto", which changes to stiff when it pays.
    """

    values: Mapping[str, float] | None
    seed: int
    dt: float | None
    rtol: float
    atol: float
    max_step: float | None
    method: Literal["auto", "explicit", "stiff"]


class RunOptions(Options, Controls, total=False):
    """The options of a run, and the limits that every search takes."""


class Simulation:
    """A run that can be advanced, looked at and disturbed. It starts with time 0 settled.

    >>> from intervals.agents import Integrate
    >>> run = Simulation(Net([Integrate("x", start=0, rate=2)]))
    >>> run.step(1).set(x=10).step(0.5)
    <Simulation at t = 1.5>
    >>> round(run["x"], 9), run.trace.event_times.tolist()
    (11.0, [1.0])
    """

    def __init__(self, net: Net, **options: Unpack[Options]) -> None:
        if not isinstance(net, Net):
            raise ModelError(f"expected a Net, not {net!r}", hint="Read a file with load_net.")
        for name in options.keys() - Options.__optional_keys__:
            hint = did_you_mean(name, RunOptions.__optional_keys__)
            raise ModelError(f"unknown option '{name}'", hint=hint)
        self.net, self._names = net, net.names
        self._options = options
        self._settings = _settings(net.system, options)
        if net not in _programs:
            _programs[net] = Program(net.system, _watched(net))
        chosen = _chosen(net.system, options.get("values") or {})
        self._runner = Runner(_programs[net], chosen, _seed(options.get("seed", 0)))
        self._scipy = ScipySteps(self._runner, stiff=options.get("method") == "stiff")
        self._fault: str | None = None
        self._limit: Stop | None = None
        self._drive(Budget())

    @property
    def time(self) -> float:
        return self._runner.now

    @property
    def stopped(self) -> str | None:
        """Why the last advance fell short, if it did. Only after a limit can the run go on."""
        return self._fault or self._limit

    @property
    def steps(self) -> int:
        """How many steps the integrator has taken."""
        return int(self._runner.machine.counts[m.STEPS])

    @property
    def values(self) -> dict[str, float]:
        """Every location, now."""
        return dict(zip(self.net.names, self.trace.values[-1].tolist(), strict=True))

    def __getitem__(self, name: str) -> float:
        return float(self.trace[name][-1])

    @property
    def trace(self) -> Trace:
        """The run so far. It shares its rows with the run, so asking is cheap."""
        rows = self._runner.machine.rows
        table = rows.table[: rows.filled[0], : 1 + len(self._names)]
        table.flags.writeable = False
        parameters = self._runner.parameters
        return Trace.of_run(table[:, 0], self._names, table[:, 1:], parameters, self.stopped)

    def step(self, duration: float, **controls: Unpack[Controls]) -> "Simulation":
        """Go on for `duration`."""
        target = self.time + positive_number("a step", duration)
        tidy = float(f"{target:.14g}")  # so that ten steps of 0.1 end at the tick at 1
        target = tidy if tidy > self.time else target
        horizon = target if self.net.until is None else max(target, _end(self.net, None))
        return self._run(target, horizon, controls)

    def run(self, until: float | None = None, **controls: Unpack[Controls]) -> "Simulation":
        """Go on to the time `until`, or else to the net's own, and settle that instant."""
        target = _end(self.net, until)
        if target < self.time:
            raise ModelError(f"the run is at t = {self.time:g}, and cannot go back to {target:g}")
        return self._run(target, target, controls)

    def _run(self, target: float, horizon: float, controls: Controls) -> "Simulation":
        _check_stops(self.net.system, target - self.time, self._settings.dt)
        longest = self._options.get("max_step") or horizon / _LEAST_STEPS
        shortest_delay = min((float(lag.by) for lag in self.net.system.lags), default=math.inf)
        self._settings = self._settings._replace(
            target=target, horizon=horizon, max_step=float(min(longest, shortest_delay / 1.02))
        )
        times = self._runner.machine.times
        times[m.STEP] = times[m.STEP] or 1e-4 * self._settings.max_step
        self._drive(Budget(**controls))
        return self

    def set(self, values: Mapping[str, float] | None = None, /, **more: float) -> "Simulation":
        """Disturb the run: give new values to integrators and held locations, and settle."""
        if self._fault is not None:
            raise ModelError(f"the run has ended: {self._fault}")
        changes = {
            self._slot(name): _finite(name, x) for name, x in {**(values or {}), **more}.items()
        }
        self._settings = self._settings._replace(target=self.time)
        self._runner.disturb(changes)
        self._drive(Budget())
        return self

    def verdicts(self) -> dict[str, Judgement]:
        """What the run so far shows about each spec. This is never a proof."""
        return judge(self.net, self.trace)

    def figures(self) -> list[Figure]:
        """The world's shapes, now."""
        return self.net.scenery.figures(self.trace)

    def drag(self, shape: str, x: float, y: float) -> "Simulation":
        """Disturb the run as its world says for a shape that is dragged to (x, y)."""
        return self.set(self.net.scenery.dragged(shape, x, y, self.trace))

    def _slot(self, name: str) -> int:
        states = {state.variable.name: state.variable for state in self.net.system.states}
        if name in states and name in self.net.system.locations:
            return self._runner.program.slots[states[name]]
        if name in self.net.system.scope:
            hint = "Only integrators and held values can be set."
            raise ModelError(f"'{name}' has no memory of its own", hint=hint)
        raise ModelError(f"the net has no location '{name}'", hint=did_you_mean(name, states))

    def _drive(self, budget: Budget) -> None:
        runner, self._limit = self._runner, None
        if self._fault is not None:
            return
        with budget.paused():
            runner.compile()
        with budget.catching_interrupts():
            while (status := self._advance()) in (m.RUNNING, m.PAUSED):
                self._limit = self._limit or budget.reason(runner.machine.rows.table.nbytes)
                if self._limit is not None:  # finish the step or the instant in hand
                    self._settings = self._settings._replace(target=self.time)
                budget.report(self._progress)
        if status != m.ARRIVED:
            self._fault = explain(runner, status)
        budget.report(self._progress, final=True)

    def _advance(self) -> int:
        try:
            status = self._runner.advance(self._settings)
            if status == m.STIFF:
                self._scipy.stiff = True
                self._settings = self._settings._replace(explicit=False)
                return m.PAUSED
            return self._scipy.next_piece(self._settings) if status == m.WANTS_PIECE else status
        except BaseException as error:  # such as a user's function raises, in mid-step
            self._fault = f"{type(error).__name__} at t = {self.time:.7g}: {error}"
            raise

    def _progress(self, seconds: float) -> Progress:
        fraction = self.time / self._settings.target if self._settings.target else 1.0
        return Progress(fraction, self.steps, seconds, lambda: self.trace)

    def __repr__(self) -> str:
        return f"<Simulation at t = {self.time:g}{f'; {self.stopped}' if self.stopped else ''}>"


def simulate(net: Net, until: float | None = None, **options: Unpack[RunOptions]) -> Trace:
    """Run a net from time 0. If it cannot go on, the trace so far says why in `stopped`.

    >>> from intervals.agents import Integrate
    >>> round(simulate(Net([Integrate("x", start=1, rate="-x")]), until=1).at(1)["x"], 7)
    0.3678794
    """
    controls = {k: v for k, v in options.items() if k in Controls.__optional_keys__}
    others = {k: v for k, v in options.items() if k not in controls}
    return Simulation(net, **others).run(until, **controls).trace  # type: ignore[arg-type]


def _end(net: Net, until: float | None) -> float:
    end = net.horizon(until)
    return float(end if end.exact is None else end.exact)


def _settings(system: System, options: Options) -> m.Settings:
    method = options.get("method", "auto")
    if method not in METHODS:
        raise ModelError(f"the method is auto, explicit or stiff, not {method!r}")
    dt, longest = options.get("dt"), options.get("max_step")
    if longest is not None:
        positive_number("max_step", longest)
    return m.Settings(
        target=0.0,
        horizon=1.0,
        rtol=max(positive_number("rtol", options.get("rtol", 1e-8)), 128 * m.EPSILON),
        atol=positive_number("atol", options.get("atol", 1e-10)),
        dt=0.0 if dt is None else positive_number("dt", dt),
        max_step=1.0,
        has_calls=bool(system.calls),
        explicit=method != "stiff" and not system.calls,
        may_be_stiff=method == "auto",
    )


def _watched(net: Net) -> list[Comparison]:
    """The comparisons in a net's formulas and automata."""
    found: list[Comparison] = []

    def note(formula: Formula) -> Formula:
        found.extend(atoms(formula))
        return formula

    for spec in specifications(net).values():
        if isinstance(spec, Automaton):
            spec.map(note)
        else:
            note(spec)
    return found


def _chosen(system: System, values: Mapping[str, float]) -> dict[Variable, float]:
    """A value for each unknown, and a start for each state that is given one."""
    chosen = {v: 0.5 * v.outer[0] + 0.5 * v.outer[1] for v in system.unknowns}
    ranged = {unknown.name: unknown for unknown in system.unknowns}
    states = {state.variable.name: state for state in system.states}
    for name, value in values.items():
        if name not in ranged and name not in states:
            hint = "Use with_parameters." if name in system.parameters else None
            message = f"'{name}' is no ranged parameter, and has no start"
            raise ModelError(message, hint=hint or did_you_mean(name, [*ranged, *states]))
        if name in ranged:
            chosen[ranged[name]] = _finite(name, value)
        else:
            twins = (s for s in system.states if s.variable.name in (name, memory_name(name)))
            chosen.update({state.variable: _finite(name, value) for state in twins})
    return chosen


def _finite(name: str, value: object) -> float:
    if not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise ModelError(f"{name} must be a finite number, not {value!r}")
    return float(value)


def _seed(seed: object) -> int:
    if not isinstance(seed, numbers.Integral) or int(seed) < 0:
        raise ModelError(f"the seed must be a whole number from 0, not {seed!r}")
    return int(seed)


def _check_stops(system: System, duration: float, dt: float) -> None:
    spacings = {
        "ticks of a clock": min((float(clock.period) for clock in system.clocks), default=math.inf),
        "lengths of a delay": min((float(lag.by) for lag in system.lags), default=math.inf),
        "rows": dt or math.inf,
    }
    for what, spacing in spacings.items():
        if duration > MOST_STOPS * spacing:
            raise UnsupportedError(f"a run may span at most {MOST_STOPS:,} {what}")
