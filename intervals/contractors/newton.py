"""The interval Newton method as a contractor. `hansen_sengupta` has the kernels."""

from collections.abc import Sequence

import numpy as np

from intervals.contractors.base import Contractor
from intervals.contractors.hansen_sengupta import differentiate, narrow, newton_image
from intervals.contractors.logic import ConstraintContractor
from intervals.contractors.square import make_algebra
from intervals.contractors.square_builder import MOST_UNKNOWNS, build_square
from intervals.contractors.system import VECTOR
from intervals.contractors.system_builder import difference
from intervals.errors import ModelError, UnsupportedError
from intervals.jit import Floats3
from intervals.model.constraints import Comparison
from intervals.model.expression import Expression, Variable


class Newton(ConstraintContractor):
    """For as many equations as real variables. It closes in on a simple root very fast.

    It does nothing on a box where an equation may be undefined or jump. It ignores inequalities.

    >>> x = Variable("x", 1, 2)
    >>> Newton([x], x**2 == 2)().round(12).tolist()
    [[1.414213562373, 1.414213562373]]
    """

    def _conjunction(self, comparisons: list[Comparison]) -> Contractor:
        equations = [difference(each) for each in comparisons if each.relation == "="]
        reals = sum(not variable.integer for variable in self.variables)
        if len(equations) != reals or not reals:
            raise ModelError(
                f"Newton needs an equation for each real variable, not {len(equations)} for {reals}"
            )
        if reals > MOST_UNKNOWNS:
            raise UnsupportedError(f"Newton takes at most {MOST_UNKNOWNS:,} equations")
        return _Step(self.variables, equations).fixpoint(ratio=self._ratio)


class _Step(Contractor):
    def __init__(self, variables: Sequence[Variable], equations: list[Expression]) -> None:
        super().__init__(variables)
        self.columns = np.argsort([variable.integer for variable in variables], kind="stable")
        self.square = build_square([variables[j] for j in self.columns], equations)

    def contract(self, boxes: Floats3) -> None:
        local = np.ascontiguousarray(boxes[:, self.columns])
        algebra, image = make_algebra(self.square, VECTOR), np.empty((len(self.square.values), 2))
        for first in range(0, len(local), VECTOR):
            chunk = local[first : first + VECTOR]
            differentiate(self.square, chunk, algebra)
            for lane, box in enumerate(chunk):
                newton_image(self.square, algebra, lane, image)
                if not narrow(box, image):
                    box[:] = np.nan
        boxes[:, self.columns] = local
