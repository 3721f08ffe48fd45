"""Hull consistency by HC4 (Benhamou, Goualard, Granvilliers and Puget, 1999).

Each comparison is evaluated from its leaves to its root, and the root's range is projected back to
the leaves. That is the best box when no variable occurs twice. `propagation` has the kernels.
"""

from collections.abc import Sequence

from intervals.contractors.base import Contractor
from intervals.contractors.logic import ConstraintContractor
from intervals.contractors.propagation import propagate_all
from intervals.contractors.system_builder import build_system, closed_range, difference
from intervals.jit import Floats3
from intervals.model.constraints import Comparison
from intervals.model.expression import Variable


class HC4(ConstraintContractor):
    """Forward-backward propagation, for a problem or for variables and constraints.

    >>> x, y = Variable("x", -10, 10), Variable("y", 0, 4)
    >>> HC4([x, y], y == x**2)().tolist()
    [[-2.0, 2.0], [0.0, 4.0]]
    """

    def _conjunction(self, comparisons: list[Comparison]) -> Contractor:
        return Propagation(self.variables, comparisons, self._ratio)


class Propagation(Contractor):
    """Revises the comparisons of each variable that falls under `ratio` of its width."""

    def __init__(
        self, variables: Sequence[Variable], comparisons: Sequence[Comparison], ratio: float
    ) -> None:
        super().__init__(variables)
        self.ratio = ratio
        self.system = build_system(
            self.variables, [*map(difference, comparisons)], [*map(closed_range, comparisons)]
        )

    def contract(self, boxes: Floats3) -> None:
        propagate_all(self.system, boxes, self.ratio)
