"""Constraints that are wished for, not required."""

import math
from dataclasses import dataclass
from typing import Literal

from intervals.errors import ModelError, did_you_mean
from intervals.model.constraints import Constraint, as_constraint

LEVELS = {"strong": 1, "medium": 2, "weak": 3}
ERRORS = ("metric", "boolean")


@dataclass(frozen=True, eq=False)
class Preference:
    """A constraint at a level; level 1 is served first, and weights compare only within a level.

    Its `error` is "metric", how far it is from holding, or "boolean": 0 if it holds, else 1.
    """

    constraint: Constraint
    level: int = 1
    weight: float = 1.0
    error: Literal["metric", "boolean"] = "metric"

    def __post_init__(self) -> None:
        if not isinstance(self.level, int) or self.level < 1:
            raise ModelError(f"a level is a name or a whole number from 1, not {self.level!r}")
        if not isinstance(self.weight, int | float) or not 0 < self.weight < math.inf:
            raise ModelError(f"a weight is a positive number, not {self.weight!r}")
        if self.error not in ERRORS:
            raise ModelError(f"an error is 'metric' or 'boolean', not {self.error!r}")


def prefer(
    constraint: Constraint,
    level: str | int = "strong",
    weight: float = 1.0,
    error: Literal["metric", "boolean"] = "metric",
) -> Preference:
    """Wish for `constraint` at a level: "strong", "medium", "weak", or 1, 2, 3 and so on."""
    if isinstance(level, str):
        if level.lower() not in LEVELS:
            hint = did_you_mean(level, LEVELS) or "The levels are strong, medium and weak."
            raise ModelError(f"unknown level '{level}'", hint=hint)
        level = LEVELS[level.lower()]
    return Preference(as_constraint(constraint), level, weight, error)
