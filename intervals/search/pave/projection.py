"""A projection is the problem with its other variables under `exists`."""

import math
import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from intervals.errors import ModelError, did_you_mean
from intervals.jit import Floats2
from intervals.model.constraints import Comparison, Constraint, Quantified, all_of
from intervals.model.expression import Variable
from intervals.model.formulas import domain_conditions
from intervals.model.graph import map_comparisons, postorder, sides, substitute_in, variables_of
from intervals.model.operations import Op
from intervals.model.problem import Problem

Onto = str | Variable | Iterable[Any] | None


def axes_of(onto: Onto, names: Sequence[str]) -> list[int]:
    """Where the variables `onto` stand among `names`. A vector's name stands for its entries.

    >>> axes_of(["x", "v"], ["v(1)", "v(2)", "x"])
    [2, 0, 1]
    """
    if onto is None:
        return list(range(len(names)))
    axes: list[int] = []
    for name in _names_in(onto):
        found = [k for k, each in enumerate(names) if name in (each, re.split(r"[(\[]", each)[0])]
        if not found:
            message = f"onto names '{name[:60]}', which is no variable"
            raise ModelError(message, hint=did_you_mean(name, names))
        if not set(found).isdisjoint(axes):
            raise ModelError(f"onto names {name} twice")
        axes += found
    if not axes:
        raise ModelError("onto needs at least one variable")
    return axes


def _names_in(onto: object) -> list[str]:
    if isinstance(onto, str) or not isinstance(onto, Iterable):
        return [str(getattr(onto, "name", onto))]
    return [name for item in onto for name in _names_in(item)]


def projected(problem: Problem, axes: Sequence[int], region: Floats2, reach: Floats2) -> Problem:
    """The problem in the variables `axes`, for some values of the others in `region`.

    `reach` is a box that is known to hold every solution in the region.
    """
    shown = [problem.variables[axis] for axis in axes]
    twins: dict[Variable, Variable] = {}
    limits: list[Constraint] = []
    for variable, side, known in zip(
        problem.variables, region.tolist(), reach.tolist(), strict=True
    ):
        if not any(variable is each for each in shown):
            twins[variable] = twin = _narrowed(variable, _finite(side, known))
            limits += [twin >= side[0]] if side[0] > twin.outer[0] else []
            limits += [twin <= side[1]] if side[1] < twin.outer[1] else []
    if not twins:
        return Problem(shown, problem.constraints)
    whole = all_of(each.constraint for group in problem.statements for each in group)
    if integers := {variable for variable in twins if variable.integer}:
        whole = map_comparisons(whole, lambda each: _with_real_powers(each, integers))
    body = all_of([substitute_in(whole, twins), *limits])
    return Problem(shown, [Quantified(tuple(twins.values()), body, exists=True)])


def _with_real_powers(comparison: Comparison, integers: set[Variable]) -> Constraint:
    """The comparison, and the conditions of each power with one of `integers` in its exponent.

    Under `exists` an integer is written out, value by value. That makes x^n a whole power, which
    is defined at negative x, where the problem's own x^n is not.
    """
    powers = [node for node in postorder(sides(comparison)) if node.op is Op.POW]
    changed = [node for node in powers if not integers.isdisjoint(variables_of(node.args[1]))]
    return all_of([*(each for node in changed for each in domain_conditions(node)), comparison])


def _finite(side: Sequence[float], known: Sequence[float]) -> tuple[float, float]:
    """The side, with an infinite end brought in to a little beyond where solutions are `known`."""
    rim = 0.1 * (known[1] - known[0] if known[1] - known[0] < math.inf else 0.0)
    lo = known[0] - rim if side[0] == -math.inf else side[0]
    return lo, known[1] + rim if side[1] == math.inf else side[1]


def _narrowed(variable: Variable, side: tuple[float, float]) -> Variable:
    """A copy whose domain has each end of `side` that is surely a value of the variable's own."""
    twin = variable.copy()
    if variable.integer and all(map(math.isfinite, side)):
        side = float(math.ceil(side[0])), float(math.floor(side[1]))
    outer, inner, ends = list(twin.outer), list(twin.inner), list(twin.ends)
    for k, end in enumerate(side):
        is_value = math.isfinite(end) and not (variable.integer and end % 1)
        if is_value and inner[0] <= end <= inner[1] and side[0] <= side[1]:
            outer[k], inner[k], ends[k] = end, end, Fraction(end)
    twin.outer, twin.inner, twin.ends = (
        (outer[0], outer[1]),
        (inner[0], inner[1]),
        (ends[0], ends[1]),
    )
    return twin
