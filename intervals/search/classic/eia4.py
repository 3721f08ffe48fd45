"""EIA4(ω), the evaluation approach of Jardillier and Languénou (section 3.2 of the paper).

A box is kept if GlobSat finds it true, and dropped if false. An unknown box is split and tested
again over the whole domain of v. As in the paper's comparison, ω is ε.
"""

from dataclasses import dataclass

import numpy as np

from intervals.jit import Floats3
from intervals.model.expression import Variable
from intervals.search.classic.requirements import Outcome, Requirement
from intervals.search.classic.satisfaction import (
    FALSE,
    UNKNOWN,
    evaluate_slices,
    global_satisfaction,
)


@dataclass(frozen=True, eq=False)
class EIA4:
    c: Requirement
    variables: tuple[Variable, ...]
    eps: float

    kernels = (evaluate_slices,)
    breadth = 256

    def __call__(self, boxes: Floats3) -> Outcome:
        verdict = global_satisfaction(self.c, boxes, len(self.variables), self.eps)[:, None, None]
        return Outcome(
            np.where(verdict == FALSE, np.nan, boxes), np.where(verdict == UNKNOWN, boxes, np.nan)
        )
