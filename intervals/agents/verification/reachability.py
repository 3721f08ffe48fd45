"""Reachability analysis: enclose all the runs from one box of starts and parameters.

This is the usual worklist algorithm of hybrid systems. It takes a branch, applies the continuous
and discrete post operators, and puts the results back, until each branch has reached the end. Each
finished branch is then checked against the specs.

Source: Chen, Abraham and Sankaranarayanan, "Taylor model flowpipe construction for non-linear
hybrid systems" (2012).
"""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from intervals.agents.logic.moments import PHASES, Timeline
from intervals.agents.verification.branch_traces import BranchTrace
from intervals.agents.verification.branches import Branch, SyncPoint
from intervals.agents.verification.continuous_post import ContinuousPost
from intervals.agents.verification.discrete_post import DiscretePost
from intervals.agents.verification.goals import Finding, Goal, Status
from intervals.agents.verification.inputs import AllInputs, Inputs, Replay
from intervals.agents.verification.merging import merged
from intervals.agents.verification.plant import Plant
from intervals.agents.verification.taylor import models
from intervals.agents.verification.taylor.bases import degree_for, exponents
from intervals.agents.verification.taylor.integrator import Integrator, States
from intervals.agents.verification.taylor.perturbation import Perturbation
from intervals.agents.verification.taylor.sliding import JumpingRates
from intervals.arithmetic.exact import enclose
from intervals.contractors.bisection import children
from intervals.jit import Floats2

MOST_LEVEL = 5
MOST_STEPS = 200_000
_CURVED = 100.0  # how much more an unknown counts for bending the set than for spreading it
_SLICE = 0.05
_APART = 1 / 256  # of the whole time
_STALL_STEPS, _STALL_SHARE = 256, 1e-7


@dataclass(frozen=True, eq=False)
class ReachProblem:
    """Do the runs of `plant`, followed to `end`, meet `goals` up to the moment `horizon`?

    An operation that may take long asks `must_stop` as it goes, and returns early if so.
    """

    plant: Plant
    goals: Mapping[str, Goal]
    timeline: Timeline
    horizon: int
    end: Fraction
    may_merge: bool
    must_stop: Callable[[], bool] = lambda: False

    def end_for(self, name: str) -> Fraction:
        """The last time that counts for one goal. Another may need the runs for longer."""
        line = self.timeline
        return (self.horizon + line.after(self.goals[name].overrun)) // PHASES * line.tick


class Reachability:
    """The runs whose unknowns lie in `box`, judged against the goals called `names`.

    It gives up once it can prove none of them, unless it is `to_refute` one by the
    `replay` of a run. When it is over, `findings` has an entry for each branch that was judged, and
    `trouble` says why some were not.
    """

    def __init__(
        self,
        problem: ReachProblem,
        box: Floats2,
        names: list[str],
        level: int,
        *,
        replay: Replay | None = None,
    ) -> None:
        self.problem, self.box, self.names, self.level = problem, box, names, level
        self._inputs: Inputs = replay or AllInputs(problem.plant)
        self.to_refute = replay is not None
        sizes = np.abs(box).max(axis=1, initial=0)
        self.ranged = np.flatnonzero(box[:, 1] - box[:, 0] > 1e-15 * sizes)
        self._influence = np.zeros(len(self.ranged))
        self._sizes = np.zeros((2, len(problem.plant.variables)))
        self.findings: dict[str, list[Finding]] = {name: [] for name in names}
        self.open: list[Branch] = []
        self.closed: list[Branch] = []
        self.trouble: str | None = None
        self.steps = 0
        self._largest = math.inf if problem.plant.is_noisy else 0.0  # of any state, errors aside
        self.is_over = False
        self._flow: ContinuousPost | None = None
        self._met_at, self._crowd = Fraction(0), 2
        self._end = float(problem.end)
        self._judged_at, self._mark = 0, (0, 0.0)

    @property
    def reached(self) -> float:
        """The time up to which the cells so far hold every run."""
        return min((branch.time for branch in (*self.open, *self.closed)), default=0.0)

    @property
    def looseness(self) -> float:
        """How much of the spread of some variable is mere error."""
        with np.errstate(all="ignore"):
            return float((self._sizes[0] / (self._sizes[1] + 1e-300)).max())

    @property
    def centre(self) -> str:
        """The middle of the box, in words."""
        pairs = zip(self.problem.plant.system.unknowns, self.box.mean(axis=1), strict=True)
        return ", ".join(f"{unknown.name} = {value:.6g}" for unknown, value in pairs)

    def work(self) -> None:
        """Advance the branches for a few hundredths of a second."""
        flow, stop = self._flow or self._begin(), time.monotonic() + _SLICE
        while self.open and not self.is_over and time.monotonic() < stop:
            if len(self.open) > 1 and self.problem.may_merge:
                self._synchronise(flow)
            branch = self.open.pop()
            if branch.halted or self._is_through(branch):
                self.trouble = self.trouble or branch.halted
                self._keep(branch, self._judge(branch))
            else:
                self._step(branch, flow)
            if self.problem.must_stop():
                break
        if self.is_over or not self.open:
            self.is_over, self._flow = True, None

    def status(self, name: str) -> Status:
        """What is known of a spec for all the runs, once the analysis is over."""
        return Status.INCONCLUSIVE if self.open else _common(self.findings[name])

    def why_unproved(self, name: str) -> str:
        """Why a goal was not proved."""
        lost = [f.time for f in self.findings[name] if f.status is Status.INCONCLUSIVE]
        why = f"near t = {min(lost):.6g}, it is too close to call" if lost else self.trouble
        where = f" (for {self.centre})" if len(self.box) else ""
        return f"{why or 'some orders of events meet it, and some break it'}{where}"

    def halves(self, domain: Floats2) -> list[Floats2]:
        """The box, a part of `domain`, cut across the unknown that spreads its runs most.

        An unknown that is one of some values goes first, and each half shrinks to its values.
        """
        system = self.problem.plant.system
        for axis in self.ranged.tolist():
            ends = (each.bounds for each in system.choices.get(system.unknowns[axis], ()))
            lo, hi = self.box[axis]
            values = np.array([each for each in ends if each and each[0] <= hi and lo <= each[1]])
            if len(values) > 1:
                halves = [self.box.copy(), self.box.copy()]
                for half, some in zip(halves, np.array_split(values, 2), strict=True):
                    half[axis] = some.min(), some.max()
                return halves
        shares = (np.diff(self.box[self.ranged]) / np.diff(domain[self.ranged]))[:, 0]
        # An unknown that moves no state may still matter, so none is left whole for ever.
        weights = self._influence / (self._influence.max() or 1.0) + 1e-3 * shares / shares.min()
        # The ranged time of an event is halved once before all else; see `_wide_guard_ahead`.
        timed = [system.unknowns[k] in self.problem.plant.event_times for k in self.ranged]
        weights[np.array(timed) & (shares == 1)] = np.inf
        return list(children(self.box[None], np.array([2]), self.ranged[[np.argmax(weights)]]))

    def _begin(self) -> ContinuousPost:
        plant = self.problem.plant
        integrator = make_integrator(plant, len(self.ranged), self._inputs, self.level)
        unknowns = np.array([integrator.constant(tuple(row)) for row in self.box.tolist()])
        unknowns = unknowns.reshape(len(self.box), integrator.width)
        for column, row in enumerate(self.ranged, start=1):
            unknowns[row, column], unknowns[row, -1] = unknowns[row, -1], 0.0
        given = States(unknowns, np.ascontiguousarray(self.box))
        states, undefined = integrator.compute(
            plant.starts, integrator.storage(plant.starts), given
        )
        discrete = DiscretePost(plant, integrator, self._inputs, self.problem.end)
        if undefined.any() or not all(map(models.is_known, states.models)):
            self.trouble, self.is_over = "a start may be undefined", True
        else:
            self.open = discrete.begin(integrator.tidy(states))
        self._flow = ContinuousPost(discrete, self._end, self.level, self.problem.must_stop)
        return self._flow

    def _is_through(self, branch: Branch) -> bool:
        return _has_passed(branch, self.problem.end)

    def _released_from_end(self, branch: Branch, post: DiscretePost) -> Branch:
        """Let runs that are far apart in time pass the end, as stopping there would split them."""
        end = self.problem.end
        if _spread(branch) > _APART * self._end and branch.stop.time == end:
            return replace(branch, stop=post.next_stop(branch.since, 4 * end))
        return branch

    def _synchronise(self, flow: ContinuousPost) -> None:
        """Order the branches so that the earliest goes next, and merge them when all are in step.

        If they have multiplied and no sync point is near, add one at which they can be merged.
        """
        branches, line = self.open, self.problem.timeline
        branches.sort(key=lambda branch: branch.since, reverse=True)
        since = branches[0].since
        if branches[-1].since != since:
            return
        if since != self._met_at and all(b.states.box[0, 1] <= enclose(since)[1] for b in branches):
            branches[:] = merged(branches, flow.integrator, 2 << self.level, flow.discrete.clipper)
            self._met_at, self._crowd = since, 2 * len(branches)
        elif len(branches) >= self._crowd and max(map(_spread, branches)) < 16 * _APART * self._end:
            latest = max(branch.states.box[0, 1] + 2 * _spread(branch) for branch in branches)
            meeting = SyncPoint.at(Fraction(latest + self._end / 4096) // line.tick * line.tick)
            branches[:] = [replace(b, stop=min(b.stop, meeting)) for b in branches]

    def _step(self, branch: Branch, flow: ContinuousPost) -> None:
        self.steps += 1
        if self.steps % 4 == 1 and not self._has_diverged(branch, flow):
            self._measure(branch.states, flow.integrator.monomials)
        if self.steps - self._mark[0] >= _STALL_STEPS:
            stalled = 0 <= branch.time - self._mark[1] < _STALL_SHARE * self.problem.end
            self._mark = (self.steps, branch.time)
            if stalled:
                self.open.append(branch.halt("events pile up, or the steps shrink to nothing"))
                return
        self.open += flow.step(self._released_from_end(branch, flow.discrete))
        if len(self.open) + len(self.closed) > 16 << min(self.level, 3):
            self._give_up(f"near t = {branch.time:.6g}, too many events may or may not happen")
        elif self.steps >= MOST_STEPS:
            self._give_up(f"it takes over {MOST_STEPS:,} steps to pass t = {branch.time:.6g}")
        elif self.open and self.names and self.steps >= 1.25 * self._judged_at + 24:
            self._judged_at = self.steps
            self._judge_early(self.open[-1], flow)

    def _judge_early(self, branch: Branch, flow: ContinuousPost) -> None:
        """Close a branch if nothing that follows can change its statuses."""
        if branch.halted or self._is_through(branch):
            return
        findings = self._judge(branch)
        statuses = {finding.status for finding in findings.values()}
        hopeless = statuses <= {Status.INCONCLUSIVE, Status.VIOLATED} and not self.to_refute
        # One spec needs a finer piece anyway, and errors this large leave little hope for the rest.
        has_blown_up = self._has_diverged(branch, flow) and not self.to_refute
        if (
            hopeless
            or (has_blown_up and Status.INCONCLUSIVE in statuses)
            or statuses == {Status.VIOLATED}
        ):
            self._keep(self.open.pop(), findings)

    def _has_diverged(self, branch: Branch, flow: ContinuousPost) -> bool:
        errors = np.abs(branch.states.models[1:, flow.integrator.monomials :]).sum(axis=1)
        return bool(errors.max(initial=0.0) > 10 * self._largest > 0)

    def _keep(self, branch: Branch, findings: dict[str, Finding]) -> None:
        self.closed.append(branch)
        for name, finding in findings.items():
            self.findings[name].append(finding)
        if self.names and all(_common(self.findings[n]) is Status.INCONCLUSIVE for n in self.names):
            self.is_over = True

    def _judge(self, branch: Branch) -> dict[str, Finding]:
        problem = self.problem
        ends = {name: problem.end_for(name) for name in self.names}
        traces = {end: BranchTrace(branch, problem.timeline, end) for end in set(ends.values())}
        return {
            name: problem.goals[name].judge(traces[end], problem.horizon, _has_passed(branch, end))
            for name, end in ends.items()
        }

    def _give_up(self, why: str) -> None:
        self.trouble, self.is_over = why, True

    def _measure(self, states: States, monomials: int) -> None:
        """Note which unknowns spread the runs most, and how much of the spread is mere error."""
        sizes = np.abs(states.models)
        spread = sizes[:, 1:].sum(axis=1) + 1e-3 * sizes[:, 0]
        self._largest = max(self._largest, sizes[1:, :monomials].sum(axis=1).max(initial=0.0))
        moving = self.problem.plant.flow.rates >= 0
        linear = sizes[:, 1 : 1 + len(self.ranged)]
        powers = exponents(len(self.ranged), degree_for(len(self.ranged)))
        curved = sizes[moving, 1 + len(self.ranged) : monomials].sum(axis=0)
        self._influence += linear[moving].sum(axis=0) + 1e-3 * linear.sum(axis=0)
        self._influence += _CURVED * curved @ powers[1 + len(self.ranged) :]
        np.maximum(self._sizes, (sizes[:, monomials:].sum(axis=1), spread), out=self._sizes)


def make_integrator(plant: Plant, unknowns: int, inputs: Inputs, level: int) -> Integrator:
    """A higher level keeps more symbols for noise, and takes shorter steps under disturbances."""
    symbols = 50 << min(level, 2) if plant.is_noisy and isinstance(inputs, AllInputs) else 0
    perturbation = None
    if inputs.varying:
        accuracy = 0.06 * 0.6**level
        perturbation = Perturbation(
            plant.variables, plant.rates, plant.outputs, inputs.varying, accuracy
        )
    jumping = JumpingRates(plant.variables, plant.rates)
    return Integrator(plant.flow, unknowns, symbols, perturbation, jumping)


def _common(findings: list[Finding]) -> Status:
    """What can be said of all the runs of some branches."""
    found = {finding.status for finding in findings}
    if len(found) == 1 and Status.PENDING not in found:
        return found.pop()
    return (
        Status.PAST_HORIZON
        if found == {Status.SATISFIED, Status.PAST_HORIZON}
        else Status.INCONCLUSIVE
    )


def _has_passed(branch: Branch, end: Fraction) -> bool:
    return branch.is_complete or branch.time > float(end) * (1 + 1e-9)


def _spread(branch: Branch) -> float:
    return float(branch.states.box[0, 1] - branch.states.box[0, 0])
