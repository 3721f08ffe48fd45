"""The exchange method of semi-infinite programming: from one guess to a proved move.

Fit the move at some instants, and try to prove it for all times. Wherever the proof fails, add that
instant and fit again (Hettich and Kortanek, "Semi-infinite programming", 1993). Preferences are
taken up strongest first, and one is kept only if all that were kept before still hold.

A *fit* is penalised least squares at the sampled instants, in floats. A rule's *margin* is positive
where it holds. Only the `Judge` proves anything. Arrays over the rules follow `Objective.rules`,
whose last is the solver's own default preference, which no `Attempt` reports.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from intervals.camera.solving.composition import DEFAULT_LEVEL
from intervals.camera.solving.least_squares import fit
from intervals.camera.solving.objective import Evaluation, Objective, Targets
from intervals.camera.solving.proof import Failure, Judge
from intervals.camera.values import Array
from intervals.jit import Bools
from intervals.runtime.controls import Budget

# A penalty method in stages. Each has the margin to aim for, the weight of falling short, and the
# margin below which to give up, since a stiffer penalty would not help.
_STAGES = ((0.07, 20.0, -0.15), (0.008, 150.0, -0.02), (0.001, 3000.0, -0.003), (1e-4, 1e5, 0.0))
_MENDING_STAGES = ((0.02, 100.0, -0.15), (0.005, 500.0, -0.02), (0.001, 3000.0, 0.0))
# Penalty weights for required, strong, medium, weak and default rules: in the first fit, and for a
# rule that has been given up.
_FIRST_WEIGHTS = np.array([20.0, 4.0, 2.0, 1.2, 1.5])
_UNMET_WEIGHTS = np.array([20.0, 1.5, 0.7, 0.4, 1.5])
_LEAST_MARGIN, _AMPLE_MARGIN = 2e-5, 0.01
_MOST_EXCHANGES = 6


@dataclass(frozen=True, eq=False)
class Attempt:
    """A fitted move. `failures` are those of required rules, and `met` says which rules are
    proved. `margins` and `moments` are each rule's least sampled margin and its time.

    `style` is the cost of the move's style and of its unmet preferences. `shortfall` is the mean
    penalty on the required rules at the samples.
    """

    unknowns: Array
    failures: list[Failure]
    met: Bools
    margins: Array
    moments: Array
    style: float
    shortfall: float


def first_targets(objective: Objective) -> Targets:
    levels = [rule.level for rule in objective.rules]
    return Targets(np.full(len(levels), _STAGES[0][0]), _FIRST_WEIGHTS[levels])


class ExchangeSolver:
    """Works on one guess. A mask named `kept` marks the rules that are treated as required."""

    def __init__(self, objective: Objective, judge: Judge, budget: Budget) -> None:
        self.objective, self.judge, self.budget = objective, judge, budget
        self.levels = np.array([rule.level for rule in objective.rules])
        self.required = self.levels == 0
        self.extra = np.zeros(len(self.levels))  # margin that proofs have shown to be needed
        self.anchor: Array | None = None

    def attempt(self, guess: Array, held: bool) -> Attempt:
        """Fit a move from a guess, and try to prove it.

        A `held` move stays near its guess, if need be at the cost of preferences.
        """
        required = self.required
        if held:
            self.anchor = guess
            current = self._enforce(self.objective.evaluate(guess), required)
        else:
            current = fit(self.objective, guess, first_targets(self.objective), self.budget)
        kept = self._holding(current) | required
        if self.objective.margins(current)[:-1].min() < _AMPLE_MARGIN:
            current = self._enforce(current, kept)
        if not self._holds(current, kept) and (kept != required).any():
            current, kept = self._enforce(current, required), required
        if self._holds(current, required) and not held:
            current, kept = self._with_preferences(current, kept, self.levels < DEFAULT_LEVEL)
        return self._proved(current, kept)

    def mend(self, guess: Array, given_up: Collection[str]) -> Attempt:
        """Change the guess as little as the rules need. The objective must have no cost of style.

        No attempt is made to meet the preferences whose texts are in `given_up`.
        """
        self.anchor = guess
        wished = np.array([rule.text not in given_up for rule in self.objective.rules])
        kept = self.required | (wished & (self.levels < DEFAULT_LEVEL))
        current = start = self.objective.evaluate(guess)
        if not self._holds(current, kept):
            current = self._enforce(current, kept)
        if not self._holds(current, kept) and (kept != self.required).any():
            is_fine = self._holds(start, self.required)
            current, wished = start if is_fine else self._enforce(start, self.required), kept
            kept = self.required
            if self._holds(current, kept):
                current, kept = self._with_preferences(current, kept, wished)
        return self._proved(current, kept)

    def _proved(self, current: Evaluation, kept: Bools) -> Attempt:
        current, failures = self._exchange(current, kept)
        if any(failure.rule.required for failure in failures) and (kept != self.required).any():
            current, kept = self._enforce(current, self.required), self.required
            current, failures = self._exchange(current, kept)
        return self._result(current, failures, kept & ~self._among(failures))

    def _among(self, failures: list[Failure]) -> Bools:
        failed = {failure.rule for failure in failures}
        return np.array([rule in failed for rule in self.objective.rules])

    def _holding(self, current: Evaluation) -> Bools:
        """The rules that hold at the samples and are no weaker than any preference that fails."""
        holds = (self.objective.margins(current) > _LEAST_MARGIN) & (self.levels != DEFAULT_LEVEL)
        broken = self.levels[~holds & (self.levels > 0)].min()
        return np.asarray(holds & (self.levels <= broken))

    def _holds(self, current: Evaluation, kept: Bools) -> bool:
        return bool(self.objective.margins(current)[kept].min() > _LEAST_MARGIN)

    def _enforce(self, current: Evaluation, kept: Bools) -> Evaluation:
        """Fit with ever stiffer penalties on the `kept` rules, until they hold."""
        soft = _UNMET_WEIGHTS[self.levels] / np.sqrt(len(self.objective.times))
        for margin, weight, hopeless in _STAGES if self.objective.styled else _MENDING_STAGES:
            margins, weights = np.where(kept, margin, 0.04), np.where(kept, weight, soft)
            weights *= kept | self.objective.styled
            # Later stages run only if the rules leave little room, so cap the extra margin too.
            targets = Targets(margins + np.minimum(self.extra, 3 * margin), weights, self.anchor)
            current = fit(self.objective, current.unknowns, targets, self.budget)
            least = self.objective.margins(current)[kept].min()
            if least > margin / 20 or least < hopeless or self.budget.reason():
                break
        return current

    def _with_preferences(
        self, current: Evaluation, kept: Bools, wished: Bools
    ) -> tuple[Evaluation, Bools]:
        for index in np.flatnonzero(wished & ~kept):
            more = kept | (np.arange(len(kept)) == index)
            if not self._holds(current, more) and not self.budget.reason():
                trial = self._enforce(current, more)
                current = trial if self._holds(trial, more) else current
            kept = more if self._holds(current, more) else kept
        return current, kept

    def _exchange(self, current: Evaluation, kept: Bools) -> tuple[Evaluation, list[Failure]]:
        for remaining in range(_MOST_EXCHANGES, -1, -1):
            motion = self.objective.move.motion(current.unknowns)
            rules = [rule for rule, keep in zip(self.objective.rules, kept, strict=True) if keep]
            failures = [each for rule in rules for each in self.judge.failures(rule, motion)]
            if not (failures and remaining and self._holds(current, kept)) or self.budget.reason():
                break
            times = sorted({failure.time for failure in failures})
            self.objective = self.objective.with_times(times[:: 1 + len(times) // 24])
            current = self.objective.evaluate(current.unknowns)
            # A rule whose proof failed, but whose sampled margin is positive, needs a larger one.
            margins = self.objective.margins(current)
            self.extra += np.where(self._among(failures) & (margins > 0), margins + 0.01, 0)
            current = self._enforce(current, kept)
        return current, failures

    def _result(self, current: Evaluation, failures: list[Failure], met: Bools) -> Attempt:
        objective, count = self.objective, len(self.objective.times)
        margins, motion = objective.margins(current), objective.move.motion(current.unknowns)
        broken = [failure for failure in failures if failure.rule.required]
        for index in np.flatnonzero(~met[:-1] & (margins[:-1] > 0) & (not broken)):
            met[index] = not self.judge.failures(objective.rules[index], motion)
        zero = np.zeros(len(met))
        unmet = Targets(zero, _UNMET_WEIGHTS[self.levels] * ~self.required)
        style = objective.style_cost(current) if objective.styled else np.nan
        style += objective.shortfall(current, unmet) / count
        shortfall = objective.shortfall(current, Targets(zero, 1.0 * self.required)) / count
        moments = objective.worst_moments(current)
        return Attempt(current.unknowns, broken, met[:-1], margins[:-1], moments, style, shortfall)
