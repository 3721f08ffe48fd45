"""Assume-guarantee reasoning: check a module alone, and then let its guarantee stand in for it.

Alone, the inputs of which a module assumes something are disturbances in those ranges. Its
guarantee is trusted in the whole net once the assumptions are proved there, using only guarantees
trusted before.

In a feedback loop, modules rely on each other's guarantees. That circle is sound if each output is
continuous, and is proved to stay strictly inside its range. For up to the first time that an output
reached an edge, every assumption would have held; so that output would still be strictly inside.

Source: Abadi and Lamport, "Conjoining specifications" (1995).
"""

from collections.abc import Callable, Iterable
from dataclasses import replace

from intervals.agents.logic.formulas import Formula, always
from intervals.agents.nets.net import Net
from intervals.agents.nets.system import ModuleContract
from intervals.agents.verification.contracts.stand_ins import (
    Ranges,
    includes,
    is_continuous,
    with_stand_ins,
)
from intervals.agents.verification.results import ALL_TIME, CAVEAT, Answer, up_to, with_caveat
from intervals.model.constraints import all_of
from intervals.model.expression import Variable
from intervals.search.verdict import Verdict

Check = Callable[[Net, Formula], Answer]
"""Decides one formula, written in the names of locations, on a net."""


def obligations(net: Net) -> list[str]:
    """The names under which the parts of a net's contracts are answered."""
    return [
        f"{contract.name}.{part}"
        for contract in net.system.contracts
        for part, ranges in (("guarantee", contract.guarantee), ("assume", contract.assume))
        if ranges
    ]


class Composition:
    """Checks a net's contracts up to `until`. `answers` has one for each of its `obligations`."""

    def __init__(self, net: Net, check: Check, until: float) -> None:
        self._net, self._check, self._until = net, check, until
        self.answers: dict[str, Answer] = {}
        self.trusted: list[ModuleContract] = []
        contracts = net.system.contracts
        strict = [c for c in contracts if c.assume and self._holds_alone(c, is_strict=True)]
        valid = [c for c in contracts if c in strict or self._holds_alone(c, is_strict=False)]
        self._trust_in_turn(valid)
        circle = [each for each in strict if each not in self.trusted]
        while failed := [c for c in circle if not self._is_assumed(c, [*self.trusted, *circle])]:
            circle = [each for each in circle if each not in failed]
        self.trusted += circle
        self._trust_in_turn(valid)
        for contract in (c for c in contracts if c.assume and c not in self.trusted):
            answer = self._check(net, _within(contract.assume))
            self.answers[f"{contract.name}.assume"] = answer
            self.trusted += [contract] if answer and contract in valid else []

    def abstraction(self) -> Net | None:
        """The net with each trusted guarantee in place of the module that gives it."""
        return self._cut(_guarantees(self.trusted))

    def proved_with(self, answer: Answer, used: Iterable[ModuleContract] | None = None) -> Answer:
        """Name the guarantees. They are proved for a bounded time, so the proof goes no further."""
        if ALL_TIME in answer.reason:
            reason = answer.reason.replace(ALL_TIME, up_to(self._until))
            answer = replace(answer, reason=reason, until=self._until)
        given = [each for each in used or self.trusted if each.guarantee]
        names = ", ".join(each.name for each in given)
        reason = f"{answer.reason}, given the guarantees of {names}"
        may_stop = CAVEAT in answer.reason or any(map(self._may_stop_time, given))
        return replace(answer, reason=with_caveat(reason) if may_stop else reason)

    def _may_stop_time(self, contract: ModuleContract) -> bool:
        """Whether a module might end a run that its guarantee, standing in for it, lets go on.

        Events that keep apart under any given inputs may still pile up once the loop is closed.
        """
        has_events_in_loop = bool(contract.assume and self._net.system.events)
        return has_events_in_loop or CAVEAT in self.answers[f"{contract.name}.guarantee"].reason

    def _cut(self, ranges: Ranges) -> Net | None:
        """None if there is nothing to cut, or if disturbances cannot stand in for it."""
        net = with_stand_ins(self._net, ranges) if ranges else None
        return net if isinstance(net, Net) else None

    def _trust_in_turn(self, contracts: list[ModuleContract]) -> None:
        """Trust each contract whose assumptions follow from those that are trusted already."""
        for contract in contracts * len(contracts):
            if contract not in self.trusted and self._is_assumed(contract, self.trusted):
                self.trusted.append(contract)

    def _holds_alone(self, contract: ModuleContract, is_strict: bool) -> bool:
        if not contract.guarantee:
            return not is_strict
        system = self._net.system
        if is_strict and not all(is_continuous(system, name) for name in contract.guarantee):
            return False
        if isinstance(alone := with_stand_ins(self._net, contract.assume), str):
            answer = Answer(Verdict.UNDECIDED, f"it cannot be checked alone: {alone}")
        else:
            answer = self._check(alone, _within(contract.guarantee, is_strict))
        if contract.assume and answer.verdict is not Verdict.UNDECIDED:
            reason = f"{answer.reason}, with its inputs as it assumes"
            answer = replace(answer, reason=with_caveat(reason) if CAVEAT in reason else reason)
        self.answers[f"{contract.name}.guarantee"] = answer
        return bool(answer)

    def _is_assumed(self, contract: ModuleContract, given: list[ModuleContract]) -> bool:
        if not contract.assume:
            return True
        known = _guarantees(given)
        rest = {
            n: x for n, x in contract.assume.items() if n not in known or not includes(x, known[n])
        }
        if not rest:
            answer = Answer(Verdict.PROVED, up_to(self._until), self._until)
        elif (net := self._cut(known)) is not None:
            answer = self._check(net, _within(rest))
        else:
            return False
        if answer:
            self.answers[f"{contract.name}.assume"] = self.proved_with(answer, given)
        return bool(answer)


def _guarantees(contracts: Iterable[ModuleContract]) -> Ranges:
    return {name: ends for contract in contracts for name, ends in contract.guarantee.items()}


def _within(ranges: Ranges, is_strict: bool = False) -> Formula:
    parts = []
    for name, (lo, hi) in ranges.items():
        value = Variable(name)
        parts += [value > lo, value < hi] if is_strict else [value >= lo, value <= hi]
    return always(all_of(parts))
