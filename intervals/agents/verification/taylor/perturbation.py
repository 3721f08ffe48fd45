"""Bound the effect of disturbances within one step, as a perturbation of an undisturbed step.

The step is first taken with each disturbance w held at the middle of its range, w0. Call that
run y, and let x be a disturbed run from the same state. By the mean-value theorem, on a box that
holds both, their difference d = x - y obeys

    d' = J d + B (w - w0),    with J and B in the interval Jacobians of the rates.

Write w - w0 = r u, with u in [-1, 1], and B r = G +- E. If D >= |G| + E + h |J| D for a step of
length h, then |d(s)| <= s D by the comparison lemma, and so

    d(s) = s G m  +-  s E  +-  (s^2 / 2) |J| D,    where m is the mean of u up to s.

Each disturbance's m is a new symbol, so the direction in which it pushes is kept. The rest is of
second order in the step, so the enclosure gets tighter as the steps shrink. A rate that may jump in
the box has no Jacobian; the width of its enclosure goes into E, which covers sliding as well.

Source: Kapela and Zgliczynski, "A Lohner-type algorithm for control systems and ordinary
differential inclusions" (2009).
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from intervals.agents.verification.balls import Ball, outward, padded
from intervals.agents.verification.dependence import closure, jump_indicator, jumps_in
from intervals.agents.verification.taylor.boxes import BoxFunction
from intervals.agents.verification.taylor.models import set_constant
from intervals.agents.verification.taylor.stepping import Curves, Trouble
from intervals.arithmetic.sets import Bounds
from intervals.jit import Bools, Floats, Floats2, Floats4
from intervals.model.derivatives import ZERO, sparse_gradient
from intervals.model.expression import Expression, Variable
from intervals.model.graph import variables_of

_TRIES = 5


class Slopes(NamedTuple):
    """Some expressions on a box. A row is `rough` if it may jump there, or has no finite slope."""

    values: Floats2
    undefined: Bools
    gradients: Ball
    rough: Bools


class _Differentiated:
    """Expressions compiled with their gradients in the `moving` variables.

    Only a jump that the `disturbed` variables decide can part two runs from the same state.
    """

    def __init__(
        self,
        variables: Sequence[Variable],
        expressions: Sequence[Expression],
        moving: set[Variable],
        disturbed: set[Variable],
    ) -> None:
        rows = {variable: row for row, variable in enumerate(variables)}
        partials, jumps = [], []
        self.is_disturbed = np.array(
            [not disturbed.isdisjoint(variables_of(each)) for each in expressions], bool
        )
        for k in np.flatnonzero(self.is_disturbed).tolist():
            gradient = sparse_gradient(expressions[k], moving)
            partials += [(k, rows[variable], slope) for variable, slope in gradient.items()]
            jumps += [(k, jump_indicator(node)) for node in jumps_in([expressions[k]], disturbed)]
        self._shape = len(expressions), len(variables)
        self._partials = tuple(np.array([p[:2] for p in partials], int).reshape(-1, 2).T)
        self._jumps = np.array([k for k, _ in jumps], int)
        self._function = BoxFunction(
            variables, [*expressions, *(p[2] for p in partials), *(j[1] for j in jumps)]
        )

    def on(self, box: Floats2) -> Slopes:
        bounds, undefined = self._function(box)
        count, last = self._shape[0], len(bounds) - len(self._jumps)
        slopes, indicators = bounds[count:last], bounds[last:]
        rough = np.zeros(count, bool)
        rough[self._jumps[indicators[:, 0] != indicators[:, 1]]] = True
        rough[self._partials[0][undefined[count:last] | ~np.isfinite(slopes).all(axis=1)]] = True
        table = np.zeros((*self._shape, 2))
        table[self._partials] = slopes
        table[rough] = 0.0
        return Slopes(bounds[:count], undefined[:count], Ball.around(table), rough)


class Drift(NamedTuple):
    """How far disturbed runs stray from the undisturbed one, while both are in `box`.

    In the module's notation, `pushes` is G, `errors` is E, `growth` is |J| D and `speeds` is D.
    `rates` bounds the size of each variable's rate.
    """

    pushes: Floats2
    errors: Floats
    growth: Floats
    speeds: Floats
    box: Floats2
    rates: Floats


class Perturbation:
    """Widens the steps of a flow to cover its disturbances, whose `ranges` are given by row.

    A step is at most `accuracy` times the shortest time constant of the disturbed states.
    """

    def __init__(
        self,
        variables: Sequence[Variable],
        rates: Mapping[Variable, Expression],
        outputs: Sequence[Expression],
        ranges: Mapping[int, Bounds],
        accuracy: float,
    ) -> None:
        self.ranges, self.rows, self._accuracy = dict(ranges), list(ranges), accuracy
        self._limits = np.array(list(ranges.values()))
        ball, inputs = Ball.around(self._limits), {variables[row] for row in ranges}
        self.middles = {row: (m, m) for row, m in zip(self.rows, ball.mid.tolist(), strict=True)}
        self._radii = ball.radius
        readers: dict[Variable, list[Variable]] = {}
        for state, rate in rates.items():
            for variable in variables_of(rate):
                readers.setdefault(variable, []).append(state)
        disturbed, moving = closure(inputs, readers), {*rates, *inputs}
        self._rates = _Differentiated(
            variables, [rates.get(each, ZERO) for each in variables], moving, disturbed
        )
        self._outputs = _Differentiated(variables, outputs, moving, disturbed)
        self._reads_input = np.array([not inputs.isdisjoint(variables_of(x)) for x in outputs])
        self._affected = np.zeros(len(outputs), bool)
        self._slope_errors = np.zeros(len(outputs))

    def widen(self, curves: Curves, length: float, shortest: float) -> tuple[float, Trouble]:
        """Make the curves of an undisturbed step hold every disturbed run. The step may shrink."""
        with np.errstate(all="ignore"):
            while True:
                drift, length, trouble = self._drift(
                    curves.whole[: len(self._rates.is_disturbed)], length
                )
                if drift is not None:
                    self._add(drift, curves, length)
                    return length, Trouble.NONE
                if length <= shortest:
                    return 0.0, trouble
                length /= 4

    def correct(self, tables: Floats4) -> None:
        """Make the derivatives in a scan of the widened curves hold for the disturbed runs.

        A slope gains the error from the output's gradient. A second derivative need not exist.
        """
        bent = np.flatnonzero(self._slope_errors)
        if len(bent):
            tables[1][:, bent] = outward(tables[1][:, bent], self._slope_errors[bent])
        tables[2][:, self._affected] = (-np.inf, np.inf)

    def _drift(self, undisturbed: Floats2, length: float) -> tuple[Drift | None, float, Trouble]:
        """Guess how far runs stray, and check that the speeds on that box keep them within it."""
        margins = np.zeros(len(undisturbed))
        for attempt in range(_TRIES):
            box = outward(undisturbed, margins)
            box[self.rows] = self._limits
            values, undefined, gradients, rough = self._rates.on(box)
            if undefined.any():
                return None, length, Trouble.UNDEFINED
            jacobian = gradients.magnitude
            jacobian[:, self.rows] = 0.0
            if attempt == 0:
                length = self._accurate_length(jacobian, length)
            pushes = gradients.mid[:, self.rows] * self._radii
            sizes = np.abs(pushes).sum(axis=1)
            errors = gradients.radius[:, self.rows] @ self._radii + 1e-15 * sizes
            errors = padded(np.where(rough, values[:, 1] - values[:, 0], errors))
            speeds = _fixed_point(padded(sizes + errors), padded(length * jacobian))
            if speeds is None:
                break
            strays = padded(length * speeds)
            # Strictly inside, so that no run can be the first to reach the edge of the box.
            if ((strays < margins) | (strays == 0.0)).all():
                rates = np.abs(values).max(axis=1)
                drift = Drift(pushes, errors, padded(jacobian @ speeds), speeds, box, rates)
                return drift, length, Trouble.NONE
            margins = np.maximum(margins, 1.25 * strays)
        return None, length, Trouble.ESCAPES

    def _accurate_length(self, jacobian: Floats2, length: float) -> float:
        block = jacobian[np.ix_(self._rates.is_disturbed, self._rates.is_disturbed)]
        fastest = float(np.abs(np.linalg.eigvals(block)).max(initial=0.0))
        return length if fastest * length <= 1.3 * self._accuracy else self._accuracy / fastest

    def _add(self, drift: Drift, curves: Curves, length: float) -> None:
        """An output g moves by grad g times d, with the gradient enclosed on the same box."""
        values, undefined, gradients, rough = self._outputs.on(drift.box)
        sizes = np.abs(gradients.mid)
        moved = gradients.magnitude @ drift.speeds > 0
        self._affected = moved | rough | undefined | self._reads_input
        self._affected &= self._outputs.is_disturbed
        unknown = self._affected & (rough | undefined | self._reads_input | (curves.orders < 1))
        for output in np.flatnonzero(unknown).tolist():
            curves.orders[output] = -1 if undefined[output] else 0
            set_constant(curves.terms[output, 0], tuple(values[output]))
            curves.ranges[output, 0] = values[output]
            curves.sizes[output, 0] = abs(curves.terms[output, 0, 0])
        curves.whole[self._affected] = values[self._affected]
        smooth = self._affected & ~unknown
        pushes = gradients.mid @ drift.pushes
        first = gradients.radius @ drift.speeds + sizes @ (drift.errors + 1e-12 * drift.speeds)
        growth = sizes @ drift.growth
        # With no term in s^2, the bound s |J| D on that part of the slope goes into the term in s.
        has_second = curves.orders >= 2
        first = padded(first + np.where(has_second, 0.0, length * growth))
        second = padded(np.where(has_second, 0.5 * growth, 0.0))
        total = np.abs(pushes).sum(axis=1)
        # Order reduction leaves a symbol unused for each disturbance, before that of event times.
        curves.terms[smooth, 1, -2 - len(self.rows) : -2] += pushes[smooth]
        curves.sizes[smooth, 1] += total[smooth]
        for k, error, spread in ((1, first, padded(first + total)), (2, second, second)):
            curves.terms[smooth, k, -1] = padded(curves.terms[smooth, k, -1] + error[smooth])
            curves.ranges[smooth, k] = outward(curves.ranges[smooth, k], spread[smooth])
        # The two runs also have different gradients, which changes the slope but not the value.
        self._slope_errors = np.where(smooth, padded(2 * gradients.radius @ drift.rates), 0.0)


def _fixed_point(constant: Floats, matrix: Floats2) -> Floats | None:
    """A vector D with D >= constant + matrix D, for arguments that are not negative."""
    speeds = constant
    for _ in range(len(constant) + 16):
        trial = 1.01 * speeds
        speeds = padded(constant + matrix @ trial)
        if (speeds <= trial).all() and np.isfinite(trial).all():
            return speeds  # it is at most `trial`, so its own image is at most itself
    return None
