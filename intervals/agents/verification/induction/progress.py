"""Prove that time goes on: no state blows up, and events neither pile up (Zeno) nor lock up.

A net that stops time meets any goal vacuously, so a proof without this carries a caveat. The rule
for events is that of a dwell time. Draw an arrow from one round of events to another if the second
can fire very near where the first has left the run. With no cycle of arrows, every long enough
series of rounds has a stretch of flow of some least length in it, and so takes some least time.
"""

import math
from graphlib import CycleError, TopologicalSorter

import numpy as np

from intervals.agents.logic.formulas import Formula, atoms
from intervals.agents.verification.abstractions import read_by
from intervals.agents.verification.induction.flow_map import enclosures
from intervals.agents.verification.induction.obligations import UnprovedError
from intervals.agents.verification.induction.regions import (
    EVERYWHERE,
    Values,
    conjuncts,
    defined,
    given,
    with_edges,
)
from intervals.agents.verification.induction.rules import Rules
from intervals.agents.verification.induction.transitions import Jump
from intervals.agents.verification.linear.affine import AffineForms
from intervals.arithmetic import Interval
from intervals.model.constraints import all_of
from intervals.model.expression import Expression, Variable, as_expression
from intervals.model.graph import postorder, sides, substitute, variables_of
from intervals.model.operations import Op

_NEAR = 2.0**-30  # of a state's range. Any positive distance is sound.
_MOST_PAIRS = 2000


def time_goes_on(rules: Rules) -> bool:
    """Whether every run is proved to go on for ever."""
    try:
        return _powers_are_checked(rules) and _nothing_blows_up(rules) and _events_keep_apart(rules)
    except UnprovedError:  # out of time, which takes nothing from the proof itself
        return False


def _powers_are_checked(rules: Rules) -> bool:
    """x^n has no value at a negative x, but gains one when the rules fill in a held whole n.

    A run that ends on such a power is then taken to go on, which only matters here.
    """
    net = rules.net
    read = [each for action in (*net.system.events, *net.actions) for each in read_by(action)]
    filled = {*net.written, *net.modes[0]}
    powers = (node.args for node in postorder([*read, *net.flows.values()]) if node.op is Op.POW)
    return all(
        filled.isdisjoint(variables_of(exponent)) or (base.bounds and base.bounds[0] > 0)
        for base, exponent in powers
    )


def _nothing_blows_up(rules: Rules) -> bool:
    """Each flowing state has a range, a bounded rate, or one that is linear in those with no range.

    Its coefficients are bounded if they are defined on a closed set of the states that do have a
    range, and the growth is then at most exponential (Gronwall's inequality). That they are defined
    in the invariant is not enough: where x y >= 1, 1/y has no bound as x grows.
    """
    net = rules.net
    free = {x for x in net.rates if x not in rules.ranges and x is not net.system.time}
    forms = AffineForms(free)
    fast = [x for x in free if not _has_bounded_speed(rules, {x})]
    known = conjuncts(with_edges(rules.invariant & rules.flowing, net.moving))
    closed = all_of(part for part in known if free.isdisjoint(variables_of(*sides(part))))
    has_values = defined(net.rates[x] for x in fast)
    return all(forms.of(net.flows[x]) for x in fast) and all(
        rules.checker.shows(given(closed, mode), given(has_values, mode)) for mode in net.modes
    )


def _events_keep_apart(rules: Rules) -> bool:
    """Only finitely many ticks and alarms fall in a finite time, so a pile of events would end in
    other rounds alone. Those that change nothing do not count."""
    net, checker = rules.net, rules.checker
    alarms = {k for k, (when, _) in enumerate(net.triggers) if _is_alarm(when, net.system.time)}
    rounds = [
        (mode, jump)
        for mode, jump in net.jumps()
        if jump.triggers and jump.triggers.isdisjoint(alarms) and jump.alters(mode)
        if not checker.is_empty(rules.before(jump, EVERYWHERE, mode))
    ]
    read = {v for _, jump in rounds for v in variables_of(*sides(jump.guard))}
    if len(rounds) ** 2 > _MOST_PAIRS or not _has_bounded_speed(rules, read):
        return False
    arrows = {
        i: [j for j, second in enumerate(rounds) if _may_follow(rules, first, second, read)]
        for i, first in enumerate(rounds)
    }
    try:
        TopologicalSorter(arrows).prepare()
    except CycleError:
        return False
    return True


def _is_alarm(condition: Formula, time: Variable) -> bool:
    """Whether a condition only compares the time with constants."""
    pairs = ((atom.left, atom.right) for atom in atoms(condition))
    return all(x is time or x.bounds is not None for pair in pairs for x in pair)


def _has_bounded_speed(rules: Rules, variables: set[Variable]) -> bool:
    rates = [rate for x, rate in rules.net.rates.items() if x in variables]
    rates = [each for mode in rules.net.modes for each in substitute(rates, mode)]
    if not rates:
        return True
    found = enclosures(substitute(rates, rules.checker.domains), {})
    return bool(np.isfinite(found.bounds).all())


def _may_follow(
    rules: Rules, first: tuple[Values, Jump], second: tuple[Values, Jump], read: set[Variable]
) -> bool:
    (mode, jump), (next_mode, next_jump) = first, second
    if any(jump.after[v].exact != value.exact for v, value in next_mode.items()):
        return False
    nearby: dict[Variable, Expression] = dict(jump.after)
    for variable in read & rules.net.rates.keys():
        lo, hi = rules.checker.domains.get(variable, variable).outer
        distance = _NEAR * (hi - lo if 0 < hi - lo < math.inf else 1.0) + 1e-300
        shift = as_expression(Interval(-distance, distance))
        nearby[variable] = jump.after.get(variable, variable) + shift
    nearby |= {w: rules.checker.twin(w) for w in rules.net.disturbances}
    where = all_of([rules.before(jump, EVERYWHERE, mode), given(next_jump.guard, nearby)])
    return not rules.checker.is_empty(where)
