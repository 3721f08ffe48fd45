"""`pave`: check the request, choose the method, and run it."""

from collections.abc import Callable, Iterable
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from intervals.contractors.forall.compiler import compile_problem
from intervals.errors import ModelError, did_you_mean
from intervals.jit import Floats2
from intervals.model.problem import Problem, checked_problem
from intervals.search.classic.icab5 import eia4, icab3, icab5
from intervals.search.controls import Budget, Controls, positive_number, whole_number
from intervals.search.driver import run
from intervals.search.given import as_boxes
from intervals.search.pave.default_method import DefaultMethod
from intervals.search.pave.far_field import bounded
from intervals.search.pave.precision import Precision
from intervals.search.pave.tasks import Goal, Method, PavingSearch
from intervals.search.paving import Paving

ORDERS = ("semi-depth-first", "depth-first")

METHODS: dict[str, Callable[[Problem, Precision, Goal], Method[Any]]] = {
    "default": lambda problem, *rest: DefaultMethod(compile_problem(problem).program, *rest),
    "eia4": eia4,
    "icab3": icab3,
    "icab5": icab5,
}


def pave(
    problem: Problem,
    eps: float = 0.01,
    *,
    method: str = "default",
    order: str = "semi-depth-first",
    first: int | None = None,
    within: ArrayLike | None = None,
    **controls: Unpack[Controls],
) -> Paving:
    """Cover the solutions with inner boxes, which hold nothing else, and boundary boxes.

    An undecided box is split until no side is wider than `eps`. `order` is "semi-depth-first",
    which spreads the early boxes out, or "depth-first". With `first`, the search stops at that many
    inner boxes. `within` is a box, of shape (variables, 2), outside which nothing is paved. The
    problem's objective and preferences play no part. For `workers`, `time_limit`, `memory_limit`,
    `progress` and `stop`, see `Controls`; what a limit or Ctrl-C leaves is `pending`.

    >>> import intervals as iv
    >>> x, t = iv.Variable("x", 0, 4), iv.Variable("t", 0, 1)
    >>> iv.pave(iv.Problem([x], [iv.forall(t, x >= t)])).inner.tolist()
    [[[1.0, 4.0]]]
    """
    budget = Budget(**controls)
    goal = Goal(
        positive_number("eps", eps),
        _choice("order", order, ORDERS) == "depth-first",
        Goal.wanted if first is None else min(whole_number("first", first), Goal.wanted),
        _choice("method", method, METHODS),
    )
    build = METHODS[goal.method]
    region = _region(checked_problem(problem), within)
    with budget.paused():
        roots = bounded(problem, region)
    integer = np.array([variable.integer for variable in problem.variables])
    precision = Precision(goal.eps, integer, np.isinf(roots).sum(axis=(0, 2)) > 0)
    return run(PavingSearch(problem, build(problem, precision, goal), goal, roots, region), budget)


def _region(problem: Problem, within: ArrayLike | None) -> Floats2:
    domain = problem.domain
    if within is None:
        return domain
    box = as_boxes(within, len(domain))
    return np.stack([np.maximum(box[:, 0], domain[:, 0]), np.minimum(box[:, 1], domain[:, 1])], 1)


def _choice(name: str, value: str, choices: Iterable[str]) -> str:
    word = str(value).lower().replace("_", "-")
    if word not in choices:
        hint = did_you_mean(word, choices) or f"Choose from {', '.join(choices)}."
        raise ModelError(f"unknown {name} '{value}'", hint=hint)
    return word
