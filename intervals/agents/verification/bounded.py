"""Bounded-time verification by branch and bound over the starts and parameters.

A *piece* is a box of their ranges. One whose flowpipe does not prove a spec is bisected along the
unknown that spreads its runs most, and the halves are followed from time 0 with finer steps. The
half whose central run is less robust goes first.

Falsification proposes runs that seem to break a spec. Such a run refutes it only once it has been
enclosed too, as a piece of one point. If not even one point can be followed, splitting stops.
"""

from collections.abc import Callable, Mapping, Set
from dataclasses import dataclass, replace

import numpy as np

from intervals.agents.nets.system import System
from intervals.agents.verification.falsification import Falsifier, Trial
from intervals.agents.verification.flowpipes import PartialFlowpipe, flowpipe_of, partial_flowpipe
from intervals.agents.verification.goals import Status
from intervals.agents.verification.inputs import Replay
from intervals.agents.verification.plant import draws, unbounded_noise
from intervals.agents.verification.reachability import (
    MOST_LEVEL,
    MOST_STEPS,
    Reachability,
    ReachProblem,
)
from intervals.agents.verification.results import (
    Answer,
    Counterexample,
    Verification,
    rounded_up,
    up_to,
)
from intervals.agents.verification.signs import follow_signs
from intervals.agents.verification.taylor import integrator
from intervals.arithmetic.sets import Bounds
from intervals.jit import Floats2
from intervals.model.expression import Variable
from intervals.runtime.controls import Budget, Progress, Stop
from intervals.runtime.driver import Search
from intervals.search.verdict import Verdict

_MOST_TRIALS = 6  # for each spec, how many simulated runs are followed
_LOOSE = 0.2  # with no spec, the share of a flowpipe's width that may be error


@dataclass(eq=False)
class Piece:
    """The reachability analysis of one box, and its place in the search.

    Until it is over, the flowpipe `outer` of the larger piece that it came from covers its runs.
    With a `trial`, it only validates that run, and covers no part of the ranges.
    """

    reach: Reachability
    depth: int = 0
    outer: PartialFlowpipe | None = None
    trial: Trial | None = None


def _work(piece: Piece) -> Piece:
    piece.reach.work()
    return piece


def _middle_of(unknown: Variable, system: System) -> Bounds:
    """Around one value that an unknown can take, for one that no spec depends on."""
    if unknown in system.choices:
        return system.choices[unknown][0].bounds or unknown.outer
    lo, hi = unknown.inner
    return (lo + 0.5 * (hi - lo),) * 2 if lo <= hi else unknown.outer


class BoundedSearch(Search[Piece, Piece, Verification]):
    """A spec is proved when no piece is left. With no spec, the search only encloses the runs.

    Only the `needed` unknowns keep their ranges. If the plant has runs that the net has not,
    `may_refute` must be false. The search `is_stuck` unless its first piece could be followed
    without trouble.
    """

    kernels = (*integrator.KERNELS, follow_signs)

    def __init__(
        self,
        problem: ReachProblem,
        until: float,
        falsifier: Falsifier,
        most_pieces: int,
        needed: Set[Variable],
        may_refute: bool,
    ) -> None:
        self.work, problem = _work, replace(problem, must_stop=falsifier.must_stop)
        self.problem, self._until, self._falsifier = problem, until, falsifier
        self._most_pieces, self._pieces, self._may_refute = most_pieces, 0, may_refute
        system = problem.plant.system
        ranges = [v.outer if v in needed else _middle_of(v, system) for v in system.unknowns]
        self._domain: Floats2 = np.array(ranges).reshape(-1, 2)
        self._should_pause: Callable[[], bool] = lambda: False
        self.is_paused, self.is_stuck = False, True
        self._to_falsify: list[str] = []
        self._final: set[str] = set()
        self._is_noisy = bool(draws(system) or system.disturbances)
        self._answers: dict[str, Answer] = {}
        self._reasons: dict[str, str] = {}
        self._trials = dict.fromkeys(problem.goals, 0)
        self._parts: list[PartialFlowpipe] = []
        self._done = 0.0
        self._trouble: str | None = None
        self._stack: list[Piece] = []
        self._running: set[Piece] = set()
        falsifier.measure = self._progress_in_falsification
        if (noise := unbounded_noise(system)) is None:
            self._stack.append(Piece(Reachability(problem, self._domain, list(problem.goals), 0)))
        else:
            self._trouble = noise
            self._answers = dict.fromkeys(problem.goals, Answer(Verdict.UNDECIDED, noise))
            self._to_falsify = list(problem.goals)
            self._falsify()

    def pause_at(self, seconds: float, budget: Budget, only_if_stuck: bool) -> None:
        """Pause after the first piece, or in it at that time, to let other methods try."""

        def should_pause() -> bool:
            if self._pieces:
                return self.is_stuck or not only_if_stuck
            return budget.seconds >= seconds

        self._should_pause = should_pause

    def has_enough(self) -> bool:
        has_work = bool(self._stack or self._running or self._to_falsify)
        self.is_paused = self.is_paused or (has_work and self._should_pause())
        return self.is_paused

    def unsettled(self) -> list[str]:
        """The specs that another method might still decide."""
        pieces = (piece for piece in self._stack if piece.trial is None)
        unproved = {name for piece in pieces for name in piece.reach.names} | self._answers.keys()
        return [name for name in self.problem.goals if name in unproved - self._final]

    def resume(self, answers: Mapping[str, Answer]) -> None:
        """Take these answers from other methods, and go on with the other specs."""
        self._answers |= answers
        self._final.update(answers)
        self._should_pause, self.is_paused = lambda: False, False
        for piece in [p for p in self._stack if self._final.issuperset(p.reach.names)]:
            self._stack.remove(piece)
            self._retire(piece, piece.outer or partial_flowpipe(piece.reach))
        self._falsify()

    def _falsify(self) -> None:
        self._to_falsify = [name for name in self._to_falsify if name not in self._final]
        while self._to_falsify:
            name = self._to_falsify.pop(0)
            self._check(name, self._falsifier.worst(name, self._domain, len(self._to_falsify)))

    def take(self) -> Piece | None:
        while self._stack:
            piece = self._stack.pop()
            reach = piece.reach
            if not reach.steps and self.problem.goals:
                reach.names = [name for name in reach.names if self._wants(name, piece)]
            if reach.names or not self.problem.goals:
                self._running.add(piece)
                return piece
            self._retire(piece, piece.outer)
        return None

    def absorb(self, report: Piece) -> None:
        if not report.reach.is_over:
            self._stack.append(report)
        elif report.trial is None:
            self._pieces += 1
            self._absorb_piece(report)
        elif report.reach.to_refute:
            self._absorb_trial(report.reach, report.trial)
        else:
            self._absorb_probe(report.reach, report.trial)
        self._running.discard(report)

    def waiting(self) -> list[Piece]:
        return list(self._stack)

    def bytes_held(self) -> int:
        return sum(part.bytes for part in self._parts)

    def advancement(self) -> tuple[float, int]:
        under_way = (p for p in (*self._running, *self._stack[-1:]) if p.trial is None)
        under_way = (p for p in under_way if not p.reach.is_over)
        shares = (p.reach.reached / float(self.problem.end) * self._share(p) for p in under_way)
        return min(self._done + sum(shares), 1.0), self._pieces + self._falsifier.runs

    def _progress_in_falsification(self, seconds: float) -> Progress:
        """The piece being absorbed is still among those running, so nothing is proved too soon."""
        pieces = [*self._running, *self._stack]
        return Progress(*self.advancement(), seconds, lambda: self.result(pieces, None, seconds))

    def result(self, open_tasks: list[Piece], stopped: Stop | None, seconds: float) -> Verification:
        pieces = [piece for piece in open_tasks if piece.trial is None]
        unfinished = {name for piece in pieces for name in piece.reach.names}
        why = f"stopped at the {stopped}" if stopped else "the search is under way"
        parts = [*self._parts, *(piece.outer or partial_flowpipe(piece.reach) for piece in pieces)]
        names = tuple(self.problem.plant.system.locations)
        why_short = self._trouble or (why if pieces else None)
        pipe = flowpipe_of(names, parts, why_short, self.problem.end)
        answers = {name: self._proved(name) for name in self.problem.goals}
        for name in unfinished:
            so_far = self._reasons.get(name, f"the runs are followed to t = {pipe.until:.6g}")
            answers[name] = Answer(Verdict.UNDECIDED, f"{why}; so far, {so_far}")
        answers |= self._answers
        return Verification(answers, pipe, self._pieces, seconds, stopped)

    def _wants(self, name: str, piece: Piece) -> bool:
        answer = self._answers.get(name)
        return answer is None or (piece.reach.to_refute and answer.verdict is Verdict.UNDECIDED)

    def _absorb_piece(self, piece: Piece) -> None:
        reach, unproved = piece.reach, []
        for name in (name for name in reach.names if name not in self._answers):
            status = reach.status(name)
            if status is Status.VIOLATED and self._may_refute and self._refute_within(name, reach):
                continue
            if status is Status.PAST_HORIZON:
                self._answers[name] = Answer(Verdict.UNDECIDED, self._beyond())
                self._final.add(name)
            elif status is not Status.SATISFIED and (why := self._why_run_stops(name, reach)):
                self._answers[name] = Answer(Verdict.UNDECIDED, why)
                self._final.add(name)
            if status is not Status.SATISFIED:
                unproved.append(name)
                self._reasons[name] = reach.why_unproved(name)
        part = partial_flowpipe(reach)
        part = piece.outer if piece.outer and piece.outer.reached > part.reached else part
        # Noise and jumps add errors of their own, which splitting does not shrink.
        is_exact = not (self._is_noisy or self.problem.plant.has_jumping_rates)
        loose = reach.looseness > _LOOSE and piece.depth < 4 and is_exact
        is_poor = reach.trouble or (loose and len(reach.ranged))
        if (unproved if self.problem.goals else is_poor) and self._can_refine(piece):
            self._refine(piece, unproved, part)
        else:
            self._trouble = self._trouble or reach.trouble
            for name in unproved:
                why = self._reasons[name] if self._has_room else self._out_of_pieces()
                self._answers.setdefault(name, Answer(Verdict.UNDECIDED, why))
            self._retire(piece, part)
        self._running.discard(piece)
        if piece.depth == 0:
            self.is_stuck = reach.trouble is not None
            self._to_falsify = unproved if len(reach.ranged) or self._is_noisy else []
        if not self._should_pause():
            self._falsify()

    def _why_run_stops(self, name: str, reach: Reachability) -> str | None:
        """No enclosure can follow a run that has no continuation, so splitting is of no use."""
        if self._falsifier.is_spent:
            return None
        trial = self._falsifier.run(reach.box.mean(axis=1))
        if trial.trace.stopped in (None, *Stop) or trial.settles(name):
            return None
        return (
            f"{self._falsifier.described(trial)} stops short in simulation: {trial.trace.stopped}"
        )

    @property
    def _has_room(self) -> bool:
        return self._pieces + len(self._stack) < self._most_pieces

    def _can_refine(self, piece: Piece) -> bool:
        unknowns = len(piece.reach.ranged)
        deepest = min(12 * unknowns + 8, 48) if unknowns else MOST_LEVEL
        gave_up = self._trouble is not None and not self.problem.goals
        is_spent = piece.depth >= deepest or piece.reach.steps >= MOST_STEPS
        return self._has_room and not (is_spent or gave_up)

    def _refine(self, piece: Piece, names: list[str], part: PartialFlowpipe) -> None:
        reach = piece.reach
        boxes = reach.halves(self._domain) if len(reach.ranged) else [reach.box]
        level = min(1 + piece.depth // (2 * len(reach.ranged) + 1), MOST_LEVEL)
        names = [name for name in names if name not in self._answers]
        is_choice = names and len(boxes) > 1 and not self._falsifier.is_spent
        trials = [self._falsifier.run(box.mean(axis=1)) for box in boxes if is_choice]
        if trials and min(trials[0].margin(n) - trials[1].margin(n) for n in names) < 0:
            boxes.reverse()
        for box in boxes:
            half = Reachability(self.problem, box, names, level)
            self._stack.append(Piece(half, piece.depth + 1, part))
        is_doubtful = reach.trouble or not self._may_refute
        if names and len(boxes) > 1 and is_doubtful and piece.depth == 0:
            self._probe(names, self._falsifier.run(reach.box.mean(axis=1)), level=1)
        for trial in trials if piece.depth else ():
            for name in names:
                self._check(name, trial)

    def _probe(self, names: list[str], trial: Trial, level: int) -> None:
        """Follow one point. If that fails at the finest level too, so would any piece around it."""
        reach = Reachability(self.problem, self._falsifier.box_of(trial), names, level)
        self._stack.append(Piece(reach, trial=trial))

    def _absorb_probe(self, reach: Reachability, trial: Trial) -> None:
        lost = [name for name in reach.names if reach.status(name) is Status.INCONCLUSIVE]
        if not self._may_refute:  # an abstraction is most often too coarse, whatever the pieces
            for name in lost if reach.level > 1 else ():
                why = f"with all that the contracts allow, {reach.why_unproved(name)}"
                self._answers.setdefault(name, Answer(Verdict.UNDECIDED, why))
            if lost and reach.level == 1:
                self._probe(lost, trial, 2)
        elif lost and reach.trouble and reach.level < MOST_LEVEL:
            self._probe(lost, trial, MOST_LEVEL)
        elif lost and reach.trouble:
            self._trouble = self._trouble or reach.trouble
            why = f"{reach.trouble}, even for just {reach.centre}"
            self._answers = dict.fromkeys(lost, Answer(Verdict.UNDECIDED, why)) | self._answers

    def _check(self, name: str, trial: Trial, level: int = 1) -> None:
        """Follow a simulated run, if it seems to break a spec."""
        if trial.margin(name) < 0 and not self._may_refute:
            why = (
                f"in simulation it is broken by {self._falsifier.described(trial)}, "
                "but a run through an arbiter or a filter cannot be validated"
            )
            self._answers[name] = Answer(Verdict.UNDECIDED, why)
        elif trial.margin(name) < 0 and self._trials[name] < _MOST_TRIALS:
            self._trials[name] += 1
            box = self._falsifier.box_of(trial)
            replay = Replay(self.problem.plant, trial.drawn, trial.signals)
            problem = replace(self.problem, end=self.problem.end_for(name))
            reach = Reachability(problem, box, [name], level, replay=replay)
            self._stack.append(Piece(reach, trial=trial))

    def _absorb_trial(self, reach: Reachability, trial: Trial) -> None:
        (name,) = reach.names
        if reach.status(name) is Status.VIOLATED:
            self._refute(name, trial, reach)
        elif reach.level == 1:
            self._check(name, trial, level=4)

    def _refute_within(self, name: str, reach: Reachability) -> bool:
        """Every run of a piece breaks a spec. So does its centre, if that is in the true ranges.

        The plant may be a simplified net, which goes on where the net stops, as when a part that
        was left out blows up. So the simulation must show that the run lasts long enough.
        """
        trial = self._falsifier.run(reach.box.mean(axis=1), is_needed=True)
        box = self._falsifier.box_of(trial)
        is_inside = np.array_equal(box.clip(reach.box[:, :1], reach.box[:, 1:]), box)
        lasts = trial.trace.stopped is None or trial.margin(name) < 0
        if is_inside and lasts:
            self._refute(name, trial, reach)
        return is_inside and lasts

    def _refute(self, name: str, trial: Trial, reach: Reachability) -> None:
        time = max(finding.time for finding in reach.findings[name])
        example = Counterexample(trial.values, trial.seed, time, trial.trace)
        reason = (
            f"by {self._falsifier.described(trial)}, which breaks it by t = {rounded_up(time):g}"
        )
        self._answers[name] = Answer(Verdict.REFUTED, reason, counterexample=example)
        self._final.add(name)

    def _retire(self, piece: Piece, part: PartialFlowpipe | None) -> None:
        if piece.trial is None and part is not None:
            self._done += self._share(piece)
            self._parts += [] if any(part is kept for kept in self._parts[-64:]) else [part]

    def _share(self, piece: Piece) -> float:
        return 0.5**piece.depth if len(piece.reach.ranged) else 1.0

    def _proved(self, name: str) -> Answer:
        if self.problem.goals[name].is_cut_off:
            return Answer(Verdict.PROVED, up_to(self._until), self._until)
        return Answer(Verdict.PROVED, "for every run")

    def _beyond(self) -> str:
        return (
            f"nothing up to t = {self._until:g} can settle it; "
            "raise 'until', bound its waits, or give a [proof] for all time"
        )

    def _out_of_pieces(self) -> str:
        return f"{self._most_pieces:,} pieces were not enough"
