"""Have kernels compiled while a search's clock is stopped."""

import functools

from intervals.contractors.forall.decide import KERNELS
from intervals.engine.batches import enclose_boxes, evaluate_points
from intervals.model.expression import Variable
from intervals.model.problem import Problem
from intervals.search.pave.pave import pave


def load_kernels() -> None:
    """Those that find and prove a take."""
    for each in (evaluate_points, enclose_boxes, *KERNELS):
        each.load()


@functools.cache
def load_paving_kernels() -> None:
    """Those that only a refutation needs."""
    x = Variable("x", 0, 1)
    pave(Problem([x], [x >= 0.5]), 1.0)
