"""Which search a problem most likely asks for."""

from typing import Literal

from intervals.model.constraints import Comparison
from intervals.model.problem import Problem

Question = Literal["pave", "solve", "minimize"]


def question_of(problem: Problem) -> Question:
    """An optimum if there is a goal, roots if each real unknown has its equation, else a paving.

    >>> import intervals as iv
    >>> x, y = iv.Variable("x", -2, 2), iv.Variable("y", -2, 2)
    >>> circle = x**2 + y**2 == 1
    >>> [question_of(iv.Problem([x, y], each)) for each in ([circle], [circle, x == y])]
    ['pave', 'solve']
    """
    if problem.objective is not None or problem.preferences:
        return "minimize"
    bodies = (each.body for group in problem.statements for each in group if not each.quantified)
    equations = sum(isinstance(body, Comparison) and body.relation == "=" for body in bodies)
    unknowns = sum(not v.integer and v.inner[0] < v.inner[1] for v in problem.variables)
    return "solve" if 0 < unknowns <= equations else "pave"
