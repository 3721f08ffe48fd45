"""Constraints that are wished for, not required."""

import math
import numbers
from dataclasses import KW_ONLY, dataclass
from typing import Literal, TypeAlias

from intervals.errors import ModelError, checked_choice
from intervals.model.constraints import Constraint, as_constraint

Error: TypeAlias = Literal["metric", "boolean"]

LEVELS = {"strong": 1, "medium": 2, "weak": 3}
ERRORS = ("metric", "boolean")


@dataclass(frozen=True, eq=False)
class Preference:
    """A constraint at a level; level 1 is served first, and weights compare only within a level.

    Its `error` is "metric", how far it is from holding, or "boolean": 0 if it holds, else 1.
    Make one with `prefer`.
    """

    constraint: Constraint
    level: int = 1
    _: KW_ONLY
    weight: float = 1.0
    error: Error = "metric"

    def __post_init__(self) -> None:
        level: object = self.level
        weight: object = self.weight
        if not isinstance(level, numbers.Integral) or int(level) < 1:
            raise ModelError(f"a level is a name or a whole number from 1, not {level!r}")
        if not isinstance(weight, numbers.Real) or weight <= 0 or not weight < math.inf:
            raise ModelError(f"a weight is a positive number, not {weight!r}")
        vars(self).update(
            constraint=as_constraint(self.constraint),
            level=int(level),
            weight=weight if isinstance(weight, int) else float(weight),
            error=checked_choice("kind of error", self.error, ERRORS),
        )


def prefer(
    constraint: Constraint,
    level: str | int = "strong",
    *,
    weight: float = 1.0,
    error: Error = "metric",
) -> Preference:
    """Wish for `constraint` at a level: "strong", "medium", "weak", or 1, 2, 3 and so on."""
    if isinstance(level, str):
        level = LEVELS[checked_choice("level", level, LEVELS)]
    return Preference(constraint, level, weight=weight, error=error)
