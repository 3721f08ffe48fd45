"""Tell when an event would set a held variable to the value that it has already.

Bounds alone cannot, since a decimal such as 0.05 is no float, and two numbers may share their
bounds. But a variable that is only ever set to exact numbers has one of those few values.
"""

from collections.abc import Mapping, Sequence

from intervals.arithmetic.sets import Bounds
from intervals.model.expression import Expression


class HeldValues:
    """`values` has the start of each held variable, by its row, and all that is written to it."""

    def __init__(self, values: Mapping[int, Sequence[Expression]]) -> None:
        self._bounds = {
            row: {each.exact: each.bounds for each in own if each.bounds is not None}
            for row, own in values.items()
            if all(each.exact is not None for each in own)
        }

    def stays(self, row: int, old: Bounds, new: Bounds | None) -> bool:
        """Whether a variable with a value within `old` keeps it, when set to one within `new`."""
        if new is None:
            return False
        least, most = min(old[0], new[0]), max(old[1], new[1])
        possible = [lo <= most and least <= hi for lo, hi in self._bounds.get(row, {}).values()]
        return least == most or sum(possible) == 1
