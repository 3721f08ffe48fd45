"""Check a user's proof of one spec, and word the answer."""

import math
from collections.abc import Mapping
from contextlib import suppress

from intervals.agents.logic.automata import Automaton
from intervals.agents.logic.formulas import Always, Formula, difference, is_temporal, normal_form
from intervals.agents.logic.specs import Specification, read_formula_over
from intervals.agents.nets.arrays import spelled_out
from intervals.agents.nets.formulas import Condition
from intervals.agents.nets.reading import Reader, located
from intervals.agents.nets.system import System, Update
from intervals.agents.verification.induction.automaton_rules import AutomatonRules
from intervals.agents.verification.induction.formula_rules import prove_formula
from intervals.agents.verification.induction.obligations import Checker, UnprovedError
from intervals.agents.verification.induction.progress import time_goes_on
from intervals.agents.verification.induction.proofs import ByState, Proof
from intervals.agents.verification.induction.regions import (
    EVERYWHERE,
    Ranges,
    at_least,
    conjuncts,
    given,
    is_everywhere,
    rewritten,
)
from intervals.agents.verification.induction.rules import Rules
from intervals.agents.verification.induction.sampled_loops import (
    SampledTransitions,
    is_sampled_loop,
)
from intervals.agents.verification.induction.transitions import Transitions
from intervals.agents.verification.results import ALL_TIME, CAVEAT, Answer, rounded_up
from intervals.arithmetic.exact import enclose
from intervals.errors import ModelError, did_you_mean
from intervals.model.constraints import Comparison, all_of
from intervals.model.expression import Expression, Variable, as_expression
from intervals.model.graph import sides, substitute, variables_of
from intervals.runtime.controls import Budget
from intervals.search.verdict import Verdict

# An invariant at the ticks must leave the spec some room, for the moments between them.
_ROOMS = [0.01, 0.5]
_FAR = (1e6, 1e15)  # bounds within which to look for those of an invariant


class Claims:
    """A proof read against a net and a spec. Making one raises the errors of a malformed proof."""

    def __init__(self, proof: Proof, system: System, spec: Specification) -> None:
        if not isinstance(proof, Proof):
            raise ModelError(f"expected a Proof, not {proof!r}")
        self.system, self.spec, self._reader = system, spec, Reader(system.scope, proof.place)
        self._states = list(spec.states) if isinstance(spec, Automaton) else []
        with located(proof.place):
            self.invariant = self._region(proof.invariant)
            self.ranges = self._ranges(proof)
            self.invariants = {
                self._state(q): self._region(each) for q, each in proof.states.items()
            }
            self.liapunov, self.timing = map(self._functions, (proof.liapunov, proof.timing))

    def answer(self, budget: Budget) -> Answer:
        """Proved, or undecided with the rule that failed: a poor proof refutes nothing."""
        complaints = []
        for by_ticks, room in self._attempts():
            try:
                return self._prove(by_ticks, room, budget)
            except UnprovedError as error:
                complaints.append(error)
        return Answer(Verdict.UNDECIDED, f"the proof for all time fails: {complaints[0]}")

    def _attempts(self) -> list[tuple[bool, float | None]]:
        """The ways to try, in order, as pairs `(by_ticks, room)`.

        `by_ticks` takes the net from tick to tick, not along the flow. Unless `room` is None, each
        `always p` of the spec joins the invariant, tightened by that share of its margin at time 0.
        """
        if self._states or self.timing:
            return [(False, None)]
        is_bare = not (self.is_claimed or self.liapunov)
        along_flow: list[tuple[bool, float | None]]
        along_flow = [(False, 0.0), (False, None)] if is_bare else [(False, None)]
        if not is_sampled_loop(self.system):
            return along_flow
        rooms = [] if self.liapunov else _ROOMS
        by_ticks = [(True, room) for room in ([*rooms, None] if is_bare else [None, *rooms])]
        is_digital = any(isinstance(a, Update) for stage in self.system.stages for a in stage)
        return [*by_ticks, *along_flow] if is_digital else [*along_flow, *by_ticks]

    def _prove(self, by_ticks: bool, room: float | None, budget: Budget) -> Answer:
        rules = self._rules(by_ticks, room, budget)
        if isinstance(self.spec, Automaton):
            automaton = AutomatonRules(self.spec, rules, self.invariants)
            time = automaton.prove(self.liapunov, self.timing)
        else:
            time = prove_formula(self.spec, rules, self.liapunov.get(""), self.timing.get(""))
        reason = ALL_TIME
        if time is not None:
            what = "the time in bad states" if self._states else "the wait"
            reason += f"; {what} is at most {rounded_up(enclose(time)[1]):g}"
        if by_ticks and self.is_claimed:
            reason += "; the invariant is proved at the ticks, and the spec between them too"
        if not time_goes_on(rules):
            reason += f" ({CAVEAT})"
        bound = None if time is None else enclose(time)[1]
        return Answer(Verdict.PROVED, reason, math.inf, time_bound=bound)

    @property
    def is_claimed(self) -> bool:
        """Whether the user has given an invariant or ranges."""
        return bool(self.ranges) or not is_everywhere(self.invariant)

    def _rules(self, by_ticks: bool, room: float | None, budget: Budget) -> Rules:
        """Prove an invariant. A Liapunov function brings one of its own: it stays as low as it
        starts."""
        net = Transitions(self.system)

        def proved(invariant: Formula) -> Rules:
            ranges = self._with_proposed_ranges(net, invariant, budget)
            system = SampledTransitions(self.system, ranges) if by_ticks else net
            return Rules(system, invariant, ranges, budget)

        if room is not None:
            return proved(self.invariant & self._always_asked(net, room, budget))
        if "" not in self.liapunov:
            return proved(self.invariant)
        if self.is_claimed:
            with suppress(UnprovedError):
                return proved(self.invariant)
        net.require_undisturbed([self.liapunov[""]], "the Liapunov function")
        top = Checker({}, budget).start_height(self.liapunov[""], net.starts)
        try:
            return proved(self.invariant & at_least(top + 0.01 * abs(top), self.liapunov[""]))
        except UnprovedError:
            if is_everywhere(self.invariant) and (self.ranges or by_ticks):
                raise
            return proved(self.invariant)

    def _always_asked(self, net: Transitions, room: float, budget: Budget) -> Formula:
        """What the spec asks for at every moment, tightened by a share of its first margin."""
        assert not isinstance(self.spec, Automaton)
        parts, checker = conjuncts(normal_form(self.spec)), Checker({}, budget)
        always = (x for x in parts if isinstance(x, Always) and x.window.is_immediate)
        asked = all_of(x for each in always for x in conjuncts(each.parts[0]) if not is_temporal(x))

        def tightened(atom: Comparison) -> Formula:
            firsts = (substitute([difference(atom)], start)[0] for start in net.starts)
            least = min(checker.least(first, EVERYWHERE) for first in firsts)
            return at_least(difference(atom), room * least) if 0 < least < math.inf else atom

        return rewritten(asked, tightened) if room else asked

    def _with_proposed_ranges(self, net: Transitions, invariant: Formula, budget: Budget) -> Ranges:
        """Add a range for each state that the invariant bounds. It is checked with the rest."""
        ranges, states = dict(self.ranges), {state.variable for state in self.system.states}
        used = [v for v in variables_of(*sides(invariant)) if v in states and v not in net.modes[0]]
        for far in _FAR:
            domains = {v: Variable(v.name, *ranges.get(v, (-far, far))) for v in used}
            checker = Checker(domains, budget)
            for variable in (v for v in used if v not in ranges):
                lo, hi = (
                    side
                    * min(checker.least(side * variable, given(invariant, m)) for m in net.modes)
                    for side in (1, -1)
                )
                if -far < lo <= hi < far:
                    slack = (hi - lo) / 8 + 1e-6 * abs(hi)
                    ranges[variable] = as_expression(lo - slack), as_expression(hi + slack)
        return ranges

    def _region(self, condition: Condition | None) -> Formula:
        region = (
            EVERYWHERE if condition is None else read_formula_over(condition, self.system.scope)
        )
        if is_temporal(region):
            raise ModelError("an invariant has no temporal operator", region.place)
        return normal_form(region)

    def _ranges(self, proof: Proof) -> Ranges:
        states = {state.variable.name: state.variable for state in self.system.states}
        ranges: dict[Variable, tuple[Expression, Expression]] = {}
        within = {x: ends for k, ends in proof.within.items() for x in spelled_out([k], states)}
        for name, ends in within.items():
            variable = self.system.locations.get(name)
            if not isinstance(variable, Variable) or variable.name not in states:
                hint = did_you_mean(name, states) or "Bound anything else in 'invariant'."
                raise ModelError(
                    f"'within' gives ranges to states, and '{name}' is none", hint=hint
                )
            if not isinstance(ends, tuple | list) or len(ends) != 2:
                raise ModelError(f"the range of {name} must be a pair, not {ends!r}")
            lo, hi = map(self._reader.expression, ends)
            Variable(name, lo, hi)  # refuses ends that are reversed, or no constants
            ranges[variable] = lo, hi
        return ranges

    def _functions(self, written: ByState) -> dict[str, Expression]:
        """By state of the automaton; a formula's one function has the empty name."""
        if isinstance(written, Mapping):
            return {self._state(q): self._reader.expression(each) for q, each in written.items()}
        if written is None:
            return {}
        names = [""]
        if isinstance(self.spec, Automaton):
            states = self.spec.states.items()
            names = [q for q, state in states if state.kind == "bad" or state.within is not None]
        return dict.fromkeys(names, self._reader.expression(written))

    def _state(self, name: str) -> str:
        if name not in self._states:
            hint = (
                did_you_mean(name, self._states) if self._states else "Only automata have states."
            )
            raise ModelError(f"the spec has no state '{name}'", hint=hint)
        return name
