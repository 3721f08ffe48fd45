"""What a user may write where a net expects a value, a range or a condition."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from intervals.errors import Place
from intervals.model.constraints import Constraint
from intervals.model.expression import Expression, Variable


@dataclass(frozen=True)
class Text:
    """A formula as it stands in a file. `place` is that of its first character."""

    text: str
    place: Place | None = None

    def __str__(self) -> str:
        return self.text


Formula: TypeAlias = Expression | float | Fraction | Decimal | str | Text
Condition: TypeAlias = Constraint | str | Text
Ranged: TypeAlias = Formula | Sequence[Formula]


def listed(given: Any) -> list[Any]:
    """The items of a list, where one item may stand without brackets. Text is one item."""
    is_many = isinstance(given, Iterable) and not isinstance(given, str | Expression)
    return list(given) if is_many else [given]


def locations(names: str) -> tuple[Variable, ...]:
    """Variables for writing a net's formulas in Python. Only their names matter.

    >>> T, heat = locations("T heat")
    >>> 5 * heat - T
    5*heat - T
    """
    return tuple(Variable(name) for name in names.replace(",", " ").split())
