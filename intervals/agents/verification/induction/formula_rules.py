"""Prove a formula for all time.

Each part that speaks of one moment gets a time from which it surely holds: 0 if the invariant
implies it, and otherwise what the Liapunov function gives. Each wait may be bounded by the timing
function. The monitor's semantics then says whether that is enough.
"""

import math
from fractions import Fraction

from intervals.agents.logic import moments
from intervals.agents.logic.formulas import (
    Eventually,
    Formula,
    Temporal,
    grouped,
    is_temporal,
    normal_form,
    present_parts,
    rational_bounds,
    subformulas,
)
from intervals.agents.logic.moments import EVER, NEVER, Timeline
from intervals.agents.logic.semantics import Reading
from intervals.agents.verification.induction import regions
from intervals.agents.verification.induction.obligations import UnprovedError
from intervals.agents.verification.induction.regions import (
    EVERYWHERE,
    at_least,
    outside,
    with_edges,
)
from intervals.agents.verification.induction.rules import Rules
from intervals.agents.verification.induction.sampled_loops import SampledTransitions
from intervals.agents.verification.induction.simultaneous_jumps import require_one_change
from intervals.agents.verification.induction.strictification import strictified
from intervals.model.constraints import Or, all_of
from intervals.model.expression import Expression
from intervals.model.graph import variables_of


def prove_formula(
    spec: Formula, rules: Rules, liapunov: Expression | None, timing: Expression | None
) -> Fraction | None:
    """Prove a spec, and return the longest wait that the proof allows, if it has one."""
    formula = grouped(normal_form(spec))
    parts = present_parts(formula)
    goals = {part: rules.net.throughout(part) for part in parts}
    rules.require_defined(regions.margins(*goals.values()), "the spec")
    if isinstance(rules.net, SampledTransitions):
        # Its goals have each mode's values filled in, which may define a power that is not.
        defined = rules.net.throughout(regions.defined(regions.margins(*parts)))
        rules.require(EVERYWHERE, defined, "the spec is defined between the ticks")
    since = {part: Fraction(0) for part in parts if rules.shows(EVERYWHERE, goals[part])}
    waits: dict[Formula, Fraction] = {}
    complaints: list[str] = []
    if _follows(formula, since, waits):
        return None
    if timing is not None:
        waits = _bounded_waits(formula, rules, timing, complaints)
    for part in reversed(parts):
        if liapunov is None or part in since or _follows(formula, since, waits):
            continue
        try:
            since[part] = time = _settling_time(rules, liapunov, goals[part], repr(part))
            complaints.append(
                f"the Liapunov function shows {part!r} only from t = {float(time):.4g}"
            )
        except UnprovedError as error:
            complaints.append(str(error))
    if _follows(formula, since, waits):
        return max([*since.values(), *waits.values()])
    if not complaints and (unshown := [part for part in parts if part not in since]):
        rules.require(EVERYWHERE, goals[unshown[-1]], f"the invariant implies {unshown[-1]!r}")
    raise UnprovedError(complaints[0] if complaints else "the spec does not follow from it")


def _bounded_waits(
    formula: Formula, rules: Rules, timing: Expression, complaints: list[str]
) -> dict[Formula, Fraction]:
    """The parts that a timing function shows to hold at every moment, each with its wait."""
    waits = {}
    for node, cause, wait in _waits_in(formula):
        try:
            time = _longest_wait(rules, timing, cause, wait.parts[0])
        except UnprovedError as error:
            complaints.append(str(error))
            continue
        if wait.window.stop is None or time <= rational_bounds(wait.window.stop)[0]:
            waits[node] = time
        else:
            complaints.append(f"the timing function bounds the wait only by {float(time):.4g}")
    return waits


def _follows(
    formula: Formula, since: dict[Formula, Fraction], waits: dict[Formula, Fraction]
) -> bool:
    line = Timeline.covering(float(max(since.values(), default=0)) or 1.0)
    truth = dict.fromkeys(present_parts(formula), NEVER) | dict.fromkeys(waits, EVER)
    truth |= {part: moments.onwards(line.after(time)) for part, time in since.items()}
    return Reading(line, truth, hopeful=False).accepts(formula)


def _waits_in(formula: Formula) -> list[tuple[Formula, Formula, Temporal]]:
    """Each `cause implies eventually goal`: the whole of it, its cause, and its `eventually`."""
    found: dict[Temporal, tuple[Formula, Formula, Temporal]] = {}
    for node in subformulas(formula):
        for wait in node.parts if isinstance(node, Or) else (node,):
            is_plain = isinstance(wait, Eventually) and not is_temporal(wait.parts[0])
            if isinstance(wait, Eventually) and is_plain and wait.window.is_immediate:
                excuses = (
                    [p for p in node.parts if not is_temporal(p)] if isinstance(node, Or) else []
                )
                found.setdefault(wait, (node, all_of(map(outside, excuses)), wait))
    return list(found.values())


def _settling_time(rules: Rules, function: Expression, goal: Formula, said: str) -> Fraction:
    """When a Liapunov function has fallen for good below a level at which the goal holds."""
    name, net = "the Liapunov function", rules.net
    level, top = _levels(rules, function, goal)
    band = all_of([at_least(function, level), at_least(top, function)])
    flows = not net.moving.isdisjoint(variables_of(function))
    is_weak = flows and level < top and not rules.seems_to_fall(function, band)
    if is_weak and (strict := strictified(rules, function, level, top)) is not None:
        function, name = strict, f"{name}, with cross terms added,"
        level, top = _levels(rules, function, goal)
    done = at_least(level, function)
    rules.require(done, goal, f"{said} holds where {name} is at most {level:.6g}")
    time = rules.descent(function, done, (level, top), name)
    # The lowest band shows that no flow rises through the level.
    rules.require_jumps_keep(done, EVERYWHERE, f"the level {level:.6g} of {name.rstrip(',')}")
    return time


def _levels(rules: Rules, function: Expression, goal: Formula) -> tuple[float, float]:
    """A level below which the goal seems to hold, and a proved bound at the start."""
    name, net = "the Liapunov function", rules.net
    rules.require_defined([function], name)
    net.require_undisturbed([function], name)
    top = rules.checker.start_height(function, net.starts)
    lowest = rules.lower_bound(function, with_edges(outside(goal), net.moving), name)
    return min(lowest - 1e-4 * abs(lowest) - 1e-300, top) if lowest < math.inf else top, top


def _longest_wait(rules: Rules, function: Expression, cause: Formula, goal: Formula) -> Fraction:
    name = "the timing function"
    rules.require_defined([function], name)
    rules.net.require_undisturbed([function], name)
    rules.net.require_undisturbed(regions.margins(goal), "the goal of a wait")
    waiting = with_edges(outside(goal), rules.net.moving)
    top = -rules.lower_bound(-function, all_of([waiting, cause]), name)
    if top == -math.inf:
        return Fraction(0)
    bottom = min(rules.lower_bound(function, waiting, name), top)
    require_one_change(rules, [goal])
    # The flow's last band ends on the edge of the goal, which an open goal does not hold.
    return rules.descent(function, goal, (bottom, top), name) * (1 + Fraction(1, 10**6))
