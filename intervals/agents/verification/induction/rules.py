"""Inductive invariants and Liapunov functions: a region is never left, and a function falls.

Each rule must hold for every value of each disturbance, so it holds for every signal.

Source: Zhang and Mackworth's verification rules, which carry Manna and Pnueli's over to continuous
time. The rule for flows is that of barrier certificates (Prajna and Jadbabaie, 2004).
"""

import itertools
import math
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from intervals.agents.logic.formulas import Formula, atoms, difference, normal_form
from intervals.agents.nets.system import Draw
from intervals.agents.verification.induction import regions
from intervals.agents.verification.induction.obligations import Checker, UnprovedError
from intervals.agents.verification.induction.regions import (
    EVERYWHERE,
    NOWHERE,
    Ranges,
    Values,
    at_least,
    defined,
    given,
    outside,
    with_edges,
)
from intervals.agents.verification.induction.transitions import Jump, Transitions, drawn
from intervals.model.constraints import Comparison, all_of, any_of
from intervals.model.derivatives import ZERO
from intervals.model.expression import Expression, Variable
from intervals.model.graph import substitute, variables_of
from intervals.runtime.controls import Budget
from intervals.symbolic.cancellation import cancelled

_BANDS = 12


class Rules:
    """Making one proves that every state of every run lies in `invariant` and the `ranges`."""

    def __init__(
        self, net: Transitions, invariant: Formula, ranges: Ranges, budget: Budget
    ) -> None:
        self.net, self.ranges, system = net, ranges, net.system
        box = [at_least(*pair) for v, (lo, hi) in ranges.items() for pair in ((v, lo), (hi, v))]
        self.invariant = with_edges(all_of([invariant, *box]), net.moving)
        domains = {system.time: Variable("t", 0)}
        domains |= {a.target: drawn(a, a.target.name) for a in net.actions if isinstance(a, Draw)}
        domains |= {each.variable: each.ranged() for each in system.disturbances}
        for variable, (lo, hi) in ranges.items():
            # A rule that is not strict must hold a little outside the range too.
            slack = (hi - lo) / 16 + 1e-9 * abs(hi) + 1e-200
            domains[variable] = Variable(variable.name, lo - slack, hi + slack)
        self.checker = Checker(domains, budget)
        self.flowing = all_of(map(self._while_flowing, range(len(net.triggers))))
        net.require_undisturbed(regions.margins(invariant), "the invariant")
        self._check_defined()
        for start in net.starts:
            claim = given(self.invariant, start)
            self.checker.require(EVERYWHERE, claim, "every start is in the invariant", {})
        self.require_flows_keep(self.invariant, EVERYWHERE, "the invariant")
        self.require_jumps_keep(self.invariant, EVERYWHERE, "the invariant")

    def require(self, premise: Formula, claim: Formula, what: str) -> None:
        """Prove a claim of the states of the invariant that meet a premise."""
        for mode in self.net.modes:
            self.checker.require(self.among(premise, mode), given(claim, mode), what, mode)

    def shows(self, premise: Formula, claim: Formula) -> bool:
        return all(
            self.checker.shows(self.among(premise, mode), part)
            for mode in self.net.modes
            for part in regions.conjuncts(given(claim, mode))
        )

    def among(self, region: Formula, mode: Values) -> Formula:
        return given(all_of([self.invariant, region]), mode)

    def before(self, jump: Jump, region: Formula, mode: Values) -> Formula:
        return all_of([self.among(region, mode), jump.guard])

    def require_defined(self, expressions: Iterable[Expression], what: str) -> None:
        self.require(
            EVERYWHERE, defined(expressions), f"{what} is defined throughout the invariant"
        )

    def require_flows_keep(self, region: Formula, where: Formula, name: str) -> None:
        """Prove that no flow leaves a region, from the states `where` a condition holds.

        For each comparison that bounds it, the margin's slope is positive where the margin is 0,
        or else is not negative anywhere. A slope of 0 on the boundary alone would not do.
        """
        moving = self.net.moving
        # A run leaves an open region on reaching its edge, even if an event stops it there.
        is_open = any(a.relation == ">" and regions.moves(a, moving) for a in atoms(region))
        flowing = with_edges(self.flowing, moving) if is_open else self.flowing
        around = with_edges(defined(regions.margins(region)), moving, ">")
        self.require(all_of([region, where]), around, f"{name} is defined a little beyond itself")
        for mode in self.net.modes:
            for atom, matters in regions.edges_of(with_edges(given(region, mode), moving), moving):
                slope = self.net.slope(difference(atom), mode)
                edge = [atom, Comparison(atom.right, ">=", atom.left), matters, flowing, where]
                premise, inwards = self.among(all_of(edge), mode), Comparison(slope, ">", ZERO)
                if not self.checker.is_plainly_not_negative(slope):
                    what = f"the flow enters {name} across the edge of {atom!r}"
                    self.checker.require(premise, inwards, what, mode)

    def require_jumps_keep(self, region: Formula, where: Formula, name: str) -> None:
        for mode, jump in self.net.jumps():
            premise = self.before(jump, all_of([region, where]), mode)
            claim = all_of(self._kept(part, mode, jump) for part in regions.conjuncts(region))
            self.checker.require(premise, claim, f"{jump.name} keeps to {name}", mode)

    def _kept(self, part: Formula, mode: Values, jump: Jump) -> Formula:
        """That a part of a region, which holds before a jump, holds after it.

        A short step of a sampled loop gains little. So it is enough that the margin does not fall,
        for in that difference the large terms cancel.
        """
        after = given(part, jump.after)
        if self.net.moving or not isinstance(part, Comparison):
            return after
        margin = difference(part)
        has_value = defined(substitute([margin], jump.after))
        return after | (has_value & at_least(0, self.drop(margin, margin, mode, jump)))

    def lower_bound(self, function: Expression, region: Formula, what: str) -> float:
        """A proved bound on a function in a region of the invariant; infinite if that is empty."""
        pairs = ((substitute([function], m)[0], self.among(region, m)) for m in self.net.modes)
        least = min(itertools.starmap(self.checker.least, pairs))
        if least == -math.inf:
            raise UnprovedError(f"{what} has no bound that could be found; give 'within'")
        claim = NOWHERE if least == math.inf else at_least(function, least)
        self.require(region, claim, f"{what} is bounded")
        return least

    def seems_to_fall(self, function: Expression, region: Formula) -> bool:
        """Whether `least_fall` is likely to succeed. It is quick to say no."""
        flowing = all_of([region, self.flowing])
        return all(
            self.checker.least(-self.net.slope(function, mode), self.among(flowing, mode)) > 0
            for mode in self.net.modes
        )

    def least_fall(self, function: Expression, region: Formula, what: str) -> float:
        """A proved positive rate at which a function falls while a run flows in a region."""
        rate = math.inf
        for mode in self.net.modes:
            premise = self.among(all_of([region, self.flowing]), mode)
            rate = min(rate, self._least_gain(-self.net.slope(function, mode), premise, what, mode))
        return rate

    def require_no_rise(
        self, function: Expression, region: Formula, done: Formula, name: str
    ) -> None:
        """No jump from a region raises a function, unless it ends where `done` holds."""
        for mode, jump in self.net.jumps():
            claim = any_of(
                [at_least(self.drop(function, function, mode, jump), 0), given(done, jump.after)]
            )
            self.checker.require(
                self.before(jump, region, mode), claim, f"{jump.name} does not raise {name}", mode
            )

    def drop(self, before: Expression, after: Expression, mode: Values, jump: Jump) -> Expression:
        return cancelled(substitute([before], mode)[0] - substitute([after], jump.after)[0])

    def descent(
        self, function: Expression, done: Formula, levels: tuple[float, float], name: str
    ) -> Fraction:
        """How long a run can go before `done` holds, if till then a function is between two levels.

        The function falls along the flow or, if no flow changes it, at each tick. Each band of
        levels has its own rate, so that a fall that slows down still gets a close bound.
        """
        low, high = levels
        waiting = with_edges(outside(done), self.net.moving)
        self.require_no_rise(function, all_of([waiting, at_least(high, function)]), done, name)
        by_ticks = (
            self.net.moving.isdisjoint(variables_of(function)) and len(self.net.system.clocks) == 1
        )
        cuts = (np.geomspace if low > 0 else np.linspace)(low, high, _BANDS + 1).clip(low, high)
        cuts[0], cuts[-1] = low, high
        total = Fraction(0)
        for bottom, top in dict.fromkeys(itertools.pairwise(np.sort(cuts).tolist())):
            band = all_of([waiting, at_least(function, bottom), at_least(top, function)])
            depth = Fraction(top) - Fraction(bottom)
            if by_ticks:
                total += self._ticks_through(function, band, depth, done, name)
            elif (
                rate := self.least_fall(function, band, f"{name} falls along the flow")
            ) < math.inf:
                total += depth / Fraction(rate)
        if by_ticks:
            (clock,) = self.net.system.clocks
            return clock.offset + (total + 1) * clock.period
        return total

    def _ticks_through(
        self, function: Expression, band: Formula, depth: Fraction, done: Formula, name: str
    ) -> int:
        step = math.inf
        for mode, jump in self.net.jumps():
            if jump.counts:
                premise = all_of([self.before(jump, band, mode), outside(given(done, jump.after))])
                drop = self.drop(function, function, mode, jump)
                step = min(
                    step, self._least_gain(drop, premise, f"{name} falls at each tick", mode)
                )
        return 0 if step == math.inf else math.floor(depth / Fraction(step)) + 1

    def _least_gain(self, gain: Expression, premise: Formula, what: str, mode: Values) -> float:
        least = self.checker.least(gain, premise)
        if least <= 0:
            self.checker.require(premise, Comparison(gain, ">", ZERO), what, mode)
            raise UnprovedError(f"no least rate was found at which {what}")
        self.checker.require(
            premise, NOWHERE if least == math.inf else at_least(gain, least), what, mode
        )
        return least

    def _check_defined(self) -> None:
        system = self.net.system
        guards = [getattr(each, "condition", None) for each in (*system.events, *self.net.actions)]
        margins = regions.margins(*(normal_form(guard) for guard in guards if guard is not None))
        self.require_defined(margins, "each event's condition")
        reached = with_edges(self.flowing, self.net.moving)
        self.require(reached, defined(self.net.rates.values()), "every rate is defined")
        for start in self.net.starts:
            self.checker.require(EVERYWHERE, defined(start.values()), "every start is defined", {})
        for mode, jump in self.net.jumps():
            claim = defined([*jump.after.values(), *regions.margins(jump.guard)])
            what = f"what {jump.name} writes is defined"
            self.checker.require(self.before(jump, EVERYWHERE, mode), claim, what, mode)

    def _while_flowing(self, number: int) -> Formula:
        """What an event's condition says about the states in which time passes.

        If every round in which it fires leaves it false, it is false whenever time passes. Or else:
        while it holds, its target has the constant that it wrote, provided that no event which
        writes another value there can fire then.
        """
        net, checker = self.net, self.checker
        condition, events = net.triggers[number]
        idle = outside(condition)
        twins = {w: checker.twin(w) for w in net.disturbances}
        if not twins.keys().isdisjoint(variables_of(*regions.margins(condition))):
            # The disturbance may jump just after a moment. The values that then drive the flow
            # keep the condition false at later states, so at this one only its closure is known.
            net.require_continuous(regions.margins(condition))
            idle = with_edges(idle, net.moving)
        own = [(mode, jump) for mode, jump in net.jumps() if number in jump.triggers]
        after = with_edges(condition, net.moving)
        if all(
            checker.shows(
                self.before(j, EVERYWHERE, m), outside(given(after, {**j.after, **twins}))
            )
            for m, j in own
        ):
            return idle
        clocked, facts = {action.target for action in net.actions}, []
        for event in events:
            if event.value.exact is None or event.target in net.moving | clocked:
                continue
            rivals = [
                normal_form(other.condition)
                for other in net.system.events
                if other.target is event.target and other.value.exact != event.value.exact
            ]
            if self.shows(after, outside(with_edges(any_of(rivals), net.moving))):
                facts.append(idle | regions.equal(event.target, event.value))
        return all_of(facts)
