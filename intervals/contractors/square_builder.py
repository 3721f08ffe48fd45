"""Compile equations and their derivatives to a `Square`."""

from collections.abc import Sequence

import numpy as np

from intervals.contractors.square import Square
from intervals.contractors.system_builder import packed
from intervals.engine.tape import TapeBuilder
from intervals.model.derivatives import sparse_gradient
from intervals.model.expression import Expression, Variable
from intervals.model.graph import postorder

MOST_UNKNOWNS = 4000  # Newton's method holds two dense matrices of this order


def build_square(variables: Sequence[Variable], equations: Sequence[Expression]) -> Square:
    """The system `equations = 0`, whose unknowns are as many of the first variables."""
    column = {variable: j for j, variable in enumerate(variables[: len(equations)])}
    unknowns = set(column)
    builder = TapeBuilder(variables)
    discrete = builder.add(_of_integers(equations) if any(v.integer for v in variables) else ())
    values = builder.add(equations)
    gradients = [sparse_gradient(equation, unknowns) for equation in equations]
    entries = builder.add_slopes(slope for gradient in gradients for slope in gradient.values())
    return Square(
        builder.finish(),
        discrete.stop,
        values.stop,
        np.array(values.slots, np.int64),
        packed([[column[variable] for variable in gradient] for gradient in gradients]),
        np.array(entries.slots, np.int64),
    )


def _of_integers(expressions: Sequence[Expression]) -> list[Expression]:
    """The subexpressions in which no real variable occurs."""
    found: dict[Expression, None] = {}
    for node in postorder(expressions):
        if node.integer if isinstance(node, Variable) else _is_made_of(node, found):
            found[node] = None
    return list(found)


def _is_made_of(node: Expression, parts: dict[Expression, None]) -> bool:
    return node.bounds is not None or all(argument in parts for argument in node.args)
