"""Choose the methods that decide the specs of a net, from the cheapest to the dearest.

1. One flowpipe of the whole net, over all its ranges. That settles most specs.
2. For each spec that is left, on the part of the net that it depends on: a barrier certificate if
   there is an arbiter or a filter, and the graph of discrete states if events multiplied.
3. Falsification, and branch and bound over the ranges: on that part if it is worth it, and
   otherwise on the whole net, going on from step 1.
"""

import math
from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass, replace
from fractions import Fraction

from intervals.agents.logic.automata import Automaton
from intervals.agents.logic.formulas import Formula, rational_bounds
from intervals.agents.logic.moments import PHASES, Timeline
from intervals.agents.logic.specs import Specification
from intervals.agents.nets.net import Net
from intervals.agents.nets.system import System
from intervals.agents.trace import in_brief
from intervals.agents.verification.abstractions import (
    cone_of_influence,
    may_stop_outside,
    noise_as_disturbance,
    sliced,
)
from intervals.agents.verification.automaton_goals import AutomatonGoal
from intervals.agents.verification.bounded import BoundedSearch
from intervals.agents.verification.contracts.actions import actions_as_noise
from intervals.agents.verification.contracts.barriers import prove_by_contract
from intervals.agents.verification.falsification import Falsifier
from intervals.agents.verification.fixpoint.checking import prove_by_fixpoint
from intervals.agents.verification.goals import FormulaGoal, Goal
from intervals.agents.verification.plant import Plant, obstacle
from intervals.agents.verification.reachability import ReachProblem
from intervals.agents.verification.relays import relays_as_jumps
from intervals.agents.verification.results import (
    CAVEAT,
    Answer,
    Verification,
    with_caveat,
)
from intervals.model.expression import Operand, Variable
from intervals.runtime.controls import Budget
from intervals.runtime.driver import run
from intervals.search.verdict import Verdict

_MANY_TICKS = 500
_FIRST_SHARE = 0.2  # of the time limit, after which the first flowpipe gives way to other methods


@dataclass(frozen=True, eq=False)
class Task:
    """`specs` are over the net's system, and `columns` the same over the columns of its traces.

    `invariants` are those that the user offers for some specs. A net that `is_cut` has parts that
    nothing reads any more, so it is never followed whole.
    """

    net: Net
    specs: Mapping[str, Specification]
    columns: Mapping[str, Specification]
    invariants: Mapping[str, Formula]
    until: Operand | None
    max_pieces: int
    is_cut: bool = False
    may_refute: bool = True

    @property
    def has_end(self) -> bool:
        return self.until is not None or self.net.until is not None

    @property
    def horizon(self) -> Fraction:
        return rational_bounds(self.net.horizon(self.until))[1]

    def only(self, names: list[str]) -> "Task":
        return replace(self, specs={name: self.specs[name] for name in names})


def bounded_search(
    task: Task, system: System, budget: Budget, kept: Set[Variable] | None = None
) -> BoundedSearch:
    """The search over flowpipes of `system`, which is the net's own or an abstraction of it.

    If it is sliced, the unknowns that are not `kept` are fixed.
    """
    plant, horizon = Plant(actions_as_noise(system)), task.horizon
    goals: dict[str, Goal] = {
        name: AutomatonGoal(spec, plant.watch)
        if isinstance(spec, Automaton)
        else FormulaGoal(spec, plant.watch, horizon)
        for name, spec in task.specs.items()
    }
    plant.finish()
    overrun = max((goal.overrun for goal in goals.values()), default=Fraction(0))
    timeline = Timeline.covering(float(horizon + overrun))
    last = timeline.after(horizon)
    end = (last + timeline.after(overrun)) // PHASES * timeline.tick
    may_merge = not any(isinstance(spec, Automaton) for spec in task.specs.values())
    problem = ReachProblem(plant, goals, timeline, last, end, may_merge)
    limits = {
        name: (horizon if goal.is_cut_off else None, horizon + goal.overrun)
        for name, goal in goals.items()
    }
    falsifier = Falsifier(
        task.net, {name: task.columns[name] for name in goals}, end, budget, limits
    )
    needed = set(system.unknowns) if kept is None else kept
    with budget.catching_interrupts():  # under normal noise, it begins with falsification
        return BoundedSearch(
            problem,
            float(horizon),
            falsifier,
            task.max_pieces,
            needed,
            task.may_refute and not system.procedures,
        )


def decide(task: Task, budget: Budget) -> Verification:
    """An answer for each of the task's specs."""
    if (quick := _with_noise_unclocked(task, budget)) is not None:
        return quick
    system, search = task.net.system, None
    found = Verification({}, None, 0, 0.0)
    if obstacle(system) is None and not task.is_cut:
        search = bounded_search(task, system, budget)
        needs_all = all(kept.issuperset(system.unknowns) for kept, _ in _parts(task, [*task.specs]))
        search.pause_at(budget.seconds + _FIRST_SHARE * budget.time_limit, budget, needs_all)
        found = run(search, budget)
    waiting = list(task.specs) if search is None else search.unsettled()
    answers, pieces = dict(found.answers), 0
    if search is None or budget.reason() is None:
        parts = list(_parts(task, waiting))
        for index, (kept, names) in enumerate(parts):
            share = share_of(budget, 1 / (len(parts) - index))
            part = _decide_part(task.only(names), kept, search, share)
            answers, pieces = answers | dict(part.answers), pieces + part.pieces
            waiting = [name for name in waiting if name not in part.answers]
    if search is not None and (waiting or search.is_paused):
        search.resume({name: answers[name] for name in search.unsettled() if name not in waiting})
        found = run(search, budget)
        answers = dict(found.answers)
    is_open = any(answer.verdict is Verdict.UNDECIDED for answer in answers.values())
    stopped = found.stopped or (budget.reason() if is_open else None)
    answers = {name: answers[name] for name in task.specs}
    return Verification(answers, found.flowpipe, found.pieces + pieces, budget.seconds, stopped)


def _with_noise_unclocked(task: Task, budget: Budget) -> Verification | None:
    """Try noise as a disturbance, where that lets the linear method pass over very many ticks."""
    system = task.net.system
    relaxed = noise_as_disturbance(system)
    if task.is_cut or obstacle(system) or any(relaxed.stages) or system.events:
        return None
    if sum(task.horizon / clock.period for clock in system.clocks) < _MANY_TICKS:
        return None
    share = share_of(budget, 0.5)
    search = bounded_search(replace(task, may_refute=False), relaxed, share)
    if search.problem.plant.linear is None:
        return None
    search.pause_at(math.inf, share, only_if_stuck=False)
    return replace(found, seconds=budget.seconds) if (found := run(search, share)) else None


def _parts(task: Task, names: list[str]) -> Iterator[tuple[set[Variable], list[str]]]:
    """The specs, grouped by their cones of influence, the smallest first."""
    groups: dict[frozenset[Variable], list[str]] = {}
    for name in names:
        cone = cone_of_influence(task.net.system, [task.specs[name]])
        groups.setdefault(frozenset(cone), []).append(name)
    return ((set(cone), groups[cone]) for cone in sorted(groups, key=len))


def _decide_part(
    task: Task, kept: set[Variable], whole: BoundedSearch | None, budget: Budget
) -> Verification:
    """Answers for those specs that are better decided on their cone than by the `whole` search."""
    system, is_stuck = task.net.system, whole is None or whole.is_stuck
    part, answers, failures = sliced(system, kept), {}, {}
    for name, spec in task.specs.items() if part.procedures else ():
        until = task.horizon if task.has_end else None
        if answer := prove_by_contract(system, spec, task.invariants.get(name), until, budget):
            answers[name] = answer
        elif answer is not None:
            failures[name] = answer
    rest = [name for name in task.specs if name not in answers]
    found: dict[str, Answer] = {}
    if rest and is_stuck and task.has_end:
        specs = task.only(rest).specs
        found = prove_by_fixpoint(part, specs, task.horizon, share_of(budget, 0.75))
        rest = [name for name in rest if name not in found]
    left_out = [n for n in system.locations if n not in part.locations]
    smooth, may_chatter = relays_as_jumps(part, task.specs.values()) if is_stuck else (part, False)
    is_simpler = (
        (left_out and is_stuck) or smooth is not part or not kept.issuperset(system.unknowns)
    )
    pieces = 0
    why = obstacle(actions_as_noise(part))
    if why or not task.has_end:
        why = why or "a flowpipe needs an end; give 'until'"
        answers |= dict.fromkeys(rest, Answer(Verdict.UNDECIDED, why)) | failures
    elif rest and (whole is None or is_simpler):
        searched = run(bounded_search(task.only(rest), smooth, budget, kept), budget)
        pieces = searched.pieces
        for name, answer in searched.answers.items():
            found[name] = _with_failure(answer, failures.get(name))
    may_stop = may_chatter or may_stop_outside(system, kept)
    answers |= {name: _noted(answer, left_out, may_stop) for name, answer in found.items()}
    return Verification(answers, None, pieces, budget.seconds)


def _with_failure(answer: Answer, failure: Answer | None) -> Answer:
    """Where neither a barrier nor a flowpipe decides a spec, give both reasons."""
    if failure is None or answer.verdict is not Verdict.UNDECIDED:
        return answer
    return replace(answer, reason=f"{failure.reason}; and {answer.reason}")


def _noted(answer: Answer, left_out: list[str], may_stop: bool) -> Answer:
    """Say what a verdict did not look at. That part `may_stop` a run."""
    if answer.verdict is Verdict.UNDECIDED:
        return answer
    example = answer.counterexample
    reason = answer.reason + (f"; it does not depend on {in_brief(left_out)}" if left_out else "")
    if may_stop and example:
        reason += " (only a simulation shows that the run lasts so long)"
        return replace(answer, reason=reason)
    return replace(answer, reason=with_caveat(reason) if may_stop or CAVEAT in reason else reason)


def share_of(budget: Budget, share: float) -> Budget:
    """A budget for one method, so that the others have time left."""
    controls = budget.remaining()
    controls["time_limit"] = share * (controls["time_limit"] or 0.0)
    controls["progress"] = budget.controls.get("progress")
    return Budget(**controls)
