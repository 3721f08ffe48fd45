"""Simulation beside PathSim at the same accuracy, and the agents against the clock. All warm.

Each side gets the loosest tolerance, in powers of ten, at which it is within 1e-6 of the closed
form: in every switching time of the thermostat, and in every state at the end of the chain. PathSim
also gets the fastest of three of its solvers, and records one signal where we record them all.
"Run" is a run of a model that is ready; "build and run" starts from the model's description.
"""

import functools
import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pathsim
from pathsim import blocks, events, solvers
from scipy.special import gammainc

import intervals_scenes
from benchmarks.timing import best_of, duration, hardware, markdown_table
from intervals.agents import Hold, Integrate, Module, Net, On, load_net, locations, simulate

ACCURACY = 1e-6
TOLERANCES = [10.0**-k for k in range(3, 13)]
SOLVERS = (solvers.RKCK54, solvers.RKDP54, solvers.RKDP87)
LOSS, HOURS = 0.45, 300
LINKS, SECONDS = 100, 100

Run = Callable[[], Any]


class Case(NamedTuple):
    """`ours(tolerance)` and `theirs(tolerance, solver)` build a model, and return its run."""

    name: str
    exact: Any
    ours: Callable[[float], Run]
    theirs: Callable[[float, type], Run]


def switching_times() -> Any:
    rise = 5 / LOSS
    heating, cooling = math.log((rise - 8) / (rise - 10)) / LOSS, math.log(10 / 8) / LOSS
    times = np.cumsum([math.log(rise / (rise - 10)) / LOSS, *[cooling, heating] * HOURS])
    return times[times < HOURS]


def our_thermostat(tolerance: float) -> Run:
    T, heat = locations("T heat")
    room = Integrate("T", 15, -LOSS * (T - 15) + 5 * heat)
    net = Net([room, Hold("heat", 1, on=[On(T >= 25, 0), On(T <= 23, 1)])], until=HOURS)
    return lambda: simulate(net, rtol=tolerance, atol=tolerance).event_times


def their_thermostat(tolerance: float, solver: type) -> Run:
    heat, scope = blocks.Constant(1), blocks.Scope()
    room = blocks.ODE(lambda x, u, t: -LOSS * (x - 15) + 5 * u, np.array([15.0]))

    def switch(value: int) -> Callable[[float], None]:
        return lambda _: setattr(heat, "value", value)

    switches = [
        events.ZeroCrossingUp(lambda _: room.engine.get()[0] - 25, switch(0), tolerance),
        events.ZeroCrossingDown(lambda _: room.engine.get()[0] - 23, switch(1), tolerance),
    ]
    wires = [pathsim.Connection(heat, room), pathsim.Connection(room, scope)]
    model = their_model([heat, room, scope], wires, switches, tolerance, solver)

    def run() -> Any:
        heat.value = 1
        model.run(HOURS, reset=True)
        times = np.sort([moment for each in switches for moment in each])
        return times[times < HOURS]

    return run


def our_chain(tolerance: float) -> Run:
    u, y = locations("u y")
    lag = Module("lag", [Integrate("y", 0, u - y)], inputs=["u"], outputs=["y"])
    links = [lag.use(f"lag{k}", connect={"u": f"x{k}", "y": f"x{k + 1}"}) for k in range(LINKS)]
    net = Net([Hold("x0", 1), *links], until=SECONDS)
    return lambda: simulate(net, rtol=tolerance, atol=tolerance).values[-1, 1:]


def their_chain(tolerance: float, solver: type) -> Run:
    lags = [blocks.ODE(lambda x, u, t: u - x, np.zeros(1)) for _ in range(LINKS)]
    parts = [blocks.Constant(1), *lags, blocks.Scope()]
    wires = list(map(pathsim.Connection, parts, parts[1:]))
    model = their_model(parts, wires, [], tolerance, solver)
    end = events.ScheduleList([SECONDS])  # or its last step passes the end
    model.add_event(end)

    def run() -> Any:
        model.run(SECONDS, reset=True)
        return np.array([lag.engine.get()[0] for lag in lags])

    return run


def their_model(parts: Any, wires: Any, switches: Any, tolerance: float, solver: type) -> Any:
    limits = {"tolerance_lte_rel": tolerance, "tolerance_lte_abs": tolerance}
    return pathsim.Simulation(parts, wires, switches, Solver=solver, log=False, **limits)


class Best(NamedTuple):
    run: float
    whole: float
    error: float


def measure(build: Callable[[float], Run], exact: Any, runs: int) -> Best:
    """The times at the loosest tolerance that is accurate enough; infinite if none is."""
    for tolerance in TOLERANCES:
        run = build(tolerance)
        result = run()
        error = np.abs(result - exact).max() if len(result) == len(exact) else math.inf
        if error <= ACCURACY:
            timed = functools.partial(best_of, runs=runs, warm_up=False, clock=time.process_time)
            whole = timed(lambda: build(tolerance)())  # noqa: B023
            return Best(timed(run).seconds, whole.seconds, float(error))
    return Best(math.inf, math.inf, math.inf)


def compare(case: Case) -> list[object]:
    ours = measure(case.ours, case.exact, runs=9)
    tried = {
        solver.__name__: measure(functools.partial(case.theirs, solver=solver), case.exact, runs=1)
        for solver in SOLVERS
    }
    solver = min(tried, key=lambda name: tried[name].run)
    theirs = tried[solver]
    return [
        *(case.name, solver, duration(theirs.run), theirs.error, duration(ours.run), ours.error),
        *(theirs.run / ours.run, theirs.whole / ours.whole),
    ]


def against_the_clock(name: str) -> list[object]:
    net = load_net(intervals_scenes.find(name, "net").path)
    simulate(net, 1)
    timing = best_of(lambda: simulate(net), 1, warm_up=False, clock=time.process_time)
    rate = max(float(1 / clock.period) for clock in net.system.clocks)
    end = timing.result.end
    return [name, f"{rate:g} Hz", f"{end:g} s", duration(timing.seconds), end / timing.seconds]


def main() -> None:
    cases = [
        Case(f"thermostat to t = {HOURS}", switching_times(), our_thermostat, their_thermostat),
        Case(f"chain of {LINKS}", gammainc(np.arange(LINKS) + 1, SECONDS), our_chain, their_chain),
    ]
    header = ["model", f"PathSim {pathsim.__version__}", "run", "error", "our run", "error"]
    print(hardware(), end="\n\n")
    print(markdown_table([*header, "ratio", "build and run"], map(compare, cases)), end="\n\n")
    agents = map(against_the_clock, ("soccer", "tracking", "maze", "elevator"))
    print(markdown_table(["scene", "clock", "simulated", "took", "times real time"], agents))


if __name__ == "__main__":
    main()
