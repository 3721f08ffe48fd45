"""Box consistency, by BC3 and BC4 (Benhamou, Goualard, Granvilliers and Puget, 1999).

A box is consistent when no bound can be refuted by evaluating a constraint with that variable at
the bound. Unlike HC4, this is not misled when the variable occurs several times. BC3 narrows each
variable in that way. BC4 runs HC4, and spends that effort only on the variables that recur.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from intervals.contractors.base import Contractor, Intersection
from intervals.contractors.hc4 import Propagation
from intervals.contractors.logic import ConstraintContractor
from intervals.contractors.quasi_zeros import Projections, Target, Windows, narrow_bounds
from intervals.contractors.system_builder import closed_range, difference
from intervals.engine.lanes import lane_count, make_lanes
from intervals.engine.tape import TapeBuilder
from intervals.errors import ModelError
from intervals.jit import Floats3
from intervals.model.constraints import Comparison, Constraint
from intervals.model.derivatives import ZERO, sparse_gradient
from intervals.model.expression import Expression, Variable
from intervals.model.graph import postorder, variables_of
from intervals.model.problem import Problem


class BC3(ConstraintContractor):
    """Box consistency on every variable. A bound is searched for to within `eps`.

    >>> x = Variable("x", 0, 10)
    >>> BC3([x], x * x - x == 2)().round(9).tolist()
    [[2.0, 2.0]]
    """

    def __init__(
        self,
        variables: Problem | Variable | Iterable[Any],
        constraints: Constraint | Iterable[Constraint] | None = None,
        *,
        ratio: float = 0.99,
        eps: float = 1e-10,
    ) -> None:
        if not (isinstance(eps, int | float) and eps >= 0):
            raise ModelError(f"eps must be a number from 0, not {eps!r}")
        self._eps = float(eps)
        super().__init__(variables, constraints, ratio=ratio)

    def _conjunction(self, comparisons: list[Comparison]) -> Contractor:
        functions = [difference(comparison) for comparison in comparisons]
        chosen = [variables_of(function) for function in functions]
        # HC4 is left only what has no variable to narrow.
        constant = [c for c, variables in zip(comparisons, chosen, strict=True) if not variables]
        return self._propagated(constant, zip(comparisons, functions, chosen, strict=True))

    def _propagated(
        self,
        for_hc4: list[Comparison],
        for_bc3: Iterable[tuple[Comparison, Expression, list[Variable]]],
    ) -> Contractor:
        columns = {variable: column for column, variable in enumerate(self.variables)}
        narrowings = [
            (projections(function, columns, chosen), _target(comparison))
            for comparison, function, chosen in for_bc3
            if chosen
        ]
        parts: list[Contractor] = [BoxNarrowing(self.variables, narrowings, self._eps)]
        if for_hc4:
            parts.insert(0, Propagation(self.variables, for_hc4, self._ratio))
        return Intersection(parts).fixpoint(ratio=self._ratio)


class BC4(BC3):
    """HC4, and box consistency on the variables that occur more than once in a comparison."""

    def _conjunction(self, comparisons: list[Comparison]) -> Contractor:
        functions = [difference(comparison) for comparison in comparisons]
        chosen = map(_recurring, functions)
        return self._propagated(comparisons, zip(comparisons, functions, chosen, strict=True))


class BoxNarrowing(Contractor):
    """One pass over some functions, which narrows their variables towards each one's target."""

    def __init__(
        self,
        variables: Sequence[Variable],
        narrowings: Sequence[tuple[Projections, Target]],
        eps: float,
    ) -> None:
        super().__init__(variables)
        self.narrowings, self.eps = narrowings, eps
        self._slots = max((f.tape.slots for f, _ in narrowings), default=1)
        self._integers = [column for column, v in enumerate(self.variables) if v.integer]

    def contract(self, boxes: Floats3) -> None:
        count = len(boxes)
        lanes = make_lanes(self._slots, min(lane_count(self._slots), count))
        windows = Windows(boxes, np.empty(count, np.int64), np.empty((count, 4)), lanes)
        for function, target in self.narrowings:
            narrow_bounds(function, target, self.eps, windows)
        if self._integers:
            boxes[:, self._integers, 0] = np.ceil(boxes[:, self._integers, 0])
            boxes[:, self._integers, 1] = np.floor(boxes[:, self._integers, 1])


def projections(
    function: Expression, columns: Mapping[Variable, int], narrowed: Sequence[Variable]
) -> Projections:
    """Compile a function of the variables in the boxes' `columns`, to narrow some of them."""
    variables = list(dict.fromkeys([*narrowed, *variables_of(function)]))
    builder = TapeBuilder(variables)
    value = builder.add([function])
    partials = sparse_gradient(function, set(narrowed))
    slopes = []
    for slot, variable in enumerate(narrowed):
        with builder.aside():
            start, stop, (slope,) = builder.add_slopes([partials.get(variable, ZERO)])
        slopes.append((slot, start, stop, slope))
    return Projections(
        builder.finish(),
        np.array([columns[variable] for variable in variables], np.int64),
        value.stop,
        value.slots[0],
        np.array(slopes, np.int64).reshape(-1, 4),
    )


def _target(comparison: Comparison) -> Target:
    return Target(*closed_range(comparison), comparison.relation in ("<", ">"), complement=False)


def _recurring(function: Expression) -> list[Variable]:
    """The variables that occur more than once when `function` is written out."""
    occurrences = Counter([function])
    for node in reversed(postorder([function])):
        for argument in node.args:
            occurrences[argument] = min(occurrences[argument] + occurrences[node], 2)
    return [variable for variable in variables_of(function) if occurrences[variable] > 1]
