"""Prove `always p` for a net with an arbiter or a safety filter, by a barrier certificate.

The certificate is some functions g of the flowing states, all of which stay at or above 0:

1. Each is at least 0 at the start.
2. The slope of each is at least 0 wherever that one is at most 0 and all are at least -e, for a
   tiny e: at any moment of a tick, under any action that meets the requirements, and under the
   fallback. In a tick that a filter has proved safe, its `keep` may be assumed too.
3. Where they are all at least 0, p holds.

The slope need not be positive, because rule 2 covers a band below 0 and not only the edge. The
first function to reach -e would have had to fall all through that band.

The functions are taken from the spec's `invariant` if it has one; else from a filter's `keep`, or
from the spec itself. They may read the time, so the safe set may grow slowly up to a horizon.

Source: Prajna and Jadbabaie, "Safety verification of hybrid systems using barrier certificates"
(2004).
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from intervals.agents.logic.automata import Automaton
from intervals.agents.logic.formulas import (
    Always,
    Formula,
    is_temporal,
    normal_form,
    rational_bounds,
)
from intervals.agents.logic.specs import Specification
from intervals.agents.nets.system import System
from intervals.agents.verification.contracts.actions import chooser_of, conjuncts
from intervals.agents.verification.contracts.distances import with_distances
from intervals.agents.verification.contracts.filter_models import model_mismatch
from intervals.agents.verification.contracts.implications import (
    Implications,
    follows_plainly,
    is_always_defined,
    margins,
)
from intervals.agents.verification.contracts.ticks import TickModel
from intervals.agents.verification.dependence import jumps_in
from intervals.agents.verification.results import ALL_TIME, Answer, up_to, with_caveat
from intervals.model.constraints import Comparison, Constraint, all_of
from intervals.model.derivatives import ONE, ZERO, directional
from intervals.model.expression import Expression, as_expression
from intervals.model.formulas import domain_conditions
from intervals.model.graph import postorder, sides, substitute, substitute_in, variables_of
from intervals.model.operations import Op
from intervals.runtime.controls import Budget
from intervals.search.verdict import Verdict

_CASES = ("under each action that is allowed", "under the fallback")
_SHELL = as_expression(-(2.0**-100))  # -e. Any negative number makes rule 2 sound.


class _UnprovedError(Exception):
    pass


def prove_by_contract(
    system: System,
    spec: Specification,
    invariant: Formula | None,
    until: Fraction | None,
    budget: Budget,
) -> Answer | None:
    """Proved, or undecided with the rule that failed. None if the method does not apply."""
    if isinstance(spec, Automaton):
        return None
    parts = conjuncts(normal_form(spec))
    windows = [p for p in parts if isinstance(p, Always) and not is_temporal(p.parts[0])]
    found = (chooser_of(action) for stage in system.stages for action in stage)
    choosers = [each for each in found if each is not None and each.clock.offset == 0]
    if len(windows) < len(parts) or not choosers:
        return None
    claims = [claim for each in windows for claim in conjuncts(each.parts[0])]
    claims += _powers_defined(claims)
    stops = [each.window.stop for each in windows]
    starts = [rational_bounds(each.window.start)[1] for each in windows if each.window.stop is None]
    if until is not None and max(starts, default=0) >= until:
        until = None  # to cut such a window off at `until` would leave nothing of it
    ends = [until if stop is None else rational_bounds(stop)[1] for stop in stops]
    end = None if None in ends else max((each for each in ends if each), default=Fraction(0))
    why = ""
    for chooser in choosers:
        barrier = _Barrier(TickModel(system, chooser, end), claims, budget)
        for candidate in barrier.candidates(invariant):
            try:
                is_timed = barrier.prove(candidate)
            except _UnprovedError as error:
                why = f"by the contract of {chooser.description}, {error}"
                continue
            how = f"by the contract of {chooser.description}"
            if unused := barrier.unused_parts(invariant):
                how += f"; the invariant's {unused[0]!r} is neither used nor checked"
            how = with_caveat(how)
            if is_timed and None in stops and until is not None:
                return Answer(Verdict.PROVED, f"{up_to(float(until))}, {how}", float(until))
            return Answer(
                Verdict.PROVED, f"{ALL_TIME if None in stops else 'for every run'}, {how}"
            )
    return Answer(Verdict.UNDECIDED, why)


def _powers_defined(claims: list[Constraint]) -> list[Constraint]:
    """x^n has no value at a negative x, but would gain one once a constant n is filled in."""
    nodes = postorder(side for each in claims for side in sides(each))
    powers = (node for node in nodes if node.op is Op.POW and node.args[1].bounds is None)
    return [normal_form(each) for node in powers for each in domain_conditions(node)]


def _closed(claim: Constraint) -> Constraint:
    """A barrier may touch 0, so one for a strict comparison needs a little margin."""
    is_strict = isinstance(claim, Comparison) and claim.relation == ">"
    return all_of(Comparison(x, ">=", -_SHELL) for x in margins(claim)) if is_strict else claim


class _Barrier:
    def __init__(self, tick: TickModel, claims: list[Constraint], budget: Budget) -> None:
        self._tick = tick
        self._claims = [substitute_in(each, tick.constants) for each in claims]
        self._implications = Implications(budget)
        chooser = tick.chooser
        self._mismatch = model_mismatch(chooser, tick.system, tick.ranges) if chooser.keep else None
        actions = dict(zip(chooser.actions, chooser.targets, strict=True))
        plain = (
            c for c in chooser.keep if set(variables_of(*sides(c))).isdisjoint(chooser.disturbances)
        )
        self._kept = [substitute_in(each, tick.constants | actions) for each in plain]

    def candidates(self, invariant: Formula | None) -> Iterator[list[Expression]]:
        """The certificates to try. The last one's failure is the one that is reported."""
        if invariant is not None:
            yield self._functions([substitute_in(normal_form(invariant), self._tick.constants)])
            return
        from_spec = self._functions([_closed(each) for each in self._claims])
        if not from_spec:
            yield []
        if self._kept:
            yield self._functions(self._kept)
        if from_spec:
            yield from_spec

    def unused_parts(self, invariant: Formula | None) -> list[Constraint]:
        """The parts of an invariant that can be no barriers, such as those with an `or`."""
        parts = [] if invariant is None else conjuncts(normal_form(invariant))
        filled = ((part, substitute_in(part, self._tick.constants)) for part in parts)
        return [part for part, x in filled if len(self._functions([x])) < max(len(margins(x)), 1)]

    def prove(self, functions: list[Expression]) -> bool:
        """Raise unless the three rules hold. Return whether they needed a bound on the time."""
        system, time = self._tick.system, self._tick.system.time
        self._implications.has_read.clear()
        start = {time: ZERO} | {state.variable: state.start for state in system.states}
        holding = [function >= 0 for function in functions]
        for claim in self._claims:
            self._require([], substitute_in(claim, start), f"{claim!r} holds at the start")
            if not (follows_plainly(functions, claim) or self._follows(holding, claim)):
                for case in _CASES:
                    known = self._known(self._tick, holding, case)
                    self._require([*holding, *known], claim, f"{claim!r} holds {case}")
        for function in functions:
            claim = substitute([function], start)[0] >= 0
            self._require([], claim, f"{function!r} >= 0 at the start")
        kept = [] if self._mismatch else [x for each in self._kept for x in margins(each)]
        models = [*filter(None, [with_distances(self._tick, functions)]), (self._tick, functions)]
        for index, function in enumerate(functions):
            is_kept = follows_plainly(kept, Comparison(function, ">=", ZERO))
            for case in _CASES[is_kept:]:
                for tick, barriers in models:
                    if (why := self._may_fall(tick, barriers, index, case)) is None:
                        break
                else:
                    raise self._failed(f"{function!r} >= 0 is kept {case}{why}")
        rates = (state.rate for state in system.states if state.rate is not None)
        modelled = (each for pair in self._tick.chooser.model for each in pair)
        return time in self._implications.has_read.union(variables_of(*rates, *modelled))

    def _may_fall(
        self, tick: TickModel, functions: list[Expression], index: int, case: str
    ) -> str | None:
        """Rule 2 for one function. None if it holds."""
        relaxed = [each >= _SHELL for each in functions]
        (slope,) = directional([functions[index]], tick.rates)
        premises = [functions[index] <= 0, *relaxed, *self._known(tick, relaxed, case)]
        return self._implications.failure(premises, slope >= 0, [slope, *functions], tick)

    def _functions(self, formulas: Sequence[Constraint]) -> list[Expression]:
        """The margins that can be barriers: they are continuous, and only the flow moves them."""
        allowed = {*self._tick.rates, *self._tick.system.unknowns}
        found = (x for formula in formulas for part in conjuncts(formula) for x in margins(part))
        return [
            each
            for each in found
            if allowed.issuperset(variables_of(each))
            and not any(True for _ in jumps_in([each], allowed))
            and is_always_defined(each)
        ]

    def _known(self, tick: TickModel, invariant: list[Comparison], case: str) -> list[Constraint]:
        """What holds at any moment of a tick, in one of the two `_CASES`."""
        chooser = tick.chooser
        before = [tick.held_at_tick(each) for each in invariant]
        if case == _CASES[1]:
            fallback = zip(chooser.targets, tick.at_tick(chooser.fallback), strict=True)
            return [chooser.flag == ZERO, *(a == x for a, x in fallback), *before]
        chosen: list[Constraint] = [chooser.flag == ONE]
        for target, action in zip(chooser.targets, chooser.actions, strict=True):
            chosen += [target >= action.inner[0], target <= action.inner[1]]
        chosen += map(tick.held_at_tick, chooser.require)
        return [*chosen, *([] if self._mismatch else self._kept), *before]

    def _follows(self, premises: Sequence[Constraint], claim: Constraint) -> bool:
        focus = [side for each in (*premises, claim) for side in sides(each)]
        return self._implications.failure([*premises], claim, focus, self._tick) is None

    def _require(self, premises: list[Constraint], claim: Constraint, what: str) -> None:
        why = self._implications.failure(premises, claim, sides(claim), self._tick)
        if why is not None:
            raise self._failed(f"{what}{why}")

    def _failed(self, what: str) -> _UnprovedError:
        hint = f"; {self._mismatch}" if self._mismatch else ""
        return _UnprovedError(f"it could not be shown that {what}{hint}")
