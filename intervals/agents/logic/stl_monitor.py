"""The offline STL monitor: judge one run against a specification, with its robustness.

The robustness (Fainekos and Pappas; Donze and Maler) is the greatest level by which every
comparison can be tightened with the formula still true. So it is found by a search over levels
with the Boolean semantics, and the two cannot disagree.
"""

from __future__ import annotations

import bisect
import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from intervals.agents.logic.acceptance import monitor_automaton
from intervals.agents.logic.automata import Automaton
from intervals.agents.logic.formulas import Formula, atoms, normal_form
from intervals.agents.logic.judgement import Judgement, Outcome
from intervals.agents.logic.margins import Margins, after_end
from intervals.agents.logic.moments import PHASES
from intervals.agents.logic.semantics import Reading
from intervals.agents.logic.specs import Written, read_formula_over, specifications
from intervals.agents.nets.formulas import check_mapping
from intervals.agents.nets.system import System
from intervals.agents.trace import Trace
from intervals.errors import ModelError
from intervals.model.constraints import Constraint
from intervals.model.expression import Expression, Variable

if TYPE_CHECKING:
    from intervals.agents.nets.net import Net

_RESOLUTION = 1e-12  # of the margins near the answer


def monitor(
    spec: Written,
    times: ArrayLike,
    columns: Mapping[str, ArrayLike],
    *,
    until: float | None = None,
) -> Judgement:
    """Judge a run, given as its times and a column of values (or one value) for each name.

    `spec` is text, a formula or an automaton. Rows with equal times are the values before and
    after an event. `t` is the time.

    With `until`, an `always` with no end and an automaton ask only about the times up to it, as
    they do in `verify`. Later rows then serve only to settle the waits that have begun by then.

    >>> print(monitor("always x <= 3", [0, 1, 2], {"x": [0, 2, 4]}))
    violated at t = 1.5 (margin -1)
    """
    check_mapping("columns", columns)
    if until is not None and not (isinstance(until, numbers.Real) and math.isfinite(until)):
        raise ModelError(f"'until' must be a finite number, not {until!r}")
    if isinstance(spec, Automaton):
        return monitor_automaton(spec, times, columns, until)
    if not isinstance(spec, Constraint):
        spec = read_formula_over(spec, {name: Variable(name) for name in ("t", *columns)})
    return _monitor_formula(normal_form(spec), times, columns, until)


def judge(net: Net, trace: Trace) -> dict[str, Judgement]:
    """Judge a trace of a net against each of the net's formulas and automata."""
    if not isinstance(getattr(net, "system", None), System):
        raise ModelError(f"expected a Net, not {net!r:.60}", hint="Read a file with load_net.")
    if not isinstance(trace, Trace):
        raise ModelError(f"expected a Trace, not {trace!r:.60}")
    columns = columns_of(trace)
    specs = specifications(net, column_scope(net))
    return {name: monitor(spec, trace.times, columns) for name, spec in specs.items()}


def columns_of(trace: Trace) -> dict[str, ArrayLike]:
    """A trace's locations and parameters, as `monitor` takes them."""
    return {**trace.parameters, **{name: trace[name] for name in trace.names}}


def column_scope(net: Net) -> dict[str, Expression]:
    """The names of a net as the columns of its traces. Fixed parameters stay constants."""
    return {
        name: Variable(name) if value.bounds is None else value
        for name, value in net.system.scope.items()
    }


def _monitor_formula(
    formula: Formula, times: ArrayLike, columns: Mapping[str, ArrayLike], until: float | None
) -> Judgement:
    run = Margins(atoms(formula), times, columns)
    line, end, last = run.timeline, run.end, float(run.times[-1])
    cutoff = None if until is None else run.moment(until)
    reading = partial(Reading, line, to_nearest=True)

    def surely(level: float) -> bool:
        return reading(run.truth(level)).accepts(formula)

    def possibly(level: float) -> bool:
        return reading(after_end(run.truth(level), end), True, cutoff).accepts(formula)

    def so_far(level: float) -> bool:
        horizon = end if cutoff is None else min(end, cutoff)
        return reading(run.truth(level), horizon=horizon).accepts(formula)

    if surely(0.0):
        return Judgement(Outcome.SATISFIED, max(_greatest_level(surely, run), 0.0), None, last)
    margin = _greatest_level(possibly, run)
    if possibly(0.0):
        margin = _greatest_level(so_far, run) if margin == math.inf else max(margin, 0.0)
        return Judgement(Outcome.UNDECIDED, margin, None, last)
    moment = first_violation(formula, reading(run.truth(), True, cutoff), end)
    return Judgement(Outcome.VIOLATED, min(margin, 0.0), run.time(moment), last)


def first_violation(formula: Formula, reading: Reading, end: int) -> int:
    """For a formula that is violated by `end`, the first instant at which no future can meet it."""

    def lost(moment: int) -> bool:
        visits = {part: spans[spans[:, 1] <= moment] for part, spans in reading.visits.items()}
        truth = after_end(reading.truth, moment)
        return not replace(reading, truth=truth, visits=visits).accepts(formula)

    return bisect.bisect_left(range(PHASES // 4, end, PHASES), True, key=lost) * PHASES


def _greatest_level(accepts: Callable[[float], bool], run: Margins) -> float:
    values = np.concatenate([[0.0], *run.values.values()])
    levels = np.unique(values[~np.isnan(values)])
    nudge = _RESOLUTION * np.abs(levels) + 1e-300
    # The answer is nearly always the margin at some row. Just below it even `>` holds.
    index = bisect.bisect_left(
        range(len(levels)), True, key=lambda i: not accepts(levels[i] - nudge[i])
    )
    if index == 0:
        return -math.inf
    lo = float(levels[index - 1])
    if not accepts(lo + nudge[index - 1]):
        return lo + 0.0
    if index == len(levels):
        return math.inf
    hi = float(levels[index])
    for _ in range(40):
        middle = 0.5 * (lo + hi)
        lo, hi = (middle, hi) if accepts(middle) else (lo, middle)
    return lo
